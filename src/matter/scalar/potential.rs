//! The potential, as V = φ² (U(φ) + ¼ λ φ²). Without a table U is ½ μ².

use super::potential_table;
use crate::error::{Error, Result};
use crate::evolve::Equations;
use crate::math::lookup::Lookup;
use crate::math::spline::Spline;

/// ρ times the squared size of a core. The field's features are sharper than a fluid's of the same density.
pub const CORE_REACH: f64 = 0.04;
/// The kernels' curves have 2 to this power of pieces. The table takes up the middle half of them.
const CURVE_BITS: u32 = 14;
/// A table's mass counts if its term is this share of V in the first row. Else it is the spline's error.
const LEAST_MASS_TERM: f64 = 0.1;

pub struct Potential {
    mass: f64,
    quartic: f64,
    /// U.
    table: Option<Spline>,
}

impl Potential {
    /// For `rows` that have been checked. A spline through V/φ² is exact for a mass term, and keeps φ = 0 a vacuum.
    pub fn new(mass: f64, quartic: f64, rows: &[[f64; 2]]) -> Self {
        let Some(vacuum) = potential_table::vacuum(rows) else { return Self { mass, quartic, table: None } };
        let above = &rows[vacuum + 1..];
        let mirrored = Vec::from_iter(above.iter().rev().map(|&[phi, potential]| [-phi, potential]));
        let below = if vacuum == 0 { &mirrored } else { &rows[..vacuum] };
        let (knots, values) = below.iter().chain(above).map(|&[phi, potential]| (phi, potential / (phi * phi))).unzip();
        let table = Spline::new(knots, values);
        let at_zero = table.at(0.0)[0];
        let has_mass = at_zero > LEAST_MASS_TERM * table.at(above[0][0])[0];
        Self { mass: if has_mass { (2.0 * at_zero).sqrt() } else { 0.0 }, quartic, table: Some(table) }
    }

    /// √V''(0).
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// The ends of the table.
    pub fn range(&self) -> Option<[f64; 2]> {
        let knots = self.table.as_ref()?.knots();
        Some([knots[0], knots[knots.len() - 1]])
    }

    /// U and its slope.
    fn factor(&self, phi: f64) -> [f64; 2] {
        self.table.as_ref().map_or([0.5 * self.mass * self.mass, 0.0], |table| {
            let [value, slope, _] = table.at(phi);
            [value, slope]
        })
    }

    pub fn at(&self, phi: f64) -> f64 {
        phi * phi * (self.factor(phi)[0] + 0.25 * self.quartic * phi * phi)
    }

    /// Refuses data with this least and greatest φ, if the potential does not hold there.
    pub fn admit(&self, [least, greatest]: [f64; 2]) -> Result<()> {
        let reach = greatest.max(-least);
        let cause = match self.range() {
            Some([from, to]) if least < from || greatest > to => format!("scalar.potential covers only {from} to {to}"),
            None if self.mass * self.mass + self.quartic * reach * reach < 0.0 => {
                let top = self.mass / (-self.quartic).sqrt();
                format!("with scalar.quartic = {} it runs away beyond the top of V, at {top:.4}", self.quartic)
            }
            _ => return Ok(()),
        };
        Err(Error::BadInput(format!(
            "initial_data.eta is too large: phi runs from {least:.4} to {greatest:.4}, and {cause}"
        )))
    }

    /// In the order in which `build/mod.rs` asks for them. The curves are U and (φ² U)' / φ, against a number from 1 to 2.
    pub fn equations(&self) -> Equations {
        let (middle, width) =
            self.range().map_or((0.0, f64::INFINITY), |[from, to]| (0.5 * (from + to), 2.0 * (to - from)));
        let curve = |of: fn(f64, [f64; 2]) -> f64| match self.table {
            Some(_) => Lookup::over_one_octave(CURVE_BITS, |place| {
                let phi = middle + (place - 1.5) * width;
                of(phi, self.factor(phi))
            }),
            None => Lookup::over_one_octave(0, |_| of(0.0, self.factor(0.0))),
        };
        Equations {
            parameters: vec![CORE_REACH, self.quartic, width.recip(), 1.5 - middle / width, self.mass],
            curves: [curve(|_, [value, _]| value), curve(|phi, [value, slope]| 2.0 * value + phi * slope)].into(),
        }
    }
}
