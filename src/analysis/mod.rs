//! From what runs have written to numbers with errors, figures and a report. Starts no MPI.
//!
//! `report` shows what `collapse` has measured with the `estimators`; nothing depends the other way.

mod collapse;
pub mod estimators;
mod report;

use std::path::{Path, PathBuf};

use crate::error::Result;

/// Writes `analysis.json`, `report.html` and `figures/` into `out`, and returns the main results as text.
pub fn analyze(folders: &[PathBuf], out: &Path) -> Result<String> {
    report::write(&collapse::Analysis::of(folders)?, folders, out)
}
