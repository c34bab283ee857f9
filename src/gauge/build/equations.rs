//! The conditions for lapse and shift. With 1+log slicing they are equations 8 and 9 of Baumgarte & Montero 2015.

use crate::common::lapse::LapseLaw;
use crate::common::real::Real;
use crate::common::tensor::{R, THETA, Tensor, Vector};
use crate::spacetime::bssn::along;
use crate::spacetime::fields::Spacetime;

/// μ_S of the Gamma-driver when its longitudinal waves move at unit coordinate speed.
const MU_SHIFT: f64 = 0.75;
/// With this, the strain decays several times as fast as the slowest physical mode.
const STRAIGHTENING: f64 = 2.0;

/// A slicing of Bona and Massó, about the K₀ of the surroundings: (∂_t − β^j ∂_j) α = −F(α) (K − K₀).
pub fn lapse_rate<T: Real>(s: &Spacetime<T>, law: &LapseLaw<T>, ambient_trace_k: T) -> T {
    let (lapse, excess_k) = (s.lapse.value, s.trace_k.value - ambient_trace_k);
    along(&s.shift.value, &s.lapse) - lapse * excess_k * (law.half_linear * 2.0) - law.even(lapse) * excess_k
}

/// The Gamma-driver: (∂_t − β^j D̂_j) β^i = μ_S (Λ̄^i − `straightening` h_rθ δ^i_θ) − `damping` β^i, with
/// μ_S = ¾ `shift_speed`².
pub fn shift_rate<T: Real>(s: &Spacetime<T>, shift_speed: T, damping: T, straightening: T) -> Vector<T> {
    let mut drive = s.lambda.value;
    drive[THETA] = drive[THETA] - straightening * s.h.value[R][THETA];
    along(&s.shift.value, &s.shift)
        .plus(&drive.times(shift_speed.squared() * MU_SHIFT))
        .minus(&s.shift.value.times(damping))
}

/// Λ̄ does not see a uniform strain of the coordinates, so one that a collapse leaves behind would stay, and bias every
/// measure on a ray. This weight on h_rθ goes as 1/r outside the core, and fades within it, where it would be irregular.
pub fn straightening<T: Real>(radius: T, inverse_core: T) -> T {
    let x = radius * inverse_core;
    inverse_core * x * STRAIGHTENING * (x / (x.squared() + 1.0)).squared()
}

/// The coordinate speed that limits the step, without the shift's: the greater of a share of light's, and the lapse waves'
/// √F ψ⁻² less its √2, for which the Courant factor leaves room.
pub fn signal_speed<T: Real>(lapse: T, inverse_psi2: T, law: &LapseLaw<T>, light_share: f64) -> T {
    law.half(lapse).sqrt().at_least(lapse.abs() * light_share) * inverse_psi2
}
