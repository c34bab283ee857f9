//! Everything that calls MPI.

mod comm;
mod world;

pub use comm::Comm;
pub use world::World;
