//! Narrows a bracket on one grid: runs what the strategy asks for, and keeps the history on disk.

use super::bracket::{Bracket, Goal};
use super::forecast::{self, Sequel};
use super::history::Verdict;
use super::pursuit::{FIRST_MARGIN, Pursuit};
use super::request::Search;
use super::retune;
use super::strategy::{self, Decision};
use crate::campaign::family::{Completion, Family};
use crate::campaign::groups::Groups;
use crate::campaign::other_grids::{ErrorBars, OwnGrid};
use crate::campaign::scheme::search_notice;
use crate::config::Parameter;
use crate::error::{Error, Result};
use crate::io::FolderLock;
use crate::io::campaign::{Record, SearchRecord, Trial};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;
use crate::simulation::{Plan, describe_duration};
use crate::storage::{Fate, SCHEME};

/// On a finer grid, or under another scheme, the threshold moves, so the old bracket is first widened by this fraction of it.
const REFINEMENT_SHIFT: f64 = 1e-5;
/// Round-off alone stops the peaks growing up to this many times its blur from the threshold.
const ROUND_OFF_MARGIN: f64 = 30.0;
/// The runs that a message names.
const MOST_LISTED: usize = 20;

/// Locates the threshold no better than `pursuit` needs it. `None` if interrupted. Collective.
pub fn pursue(family: &Family, pursuit: &Pursuit, world: &Comm) -> Result<Option<Estimate>> {
    let search = Search::near(pursuit.expected, pursuit.least_tolerance());
    let mut searcher = Searcher::open(family, &search, world)?;
    let ending = searcher.run(Some(pursuit));
    match (ending, pursuit.locate(&searcher.history())) {
        (Ok(Completion::Interrupted), _) => Ok(None),
        // What stops a search short leaves a larger error, and that is on record.
        (Ok(_) | Err(Error::Numerical(_)), Some(found)) => Ok(Some(found)),
        (ending, _) => Err(ending.err().unwrap_or(Error::Numerical("no runs bracket the threshold".to_owned()))),
    }
}

pub struct Searcher<'a> {
    pub family: &'a Family,
    pub search: &'a Search,
    pub groups: Groups<'a>,
    /// For a pair of runs, where one group has all the ranks: a run gains less from a second half than a second run does.
    pub halves: Option<Groups<'a>>,
    pub record: SearchRecord,
    _lock: Option<FolderLock>,
}

impl<'a> Searcher<'a> {
    pub fn open(family: &'a Family, search: &'a Search, world: &'a Comm) -> Result<Self> {
        search.validate(family)?;
        let count = search.groups.unwrap_or((world.size() / Plan::useful_ranks(&family.config)).max(1));
        if count > 1 && search.groups.is_none() {
            log::info!(
                "one run cannot use {} ranks, so {count} groups try values at once (see --groups)",
                world.size()
            );
        }
        let groups = Groups::split(world, count)?;
        let sample = family.member_config(search.lo, 0)?;
        groups.check(&sample)?;
        let can_halve = search.groups.is_none() && count == 1 && world.size() > 1;
        let halves =
            can_halve.then(|| Groups::split(world, 2)).transpose()?.filter(|halves| halves.check(&sample).is_ok());
        let claim = || family.register().and_then(|()| FolderLock::claim(&family.folder));
        let _lock = world.agree(world.is_root().then(claim).transpose())?;
        let stored = world.on_root(|| SearchRecord::load(&family.folder))?;
        let stored = stored.unwrap_or(SearchRecord { scheme: SCHEME, ..SearchRecord::default() });
        let record = SearchRecord {
            vary: family.vary,
            tol: search.tol,
            obstacle: None,
            eta_c_continuum: None,
            compaction_c_continuum: None,
            ..stored
        };
        let mut searcher = Self { family, search, groups, halves, record, _lock };
        searcher.settle_scheme();
        Ok(searcher)
    }

    /// A bracket of another scheme stands as long as nothing has to be added to it.
    fn settle_scheme(&mut self) {
        let earlier = self.record.scheme;
        if earlier != SCHEME {
            let is_kept = self.search.keeps_earlier
                && self.search.efolds.is_none()
                && strategy::next(&self.goal(), &self.history()) == Decision::Done;
            self.record.warnings.retain(|warning| *warning != search_notice(earlier, true));
            self.warn(search_notice(earlier, is_kept));
            self.record.scheme = if is_kept { earlier } else { SCHEME };
        }
    }

    pub fn run(&mut self, pursuit: Option<&Pursuit>) -> Result<Completion> {
        let round_off = self.family.config.data().round_off();
        if self.search.tol < round_off {
            self.warn(format!(
                "round-off blurs this threshold by about {round_off:.0e}; a narrower bracket adds no digit"
            ));
        }
        // The limits may have been raised since these were tried, or the masses asked for.
        let lacks_mass = |trial: &Trial| trial.fate == Some(Fate::BlackHole) && trial.mass_bh.is_none();
        let is_open =
            |trial: &&Trial| trial.fate == Some(Fate::Undecided) || (self.search.needs.mass && lacks_mass(trial));
        let open = self.record.counted().filter(is_open).filter(|trial| trial.scheme == SCHEME);
        for values in open.map(|trial| trial.eta).collect::<Vec<_>>().chunks(self.groups.count) {
            if self.try_values(values)? == Completion::Interrupted {
                return Ok(Completion::Interrupted);
            }
        }
        loop {
            let (goal, history) = (self.goal(), self.history());
            if let Some(jump) = self.jump().filter(|_| self.record.refinement < self.search.refinements) {
                self.warn(format!("{jump}; going on with a finer grid, which has its own threshold"));
                self.record.refinement += 1;
                continue;
            }
            let step = pursuit.map_or_else(|| strategy::next(&goal, &history), |pursuit| pursuit.next(&goal, &history));
            self.update_record(&step, pursuit.is_none());
            if pursuit.is_none() && matches!(step, Decision::Try { .. }) {
                self.tell_of_cut();
            }
            let obstacle = match step {
                Decision::Done => return self.save().map(|()| Completion::Finished),
                Decision::Try { values } => {
                    self.save()?;
                    self.log_bracket();
                    if self.try_values(&values)? == Completion::Interrupted {
                        return Ok(Completion::Interrupted);
                    }
                    continue;
                }
                Decision::NoBracket | Decision::Blocked if self.can_refine() => {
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

    pub fn own_grid(&self) -> OwnGrid<'a> {
        OwnGrid { family: self.family, refinement: self.record.refinement, scheme: self.record.scheme }
    }

    pub fn history(&self) -> Vec<(f64, Verdict)> {
        self.history_of(self.record.scheme, self.record.refinement)
    }

    /// Runs of different schemes or on different grids never meet in one history.
    fn history_of(&self, scheme: u32, refinement: u32) -> Vec<(f64, Verdict)> {
        let trials = self.record.runs.iter().filter(|trial| (trial.scheme, trial.refinement) == (scheme, refinement));
        trials.map(|trial| (trial.eta, Verdict::of(trial))).collect()
    }

    pub fn goal(&self) -> Goal {
        let Search { lo, hi, tol, widen, efolds, .. } = *self.search;
        let tol = if efolds.is_some() { tol.min(retune::WIDEST_BRACKET) } else { tol };
        let expected = self.family.config.criticality().scaling;
        let is_amplitude = self.family.vary == Parameter::ETA;
        let refused = self.record.counted().filter(|trial| trial.fate.is_none()).count();
        let goal = Goal { lo, hi, tol, widen, is_amplitude, expected, batch: self.groups.count, refused };
        let present = (self.record.scheme, self.record.refinement);
        let settings = self.record.runs.iter().rev().map(|trial| (trial.scheme, trial.refinement));
        let mut earlier = settings.filter(|&setting| setting != present);
        earlier.find_map(|(scheme, refinement)| Bracket::of(&self.history_of(scheme, refinement))).map_or(
            goal,
            |bracket| {
                let (lo, hi) = bracket.ends();
                let shift = REFINEMENT_SHIFT * hi.abs();
                Goal { lo: lo - shift, hi: hi + shift, widen: true, ..goal }
            },
        )
    }

    /// The unusable runs that stand in the way: those inside the bracket, or all if there is none.
    fn blocking(&self) -> impl Iterator<Item = &Trial> {
        let inside = self.record.lo.unwrap_or(f64::NEG_INFINITY)..self.record.hi.unwrap_or(f64::INFINITY);
        self.record.counted().filter(move |trial| trial.problem.is_some() && inside.contains(&trial.eta))
    }

    fn can_refine(&self) -> bool {
        let wants_cells = |trial: &Trial| trial.fate == Some(Fate::Failed) || (trial.fate.is_some() && !trial.resolved);
        self.record.refinement < self.search.refinements && self.blocking().any(wants_cells)
    }

    fn obstacle(&self, step: &Decision) -> Error {
        let vary = self.family.vary;
        let account = |trial: &Trial| {
            let fate = trial.fate.map(Fate::name);
            format!("{vary} = {:?}: {}", trial.eta, trial.problem.clone().or(fate).unwrap_or_default())
        };
        let list = |trials: Vec<&Trial>| {
            let latest = &trials[trials.len().saturating_sub(MOST_LISTED)..];
            latest.iter().copied().map(account).collect::<Vec<_>>().join("; ")
        };
        let bracket = format!("[{:?}, {:?}]", self.record.lo.unwrap_or_default(), self.record.hi.unwrap_or_default());
        let trials = || list(self.record.counted().collect());
        match step {
            Decision::OutOfOrder => Error::Numerical(format!(
                "fates are out of order inside {bracket}: round-off decides them at this depth, or the family has several thresholds"
            )),
            Decision::Blocked => {
                Error::Numerical(format!("cannot narrow {bracket}: {}", list(self.blocking().collect())))
            }
            _ if self.blocking().any(|trial| trial.fate.is_some()) => {
                Error::Numerical(format!("no sound runs bracket the threshold: {}", trials()))
            }
            _ => Error::BadInput(format!("lo and hi do not bracket the threshold: {}", trials())),
        }
    }

    /// A pursuit ends when it pleases, and so has no forecast.
    fn update_record(&mut self, step: &Decision, has_forecast: bool) {
        let history = self.history();
        let bracket = Bracket::of(&history);
        (self.record.lo, self.record.hi) = bracket.map(|bracket| bracket.ends()).unzip();
        self.record.eta_c = bracket.map(|bracket| bracket.threshold(&history, self.goal().expected));
        self.record.note_peak(&self.family.config);
        self.record.converged = *step == Decision::Done;
        let others = Sequel { distance: FIRST_MARGIN, runs: self.own_grid().cost_of_others() };
        let retuning = self.search.efolds.map(|efolds| retune::cost(efolds, self.goal().expected));
        let sequels =
            Vec::from_iter((self.search.error_bars != ErrorBars::Off).then_some(others).into_iter().chain(retuning));
        self.record.estimated_seconds_left = forecast::seconds_left(&self.record, self.groups.count, &sequels)
            .filter(|_| has_forecast && matches!(step, Decision::Try { .. }))
            .map(|seconds| (10.0 * seconds).ceil() / 10.0);
        if self.record.converged && bracket.is_some_and(|bracket| !bracket.ordered) {
            self.warn("fates are out of order inside the final bracket".to_owned());
        }
        if let Some(jump) = self.jump().filter(|_| self.record.converged) {
            self.warn(format!(
                "{jump}; the bracket holds, but for deeper runs and sound fits change grid.zoom_cells by 1%"
            ));
        }
    }

    /// What shows that the threshold lies between two runs that regrid at different steps. Another zoom has other such jumps.
    fn jump(&self) -> Option<String> {
        let (history, config) = (self.history(), &self.family.config);
        let bracket = Bracket::of(&history).filter(|_| config.grid.zoom && self.record.scheme == SCHEME)?;
        // The peaks of stars never grow.
        self.record.counted().all(|trial| trial.fate != Some(Fate::Bound)).then_some(())?;
        let blur = ROUND_OFF_MARGIN * config.data().round_off() * bracket.above.abs();
        let distance = bracket.saturation(&history).filter(|&distance| distance > blur)?;
        Some(format!(
            "the peak density stops growing within {distance:.0e} of the threshold, which has fallen into the jump between \
             two regrids"
        ))
    }

    /// For a search that goes on though an end of the user's bracket is of no use.
    fn tell_of_cut(&mut self) {
        let is_end = |trial: &&Trial| [self.search.lo, self.search.hi].contains(&trial.eta);
        let cut = |trial: &Trial| {
            Some(format!(
                "the bracket is cut back from {} = {:?}: {}",
                self.family.vary,
                trial.eta,
                trial.problem.as_ref()?
            ))
        };
        let told: Vec<_> = self.record.counted().filter(is_end).filter_map(cut).collect();
        for warning in told {
            if !self.record.warnings.contains(&warning) {
                self.warn(warning);
            }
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
            let left = describe_duration(seconds);
            log::info!("{folder}: bracket {width:.1e} after {runs} runs; about {left} left to {tol:.1e}");
        }
    }

    pub fn save(&self) -> Result<()> {
        self.groups.world.on_root(|| self.record.save(&self.family.folder))
    }
}
