//! What a gauge must say of itself at run time.

use super::numbers::Gauge;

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
}

/// What a gauge sees of a slice.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    /// The greatest signal speed, shift and lapse in the core's [`Slicing::vicinity`].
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

pub trait Slicing: Sync {
    /// Its value of `evolution.slicing`, and its name among the kernels.
    fn name(&self) -> &'static str;

    /// Not slowed, where light far away has this coordinate speed.
    fn plain(&self, light: f64) -> Gauge;

    /// What is to follow the `present` numbers.
    fn slowed(&self, present: Gauge, situation: &Situation, style: GaugeStyle) -> Gauge;

    /// The radius out to which signals, shift and lapse bear on the gauge.
    fn vicinity(&self, scale: f64, collapse: f64) -> f64;

    /// ∂_t α where there is no shift, and K exceeds that of the surroundings by `excess_k`.
    fn lapse_rate(&self, gauge: Gauge, lapse: f64, excess_k: f64) -> f64;

    /// The speed of the lapse's waves far away, over light's.
    fn far_speed(&self, gauge: Gauge) -> f64;

    /// The most by which signals become faster if the numbers change `from` some `to` others.
    fn speedup(&self, from: Gauge, to: Gauge) -> f64;
}
