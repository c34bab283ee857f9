//! Advancing the fields: the sweeps of a PIRK step, the boundaries, the angular filter and the zoom.

mod boundary;
mod filter;
pub mod kernels;
mod simd;
mod solver;
mod sweep;
mod tables;
mod zoom;

pub use simd::SimdLevel;
pub use solver::{STAGES, Scheme, Solver};
pub use sweep::Workspace;
pub use zoom::Zoom;

pub use crate::common::layout::Reading;
