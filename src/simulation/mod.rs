//! One run.

mod evolution;

pub use evolution::*;
