//! Local time steps. The radial cells are cut into levels, from the core outward, and each is split over all the ranks.
//!
//! The core takes every step. Any other level waits until it lags by nearly the longest step that it can take, and then
//! makes that up in one. Neighbours overlap by two buffers, so neither needs the other within a step; once they are level
//! in time, each refills its buffer from the other.
//!
//! A level keeps the zoom's grid on which it was made, so the cost of a zoom does not grow with the depth either.

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::blueprint::Blueprint;
use super::solver::{BUFFER, Solver};
use crate::gauge::{Course, Gauge, Lag};
use crate::grid::{Evolved, RadialGrid};

/// A level's cells widen by about this factor, so it steps this many times as often as the next.
const RATIO: f64 = 8.0;
const LEAST_WIDTH: usize = 8 * BUFFER;

/// All of a level but its fields.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Level {
    /// The cells of the whole grid that it is a part of.
    pub n_r: usize,
    /// The radius to which it owns them.
    pub edge: f64,
    pub t: f64,
    /// Of its last step.
    pub gauge: Gauge,
    /// Behind the level inside it. Deep in a collapse the times themselves no longer differ in any digit.
    pub lag: Lag,
}

/// Methods that take `&mut self` are collective.
#[derive(Clone)]
pub struct Levels<'a> {
    pub(super) levels: Vec<Level>,
    pub(super) solvers: Vec<Solver<'a>>,
    /// For each level, a number that no other state of any level has had.
    stamps: Vec<u64>,
    /// Seconds spent packing, waiting for and unpacking halos.
    pub halo_seconds: f64,
}

fn usual_width(radial: &RadialGrid) -> usize {
    ((libm::log(RATIO) / libm::log(radial.stretch)).min(1e9) as usize).max(LEAST_WIDTH)
}

fn new_stamp() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl<'a> Levels<'a> {
    /// On grids with the outer face and the stretch of `start`. The fields are yet to be set.
    pub fn new(blueprint: &Rc<Blueprint<'a>>, start: &RadialGrid, levels: Vec<Level>) -> Self {
        let inner_edges = [0.0].into_iter().chain(levels.iter().map(|level| level.edge));
        let solver = |(level, inner): (&Level, f64)| {
            Solver::new(blueprint, RadialGrid::new(level.n_r, start.r_out, start.stretch), [inner, level.edge])
        };
        let solvers = levels.iter().zip(inner_edges).map(solver).collect();
        Self { solvers, stamps: levels.iter().map(|_| new_stamp()).collect(), levels, halo_seconds: 0.0 }
    }

    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    pub fn solvers(&self) -> &[Solver<'a>] {
        &self.solvers
    }

    pub fn core(&self) -> &Solver<'a> {
        &self.solvers[0]
    }

    pub fn stamp(&self, level: usize) -> u64 {
        self.stamps[level]
    }

    /// A level's solver, ready to take readings. Only the core has a `vicinity`.
    pub fn for_readings(&mut self, level: usize, vicinity: f64) -> &mut Solver<'a> {
        let (Level { t, gauge, .. }, solver) = (self.levels[level], &mut self.solvers[level]);
        solver.prepare_readings(&solver.blueprint.method.surroundings.at(t), gauge, vicinity);
        solver
    }

    /// Multiplies some `quantities` by a function of r.
    pub fn scale(&mut self, quantities: &[Evolved], factor: impl Fn(f64) -> f64) {
        for (solver, stamp) in self.solvers.iter_mut().zip(&mut self.stamps) {
            let (stack, factors) = (solver.stack, Array1::from_iter(solver.radii().iter().map(|&r| factor(r))));
            let mut values = solver.read(stack.count(), solver.columns(&solver.tile.r));
            for (mut plane, _) in
                values.outer_iter_mut().zip(stack.variables()).filter(|(_, v)| quantities.contains(&v.quantity))
            {
                plane *= &factors;
            }
            solver.write(solver.tile.r.clone(), values.view());
            solver.resume();
            *stamp = new_stamp();
        }
    }

    /// Advances the core.
    pub fn step(&mut self, dt: f64, gauge: Gauge) {
        self.advance(0, dt, gauge.into());
    }

    fn advance(&mut self, level: usize, dt: f64, course: Course) {
        let (Level { t, .. }, solver) = (self.levels[level], &mut self.solvers[level]);
        solver.step(t, dt, course);
        self.halo_seconds += std::mem::take(&mut solver.halo_seconds);
        let t = if level == 0 { t + dt } else { self.levels[0].t };
        self.levels[level] = Level { t, gauge: course.mean, lag: Lag::default(), ..self.levels[level] };
        self.stamps[level] = new_stamp();
        if let Some(next) = self.levels.get_mut(level + 1) {
            next.lag.add(dt, course);
        }
    }

    /// Brings the levels up to `last` to the core's time.
    pub fn catch_up(&mut self, last: usize) {
        let mut moved: Range<usize> = 0..0;
        for level in 1..=last.min(self.levels.len() - 1) {
            let lag = self.levels[level].lag;
            let Some(course) = lag.course() else { continue };
            self.advance(level, lag.time, course);
            moved = if moved.is_empty() { level - 1 } else { moved.start }..level + 1;
        }
        for level in moved.clone().skip(1) {
            let [inner, outer] = self.solvers.get_disjoint_mut([level - 1, level]).expect("they differ");
            let outward = inner.owned.end..inner.decomposition.span().end;
            let (inward, planes) = (outer.decomposition.first_r..outer.owned.start, inner.stack.restart_count());
            let values = [inner.resampled(outer, &outward, planes), outer.resampled(inner, &inward, planes)];
            inner.write(outward, values[0].view());
            outer.write(inward, values[1].view());
        }
        for level in moved {
            self.solvers[level].resume();
            self.stamps[level] = new_stamp();
        }
    }

    /// Moves all levels to so many cells in θ. Narrower cells need shorter steps, so none may lag.
    pub fn set_rays(&mut self, rays: usize) {
        self.catch_up(usize::MAX);
        let radial = self.core().grid.radial;
        let mut new = Self::new(&self.core().blueprint.with_rays(rays, radial.stretch), &radial, self.levels.clone());
        for (solver, old) in new.solvers.iter_mut().zip(&self.solvers) {
            let values = solver.on_own_rays(old);
            solver.write(solver.tile.r.clone(), values.view());
            solver.begin();
        }
        *self = Self { halo_seconds: self.halo_seconds, ..new };
    }

    /// Fewer cells than this beyond the core are not worth a level.
    pub fn least_width(radial: &RadialGrid) -> usize {
        usual_width(radial) / 3
    }

    /// Moves the innermost levels to `radial`, with a core of at least so many cells.
    pub fn rearrange(&mut self, radial: RadialGrid, core_cells: usize) {
        let width = usual_width(&radial);
        let ends: Vec<_> = self.levels.iter().map(|level| radial.cells_within(level.edge)).collect();
        // The second level takes up what the core gains or loses, unless that leaves it too narrow.
        let is_wide = |end: usize| end >= core_cells + Self::least_width(&radial);
        let last = (1..ends.len()).find(|&level| is_wide(ends[level])).unwrap_or(ends.len() - 1);
        self.catch_up(last + 1);

        let mut edges = vec![self.levels[last].edge];
        if is_wide(ends[last]) {
            let cuts = (1..).map(|n| n * width).take_while(|depth| ends[last] >= core_cells + depth + width / 2);
            edges.extend(cuts.map(|depth| ends[last] - depth).chain([core_cells]).map(|cut| radial.face(cut as isize)));
        }
        let level = |edge| Level { n_r: radial.cells, edge, ..self.levels[0] };
        let mut new = Self::new(&self.core().blueprint, &radial, edges.into_iter().rev().map(level).collect());
        for solver in &mut new.solvers {
            let span = solver.decomposition.span();
            for old in self.solvers.iter().take(last + 2) {
                let [start, end] = old.edges.map(|edge| radial.cells_within(edge).clamp(span.start, span.end));
                if start < end {
                    let values = solver.resampled(old, &(start..end), solver.stack.count());
                    solver.write(start..end, values.view());
                }
            }
            solver.begin();
        }
        self.levels.splice(..=last, new.levels);
        self.solvers.splice(..=last, new.solvers);
        self.stamps.splice(..=last, new.stamps);
    }
}
