//! The angular filter, which frees the time step from the tiny arcs rΔθ next to the origin.
//!
//! A regular field's multipole ℓ falls off as r^ℓ towards the origin, so the innermost rings cannot hold high ones.
//! Ring i is projected onto ℓ ≤ 2 + 2i. Each component is expanded in the harmonics of its spin weight: these vanish
//! on the axis as the component must, which keeps the stiff cot²θ terms out of what remains at any N_θ.

mod first_ring;
mod harmonics;
mod next_multipole;

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use ndarray::{Array3, Axis};

use self::first_ring::StiffMode;
use self::harmonics::{Harmonics, basis};
use self::next_multipole::NextMultipole;
use super::simd::{Job, SimdLevel};
use crate::common::order::Order;
use crate::common::tensor::{PHI, THETA};
use crate::grid::{AngularGrid, Block, Grid, Planes, RadialGrid, Stack};
use crate::math::lanes::Lanes;
use crate::parallel::RingGroup;

/// The arc that takes the place of rΔθ in the Courant condition: that of a spherical run's first cell.
pub fn shortest_arc(grid: &Grid) -> f64 {
    FRAC_PI_4 * grid.radial.first_gap
}

/// So few rings cost little, and are counted as on an even grid.
const CHEAP_RINGS: usize = 16;

/// Further out, a ring's cells are as wide as the first gap, and need no filter.
fn rings(grid: &AngularGrid, stretch: f64) -> usize {
    let gaps = grid.spacing().recip();
    let stretched = RadialGrid { cells: usize::MAX, r_out: f64::MAX, stretch, first_gap: 1.0 }.cells_within(gaps);
    (gaps.ceil() as usize).clamp(2, stretched.max(CHEAP_RINGS))
}

/// So many planes are projected at once, as vectors.
const BATCH: usize = 8;
type Batch = [f64; BATCH];

/// The numbers of some consecutive planes; there are zeros beyond the last.
#[inline(always)]
fn batch(by_plane: &[f64], first: usize) -> Batch {
    *by_plane[first..].first_chunk().expect("the planes are padded")
}

/// One ring's projection adds up the kept modes, or subtracts the others, whichever are fewer. Its vectors go by plane.
struct Projection {
    /// One where the kept modes are added.
    rebuilds: Vec<f64>,
    /// The modes that matter to any plane, with a factor of 1, −1 or 0.
    factors: Vec<(usize, Vec<f64>)>,
}

impl Projection {
    fn new(ring: usize, harmonics: &[Harmonics], all: usize) -> Self {
        let by_plane = |value: &dyn Fn(usize) -> f64| {
            harmonics.iter().map(|kind| value(kind.kept(ring))).chain([0.0; BATCH]).collect::<Vec<_>>()
        };
        let factor = |mode, kept| if 2 * kept <= all { f64::from(mode < kept) } else { -f64::from(mode >= kept) };
        let factors = (0..all).map(|mode| (mode, by_plane(&|kept| factor(mode, kept))));
        Self {
            rebuilds: by_plane(&|kept| f64::from(2 * kept <= all)),
            factors: factors.filter(|(_, factors)| factors.iter().any(|&factor| factor != 0.0)).collect(),
        }
    }
}

pub struct Filter {
    group: RingGroup,
    simd: SimdLevel,
    weights: Vec<f64>,
    /// Indexed by (mode, θ, plane).
    modes: Array3<f64>,
    /// One for each plane whose lowest mode is a constant.
    is_scalar: Vec<f64>,
    projections: Vec<Projection>,
    stiff_modes: Vec<StiffMode>,
    next_multipoles: Vec<NextMultipole>,
    /// The θθ and φφ planes of each tensor.
    pairs: Vec<(usize, usize)>,
    /// Indexed by (θ, ring, batch): this rank's rows, and all.
    mine: Vec<Batch>,
    all: Vec<Batch>,
    coefficients: Vec<Batch>,
}

/// Projects the gathered rings, and leaves this rank's rows of the result in `mine`.
struct Project<'a> {
    filter: &'a mut Filter,
    tile: &'a Block,
    rings: Range<usize>,
    planes: Range<usize>,
}

impl Job for Project<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Filter { weights, modes, is_scalar, projections, mine, all, coefficients, .. } = self.filter;
        let (n_theta, padded, modes) = (weights.len(), modes.dim().2, modes.as_slice().expect("it is contiguous"));
        let (per_row, mut channel) = (all.len() / n_theta, 0);
        for Projection { rebuilds, factors } in &projections[self.rings] {
            for first in self.planes.clone().step_by(BATCH) {
                let mode_at = |mode: usize, j: usize| batch(modes, (mode * n_theta + j) * padded + first);
                // Setting a constant aside keeps a spherical field exactly spherical.
                let (is_scalar, rebuilds) = (batch(is_scalar, first), batch(rebuilds, first));
                let constant: Batch = from_fn(|n| is_scalar[n] * all[channel][n]);
                coefficients.clear();
                for (mode, factors) in factors {
                    let (mut sum, factors) = ([0.0; BATCH], batch(factors, first));
                    for (j, weight) in weights.iter().enumerate() {
                        let (values, mode) = (all[j * per_row + channel], mode_at(*mode, j));
                        sum = from_fn(|n| sum[n] + (values[n] - constant[n]) * (mode[n] * weight));
                    }
                    coefficients.push(from_fn(|n| factors[n] * sum[n]));
                }
                for (row, j) in self.tile.theta.clone().enumerate() {
                    let old = all[j * per_row + channel];
                    let mut values: Batch = from_fn(|n| if rebuilds[n] > 0.0 { constant[n] } else { old[n] });
                    for ((mode, _), coefficient) in factors.iter().zip(&*coefficients) {
                        let mode = mode_at(*mode, j);
                        values = from_fn(|n| values[n] + coefficient[n] * mode[n]);
                    }
                    mine[row * per_row + channel] = values;
                }
                channel += 1;
            }
        }
    }
}

impl Filter {
    /// For a radial grid of this `stretch`.
    pub fn new(
        stack: Stack,
        grid: &AngularGrid,
        order: Order,
        stretch: f64,
        group: RingGroup,
        simd: SimdLevel,
    ) -> Self {
        // At second order the rings are taken for those of an even grid, which is as good.
        let radii = if order == Order::Second { 3.0 } else { 1.0 + 2.0 * stretch };
        let harmonics: Vec<_> = stack.variables().map(|variable| Harmonics::of(&variable)).collect();
        let mut modes = Array3::zeros((grid.cells, grid.cells, harmonics.len() + BATCH));
        let mut bases = HashMap::new();
        for (plane, &kind) in harmonics.iter().enumerate() {
            let basis = bases.entry(kind).or_insert_with(|| basis(kind, grid));
            modes.index_axis_mut(Axis(2), plane).indexed_iter_mut().for_each(|((m, j), value)| *value = basis[m][j]);
        }
        let pair = |quantity| stack.plane(quantity, &[THETA, THETA]).zip(stack.plane(quantity, &[PHI, PHI]));
        let projections = (0..rings(grid, stretch)).map(|ring| Projection::new(ring, &harmonics, grid.cells));
        Self {
            group,
            simd,
            weights: grid.weights.clone(),
            modes,
            is_scalar: harmonics.iter().map(|kind| f64::from(kind.spin == 0)).chain([0.0; BATCH]).collect(),
            projections: projections.collect(),
            stiff_modes: StiffMode::all(stack, grid, radii),
            next_multipoles: if order == Order::Second { Vec::new() } else { NextMultipole::all(stack, grid, radii) },
            pairs: stack.variables().filter(|v| v.indices == [PHI, PHI]).filter_map(|v| pair(v.quantity)).collect(),
            mine: Vec::new(),
            all: Vec::new(),
            coefficients: Vec::new(),
        }
    }

    pub fn apply(&mut self, fields: &mut Planes, tile: &Block, planes: Range<usize>) {
        let rings = tile.r.start..tile.r.end.min(self.projections.len());
        if rings.is_empty() {
            return;
        }
        let (batches, columns) = (planes.len().div_ceil(BATCH), 0..rings.len() as isize);
        let cells = || (0..tile.theta.len() as isize).flat_map(|row| columns.clone().map(move |column| (row, column)));
        // Replaces θθ and φφ by a multiple of their sum and difference.
        let mix_pairs = |pairs: &[(usize, usize)], cell: &mut [f64], scale: f64| {
            for (first, second) in pairs.iter().filter(|(first, _)| planes.contains(first)) {
                let (a, b) = (first - planes.start, second - planes.start);
                (cell[a], cell[b]) = (scale * (cell[a] + cell[b]), scale * (cell[a] - cell[b]));
            }
        };
        let per_row = rings.len() * batches;
        self.mine.resize(tile.theta.len() * per_row, [0.0; BATCH]);
        for ((row, column), cell) in cells().zip(self.mine.chunks_exact_mut(batches)) {
            let (value, cell) = (fields.cell(planes.start, row, column), cell.as_flattened_mut());
            cell[..planes.len()].iter_mut().zip(0..).for_each(|(to, plane)| *to = value(plane));
            mix_pairs(&self.pairs, cell, 0.5);
        }
        self.all.resize(self.weights.len() * per_row, [0.0; BATCH]);
        self.group.join(self.mine.as_flattened(), per_row * BATCH, self.all.as_flattened_mut());
        let place = |plane, ray, ring| (ray * per_row + ring * batches) * BATCH + plane - planes.start;
        for mode in self.stiff_modes.iter().filter(|mode| rings.start == 0 && planes.contains(&mode.first_plane())) {
            mode.tie(self.all.as_flattened_mut(), place);
        }
        let simd = self.simd;
        simd.run(Project { filter: self, tile, rings: rings.clone(), planes: planes.clone() });
        for mode in self.next_multipoles.iter().filter(|mode| rings.start == 0 && planes.contains(&mode.plane)) {
            let amplitude = mode.amplitude(|ray| self.all.as_flattened()[place(mode.plane, ray, 1)]);
            for (row, shape) in mode.shape[tile.theta.clone()].iter().enumerate() {
                self.mine.as_flattened_mut()[place(mode.plane, row, 0)] += amplitude * shape;
            }
        }
        for ((row, column), cell) in cells().zip(self.mine.chunks_exact_mut(batches)) {
            mix_pairs(&self.pairs, cell.as_flattened_mut(), 1.0);
            fields.set_cell(planes.start, row, column, &cell.as_flattened()[..planes.len()]);
        }
    }
}
