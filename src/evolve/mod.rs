//! Advancing the fields: the sweeps of a PIRK step, the boundaries, the angular filter and the zoom.

mod boundary;
mod filter;
mod layout;
mod simd;
mod solver;
mod sweep;
mod tables;
mod zoom;

pub use layout::Reading;
pub use simd::SimdLevel;
pub use solver::{STAGE_KERNELS, STAGES, Scheme, Solver};
pub use sweep::Workspace;
pub use zoom::Zoom;
