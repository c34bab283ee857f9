//! Values at the origin, from the first rings.

use std::ops::Range;

use crate::evolve::Solver;
use crate::math::polynomial::weighted_sum;

/// These give an evolved field at the origin to fourth order.
pub(super) const FIRST_RINGS: Range<usize> = 0..2;

/// This rank's `value` at (row, column) in the `rings`, ray by ray, and −∞ for the cells of the others. So the maximum
/// over the ranks gathers them.
pub(super) fn offer(solver: &Solver, rings: &Range<usize>, value: impl Fn(usize, isize) -> f64) -> Vec<f64> {
    let mut values = vec![f64::NEG_INFINITY; rings.len() * solver.grid.angular.cells];
    for column in solver.columns(rings) {
        for (row, j) in solver.tile.theta.clone().enumerate() {
            let (known, ring) = (value(row, column), solver.tile.r.start + column as usize);
            values[j * rings.len() + ring - rings.start] = if known.is_nan() { 0.0 } else { known };
        }
    }
    values
}

/// An even function at r = 0 on each ray, as a polynomial in r² through the gathered `values`.
pub(super) fn on_rays(solver: &Solver, rings: &Range<usize>, values: &[f64]) -> Vec<f64> {
    let radial = &solver.grid.radial;
    let squares = Vec::from_iter(rings.clone().map(|ring| (radial.center(ring as isize) / radial.first_gap).powi(2)));
    let lagrange =
        |own: f64| squares.iter().filter(|&&other| other != own).map(|other| other / (other - own)).product();
    let weights: Vec<f64> = squares.iter().copied().map(lagrange).collect();
    let at_origin = |ray: &[f64]| ray[0] + weighted_sum(&weights, ray.iter().map(|value| value - ray[0]));
    values.chunks_exact(rings.len()).map(at_origin).collect()
}

pub(super) fn mean(solver: &Solver, on_rays: impl Iterator<Item = f64>) -> f64 {
    weighted_sum(&solver.grid.angular.weights, on_rays)
}

/// The factor on P₂(cos θ) of a function on the rays; zero if nothing depends on θ.
pub(super) fn quadrupole(solver: &Solver, on_rays: Vec<f64>) -> f64 {
    let angular = &solver.grid.angular;
    let products = angular.centers().zip(on_rays).map(|(theta, value)| (1.5 * libm::cos(theta).powi(2) - 0.5) * value);
    if angular.cells > 2 { 5.0 * mean(solver, products) } else { 0.0 }
}
