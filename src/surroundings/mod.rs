//! What lies around the collapse: flat space, or an expanding universe.
//!
//! The slicing, the outer boundary, the measures of concentration and the test for dispersal all work with the departure
//! from it, so none of them asks which it is.

mod friedmann;

use std::f64::consts::PI;
use std::fmt;

pub use friedmann::Friedmann;
use serde::{Deserialize, Serialize};

/// A homogeneous, flat slice with unit lapse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ambient {
    /// X, which is also the coordinate speed of light.
    pub inverse_psi2: f64,
    pub trace_k: f64,
    /// ψ⁶ρ.
    pub energy: f64,
}

impl Ambient {
    pub fn density(&self) -> f64 {
        self.energy * self.inverse_psi2.powi(3)
    }

    /// The rate at which the shift is damped. An expansion slows the shift's waves but leaves their height, so undamped
    /// they would break.
    pub fn shift_drag(&self) -> f64 {
        -self.trace_k
    }

    /// `self` plus `share` of `rates`.
    fn moved(&self, share: f64, rates: &Self) -> Self {
        Self {
            inverse_psi2: self.inverse_psi2 + share * rates.inverse_psi2,
            trace_k: self.trace_k + share * rates.trace_k,
            energy: self.energy + share * rates.energy,
        }
    }
}

/// What one PIRK step does to the surroundings.
pub struct AmbientStep {
    /// The slice and its rates in each stage.
    pub stages: [[Ambient; 2]; 2],
    /// The factors that take the step's result onto the exact one, if it has an error.
    pub correction: Option<Ambient>,
    pub damping: f64,
}

pub trait Surroundings {
    /// The time of the initial slice.
    fn start(&self) -> f64;

    fn at(&self, t: f64) -> Ambient;

    fn pressure(&self, density: f64) -> f64;

    /// The factor on all numerical dissipation. What that does to a peak far outside the Hubble radius grows afterwards
    /// as the peak's own density does, and nothing moves then that would need it.
    fn damping(&self, _: &Ambient) -> f64 {
        1.0
    }

    /// On a homogeneous slice PIRK is Heun's method. Its error would act like a curvature of space, and outgrow a peak
    /// that starts as a part in a hundred thousand.
    fn step(&self, t: f64, dt: f64) -> AmbientStep {
        let rates = |slice: &Ambient| {
            let (density, trace_k) = (slice.density(), slice.trace_k);
            let pressure = self.pressure(density);
            Ambient {
                inverse_psi2: slice.inverse_psi2 * trace_k / 3.0,
                trace_k: trace_k * trace_k / 3.0 + 4.0 * PI * (density + 3.0 * pressure),
                energy: pressure * trace_k / slice.inverse_psi2.powi(3),
            }
        };
        let start = self.at(t);
        let predicted = start.moved(dt, &rates(&start));
        let stages = [start, predicted].map(|slice| [slice, rates(&slice)]);
        let (stepped, exact) = (start.moved(0.5 * dt, &stages[0][1]).moved(0.5 * dt, &stages[1][1]), self.at(t + dt));
        let correction = (stepped != exact).then(|| Ambient {
            inverse_psi2: exact.inverse_psi2 / stepped.inverse_psi2,
            trace_k: exact.trace_k / stepped.trace_k,
            energy: exact.energy / stepped.energy,
        });
        AmbientStep { stages, correction, damping: self.damping(&start) }
    }
}

pub struct Flat;

impl Surroundings for Flat {
    fn start(&self) -> f64 {
        0.0
    }

    fn at(&self, _: f64) -> Ambient {
        Ambient { inverse_psi2: 1.0, trace_k: 0.0, energy: 0.0 }
    }

    fn pressure(&self, _: f64) -> f64 {
        0.0
    }
}

/// How a peak of curvature enters the Hubble radius.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The peak of the compaction function, and its radius.
    pub compaction: f64,
    pub r_m: f64,
    /// The time, the horizon mass and the background's density then.
    pub t_entry: f64,
    pub mass_horizon_entry: f64,
    pub rho_entry: f64,
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compaction, r_m, t_entry, mass_horizon_entry, .. } = self;
        write!(
            formatter,
            "compaction {compaction:.7} at r_m {r_m:.6}; enters at t {t_entry:.6}, M_H {mass_horizon_entry:.6}"
        )
    }
}
