//! The search for a threshold: runs what the strategy asks for, and keeps the history on disk.

mod predictor;
mod strategy;

use super::family::{Family, Member, Progress, describe};
use super::groups::Groups;
use crate::config::Parameter;
use crate::diagnostics::Fate;
use crate::error::{Error, Result};
use crate::io::FolderLock;
use crate::io::campaign::{Record, SearchRecord, Trial, member_name};
use crate::parallel::Comm;
use strategy::{Bracket, Goal, Outcome, Step};

/// An undecided run gets up to four times its limits.
const EXTENSIONS: u32 = 2;
/// On a finer grid the threshold moves, so the old bracket is first widened by this fraction of it.
const REFINEMENT_SHIFT: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub lo: f64,
    pub hi: f64,
    pub tol: f64,
    /// Whether to look beyond `lo` and `hi` if they do not bracket the threshold.
    pub widen: bool,
    /// How often to move to a finer grid when runs in the bracket fail or are under-resolved.
    pub refinements: u32,
    pub groups: usize,
}

impl Search {
    pub(super) fn validate(&self, family: &Family) -> Result<()> {
        let Self { lo, hi, tol, .. } = *self;
        if !(lo.is_finite() && hi.is_finite() && lo < hi) {
            return Err(Error::BadInput(format!("lo = {lo:?}, hi = {hi:?}: need finite numbers with lo < hi")));
        }
        if !(f64::EPSILON..1.0).contains(&tol) {
            return Err(Error::BadInput(format!("tol = {tol:?}: must be at least 2.3e-16, and below 1")));
        }
        [lo, hi].into_iter().try_for_each(|end| family.member_config(end, 0).map(drop))
    }
}

/// Collective. The result is `search.json`, which is up to date even when the search ends in an error.
pub fn search(family: &Family, search: &Search, world: &Comm) -> Result<Progress> {
    search.validate(family)?;
    let groups = Groups::split(world, search.groups)?;
    groups.check(&family.member_config(search.lo, 0)?)?;
    let claim = || family.register().and_then(|()| FolderLock::claim(&family.folder));
    let _lock = world.agree(world.is_root().then(claim).transpose())?;
    let stored = world.on_root(|| SearchRecord::load(&family.folder))?.unwrap_or_default();
    let record = SearchRecord { vary: family.vary, tol: search.tol, obstacle: None, ..stored };
    Searcher { family, search, groups, record }.run()
}

struct Searcher<'a> {
    family: &'a Family,
    search: &'a Search,
    groups: Groups<'a>,
    record: SearchRecord,
}

impl Searcher<'_> {
    fn run(&mut self) -> Result<Progress> {
        // The limits may have been raised since these were tried.
        let undecided = self.trials(self.record.refinement).filter(|trial| trial.fate == Some(Fate::Undecided));
        for values in undecided.map(|trial| trial.eta).collect::<Vec<_>>().chunks(self.groups.count) {
            if self.try_values(values)? == Progress::Interrupted {
                return Ok(Progress::Interrupted);
            }
        }
        loop {
            let step = strategy::next(&self.goal(), &self.history(self.record.refinement));
            self.update_record(&step);
            let obstacle = match step {
                Step::Done => return self.save().map(|()| Progress::Finished),
                Step::Try { values, .. } => {
                    self.save()?;
                    self.log_bracket();
                    if self.try_values(&values)? == Progress::Interrupted {
                        return Ok(Progress::Interrupted);
                    }
                    continue;
                }
                Step::NoBracket | Step::Blocked if self.can_refine() => {
                    self.warn(format!(
                        "{}; going on with a finer grid, which has its own threshold",
                        self.obstacle(&step)
                    ));
                    self.record.refinement += 1;
                    continue;
                }
                _ => self.obstacle(&step),
            };
            self.record.obstacle = Some(obstacle.to_string());
            return self.save().and(Err(obstacle));
        }
    }

    fn trials(&self, refinement: u32) -> impl Iterator<Item = &Trial> {
        self.record.runs.iter().filter(move |trial| trial.refinement == refinement)
    }

    /// Runs on different grids never meet in one history.
    fn history(&self, refinement: u32) -> Vec<(f64, Outcome)> {
        let outcome = |trial: &Trial| match trial.fate.filter(|_| trial.problem.is_none()) {
            Some(Fate::Dispersed) => Outcome::Dispersed { rho_max: trial.rho_max },
            Some(Fate::BlackHole) => Outcome::BlackHole { mass: trial.mass_first_horizon.unwrap_or_default() },
            _ => Outcome::Unusable,
        };
        self.trials(refinement).map(|trial| (trial.eta, outcome(trial))).collect()
    }

    fn goal(&self) -> Goal {
        let Search { lo, hi, tol, widen, .. } = *self.search;
        let expected_gamma = predictor::expected_gamma(self.family.config.fluid.k);
        let is_amplitude = self.family.vary == Parameter::Eta;
        let goal = Goal { lo, hi, tol, widen, is_amplitude, expected_gamma, batch: self.groups.count };
        let coarser = (0..self.record.refinement).rev().find_map(|level| Bracket::of(&self.history(level)));
        coarser.map_or(goal, |bracket| {
            let (lo, hi) = bracket.ends();
            let shift = REFINEMENT_SHIFT * hi.abs();
            Goal { lo: lo - shift, hi: hi + shift, widen: true, ..goal }
        })
    }

    /// The unusable runs that stand in the way: those inside the bracket, or all if there is none.
    fn blocking(&self) -> impl Iterator<Item = &Trial> {
        let inside = self.record.lo.unwrap_or(f64::NEG_INFINITY)..self.record.hi.unwrap_or(f64::INFINITY);
        self.trials(self.record.refinement).filter(move |trial| trial.problem.is_some() && inside.contains(&trial.eta))
    }

    fn can_refine(&self) -> bool {
        let wants_cells = |trial: &Trial| trial.fate == Some(Fate::Failed) || (trial.fate.is_some() && !trial.resolved);
        self.record.refinement < self.search.refinements && self.blocking().any(wants_cells)
    }

    fn obstacle(&self, step: &Step) -> Error {
        let vary = self.family.vary;
        let account = |trial: &Trial| {
            let fate = trial.fate.map(Fate::name);
            format!("{vary} = {:?}: {}", trial.eta, trial.problem.clone().or(fate).unwrap_or_default())
        };
        let list = |trials: Vec<&Trial>| trials.into_iter().map(account).collect::<Vec<_>>().join("; ");
        let bracket = format!("[{:?}, {:?}]", self.record.lo.unwrap_or_default(), self.record.hi.unwrap_or_default());
        let trials = || list(self.trials(self.record.refinement).collect());
        match step {
            Step::OutOfOrder => Error::Numerical(format!(
                "fates are out of order inside {bracket}: round-off decides them at this depth, or the family has several thresholds"
            )),
            Step::Blocked => Error::Numerical(format!("cannot narrow {bracket}: {}", list(self.blocking().collect()))),
            _ if self.blocking().any(|trial| trial.fate.is_some()) => {
                Error::Numerical(format!("no sound runs bracket the threshold: {}", trials()))
            }
            _ => Error::BadInput(format!("lo and hi do not bracket the threshold: {}", trials())),
        }
    }

    fn try_values(&mut self, values: &[f64]) -> Result<Progress> {
        let own = values.get(self.groups.index).map(|&value| self.try_value(value));
        let results = self.groups.share(own).into_iter().flatten().collect::<Result<Option<Vec<_>>>>()?;
        // A round enters the history whole or not at all, so that an interruption does not change what is tried next.
        let Some(results) = results else { return Ok(Progress::Interrupted) };
        for (trial, account) in results {
            log::info!("{}: {account}", self.family.folder.join(&trial.folder).display());
            match self.record.runs.iter_mut().find(|known| known.folder == trial.folder) {
                Some(known) => *known = trial,
                None => self.record.runs.push(trial),
            }
        }
        Ok(Progress::Finished)
    }

    /// The trial and a line on it; `None` if interrupted.
    fn try_value(&self, value: f64) -> Result<Option<(Trial, String)>> {
        let refinement = self.record.refinement;
        let blank = Trial {
            eta: value,
            refinement,
            folder: member_name(self.family.vary, value, refinement),
            ..Trial::default()
        };
        let summary = match self.family.run(Member { value, refinement, extensions: EXTENSIONS }, &self.groups.own) {
            Err(Error::BadInput(cause)) => return Ok(Some((Trial { problem: Some(cause.clone()), ..blank }, cause))),
            other => other?,
        };
        let trial = Trial {
            fate: Some(summary.fate),
            resolved: summary.resolved,
            rho_max: summary.rho_max,
            mass_bh: summary.mass_bh,
            mass_first_horizon: summary.mass_first_horizon,
            problem: summary.problem(),
            wall_seconds: summary.wall_seconds,
            ..blank
        };
        Ok((!summary.interrupted).then(|| (trial, describe(&summary))))
    }

    fn update_record(&mut self, step: &Step) {
        let history = self.history(self.record.refinement);
        let bracket = Bracket::of(&history);
        (self.record.lo, self.record.hi) = bracket.map(|bracket| bracket.ends()).unzip();
        self.record.eta_c = bracket.map(|bracket| bracket.threshold(&history, self.goal().expected_gamma));
        self.record.converged = *step == Step::Done;
        let slowest = self.record.runs.iter().map(|trial| trial.wall_seconds).reduce(f64::max);
        self.record.estimated_seconds_left = match step {
            Step::Try { rounds_left, .. } => slowest.map(|seconds| (seconds * rounds_left).ceil()),
            _ => None,
        };
        if self.record.converged && bracket.is_some_and(|bracket| !bracket.ordered) {
            self.warn("fates are out of order inside the final bracket".to_owned());
        }
    }

    fn warn(&mut self, warning: String) {
        log::warn!("{}: {warning}", self.family.folder.display());
        if !self.record.warnings.contains(&warning) {
            self.record.warnings.push(warning);
        }
    }

    fn log_bracket(&self) {
        if let Some((width, seconds)) = self.record.relative_width().zip(self.record.estimated_seconds_left) {
            let (folder, runs, tol) = (self.family.folder.display(), self.record.runs.len(), self.search.tol);
            log::info!("{folder}: bracket {width:.1e} after {runs} runs; about {seconds} s left to {tol:e}");
        }
    }

    fn save(&self) -> Result<()> {
        self.groups.world.on_root(|| self.record.save(&self.family.folder))
    }
}
