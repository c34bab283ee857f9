//! Finds the runs in the folders given, and sorts them into families.

use std::path::{Path, PathBuf};

use crate::config::{Config, Parameter};
use crate::diagnostics::Fate;
use crate::error::{AtPath, Error, Result};
use crate::io::campaign::{
    Comparison, FamilyRecord, OTHER_GRIDS, Record, ScanRecord, SearchRecord, StudyRecord, is_run_folder,
    member_folders, summary_if_any,
};
use crate::io::{Estimate, RunErrorBars, RunFolder, Summary, half_written_runs, read_config, read_json};
use crate::matter;

#[derive(Clone, Debug)]
pub struct Run {
    pub folder: PathBuf,
    /// The value of the family's parameter.
    pub value: f64,
    pub summary: Summary,
    /// Why the run enters no fit.
    pub problem: Option<String>,
}

/// Runs that differ in one parameter only, in ascending order of it.
#[derive(Clone, Debug)]
pub struct Family {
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
    /// The numerical scheme of its runs; 0 while none has ended.
    pub scheme: u32,
    pub runs: Vec<Run>,
    /// The run that its search has retuned, which is no member.
    pub retuned: Option<Run>,
    /// Whether it was run only for the error of another family's grid.
    pub is_auxiliary: bool,
    /// The threshold of such a family, as the search has located it from a few runs.
    pub located: Option<Estimate>,
    /// What reading the folder and its search had to report.
    pub warnings: Vec<String>,
}

impl Family {
    /// The sound runs with this fate.
    pub fn with_fate(&self, fate: Fate) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(move |run| run.problem.is_none() && run.summary.fate == fate)
    }

    pub fn rough_gamma(&self) -> f64 {
        matter::model(&self.config).criticality().gamma
    }

    pub fn echoes(&self) -> bool {
        matter::model(&self.config).criticality().echo_period.is_some()
    }

    /// The retuned run; else the sound run that reaches the highest density, among those that disperse if any does.
    pub fn deepest(&self) -> Option<&Run> {
        let deepest = |fate| self.with_fate(fate).max_by(|a, b| a.summary.rho_max.total_cmp(&b.summary.rho_max));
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
    fn admits(&self, vary: Parameter, config: &Config, scheme: u32) -> bool {
        (self.vary, &self.config) == (vary, config) && (self.scheme == scheme || self.scheme == 0 || scheme == 0)
    }

    fn absorb(&mut self, other: Self) {
        self.scheme = self.scheme.max(other.scheme);
        self.located = self.located.into_iter().chain(other.located).min_by(|a, b| a.error.total_cmp(&b.error));
        self.home = self.home.take().or(other.home);
        self.search = self.search.take().into_iter().chain(other.search).min_by(|a, b| a.1.total_cmp(&b.1));
        self.runs.extend(other.runs);
        self.retuned = self.retuned.take().or(other.retuned);
        self.warnings.extend(other.warnings);
    }

    /// Whether `other` has the same grid and fluid, and these data without deformation or rotation.
    pub fn has_spherical_counterpart(&self, other: &Self) -> bool {
        let shape = [Parameter::Epsilon, Parameter::Epsilon4, Parameter::Omega];
        let mut spherical = shape.iter().fold(self.config.clone(), |config, parameter| parameter.set(&config, 0.0));
        spherical.initial_data.aspect = 1.0;
        spherical.grid.n_theta = other.config.grid.n_theta;
        !self.config.initial_data.is_spherical()
            && (self.vary, self.scheme) == (other.vary, other.scheme)
            && spherical == other.config
    }
}

/// Everything to be analysed together.
#[derive(Debug, Default)]
pub struct Input {
    pub title: String,
    pub families: Vec<Family>,
    /// The same families on the grids that give their errors.
    pub other_grids: Vec<Family>,
    pub comparisons: Vec<Comparison>,
    /// Families of a study that have no run yet.
    pub missing: Vec<String>,
}

impl Input {
    pub fn load(folders: &[PathBuf]) -> Result<Self> {
        let mut input = Self::default();
        let mut titles = Vec::new();
        for folder in folders {
            if !folder.is_dir() {
                return Err(Error::BadInput(format!("{} is not a folder", folder.display())));
            }
            let name = last_component(&folder.canonicalize().at_path(folder)?);
            match StudyRecord::load(folder)? {
                Some(study) => titles.push(input.add_study(folder, study)?),
                None => {
                    let families = read_families(folder, &name, &name)?;
                    if families.is_empty() {
                        return Err(Error::BadInput(format!(
                            "{} holds no run, scan, search or study",
                            folder.display()
                        )));
                    }
                    families.into_iter().for_each(|family| input.merge(family));
                    input.add_other_grids(folder)?;
                    titles.push(name);
                }
            }
        }
        input.title =
            if titles.len() > 3 { format!("{} and {} more", titles[0], titles.len() - 1) } else { titles.join(", ") };
        if input.comparisons.is_empty() && input.families.len() > 1 {
            let families = input.families.iter().map(|family| family.name.clone()).collect();
            input.comparisons.push(Comparison { title: "All families".to_owned(), families });
        }
        for family in input.families.iter_mut().chain(&mut input.other_grids) {
            family.runs.sort_by(|a, b| a.value.total_cmp(&b.value).then(a.problem.cmp(&b.problem)));
            family.runs.dedup_by_key(|run| run.value);
        }
        Ok(input)
    }

    /// Returns the study's title.
    fn add_study(&mut self, folder: &Path, study: StudyRecord) -> Result<String> {
        for named in &study.families {
            let subfolder = folder.join(&named.name);
            let found =
                if subfolder.is_dir() { read_families(&subfolder, &named.name, &named.label)? } else { Vec::new() };
            if found.is_empty() {
                self.missing.push(named.label.clone());
            }
            found.into_iter().for_each(|family| self.push(family));
            self.add_other_grids(&subfolder)?;
        }
        self.comparisons.extend(study.comparisons);
        Ok(study.title)
    }

    fn add_other_grids(&mut self, folder: &Path) -> Result<()> {
        let Ok(entries) = std::fs::read_dir(folder.join(OTHER_GRIDS)) else { return Ok(()) };
        let mut subfolders: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
        subfolders.sort();
        let grids = SearchRecord::load(folder).ok().flatten().unwrap_or_default().grids;
        for subfolder in subfolders {
            let name = format!("{OTHER_GRIDS}/{}", last_component(&subfolder));
            let mut located = grids.iter().find(|grid| grid.folder.as_ref() == Some(&name)).and_then(|grid| grid.eta_c);
            for family in read_families(&subfolder, &name, &name)? {
                // The first is the one that the search has ended on.
                let family = Family { is_auxiliary: true, located: located.take(), ..family };
                match self.other_grids.iter_mut().find(|known| known.admits(family.vary, &family.config, family.scheme))
                {
                    Some(known) => known.absorb(family),
                    None => self.other_grids.push(family),
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, family: Family) {
        match self.families.iter_mut().find(|known| known.admits(family.vary, &family.config, family.scheme)) {
            Some(known) => known.absorb(family),
            None => self.push(family),
        }
    }

    fn push(&mut self, mut family: Family) {
        let is_twin = |known: &&mut Family| known.config == family.config && known.scheme != family.scheme;
        if let Some(twin) = self.families.iter_mut().find(is_twin) {
            let (own, other) = (twin.scheme, family.scheme);
            let warning =
                format!("runs of numerical schemes {own} and {other} have different thresholds, and are fitted apart");
            log::warn!("{}: {warning}", twin.name);
            twin.warnings.push(warning);
            family.label = format!("{}, scheme {other}", family.label);
        }
        let (name, label) = (family.name.clone(), family.label.clone());
        for copy in 2.. {
            if self.families.iter().all(|known| known.name != family.name) {
                break;
            }
            (family.name, family.label) = (format!("{name} ({copy})"), format!("{label} ({copy})"));
        }
        self.families.push(family);
    }
}

pub fn last_component(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A damaged record is named in `damage`, and costs only what it says.
fn readable<T>(record: Result<Option<T>>, damage: &mut Vec<String>) -> Result<Option<T>> {
    if let Err(error @ Error::Io { .. }) = &record {
        damage.push(format!("stepped over {error}"));
        return Ok(None);
    }
    record
}

/// Runs on different grids or of different schemes have different thresholds, so one folder may hold several families.
fn read_families(folder: &Path, name: &str, label: &str) -> Result<Vec<Family>> {
    let mut damage: Vec<_> =
        half_written_runs(folder)?.iter().map(|line| format!("a run is left out: {line}")).collect();
    let record = readable(FamilyRecord::load(folder), &mut damage)?;
    let search = readable(SearchRecord::load(folder), &mut damage)?.unwrap_or_default();
    let scan = ScanRecord::load(folder).ok().flatten();
    let vary = record.as_ref().map(|record| record.vary).or(scan.as_ref().map(|scan| scan.vary)).unwrap_or(search.vary);
    let mut members = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    // The grid and scheme on which the search or scan ended come first.
    let searched = search.runs.iter().rfind(|trial| trial.fate.is_some()).map(|trial| folder.join(&trial.folder));
    let latest = searched.or_else(|| scan?.folders(folder).into_iter().find(|run| is_run_folder(run)));
    members.sort_by_key(|member| Some(member) != latest.as_ref());

    let mut families: Vec<Family> = Vec::new();
    for member in members {
        let config = match read_config(&member) {
            Ok(config) => config,
            Err(error) if member != folder => {
                damage.push(format!("a run is left out: {error}"));
                continue;
            }
            Err(error) => return Err(error),
        };
        let (summary, problem) = match summary_if_any(&member) {
            Ok(Some(summary)) => (summary.clone(), summary.problem()),
            Ok(None) => (Summary::default(), Some("not finished".to_owned())),
            Err(error) => {
                damage.push(format!("a run is left out: {error}"));
                (Summary::default(), Some(error.to_string()))
            }
        };
        let is_home = record.as_ref().is_some_and(|record| vary.family_difference(&record.config, &config).is_none());
        let family = Family {
            home: is_home.then(|| folder.to_owned()),
            search: None,
            name: name.to_owned(),
            label: label.to_owned(),
            folder_name: name.to_owned(),
            vary,
            config: vary.family_of(&config),
            scheme: summary.scheme,
            runs: vec![Run { folder: member, value: vary.of(&config), summary, problem }],
            retuned: None,
            is_auxiliary: false,
            located: None,
            warnings: Vec::new(),
        };
        match families.iter_mut().find(|known| known.admits(vary, &family.config, family.scheme)) {
            Some(known) => known.absorb(family),
            None => families.push(family),
        }
    }
    damage.iter().for_each(|line| log::warn!("{line}"));
    if let Some(first) = families.first_mut() {
        first.search = search.relative_width().map(|width| (folder.to_owned(), width));
        first.retuned = search.deepest.and_then(|name| {
            let folder = folder.join(name);
            let summary =
                summary_if_any(&folder).ok()?.filter(|run| run.problem().is_none() && run.scheme == first.scheme)?;
            Some(Run { value: vary.of(&read_config(&folder).ok()?), folder, summary, problem: None })
        });
        first.warnings = search.warnings.into_iter().chain(search.obstacle).chain(damage).collect();
    }
    Ok(families)
}
