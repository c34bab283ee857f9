//! The solver and its diagnostics against exact solutions.

mod black_holes;
mod flat_space;
mod waves;

use std::rc::Rc;

use super::inspection::inspect;
use super::{Horizon, HorizonSearch, find_horizon};
use crate::evolve::kernels::{self, KernelSet};
use crate::evolve::{Blueprint, Equations, Level, Levels, Method, Order, SimdLevel, Solver};
use crate::gauge::{self, Gauge};
use crate::grid::{Grid, RadialGrid, Symmetry, Variable};
use crate::parallel::{Comm, Decomposition};
use crate::surroundings::{Flat, Surroundings};

const ORDERS: [Order; 2] = [Order::Second, Order::Fourth];
const GAUGE: Gauge = Gauge { speed: 1.0, shift_speed: 1.0, slicing: 1.0, drag: 0.0, softening: 0.0, inverse_core: 0.0 };

struct Setup {
    symmetry: Symmetry,
    radial: RadialGrid,
    n_theta: usize,
    filter: bool,
    order: Order,
    matter: &'static KernelSet,
}

impl Setup {
    fn new(symmetry: Symmetry, n_r: usize, n_theta: usize, r_out: f64, stretch: f64) -> Self {
        Self {
            symmetry,
            radial: RadialGrid::new(n_r, r_out, stretch),
            n_theta,
            filter: true,
            order: Order::Second,
            matter: &kernels::FLUID,
        }
    }

    /// A solver on the data that `value` gives for a variable's name at (r, θ); `None` means as in flat space.
    fn solver<'a>(&self, comm: &'a Comm, value: impl Fn(&str, f64, f64) -> Option<f64>) -> Solver<'a> {
        let mut solver = Solver::new(&self.blueprint(comm), self.radial, [0.0, self.radial.r_out]);
        solver.prepare_readings(&Flat.at(0.0), GAUGE, 1.0);
        fill(&mut solver, value);
        solver
    }

    /// The same as one level, which can be cut into more.
    fn levels<'a>(&self, comm: &'a Comm, value: impl Fn(&str, f64, f64) -> Option<f64>) -> Levels<'a> {
        let level =
            Level { n_r: self.radial.cells, edge: self.radial.r_out, t: 0.0, gauge: GAUGE, lag: Default::default() };
        let mut levels = Levels::new(&self.blueprint(comm), &self.radial, vec![level]);
        fill(levels.for_readings(0, 1.0), value);
        levels
    }

    fn blueprint<'a>(&self, comm: &'a Comm) -> Rc<Blueprint<'a>> {
        let method = Method {
            kernels: self.matter.of(self.symmetry, self.order),
            slicing: &gauge::ONE_PLUS_LOG,
            equations: Equations { parameters: vec![1.0 / 3.0, 1e-60, 50.0], ..Equations::default() },
            surroundings: Rc::new(Flat),
            simd: SimdLevel::choose(None).unwrap(),
            dissipation: 0.1,
            filter: self.filter,
        };
        Blueprint::new(
            comm,
            method,
            Decomposition::new(self.radial.cells, self.n_theta, 1, None).unwrap(),
            self.radial.stretch,
        )
    }
}

fn fill(solver: &mut Solver, value: impl Fn(&str, f64, f64) -> Option<f64>) {
    let value = &value;
    solver.sample(|r| {
        move |theta| {
            move |variable: &Variable| {
                let flat = f64::from(matches!(variable.name, "lapse" | "inverse_psi2"));
                value(variable.name, r, theta).unwrap_or(flat)
            }
        }
    });
}

/// Evolves for `time` with `evolution.courant` at most `courant`, and returns the step.
fn evolve(solver: &mut Solver, time: f64, courant: f64) -> f64 {
    let steps = (time / (courant * solver.order().step_factor() * solver.shortest_length())).ceil();
    (0..steps as usize).for_each(|_| solver.step(0.0, time / steps, GAUGE.into()));
    time / steps
}

/// (r, θ, value) of one variable in every cell.
fn cells(solver: &Solver, name: &str) -> Vec<(f64, f64, f64)> {
    let plane = solver.stack.variables().position(|variable| variable.name == name).unwrap();
    let state = solver.state().interior();
    let values = state.slice(ndarray::s![plane, .., solver.columns(&solver.owned)]);
    let (Grid { radial, angular }, first) = (&solver.grid, solver.owned.start);
    values
        .indexed_iter()
        .map(|((j, i), &value)| (radial.center((first + i) as isize), angular.center(j), value))
        .collect()
}

/// The largest difference of a variable from `exact` within `reach`; infinite if any value is NaN.
fn largest_error(solver: &Solver, name: &str, reach: f64, exact: impl Fn(f64, f64) -> f64) -> f64 {
    let errors =
        cells(solver, name).into_iter().filter(|cell| cell.0 < reach).map(|(r, theta, v)| (v - exact(r, theta)).abs());
    errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}

fn search(solver: &mut Solver) -> HorizonSearch {
    let trapped_radius = inspect(solver, None, 0).trapped_radius;
    trapped_radius.map_or(HorizonSearch::None, |radius| find_horizon(solver, radius, None))
}

fn horizon(solver: &mut Solver) -> Horizon {
    match search(solver) {
        HorizonSearch::Found(horizon) => horizon,
        other => panic!("{other:?}"),
    }
}
