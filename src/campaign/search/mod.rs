//! The search for a threshold: runs what the strategy asks for, and keeps the history on disk.

mod echo;
mod forecast;
mod predictor;
mod pursuit;
mod retune;
mod round;
mod strategy;

use super::error_bars::{ErrorBars, FIRST_MARGIN, OwnGrid};
use super::family::{Family, Needs, Progress};
use super::groups::Groups;
use super::scheme::search_notice;
use crate::config::Parameter;
use crate::diagnostics::Fate;
use crate::error::{Error, Result};
use crate::io::campaign::{Record, SearchRecord, Trial};
use crate::io::{Estimate, FolderLock, SCHEME};
use crate::matter;
use crate::parallel::Comm;
use crate::simulation::{Plan, describe_duration};
use forecast::Sequel;
pub(super) use pursuit::{Guide, Pursuit};
pub(super) use strategy::Outcome;
use strategy::{Bracket, Goal, Step};

/// On a finer grid, or under another scheme, the threshold moves, so the old bracket is first widened by this fraction of it.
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
    /// As many as the ranks suffice for, if absent.
    pub groups: Option<usize>,
    /// For how long a retuned run is to stay self-similar.
    pub efolds: Option<f64>,
    pub error_bars: ErrorBars,
    /// Of every run. The one that is aimed to be the deepest that disperses gets its snapshots anyway.
    pub needs: Needs,
    /// Whether a bracket that another scheme has finished may stand.
    pub keeps_earlier: bool,
}

impl Search {
    /// On one grid, for a threshold that is known roughly.
    pub(super) fn near(expected: Estimate, tol: f64) -> Self {
        let margin = expected.error.max(4.0 * f64::EPSILON * expected.value.abs());
        let (lo, hi, tol) = (expected.value - margin, expected.value + margin, tol.clamp(f64::EPSILON, 0.5));
        Self {
            lo,
            hi,
            tol,
            widen: true,
            refinements: 0,
            groups: Some(1),
            efolds: None,
            error_bars: ErrorBars::Off,
            needs: Needs { mass: false, snapshots: true },
            keeps_earlier: false,
        }
    }

    pub(super) fn validate(&self, family: &Family) -> Result<()> {
        let Self { lo, hi, tol, .. } = *self;
        if !(lo.is_finite() && hi.is_finite() && lo < hi) {
            return Err(Error::BadInput(format!("lo = {lo:?}, hi = {hi:?}: need finite numbers with lo < hi")));
        }
        if !(f64::EPSILON..1.0).contains(&tol) {
            return Err(Error::BadInput(format!("tol = {tol:?}: must be at least 2.3e-16, and below 1")));
        }
        self.error_bars.validate()?;
        self.efolds.iter().try_for_each(|&efolds| retune::validate(family, efolds))?;
        [lo, hi].into_iter().try_for_each(|end| family.member_config(end, 0).map(drop))
    }
}

/// Collective. The result is `search.json`, which is up to date even when the search ends in an error.
pub fn search(family: &Family, search: &Search, world: &Comm) -> Result<Progress> {
    let mut searcher = Searcher::open(family, search, world)?;
    if searcher.run(None)? == Progress::Interrupted {
        return Ok(Progress::Interrupted);
    }
    if search.error_bars != ErrorBars::Off && searcher.add_error_bars()? == Progress::Interrupted {
        return Ok(Progress::Interrupted);
    }
    search.efolds.map_or(Ok(Progress::Finished), |efolds| searcher.retune(efolds))
}

/// Locates the threshold no better than `pursuit` needs it. `None` if interrupted. Collective.
pub(super) fn pursue(family: &Family, pursuit: &Pursuit, world: &Comm) -> Result<Option<Estimate>> {
    let search = Search::near(pursuit.expected, pursuit.least_tolerance());
    let mut searcher = Searcher::open(family, &search, world)?;
    let ending = searcher.run(Some(pursuit));
    match (ending, pursuit.locate(&searcher.history())) {
        (Ok(Progress::Interrupted), _) => Ok(None),
        // What stops a search short leaves a larger error, and that is on record.
        (Ok(_) | Err(Error::Numerical(_)), Some(found)) => Ok(Some(found)),
        (ending, _) => Err(ending.err().unwrap_or(Error::Numerical("no runs bracket the threshold".to_owned()))),
    }
}

struct Searcher<'a> {
    family: &'a Family,
    search: &'a Search,
    groups: Groups<'a>,
    /// For a pair of runs, where one group has all the ranks: a run gains less from a second half than a second run does.
    halves: Option<Groups<'a>>,
    record: SearchRecord,
    _lock: Option<FolderLock>,
}

impl<'a> Searcher<'a> {
    fn open(family: &'a Family, search: &'a Search, world: &'a Comm) -> Result<Self> {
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
                && strategy::next(&self.goal(), &self.history()) == Step::Done;
            self.record.warnings.retain(|warning| *warning != search_notice(earlier, true));
            self.warn(search_notice(earlier, is_kept));
            self.record.scheme = if is_kept { earlier } else { SCHEME };
        }
    }

    fn run(&mut self, pursuit: Option<&Pursuit>) -> Result<Progress> {
        let round_off = matter::model(&self.family.config).round_off();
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
            if self.try_values(values)? == Progress::Interrupted {
                return Ok(Progress::Interrupted);
            }
        }
        loop {
            let (goal, history) = (self.goal(), self.history());
            let step = pursuit.map_or_else(|| strategy::next(&goal, &history), |pursuit| pursuit.next(&goal, &history));
            self.update_record(&step, pursuit.is_none());
            let obstacle = match step {
                Step::Done => return self.save().map(|()| Progress::Finished),
                Step::Try { values } => {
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

    fn add_error_bars(&mut self) -> Result<Progress> {
        let guide = Guide::of(&self.history(), self.family).expect("a search that is done has a bracket");
        let Some(ladder) = self.own_grid().thresholds(&guide, self.search.error_bars, self.groups.world)? else {
            return Ok(Progress::Interrupted);
        };
        let shortfall = ladder.shortfall(self.search.error_bars);
        ladder.enter(&mut self.record, self.family);
        self.record.obstacle = shortfall.clone();
        self.save()?;
        shortfall.map_or(Ok(Progress::Finished), |cause| Err(Error::Numerical(cause)))
    }

    fn retune(&mut self, efolds: f64) -> Result<Progress> {
        let own = (self.groups.index == 0).then(|| retune::retune(self.family, &self.record, efolds, &self.groups.own));
        let (summary, shortfall) = self.groups.share(own).swap_remove(0).expect("the first group has retuned")?;
        self.record.deepest = Some(retune::folder_name(efolds, self.record.refinement));
        (self.record.efolds, self.record.obstacle) = (Some(efolds), shortfall.clone());
        self.save()?;
        let progress = if summary.interrupted { Progress::Interrupted } else { Progress::Finished };
        shortfall.map_or(Ok(progress), |cause| Err(Error::Numerical(cause)))
    }

    fn own_grid(&self) -> OwnGrid<'a> {
        OwnGrid { family: self.family, refinement: self.record.refinement, scheme: self.record.scheme }
    }

    fn history(&self) -> Vec<(f64, Outcome)> {
        self.history_of(self.record.scheme, self.record.refinement)
    }

    /// Runs of different schemes or on different grids never meet in one history.
    fn history_of(&self, scheme: u32, refinement: u32) -> Vec<(f64, Outcome)> {
        let trials = self.record.runs.iter().filter(|trial| (trial.scheme, trial.refinement) == (scheme, refinement));
        trials.map(|trial| (trial.eta, Outcome::of(trial))).collect()
    }

    fn goal(&self) -> Goal {
        let Search { lo, hi, tol, widen, efolds, .. } = *self.search;
        let tol = if efolds.is_some() { tol.min(retune::WIDEST_BRACKET) } else { tol };
        let expected = matter::model(&self.family.config).criticality();
        let is_amplitude = self.family.vary == Parameter::Eta;
        let goal = Goal { lo, hi, tol, widen, is_amplitude, expected, batch: self.groups.count };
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

    fn obstacle(&self, step: &Step) -> Error {
        let vary = self.family.vary;
        let account = |trial: &Trial| {
            let fate = trial.fate.map(Fate::name);
            format!("{vary} = {:?}: {}", trial.eta, trial.problem.clone().or(fate).unwrap_or_default())
        };
        let list = |trials: Vec<&Trial>| trials.into_iter().map(account).collect::<Vec<_>>().join("; ");
        let bracket = format!("[{:?}, {:?}]", self.record.lo.unwrap_or_default(), self.record.hi.unwrap_or_default());
        let trials = || list(self.record.counted().collect());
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

    /// A pursuit ends when it pleases, and so has no forecast.
    fn update_record(&mut self, step: &Step, has_forecast: bool) {
        let history = self.history();
        let bracket = Bracket::of(&history);
        (self.record.lo, self.record.hi) = bracket.map(|bracket| bracket.ends()).unzip();
        self.record.eta_c = bracket.map(|bracket| bracket.threshold(&history, self.goal().expected));
        let critical = self.record.eta_c.map(|eta_c| self.family.vary.set(&self.family.config, eta_c));
        self.record.compaction_c = critical.and_then(|config| Some(matter::model(&config).entry().ok()??.compaction));
        self.record.converged = *step == Step::Done;
        let others = Sequel { distance: FIRST_MARGIN, runs: self.own_grid().cost_of_others() };
        let retuning = self.search.efolds.map(|efolds| retune::cost(efolds, self.goal().expected));
        let sequels =
            Vec::from_iter((self.search.error_bars != ErrorBars::Off).then_some(others).into_iter().chain(retuning));
        self.record.estimated_seconds_left = forecast::seconds_left(&self.record, self.groups.count, &sequels)
            .filter(|_| has_forecast && matches!(step, Step::Try { .. }))
            .map(|seconds| (10.0 * seconds).ceil() / 10.0);
        if self.record.converged && bracket.is_some_and(|bracket| !bracket.ordered) {
            self.warn("fates are out of order inside the final bracket".to_owned());
        }
        if let Some(distance) =
            bracket.filter(|_| self.record.converged).and_then(|bracket| bracket.saturation(&history))
        {
            self.warn(format!(
                "the peak density stops growing within {distance:.0e} of the threshold, as when that falls into the jump \
                 between two regrids; the bracket holds, but for deeper runs and sound fits change grid.zoom_cells by 1%"
            ));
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
            log::info!("{folder}: bracket {width:.1e} after {runs} runs; about {left} left to {tol:e}");
        }
    }

    fn save(&self) -> Result<()> {
        self.groups.world.on_root(|| self.record.save(&self.family.folder))
    }
}
