//! What searches, scans and studies store beside their runs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{RunFolder, Summary, read_json, read_summary, write_json};
use crate::config::{Config, Parameter};
use crate::diagnostics::Fate;
use crate::error::{AtPath, Result};

/// A JSON file with a fixed name in a campaign's folder.
pub trait Record: Serialize + DeserializeOwned {
    const FILE: &'static str;

    /// `None` if the folder holds no such file.
    fn load(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(Self::FILE);
        path.exists().then(|| read_json(&path)).transpose()
    }

    fn save(&self, folder: &Path) -> Result<()> {
        write_json(&folder.join(Self::FILE), self)
    }
}

/// What the runs of a folder have in common.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FamilyRecord {
    pub vary: Parameter,
    pub config: Config,
}

impl Record for FamilyRecord {
    const FILE: &'static str = "family.json";
}

/// The bracket of a search and its history.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SearchRecord {
    pub vary: Parameter,
    /// The bracket, `lo < hi`, once both fates have been seen.
    pub lo: Option<f64>,
    pub hi: Option<f64>,
    /// The threshold as the scaling law places it in the bracket; else the middle.
    pub eta_c: Option<f64>,
    pub tol: f64,
    /// Whether the bracket is as narrow as `tol`.
    pub converged: bool,
    /// How often the grid was refined. Only runs on this grid count towards the bracket.
    pub refinement: u32,
    /// Why the search cannot go on.
    pub obstacle: Option<String>,
    pub warnings: Vec<String>,
    pub estimated_seconds_left: Option<f64>,
    pub runs: Vec<Trial>,
}

impl Record for SearchRecord {
    const FILE: &'static str = "search.json";
}

/// One run of a search.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trial {
    /// The value of the varied parameter.
    pub eta: f64,
    /// `None` if there are no initial data for this value.
    pub fate: Option<Fate>,
    pub resolved: bool,
    pub rho_max: f64,
    pub mass_bh: Option<f64>,
    pub mass_first_horizon: Option<f64>,
    /// Why the run says nothing about the threshold.
    pub problem: Option<String>,
    pub refinement: u32,
    pub folder: String,
    pub wall_seconds: f64,
}

/// The values that a scan was last asked to run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ScanRecord {
    pub vary: Parameter,
    pub values: Vec<f64>,
    /// As in the search around whose threshold the values lie; else 0.
    pub refinement: u32,
}

impl Record for ScanRecord {
    const FILE: &'static str = "scan.json";
}

/// The families of a study, each in the subfolder of its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StudyRecord {
    pub title: String,
    pub families: Vec<NamedFamily>,
    pub comparisons: Vec<Comparison>,
}

impl Record for StudyRecord {
    const FILE: &'static str = "study.json";
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NamedFamily {
    pub name: String,
    /// What figures and tables call it.
    pub label: String,
}

/// Families that share figures.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comparison {
    pub title: String,
    pub families: Vec<String>,
}

/// The subfolder of one run. The value is written with the fewest digits that read back to the same bits.
pub fn member_name(vary: Parameter, value: f64, refinement: u32) -> String {
    let suffix = if refinement == 0 { String::new() } else { format!("_finer{refinement}") };
    format!("{vary}_{value:?}{suffix}")
}

pub fn is_run_folder(folder: &Path) -> bool {
    let run = RunFolder(folder);
    run.config().is_file() && (run.timeseries().is_file() || run.summary().is_file())
}

/// The subfolders that hold a run, by name.
pub fn member_folders(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).at_path(folder)?;
    let mut members: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(|path| is_run_folder(path)).collect();
    members.sort();
    Ok(members)
}

/// `None` while the run has written no summary.
pub fn summary_if_any(run: &Path) -> Result<Option<Summary>> {
    RunFolder(run).summary().exists().then(|| read_summary(run)).transpose()
}

impl Summary {
    /// Why this run can neither move a bracket nor enter a fit.
    pub(crate) fn problem(&self) -> Option<String> {
        match self.fate {
            Fate::Failed => Some(format!("failed: {}", self.failure.as_deref().unwrap_or("no reason was recorded"))),
            _ if self.interrupted => Some("stopped early, to be resumed".to_owned()),
            Fate::Undecided => Some(format!("undecided at t = {:.4} after {} steps", self.t, self.steps)),
            _ if !self.resolved => Some(format!("under-resolved: {:.1} cells across the core", self.fewest_cells)),
            Fate::Dispersed | Fate::BlackHole => None,
        }
    }
}

impl SearchRecord {
    pub fn relative_width(&self) -> Option<f64> {
        Some((self.hi? - self.lo?) / self.hi?.abs())
    }
}

impl Fate {
    /// As in `summary.json`.
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}
