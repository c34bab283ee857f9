//! What a search is asked for.

use super::retune;
use crate::campaign::family::{Demands, Family};
use crate::campaign::other_grids::ErrorBars;
use crate::error::{Error, Result};
use crate::math::estimate::Estimate;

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
    pub needs: Demands,
    /// Whether a bracket that another scheme has finished may stand.
    pub keeps_earlier: bool,
}

impl Search {
    /// On one grid, for a threshold that is known roughly.
    pub fn near(expected: Estimate, tol: f64) -> Self {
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
            needs: Demands { mass: false, snapshots: true },
            keeps_earlier: false,
        }
    }

    pub fn validate(&self, family: &Family) -> Result<()> {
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
