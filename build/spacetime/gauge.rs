//! The moving-puncture conditions for lapse and shift.

use super::bssn::along;
use super::fields::Spacetime;
use crate::common::real::Real;
use crate::common::tensor::{Tensor, Vector};

/// μ_S of the Gamma-driver when its longitudinal waves move at unit coordinate speed.
const MU_SHIFT: f64 = 0.75;

/// 1+log slicing, slowed by a uniform factor a, about the K₀ of the surroundings: (∂_t − β^j ∂_j) α = −2aα (K − K₀).
pub fn lapse_rate<T: Real>(s: &Spacetime<T>, slicing: T, ambient_trace_k: T) -> T {
    along(&s.shift.value, &s.lapse) - s.lapse.value * (s.trace_k.value - ambient_trace_k) * (slicing * 2.0)
}

/// The Gamma-driver: (∂_t − β^j D̂_j) β^i = μ_S Λ̄^i − `damping` β^i, with μ_S = ¾ `shift_speed`².
pub fn shift_rate<T: Real>(s: &Spacetime<T>, shift_speed: T, damping: T) -> Vector<T> {
    along(&s.shift.value, &s.shift)
        .plus(&s.lambda.value.times(shift_speed.squared() * MU_SHIFT))
        .minus(&s.shift.value.times(damping))
}

/// The coordinate speed that limits the step, without the shift's: the greater of light's, and the lapse waves'
/// √(2aα) ψ⁻² less its √2, for which the Courant factor leaves room.
pub fn signal_speed<T: Real>(lapse: T, inverse_psi2: T, slicing: T) -> T {
    (lapse * slicing).sqrt().at_least(lapse) * inverse_psi2
}
