//! What is measured on a slice, and what it says about the run's fate.

mod audit;
mod center;
mod fate;
mod horizon;
mod inspection;
mod isodensity;
mod observer;
mod record;
mod rings;
mod row;
mod snapshot;
#[cfg(test)]
mod tests;
mod vigil;
mod waves;

pub use audit::{Audit, AuditRecord, Totals};
pub use fate::{Instant, LEAST_CELLS, Settling, Tracker};
pub use horizon::{HorizonSearch, find_horizon, horizon_cells};
pub use inspection::{Inspection, describe_breakage};
pub use observer::Observer;
pub use record::*;
pub use snapshot::{SNAPSHOT_READINGS, snapshot};
pub use vigil::Vigil;
pub use waves::Radiation;
