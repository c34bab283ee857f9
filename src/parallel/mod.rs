//! Everything that calls MPI.

mod comm;

pub use comm::Comm;
