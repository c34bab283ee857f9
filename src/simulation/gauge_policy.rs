//! How fast the shift's waves move, and the step that follows.
//!
//! Deep in a collapse, light and the lapse's waves are slow in coordinate terms, and the Gamma-driver's waves at unit
//! speed would alone set the step, unless they are slowed to match.

use super::Progress;
use crate::diagnostics::Inspection;

/// While a hole forms, the slowed shift keeps up with the signals out to this multiple of the core's size, in place of
/// just that size. A shift that slowed down with the core would steepen into coordinate shocks.
const HOLE_SURROUNDINGS: f64 = 10.0;
/// From this stage of a hole's formation on, the shift never slows down.
const COMMITTED: f64 = 0.1;
/// The shift advects itself, so its waves break like those of shallow water unless they are this much faster than it.
const WAVES_OVER_SHIFT: f64 = 6.0;
/// No shift asks for faster waves than the lapse has in flat space.
const FASTEST: f64 = std::f64::consts::SQRT_2;

/// The radius out to which signals and shift bear on the speed.
pub(super) fn surroundings(progress: &Progress) -> f64 {
    progress.scale * (1.0 + (HOLE_SURROUNDINGS - 1.0) * progress.collapse)
}

pub(super) fn slowed_shift_speed(progress: &Progress, inspection: &Inspection) -> f64 {
    let least = if progress.collapse > COMMITTED { progress.shift_speed } else { 0.0 };
    // Around a hole the shift is large, but steady.
    let unbroken = if progress.findings.horizon.is_some() { 0.0 } else { WAVES_OVER_SHIFT * inspection.ambient_shift };
    inspection.ambient_speed.min(1.0).max(unbroken).max(least).min(FASTEST)
}

/// The Courant condition, on a grid whose shortest resolved length is `length`.
pub(super) fn step_size(inspection: &Inspection, shift_speed: f64, length: f64, courant: f64) -> f64 {
    courant / (inspection.wave_rate.max(shift_speed / length) + inspection.advection_rate)
}
