//! Families that differ only by grids that double in resolution.

use super::limits::radial_factor;
use super::measured::Measured;
use super::results::Continuum;
use super::runs::FamilyRuns;
use crate::analysis::estimators::extrapolation::Limit;
use crate::analysis::estimators::reason::Derived;
use crate::quantity::Observable::*;
use crate::quantity::Quantity::{self, *};
use crate::quantity::Signal::L2;

const TABULATED: [Quantity; 18] = [
    Threshold,
    ThresholdShift,
    Exponent(Density),
    Exponent(Mass),
    Exponent(FirstMass),
    Exponent(AngularMomentum),
    Prefactor(Density),
    PrefactorAtFixedExponent(Mass),
    PrefactorAtFixedExponent(FirstMass),
    FocalTime,
    EchoPeriod,
    EchoPeriodOfWiggle(Density),
    Compaction,
    MassLawExponent,
    MassLawPrefactor,
    Plateau,
    Damping(L2),
    Frequency(L2),
];

#[derive(Debug)]
pub struct Ladder {
    /// Indices of the families, from coarse to fine.
    pub rungs: Vec<usize>,
    pub limits: Vec<(Quantity, Derived<Continuum>)>,
}

/// Whether `fine` is `coarse` with twice the radial cells, and the same or twice the angular ones.
fn is_next_rung(coarse: &FamilyRuns, fine: &FamilyRuns) -> bool {
    (coarse.vary, coarse.scheme) == (fine.vary, fine.scheme)
        && radial_factor(&coarse.config, &fine.config) == Some(2.0)
        && [1, 2].map(|factor| factor * coarse.config.n_theta()).contains(&fine.config.n_theta())
}

impl Ladder {
    pub fn find_all(all: &[Measured]) -> Vec<Self> {
        let finer = |&index: &usize| {
            let refining = (0..all.len()).filter(|&other| is_next_rung(&all[index].family, &all[other].family));
            refining.max_by_key(|&other| all[other].family.config.n_theta())
        };
        let is_foot =
            |index: &usize| finer(index).is_some() && (0..all.len()).all(|other| finer(&other) != Some(*index));
        let feet = (0..all.len()).filter(is_foot);
        let mut ladders: Vec<_> =
            feet.map(|foot| Self::new(std::iter::successors(Some(foot), finer).collect(), all)).collect();
        for index in 0..ladders.len() {
            let combined = ladders[index].threshold_by_shift(&ladders, all);
            ladders[index].limits.extend(combined.map(|limit| (ThresholdByShift, Ok(limit))));
        }
        ladders
    }

    fn new(rungs: Vec<usize>, all: &[Measured]) -> Self {
        // A ladder extrapolates nothing itself: its limits are those of its finest family that has them.
        let limit = |quantity: Quantity| {
            let results = || rungs.iter().rev().map(|&rung| &all[rung].results);
            results().find_map(|results| results.on_grid(quantity))?;
            let limit = results().find_map(|results| results.continuum(quantity));
            Some((quantity, limit.ok_or("fewer than two grids give a value".into())))
        };
        Self { limits: TABULATED.into_iter().filter_map(limit).collect(), rungs }
    }

    pub fn limit(&self, wanted: Quantity) -> Option<&Continuum> {
        self.limits.iter().find(|(quantity, _)| *quantity == wanted)?.1.as_ref().ok()
    }

    /// Most of the truncation error cancels in the shift, and the spherical ladder can afford finer grids.
    fn threshold_by_shift(&self, ladders: &[Self], all: &[Measured]) -> Option<Continuum> {
        let is_counterpart = |other: &usize| {
            self.rungs.iter().any(|&rung| all[rung].family.has_spherical_counterpart(&all[*other].family))
        };
        let spherical = ladders.iter().filter(|ladder| ladder.rungs.iter().any(is_counterpart));
        let limits = spherical.filter_map(|ladder| ladder.limit(Threshold));
        let base = limits.min_by(|a, b| a.limit.value.error.total_cmp(&b.limit.value.error))?;
        let shift = self.limit(ThresholdShift)?;
        let value = base.limit.value.plus(shift.limit.value);
        let limit = Limit { value, observed_order: None, method: "the spherical limit plus the limit of the shift" };
        Some(Continuum { limit, ..*shift })
    }
}
