//! A run in an expanding universe, in the cosmologist's terms.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::math::estimate::{Estimate, short};

/// The field `primordial` of `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Primordial {
    #[serde(flatten)]
    pub entry: Entry,
    /// The hole's final mass over the horizon mass at entry. The error covers the extrapolation of its accretion.
    pub mass_over_horizon: Option<Estimate>,
    /// The same mass in solar masses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass_solar: Option<Estimate>,
}

/// The sphere of a peak that enters the Hubble radius when H = 1/`r_m`.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// f of the compaction function, C = f [1 − (1 + r ζ′)²], and −r ζ′, which is greatest here.
    pub factor: f64,
    pub steepness: f64,
    /// Whether the areal radius shrinks outward somewhere.
    pub has_neck: bool,
    pub r_m: f64,
    /// Its areal radius over the scale factor.
    pub areal_r_m: f64,
}

impl Crossing {
    /// The greatest C. Around a neck it has two peaks, of the height f.
    pub(super) fn compaction(&self) -> f64 {
        let steepness = self.steepness.min(1.0);
        self.factor * steepness * (2.0 - steepness)
    }
}

/// How a peak of curvature enters the Hubble radius.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The peak of the compaction function.
    pub compaction: f64,
    /// That of its linear part, −2 f r ζ′, and f; `None` in summaries from before they were stored.
    pub compaction_linear: Option<f64>,
    pub compaction_factor: Option<f64>,
    /// 2 for a peak with a neck.
    #[serde(rename = "type", default = "without_neck")]
    pub kind: u8,
    /// Where the linear part peaks.
    pub r_m: f64,
    /// The time, the horizon mass and the background's density then.
    pub t_entry: f64,
    pub mass_horizon_entry: f64,
    pub rho_entry: f64,
    #[serde(flatten)]
    pub epoch: Epoch,
}

fn without_neck() -> u8 {
    1
}

/// When a peak enters, in physical units, as far as those are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Epoch {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass_horizon_solar: Option<f64>,
    /// In GeV.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature_entry: Option<f64>,
    /// aH in 1/Mpc, with a = 1 today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k_entry: Option<f64>,
}

impl Entry {
    pub fn has_neck(&self) -> bool {
        self.kind != without_neck()
    }

    fn type_name(&self) -> &'static str {
        if self.has_neck() { "type II" } else { "type I" }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compaction, r_m, t_entry, mass_horizon_entry, epoch, .. } = self;
        write!(formatter, "{}, compaction {compaction:.7}", self.type_name())?;
        self.compaction_linear.iter().try_for_each(|linear| write!(formatter, " (linear {linear:.7})"))?;
        write!(formatter, " at r_m {r_m:.6e}; enters at t {t_entry:.6e}, M_H {mass_horizon_entry:.6e}")?;
        epoch.mass_horizon_solar.iter().try_for_each(|&mass| write!(formatter, " or {} solar masses", short(mass)))?;
        epoch.temperature_entry.iter().try_for_each(|&temperature| write!(formatter, ", T {} GeV", short(temperature)))
    }
}

impl fmt::Display for Primordial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a peak of {}", self.entry.type_name())?;
        self.mass_over_horizon.iter().try_for_each(|mass| write!(formatter, "; the hole has {mass} horizon masses"))?;
        self.mass_solar.iter().try_for_each(|mass| write!(formatter, ", or {mass} solar masses"))?;
        self.mass_over_horizon
            .iter()
            .try_for_each(|_| formatter.write_str(" (covers the accretion to come, not the grid)"))
    }
}
