//! What several families say together: continuum limits, and the dependence on the fluid.

use serde_json::{Value, json};

use super::continuum::Limit;
use super::estimate::{Derived, Estimate, Quantities};
use super::family::Measured;
use super::input::Family;
use super::limits::{Continuum, radial_factor};

const EXTRAPOLATED: [&str; 18] = [
    "eta_c",
    "eta_c_shift",
    "gamma_sub",
    "gamma_super",
    "gamma_first_horizon",
    "gamma_j",
    "prefactor_sub",
    "prefactor_super_fixed_gamma",
    "prefactor_first_horizon_fixed_gamma",
    "tau_star",
    "echo_period",
    "echo_period_sub",
    "compaction_c",
    "mass_law_gamma",
    "mass_law_prefactor",
    "omega_plateau",
    "damping",
    "frequency",
];

/// One family on grids that double in resolution.
#[derive(Debug)]
pub struct Ladder {
    /// Indices of the families, from coarse to fine.
    pub rungs: Vec<usize>,
    pub limits: Vec<(&'static str, Derived<Continuum>)>,
}

/// Whether `fine` is `coarse` with twice the radial cells, and the same or twice the angular ones.
fn is_next_rung(coarse: &Family, fine: &Family) -> bool {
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
            ladders[index].limits.extend(combined.map(|limit| ("eta_c_by_shift", Ok(limit))));
        }
        ladders
    }

    fn new(rungs: Vec<usize>, all: &[Measured]) -> Self {
        // A ladder extrapolates nothing itself: its limits are those of its finest family that has them.
        let limit = |key: &'static str| {
            let quantities = || rungs.iter().rev().map(|&rung| &all[rung].quantities);
            quantities().find_map(|quantities| quantities.get(key))?;
            let limit = quantities().find_map(|quantities| quantities.limit(key));
            Some((key, limit.ok_or("fewer than two grids give a value".to_owned())))
        };
        Self { limits: EXTRAPOLATED.into_iter().filter_map(limit).collect(), rungs }
    }

    pub fn limit(&self, wanted: &str) -> Option<&Continuum> {
        self.limits.iter().find(|(key, _)| *key == wanted)?.1.as_ref().ok()
    }

    /// Most of the truncation error cancels in the shift, and the spherical ladder can afford finer grids.
    fn threshold_by_shift(&self, ladders: &[Self], all: &[Measured]) -> Option<Continuum> {
        let is_counterpart = |other: &usize| {
            self.rungs.iter().any(|&rung| all[rung].family.has_spherical_counterpart(&all[*other].family))
        };
        let spherical = ladders.iter().filter(|ladder| ladder.rungs.iter().any(is_counterpart));
        let limits = spherical.filter_map(|ladder| ladder.limit("eta_c"));
        let base = limits.min_by(|a, b| a.limit.value.error.total_cmp(&b.limit.value.error))?;
        let shift = self.limit("eta_c_shift")?;
        let value = base.limit.value.plus(shift.limit.value);
        let limit = Limit { value, observed_order: None, method: "the spherical limit plus the limit of the shift" };
        Some(Continuum { limit, ..*shift })
    }

    pub fn to_json(&self, all: &[Measured]) -> Value {
        let mut quantities = Quantities::default();
        self.limits.iter().for_each(|(key, limit)| quantities.put_from(*key, limit, |found| found.limit.value));
        let mut object = Value::Object(quantities.to_json());
        for (key, Continuum { limit, covers }) in
            self.limits.iter().filter_map(|(key, limit)| Some((key, limit.as_ref().ok()?)))
        {
            object[key]["observed_order"] = json!(limit.observed_order);
            object[key]["method"] = json!(limit.method);
            object["error_covers"][key] = json!(covers);
        }
        object["families"] = self.rungs.iter().map(|&rung| all[rung].family.name.as_str()).collect();
        object
    }
}

/// For each k, a quantity in the continuum, or else on the finest grid that gives it. Empty unless there are several k.
pub fn against_k(all: &[Measured], key: &str) -> Vec<(f64, Estimate)> {
    let entry = |measured: &Measured| {
        let (config, limit) = (&measured.family.config, measured.quantities.limit(key));
        let stretch = if limit.is_some() { 1.0 } else { config.grid.stretch };
        Some((config.linear_k()?, stretch, limit.map(|found| found.limit.value).or(measured.quantities.get(key))?))
    };
    let mut found: Vec<_> = all.iter().filter_map(entry).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.error.total_cmp(&b.2.error)));
    let mut values: Vec<_> = found.into_iter().map(|(k, _, value)| (k, value)).collect();
    values.dedup_by_key(|value| value.0);
    if values.len() > 1 { values } else { Vec::new() }
}

/// The k at which κ turns negative. The error includes the curvature that the neighbouring intervals imply.
pub fn neutral_k(damping: &[(f64, Estimate)]) -> Derived<Estimate> {
    let crossing = damping.windows(2).position(|pair| pair[0].1.value > 0.0 && pair[1].1.value <= 0.0);
    let at = crossing.ok_or("the damping has one sign for all k measured")?;
    let root = |(k0, y0): (f64, f64), (k1, y1): (f64, f64)| k0 + (k1 - k0) * y0 / (y0 - y1);
    let point =
        |index: usize, errors: f64| (damping[index].0, damping[index].1.value + errors * damping[index].1.error);
    let (left, right) = (point(at, 0.0), point(at + 1, 0.0));
    let k = root(left, right);
    let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
    let thirds = [at.checked_sub(1), Some(at + 2).filter(|&index| index < damping.len())];
    let curved = thirds.into_iter().flatten().map(|index| {
        let third = point(index, 0.0);
        let curvature = (slope(right, third) - slope(left, right)) / (third.0 - left.0);
        k - curvature * (k - left.0) * (k - right.0) / slope(left, right)
    });
    let shifted = [-1.0, 1.0].map(|errors| root(point(at, errors), point(at + 1, errors)));
    Ok(Estimate::new(k, 0.0).widened_by(shifted).widened_by(curved))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sign_change_of_a_curved_damping_lies_within_its_error() {
        let damping = |k: f64| (k, Estimate::new(1.0 - (k / 0.47).powi(2), 0.002));
        let found = neutral_k(&[0.2, 0.4, 0.5, 0.6].map(damping)).unwrap();
        assert!((found.value - 0.47).abs() < 1.1 * found.error && found.error < 0.004, "{found}");
        assert!(neutral_k(&[0.2, 0.4].map(damping)).is_err());
    }
}
