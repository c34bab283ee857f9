//! The inspection between steps, which sets the findings, the grid, the gauge and the step.

use std::rc::Rc;

use super::evolution::Evolution;
use super::progress::Progress;
use super::step_policy::{self, Pace, STEPS_PER_INSPECTION};
use super::zoom_policy;
use crate::diagnostics::{self, HorizonSearch, Inspection, Instant};
use crate::error::{Error, Result};
use crate::evolve::Order;
use crate::gauge::{self, Gauge, Situation};
use crate::grid::{Parity, RadialGrid};
use crate::math::polynomial::weighted_sum;
use crate::storage::Fate;
use crate::warning::Warning;

/// Steps between two searches for an established horizon.
const STEPS_PER_HORIZON: u64 = 4 * STEPS_PER_INSPECTION;
/// With more rays than this, a search that finds nothing costs more than the steps between two inspections.
const MOST_EAGER_RAYS: usize = 24;
/// Steps between two audits.
const STEPS_PER_AUDIT: u64 = 8 * STEPS_PER_INSPECTION;
/// A slice whose Kretschmann scalar has grown by this factor since the last inspection may not live to the next audit.
const CURVATURE_LEAP: f64 = 4.0;
const HORIZON_LOST: &str = "horizon_lost";
/// A step this much shorter than light's across the first cell means that the gauge has run away.
const SHORTEST_STEP: f64 = 1e-10;

impl Evolution<'_> {
    /// Updates the findings and, if the run `continues`, its grid and step size. Returns the greatest `request`.
    pub(super) fn inspect(&mut self, request: u8, continues: bool) -> Result<u8> {
        let started = std::time::Instant::now();
        let mut inspection = self.checked_inspection(request)?;
        let (request, reduction_seconds) = (inspection.request, inspection.reduction_seconds);
        let cells = inspection.trapped_radius.map_or(0, |radius| diagnostics::horizon_cells(&self.radial(), radius));
        if cells > self.levels.core().owned.end {
            inspection = self.rearranged(self.radial(), self.least_core(&self.radial(), &inspection))?;
        }
        self.update_findings(&inspection, continues);
        let mut step_seconds = 0.0;
        if continues {
            let steps = self.choose_grid_and_steps(inspection)?;
            let (wait, mut lag) = (STEPS_PER_INSPECTION as f64 * self.progress.dt, 0.0);
            let is_due = self.levels.levels().iter().zip(steps).map(|(level, longest)| {
                lag += level.lag.time;
                lag + wait > longest
            });
            let last = is_due.enumerate().filter(|&(_, is_due)| is_due).map(|(level, _)| level).last();
            step_seconds = self.timed(|levels| levels.catch_up(last.unwrap_or_default()));
        }
        self.timings.reductions += reduction_seconds;
        self.timings.diagnostics += started.elapsed().as_secs_f64() - reduction_seconds - step_seconds;
        Ok(request)
    }

    fn checked_inspection(&mut self, request: u8) -> Result<Inspection> {
        let (vicinity, horizon) = (self.vicinity(), self.progress.findings.horizon.as_ref());
        let inspection = self.observer.inspect(&mut self.levels, vicinity, horizon, request);
        if inspection.broken {
            Err(self.failure(&diagnostics::describe_breakage(&self.levels)))
        } else {
            Ok(inspection)
        }
    }

    fn rearranged(&mut self, radial: RadialGrid, core_cells: usize) -> Result<Inspection> {
        self.levels.rearrange(radial, core_cells);
        self.progress.n_r = radial.cells;
        self.checked_inspection(0)
    }

    fn with_rays(&mut self, rays: usize) -> Result<Inspection> {
        let old = self.levels.core().grid.angular.clone();
        self.levels.set_rays(rays);
        self.progress.n_theta = rays;
        if let Some(horizon) = &mut self.progress.findings.horizon {
            let weights = old.transfer(&self.levels.core().grid.angular, Parity::of(&[]));
            let logarithms = || horizon.radii.iter().map(|&radius| libm::log(radius));
            horizon.radii = weights.iter().map(|weights| libm::exp(weighted_sum(weights, logarithms()))).collect();
        }
        self.checked_inspection(0)
    }

    fn failure(&self, cause: &str) -> Error {
        let Progress { t, steps, .. } = self.progress;
        let advice = self.progress.audit.split().map(|split| split.message.as_str());
        let advice = advice.unwrap_or("try a smaller evolution.courant or a finer grid");
        Error::Numerical(format!("{cause} at t = {t:.6} (step {steps}); {advice}"))
    }

    /// t and τ since the last inspection. At fourth order the lapse's rates at both ends correct the trapezoid rule.
    fn elapsed(&mut self, inspection: &Inspection) -> (f64, f64) {
        let (core, excess_k) = (self.levels.core(), inspection.trace_k_center - self.ambient().trace_k);
        let progress = &mut self.progress;
        let dt = std::mem::take(&mut progress.uninspected_time);
        let ends = [(progress.lapse_center, progress.excess_k_center), (inspection.lapse_center, excess_k)];
        (progress.lapse_center, progress.excess_k_center) = ends[1];
        let [before, after] = ends.map(|(lapse, k)| core.blueprint.method.slicing.lapse_rate(progress.gauge, lapse, k));
        let mean = 0.5 * (ends[0].0 + ends[1].0);
        // Under a positive lapse τ grows, however sharply that has turned.
        let least = if core.blueprint.method.slicing.least_lapse.is_some() { -0.5 * mean } else { f64::MIN };
        let bend = if core.order() == Order::Fourth { (dt * (before - after) / 12.0).max(least) } else { 0.0 };
        (dt, (mean + bend) * dt)
    }

    fn update_findings(&mut self, inspection: &Inspection, continues: bool) {
        let (surroundings, radial) = (Rc::clone(&self.levels.core().blueprint.method.surroundings), self.radial());
        let (dt, dtau) = self.elapsed(inspection);
        let progress = &mut self.progress;
        progress.tau += dtau;
        progress.tau_since_row += dtau;
        progress.rho_max_now = inspection.peak;
        if let Some((edge, crossing)) = inspection.waves {
            let level = self.levels.levels().iter().find(|level| level.edge >= edge).expect("a level has measured it");
            progress.radiation.note(level.t, crossing);
        }
        let now = Instant { t: progress.t, tau: progress.tau, dt, dtau, surroundings: &*surroundings };
        let has_leapt = progress.findings.horizon.is_none()
            && progress.steps > 0
            && inspection.kretschmann_max > CURVATURE_LEAP * progress.findings.kretschmann_max;
        progress.tracker.note_density(&mut progress.findings, now, inspection);
        if continues && self.conduct.forms_fronts {
            progress.tracker.note_central_density(inspection.rho_center);
        }

        let is_eager = progress.findings.horizon.is_some() || progress.n_theta <= MOST_EAGER_RAYS;
        let due = !continues
            || (is_eager && progress.tracker.horizon_is_new())
            || progress.steps.is_multiple_of(STEPS_PER_HORIZON);
        if let Some(trapped_radius) = inspection.trapped_radius.filter(|_| due) {
            match diagnostics::find_horizon(self.levels.core(), trapped_radius, progress.findings.horizon.as_ref()) {
                HorizonSearch::Found(horizon) => {
                    progress.audit.withdraw(HORIZON_LOST);
                    progress.audit.observe_horizon(&horizon, progress.t);
                    progress.tracker.note_horizon(&mut progress.findings, now, horizon, self.settling);
                }
                HorizonSearch::None => {}
                HorizonSearch::Unconverged => {
                    let message = "the horizon finder did not converge, and has found no horizon since";
                    progress.audit.note(Warning::new(HORIZON_LOST, message), false);
                }
            }
        }
        if progress.findings.fate.side() == Fate::Dispersed {
            progress.audit.withdraw(HORIZON_LOST);
        }

        (progress.scale, progress.collapse) = zoom_policy::scale_and_collapse(
            progress.findings.horizon.as_ref(),
            inspection,
            self.conduct.gauge_style.is_strained(),
        );
        zoom_policy::note_resolution(progress, &radial);
        // The budgets need the horizon of this very slice, which every audit has.
        if !continues || has_leapt || progress.steps.is_multiple_of(STEPS_PER_AUDIT) {
            let Progress { audit, findings, radiation, .. } = progress;
            audit.observe(&mut self.observer, &mut self.levels, inspection, findings, radiation);
        }
        // A front that meets the centre makes the curvature leap too, and the run outlives it.
        if has_leapt && !self.conduct.forms_fronts {
            progress.audit.observe_leap(progress.t);
        }
    }

    /// The core holds all that the gauge follows and that the horizon finder needs, with room for both to grow.
    fn least_core(&self, radial: &RadialGrid, inspection: &Inspection) -> usize {
        let horizon = self.progress.findings.horizon.iter().flat_map(|horizon| horizon.radii.iter().copied());
        let trapped = horizon.chain(inspection.trapped_radius).fold(0.0, f64::max);
        let finder = if trapped > 0.0 { diagnostics::horizon_cells(radial, 2.0 * trapped) } else { 0 };
        finder.max(radial.cells_within(1.5 * self.vicinity()))
    }

    fn vicinity(&self) -> f64 {
        gauge::vicinity(self.progress.scale, self.progress.collapse)
    }

    fn next_gauge(&self, inspection: &Inspection, light: f64) -> Gauge {
        let Progress { gauge, scale, collapse, ref findings, .. } = self.progress;
        let Inspection { ambient_speed: signals, ambient_shift: shift, ambient_lapse: lapse, .. } = *inspection;
        let now = Situation { signals, shift, lapse, light, scale, collapse, has_horizon: findings.horizon.is_some() };
        self.slowed_gauge.map_or(Gauge::plain(light), |style| gauge.slowed(&now, style))
    }

    /// Returns the longest step of each level.
    fn choose_grid_and_steps(&mut self, mut inspection: Inspection) -> Result<Vec<f64>> {
        if let Some(rays) =
            self.angular_zoom.and_then(|zoom| zoom_policy::next_rays(&zoom, &mut self.progress, &inspection))
        {
            inspection = self.with_rays(rays)?;
        }
        let (present, ambient) = (self.radial(), self.ambient());
        self.progress.gauge = self.next_gauge(&inspection, ambient.inverse_psi2);
        let pace = Pace::new(self.settings.courant, self.levels.core().order(), &ambient, &present);
        let mut steps = self.longest_steps(pace, &inspection);

        let next =
            self.zoom.as_ref().and_then(|zoom| zoom_policy::next_grid(zoom, &mut self.progress, &inspection, &present));
        let radial = next.unwrap_or(present);
        let mut core_cells = radial.cells;
        if self.settings.local_steps == Some(true) {
            let outer = self.levels.solvers().get(1).filter(|_| !pace.is_longest(steps[1]));
            let speed = outer.map_or(ambient.inverse_psi2, |solver| pace.speed(solver, steps[1]));
            // The step and the cells shrink alike under a zoom, so the count holds for the next grid too.
            let needed = pace.core_cells(self.levels.core(), steps[0], speed);
            let needed = if needed >= present.cells { needed.max(radial.cells) } else { needed };
            core_cells = needed.max(self.least_core(&radial, &inspection));
        }
        if next.is_some() || step_policy::should_resize(self.levels.core().owned.end, core_cells, &radial) {
            inspection = self.rearranged(radial, core_cells)?;
            steps = self.longest_steps(pace, &inspection);
        }

        let dt = steps[1..].iter().fold(steps[0], |dt, outer| dt.min(outer / STEPS_PER_INSPECTION as f64));
        if !(dt.is_finite() && (pace.is_longest(dt) || dt * ambient.inverse_psi2 > SHORTEST_STEP * radial.first_gap)) {
            let cause = format!("the signal speeds of fields lapse and shift give a time step of {dt:.3e}");
            return Err(self.failure(&cause));
        }
        self.progress.dt = dt;
        Ok(steps)
    }

    fn longest_steps(&mut self, pace: Pace, core: &Inspection) -> Vec<f64> {
        let inspections: Vec<_> =
            [core].into_iter().chain(self.observer.outer_inspections(&mut self.levels)).copied().collect();
        let levels = self.levels.solvers().iter().zip(self.levels.levels()).zip(&inspections);
        levels.map(|((solver, level), inspection)| pace.step(solver, level, inspection, self.progress.gauge)).collect()
    }
}
