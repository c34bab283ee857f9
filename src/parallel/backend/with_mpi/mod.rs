//! Every call to MPI.

mod file_hints;
mod pulse;
mod ranks;
mod session;
mod watchdog;

pub use file_hints::{FILE_SETTINGS, FileAccess};
pub use pulse::beat as show_life;
pub use ranks::Ranks;
pub use session::{Session, abort_job};
pub use watchdog::Wait;
