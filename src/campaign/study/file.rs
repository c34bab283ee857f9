//! The study file, and the families that it expands to.

use std::path::Path;
use std::time::Instant;

use serde::Deserialize;
use toml::{Table, Value};

use crate::campaign::family::{Demands, Family};
use crate::campaign::layout::{Side, Spacing};
use crate::campaign::other_grids::ErrorBars;
use crate::campaign::search::Search;
use crate::config::{Config, Parameter};
use crate::error::{Error, Result};
use crate::input::{Account, TomlFile, did_you_mean};
use crate::io::campaign::{Comparison, NamedFamily, StudyRecord};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StudyFile {
    title: Option<String>,
    /// Keys of a run's configuration, for every family.
    #[serde(default)]
    config: Table,
    /// Read one by one, so that a message can name the family.
    family: Vec<Table>,
    #[serde(default)]
    comparison: Vec<Comparison>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FamilyEntry {
    name: String,
    label: Option<String>,
    #[serde(default)]
    config: Table,
    #[serde(default)]
    vary: Parameter,
    search: Option<SearchEntry>,
    subcritical: Option<Spacing>,
    supercritical: Option<Spacing>,
    #[serde(default)]
    values: Vec<f64>,
    #[serde(default)]
    snapshots: bool,
    ladder: Option<LadderEntry>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct SearchEntry {
    lo: f64,
    hi: f64,
    tol: f64,
    accuracy: Option<f64>,
    efolds: Option<f64>,
    /// By default, unless a ladder gives them.
    error_bars: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct LadderEntry {
    rungs: u32,
    /// Whether the angular cells double too.
    #[serde(default)]
    theta: bool,
}

const MOST_RUNGS: u32 = 8;
/// E-folds between the snapshots of a family that asks for them: a few to each period of the ℓ = 2 mode.
const SNAPSHOT_EFOLDS: f64 = 0.4;

/// What is to be run of one family on one grid.
#[derive(Clone, Debug)]
pub struct Project {
    pub name: String,
    pub label: String,
    pub family: Family,
    pub search: Option<Search>,
    pub spacings: Vec<(Side, Spacing)>,
    pub values: Vec<f64>,
    /// Whether the runs at the ends of the bracket, and those of `values`, keep snapshots.
    pub snapshots: bool,
}

#[derive(Clone, Debug)]
pub struct Study {
    pub(super) record: StudyRecord,
    pub(super) projects: Vec<Project>,
    /// How its tables were read.
    pub account: Account,
}

impl Study {
    /// Checks the study in `source`, to be run in `out` if at all.
    pub fn new(source: &TomlFile, out: Option<&Path>, deadline: Option<Instant>) -> Result<Self> {
        let path = source.path.as_path();
        let blame = |cause: String| Error::BadInput(format!("{}: {}", path.display(), cause.trim().replace('\n', " ")));
        let file: StudyFile = source.parse()?.try_into().map_err(|error| blame(error.to_string()))?;
        let (mut projects, mut account) = (Vec::new(), Account::default());
        for (index, table) in file.family.into_iter().enumerate() {
            let name = table.get("name").map_or((index + 1).to_string(), Value::to_string);
            let expand = || {
                let entry: FamilyEntry = table.try_into().map_err(|error| Error::BadInput(error.to_string()))?;
                let (config, own) = Config::from_table(merged(file.config.clone(), entry.config.clone()), path)?;
                account.absorb(own);
                entry.expand(config, out, deadline)
            };
            let own_prefix = format!("{}: ", path.display());
            let in_family =
                |error: Error| blame(format!("family {name}: {}", error.to_string().trim_start_matches(&own_prefix)));
            projects.extend(expand().map_err(in_family)?);
        }

        let names: Vec<_> = projects.iter().map(|project| project.name.as_str()).collect();
        let is_repeat = |at: &usize| names[..*at].iter().any(|earlier| earlier.eq_ignore_ascii_case(names[*at]));
        if let Some(at) = (0..names.len()).find(is_repeat) {
            return Err(blame(format!("two families are called \"{}\"", names[at])));
        }
        if names.is_empty() {
            return Err(blame("there is no [[family]]".to_owned()));
        }
        let mut compared = file.comparison.iter().flat_map(|comparison| &comparison.families);
        if let Some(unknown) = compared.find(|name| !names.contains(&name.as_str())) {
            return Err(blame(format!(
                "a comparison names the unknown family \"{unknown}\"{}",
                did_you_mean(unknown, &names)
            )));
        }
        let record = StudyRecord {
            title: file.title.unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned()),
            families: projects.iter().map(|p| NamedFamily { name: p.name.clone(), label: p.label.clone() }).collect(),
            comparisons: file.comparison,
            each: None,
        };
        Ok(Self { record, projects, account })
    }

    /// Each family's name, with the configuration of one of its runs.
    pub fn samples(&self) -> Result<Vec<(&str, Config)>> {
        let value = |project: &Project| project.search.map_or_else(|| project.values[0], |search| search.lo);
        self.projects.iter().map(|p| Ok((p.name.as_str(), p.family.member_config(value(p), 0)?))).collect()
    }

    /// Keeps only the families named for running; the report still covers all.
    pub fn restrict_to(&mut self, chosen: &[String]) -> Result<()> {
        let names: Vec<_> = self.projects.iter().map(|project| project.name.as_str()).collect();
        if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(Error::BadInput(format!("--only {unknown}: no such family{}", did_you_mean(unknown, &names))));
        }
        self.projects.retain(|project| chosen.is_empty() || chosen.contains(&project.name));
        Ok(())
    }
}

pub fn is_study(file: &TomlFile) -> bool {
    file.parse().is_ok_and(|table| table.contains_key("family"))
}

fn merged(mut base: Table, overlay: Table) -> Table {
    for (key, value) in overlay {
        let value = match (base.remove(&key), value) {
            (Some(Value::Table(under)), Value::Table(over)) => Value::Table(merged(under, over)),
            (_, value) => value,
        };
        base.insert(key, value);
    }
    base
}

impl FamilyEntry {
    fn validate(&self) -> Result<()> {
        // Some editors write an accent as a letter of its own.
        let is_accent = |letter: char| ('\u{300}'..='\u{36f}').contains(&letter);
        let is_plain = |letter: char| letter.is_alphanumeric() || is_accent(letter) || "-_.=+ ".contains(letter);
        let is_taken = self.name == "figures" || self.name.starts_with('.') || self.name.ends_with(".json");
        let fault =
            if self.name.is_empty() || is_taken || self.name == "report.html" || !self.name.chars().all(is_plain) {
                "name is that of a new folder: use letters, digits and - _ . = +; a label may hold anything"
            } else if self.search.is_none() && (self.subcritical.is_some() || self.supercritical.is_some()) {
                "subcritical and supercritical need a search"
            } else if self.search.is_none() && self.values.is_empty() {
                "there is nothing to run: give a search or values"
            } else if self.search.is_some_and(|search| search.accuracy.is_some() && search.error_bars == Some(false)) {
                "search.accuracy needs the error bars"
            } else if self.ladder.is_some_and(|ladder| !(1..=MOST_RUNGS).contains(&ladder.rungs)) {
                "ladder.rungs must be from 1 to 8"
            } else {
                return [self.subcritical, self.supercritical].iter().flatten().try_for_each(Spacing::validate);
            };
        Err(Error::BadInput(fault.to_owned()))
    }

    /// One project for each rung. The first keeps the name, so that adding a ladder reuses its runs.
    fn expand(&self, config: Config, out: Option<&Path>, deadline: Option<Instant>) -> Result<Vec<Project>> {
        self.validate()?;
        let span: Vec<_> =
            self.search.iter().flat_map(|search| [search.lo, search.hi]).chain(self.values.clone()).collect();
        let mut config = Family::fit(&config, self.vary, &span, out.map(|out| out.join(&self.name)).as_deref())?;
        config.output.snapshot_dt = 0.0;
        config.output.snapshot_efolds = if self.snapshots { SNAPSHOT_EFOLDS } else { 0.0 };
        let LadderEntry { rungs, theta } = self.ladder.unwrap_or(LadderEntry { rungs: 1, theta: false });
        let label = self.label.as_ref().unwrap_or(&self.name);
        let sides = [(Side::Subcritical, self.subcritical), (Side::Supercritical, self.supercritical)];
        let mut projects = Vec::new();
        for rung in 0..rungs {
            let (name, label) = match 1 << rung {
                1 => (self.name.clone(), label.clone()),
                factor => (format!("{}-x{factor}", self.name), format!("{label}, {factor} times finer")),
            };
            let family = Family::new(out.unwrap_or(Path::new("")).join(&name), self.vary, config, deadline);
            config = family.config.refined(2.0, theta);
            // Left to follow the stretch where it did, which rounds as in the folders of earlier releases.
            config.grid.zoom_cells = family.config.grid.zoom_cells.and(config.grid.zoom_cells);
            // A finer grid would break a ladder, and comparisons between families.
            let search = self.search.map(|SearchEntry { lo, hi, tol, accuracy, efolds, error_bars }| Search {
                lo,
                hi,
                tol,
                widen: true,
                refinements: 0,
                groups: None,
                efolds,
                error_bars: match rung {
                    0 => ErrorBars::new(error_bars.unwrap_or(rungs == 1), accuracy),
                    _ => ErrorBars::Off,
                },
                needs: Demands {
                    mass: error_bars != Some(false) || self.supercritical.is_some() || !self.values.is_empty(),
                    snapshots: true,
                },
                keeps_earlier: false,
            });
            search.iter().try_for_each(|search| search.validate(&family))?;
            self.values.iter().try_for_each(|&value| family.member_config(value, 0).map(drop))?;
            let spacings = sides.iter().filter_map(|&(side, spacing)| Some((side, spacing?))).collect();
            projects.push(Project {
                name,
                label,
                family,
                search,
                spacings,
                values: self.values.clone(),
                snapshots: self.snapshots,
            });
        }
        Ok(projects)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_studies_are_valid() {
        for name in ["paper", "paper-quick", "continuum", "exponents", "fluids", "growing-mode", "rotation"] {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("configs/{name}.toml"));
            let study = Study::new(&TomlFile::read(&path).unwrap(), None, None).unwrap();
            assert!(study.projects.len() > 1, "{name}");
        }
    }
}
