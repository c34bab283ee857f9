//! What ranks need of each other, from MPI or, in a build without it, from nobody. Both have the same interface.

mod buffers;
#[cfg(feature = "mpi")]
mod with_mpi;
#[cfg(not(feature = "mpi"))]
mod without_mpi;

pub use buffers::{Letters, Shares};
#[cfg(feature = "mpi")]
pub use with_mpi::*;
#[cfg(not(feature = "mpi"))]
pub use without_mpi::*;

/// Whether this build can run on several ranks.
pub const HAS_MPI: bool = cfg!(feature = "mpi");
