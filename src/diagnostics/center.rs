//! Values at the origin, from the first rings.

use crate::evolve::Solver;
use crate::math::polynomial::weighted_sum;

/// This rank's `value` at (row, column) in the first `rings`, ray by ray, and −∞ for the cells of the others. So the
/// maximum over the ranks gathers them.
pub(super) fn offer(solver: &Solver, rings: usize, value: impl Fn(usize, isize) -> f64) -> Vec<f64> {
    let mut values = vec![f64::NEG_INFINITY; rings * solver.grid.angular.cells];
    for column in solver.columns(&(0..rings)) {
        for (row, j) in solver.tile.theta.clone().enumerate() {
            let known = value(row, column);
            values[j * rings + solver.tile.r.start + column as usize] = if known.is_nan() { 0.0 } else { known };
        }
    }
    values
}

/// An even function at r = 0 on each ray, to fourth order from the gathered `values`.
pub(super) fn on_rays<'a>(solver: &Solver, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let [inner, outer] = [0, 1].map(|ring| solver.grid.radial.center(ring).powi(2));
    let rays = values.chunks_exact(values.len() / solver.grid.angular.cells);
    rays.map(move |ray| ray[0] - (ray[1] - ray[0]) * inner / (outer - inner))
}

pub(super) fn mean(solver: &Solver, on_rays: impl Iterator<Item = f64>) -> f64 {
    weighted_sum(&solver.grid.angular.weights, on_rays)
}
