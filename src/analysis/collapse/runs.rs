//! The runs of one family, as they were found on disk.

use std::path::{Path, PathBuf};

use crate::config::{Config, Parameter};
use crate::io::{RunFolder, Snapshot, read_json, read_snapshot, read_timeseries, snapshot_paths};
use crate::math::estimate::Estimate;
use crate::matter::{Criticality, Paper};
use crate::storage::{Fate, Row, RunErrorBars, Summary};

#[derive(Clone, Debug)]
pub struct Run {
    pub folder: PathBuf,
    /// The value of the family's parameter.
    pub value: f64,
    pub summary: Summary,
    /// Why the run enters no fit.
    pub problem: Option<String>,
}

/// A damaged or absent file is named, and costs its figures, not the report.
impl Run {
    pub fn rows(&self) -> Vec<Row> {
        read_timeseries(&self.folder).inspect_err(|error| log::warn!("{error}")).unwrap_or_default()
    }

    pub fn snapshots(&self) -> Vec<Snapshot> {
        let paths = snapshot_paths(&self.folder).inspect_err(|error| log::warn!("{error}")).unwrap_or_default();
        let read = |path| read_snapshot(path).inspect_err(|error| log::warn!("a snapshot is left out: {error}")).ok();
        paths.iter().map(PathBuf::as_path).filter_map(read).collect()
    }
}

/// Runs that differ in one parameter only, in ascending order of it.
#[derive(Clone, Debug)]
pub struct FamilyRuns {
    pub name: String,
    pub label: String,
    /// The name of the folder that it was first found in.
    pub folder_name: String,
    /// The folder whose `family.json` describes it, and which so takes further runs.
    pub home: Option<PathBuf>,
    /// The folder of its search, and the relative width of the bracket there.
    pub search: Option<(PathBuf, f64)>,
    pub vary: Parameter,
    /// As [`Parameter::family_of`] gives it.
    pub config: Config,
    pub expected: Criticality,
    /// The numerical scheme of its runs; 0 while none has ended.
    pub scheme: u32,
    pub runs: Vec<Run>,
    /// The run that its search has retuned, which is no member.
    pub retuned: Option<Run>,
    /// Whether its search has left it for a finer grid or a newer scheme.
    pub is_superseded: bool,
    /// Whether it was run only for the error of another family's grid.
    pub is_auxiliary: bool,
    /// The threshold of such a family, as the search has located it from a few runs.
    pub located: Option<Estimate>,
    /// What reading the folder and its search had to report.
    pub warnings: Vec<String>,
}

impl FamilyRuns {
    /// The sound runs with this fate.
    pub fn with_fate(&self, fate: Fate) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(move |run| run.problem.is_none() && run.summary.fate == fate)
    }

    /// The same, with a star for matter that has dispersed.
    pub fn on_side_of(&self, fate: Fate) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(move |run| run.problem.is_none() && run.summary.fate.side() == fate)
    }

    pub fn echoes(&self) -> bool {
        self.expected.scaling.echo_period.is_some()
    }

    /// The paper's families all vary η.
    pub fn paper(&self) -> Option<&Paper> {
        self.expected.paper.as_ref().filter(|_| self.vary == Parameter::ETA)
    }

    pub fn is_spherical(&self) -> bool {
        !self.config.data().symmetry().has_angles()
    }

    /// The retuned run; else the sound run that reaches the highest density, among those that disperse if any does.
    pub fn deepest(&self) -> Option<&Run> {
        let deepest = |fate| self.on_side_of(fate).max_by(|a, b| a.summary.peak().total_cmp(&b.summary.peak()));
        self.retuned.as_ref().or_else(|| deepest(Fate::Dispersed)).or_else(|| deepest(Fate::BlackHole))
    }

    /// Each warning of its runs once, with the runs that gave it.
    pub fn run_warnings(&self) -> Vec<String> {
        let mut lines: Vec<(&str, Vec<String>)> = Vec::new();
        for run in self.runs.iter().chain(&self.retuned) {
            for warning in &run.summary.warnings {
                match lines.iter_mut().find(|(message, _)| *message == warning.message) {
                    Some((_, names)) => names.push(last_component(&run.folder)),
                    None => lines.push((&warning.message, vec![last_component(&run.folder)])),
                }
            }
        }
        let line = |(message, names): (&str, Vec<String>)| match names.len() {
            count @ 2.. if count == self.runs.len() => format!("every run: {message}"),
            _ => format!("{}: {message}", names.join(", ")),
        };
        lines.into_iter().map(line).collect()
    }

    /// What `run --error-bars` has found, if this is one run.
    pub fn run_error_bars(&self) -> Vec<String> {
        let [run] = &self.runs[..] else { return Vec::new() };
        read_json::<RunErrorBars>(&RunFolder(&run.folder).summary()).map(|found| found.lines()).unwrap_or_default()
    }

    /// Whether runs of this configuration and scheme are its own. A run that has not ended shows no scheme.
    pub fn admits(&self, vary: Parameter, config: &Config, scheme: u32) -> bool {
        (self.vary, &self.config) == (vary, config) && (self.scheme == scheme || self.scheme == 0 || scheme == 0)
    }

    pub fn absorb(&mut self, other: Self) {
        self.scheme = self.scheme.max(other.scheme);
        self.located = self.located.into_iter().chain(other.located).min_by(|a, b| a.error.total_cmp(&b.error));
        self.is_superseded &= other.is_superseded;
        self.home = self.home.take().or(other.home);
        self.search = self.search.take().into_iter().chain(other.search).min_by(|a, b| a.1.total_cmp(&b.1));
        self.runs.extend(other.runs);
        self.retuned = self.retuned.take().or(other.retuned);
        self.warnings.extend(other.warnings);
    }

    /// Whether `other` has the same matter, and so the same critical solution.
    pub fn shares_matter_with(&self, other: &Self) -> bool {
        self.config.physics.shares_model_with(&other.config.physics)
    }

    /// Whether `other` has the same grid and matter, and these data without deformation or rotation.
    pub fn has_spherical_counterpart(&self, other: &Self) -> bool {
        let mut spherical = Config { physics: self.config.physics.made_spherical(), ..self.config.clone() };
        spherical.grid.n_theta = other.config.grid.n_theta;
        !self.is_spherical()
            && other.is_spherical()
            && (self.vary, self.scheme) == (other.vary, other.scheme)
            && spherical == other.config
    }
}

pub fn last_component(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
