//! Mathematics that knows nothing of relativity.

pub mod lanes;
pub mod polynomial;
