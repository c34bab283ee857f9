//! A thermal history in the cosmologist's units: GeV, solar masses and Mpc.

use std::f64::consts::PI;

use libm::{exp, log};

use crate::input::fault::Checked;
use crate::input::intake::row_fault;
use crate::math::spline::Spline;

pub const TEMPERATURES: &str = "fluid.eos_temperatures";

/// In GeV.
const PLANCK_MASS: f64 = 1.220_890e19;
const SOLAR_MASS: f64 = 1.115_416e57;
/// In cm.
const MEGAPARSEC: f64 = 3.085_677_581e24;
/// The entropy of photons and neutrinos today, per cm³.
const ENTROPY_TODAY: f64 = 2891.2;

/// In solar masses, where the density is this many GeV⁴.
pub fn horizon_mass(density: f64) -> f64 {
    0.5 * PLANCK_MASS * PLANCK_MASS / (hubble(density) * SOLAR_MASS)
}

/// The inverse of [`horizon_mass`].
pub fn density_at_mass(mass: f64) -> f64 {
    (horizon_mass(1.0) / mass).powi(2)
}

fn hubble(density: f64) -> f64 {
    (8.0 * PI * density / 3.0).sqrt() / PLANCK_MASS
}

/// Rows of (ρ, P), and the same rows of (ρ, T). Beyond them each curve goes on as a power law.
pub struct Thermometer<'a> {
    pub states: &'a [[f64; 2]],
    pub temperatures: &'a [[f64; 2]],
}

impl Thermometer<'_> {
    pub fn density(&self, temperature: f64) -> f64 {
        interpolated(self.temperatures.iter().map(|row| (log(row[1]), log(row[0]))), temperature)
    }

    pub fn temperature(&self, density: f64) -> f64 {
        interpolated(self.temperatures.iter().map(|row| (log(row[0]), log(row[1]))), density)
    }

    /// aH in 1/Mpc, if the entropy has been conserved ever since: d ln s = d ln ρ / (1 + w).
    pub fn wavenumber(&self, density: f64) -> f64 {
        let (last, mut entropies) = (self.states.len() - 1, vec![0.0; self.states.len()]);
        entropies[last] = log((self.states[last][0] + self.states[last][1]) / self.temperatures[last][1]);
        for (row, pair) in self.states.windows(2).enumerate().rev() {
            let slope: f64 = pair.iter().map(|[density, pressure]| 0.5 * density / (density + pressure)).sum();
            entropies[row] = entropies[row + 1] - slope * log(pair[1][0] / pair[0][0]);
        }
        let entropy = interpolated(self.states.iter().map(|row| log(row[0])).zip(entropies), density);
        // The ħc that turns GeV into 1/cm cancels between a and H.
        libm::cbrt(ENTROPY_TODAY / entropy) * hubble(density) * MEGAPARSEC
    }
}

/// Between pairs of logarithms.
fn interpolated(logarithms: impl Iterator<Item = (f64, f64)>, at: f64) -> f64 {
    let (knots, values) = logarithms.unzip();
    exp(Spline::new(knots, values).at(log(at))[0])
}

/// That the `temperatures`, if there are any, belong to these `states`.
pub fn check(states: &[[f64; 2]], temperatures: &[[f64; 2]]) -> Checked {
    let is_sound = |row: usize| {
        let colder = row.checked_sub(1).map_or(0.0, |before| temperatures[before][1]);
        states.len() == temperatures.len() && states[row][0] == temperatures[row][0] && temperatures[row][1] > colder
    };
    (0..temperatures.len()).find(|&row| !is_sound(row)).map_or(Ok(()), |row| {
        row_fault(
            TEMPERATURES,
            row,
            "each row of fluid.eos_rows needs one with its rho, and T must rise with it".to_owned(),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matter::fluid::eos::standard_model::HISTORY;

    /// With g = 106.75: M_H = 4.8e-2 M☉ (GeV/T)², and k = 1.65e7 / Mpc (g/100)^(1/6) T/GeV (Saikawa & Shirai 2018 have
    /// f = 2.65 Hz at 1e8 GeV).
    #[test]
    fn a_hot_plasma_has_the_mass_and_the_wavenumber_of_the_literature() {
        let history = Thermometer { states: &HISTORY.states, temperatures: &HISTORY.temperatures };
        let density = history.density(1e8);
        assert!((history.temperature(density) / 1e8 - 1.0).abs() < 1e-6);
        let tonnes = horizon_mass(density) * 1.98841e27;
        // t = 2.42 s / √g at 1 MeV, and M_H = c³ t / G = 4.037e32 tonnes a second.
        assert!((tonnes / (4.037e32 * 2.42e-22 / 106.75f64.sqrt()) - 1.0).abs() < 2e-3, "{tonnes}");
        let hertz = history.wavenumber(density) * 2.99792458e10 / (2.0 * PI * MEGAPARSEC);
        assert!((hertz / 2.65 - 1.0).abs() < 0.01, "{hertz}");
    }
}
