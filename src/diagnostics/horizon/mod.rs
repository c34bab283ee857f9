//! The apparent-horizon finder: the outermost surface r = h(θ) whose outgoing light rays do not expand.
//!
//! The root gathers the rings that a horizon can reach. The unknowns are ln h on the grid's own rays, so fields are
//! interpolated in r alone, and nothing depends on the hole's size.

mod geometry;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use self::geometry::{Core, OnRay};
use super::inspection::greatest;
use super::record::Horizon;
use crate::evolve::Solver;
use crate::grid::RadialGrid;

const MOST_ITERATIONS: usize = 200;
/// On the change of ln h in one iteration.
const TOLERANCE: f64 = 1e-9;
const LONGEST_STEP: f64 = 0.1;
/// A surface whose radii differ by this factor is pinching off around separate bodies. Many rays can follow a longer
/// or flatter one, with so many for each unit of that factor.
const PINCHED: f64 = 6.0;
const RAYS_PER_ELONGATION: f64 = 4.0;
/// For the Jacobian's finite differences.
const NUDGE: f64 = 1e-6;
/// The search covers radii up to this multiple of the trapped radius, and these many cells for interpolation.
const REACH: f64 = 1.5;
const SPARE_CELLS: usize = 6;
/// The last horizon is a good first guess unless trapping has appeared this much further out.
const JUMP: f64 = 1.2;
/// The damping with which a search starts from a sphere, and from the last horizon.
const COLD_DAMPING: f64 = 4.0;
const WARM_DAMPING: f64 = 0.1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum HorizonSearch {
    Found(Horizon),
    /// A surface that started outside shrank into the first cells, or pinched off, without meeting one.
    None,
    Unconverged,
}

/// The cells that a search needs, all of which must be the core's.
pub fn horizon_cells(radial: &RadialGrid, trapped_radius: f64) -> usize {
    (radial.index_below(REACH * trapped_radius) as usize + SPARE_CELLS).min(radial.cells)
}

/// Looks for the horizon within `trapped_radius` (see `Inspection`), starting from the `last`. Collective.
pub fn find_horizon(solver: &Solver, trapped_radius: f64, last: Option<&Horizon>) -> HorizonSearch {
    let (radial, rays) = (&solver.grid.radial, solver.grid.angular.cells);
    let rings = horizon_cells(radial, trapped_radius);
    let fields = solver.gather_on_root(0..rings, |columns| solver.read(solver.stack.count(), columns));
    solver.comm.on_root(|| {
        let core = Core::new(solver.stack, &solver.grid, fields);
        let bounds = [radial.center(1), (REACH * trapped_radius).min(radial.center(radial.cells as isize - 1))];
        let warm = last.filter(|last| JUMP * greatest(&last.radii) > trapped_radius);
        match warm.map(|last| relax(&core, &last.radii, bounds, WARM_DAMPING)) {
            Some(found @ HorizonSearch::Found(_)) => found,
            _ => relax(
                &core,
                &vec![trapped_radius + radial.width(radial.index_below(trapped_radius)); rays],
                bounds,
                COLD_DAMPING,
            ),
        }
    })
}

/// Pseudo-transient continuation: implicit steps of the flow ∂ ln h = −Θ, which from outside stops at the outermost
/// horizon, with steps that lengthen into Newton's method as Θ falls.
fn relax(core: &Core, radii: &[f64], bounds: [f64; 2], first_damping: f64) -> HorizonSearch {
    let [least, most] = bounds.map(libm::log);
    let rays = radii.len();
    let mut log_radii = DVector::from_iterator(rays, radii.iter().map(|&r| libm::log(r).min(most)));
    for _ in 0..MOST_ITERATIONS {
        let shapes = core.shapes(log_radii.as_slice());
        let mut residual = DVector::zeros(rays);
        let mut jacobian = DMatrix::zeros(rays, rays);
        for (j, &shape) in shapes.iter().enumerate() {
            let spacetime = core.spacetime(j, shape.log_radius);
            residual[j] = core.residual(j, &spacetime, shape);
            let change = |spacetime, shape| (core.residual(j, spacetime, shape) - residual[j]) / NUDGE;
            let moved = OnRay { log_radius: shape.log_radius + NUDGE, ..shape };
            let by_slope = change(&spacetime, OnRay { slope: shape.slope + NUDGE, ..shape });
            let by_bend = change(&spacetime, OnRay { bend: shape.bend + NUDGE, ..shape });
            for k in 0..rays {
                jacobian[(j, k)] = by_slope * core.slope_weights[j][k] + by_bend * core.bend_weights[j][k];
            }
            jacobian[(j, j)] += change(&core.spacetime(j, moved.log_radius), moved);
        }

        // Where Θ falls outward, Newton's step would lead to an inner surface; more damping restores the flow's way.
        let mean_stiffness = jacobian.sum() / rays as f64;
        let damping = first_damping * residual.amax() + (-2.0 * mean_stiffness).max(0.0);
        (0..rays).for_each(|j| jacobian[(j, j)] += damping);
        let Some(step) = jacobian.lu().solve(&residual).filter(|step| step.iter().all(|value| value.is_finite()))
        else {
            return HorizonSearch::Unconverged;
        };
        let length = step.amax();
        log_radii.zip_apply(&step, |value, step| *value = (*value - step * (LONGEST_STEP / length).min(1.0)).min(most));
        if log_radii.min() < least.max(log_radii.max() - libm::log(PINCHED.max(rays as f64 / RAYS_PER_ELONGATION))) {
            return HorizonSearch::None;
        }
        if length < TOLERANCE {
            return core.measure(log_radii.as_slice()).map_or(HorizonSearch::None, HorizonSearch::Found);
        }
    }
    HorizonSearch::Unconverged
}
