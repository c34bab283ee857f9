//! A folder of runs that differ in one parameter.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::config::{Config, Parameter, Setting};
use crate::error::{AtPath, Error, Result};
use crate::io::RunFolder;
use crate::io::campaign::{
    FamilyRecord, Record, StudyRecord, is_run_folder, member_folder, summary_if_any, tagged_name,
};
use crate::math::range::extremes;
use crate::parallel::Comm;
use crate::simulation::{self, PartOf, RunOptions};
use crate::storage::{Fate, SCHEME, Summary};

/// Whether a campaign came to its end, or was stopped by a signal or its deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Completion {
    Finished,
    Interrupted,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub folder: PathBuf,
    pub vary: Parameter,
    pub config: Config,
    pub deadline: Option<Instant>,
    /// What tells it from the other families in its folder, which a list with several keys has made. `config` has them.
    pub settings: Vec<Setting>,
}

/// What is wanted of a run besides its fate and its time series, as far as its configuration asks for it.
#[derive(Clone, Copy, Debug)]
pub struct Demands {
    /// A hole's, once it has settled.
    pub mass: bool,
    pub snapshots: bool,
}

impl Demands {
    pub const ALL: Self = Self { mass: true, snapshots: true };
}

/// One run of a family.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub value: f64,
    pub refinement: u32,
    /// How often the limits on time and steps are doubled while the run is undecided.
    pub extensions: u32,
    pub needs: Demands,
    /// Its number in a search, and the seconds that the search is expected to take from its start.
    pub in_search: Option<(usize, Option<f64>)>,
}

impl Family {
    /// `config` must be fitted.
    pub fn new(folder: PathBuf, vary: Parameter, mut config: Config, deadline: Option<Instant>) -> Self {
        // A member that happens to be spherical must have the grid of the others.
        config.grid.n_theta = vary.family_of(&config).grid.n_theta;
        config.evolution.order = Some(config.order().number());
        Self { folder, vary, config, deadline, settings: Vec::new() }
    }

    /// Where in `folder` the family with these `settings` has its record.
    pub fn record_folder(folder: &Path, settings: &[Setting]) -> PathBuf {
        if settings.is_empty() { folder.to_owned() } else { folder.join("families").join(Setting::tag(settings)) }
    }

    /// `config` with one grid for all `values`: that of the runs in `folder`, where the user has named none.
    pub fn fit(config: &Config, vary: Parameter, values: &[f64], folder: Option<&Path>) -> Result<Config> {
        let stored = folder.map(FamilyRecord::load).transpose()?.flatten();
        let config = stored.map_or_else(|| config.clone(), |stored| config.inheriting(&stored.config));
        let ends = extremes(values.iter().copied()).unwrap_or([vary.of(&config); 2]);
        simulation::fit_grid(&config, Some((vary, ends)))
    }

    /// Marks the folder as this family's, unless it is another's. For one rank.
    pub(super) fn register(&self) -> Result<()> {
        let refuse = |what: String| {
            Err(Error::BadInput(format!("{} holds {what}; choose another folder", self.folder.display())))
        };
        if is_run_folder(&self.folder) || self.folder.join(StudyRecord::FILE).exists() {
            return refuse("a single run or a study".to_owned());
        }
        let home = Self::record_folder(&self.folder, &self.settings);
        let Some(stored) = FamilyRecord::load(&home)? else {
            std::fs::create_dir_all(&home).at_path(&home)?;
            return FamilyRecord { vary: self.vary, config: self.config.clone(), scheme: SCHEME }.save(&home);
        };
        if stored.vary != self.vary {
            return refuse(format!("runs that vary {}", stored.vary));
        }
        match self.vary.family_difference(&stored.config, &self.config) {
            Some(key) => refuse(format!("runs with another {key}")),
            None => Ok(()),
        }
    }

    pub(super) fn member_name(&self, value: f64, refinement: u32) -> String {
        tagged_name(self.vary, value, refinement, &self.settings)
    }

    /// Looks at the disk, so it is for one rank.
    pub(super) fn member_folder(&self, value: f64, refinement: u32) -> PathBuf {
        member_folder(&self.folder, &self.member_name(value, refinement), SCHEME)
    }

    /// Each refinement resolves the centre better: the zoom keeps twice the cells across the core, and a fixed grid's
    /// innermost cell shrinks fourfold.
    pub(super) fn grid_config(&self, refinement: u32) -> Config {
        let mut config = self.config.clone();
        for _ in 0..refinement {
            if config.grid.zoom {
                config.grid.zoom_cells = Some(2.0 * config.zoom_cells());
            } else {
                let added = libm::log(4.0) / libm::log(config.grid.stretch);
                config.grid.n_r += (added.ceil() as usize).min(config.grid.n_r);
            }
        }
        config
    }

    pub(super) fn member_config(&self, value: f64, refinement: u32) -> Result<Config> {
        self.grid_config(refinement).with(&format!("initial_data.{}", self.vary), value.into())
    }

    /// Runs what is left of a member. Collective. A failed or interrupted run is `Ok`, and its summary says so.
    pub(super) fn run(&self, member: Member, comm: &Comm) -> Result<(PathBuf, Summary)> {
        let attempt = || {
            let out = comm.on_root(|| self.member_folder(member.value, member.refinement));
            self.run_in(&out, member, comm).map(|summary| (out, summary))
        };
        match attempt()? {
            // A run that was killed shows its scheme only once it has been resumed.
            (_, summary) if summary.scheme != SCHEME && !summary.interrupted => attempt(),
            ended => Ok(ended),
        }
    }

    fn run_in(&self, out: &Path, member: Member, comm: &Comm) -> Result<Summary> {
        let mut config = self.member_config(member.value, member.refinement)?;
        config.evolution.settle_mass &= member.needs.mass;
        if !member.needs.snapshots {
            (config.output.snapshot_dt, config.output.snapshot_efolds) = (0.0, 0.0);
        }
        let stored = || comm.on_root(|| summary_if_any(out).ok().flatten());
        let campaign = Some(match member.in_search {
            Some((number, seconds_left)) => PartOf { label: format!("run {number}"), seconds_left },
            None => PartOf { label: self.member_name(member.value, member.refinement), seconds_left: None },
        });
        let options =
            RunOptions { out: out.to_owned(), resume: true, overwrite: false, deadline: self.deadline, campaign };
        let mut summary = stored();
        for extension in 0..=member.extensions {
            let is_last = extension == member.extensions;
            let is_past = |summary: &Summary| is_over(summary, &config) && !(summary.interrupted && is_last);
            if !summary.as_ref().is_some_and(is_past) {
                let ended = match simulation::run(&config, comm, &options) {
                    Err(Error::Numerical(cause)) => stored().ok_or(Error::Numerical(cause))?,
                    other => other?,
                };
                if ended.interrupted {
                    return Ok(ended);
                }
                summary = Some(ended);
            }
            if summary.as_ref().is_some_and(|summary| summary.fate != Fate::Undecided && !summary.interrupted) {
                break;
            }
            config.evolution.t_end *= 2.0;
            config.evolution.max_steps = config.evolution.max_steps.saturating_mul(2);
        }
        Ok(summary.expect("the first pass finds a summary or makes one"))
    }
}

/// Whether a run with these limits would go no further than this one has.
fn is_over(summary: &Summary, config: &Config) -> bool {
    let limits = &config.evolution;
    summary.t >= limits.t_end
        || summary.steps >= limits.max_steps
        || summary.fate == Fate::Failed
        || summary.ends_on_fate(limits)
}

/// Deletes the checkpoints of a run whose fate is settled, and its snapshots unless they are to be kept.
pub(super) fn tidy(run: &Path, keep_snapshots: bool) -> Result<()> {
    let Some(summary) = summary_if_any(run)?.filter(|summary| !summary.interrupted) else { return Ok(()) };
    let folder = RunFolder(run);
    let spent = [(folder.checkpoint_dir(), summary.is_settled()), (folder.snapshot_dir(), !keep_snapshots)];
    let mut spent = spent.iter().filter(|(path, is_spent)| *is_spent && path.exists());
    spent.try_for_each(|(path, _)| std::fs::remove_dir_all(path).at_path(path))
}

/// One line on how a run ended, with all its warnings.
pub(super) fn describe(summary: &Summary) -> String {
    let outcome = match (summary.problem(), summary.mass_bh) {
        (Some(problem), _) => problem,
        (None, _) if summary.fate == Fate::Dispersed => {
            let (key, peak) = summary.named_peak();
            format!("dispersed, {key} = {peak:.4e}")
        }
        (None, _) if summary.fate == Fate::Bound => format!("bound{}", simulation::describe_star(summary)),
        (None, Some(mass)) => format!("black hole, mass = {mass:.4e}"),
        (None, None) => {
            format!("black hole, first mass = {:.4e}, not settled", summary.mass_first_horizon.unwrap_or_default())
        }
    };
    let untold = summary.warnings.iter().filter(|warning| !outcome.contains(&warning.message));
    let warnings: String = untold.map(|warning| format!("; warning: {warning}")).collect();
    format!("{outcome} ({:.1} s){warnings}", summary.wall_seconds)
}

/// A line with a warning shows on a quiet console too.
pub(super) fn urgency(summary: &Summary) -> log::Level {
    if summary.warnings.is_empty() { log::Level::Info } else { log::Level::Warn }
}
