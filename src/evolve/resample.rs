//! How the fields of one level reach the cells of another.

use std::ops::Range;

use ndarray::Array3;

use super::solver::Solver;
use crate::grid::{Block, Nature, Parity, Quantity};
use crate::math::polynomial::{derivative_weights, weighted_sum};

const NODES: usize = 6;
/// A positive field counts as rough where its high-order and linear interpolations differ by this fraction.
const ROUGH: f64 = 0.1;

impl Solver<'_> {
    /// The first so many `planes` of `source`, as for [`Self::read`], in this tile's part of the `cells`. They are copied
    /// if the grids agree, and else interpolated at sixth order. Collective.
    pub(super) fn resampled(&self, source: &Self, cells: &Range<usize>, planes: usize) -> Array3<f64> {
        let (old, new) = (source.grid.radial, self.grid.radial);
        let rings = Block { theta: 0..self.decomposition.n_theta, r: cells.clone() };
        let targets = |rank| self.decomposition.tile(rank).intersection(&rings);
        let read = |columns| source.read(planes, columns);
        if old == new {
            return source.gather(cells, read, targets);
        }
        let nodes_of = |cells: &Range<usize>| {
            let [first, last] = [cells.start, cells.end - 1].map(|i| old.around::<NODES>(new.center(i as isize)).first);
            first.max(0) as usize..(last + NODES as isize) as usize
        };
        let sources = |rank| match targets(rank) {
            Block { theta, r } if r.is_empty() => Block { theta, r: 0..0 },
            Block { theta, r } => Block { theta, r: nodes_of(&r) },
        };
        let known = source.gather(&nodes_of(cells), read, sources);
        let (mine, first_source) = (targets(self.comm.rank()), sources(self.comm.rank()).r.start);

        let carried = self.stack.variables().skip(self.stack.implicit_planes().start);
        let variables: Vec<_> =
            self.stack.variables().chain(carried).take(planes).map(|v| (v, Parity::of(v.indices).origin)).collect();
        let mut values = Array3::zeros((planes, mine.theta.len(), mine.r.len()));
        for (column, i) in mine.r.enumerate() {
            let r = new.center(i as isize);
            let stencil = old.around::<NODES>(r);
            let weights = derivative_weights(&stencil.nodes, r, 0);
            let below = ((old.index_below(r) - stencil.first) as usize).min(NODES - 2);
            let fraction = ((r - stencil.nodes[below]) / (stencil.nodes[below + 1] - stencil.nodes[below])).min(1.0);
            for row in 0..mine.theta.len() {
                let mut rough = false;
                for (plane, (variable, parity)) in variables.iter().enumerate() {
                    let nodes = stencil.values(*parity, |i| known[[plane, row, i - first_source]]);
                    let (left, right) = (nodes[below], nodes[below + 1]);
                    let smooth = left + weighted_sum(&weights, nodes.map(|node| node - left));
                    let linear = left + fraction * (right - left);
                    // Shocks and punctures would overshoot.
                    rough = match (variable.nature, variable.quantity) {
                        (Nature::Density, _) | (_, Quantity::InversePsi2 | Quantity::Lapse) => {
                            (smooth - linear).abs() > ROUGH * linear
                        }
                        (Nature::Current, _) => rough,
                        (Nature::Wave, _) => false,
                    };
                    values[[plane, row, column]] = if rough { linear } else { smooth };
                }
            }
        }
        values
    }
}
