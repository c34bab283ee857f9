//! Means over the sphere, ring by ring, added in the same order on any ranks.

use ndarray::{Array2, Array3, ArrayView1, s};

use crate::evolve::{Reading, Solver};
use crate::grid::Block;
use crate::parallel::fetch;

/// The readings last taken, indexed by (reading, θ, r), on this rank's tile.
pub(super) fn tile_readings(solver: &Solver, readings: &[Reading]) -> Array3<f64> {
    let (rows, columns) = (solver.tile.theta.len(), solver.tile.r.len());
    let mut values = Array3::zeros((readings.len(), rows, columns));
    for (field, &reading) in readings.iter().enumerate() {
        for row in 0..rows {
            let line = solver.reading(reading, row, 0..columns as isize);
            values.slice_mut(s![field, row, ..]).assign(&ArrayView1::from(line));
        }
    }
    values
}

/// On every rank: the means, indexed by (reading, r), and the rings' radii and widths. Collective.
pub(super) fn ring_means(solver: &Solver, readings: &[Reading]) -> (Array2<f64>, Vec<f64>, Vec<f64>) {
    let (split, weights) = (&solver.decomposition, &solver.grid.angular.weights);
    let mut values = tile_readings(solver, readings);
    if split.ranks_theta > 1 {
        let whole_rings = |rank| match split.tile(rank) {
            Block { theta, r } if theta.start == 0 => Block { theta: 0..split.n_theta, r },
            _ => Block::default(),
        };
        values = fetch(solver.comm, split, values.view(), whole_rings);
    }
    // The maximum gathers: only a ring's owner offers more than −∞.
    let mut all = Array2::from_elem((readings.len() + 2, split.n_r), f64::NEG_INFINITY);
    if solver.tile.theta.start == 0 {
        let mut mine = all.slice_mut(s![.., solver.tile.r.clone()]);
        for (mut mean, rays) in mine.outer_iter_mut().zip(values.outer_iter()) {
            mean.fill(0.0);
            rays.outer_iter().zip(weights).for_each(|(ray, &weight)| mean.scaled_add(weight, &ray));
            mean.mapv_inplace(|value| if value.is_nan() { 0.0 } else { value });
        }
        mine.row_mut(readings.len()).assign(&ArrayView1::from(solver.radii()));
        mine.row_mut(readings.len() + 1).assign(&ArrayView1::from(solver.widths()));
    }
    solver.comm.max(all.as_slice_mut().expect("it is contiguous"));
    let [radii, widths] = [0, 1].map(|extra| all.row(readings.len() + extra).to_vec());
    (all, radii, widths)
}
