//! Everything that touches a run's folder.

mod summary;

pub use summary::*;
