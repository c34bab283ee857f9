//! Finds the runs in the folders given, and sorts them into families.

use std::path::{Path, PathBuf};

use crate::config::{Config, Parameter};
use crate::diagnostics::Fate;
use crate::error::{AtPath, Error, Result};
use crate::io::campaign::{
    Comparison, FamilyRecord, Record, SearchRecord, StudyRecord, is_run_folder, member_folders, summary_if_any,
};
use crate::io::{Summary, read_config};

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
    pub vary: Parameter,
    /// As [`Parameter::family_of`] gives it.
    pub config: Config,
    pub runs: Vec<Run>,
    /// What reading the folder and its search had to report.
    pub warnings: Vec<String>,
}

impl Family {
    /// The sound runs with this fate.
    pub fn with_fate(&self, fate: Fate) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(move |run| run.problem.is_none() && run.summary.fate == fate)
    }

    /// The sound run that reaches the highest density, among those that disperse if any does.
    pub fn deepest(&self) -> Option<&Run> {
        let deepest = |fate| self.with_fate(fate).max_by(|a, b| a.summary.rho_max.total_cmp(&b.summary.rho_max));
        deepest(Fate::Dispersed).or_else(|| deepest(Fate::BlackHole))
    }

    /// Whether `other` has the same grid and fluid, and these data without deformation or rotation.
    pub fn has_spherical_counterpart(&self, other: &Self) -> bool {
        let shape = [Parameter::Epsilon, Parameter::Epsilon4, Parameter::Omega];
        let mut spherical = shape.iter().fold(self.config.clone(), |config, parameter| parameter.set(&config, 0.0));
        spherical.grid.n_theta = other.config.grid.n_theta;
        !self.config.initial_data.is_spherical() && self.vary == other.vary && spherical == other.config
    }

    /// Whether `other` is this family with twice the radial cells, and the same or twice the angular ones.
    pub fn is_refined_by(&self, other: &Self) -> bool {
        let (coarse, fine) = (&self.config, &other.config);
        let log_stretch = coarse.grid.stretch.ln();
        (self.vary, &coarse.initial_data, &coarse.fluid) == (other.vary, &fine.initial_data, &fine.fluid)
            && (&coarse.evolution, coarse.grid.r_out, coarse.grid.zoom)
                == (&fine.evolution, fine.grid.r_out, fine.grid.zoom)
            && fine.grid.n_r == 2 * coarse.grid.n_r
            && (2.0 * fine.grid.stretch.ln() - log_stretch).abs() <= 1e-3 * log_stretch
            && [1, 2].map(|factor| factor * coarse.n_theta()).contains(&fine.n_theta())
    }
}

/// Everything to be analysed together.
#[derive(Debug, Default)]
pub struct Input {
    pub title: String,
    pub families: Vec<Family>,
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
        for family in &mut input.families {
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
        }
        self.comparisons.extend(study.comparisons);
        Ok(study.title)
    }

    fn merge(&mut self, family: Family) {
        match self.families.iter_mut().find(|known| (known.vary, &known.config) == (family.vary, &family.config)) {
            Some(known) => {
                known.runs.extend(family.runs);
                known.warnings.extend(family.warnings);
            }
            None => self.push(family),
        }
    }

    fn push(&mut self, mut family: Family) {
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

/// Runs on different grids have different thresholds, so one folder may hold several families.
fn read_families(folder: &Path, name: &str, label: &str) -> Result<Vec<Family>> {
    let vary = FamilyRecord::load(folder)?.map(|record| record.vary).unwrap_or_default();
    let search = SearchRecord::load(folder)?.unwrap_or_default();
    let mut warnings: Vec<_> = search.warnings.iter().chain(&search.obstacle).cloned().collect();
    let mut members = if is_run_folder(folder) { vec![folder.to_owned()] } else { member_folders(folder)? };
    // The grid on which the search ended comes first.
    let latest = search.runs.iter().rfind(|trial| trial.fate.is_some()).map(|trial| folder.join(&trial.folder));
    members.sort_by_key(|member| Some(member) != latest.as_ref());

    let mut families: Vec<Family> = Vec::new();
    for member in members {
        let config = match read_config(&member) {
            Ok(config) => config,
            Err(error) if member != folder => {
                warnings.push(format!("a run is left out: {error}"));
                continue;
            }
            Err(error) => return Err(error),
        };
        let (summary, problem) = match summary_if_any(&member) {
            Ok(Some(summary)) => (summary.clone(), summary.problem()),
            Ok(None) => (Summary::default(), Some("not finished".to_owned())),
            Err(error) => (Summary::default(), Some(error.to_string())),
        };
        let run = Run { folder: member, value: vary.of(&config), summary, problem };
        let config = vary.family_of(&config);
        match families.iter_mut().find(|family| family.config == config) {
            Some(family) => family.runs.push(run),
            None => {
                let (name, label) = (name.to_owned(), label.to_owned());
                families.push(Family { name, label, vary, config, runs: vec![run], warnings: Vec::new() });
            }
        }
    }
    if let Some(first) = families.first_mut() {
        first.warnings = warnings;
    }
    Ok(families)
}
