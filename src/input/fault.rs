//! A value that cannot be run, and the usual tests for one.

use std::fmt::Debug;
use std::ops::RangeInclusive;

/// Lengths whose fourth powers, thirty e-folds down, still fit a double with room to spare.
pub const LENGTHS: RangeInclusive<f64> = 1e-20..=1e30;

pub struct Fault {
    pub key: &'static str,
    pub message: String,
    /// Of a table.
    pub row: Option<usize>,
}

pub type Checked = Result<(), Fault>;

pub fn require(key: &'static str, value: impl Debug, holds: bool, rule: &str) -> Checked {
    if holds { Ok(()) } else { Err(Fault { key, message: format!("{key} = {value:?}: {rule}"), row: None }) }
}

pub fn within<T: PartialOrd + Debug>(key: &'static str, value: T, range: RangeInclusive<T>) -> Checked {
    require(key, &value, range.contains(&value), &format!("must be from {:?} to {:?}", range.start(), range.end()))
}

pub fn not_negative(key: &'static str, value: f64) -> Checked {
    require(key, value, value >= 0.0, "must not be negative")
}

pub fn fraction(key: &'static str, value: f64) -> Checked {
    require(key, value, value > 0.0 && value < 1.0, "must lie between 0 and 1")
}
