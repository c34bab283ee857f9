//! Everything but the fields that a run carries from step to step.

use super::retuning_record::Retuning;
use crate::diagnostics::{Audit, Findings, Radiation, Tracker};
use crate::gauge::Gauge;
use crate::storage::mixed_schemes;
use crate::warning::Warning;

/// The same on every rank; all finite.
#[derive(Clone, Debug)]
pub struct Progress {
    /// The scheme under which the run began.
    pub scheme: u32,
    pub initial: InitialFacts,
    pub steps: u64,
    pub t: f64,
    /// Central proper time at the last inspection.
    pub tau: f64,
    pub dt: f64,
    /// The cells of the whole grid that the core is a part of.
    pub n_r: usize,
    /// Of all levels.
    pub n_theta: usize,
    /// `Inspection::peak` at the last inspection.
    pub rho_max_now: f64,
    pub findings: Findings,
    pub audit: Audit,
    pub retuning: Retuning,
    pub radiation: Radiation,
    /// For the steps to come. Each level has that of its last one.
    pub(super) gauge: Gauge,
    pub(super) tau_since_row: f64,
    /// The smallest structure's coordinate size, at the last inspection and at the first.
    pub(super) scale: f64,
    pub(super) first_scale: Option<f64>,
    /// Rises from zero to one as a hole forms.
    pub(super) collapse: f64,
    pub(super) lapse_center: f64,
    /// K there, less that of the surroundings.
    pub(super) excess_k_center: f64,
    pub(super) uninspected_time: f64,
    pub(super) tracker: Tracker,
}

/// What a run keeps of its initial data's `Facts`.
#[derive(Clone, Copy, Debug)]
pub struct InitialFacts {
    pub mass_adm: Option<f64>,
    pub psi_center: f64,
    pub angular_momentum: f64,
    pub peak_density: f64,
}

impl Progress {
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = [self.audit.warnings(), self.tracker.caveats(&self.findings)].concat();
        warnings.extend(self.retuning.warning());
        warnings.extend(mixed_schemes(self.scheme));
        warnings
    }

    /// Whether the fate and the mass can be trusted.
    pub fn is_resolved(&self) -> bool {
        self.findings.resolved && !self.audit.casts_doubt()
    }
}
