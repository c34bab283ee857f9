//! Mathematics that knows nothing of relativity.

pub mod real;
pub mod tensor;
