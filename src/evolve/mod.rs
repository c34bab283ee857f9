//! Advancing the fields: the sweeps of a step, the boundaries, the angular filter, the levels and the zoom.

mod blueprint;
mod boundary;
mod cursor;
mod filter;
mod joined;
pub mod kernels;
mod levels;
mod outgoing;
mod resample;
mod simd;
mod solver;
mod step;
mod sweep;
mod tables;
mod zoom;

pub use blueprint::{Blueprint, Equations, Method};
pub use joined::Cells;
pub use levels::{Level, Levels};
#[cfg(test)]
pub use simd::Job;
pub use simd::SimdLevel;
pub use solver::{BUFFER, FIRST_TIDAL_RING, Solver};
pub use sweep::Workspace;
pub use zoom::{AngularZoom, Zoom};

pub use crate::common::layout::Reading;
pub use crate::common::order::Order;
