//! The gauge: the rules for lapse and shift, which choose the slices and the coordinates on them. `build/` holds its equations
//! for the kernel generator.

mod numbers;
mod policy;
mod slicing;

pub use self::numbers::{Course, Gauge, Lag};
pub use self::policy::{GaugeStyle, Situation, vicinity};
pub use self::slicing::{OFFSET_LOG, ONE_PLUS_LOG, SHOCK_AVOIDING, SLICINGS, Slicing};
