//! Everything that calls MPI.

mod comm;
mod decomposition;
mod gather;
mod halo;
mod world;

pub use comm::Comm;
pub use decomposition::Decomposition;
pub use gather::{RingGroup, fetch};
pub use halo::Halo;
pub use world::World;
