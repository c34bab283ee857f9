//! How the history of one run converges over three grids.

use crate::analysis::estimators::curve::{polynomial_value_at, value_at};
use crate::analysis::estimators::extrapolation::{observed_order, shrinkage};
use crate::analysis::estimators::least_squares::Point;
use crate::storage::Row;

/// A column of the time series: its key, its name in words, and its value.
pub type Column = (&'static str, &'static str, fn(&Row) -> f64);

const CONSTRAINTS: [Column; 2] = [
    ("hamiltonian_l2", "Hamiltonian constraint", |row| row.hamiltonian_l2),
    ("momentum_l2", "momentum constraint", |row| row.momentum_l2),
];
/// Against τ these do not depend on the gauge, whose numbers each grid sets for itself.
const FIELDS: [Column; 3] = [
    ("rho_center", "central density", |row| row.rho_center),
    ("field_center", "central field", |row| row.field_center),
    ("kretschmann_center", "central Kretschmann scalar", |row| row.kretschmann_center),
];
/// A difference is shown only if the interpolation between rows can be at most this share of it.
const MOST_INTERPOLATION: f64 = 0.25;
const LEAST_POINTS: usize = 5;

/// Curves that lie on each other if the column converges at the scheme's order.
#[derive(Debug)]
pub struct Overlay {
    pub column: Column,
    /// From coarse to fine, each with the factor by which it is magnified.
    pub curves: Vec<(f64, Vec<Point>)>,
    /// The median over time.
    pub observed_order: f64,
}

#[derive(Debug)]
pub struct Convergence {
    /// The radial cells of each grid, from coarse to fine.
    pub cells: [usize; 3],
    pub order: f64,
    /// On each grid, against t.
    pub constraints: Vec<Overlay>,
    /// The differences between neighbouring grids, against τ.
    pub fields: Vec<Overlay>,
}

impl Convergence {
    /// From the time series on grids that are finer by these `factors`, and have these radial `cells`.
    pub fn new(factors: [f64; 3], cells: [usize; 3], rows: [&[Row]; 3], order: f64) -> Self {
        Self {
            cells,
            order,
            constraints: CONSTRAINTS.into_iter().filter_map(|column| residuals(column, factors, rows, order)).collect(),
            fields: FIELDS.into_iter().filter_map(|column| differences(column, factors, rows, order)).collect(),
        }
    }

    pub fn overlays(&self) -> impl Iterator<Item = &Overlay> {
        self.constraints.iter().chain(&self.fields)
    }
}

/// Of a column whose limit is zero.
fn residuals(column: Column, factors: [f64; 3], rows: [&[Row]; 3], order: f64) -> Option<Overlay> {
    let curves = rows.map(|rows| Vec::from_iter(rows.iter().map(|row| (row.t, column.2(row)))));
    let observed_order = -typical_ratio(&curves[1], &curves[2])?.ln() / (factors[2] / factors[1]).ln();
    let scales = factors.map(|factor| (factor / factors[0]).powf(order));
    Some(Overlay { column, curves: scales.into_iter().zip(curves).map(magnified).collect(), observed_order })
}

/// The centre is no longer the matter's once a hole has formed.
fn differences(column: Column, factors: [f64; 3], rows: [&[Row]; 3], order: f64) -> Option<Overlay> {
    let curves = rows.map(|rows| {
        Vec::from_iter(rows.iter().take_while(|row| row.horizon_mass == 0.0).map(|row| (row.tau, column.2(row))))
    });
    let [earlier, later] = [0, 1].map(|grid| difference(&curves[grid], &curves[grid + 1]));
    let observed_order = observed_order(factors, typical_ratio(&earlier, &later)?);
    let curves = [(1.0, earlier), (shrinkage(factors, order).recip(), later)].map(magnified).into();
    Some(Overlay { column, curves, observed_order })
}

/// Its size, at the `coarse` curve's points.
fn difference(coarse: &[Point], fine: &[Point]) -> Vec<Point> {
    let at = |&(tau, value): &Point| {
        let (sharp, blunt) = (polynomial_value_at::<8>(fine, tau)?, polynomial_value_at::<6>(fine, tau)?);
        let size = (value - sharp).abs();
        ((sharp - blunt).abs() < MOST_INTERPOLATION * size).then_some((tau, size))
    };
    coarse.iter().filter_map(at).collect()
}

/// The median of `fine` over `coarse`.
fn typical_ratio(coarse: &[Point], fine: &[Point]) -> Option<f64> {
    let ratios = coarse.iter().filter_map(|&(x, y)| Some(value_at(fine, x)? / y));
    let mut ratios = Vec::from_iter(ratios.filter(|ratio| ratio.is_normal()));
    ratios.sort_by(f64::total_cmp);
    (ratios.len() >= LEAST_POINTS).then(|| ratios[ratios.len() / 2])
}

fn magnified((scale, curve): (f64, Vec<Point>)) -> (f64, Vec<Point>) {
    (scale, curve.into_iter().map(|(x, y)| (x, scale * y)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each grid has its rows at its own times.
    #[test]
    fn errors_of_a_known_order_show_that_order_and_overlay() {
        let factors = [1.0, 1.4, 2.0];
        let rows = factors.map(|factor: f64| {
            let row = |tau: f64| {
                let error = 1e-3 * (2.0 + tau.cos()) / factor.powi(3);
                Row { t: tau, tau, rho_center: tau.sin() + error, hamiltonian_l2: error, ..Row::default() }
            };
            Vec::from_iter((0..(50.0 * factor) as u32).map(|n| row(0.1 * f64::from(n) / factor)))
        });
        let rows = rows.each_ref().map(|rows| &rows[..]);
        for found in [residuals(CONSTRAINTS[0], factors, rows, 3.0), differences(FIELDS[0], factors, rows, 3.0)] {
            let Overlay { curves, observed_order, .. } = found.unwrap();
            let overlap = typical_ratio(&curves[0].1, &curves[curves.len() - 1].1).unwrap();
            assert!((observed_order - 3.0).abs() < 0.01 && (overlap - 1.0).abs() < 0.01, "{observed_order}, {overlap}");
        }
        assert!(differences(FIELDS[1], factors, rows, 3.0).is_none(), "a fluid has no field");
    }
}
