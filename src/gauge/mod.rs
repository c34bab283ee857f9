//! The gauges: the rules for lapse and shift, which choose the slices and the coordinates on them. Each is one folder, whose
//! `build/` holds its equations, bounds and signal speed for the kernel generator.

mod numbers;
mod one_plus_log;
mod slicing;

pub use self::numbers::{Course, Gauge, Lag};
pub use self::slicing::{GaugeStyle, Situation, Slicing};

/// The first is the default.
static SLICINGS: &[&dyn Slicing] = &[&one_plus_log::OnePlusLog];

pub fn names() -> Vec<&'static str> {
    SLICINGS.iter().map(|slicing| slicing.name()).collect()
}

/// For a value of `evolution.slicing` that has been checked.
pub fn named(name: Option<&str>) -> &'static dyn Slicing {
    SLICINGS.iter().copied().find(|slicing| Some(slicing.name()) == name).unwrap_or(SLICINGS[0])
}
