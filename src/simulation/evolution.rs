//! A run in memory: its start, its steps and what it shows. `steering` has the inspections between the steps.

use std::time::Instant;

use super::plan::Plan;
use super::preflight::Preflight;
use super::progress::Progress;
use super::saved::SavedProgress;
use super::step_policy::STEPS_PER_INSPECTION;
use crate::config::{Config, EvolutionConfig};
use crate::diagnostics::{self, Observer, Settling, Vigil};
use crate::error::Result;
use crate::evolve::{AngularZoom, Blueprint, Cells, Level, Levels, Method, Zoom};
use crate::gauge::{Gauge, GaugeStyle};
use crate::grid::{Coordinates, Holders, RadialGrid, Slab};
use crate::matter::{Conduct, InitialData};
use crate::parallel::{Comm, Decomposition};
use crate::storage::Row;
use crate::surroundings::{Ambient, Surroundings};
use crate::warning::Warning;

/// How often the initial data are sampled anew on the grid that the zoom asks for.
const MOST_RESAMPLINGS: usize = 8;
/// Up to this size, some 10 MB, one rank writes a snapshot sooner than MPI-IO opens, fills and checks it.
const MOST_GATHERED_CELLS: usize = 50_000;

/// Wall seconds spent on this rank.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub compute: f64,
    pub halo: f64,
    pub reductions: f64,
    pub diagnostics: f64,
}

/// Methods that take `&mut self` are collective, and fail alike on every rank.
pub struct Evolution<'a> {
    pub(super) levels: Levels<'a>,
    pub(super) observer: Observer,
    /// With its automatic keys chosen.
    pub(super) settings: EvolutionConfig,
    pub(super) conduct: &'static Conduct,
    pub(super) settling: Settling,
    pub(super) slowed_gauge: Option<GaugeStyle>,
    pub(super) zoom: Option<Zoom>,
    pub(super) angular_zoom: Option<AngularZoom>,
    pub(super) progress: Progress,
    pub(super) timings: Timings,
}

impl<'a> Evolution<'a> {
    /// Solves for the initial data and inspects them.
    pub fn start(config: &Config, comm: &'a Comm) -> Result<Self> {
        let data = config.data();
        let Preflight { slice, survey, radial, faults, remarks } = Preflight::new(config, &*data)?;
        let (facts, surroundings) = (slice.facts(), data.surroundings()?);
        let (mut n_r, mut n_theta, mut resamplings) = (radial.cells, config.n_theta(), 0);
        loop {
            let at_rest = Gauge::plain(0.0);
            let mut start = SavedProgress::at_start(facts, &survey, &*surroundings, at_rest, n_r);
            start.n_theta = Some(n_theta);
            let mut evolution = Self::allocate(config, &*data, comm, start)?;
            let star = data.model().criticality().binding.zip(facts.mass_adm);
            evolution.progress.tracker.vigil = star.and_then(|(binding, mass)| Vigil::new(binding, mass, survey.size));
            let audit = &mut evolution.progress.audit;
            faults.iter().for_each(|fault| audit.note(fault.clone(), true));
            remarks.iter().for_each(|remark| audit.note(remark.clone(), false));
            audit.expect(facts.source_mass);
            audit.record.budgets_end = survey.needs.budgets.map(|extents| extents * survey.extent);
            evolution.levels.for_readings(0, 1.0).sample(|r| slice.values(r));
            evolution.inspect(0, true)?;
            let Progress { n_r: next_r, n_theta: next_theta, .. } = evolution.progress;
            if (next_r <= n_r && next_theta <= n_theta) || resamplings == MOST_RESAMPLINGS {
                return Ok(evolution);
            }
            (n_r, n_theta, resamplings) = (next_r.max(n_r), next_theta.max(n_theta), resamplings + 1);
        }
    }

    /// Continues from a checkpoint. `read` fills the values of a slab shaped like [`Self::restart_slab`]'s; its error
    /// must be the same on every rank.
    pub(super) fn restore(
        config: &Config,
        comm: &'a Comm,
        saved: SavedProgress,
        read: impl FnOnce(&mut Slab) -> Result<()>,
    ) -> Result<Self> {
        let mut evolution = Self::allocate(config, &*config.data(), comm, saved)?;
        let mut slab =
            evolution.levels.blank_slab(Cells::Stored, Holders::All, evolution.levels.core().stack.restart_names());
        read(&mut slab)?;
        evolution.levels.restore(&slab);
        Ok(evolution)
    }

    fn allocate(config: &Config, data: &dyn InitialData, comm: &'a Comm, mut saved: SavedProgress) -> Result<Self> {
        let (plan, surroundings) = (comm.agree(Plan::new(config, comm.size()))?, data.surroundings()?);
        let (settings, conduct) = (config.pinned().evolution, data.model().conduct());
        let slowed_gauge = config.slow_shift().then(|| data.gauge_style());
        let mut layout = std::mem::take(&mut saved.levels);
        let n_theta = saved.n_theta.unwrap_or(plan.decomposition.n_theta);
        let progress = saved.into_progress(&*surroundings, conduct.limiters, n_theta);
        let method = Method {
            kernels: plan.kernels,
            equations: data.model().equations(progress.initial.peak_density, data.density_unit()?),
            slicing: config.slicing(),
            surroundings,
            simd: plan.simd,
            dissipation: settings.dissipation,
            filter: settings.filter,
        };
        if layout.is_empty() {
            let Progress { n_r, t, gauge, .. } = progress;
            layout.push(Level { n_r, edge: plan.radial.r_out, t, gauge, lag: Default::default() });
        }
        let blueprint =
            Blueprint::new(comm, method, Decomposition { n_theta, ..plan.decomposition }, plan.radial.stretch);
        Ok(Self {
            levels: Levels::new(&blueprint, &plan.radial, layout),
            observer: Observer::default(),
            settling: Settling {
                tolerance: settings.mass_tolerance,
                needs_outskirts: !data.has_arbitrary_outskirts(),
                has_matter: plan.kernels.stack.has_matter(),
            },
            settings,
            conduct,
            slowed_gauge,
            zoom: plan.zoom,
            angular_zoom: plan.angular_zoom,
            progress,
            timings: Timings::default(),
        })
    }

    /// A copy that goes on exactly as this one would.
    pub fn fork(&self) -> Self {
        let (levels, settings, progress) = (self.levels.clone(), self.settings.clone(), self.progress.clone());
        Self { levels, observer: Observer::default(), settings, progress, ..*self }
    }

    /// Steps to the next multiple of [`STEPS_PER_INSPECTION`] and inspects, but never beyond `max_steps` or `t_end`.
    ///
    /// `request` is asked once per inspection on every rank, and the greatest answer is returned; it rides on the
    /// inspection's reduction. Without an inspection the answer is 0.
    pub fn advance(&mut self, request: impl FnOnce() -> u8) -> Result<u8> {
        while !self.is_over() {
            self.step(self.progress.dt);
            if self.progress.steps.is_multiple_of(STEPS_PER_INSPECTION) {
                return self.inspect(request(), true);
            }
        }
        Ok(0)
    }

    /// Whether no whole step is left: at `max_steps`, within a step of `t_end`, or at a settled fate that ends the run.
    pub fn is_over(&self) -> bool {
        self.is_stopped() || self.progress.t + self.progress.dt > self.settings.t_end
    }

    fn is_stopped(&self) -> bool {
        let is_done = self.is_decided() || self.progress.audit.hopeless().is_some();
        self.progress.steps >= self.settings.max_steps || (self.settings.stop_on_fate && is_done)
    }

    fn is_decided(&self) -> bool {
        self.progress.findings.settled || !(self.settings.settle_mass || self.progress.tracker.horizon_is_new())
    }

    /// For a run that has ended: why it has not given the fate, or the mass, that it was to wait for.
    pub fn open_question(&self) -> Option<Warning> {
        let Progress { audit, findings, tracker, steps, .. } = &self.progress;
        if self.is_decided() || !self.settings.stop_on_fate || *steps == 0 {
            return None;
        }
        let message = match audit.hopeless() {
            Some(cause) => format!("the run stopped early, as no result of it could be trusted: {cause}"),
            None => {
                let limit = if *steps >= self.settings.max_steps { "max_steps" } else { "t_end" };
                format!("at evolution.{limit}, {}; raise that limit and resume", tracker.open_question(findings))
            }
        };
        Some(Warning::new("undecided", message))
    }

    /// Once [`Self::is_over`]: takes the short step onto `t_end`, if that is the limit, brings all levels to that time,
    /// and updates the findings.
    ///
    /// An unbroken longer run would do none of this, so the last checkpoint is written before.
    pub fn finish(&mut self) -> Result<()> {
        if !self.is_stopped() && self.progress.t < self.settings.t_end {
            self.step(self.settings.t_end - self.progress.t);
            self.progress.t = self.settings.t_end;
        }
        self.levels.catch_up(usize::MAX);
        if self.progress.uninspected_time > 0.0 {
            self.inspect(0, false)?;
        }
        Ok(())
    }

    /// Brings the warning from before the first step up to date with the densities that the run has met.
    pub(super) fn note_extrapolation(&mut self, config: &Config) -> Result<()> {
        let Progress { audit, findings, initial, t, .. } = &mut self.progress;
        if let Some(warning) = config.data().extrapolation(initial.peak_density, findings.rho_max, *t)? {
            audit.withdraw(&warning.code);
            audit.note(warning, false);
        }
        Ok(())
    }

    fn step(&mut self, dt: f64) {
        let gauge = self.progress.gauge;
        self.timed(|levels| levels.step(dt, gauge));
        self.progress.steps += 1;
        self.progress.t += dt;
        self.progress.uninspected_time += dt;
    }

    /// Returns the seconds that `work` took.
    pub(super) fn timed(&mut self, work: impl FnOnce(&mut Levels)) -> f64 {
        let started = Instant::now();
        work(&mut self.levels);
        let (seconds, halo) = (started.elapsed().as_secs_f64(), std::mem::take(&mut self.levels.halo_seconds));
        self.timings.halo += halo;
        self.timings.compute += seconds - halo;
        seconds
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub(super) fn saved_progress(&self) -> SavedProgress {
        SavedProgress::of(&self.progress, self.levels.levels())
    }

    pub(super) fn surroundings(&self) -> &dyn Surroundings {
        &*self.levels.core().blueprint.method.surroundings
    }

    pub(super) fn radial(&self) -> RadialGrid {
        self.levels.core().grid.radial
    }

    pub(super) fn ambient(&self) -> Ambient {
        self.surroundings().at(self.progress.t)
    }

    /// Measures a row of the time series, the same on every rank. Does not alter the evolution.
    pub fn row(&mut self) -> Row {
        let dtau = std::mem::take(&mut self.progress.tau_since_row);
        let Progress { t, tau, steps, dt, scale, ref findings, radiation, .. } = self.progress;
        let measured = self.observer.row(&mut self.levels, self.conduct, findings.horizon.as_ref());
        let (cells_across, rho_background) = (scale / self.radial().first_gap, self.ambient().density());
        let [psi4_l2, psi4_l3, psi4_l4, psi4_l5, psi4_l6] = radiation.last.multipoles;
        let (wave_time, wave_radius, radiated_energy) = (radiation.time(), radiation.last.radius, radiation.energy);
        let waves =
            Row { psi4_l2, psi4_l3, psi4_l4, psi4_l5, psi4_l6, wave_time, wave_radius, radiated_energy, ..measured };
        Row { t, tau, dtau, step: steps, dt, cells_across, rho_background, ..waves }
    }

    /// What a checkpoint stores, and what `state_digest` hashes. Collective.
    pub fn restart_slab(&self) -> Slab {
        self.levels.restart_slab()
    }

    /// What a snapshot stores. Collective.
    pub fn snapshot_slab(&self) -> Slab {
        // The first shows early whether every rank can write to the folder.
        let cells = self.levels.count(Cells::Owned) * self.levels.core().grid.angular.cells;
        let is_gathered = self.progress.steps > 0 && cells <= MOST_GATHERED_CELLS;
        diagnostics::snapshot(&self.levels, if is_gathered { Holders::Root } else { Holders::All })
    }

    pub fn coordinates(&self, cells: Cells) -> Coordinates {
        self.levels.coordinates(cells)
    }

    pub fn timings(&self) -> Timings {
        self.timings
    }
}
