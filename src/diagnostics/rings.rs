//! Means over the sphere, ring by ring, added in the same order on any ranks.

use ndarray::{Array2, ArrayView1, s};

use crate::evolve::{Reading, Solver};
use crate::grid::Block;

/// On every rank, for each owned ring: the means of the `readings`, then its radius and its width. Collective.
pub(super) fn ring_means(solver: &Solver, readings: &[Reading]) -> Array2<f64> {
    let (split, owned, columns) = (&solver.decomposition, &solver.owned, solver.columns(&solver.owned));
    let read = |columns| solver.readings(readings, columns);
    let rings = Block { theta: 0..split.n_theta, r: owned.clone() };
    let whole_rings = |rank| match split.tile(rank) {
        Block { theta, r } if theta.start == 0 => Block { theta: 0..split.n_theta, r }.intersection(&rings),
        _ => Block::default(),
    };
    let values = if split.ranks_theta > 1 { solver.gather(owned, read, whole_rings) } else { read(columns.clone()) };
    // The maximum gathers: only a ring's owner offers more than −∞.
    let mut all = Array2::from_elem((readings.len() + 2, owned.len()), f64::NEG_INFINITY);
    if solver.tile.theta.start == 0 && !columns.is_empty() {
        let first = solver.tile.r.start + columns.start as usize - owned.start;
        let mut mine = all.slice_mut(s![.., first..first + columns.len()]);
        for (mut mean, rays) in mine.outer_iter_mut().zip(values.outer_iter()) {
            mean.fill(0.0);
            rays.outer_iter()
                .zip(&solver.grid.angular.weights)
                .for_each(|(ray, &weight)| mean.scaled_add(weight, &ray));
            mean.mapv_inplace(|value| if value.is_nan() { 0.0 } else { value });
        }
        for (extra, line) in [solver.radii(), &solver.widths()].into_iter().enumerate() {
            mine.row_mut(readings.len() + extra).assign(&ArrayView1::from(line).slice(s![columns.clone()]));
        }
    }
    solver.comm.max(all.as_slice_mut().expect("it is contiguous"));
    all
}
