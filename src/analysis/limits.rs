//! The continuum value of each quantity of a family, from whichever other grids are at hand.

use super::continuum::{Limit, Rung, extrapolate};
use super::estimate::Estimate;
use super::family::Measured;
use crate::config::Config;

/// What describes the runs rather than the solution, and so has no limit.
const DESCRIPTIVE: [&str; 5] = ["self_similar_efolds", "omega_profile", "periods", "late_residual", "growth_bound"];
/// Grids that differ by less than this factor would mostly compare their noise.
const LEAST_STEP: f64 = 1.25;
/// By how much the cells in different zones may disagree on the factor between two grids.
const UNEVENNESS: f64 = 0.05;
/// The few runs that locate a threshold on another grid give poor fits of all else. Such a fit counts only if its error
/// is within this factor of the family's own, or this far below what the grid changes.
const WORST_FIT: f64 = 10.0;
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// These are read off the self-similar stage. One of less than this share of the family's own length shows the transient.
const OF_THE_STAGE: [&str; 5] = ["echo_period", "central_density", "omega_plateau", "damping", "frequency"];
const LEAST_STAGE: f64 = 0.6;

pub const FIT_ONLY: &str = "fit only";

#[derive(Clone, Copy, Debug)]
pub struct Continuum {
    pub limit: Limit,
    /// What its error covers.
    pub covers: &'static str,
}

pub fn has_limit(key: &str) -> bool {
    !DESCRIPTIVE.iter().any(|stem| key.starts_with(stem))
}

/// How many times finer in r the grid of `other` is, if all else but the angular cells is the same.
pub fn radial_factor(own: &Config, other: &Config) -> Option<f64> {
    let mut regridded = other.clone();
    let grid = &mut regridded.grid;
    (grid.n_r, grid.n_theta, grid.stretch, grid.zoom_cells) =
        (own.grid.n_r, own.grid.n_theta, own.grid.stretch, own.grid.zoom_cells);
    let factor = other.grid.n_r as f64 / own.grid.n_r as f64;
    let (own_growth, growth) = (own.grid.stretch.ln(), other.grid.stretch.ln());
    let is_even = (factor * growth - own_growth).abs() <= UNEVENNESS * own_growth;
    let core = (other.zoom_cells() / own.zoom_cells() / factor).ln();
    // A core that is refined more than the rest does no harm.
    let core_follows = !own.grid.zoom || core.abs() <= UNEVENNESS || core * factor.ln() > 0.0;
    (regridded == *own && is_even && core_follows).then_some(factor)
}

/// The limits of the family `own`, from those of `all` that are the same but for the grid.
pub fn continuum_of(own: &Measured, all: &[Measured]) -> Vec<(String, Continuum)> {
    let config = &own.family.config;
    let alike = all.iter().filter(|other| other.family.vary == own.family.vary);
    let grids: Vec<_> = alike.filter_map(|other| Some((radial_factor(config, &other.family.config)?, other))).collect();
    let mut schemes: Vec<_> = grids.iter().map(|(_, other)| other.family.scheme).collect();
    schemes.sort_by(|a, b| b.cmp(a));
    schemes.dedup();

    let limit = |key: &str, scheme: u32, angle_follows: bool| {
        let belongs = |(factor, other): &&(f64, &Measured)| {
            let angular = (other.family.config.n_theta() as f64 / config.n_theta() as f64).ln();
            let expected = if angle_follows { factor.ln() } else { 0.0 };
            other.family.scheme == scheme && (angular - expected).abs() <= 0.5 * expected.abs()
        };
        let length = |family: &Measured| family.stage.as_ref().map_or(0.0, |stage| stage.end - stage.start);
        let needs_stage = OF_THE_STAGE.iter().any(|stem| key.starts_with(stem));
        let is_deep = |(_, other): &&(f64, &Measured)| !needs_stage || length(other) >= LEAST_STAGE * length(own);
        let rungs = usable_rungs(key, own.quantities.get(key)?, grids.iter().filter(belongs).filter(is_deep));
        let covers = match (angle_follows || own.is_spherical(), rungs.len()) {
            (true, 3..) => "fit and grid",
            (true, _) => "fit and grid, from two grids only",
            (false, _) => "fit and radial grid, but not the angular one",
        };
        Some(Continuum { limit: extrapolate(&rungs).ok()?, covers })
    };
    let best = |key: &str| {
        let mut ladders = schemes.iter().flat_map(|&scheme| [(scheme, true), (scheme, false)]);
        ladders.find_map(|(scheme, angle_follows)| limit(key, scheme, angle_follows))
    };
    let keys = own.quantities.iter().map(|(key, _)| key).filter(|key| has_limit(key));
    keys.filter_map(|key| Some((key.to_owned(), best(key)?))).collect()
}

/// From coarse to fine.
fn usable_rungs<'a>(key: &str, own: Estimate, grids: impl Iterator<Item = &'a (f64, &'a Measured)>) -> Vec<Rung> {
    let found: Vec<_> =
        grids.filter_map(|(factor, other)| Some((*factor, other.quantities.get(key)?, *other))).collect();
    let is_good = |(_, found, other): &&(f64, Estimate, &Measured)| {
        let tolerated = (WORST_FIT * own.error).max((found.value - own.value).abs() / LEAST_SIGNIFICANCE);
        !other.family.is_auxiliary || key.starts_with("eta_c") || found.error <= tolerated
    };
    let mut rungs: Vec<Rung> = found.iter().filter(is_good).map(|&(factor, found, _)| (factor, found)).collect();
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
