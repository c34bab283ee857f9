//! Sums over the sphere, ring by ring, added in the same order on any ranks.

use std::ops::Range;

use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis, s};

use crate::evolve::{Reading, Solver};
use crate::grid::{Block, Parity};

/// Some readings on whole rings, which the ranks at the axis hold.
pub(super) struct WholeRings {
    /// Indexed by (reading, θ, r).
    values: Array3<f64>,
    /// The tile's columns that they are; none on the other ranks.
    pub columns: Range<isize>,
}

impl WholeRings {
    /// Of the owned cells. Collective.
    pub fn gather(solver: &Solver, readings: &[Reading]) -> Self {
        let (split, owned, columns) = (&solver.decomposition, &solver.owned, solver.columns(&solver.owned));
        let read = |columns| solver.readings(readings, columns);
        if split.ranks_theta == 1 {
            return Self { values: read(columns.clone()), columns };
        }
        let rings = Block { theta: 0..split.n_theta, r: owned.clone() };
        let wanted = |rank| match split.tile(rank) {
            Block { theta, r } if theta.start == 0 => Block { theta: 0..split.n_theta, r }.intersection(&rings),
            _ => Block::default(),
        };
        let values = solver.gather(owned, read, wanted);
        if solver.tile.theta.start == 0 && !columns.is_empty() {
            Self { values, columns }
        } else {
            Self { values: Array3::zeros((readings.len(), split.n_theta, 0)), columns: 0..0 }
        }
    }

    /// Of the reading in this place of the list, indexed by (θ, r).
    pub fn rays(&self, place: usize) -> ArrayView2<'_, f64> {
        self.values.index_axis(Axis(0), place)
    }
}

/// The mean over the sphere of `rays`, which are indexed by (θ, r).
pub(super) fn mean(solver: &Solver, rays: ArrayView2<f64>) -> Array1<f64> {
    let mut mean = Array1::zeros(rays.ncols());
    rays.outer_iter().zip(&solver.grid.angular.weights).for_each(|(ray, &weight)| mean.scaled_add(weight, &ray));
    mean
}

/// The part of a scalar that changes sign from ray to ray: a sixteenth of the size of its fourth differences in θ.
pub(super) fn unresolved(solver: &Solver, rays: ArrayView2<f64>) -> Array2<f64> {
    let mirrored = |j: isize| solver.grid.angular.image(j, Parity::of(&[])).1;
    Array2::from_shape_fn(rays.dim(), |(j, i)| {
        let [a, b, c, d, e] = [-2, -1, 0, 1, 2].map(|step| rays[[mirrored(j as isize + step), i]]);
        ((a - c) + (e - c) - 4.0 * ((b - c) + (d - c))).abs() / 16.0
    })
}

/// On every rank, for each owned ring: the `lines`, which cover these `columns` of the tile, then the ring's radius and
/// its width. Collective.
pub(super) fn share(solver: &Solver, lines: &[Array1<f64>], columns: Range<isize>) -> Array2<f64> {
    // The maximum gathers: only a ring's owner offers more than −∞. It would lose a NaN, so that travels as +∞.
    let mut all = Array2::from_elem((lines.len() + 2, solver.owned.len()), f64::NEG_INFINITY);
    if !columns.is_empty() {
        let first = solver.tile.r.start + columns.start as usize - solver.owned.start;
        let widths = solver.widths();
        let places = [solver.radii(), &widths].map(|line| ArrayView1::from(line).slice_move(s![columns.clone()]));
        let mut mine = all.slice_mut(s![.., first..first + columns.len()]);
        for (mut row, line) in mine.outer_iter_mut().zip(lines.iter().map(|line| line.view()).chain(places)) {
            row.zip_mut_with(&line, |shared, &value| *shared = if value.is_finite() { value } else { f64::INFINITY });
        }
    }
    solver.comm.max(all.as_slice_mut().expect("it is contiguous"));
    all.mapv_into(|value| if value.is_finite() { value } else { f64::NAN })
}
