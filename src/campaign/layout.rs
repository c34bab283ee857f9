//! Values spaced logarithmically in their distance from a threshold.

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::io::campaign::SearchRecord;
use crate::storage::Fate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Subcritical,
    Supercritical,
}

/// Distances are relative to the threshold.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spacing {
    pub far: f64,
    pub near: f64,
    #[serde(default = "Spacing::one_per_decade")]
    pub per_decade: f64,
}

impl Spacing {
    const MOST_PER_DECADE: f64 = 100.0;

    fn one_per_decade() -> f64 {
        1.0
    }

    pub fn validate(&self) -> Result<()> {
        let Self { far, near, per_decade } = *self;
        if !(f64::EPSILON <= near && near <= far && far.is_finite()) {
            return Err(Error::BadInput(format!("near = {near:?}, far = {far:?}: need 2.3e-16 <= near <= far")));
        }
        if !(per_decade > 0.0 && per_decade <= Self::MOST_PER_DECADE) {
            return Err(Error::BadInput(format!("per_decade = {per_decade}: must be above 0 and at most 100")));
        }
        Ok(())
    }

    /// From far to near. Distances that the bracket cannot tell from zero are left out. A value of `known` that lies
    /// within half a spacing of a wanted one takes its place.
    pub fn values(&self, search: &SearchRecord, side: Side, known: &[f64]) -> Vec<f64> {
        let (Some(lo), Some(hi), Some(threshold)) = (search.lo, search.hi, search.eta_c) else { return Vec::new() };
        let hole_at_hi = search.counted().any(|run| run.eta == hi && run.fate == Some(Fate::BlackHole));
        let sign = if hole_at_hi == (side == Side::Supercritical) { 1.0 } else { -1.0 };
        let steps = (libm::log10(self.far / self.near) * self.per_decade + 1e-6) as u32;
        let distances =
            (0..=steps).map(|step| threshold.abs() * self.far * libm::exp10(-f64::from(step) / self.per_decade));
        let value = |distance: f64| {
            let mismatch = |value: &f64| libm::log10(sign * (value - threshold) / distance).abs() * self.per_decade;
            let standing_in = known.iter().copied().filter(|value| mismatch(value) < 0.5);
            standing_in.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))).unwrap_or(threshold + sign * distance)
        };
        distances.filter(|&distance| distance > hi - lo).map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::campaign::Trial;

    fn search(hole: f64) -> SearchRecord {
        let runs = vec![Trial { eta: hole, fate: Some(Fate::BlackHole), ..Trial::default() }];
        SearchRecord { lo: Some(1.99995), hi: Some(2.00005), eta_c: Some(2.0), runs, ..SearchRecord::default() }
    }

    #[test]
    fn values_stop_at_the_bracket_and_reuse_known_runs() {
        let spacing = Spacing { far: 0.1, near: 1e-8, per_decade: 1.0 };
        let values = spacing.values(&search(2.00005), Side::Subcritical, &[1.97, 2.002]);
        assert_eq!(values, [1.8, 1.97, 1.998, 1.9998]);
        assert_eq!(spacing.values(&search(1.99995), Side::Subcritical, &[])[0], 2.2);
    }
}
