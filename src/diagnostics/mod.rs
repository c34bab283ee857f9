//! What is measured on a slice, and what it says about the run's fate.

mod record;

pub use record::*;
