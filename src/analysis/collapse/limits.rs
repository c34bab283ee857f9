//! The continuum value of each quantity of a family, from whichever other grids are at hand.

use super::convergence::Convergence;
use super::measured::Measured;
use super::results::{Continuum, Coverage};
use crate::analysis::estimators::extrapolation::{OnGrid, Regime, extrapolate};
use crate::config::Config;
use crate::io::campaign::constraint_violation;
use crate::math::estimate::Estimate;
use crate::quantity::Quantity;

/// Grids that differ by less than this factor would mostly compare their noise.
const LEAST_STEP: f64 = 1.25;
/// By how much the cells in different zones may disagree on the factor between two grids.
const UNEVENNESS: f64 = 0.05;
/// The few runs that locate a threshold on another grid give poor fits of all else. Such a fit counts only if its error
/// is within this factor of the family's own, or this far below what the grid changes.
const WORST_FIT: f64 = 10.0;
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// A self-similar stage of less than this share of the family's own length shows the transient.
const LEAST_STAGE: f64 = 0.6;

/// How many times finer in r the grid of `other` is, if all else but the angular cells is the same.
pub fn radial_factor(own: &Config, other: &Config) -> Option<f64> {
    let mut regridded = other.clone();
    let grid = &mut regridded.grid;
    (grid.n_r, grid.stretch, grid.zoom_cells) = (own.grid.n_r, own.grid.stretch, own.grid.zoom_cells);
    (grid.n_theta, grid.zoom_rays) = (own.grid.n_theta, own.grid.zoom_rays);
    let factor = other.grid.n_r as f64 / own.grid.n_r as f64;
    let (own_growth, growth) = (own.grid.stretch.ln(), other.grid.stretch.ln());
    let is_even = (factor * growth - own_growth).abs() <= UNEVENNESS * own_growth;
    let core = (other.zoom_cells() / own.zoom_cells() / factor).ln();
    // A core that is refined more than the rest does no harm.
    let core_follows = !own.grid.zoom || core.abs() <= UNEVENNESS || core * factor.ln() > 0.0;
    (regridded == *own && is_even && core_follows).then_some(factor)
}

/// Those of `all` that are the family `own` but for the grid, each with its radial factor; and their schemes, newest first.
fn other_grids<'a>(own: &Measured, all: &'a [Measured]) -> (Vec<(f64, &'a Measured)>, Vec<u32>) {
    let alike = all.iter().filter(|other| other.family.vary == own.family.vary);
    let factor = |other: &Measured| radial_factor(&own.family.config, &other.family.config);
    let grids: Vec<_> = alike.filter_map(|other| Some((factor(other)?, other))).collect();
    let mut schemes: Vec<_> = grids.iter().map(|(_, other)| other.family.scheme).collect();
    schemes.sort_by(|a, b| b.cmp(a));
    schemes.dedup();
    (grids, schemes)
}

/// Whether the angular cells of `other` are those of `own`, made finer by about this `factor`.
fn has_angular_factor(own: &Measured, other: &Measured, factor: f64) -> bool {
    let (own, other) = (&own.family.config, &other.family.config);
    let is_near = |ratio: f64| (ratio.ln() - factor.ln()).abs() <= 0.5 * factor.ln().abs();
    let zoom_follows =
        !own.grid.zoom || own.zoom_rays() + other.zoom_rays() == 0.0 || is_near(other.zoom_rays() / own.zoom_rays());
    zoom_follows && is_near(other.n_theta() as f64 / own.n_theta() as f64)
}

/// From the finest three grids on which the only run of `own` has been made.
pub fn convergence_of(own: &Measured, all: &[Measured]) -> Option<Convergence> {
    let (config, (mut grids, schemes)) = (&own.family.config, other_grids(own, all));
    let only_value = |of: &Measured| if let [run] = &of.family.runs[..] { Some(run.value) } else { None };
    let value = only_value(own)?;
    grids.retain(|&(factor, other)| {
        let angular = if config.symmetry().has_angles() { factor } else { 1.0 };
        (only_value(other), other.family.scheme) == (Some(value), schemes[0]) && has_angular_factor(own, other, angular)
    });
    grids.sort_by(|a, b| a.0.total_cmp(&b.0));
    grids.dedup_by(|finer, kept| finer.0 < LEAST_STEP * kept.0);
    let grids = *grids.last_chunk::<3>()?;
    let (cells, rows) = (grids.map(|grid| grid.1.family.config.grid.n_r), grids.map(|grid| &grid.1.rows[..]));
    Some(Convergence::new(grids.map(|grid| grid.0), cells, rows, config.order().number().into()))
}

/// Gives each result of the family with this `index` its limit.
pub fn extrapolate_results(all: &mut [Measured], index: usize) {
    let limits = continuum_of(&all[index], all);
    all[index].results.0.iter_mut().zip(limits).for_each(|(finding, limit)| finding.continuum = limit);
}

/// The limit of each result of the family `own`, from those of `all` that are the same but for the grid.
fn continuum_of(own: &Measured, all: &[Measured]) -> Vec<Option<Continuum>> {
    let (grids, schemes) = other_grids(own, all);
    let limit = |quantity: Quantity, scheme: u32, angle_follows: bool| {
        let belongs = |(factor, other): &&(f64, &Measured)| {
            other.family.scheme == scheme && has_angular_factor(own, other, if angle_follows { *factor } else { 1.0 })
        };
        let length = |family: &Measured| family.stage.as_ref().map_or(0.0, |stage| stage.end - stage.start);
        let is_deep =
            |(_, other): &&(f64, &Measured)| !quantity.needs_long_stage() || length(other) >= LEAST_STAGE * length(own);
        let rungs =
            usable_rungs(quantity, own.results.on_grid(quantity)?, grids.iter().filter(belongs).filter(is_deep));
        let covers = match (angle_follows || own.family.is_spherical(), rungs.len()) {
            (true, 3..) => Coverage::Grid,
            (true, _) => Coverage::TwoGrids,
            (false, _) => Coverage::RadialGrid,
        };
        let violation = |&(factor, other): &(f64, &Measured)| {
            (factor, constraint_violation(other.family.runs.iter().map(|run| &run.summary)))
        };
        let is_rung = |grid: &&(f64, &Measured)| rungs.iter().any(|rung| rung.0 == grid.0);
        let violations = grids.iter().filter(belongs).filter(is_rung).map(violation);
        let regime = Regime::of(own.family.config.order(), violations);
        Some(Continuum { limit: extrapolate(&rungs, regime).ok()?, covers })
    };
    let best = |quantity: Quantity| {
        let mut ladders = schemes.iter().flat_map(|&scheme| [(scheme, true), (scheme, false)]);
        ladders.find_map(|(scheme, angle_follows)| limit(quantity, scheme, angle_follows))
    };
    own.results.0.iter().map(|finding| Some(finding.quantity).filter(|of| of.has_limit()).and_then(best)).collect()
}

/// From coarse to fine.
fn usable_rungs<'a>(
    quantity: Quantity,
    own: Estimate,
    grids: impl Iterator<Item = &'a (f64, &'a Measured)>,
) -> Vec<OnGrid> {
    let found: Vec<_> =
        grids.filter_map(|(factor, other)| Some((*factor, other.results.on_grid(quantity)?, *other))).collect();
    let is_good = |(_, found, other): &&(f64, Estimate, &Measured)| {
        let tolerated = (WORST_FIT * own.error).max((found.value - own.value).abs() / LEAST_SIGNIFICANCE);
        !other.family.is_auxiliary
            || matches!(quantity, Quantity::Threshold | Quantity::ThresholdShift | Quantity::Compaction)
            || found.error <= tolerated
    };
    let mut rungs: Vec<OnGrid> = found.iter().filter(is_good).map(|&(factor, found, _)| (factor, found)).collect();
    rungs.sort_by(|a, b| a.0.total_cmp(&b.0));
    rungs.dedup_by(|finer, kept| {
        let is_twin = finer.0 < LEAST_STEP * kept.0;
        if is_twin && finer.1.error < kept.1.error {
            *kept = *finer;
        }
        is_twin
    });
    rungs
}
