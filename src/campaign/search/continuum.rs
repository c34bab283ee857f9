//! The threshold on each grid of a ladder, and its limit.

use super::choices;
use super::guide::Guide;
use super::pursuit::{FIRST_MARGIN, Pursuit, SHARE_OF_SHIFT};
use super::searcher::pursue;
use crate::analysis::estimators::extrapolation::{Regime, extrapolate};
use crate::campaign::family::Family;
use crate::campaign::other_grids::{ErrorBars, LEAST_GRIDS, OwnGrid, Rung};
use crate::campaign::side_by_side::on_each;
use crate::error::Result;
use crate::evolve::Order;
use crate::io::campaign::{GridThreshold, Record, SearchRecord, constraint_violation, member_folders, summary_if_any};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;
use crate::storage::SCHEME;

/// Sixteen times finer, which costs 256 times as much a run, or 4096 times with angular cells.
const FINEST: Rung = Rung(8);
/// The first run on a further grid lies the expected shift below the expected threshold, and as much more as an error of this
/// size on the user's grid comes to there.
const LATER_MARGIN: f64 = 4e-5;
/// How the warnings of [`Thresholds::enter`] begin.
const TOPIC: &str = "error bars: ";

/// How sharply each grid's threshold is located. The cleaner the order, the sharper is the limit that it must not spoil.
struct Sharpness {
    /// To this share of the grid's own error, and no better than this share of the accuracy that is asked for, or else of itself.
    of_error: f64,
    of_accuracy: f64,
    of_threshold: f64,
}

impl Sharpness {
    fn at(order: Order) -> Self {
        match order {
            Order::Second => Self { of_error: SHARE_OF_SHIFT, of_accuracy: 0.1, of_threshold: 2.5e-7 },
            Order::Fourth => Self { of_error: 0.015, of_accuracy: 0.15, of_threshold: 1e-8 },
        }
    }
}

pub struct Thresholds {
    order: Order,
    /// As they were tried.
    grids: Vec<(Rung, GridThreshold)>,
    /// The factor of each that has given a threshold, and the violation of the constraints on it.
    violations: Vec<(f64, Option<f64>)>,
}

impl Thresholds {
    /// `None` if interrupted. Collective.
    pub fn find(own: OwnGrid, guide: &Guide, wanted: ErrorBars, world: &Comm) -> Result<Option<Self>> {
        let (size, order) = (guide.threshold.value.abs(), own.family.config.order());
        let least_error = match wanted {
            ErrorBars::Accuracy(accuracy) => Sharpness::at(order).of_accuracy * accuracy * size,
            _ => guide.threshold.error.max(Sharpness::at(order).of_threshold * size),
        };
        let mut ladder = Self { order, grids: Vec::new(), violations: Vec::new() };
        if own.is_current() && guide.threshold.error <= least_error {
            let grid = GridThreshold { factor: 1.0, folder: None, eta_c: Some(guide.threshold), problem: None };
            ladder.add(Rung::OWN, grid, own.family, world);
        }
        loop {
            let rungs = ladder.next_rungs(own, wanted, world);
            if rungs.is_empty() {
                return Ok(Some(ladder));
            }
            let so_far = ladder.limit().filter(|_| ladder.found().len() >= LEAST_GRIDS);
            let so_far = so_far.map(|limit| format!("; so far {limit} in the continuum")).unwrap_or_default();
            let grids = Vec::from_iter(rungs.iter().map(|&rung| own.other(rung)));
            for grid in &grids {
                let folder = grid.family.folder.display();
                log::info!("{folder}: the threshold on another grid, for the grid's error{so_far}");
            }
            let locate = |index: usize, comm: &Comm| {
                pursue(&grids[index].family, &ladder.pursuit(grids[index].factor, guide, least_error), comm)
            };
            let Some(findings) = on_each(&grids, 1, world, locate)? else { return Ok(None) };
            for ((rung, grid), found) in rungs.into_iter().zip(grids).zip(findings) {
                let (folder, eta_c, problem) = (Some(grid.name), found.clone().ok(), found.err());
                ladder.add(rung, GridThreshold { factor: grid.factor, folder, eta_c, problem }, &grid.family, world);
            }
        }
    }

    /// What the runs of this `family` have given. Collective.
    fn add(&mut self, rung: Rung, grid: GridThreshold, family: &Family, world: &Comm) {
        let violation = || {
            let summaries =
                member_folders(&family.folder).ok()?.into_iter().filter_map(|run| summary_if_any(&run).ok()?);
            constraint_violation(&Vec::from_iter(summaries.filter(|summary| summary.scheme == SCHEME)))
        };
        self.violations.extend(grid.eta_c.map(|_| (grid.factor, world.on_root(violation))));
        self.grids.push((rung, grid));
    }

    /// Those that can be tried at once.
    fn next_rungs(&self, own: OwnGrid, wanted: ErrorBars, world: &Comm) -> Vec<Rung> {
        let (tried, found) = (Vec::from_iter(self.grids.iter().map(|(rung, _)| *rung)), self.found().len());
        let Some((finest, grid)) = self.grids.iter().max_by_key(|(rung, _)| *rung).filter(|_| found >= LEAST_GRIDS)
        else {
            // At fourth order the coarser grid often gives the accuracy that is asked for.
            let is_frugal = self.order == Order::Fourth && matches!(wanted, ErrorBars::Accuracy(_));
            let rungs = if is_frugal { Rung::CHEAPEST_FIRST } else { own.rungs() };
            return Rung::untried(rungs, &tried, LEAST_GRIDS - found);
        };
        let next = Rung(finest.0 + 1);
        // What an earlier command has paid for is not thrown away.
        let is_at_hand = || {
            let stored = world.on_root(|| SearchRecord::load(&own.other(next).family.folder).ok().flatten());
            stored.is_some_and(|search| search.converged && search.scheme == SCHEME)
        };
        let goes_on = grid.eta_c.is_some() && next <= FINEST && (self.shortfall(wanted).is_some() || is_at_hand());
        Vec::from_iter(goes_on.then_some(next))
    }

    /// Those that were found, in the order in which they were tried.
    pub fn located(&self) -> impl Iterator<Item = (Rung, Estimate)> {
        self.grids.iter().filter_map(|(rung, grid)| Some((*rung, grid.eta_c?)))
    }

    /// (factor, threshold), from coarse to fine.
    fn found(&self) -> Vec<(f64, Estimate)> {
        let mut found: Vec<_> = self.grids.iter().filter_map(|(_, grid)| Some((grid.factor, grid.eta_c?))).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found
    }

    fn limit(&self) -> Option<Estimate> {
        extrapolate(&self.found(), Regime::of(self.order, self.violations.iter().copied()))
            .ok()
            .map(|limit| limit.value)
    }

    /// For a new grid. The order says where its threshold should be, and how much of its shift is its own error.
    fn pursuit<'a>(&self, factor: f64, guide: &'a Guide, least_error: f64) -> Pursuit<'a> {
        let mut found = self.found();
        found.sort_by(|a, b| libm::log(a.0 / factor).abs().total_cmp(&libm::log(b.0 / factor).abs()));
        let term = |factor: f64| libm::pow(factor, -f64::from(self.order.number()));
        let (near_factor, near) = found.first().copied().unwrap_or((1.0, guide.threshold));
        let change = term(factor) - term(near_factor);
        let expected = match found.get(1) {
            Some(&(far_factor, far)) => {
                let shift = change / (term(near_factor) - term(far_factor)) * (near.value - far.value);
                let margin = shift.abs() + LATER_MARGIN * term(factor) * near.value.abs();
                Estimate::new(near.value + shift, margin + near.error + far.error)
            }
            None => Estimate::new(near.value, (FIRST_MARGIN * near.value.abs()).max(near.error)),
        };
        let share = (Sharpness::at(self.order).of_error * term(factor) / change.abs()).min(SHARE_OF_SHIFT);
        Pursuit { guide, expected, neighbour: near.value, share, least_error }
    }

    /// Why the ladder does not give the accuracy that is `wanted`.
    pub fn shortfall(&self, wanted: ErrorBars) -> Option<String> {
        let ErrorBars::Accuracy(accuracy) = wanted else { return None };
        let found = self.found();
        let reached = match self.limit().zip(found.last()).filter(|_| found.len() >= LEAST_GRIDS) {
            Some((limit, _)) if limit.error <= accuracy * limit.value.abs() => return None,
            Some((limit, (factor, _))) => format!("grids up to {factor:.1} times finer give {limit}"),
            None => "fewer than three grids give a threshold".to_owned(),
        };
        Some(format!("the accuracy {accuracy:e} was not reached: {reached}"))
    }

    /// Puts the result into the `record` of the `family`'s search, and warns of the grids that gave none.
    pub fn enter(self, record: &mut SearchRecord, family: &Family) {
        let limit = self.limit().filter(|_| self.found().len() >= LEAST_GRIDS);
        let shifts = record.choices.iter().filter_map(|check| Some(Estimate::new(0.0, check.shift?.value)));
        record.eta_c_continuum = limit.map(|limit| shifts.fold(limit, Estimate::plus));
        record.note_peak(&family.config);
        record.grids = self.grids.into_iter().map(|(_, grid)| grid).collect();
        let size = record.eta_c.unwrap_or_default().abs();
        let mut current = warnings(&record.grids);
        current.extend(record.choices.iter().filter_map(|check| choices::warning(check, size)));
        record.grids.sort_by(|a, b| a.factor.total_cmp(&b.factor));
        current.iter_mut().for_each(|warning| warning.insert_str(0, TOPIC));
        current.iter().for_each(|warning| log::warn!("{}: {warning}", family.folder.display()));
        record.warnings.retain(|warning| !warning.starts_with(TOPIC));
        record.warnings.extend(current);
    }
}

fn warnings(grids: &[GridThreshold]) -> Vec<String> {
    let failed = grids.iter().filter_map(|grid| grid.folder.as_ref().zip(grid.problem.as_ref()));
    let mut warnings: Vec<_> = failed.map(|(name, problem)| format!("{name} is left out: {problem}")).collect();
    if grids.iter().filter(|grid| grid.eta_c.is_some()).count() < LEAST_GRIDS {
        warnings.push("fewer than three grids give a threshold, so the grid's error is not known".to_owned());
    }
    warnings
}
