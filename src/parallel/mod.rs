//! Everything that calls MPI.

mod comm;
mod decomposition;
mod file_hints;
mod gather;
mod halo;
mod identity;
mod launch;
mod pulse;
mod watchdog;
mod world;

pub use comm::Comm;
pub use decomposition::Decomposition;
pub use file_hints::FILE_SETTINGS;
pub use gather::{RingGroup, fetch};
pub use halo::Halo;
pub use identity::{host_name, job_id};
pub use watchdog::Wait;
pub use world::World;
