//! Everything that concerns several ranks. Only `backend` calls MPI.

mod ancestry;
mod backend;
mod comm;
mod decomposition;
mod gather;
mod halo;
mod identity;
mod launch;
mod world;

#[cfg(feature = "mpi")]
pub use backend::Wait;
pub use backend::{FILE_SETTINGS, HAS_MPI};
pub use comm::Comm;
pub use decomposition::Decomposition;
pub use gather::{RingGroup, fetch};
pub use halo::Halo;
pub use identity::{host_name, job_id};
pub use world::World;
