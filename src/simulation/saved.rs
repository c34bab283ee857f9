//! A run's progress as its checkpoints store it. A change here is a change of format: see `storage::upgrade`.

use serde::{Deserialize, Serialize};

use super::progress::{InitialFacts, Progress};
use super::retuning_record::Retuning;
use crate::diagnostics::{Audit, AuditRecord, Findings, Radiation, Totals, Tracker};
use crate::evolve::Level;
use crate::gauge::Gauge;
use crate::initial_data::{Facts, Survey};
use crate::law::Limiters;
use crate::storage::SCHEME;
use crate::surroundings::Surroundings;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedProgress {
    scheme: u32,
    mass_adm: Option<f64>,
    psi_center_initial: f64,
    angular_momentum_initial: f64,
    peak_density_initial: f64,
    steps: u64,
    t: f64,
    tau: f64,
    dt: f64,
    n_r: usize,
    /// `None` stands for the starting grid's.
    pub(super) n_theta: Option<usize>,
    /// None stand for one that holds the whole grid.
    pub(super) levels: Vec<Level>,
    rho_max_now: f64,
    findings: Findings,
    audit: AuditRecord,
    retuning: Retuning,
    radiation: Radiation,
    gauge: Gauge,
    tau_since_row: f64,
    scale: f64,
    first_scale: Option<f64>,
    collapse: f64,
    lapse_center: f64,
    excess_k_center: f64,
    uninspected_time: f64,
    tracker: Tracker,
}

impl SavedProgress {
    /// Of a run that has yet to look at its first slice, which has `n_r` cells.
    pub(super) fn at_start(
        facts: &Facts,
        survey: &Survey,
        surroundings: &dyn Surroundings,
        gauge: Gauge,
        n_r: usize,
    ) -> Self {
        Self {
            scheme: SCHEME,
            mass_adm: facts.mass_adm,
            psi_center_initial: facts.psi_center,
            angular_momentum_initial: facts.angular_momentum,
            peak_density_initial: facts.peak_density,
            steps: 0,
            t: surroundings.start(),
            tau: surroundings.start(),
            dt: 0.0,
            n_r,
            n_theta: None,
            levels: Vec::new(),
            rho_max_now: 0.0,
            findings: Findings { fewest_cells: f64::MAX, ..Findings::default() },
            audit: AuditRecord::default(),
            retuning: Retuning::default(),
            radiation: Radiation::default(),
            gauge,
            tau_since_row: 0.0,
            scale: survey.size,
            first_scale: None,
            collapse: 0.0,
            lapse_center: 0.0,
            excess_k_center: 0.0,
            uninspected_time: 0.0,
            tracker: Tracker::new(surroundings, survey.last_hump, survey.is_rough()),
        }
    }

    pub(super) fn of(progress: &Progress, levels: &[Level]) -> Self {
        let progress = progress.clone();
        Self {
            scheme: progress.scheme,
            mass_adm: progress.initial.mass_adm,
            psi_center_initial: progress.initial.psi_center,
            angular_momentum_initial: progress.initial.angular_momentum,
            peak_density_initial: progress.initial.peak_density,
            steps: progress.steps,
            t: progress.t,
            tau: progress.tau,
            dt: progress.dt,
            n_r: progress.n_r,
            n_theta: Some(progress.n_theta),
            levels: levels.to_vec(),
            rho_max_now: progress.rho_max_now,
            findings: progress.findings,
            audit: progress.audit.record,
            retuning: progress.retuning,
            radiation: progress.radiation,
            gauge: progress.gauge,
            tau_since_row: progress.tau_since_row,
            scale: progress.scale,
            first_scale: progress.first_scale,
            collapse: progress.collapse,
            lapse_center: progress.lapse_center,
            excess_k_center: progress.excess_k_center,
            uninspected_time: progress.uninspected_time,
            tracker: progress.tracker,
        }
    }

    pub(super) fn into_progress(self, surroundings: &dyn Surroundings, limiters: Limiters, n_theta: usize) -> Progress {
        let (mass_adm, angular_momentum) = (self.mass_adm, self.angular_momentum_initial);
        let totals = Totals { mass_scale: surroundings.mass_scale(mass_adm), mass_adm, angular_momentum };
        let (psi_center, peak_density) = (self.psi_center_initial, self.peak_density_initial);
        Progress {
            scheme: self.scheme,
            initial: InitialFacts { mass_adm, psi_center, angular_momentum, peak_density },
            steps: self.steps,
            t: self.t,
            tau: self.tau,
            dt: self.dt,
            n_r: self.n_r,
            n_theta,
            rho_max_now: self.rho_max_now,
            findings: self.findings,
            audit: Audit::new(self.audit, totals, limiters),
            retuning: self.retuning,
            radiation: self.radiation,
            gauge: self.gauge,
            tau_since_row: self.tau_since_row,
            scale: self.scale,
            first_scale: self.first_scale,
            collapse: self.collapse,
            lapse_center: self.lapse_center,
            excess_k_center: self.excess_k_center,
            uninspected_time: self.uninspected_time,
            tracker: self.tracker,
        }
    }
}
