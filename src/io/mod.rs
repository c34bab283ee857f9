//! Everything that touches a run's folder.

mod atomic;
mod attributes;
pub mod campaign;
mod checkpoint;
mod claim;
#[cfg(feature = "mpi")]
mod collective;
mod datasets;
mod digest;
mod fence;
mod field_file;
mod folder;
mod lock;
mod scales;
mod snapshot;
pub mod spreadsheet;
pub mod tabulate;
mod takeover;
mod timeseries;
mod xdmf;

pub use atomic::{read_json, write_atomic, write_json, write_lazily};
pub use checkpoint::Checkpoint;
pub use digest::digest;
pub use field_file::{Moment, Slice};
pub use folder::{RunFolder, half_written_runs, read_config, read_summary, read_timeseries, snapshot_paths};
pub use lock::FolderLock;
pub use snapshot::{Snapshot, check_snapshot, read_snapshot, write_snapshot};
pub use timeseries::TimeSeries;
pub use xdmf::{IndexEntry, write_index};
