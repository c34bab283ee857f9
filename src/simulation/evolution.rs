//! A run in memory: steps, and between them the inspections that set the step size, the grid and the fate.

use std::time::Instant;

use ndarray::Array3;

use super::plan::Plan;
use super::preflight::Preflight;
use super::{Progress, gauge_policy, zoom_policy};
use crate::config::{Config, EvolutionConfig};
use crate::diagnostics::{self, Fate, Findings, HorizonSearch, Inspection, Row, Tracker};
use crate::error::{Error, Result};
use crate::evolve::{Scheme, Solver, Zoom};
use crate::grid::{AngularGrid, Coordinates, Grid, RadialGrid, Slab};
use crate::matter;
use crate::parallel::{Comm, Decomposition};
use crate::warning::Warning;

/// Steps between two inspections of the slice.
pub const STEPS_PER_INSPECTION: u64 = 8;
/// Steps between two searches for an established horizon.
const STEPS_PER_HORIZON: u64 = 4 * STEPS_PER_INSPECTION;
/// Steps between two audits.
const STEPS_PER_AUDIT: u64 = 8 * STEPS_PER_INSPECTION;
const HORIZON_LOST: &str = "horizon_lost";
/// How often the initial data are sampled anew on the grid that the zoom asks for.
const MOST_RESAMPLINGS: usize = 8;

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
    solver: Solver<'a>,
    settings: EvolutionConfig,
    slow_shift: bool,
    zoom: Option<Zoom>,
    progress: Progress,
    timings: Timings,
}

impl<'a> Evolution<'a> {
    /// Solves for the initial data and inspects them.
    pub fn start(config: &Config, comm: &'a Comm) -> Result<Self> {
        let Preflight { slice, survey, radial, faults } = Preflight::new(config)?;
        let facts = slice.facts();
        let mut progress = Progress {
            scheme: crate::io::SCHEME,
            tracker: Tracker::new(survey.last_hump),
            n_r: radial.cells,
            mass_adm: facts.mass_adm,
            psi_center_initial: facts.psi_center,
            angular_momentum_initial: facts.angular_momentum,
            scale: survey.size,
            peak_density_initial: facts.peak_density,
            findings: Findings { fewest_cells: f64::MAX, ..Findings::default() },
            ..Progress::default()
        };
        faults.into_iter().for_each(|fault| progress.audit.note(fault, true));
        facts.remarks.iter().for_each(|remark| progress.audit.note(remark.clone(), false));
        let mut resamplings = 0;
        loop {
            let mut evolution = Self::allocate(config, comm, progress.clone())?;
            evolution.solver.sample(|r| slice.values(r));
            evolution.inspect(0, true)?;
            if evolution.progress.n_r <= progress.n_r || resamplings == MOST_RESAMPLINGS {
                return Ok(evolution);
            }
            progress.n_r = evolution.progress.n_r;
            resamplings += 1;
        }
    }

    /// Continues from a checkpoint. `read` fills the values of a slab shaped like [`Self::restart_slab`]'s; its error
    /// must be the same on every rank.
    pub fn restore(
        config: &Config,
        comm: &'a Comm,
        progress: Progress,
        read: impl FnOnce(&mut Slab) -> Result<()>,
    ) -> Result<Self> {
        let mut evolution = Self::allocate(config, comm, progress)?;
        let mut slab = evolution.restart_slab();
        read(&mut slab)?;
        evolution.solver.restore(&slab.values);
        Ok(evolution)
    }

    fn allocate(config: &Config, comm: &'a Comm, progress: Progress) -> Result<Self> {
        let plan = comm.agree(Plan::new(config, comm.size()))?;
        let settings = config.evolution.clone();
        let scheme = Scheme {
            kernels: plan.kernels,
            simd: plan.simd,
            matter_parameters: matter::model(config).parameters(progress.peak_density_initial),
            dissipation: settings.dissipation,
            filter: settings.filter,
        };
        let grid = Grid {
            radial: RadialGrid::new(progress.n_r, plan.radial.r_out, plan.radial.stretch),
            angular: AngularGrid::new(config.n_theta()),
        };
        Ok(Self {
            solver: Solver::new(comm, scheme, grid, Decomposition { n_r: progress.n_r, ..plan.decomposition }),
            settings,
            slow_shift: config.slow_shift(),
            zoom: plan.zoom,
            progress,
            timings: Timings::default(),
        })
    }

    /// Steps to the next multiple of [`STEPS_PER_INSPECTION`] and inspects, but never beyond `max_steps` or `t_end`.
    ///
    /// `request` is asked once per inspection on every rank, and the greatest answer is returned; it rides on the
    /// inspection's one reduction. Without an inspection the answer is 0.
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
        self.progress.steps >= self.settings.max_steps || (self.settings.stop_on_fate && self.progress.findings.settled)
    }

    /// Once [`Self::is_over`]: takes the short step onto `t_end`, if that is the limit, and updates the findings.
    ///
    /// An unbroken longer run would do neither, so the last checkpoint is written before this.
    pub fn finish(&mut self) -> Result<()> {
        if !self.is_stopped() && self.progress.t < self.settings.t_end {
            self.step(self.settings.t_end - self.progress.t);
            self.progress.t = self.settings.t_end;
        }
        if self.progress.uninspected_time > 0.0 {
            self.inspect(0, false)?;
        }
        Ok(())
    }

    fn step(&mut self, dt: f64) {
        let started = Instant::now();
        self.solver.halo_seconds = 0.0;
        self.solver.step(dt, self.progress.shift_speed);
        self.timings.halo += self.solver.halo_seconds;
        self.timings.compute += started.elapsed().as_secs_f64() - self.solver.halo_seconds;
        self.progress.steps += 1;
        self.progress.t += dt;
        self.progress.uninspected_time += dt;
    }

    /// Updates the findings and, if the run `continues`, its grid and step size. Returns the greatest `request`.
    fn inspect(&mut self, request: u8, continues: bool) -> Result<u8> {
        let started = Instant::now();
        let mut inspection = self.checked_inspection(request)?;
        let (request, reduction_seconds) = (inspection.request, inspection.reduction_seconds);
        self.update_findings(&inspection, continues);
        if continues {
            let (zoom, grid) = (self.zoom.as_ref(), &self.solver.grid.radial);
            if let Some(radial) = zoom.and_then(|zoom| zoom_policy::next_grid(zoom, &mut self.progress, grid)) {
                self.solver.regrid(radial);
                self.progress.n_r = radial.cells;
                inspection = self.checked_inspection(0)?;
            }
            self.choose_step(&inspection)?;
        }
        self.timings.reductions += reduction_seconds;
        self.timings.diagnostics += started.elapsed().as_secs_f64() - reduction_seconds;
        Ok(request)
    }

    fn checked_inspection(&mut self, request: u8) -> Result<Inspection> {
        self.solver.set_surroundings(gauge_policy::surroundings(&self.progress));
        let inspection = diagnostics::inspect(&mut self.solver, self.progress.findings.horizon.as_ref(), request);
        if inspection.broken {
            Err(self.failure(&diagnostics::describe_breakage(&self.solver)))
        } else {
            Ok(inspection)
        }
    }

    fn failure(&self, cause: &str) -> Error {
        let Progress { t, steps, .. } = self.progress;
        Error::Numerical(format!(
            "{cause} at t = {t:.6} (step {steps}); try a smaller evolution.courant or a finer grid"
        ))
    }

    fn update_findings(&mut self, inspection: &Inspection, continues: bool) {
        let progress = &mut self.progress;
        let elapsed = std::mem::take(&mut progress.uninspected_time);
        progress.tau += 0.5 * (progress.lapse_center + inspection.lapse_center) * elapsed;
        progress.lapse_center = inspection.lapse_center;
        progress.rho_max_now = inspection.rho_max;
        progress.tracker.note_density(&mut progress.findings, progress.t, progress.tau, inspection);

        let due = !continues || progress.tracker.horizon_is_new() || progress.steps.is_multiple_of(STEPS_PER_HORIZON);
        if let Some(trapped_radius) = inspection.trapped_radius.filter(|_| due) {
            match diagnostics::find_horizon(&self.solver, trapped_radius, progress.findings.horizon.as_ref()) {
                HorizonSearch::Found(horizon) => {
                    progress.audit.withdraw(HORIZON_LOST);
                    progress.audit.observe_horizon(&horizon, progress.totals(), progress.t);
                    let tolerance = self.settings.mass_tolerance;
                    progress.tracker.note_horizon(&mut progress.findings, progress.t, horizon, tolerance);
                }
                HorizonSearch::None => {}
                HorizonSearch::Unconverged => {
                    let message = "the horizon finder did not converge, and has found no horizon since";
                    progress.audit.note(Warning::new(HORIZON_LOST, message), false);
                }
            }
        }
        if progress.findings.fate == Fate::Dispersed {
            progress.audit.withdraw(HORIZON_LOST);
        }

        (progress.scale, progress.collapse) =
            zoom_policy::scale_and_collapse(progress.findings.horizon.as_ref(), inspection);
        zoom_policy::note_resolution(progress, &self.solver.grid.radial);
        // The budgets need the horizon of this very slice, which every audit has.
        if !continues || progress.steps.is_multiple_of(STEPS_PER_AUDIT) {
            let totals = progress.totals();
            progress.audit.observe(&mut self.solver, progress.findings.horizon.as_ref(), totals, progress.t);
        }
    }

    fn choose_step(&mut self, inspection: &Inspection) -> Result<()> {
        let shift_speed =
            if self.slow_shift { gauge_policy::slowed_shift_speed(&self.progress, inspection) } else { 1.0 };
        let dt = gauge_policy::step_size(inspection, shift_speed, self.solver.shortest_length(), self.settings.courant);
        if !(dt.is_finite() && self.progress.t + dt > self.progress.t) {
            return Err(
                self.failure(&format!("the signal speeds of fields lapse and shift give a time step of {dt:.3e}"))
            );
        }
        (self.progress.shift_speed, self.progress.dt) = (shift_speed, dt);
        Ok(())
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Measures a row of the time series, the same on every rank. Does not alter the evolution.
    pub fn row(&mut self) -> Row {
        let Progress { t, tau, steps, dt, ref findings, .. } = self.progress;
        let measured = diagnostics::measure_row(&mut self.solver, findings.horizon.as_ref());
        Row {
            t,
            tau,
            step: steps,
            dt,
            cells_across: self.progress.scale / self.solver.grid.radial.first_gap,
            ..measured
        }
    }

    /// What a checkpoint stores, and what `state_digest` hashes.
    pub fn restart_slab(&self) -> Slab {
        self.slab(self.solver.stack.restart_names(), self.solver.restart_values())
    }

    /// What a snapshot stores. Does not alter the evolution.
    pub fn snapshot_slab(&mut self) -> Slab {
        let (names, values) = diagnostics::snapshot_fields(&mut self.solver);
        self.slab(names, values)
    }

    fn slab(&self, names: Vec<&'static str>, values: Array3<f64>) -> Slab {
        let (Decomposition { n_r, n_theta, .. }, tile) = (self.solver.decomposition, self.solver.tile.clone());
        Slab { names, global_shape: (n_theta, n_r), theta: tile.theta, r: tile.r, values }
    }

    pub fn coordinates(&self) -> Coordinates {
        self.solver.grid.coordinates()
    }

    pub fn timings(&self) -> Timings {
        self.timings
    }
}
