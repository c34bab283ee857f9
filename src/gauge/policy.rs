//! When the shift starts, and how fast the waves of lapse and shift move.
//!
//! Deep in a collapse light is slow in coordinate terms. The Gamma-driver's waves at unit speed, and the lapse's at
//! √(2/α) times light's, would alone set the step, unless they are slowed to match.

use super::numbers::Gauge;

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
/// With a shift that starts only as the hole forms, the slicing is slowed by this factor. Else a lapse that
/// recovers within the frozen core runs into the origin as a shock.
const LATE_SLICING: f64 = 0.4;
/// As [`HOLE_DRAG`] for strained coordinates, before the horizon and after it. With a sixth of the first, a spindle needs
/// twice the rays; with no shift at all, the metric's eigenvalues come to differ by hundreds and the origin fails.
const STRAINED_DRAG: [f64; 2] = [24.0, 4.0];
/// The step is chosen for the shift's last speed, so that grows by at most this share of light's at an inspection.
const SHIFT_RAMP: f64 = 0.1;

/// The coordinates that suit some data, while the gauge is slowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GaugeStyle {
    /// The shift is driven throughout, and the slicing is slowed too.
    Driven,
    /// The same, and the shift also keeps the rays normal to the spheres. For data whose rays start so.
    Straightened,
    /// Until a hole forms, no shift and a slicing that is not slowed. For a collapse in bursts, which slowed waves would
    /// lag behind until they broke.
    Normal,
    /// No shift until the horizon has appeared, and then a damped one; nothing is slowed. For waves that focus on the axis,
    /// where a shift would squeeze their spindle into a needle.
    Unshifted,
    /// The same, with a heavily damped shift before. For waves that would else strain the coordinates without bound.
    Viscous,
}

impl GaugeStyle {
    /// Whether the coordinate spheres bend so far that their 2m/R says nothing of a hole, and a plain shift would fail.
    pub fn is_strained(self) -> bool {
        matches!(self, Self::Unshifted | Self::Viscous)
    }
}

/// What a gauge sees of a slice.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    /// The greatest signal speed, shift and lapse in the core's [`vicinity`].
    pub signals: f64,
    pub shift: f64,
    pub lapse: f64,
    /// The coordinate speed of light far away.
    pub light: f64,
    /// The smallest structure's coordinate size.
    pub scale: f64,
    /// Rises from zero to one as a hole forms.
    pub collapse: f64,
    pub has_horizon: bool,
}

/// The radius out to which signals, shift and lapse bear on the gauge.
pub fn vicinity(scale: f64, collapse: f64) -> f64 {
    scale * (1.0 + (HOLE_VICINITY - 1.0) * collapse)
}

impl Gauge {
    /// Not slowed, where light far away has this coordinate speed.
    pub fn plain(light: f64) -> Self {
        Self { speed: light, shift_speed: light, slicing: 1.0, drag: 0.0, softening: 0.0, inverse_core: 0.0 }
    }

    /// What is to follow these numbers.
    pub fn slowed(self, now: &Situation, style: GaugeStyle) -> Self {
        if style.is_strained() {
            return self.damped(now, style);
        }
        let is_committed = !now.has_horizon && now.collapse > COMMITTED;
        let is_normal = style == GaugeStyle::Normal;
        let shift_has_started = !is_normal || now.has_horizon || is_committed || self.drag > 0.0;
        if !shift_has_started {
            return Self { speed: now.signals.min(now.light), shift_speed: 0.0, ..Self::plain(now.light) };
        }
        let speed = wave_speed(self.speed, now, is_committed);
        let least_slicing = if is_committed { self.slicing } else { 0.0 };
        let slicing = if is_normal { LATE_SLICING } else { (now.lapse / RESCALED_LAPSE).max(least_slicing).min(1.0) };
        // A shift that starts late meets all the distortion at once, before there is a horizon.
        let drag = if now.has_horizon || is_normal { HOLE_DRAG * speed } else { 0.0 };
        // A hole needs no straight rays.
        let inverse_core = if style == GaugeStyle::Straightened { (1.0 - now.collapse) / now.scale } else { 0.0 };
        Self { speed, shift_speed: speed, slicing, drag, softening: 0.0, inverse_core }
    }

    /// A damped shift lets the strain diffuse away, and has no waves that could break.
    fn damped(self, now: &Situation, style: GaugeStyle) -> Self {
        let speed = now.signals.min(now.light);
        let is_on = now.has_horizon || style == GaugeStyle::Viscous;
        let shift_speed = if is_on { speed.min(self.shift_speed + SHIFT_RAMP * now.light) } else { 0.0 };
        let drag = shift_speed * STRAINED_DRAG[usize::from(now.has_horizon)];
        Self { speed, shift_speed, drag, softening: now.scale, ..Self::plain(now.light) }
    }
}

/// Of the shift's waves, which have the `present` speed.
fn wave_speed(present: f64, now: &Situation, is_committed: bool) -> f64 {
    // In weak fields the signal speed is light's. Waves that kept pace with matter falling in would be driven until they
    // broke, so there they get up to twice that.
    let wanted = if now.has_horizon { now.signals } else { now.signals * (1.0 + now.signals / now.light) };
    let least = if is_committed { f64::MAX } else { WAVES_OVER_SHIFT[usize::from(now.has_horizon)] * now.shift };
    // A large shift only holds the speed: raising it would turn Λ̄ into yet more shift.
    wanted.max(least.min(present)).min(now.light)
}
