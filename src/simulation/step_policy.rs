//! The step of each level, and where the core ends.

use crate::diagnostics::Inspection;
use crate::evolve::{BUFFER, Level, Levels, Order, Solver};
use crate::gauge::Gauge;
use crate::grid::RadialGrid;
use crate::surroundings::Ambient;

/// Steps between two inspections of the slice.
pub(super) const STEPS_PER_INSPECTION: u64 = 8;
/// The second level steps once to each inspection. A new core leaves it this factor of room.
const RESERVE: f64 = 1.15;
/// The core is cut back once that saves this share of its cells.
const WORTHWHILE: f64 = 0.1;
const LEAST_CORE: usize = 4 * BUFFER;
/// An expansion is followed in steps of this many Hubble times at second and at fourth order, times the Courant factor and the
/// grid's ln c. So its error falls with the grid's.
const HUBBLE_SHARES: [f64; 2] = [0.25, 2.0];

#[derive(Clone, Copy)]
pub(super) struct Pace {
    courant: f64,
    /// The longest step that the surroundings allow.
    longest: f64,
}

impl Pace {
    pub fn new(courant: f64, order: Order, ambient: &Ambient, radial: &RadialGrid) -> Self {
        let fineness = libm::log(radial.stretch).max((radial.cells as f64).recip());
        let (courant, share) = (courant * order.step_factor(), HUBBLE_SHARES[usize::from(order == Order::Fourth)]);
        Self { courant, longest: courant * share * fineness * 3.0 / ambient.trace_k.abs() }
    }

    /// The Courant condition for a level that has this `inspection`, if it goes on in this `gauge`.
    pub fn step(&self, solver: &Solver, level: &Level, inspection: &Inspection, gauge: Gauge) -> f64 {
        let waves = inspection.wave_rate * solver.blueprint.method.slicing.speedup(level.gauge, gauge);
        let speed = level.lag.course().map_or(0.0, |course| course.mean.speed).max(gauge.speed);
        (self.courant / (waves.max(speed / solver.shortest_length()) + inspection.advection_rate)).min(self.longest)
    }

    /// The cells that the core needs for steps of `dt`, if signals beyond it have this `speed`.
    pub fn core_cells(&self, core: &Solver, dt: f64, speed: f64) -> usize {
        let (wait, cells) = (RESERVE * STEPS_PER_INSPECTION as f64 * dt, core.grid.radial.cells);
        if wait > self.longest {
            return cells;
        }
        let (mut busy, mut calm) = (0, cells);
        while busy + 1 < calm {
            let ring = (busy + calm) / 2;
            *(if wait * speed > self.courant * core.resolved_length(ring) { &mut busy } else { &mut calm }) = ring;
        }
        // The filtered rings must all be the core's.
        calm.max(core.grid.angular.cells).max(LEAST_CORE) + BUFFER
    }

    pub fn speed(&self, solver: &Solver, step: f64) -> f64 {
        self.courant * solver.shortest_length() / step
    }

    /// Whether the surroundings, and not the signals, set this `step`.
    pub fn is_longest(&self, step: f64) -> bool {
        step >= self.longest
    }
}

/// Whether a core of `present` cells must grow, or deserves to shrink.
pub(super) fn should_resize(present: usize, wanted: usize, radial: &RadialGrid) -> bool {
    let slack = (libm::log(RESERVE) / libm::log(radial.stretch)).min(1e9) as usize;
    let has_room = radial.cells - wanted.min(radial.cells) >= Levels::least_width(radial);
    wanted.min(radial.cells) > present + slack || (has_room && (wanted as f64) < (1.0 - WORTHWHILE) * present as f64)
}
