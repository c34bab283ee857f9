//! The build-time half of each gauge: its equations, its bounds and its signal speed.

#[path = "../src/gauge/one_plus_log/build/mod.rs"]
mod one_plus_log;

use crate::point::Point;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

/// Each with its value of `evolution.slicing`.
pub const GAUGES: &[(&str, &dyn Gauge)] = &[("one_plus_log", &one_plus_log::OnePlusLog)];

pub trait Gauge {
    /// Stores the stage's new lapse and shift.
    fn advance(&self, p: &Point, s: &Spacetime<Symbol>);

    /// The coordinate speed that limits the step, without the shift's. It is at least this share of light's.
    fn signal_speed(&self, p: &Point, s: &Spacetime<Symbol>, light_share: f64) -> Symbol;
}
