//! What is measured on a slice, and what it says about the run's fate.

mod audit;
mod fate;
mod horizon;
mod inspection;
mod isodensity;
mod record;
mod rings;
mod row;
mod snapshot;
#[cfg(test)]
mod tests;

pub use audit::{Audit, Totals};
pub use fate::{LEAST_CELLS, Tracker};
pub use horizon::{HorizonSearch, find_horizon};
pub use inspection::{Inspection, describe_breakage, inspect};
pub use record::*;
pub use row::measure_row;
pub use snapshot::{SNAPSHOT_READINGS, snapshot_fields};
