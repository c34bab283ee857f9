//! From what runs have written to numbers with errors, figures and a report. Starts no MPI.
//!
//! `report` shows what `collapse` has measured with the `estimators`; nothing depends the other way.

mod abundance;
mod collapse;
pub mod estimators;
mod report;

use std::path::{Path, PathBuf};

use serde_json::Value;

pub use self::abundance::AbundanceRequest;
use self::abundance::MassFunction;
use self::collapse::thresholds::ThresholdTable;
use crate::error::Result;

/// Writes `analysis.json`, `report.html` and `figures/` into `out`, and returns the main results as text.
pub fn analyze(folders: &[PathBuf], out: &Path) -> Result<String> {
    report::write(&collapse::Analysis::of(folders)?, folders, out)
}

/// Writes the table and the figures of the `search --each` in `folder`, and returns the table as text and as JSON.
pub fn tabulate(folder: &Path) -> Result<(String, Value)> {
    let mut table = ThresholdTable::read(folder)?;
    // The tasks of a job array end at any time, and the last to write must have seen them all.
    loop {
        report::thresholds::save_table(&table, folder)?;
        report::thresholds::save_figures(&table, folder)?;
        let written = std::mem::replace(&mut table, ThresholdTable::read(folder)?);
        if report::thresholds::csv(&written) == report::thresholds::csv(&table) {
            return Ok((report::thresholds::text(&table, folder), report::thresholds::json(&table)));
        }
    }
}

/// Writes the mass function that the table in `folder` gives into `out`, and returns its main results as text and as JSON.
pub fn mass_function(folder: &Path, request: AbundanceRequest, out: &Path) -> Result<(String, Value)> {
    report::abundance::write(&MassFunction::of(folder, request)?, out)
}
