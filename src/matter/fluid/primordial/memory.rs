//! What the growing mode remembers of the expansion so far: two numbers, which follow w = P/ρ with a lag.
//!
//! With N = ln a, they obey (Polnarev & Musco 2007 have the first, as Φ = 1 − A)
//!
//! ```text
//! dA/dN = 1 − (5 + 3w) A / 2        dB/dN = 2A − (1 + 3w) B
//! ```

use crate::math::ode::runge_kutta;

/// The e-folds of density over which they are followed, which leave under 1e-7 of how they began, and the steps to each.
const EFOLDS: u32 = 50;
const STEPS_PER_EFOLD: u32 = 20;

#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// A, the weight of the shear's rate and of the momentum.
    pub rate: f64,
    /// B, that of the strain.
    pub strain: f64,
}

impl Memory {
    /// When the background has this `density`. `ratio` gives w from it.
    pub fn at(density: f64, ratio: &dyn Fn(f64) -> f64) -> Self {
        let w = |efolds_earlier: f64| ratio(density * libm::exp(efolds_earlier));
        let change = |efolds_earlier: f64, [rate, strain]: [f64; 2]| {
            let w = w(efolds_earlier);
            [1.0 - 0.5 * (5.0 + 3.0 * w) * rate, 2.0 * rate - (1.0 + 3.0 * w) * strain]
                .map(|by_n| -by_n / (3.0 + 3.0 * w))
        };
        let (first, step) = (w(EFOLDS.into()), f64::from(STEPS_PER_EFOLD).recip());
        let steady = [2.0 / (5.0 + 3.0 * first), 4.0 / ((5.0 + 3.0 * first) * (1.0 + 3.0 * first))];
        let steps = (1..=EFOLDS * STEPS_PER_EFOLD).rev();
        let [rate, strain] = steps.fold(steady, |state, n| runge_kutta(change, f64::from(n) * step, state, -step));
        Self { rate, strain }
    }

    /// f, of the compaction function. For a constant w it is 3 (1 + w) / (5 + 3w).
    pub fn compaction_factor(self) -> f64 {
        1.0 - self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Radiation and dust have a closed form (Kodama & Sasaki 1984), in y = a / a_eq.
    #[test]
    fn the_factor_follows_the_passage_from_radiation_to_dust() {
        let density = |y: f64| y.powi(-4) + y.powi(-3);
        let y_at = |rho: f64| crate::math::roots::bisect(|x| density(x.exp()) > rho, [-40.0, 40.0], 60)[0].exp();
        for y in [0.3f64, 1.0, 5.0] {
            let found = Memory::at(density(y), &|rho| 1.0 / (3.0 + 3.0 * y_at(rho))).compaction_factor();
            let exact = (16.0 * (1.0 + y).sqrt() + 9.0 * y.powi(3) + 2.0 * y * y - 8.0 * y - 16.0) / (15.0 * y.powi(3));
            assert!((found - exact).abs() < 1e-8, "{found} against {exact}");
        }
    }
}
