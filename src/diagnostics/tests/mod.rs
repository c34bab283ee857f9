//! The solver and its diagnostics against exact solutions.

mod black_holes;
mod flat_space;

use super::{Horizon, HorizonSearch, find_horizon, inspect};
use crate::evolve::{Scheme, SimdLevel, Solver, kernels};
use crate::grid::{AngularGrid, Grid, RadialGrid, Symmetry, Variable};
use crate::parallel::{Comm, Decomposition};

struct Setup {
    symmetry: Symmetry,
    radial: RadialGrid,
    n_theta: usize,
    filter: bool,
}

impl Setup {
    fn new(symmetry: Symmetry, n_r: usize, n_theta: usize, r_out: f64, stretch: f64) -> Self {
        Self { symmetry, radial: RadialGrid::new(n_r, r_out, stretch), n_theta, filter: true }
    }

    /// A solver on the data that `value` gives for a variable's name at (r, θ); `None` means as in flat space.
    fn solver<'a>(&self, comm: &'a Comm, value: impl Fn(&str, f64, f64) -> Option<f64>) -> Solver<'a> {
        let scheme = Scheme {
            kernels: kernels::FLUID.of(self.symmetry),
            simd: SimdLevel::choose(None).unwrap(),
            matter_parameters: vec![1.0 / 3.0, 1e-60, 50.0],
            dissipation: 0.1,
            filter: self.filter,
        };
        let grid = Grid { radial: self.radial, angular: AngularGrid::new(self.n_theta) };
        let split = Decomposition::new(self.radial.cells, self.n_theta, 1, None).unwrap();
        let mut solver = Solver::new(comm, scheme, grid, split);
        let value = &value;
        solver.sample(|r| {
            move |theta| {
                move |variable: &Variable| {
                    let flat = f64::from(matches!(variable.name, "lapse" | "inverse_psi2"));
                    value(variable.name, r, theta).unwrap_or(flat)
                }
            }
        });
        solver
    }
}

/// Evolves for `time` at a Courant factor of at most `courant`, and returns the step.
fn evolve(solver: &mut Solver, time: f64, courant: f64) -> f64 {
    let steps = (time / (courant * solver.shortest_length())).ceil();
    (0..steps as usize).for_each(|_| solver.step(time / steps, 1.0));
    time / steps
}

/// (r, θ, value) of one variable in every cell.
fn cells(solver: &Solver, name: &str) -> Vec<(f64, f64, f64)> {
    let plane = solver.stack.variables().position(|variable| variable.name == name).unwrap();
    let state = solver.state().interior();
    let values = state.index_axis(ndarray::Axis(0), plane);
    let Grid { radial, angular } = &solver.grid;
    values.indexed_iter().map(|((j, i), &value)| (radial.center(i as isize), angular.center(j), value)).collect()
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
