//! What the spacetime and any matter tell each other.

use super::fields::Spacetime;
use crate::common::geometry::Metric;
use crate::common::real::Real;
use crate::common::tensor::{Matrix, Vector};

/// The spacetime without derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Background<T> {
    pub metric: Metric<T>,
    pub inverse_psi2: T,
    pub lapse: T,
    pub shift: Vector<T>,
}

impl<T: Real> Background<T> {
    pub fn of(s: &Spacetime<T>) -> Self {
        Self {
            metric: Metric::new(&s.h.value),
            inverse_psi2: s.inverse_psi2.value,
            lapse: s.lapse.value,
            shift: s.shift.value,
        }
    }
}

/// The sources of Einstein's equations.
#[derive(Clone, Copy, Debug)]
pub struct StressEnergy<T> {
    /// E.
    pub energy: T,
    /// S_i.
    pub momentum: Vector<T>,
    /// S = γ^ij S_ij.
    pub stress_trace: T,
    /// X² S_ij^TF.
    pub trace_free_stress: Matrix<T>,
}
