//! What searches, scans and studies store beside their runs.

use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

pub use super::folder::is_run_folder;
use super::{RunFolder, read_json, read_summary, write_json};
use crate::config::{Config, Each, EvolutionConfig, Parameter, Setting};
use crate::diagnostics::LEAST_CELLS;
use crate::error::{AtPath, Result};
use crate::math::estimate::Estimate;
use crate::storage::{Fate, SCHEME, Summary, first_scheme};

/// The subfolder of a run, scan or search that holds the same family on other grids, one folder to each.
pub const OTHER_GRIDS: &str = "other_grids";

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
    #[serde(deserialize_with = "stored_config")]
    pub config: Config,
    /// The numerical scheme under which the folder was begun.
    #[serde(default = "first_scheme")]
    pub scheme: u32,
}

fn stored_config<'de, D: serde::Deserializer<'de>>(source: D) -> std::result::Result<Config, D::Error> {
    Config::deserialize(source).map(Config::into_stored)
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
    /// The threshold in the limit of fine grids, with the error of that limit.
    pub eta_c_continuum: Option<Estimate>,
    /// The peak of the compaction function at these two, for primordial data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compaction_c: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compaction_c_continuum: Option<Estimate>,
    /// Whether the peak is of type 1 or 2 there, and its linear compaction: in the continuum, if that is known.
    #[serde(default, rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compaction_linear_c: Option<Estimate>,
    /// How far the arbitrary choices in the data move the threshold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<ChoiceCheck>,
    /// The folder of the retuned run, relative to the search's, and the e-folds that were asked of it.
    pub deepest: Option<String>,
    pub efolds: Option<f64>,
    /// What the threshold's limit is taken from, from coarse to fine.
    #[serde(default)]
    pub grids: Vec<GridThreshold>,
    pub tol: f64,
    /// Whether the bracket is as narrow as `tol`.
    pub converged: bool,
    /// How often the grid was refined. Only runs on this grid count towards the bracket.
    pub refinement: u32,
    /// Only runs of this numerical scheme count towards the bracket.
    #[serde(default = "first_scheme")]
    pub scheme: u32,
    /// Why the search cannot go on.
    pub obstacle: Option<String>,
    pub warnings: Vec<String>,
    pub estimated_seconds_left: Option<f64>,
    pub runs: Vec<Trial>,
}

impl Record for SearchRecord {
    const FILE: &'static str = "search.json";
}

/// The threshold on one grid of a ladder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GridThreshold {
    /// How many times finer than the search's own grid it is.
    pub factor: f64,
    /// Where its runs are, relative to the search's folder; `None` for the search's own.
    pub folder: Option<String>,
    pub eta_c: Option<Estimate>,
    /// Why there is no threshold.
    pub problem: Option<String>,
}

/// The threshold on the search's own grid, with another `value` of a `key` that should not matter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChoiceCheck {
    pub key: String,
    pub value: f64,
    pub folder: String,
    /// Less the search's own.
    pub shift: Option<Estimate>,
    /// Why there is none.
    pub problem: Option<String>,
}

/// The narrow bracket from which one search of a `search --each` starts.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct StartRecord {
    pub lo: f64,
    pub hi: f64,
}

impl Record for StartRecord {
    const FILE: &'static str = "start.json";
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
    /// Of a run without matter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curvature_max: Option<f64>,
    pub mass_bh: Option<f64>,
    pub mass_first_horizon: Option<f64>,
    /// Why the run says nothing about the threshold.
    pub problem: Option<String>,
    pub refinement: u32,
    #[serde(default = "first_scheme")]
    pub scheme: u32,
    pub folder: String,
    pub wall_seconds: f64,
}

impl Trial {
    /// As [`Summary::peak`].
    pub fn peak(&self) -> f64 {
        self.curvature_max.unwrap_or(self.rho_max)
    }

    pub fn of(value: f64, refinement: u32, folder: &Path, summary: &Summary) -> Self {
        Self {
            eta: value,
            fate: Some(summary.fate),
            resolved: summary.resolved,
            rho_max: summary.rho_max,
            curvature_max: summary.is_vacuum().then(|| summary.peak()),
            mass_bh: summary.mass_bh,
            mass_first_horizon: summary.mass_first_horizon,
            problem: summary.problem(),
            refinement,
            scheme: summary.scheme,
            folder: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            wall_seconds: summary.wall_seconds,
        }
    }
}

/// The values that a scan was last asked to run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ScanRecord {
    pub vary: Parameter,
    pub values: Vec<f64>,
    /// The other keys that go with each value; empty if the list sets none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub settings: Vec<Vec<Setting>>,
    /// The file that the list was read from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// As in the search around whose threshold the values lie; else 0.
    pub refinement: u32,
    /// The numerical scheme of the runs that stand for the values.
    #[serde(default = "first_scheme")]
    pub scheme: u32,
}

impl ScanRecord {
    /// The subfolder for the lists that a later one has replaced.
    const EARLIER: &str = "earlier_lists";

    pub fn settings_of(&self, index: usize) -> &[Setting] {
        self.settings.get(index).map_or(&[], Vec::as_slice)
    }

    /// The name of each value's run.
    pub fn names(&self) -> Vec<String> {
        let name = |(index, &value)| tagged_name(self.vary, value, self.refinement, self.settings_of(index));
        self.values.iter().enumerate().map(name).collect()
    }

    /// The run of each value in the scan's `folder`, begun or not.
    pub fn folders(&self, folder: &Path) -> Vec<PathBuf> {
        self.names().iter().map(|name| member_folder(folder, name, self.scheme)).collect()
    }

    /// Makes this the list of `folder`, and keeps the one that it replaces.
    pub fn enter(&self, folder: &Path) -> Result<()> {
        // A damaged record is only replaced.
        Self::load(folder).ok().flatten().map_or(Ok(()), |earlier| earlier.keep_beside(self, folder))?;
        self.save(folder)
    }

    /// Files this list among the earlier ones, unless it is the `current` one. Each has a file of its own, as the tasks
    /// of several job arrays may write at once.
    pub fn keep_beside(&self, current: &Self, folder: &Path) -> Result<()> {
        let (names, earlier) = (self.names(), folder.join(Self::EARLIER));
        if names == current.names() {
            return Ok(());
        }
        fs::create_dir_all(&earlier).at_path(&earlier)?;
        write_json(&earlier.join(format!("{:016x}.json", xxh3_64(names.join("/").as_bytes()))), self)
    }

    /// The lists that `folder` has had before.
    pub fn earlier(folder: &Path) -> Vec<Result<Self>> {
        let entries = fs::read_dir(folder.join(Self::EARLIER)).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        paths.sort();
        paths.iter().map(|path| read_json(path)).collect()
    }
}

impl Record for ScanRecord {
    const FILE: &'static str = "scan.json";
}

/// Why a run of a list could not begin.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Refusal {
    pub cause: String,
    /// Whether its value has no initial data, so that no other job would fare better.
    pub has_no_data: bool,
}

impl Refusal {
    /// `run` is the folder that the run would have had.
    fn path(run: &Path) -> PathBuf {
        run.with_file_name("refused").join(format!("{}.json", run.file_name().unwrap_or_default().display()))
    }

    pub fn load(run: &Path) -> Result<Option<Self>> {
        let path = Self::path(run);
        path.exists().then(|| read_json(&path)).transpose()
    }

    pub fn save(&self, run: &Path) -> Result<()> {
        let path = Self::path(run);
        path.parent().map_or(Ok(()), fs::create_dir_all).at_path(&path)?;
        write_json(&path, self)
    }
}

/// The families of a study, each in the subfolder of its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StudyRecord {
    pub title: String,
    pub families: Vec<NamedFamily>,
    pub comparisons: Vec<Comparison>,
    /// The key and its values, one to each family, if `search --each` has made the study.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub each: Option<Each>,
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

/// The same for a run whose list gives it other `settings` too.
pub fn tagged_name(vary: Parameter, value: f64, refinement: u32, settings: &[Setting]) -> String {
    let name = member_name(vary, value, refinement);
    if settings.is_empty() { name } else { format!("{name}_{}", Setting::tag(settings)) }
}

/// Where the run `name` of this `scheme` belongs: beside the folder of that name, if another scheme's run has it.
pub fn member_folder(folder: &Path, name: &str, scheme: u32) -> PathBuf {
    let (plain, beside) = (folder.join(name), folder.join(format!("{name}_scheme{scheme}")));
    let is_foreign = || summary_if_any(&plain).ok().flatten().is_some_and(|summary| summary.scheme != scheme);
    if beside.exists() || is_foreign() { beside } else { plain }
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
    /// Whether the run has come as far as these settings ask.
    pub(crate) fn ends_on_fate(&self, settings: &EvolutionConfig) -> bool {
        let is_enough = self.fate == Fate::BlackHole && !settings.settle_mass && !self.interrupted;
        settings.stop_on_fate && (self.is_settled() || is_enough)
    }

    pub(crate) fn is_settled(&self) -> bool {
        !self.interrupted && (self.fate.side() == Fate::Dispersed || self.mass_bh.is_some())
    }

    /// Why this run can neither move a bracket nor enter a fit.
    pub(crate) fn problem(&self) -> Option<String> {
        match self.fate {
            Fate::Failed => Some(format!("failed: {}", self.failure.as_deref().unwrap_or("no reason was recorded"))),
            _ if self.interrupted => Some("stopped early, to be resumed".to_owned()),
            Fate::Undecided => Some(format!("undecided at t = {:.4} after {} steps", self.t, self.steps)),
            _ if self.resolved => None,
            _ if self.fewest_cells < LEAST_CELLS || self.warnings.is_empty() => {
                Some(format!("under-resolved: {:.1} cells across the core", self.fewest_cells))
            }
            _ => {
                let reasons: Vec<_> = self.warnings.iter().map(|warning| warning.message.as_str()).collect();
                Some(format!("in doubt: {}", reasons.join("; ")))
            }
        }
    }
}

impl SearchRecord {
    pub fn relative_width(&self) -> Option<f64> {
        Some((self.hi? - self.lo?) / self.hi?.abs())
    }

    /// The runs that count towards the bracket.
    pub fn counted(&self) -> impl Iterator<Item = &Trial> {
        self.runs.iter().filter(|trial| (trial.scheme, trial.refinement) == (self.scheme, self.refinement))
    }

    /// What the error of the best threshold covers.
    pub fn coverage(&self) -> String {
        if self.eta_c_continuum.is_none() {
            return "the bracket, and not the grid".to_owned();
        }
        let grids = self.grids.iter().filter(|grid| grid.eta_c.is_some()).count();
        let choices = self.choices.iter().filter(|check| check.shift.is_some());
        format!(
            "the grid, from {grids} grids{}",
            String::from_iter(choices.map(|check| format!(", and {}", check.key)))
        )
    }

    /// Brings what it says of a peak's compaction up to date with the thresholds of this `config`.
    pub fn note_peak(&mut self, config: &Config) {
        let best = self.eta_c_continuum.or(self.eta_c.map(|value| Estimate::new(value, 0.0)));
        self.compaction_c = self.eta_c.and_then(|value| self.vary.entry(config, value)).map(|entry| entry.compaction);
        self.compaction_c_continuum = self.eta_c_continuum.and_then(|limit| self.vary.compaction(config, limit));
        self.kind = best.and_then(|at| self.vary.entry(config, at.value)).map(|entry| entry.kind);
        self.compaction_linear_c = best.and_then(|at| self.vary.at_entry(config, at, |entry| entry.compaction_linear));
    }

    /// What is known of the threshold, in whole lines; none without a bracket.
    pub fn verdict(&self) -> String {
        let Some((lo, hi)) = self.lo.zip(self.hi) else { return String::new() };
        let scheme = if self.scheme == SCHEME { String::new() } else { format!(" under scheme {}", self.scheme) };
        let bracket = format!("threshold between {lo:?} and {hi:?} on this grid{scheme}");
        let threshold = match self.eta_c_continuum {
            Some(limit) => {
                format!("threshold {limit} in the continuum (the error covers {})\n{bracket}\n", self.coverage())
            }
            None => format!("{bracket}; the grid's own error is not included\n"),
        };
        let compaction = match (self.compaction_c_continuum, self.compaction_c) {
            (Some(limit), _) => format!("there the compaction function peaks at {limit}, in the continuum\n"),
            (None, Some(value)) => format!("there the compaction function peaks at {value:.7}, on this grid\n"),
            (None, None) => String::new(),
        };
        let kind = self.kind.zip(self.compaction_linear_c).map(|(kind, linear)| {
            format!("the peak is of type {}, and its linear compaction is {linear}\n", "I".repeat(kind.into()))
        });
        let moved = |check: &ChoiceCheck| {
            Some(format!("{} = {} moves the threshold by {}\n", check.key, check.value, check.shift?))
        };
        let choices: String = self.choices.iter().filter_map(moved).collect();
        let deepest = self.deepest.as_ref().map(|folder| {
            format!(
                "retuned run in {folder}: no longer a member of the family, it gives the threshold no further digits\n"
            )
        });
        threshold + &compaction + &kind.unwrap_or_default() + &choices + &deepest.unwrap_or_default()
    }
}

impl Fate {
    /// As in `summary.json`.
    pub(crate) fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}

/// On a family's grid, from its `runs`: that of the deepest sound one that disperses.
pub fn constraint_violation<'a>(runs: impl IntoIterator<Item = &'a Summary>) -> Option<f64> {
    let dispersed = runs.into_iter().filter(|run| run.fate.side() == Fate::Dispersed && run.problem().is_none());
    dispersed.max_by(|a, b| a.peak().total_cmp(&b.peak()))?.constraint_violation
}
