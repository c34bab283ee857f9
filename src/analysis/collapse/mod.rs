//! The physics of critical collapse: which numbers the runs give, and through which estimator.

pub mod convergence;
pub mod echoes;
mod input;
pub mod ladder;
mod laws;
mod limits;
pub mod measured;
pub mod modes;
pub mod profiles;
pub mod results;
pub mod runs;
mod similarity;
pub mod star;
pub mod thresholds;
pub mod trends;

use std::path::PathBuf;

use crate::error::Result;
use crate::io::campaign::Comparison;
use input::Input;
use ladder::Ladder;
use measured::Measured;
use thresholds::ThresholdTable;

/// All that some folders say.
pub struct Analysis {
    pub title: String,
    pub families: Vec<Measured>,
    pub ladders: Vec<Ladder>,
    pub comparisons: Vec<Comparison>,
    /// Families of a study that have no run yet.
    pub missing: Vec<String>,
    /// If the one folder is that of a `search --each`.
    pub thresholds: Option<ThresholdTable>,
}

impl Analysis {
    pub fn of(folders: &[PathBuf]) -> Result<Self> {
        let Input { title, families, other_grids, comparisons, missing, is_table } = Input::load(folders)?;
        // The families on other grids only serve the continuum limits.
        let shown = families.len();
        let mut all: Vec<_> = families.into_iter().chain(other_grids).map(Measured::alone).collect();
        for index in 0..all.len() {
            let peers = if index < shown { shown } else { all.len() };
            Measured::compare(&mut all[..peers], index);
        }
        for index in 0..shown {
            limits::extrapolate_results(&mut all, index);
            all[index].convergence = limits::convergence_of(&all[index], &all);
        }
        all.truncate(shown);
        let thresholds = (is_table && folders.len() == 1).then(|| ThresholdTable::read(&folders[0])).transpose()?;
        Ok(Self { title, ladders: Ladder::find_all(&all), families: all, comparisons, missing, thresholds })
    }
}
