//! Mathematics that knows nothing of relativity.

pub mod estimate;
pub mod lanes;
pub mod lookup;
pub mod ode;
pub mod polynomial;
pub mod range;
pub mod roots;
pub mod spline;
