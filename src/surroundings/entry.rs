//! A run in an expanding universe, in the cosmologist's terms.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::math::estimate::Estimate;

/// The field `primordial` of `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Primordial {
    #[serde(flatten)]
    pub entry: Entry,
    /// The hole's final mass over the horizon mass at entry. The error covers the extrapolation of its accretion.
    pub mass_over_horizon: Option<Estimate>,
}

/// How a peak of curvature enters the Hubble radius.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The peak of the compaction function, and its radius.
    pub compaction: f64,
    pub r_m: f64,
    /// The time, the horizon mass and the background's density then.
    pub t_entry: f64,
    pub mass_horizon_entry: f64,
    pub rho_entry: f64,
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compaction, r_m, t_entry, mass_horizon_entry, .. } = self;
        write!(
            formatter,
            "compaction {compaction:.7} at r_m {r_m:.6}; enters at t {t_entry:.6}, M_H {mass_horizon_entry:.6}"
        )
    }
}
