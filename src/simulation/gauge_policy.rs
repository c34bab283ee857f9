//! How fast the shift's waves move, and the step that follows.
//!
//! Deep in a collapse, light and the lapse's waves are slow in coordinate terms, and the Gamma-driver's waves at unit
//! speed would alone set the step, unless they are slowed to match.

use super::Progress;
use crate::diagnostics::Inspection;

/// While a hole forms, the slowed shift keeps up with the signals out to this multiple of the core's size, in place of
/// just that size. A shift that slowed down with the core would steepen into coordinate shocks.
const HOLE_SURROUNDINGS: f64 = 10.0;
/// From this stage of a hole's formation until its horizon appears, the shift does not slow down.
const COMMITTED: f64 = 0.1;
/// The shift advects itself, so its waves break like those of shallow water. They do not slow down below this multiple
/// of it; around a hole, where it is large but steady, below the second.
const WAVES_OVER_SHIFT: [f64; 2] = [6.0, 3.0];

/// The radius out to which signals and shift bear on the speed.
pub(super) fn surroundings(progress: &Progress) -> f64 {
    progress.scale * (1.0 + (HOLE_SURROUNDINGS - 1.0) * progress.collapse)
}

pub(super) fn slowed_shift_speed(progress: &Progress, inspection: &Inspection) -> f64 {
    // In weak fields the signal speed is light's. Waves that kept pace with matter falling in would be driven until they
    // broke, so there they get up to twice that.
    let signals = inspection.ambient_speed;
    let least = match progress.findings.horizon {
        Some(_) => WAVES_OVER_SHIFT[1] * inspection.ambient_shift,
        None if progress.collapse > COMMITTED => f64::MAX,
        None => WAVES_OVER_SHIFT[0] * inspection.ambient_shift,
    };
    let wanted = if progress.findings.horizon.is_some() { signals } else { signals * (1.0 + signals) };
    // A large shift only holds the speed: raising it would turn Λ̄ into yet more shift.
    wanted.max(least.min(progress.shift_speed)).min(1.0)
}

/// The Courant condition, on a grid whose shortest resolved length is `length`.
pub(super) fn step_size(inspection: &Inspection, shift_speed: f64, length: f64, courant: f64) -> f64 {
    courant / (inspection.wave_rate.max(shift_speed / length) + inspection.advection_rate)
}
