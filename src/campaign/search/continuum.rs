//! The threshold on each grid of a ladder, and its limit.

use super::choices;
use super::pursuit::{FIRST_MARGIN, Guide, Pursuit};
use super::searcher::pursue;
use crate::analysis::estimators::extrapolation::extrapolate;
use crate::campaign::family::Family;
use crate::campaign::other_grids::{ErrorBars, LEAST_GRIDS, OwnGrid, Rung};
use crate::error::Result;
use crate::evolve::Order;
use crate::io::campaign::{GridThreshold, Record, SearchRecord};
use crate::math::estimate::Estimate;
use crate::parallel::Comm;
use crate::storage::SCHEME;

/// Sixteen times finer, which costs 256 times as much a run, or 4096 times with angular cells.
const FINEST: Rung = Rung(8);
/// The first run on a third grid lies the expected shift below the expected threshold, and this much more over the square of their factor.
const LATER_MARGIN: f64 = 4e-5;
/// No threshold is located better than this, relatively, or than a share of the accuracy that is asked for.
const LEAST_ERROR: f64 = 2.5e-7;

/// The lower the order, the more the extrapolation magnifies the errors of the grids' thresholds.
fn share_of_accuracy(order: Order) -> f64 {
    match order {
        Order::Second => 0.05,
        Order::Fourth => 0.2,
    }
}

pub struct Thresholds {
    order: Order,
    /// As they were tried.
    grids: Vec<(Rung, GridThreshold)>,
}

impl Thresholds {
    /// `None` if interrupted. Collective.
    pub fn find(own: OwnGrid, guide: &Guide, wanted: ErrorBars, world: &Comm) -> Result<Option<Self>> {
        let (size, order) = (guide.threshold.value.abs(), own.family.config.order());
        let least_error = match wanted {
            ErrorBars::Accuracy(accuracy) => {
                (share_of_accuracy(order) * accuracy * size).min(guide.threshold.error.max(LEAST_ERROR * size))
            }
            _ => guide.threshold.error.max(LEAST_ERROR * size),
        };
        let mut ladder = Self { order, grids: Vec::new() };
        while let Some(rung) = ladder.next_rung(own, wanted, world) {
            if rung == Rung::OWN && own.is_current() && guide.threshold.error <= least_error {
                ladder.grids.push((
                    rung,
                    GridThreshold { factor: 1.0, folder: None, eta_c: Some(guide.threshold), problem: None },
                ));
                continue;
            }
            let grid = own.other(rung);
            let (expected, neighbour) = ladder.expectation(grid.factor, guide.threshold);
            let pursuit = Pursuit { guide, expected, neighbour, least_error };
            let so_far = ladder.limit().filter(|_| ladder.found().len() >= LEAST_GRIDS);
            let so_far = so_far.map(|limit| format!("; so far {limit} in the continuum")).unwrap_or_default();
            log::info!("{}: the threshold on another grid, for the grid's error{so_far}", grid.family.folder.display());
            let Some(found) = grid.attempt(world, |family, comm| pursue(family, &pursuit, comm))?.transpose() else {
                return Ok(None);
            };
            let (eta_c, problem) = (found.clone().ok(), found.err());
            ladder.grids.push((rung, GridThreshold { factor: grid.factor, folder: Some(grid.name), eta_c, problem }));
        }
        Ok(Some(ladder))
    }

    fn next_rung(&self, own: OwnGrid, wanted: ErrorBars, world: &Comm) -> Option<Rung> {
        if self.found().len() < LEAST_GRIDS {
            return own.rungs().into_iter().find(|rung| self.grids.iter().all(|(tried, _)| tried != rung));
        }
        let (finest, grid) = self.grids.iter().max_by_key(|(rung, _)| *rung)?;
        let next = Rung(finest.0 + 1);
        // What an earlier command has paid for is not thrown away.
        let is_at_hand = || {
            let stored = world.on_root(|| SearchRecord::load(&own.other(next).family.folder).ok().flatten());
            stored.is_some_and(|search| search.converged && search.scheme == SCHEME)
        };
        (grid.eta_c.is_some() && next <= FINEST && (self.shortfall(wanted).is_some() || is_at_hand())).then_some(next)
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
        extrapolate(&self.found(), self.order).ok().map(|limit| limit.value)
    }

    /// Where second order puts the threshold on a new grid, with a margin; and the threshold on the nearest grid.
    fn expectation(&self, factor: f64, own: Estimate) -> (Estimate, f64) {
        let mut found = self.found();
        found.sort_by(|a, b| libm::log(a.0 / factor).abs().total_cmp(&libm::log(b.0 / factor).abs()));
        let [(near_factor, near), (far_factor, far), ..] = found[..] else {
            let near = found.first().map_or(own, |grid| grid.1);
            return (Estimate::new(near.value, (FIRST_MARGIN * near.value.abs()).max(near.error)), near.value);
        };
        let square = |factor: f64| (factor * factor).recip();
        let lever = (square(factor) - square(near_factor)) / (square(near_factor) - square(far_factor));
        let shift = lever * (near.value - far.value);
        let margin = shift.abs() + LATER_MARGIN * square(factor) * near.value.abs();
        (Estimate::new(near.value + shift, margin + near.error + far.error), near.value)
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
        current.iter().for_each(|warning| log::warn!("{}: {warning}", family.folder.display()));
        record.warnings.retain(|warning| !warning.starts_with("error bars: "));
        record.warnings.extend(current);
    }
}

fn warnings(grids: &[GridThreshold]) -> Vec<String> {
    let failed = grids.iter().filter_map(|grid| grid.folder.as_ref().zip(grid.problem.as_ref()));
    let mut warnings: Vec<_> =
        failed.map(|(name, problem)| format!("error bars: {name} is left out: {problem}")).collect();
    if grids.iter().filter(|grid| grid.eta_c.is_some()).count() < LEAST_GRIDS {
        warnings
            .push("error bars: fewer than three grids give a threshold, so the grid's error is not known".to_owned());
    }
    warnings
}
