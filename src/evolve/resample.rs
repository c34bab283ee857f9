//! How the fields of one level reach the cells of another.

use std::ops::Range;

use ndarray::Array3;

use super::solver::Solver;
use crate::grid::{Block, Evolved, Nature, RadialGrid};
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

        let stencils = Stencil::all(&old, mine.r.clone().map(|i| new.center(i as isize)));
        let mirrored = stencils.first().map_or(0, |stencil| (-stencil.first).max(0) as usize);
        let carried = self.stack.variables().skip(self.stack.implicit_planes().start);
        let mut values = Vec::with_capacity(planes * mine.cells());
        let (mut is_rough, mut line) = (vec![false; mine.cells()], Vec::new());
        for (variable, plane) in self.stack.variables().chain(carried).zip(known.outer_iter()) {
            // Shocks and punctures would overshoot.
            let is_positive = variable.nature == Nature::Density
                || variable.quantity == Evolved::InversePsi2
                || (variable.quantity == Evolved::Lapse && self.blueprint.method.slicing.least_lapse.is_some());
            let (follows, parity) = (variable.nature == Nature::Current, variable.parity().origin);
            for (ray, is_rough) in plane.outer_iter().zip(is_rough.chunks_exact_mut(stencils.len().max(1))) {
                let ray = ray.to_slice().expect("r is contiguous");
                line.clear();
                line.extend(ray[..mirrored].iter().rev().map(|value| parity * value));
                line.extend_from_slice(ray);
                values.extend(stencils.iter().zip(is_rough).map(|(stencil, is_rough)| {
                    let nodes = &line[(stencil.first + mirrored as isize) as usize - first_source..];
                    let [smooth, linear] = stencil.apply(nodes.first_chunk().expect("the nodes were gathered"));
                    *is_rough =
                        if is_positive { (smooth - linear).abs() > ROUGH * linear } else { follows && *is_rough };
                    if *is_rough { linear } else { smooth }
                }));
            }
        }
        Array3::from_shape_vec((planes, mine.theta.len(), mine.r.len()), values).expect("the sizes agree")
    }

    /// The variables of `source`, which has the same radial cells and other rays, on this tile. Collective.
    pub(super) fn on_own_rays(&self, source: &Self) -> Array3<f64> {
        let (planes, span) = (self.stack.count(), self.decomposition.span());
        let rings = |rank| Block { theta: 0..source.decomposition.n_theta, r: self.decomposition.tile(rank).r };
        let known = source.gather(&span, |columns| source.read(planes, columns), rings);
        let mut values = Array3::zeros((planes, self.tile.theta.len(), self.tile.r.len()));
        for ((variable, old), mut new) in self.stack.variables().zip(known.outer_iter()).zip(values.outer_iter_mut()) {
            let weights = source.grid.angular.transfer(&self.grid.angular, variable.parity());
            for (mut ray, weights) in new.outer_iter_mut().zip(&weights[self.tile.theta.clone()]) {
                old.outer_iter().zip(weights).for_each(|(old, &weight)| ray.scaled_add(weight, &old));
            }
        }
        values
    }
}

/// The interpolation to one radius.
struct Stencil {
    /// The first node's cell, and the number of the node below the radius.
    first: isize,
    below: usize,
    weights: [f64; NODES],
    fraction: f64,
}

impl Stencil {
    /// For ascending `radii`. Neighbours share most of their nodes, each of which costs an exponential.
    fn all(grid: &RadialGrid, radii: impl Iterator<Item = f64>) -> Vec<Self> {
        let (mut start, mut centers) = (None, Vec::new());
        let stencil = |r| {
            let index_below = grid.index_below(r);
            let first = grid.first_around(index_below, NODES);
            let start = *start.get_or_insert(first);
            centers.extend((start + centers.len() as isize..first + NODES as isize).map(|index| grid.center(index)));
            let nodes: &[f64; NODES] = centers[(first - start) as usize..].first_chunk().expect("they were just added");
            let below = ((index_below - first) as usize).min(NODES - 2);
            let fraction = ((r - nodes[below]) / (nodes[below + 1] - nodes[below])).min(1.0);
            Self { first, below, weights: derivative_weights(nodes, r, 0), fraction }
        };
        radii.map(stencil).collect()
    }

    /// At high order, and linearly.
    #[inline]
    fn apply(&self, nodes: &[f64; NODES]) -> [f64; 2] {
        let (left, right) = (nodes[self.below], nodes[self.below + 1]);
        [
            left + weighted_sum(&self.weights, nodes.iter().map(|node| node - left)),
            left + self.fraction * (right - left),
        ]
    }
}
