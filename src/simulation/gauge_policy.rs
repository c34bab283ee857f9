//! How fast the gauge's waves move.
//!
//! Deep in a collapse light is slow in coordinate terms. The Gamma-driver's waves at unit speed, and the lapse's at
//! √(2/α) times light's, would alone set the step, unless they are slowed to match.

use super::Progress;
use crate::diagnostics::Inspection;
use crate::evolve::Gauge;
use crate::matter::Coordinates;

/// While a hole forms, the slowed gauge keeps up with the signals out to this multiple of the core's size, in place of
/// just that size. A shift that slowed down with the core would steepen into coordinate shocks.
const HOLE_VICINITY: f64 = 10.0;
/// From this stage of a hole's formation until its horizon appears, the gauge does not slow down.
const COMMITTED: f64 = 0.1;
/// The shift advects itself, so its waves break like those of shallow water. They do not slow down below this multiple
/// of it; around a hole, where it is large but steady, below the second.
const WAVES_OVER_SHIFT: [f64; 2] = [6.0, 3.0];
/// The slicing is 1+log for a lapse that is rescaled so that the core's does not fall below this.
const RESCALED_LAPSE: f64 = 0.5;
/// Around a hole the shift is large, and its waves would break undamped. They are damped at this many times their speed
/// over r.
const HOLE_DRAG: f64 = 1.0;
/// With a shift that starts only as the hole forms, the slicing is slowed by this factor. Else a lapse that recovers within the frozen core runs into
/// the origin as a shock.
const LATE_SLICING: f64 = 0.4;

/// The radius out to which signals, shift and lapse bear on the gauge.
pub(super) fn vicinity(progress: &Progress) -> f64 {
    progress.scale * (1.0 + (HOLE_VICINITY - 1.0) * progress.collapse)
}

/// The paper's gauge, where light far away has this coordinate speed.
pub(super) fn plain(light: f64) -> Gauge {
    Gauge { speed: light, shift_speed: light, slicing: 1.0, drag: 0.0, inverse_core: 0.0 }
}

pub(super) fn slowed(progress: &Progress, inspection: &Inspection, light: f64, coordinates: Coordinates) -> Gauge {
    let (signals, has_horizon) = (inspection.ambient_speed, progress.findings.horizon.is_some());
    let has_started = progress.shift_drag > 0.0 || progress.collapse > COMMITTED;
    if coordinates == Coordinates::Normal && !has_horizon && !has_started {
        return Gauge { speed: signals.min(light), shift_speed: 0.0, ..plain(light) };
    }
    let is_committed = !has_horizon && progress.collapse > COMMITTED;
    let slicing = match coordinates {
        Coordinates::Normal => LATE_SLICING,
        Coordinates::Driven if is_committed => (inspection.ambient_lapse / RESCALED_LAPSE).max(progress.slicing),
        Coordinates::Driven => inspection.ambient_lapse / RESCALED_LAPSE,
    };

    // In weak fields the signal speed is light's. Waves that kept pace with matter falling in would be driven until they
    // broke, so there they get up to twice that.
    let wanted = if has_horizon { signals } else { signals * (1.0 + signals / light) };
    let least =
        if is_committed { f64::MAX } else { WAVES_OVER_SHIFT[usize::from(has_horizon)] * inspection.ambient_shift };
    // A large shift only holds the speed: raising it would turn Λ̄ into yet more shift.
    let speed = wanted.max(least.min(progress.shift_speed)).min(light);
    // A shift that starts late meets all the distortion at once, before there is a horizon.
    let drag = if has_horizon || coordinates == Coordinates::Normal { HOLE_DRAG } else { 0.0 };
    // A hole needs no straight rays, and a peak's are not straight to begin with.
    let straightens = coordinates == Coordinates::Driven && progress.entry.is_none();
    let inverse_core = if straightens { (1.0 - progress.collapse) / progress.scale } else { 0.0 };
    Gauge { speed, shift_speed: speed, slicing: slicing.min(1.0), drag: drag * speed, inverse_core }
}
