//! `summary.json`: how a run ended.

use serde::{Deserialize, Deserializer, Serialize};

use super::versions::first_scheme;
use crate::math::estimate::Estimate;
use crate::surroundings::Primordial;
use crate::warning::Warning;

/// How a run ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fate {
    /// The matter has left the centre for good.
    Dispersed,
    /// An apparent horizon was found.
    BlackHole,
    /// Neither, so far.
    #[default]
    Undecided,
    /// The evolution broke down.
    Failed,
    /// The matter has stayed together as a star for as long as it was watched.
    Bound,
}

impl Fate {
    /// The fate that stands for its side of a threshold.
    pub(crate) fn side(self) -> Self {
        if self == Self::Bound { Self::Dispersed } else { self }
    }
}

/// What is left of a field that is bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Remnant {
    /// Within half of the grid's radius.
    pub mass: f64,
    /// For how many times 2π/μ it has been watched.
    pub periods: f64,
}

/// The result of a run, as stored in `summary.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// Version of the stored formats.
    pub format_version: u32,
    /// Number of the numerical scheme under which the run began.
    #[serde(default = "first_scheme")]
    pub scheme: u32,
    /// The amplitude η.
    pub eta: f64,
    /// How the run ended.
    pub fate: Fate,
    /// False when the smallest structure fell below the least number of cells, or the audit puts the fate or the mass in
    /// doubt.
    pub resolved: bool,
    /// Empty for a clean run.
    pub warnings: Vec<Warning>,
    /// Fewest cells that the smallest structure spanned.
    #[serde(deserialize_with = "nan_if_null")]
    pub fewest_cells: f64,
    /// Largest rest-frame density before any horizon formed.
    #[serde(deserialize_with = "nan_if_null")]
    pub rho_max: f64,
    /// Central proper time at that moment; without matter, at the greatest curvature.
    #[serde(deserialize_with = "nan_if_null")]
    pub tau_at_rho_max: f64,
    /// Greatest size of the Kretschmann scalar outside any horizon; `None` in summaries from before it was measured.
    pub kretschmann_max: Option<f64>,
    /// Greatest curvature 𝒞 outside any horizon; `None` in summaries from before it was stored.
    pub(crate) curvature_max: Option<f64>,
    /// What gravitational waves have carried off, once they have all passed the sphere on which they are measured.
    pub(crate) radiated_energy: Option<f64>,
    /// The audit's worst violation of the constraints, over their own terms; `None` in summaries from before it was stored.
    pub(crate) constraint_violation: Option<f64>,
    /// Settled horizon mass.
    pub mass_bh: Option<f64>,
    /// Angular momentum of the settled horizon.
    pub angular_momentum_bh: Option<f64>,
    /// Mass of the horizon when it first appeared.
    pub mass_first_horizon: Option<f64>,
    /// ADM mass of the initial data; NaN in an expanding universe, which has none.
    #[serde(deserialize_with = "nan_if_null")]
    pub mass_adm: f64,
    /// Angular momentum of the initial data.
    pub angular_momentum_initial: f64,
    /// ψ(0) of the initial data.
    pub psi_center_initial: f64,
    /// Coordinate time at the end.
    #[serde(deserialize_with = "nan_if_null")]
    pub t: f64,
    /// Central proper time at the end.
    #[serde(deserialize_with = "nan_if_null")]
    pub tau: f64,
    /// Steps taken.
    pub steps: u64,
    /// Ranks of the last job.
    pub ranks: usize,
    /// Wall time, over all jobs.
    pub wall_seconds: f64,
    /// Hash of the final interior fields; independent of the ranks.
    pub state_digest: String,
    /// Whether the run was stopped early and waits to be resumed.
    pub interrupted: bool,
    /// What went wrong, if the run failed.
    pub failure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) primordial: Option<Primordial>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) star: Option<Remnant>,
    /// Of a retuned run: the step of each, and its factor less one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) nudges: Vec<(u64, f64)>,
}

impl Summary {
    /// What measures the collapse, with its key: the greatest density, or without matter the greatest curvature.
    pub(crate) fn named_peak(&self) -> (&'static str, f64) {
        match self.curvature_max {
            Some(curvature) if self.rho_max == 0.0 && curvature > 0.0 => ("curvature_max", curvature),
            _ => ("rho_max", self.rho_max),
        }
    }

    pub(crate) fn peak(&self) -> f64 {
        self.named_peak().1
    }

    pub(crate) fn is_vacuum(&self) -> bool {
        self.peak() > self.rho_max
    }
}

/// What `run --error-bars` adds to `summary.json`. A run that goes on writes its summary anew, without them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RunErrorBars {
    pub rho_max_continuum: Option<Estimate>,
    /// In its place, where there is no matter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curvature_max_continuum: Option<Estimate>,
    pub mass_bh_continuum: Option<Estimate>,
}

impl RunErrorBars {
    /// A line on each value, with what its error covers.
    pub fn lines(&self) -> Vec<String> {
        let peaks = [("rho_max", self.rho_max_continuum), ("curvature_max", self.curvature_max_continuum)];
        let peaks = peaks.map(|(key, found)| Some(format!("{key} {} in the continuum (covers the grid)", found?)));
        let mass = self
            .mass_bh_continuum
            .map(|found| format!("mass_bh {found} in the continuum (covers the grid, and the horizon's last drift)"));
        peaks.into_iter().flatten().chain(mass).collect()
    }
}

/// JSON has no NaN, so what a breakdown left without a value is stored as null.
fn nan_if_null<'de, D: Deserializer<'de>>(json: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(json)?.unwrap_or(f64::NAN))
}
