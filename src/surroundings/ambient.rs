//! The surroundings at one time, and over one step.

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
    pub(super) fn moved(&self, share: f64, rates: &Self) -> Self {
        Self {
            inverse_psi2: self.inverse_psi2 + share * rates.inverse_psi2,
            trace_k: self.trace_k + share * rates.trace_k,
            energy: self.energy + share * rates.energy,
        }
    }
}

/// What one step does to the surroundings.
pub struct AmbientStep {
    /// The slice and its rates in each stage that the step has.
    pub stages: [[Ambient; 2]; 4],
    /// The factors that take the step's result onto the exact one, if it has an error.
    pub correction: Option<Ambient>,
    pub damping: f64,
}
