//! The angular filter, which frees the time step from the tiny arcs rΔθ next to the origin.
//!
//! A regular field's multipole ℓ falls off as r^ℓ towards the origin, so the innermost rings cannot hold high ones.
//! Ring i is projected onto ℓ ≤ 2 + 4i. Each component is expanded in the harmonics of its spin weight: these vanish
//! on the axis as the component must, which keeps the stiff cot²θ terms out of what remains at any N_θ.

use std::ops::Range;

use libm::{cos, sin};

use crate::common::tensor::{PHI, THETA};
use crate::grid::{AngularGrid, Block, Grid, Parity, Planes, Stack};
use crate::math::polynomial::weighted_sum;
use crate::parallel::RingGroup;

/// The arc that takes the place of rΔθ in the Courant condition: the first ring's ℓ = 2 is as stiff as Δθ = 1 there.
pub fn shortest_arc(grid: &Grid) -> f64 {
    0.5 * grid.radial.first_gap
}

/// The harmonics that a component is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Family {
    spin: usize,
    odd_at_equator: bool,
}

impl Family {
    /// In the filter the θθ plane stands for θθ + φφ, and the φφ plane for θθ − φφ.
    fn of(indices: &[usize]) -> Self {
        let spin = if indices == [THETA, THETA] { 0 } else { indices.iter().filter(|&&i| i >= THETA).count() };
        Self { spin, odd_at_equator: Parity::of(indices).equator < 0.0 }
    }

    /// The number of harmonics that a ring keeps; those of odd ℓ, which rotation brings, go one higher.
    fn kept(self, ring: usize) -> usize {
        let lowest = self.spin + usize::from(self.odd_at_equator);
        (3 + 4 * ring - lowest) / 2 + 1
    }
}

/// An orthonormal basis on the ring, lowest ℓ first.
struct Basis {
    family: Family,
    /// `modes[m][j]`.
    modes: Vec<Vec<f64>>,
    /// `weights[j][m]`, which give the coefficients.
    weights: Vec<Vec<f64>>,
}

impl Basis {
    fn new(family: Family, grid: &AngularGrid) -> Self {
        let inner = |a: &[f64], b: &[f64]| weighted_sum(&grid.weights, a.iter().zip(b).map(|(a, b)| a * b));
        let envelope = |theta: f64| {
            (0..family.spin).fold(if family.odd_at_equator { cos(theta) } else { 1.0 }, |value, _| value * sin(theta))
        };
        let mut modes: Vec<Vec<f64>> = Vec::new();
        for m in 0..grid.cells {
            let mut mode: Vec<f64> =
                grid.centers().map(|theta| envelope(theta) * cos(2.0 * m as f64 * theta)).collect();
            // Gram-Schmidt, twice over for orthogonality to round-off.
            for lower in modes.iter().chain(&modes) {
                let overlap = inner(&mode, lower);
                add_multiple(&mut mode, -overlap, lower);
            }
            let norm = inner(&mode, &mode).sqrt();
            modes.push(mode.iter().map(|value| value / norm).collect());
        }
        let weights = (0..grid.cells).map(|j| modes.iter().map(|mode| mode[j] * grid.weights[j]).collect()).collect();
        Self { family, modes, weights }
    }

    /// Projects one ring's `values` in place, by adding up the kept modes or subtracting the others, whichever are fewer.
    fn project(&self, ring: usize, values: &mut [f64], coefficients: &mut [f64]) {
        let (kept, all) = (self.family.kept(ring), values.len());
        if kept >= all {
            return;
        }
        // Setting a constant aside keeps a spherical field exactly spherical.
        let constant = if self.family.spin == 0 { values[0] } else { 0.0 };
        let adds_kept = 2 * kept <= all;
        let (modes, sign) = if adds_kept { (0..kept, 1.0) } else { (kept..all, -1.0) };
        let coefficients = &mut coefficients[modes.clone()];
        coefficients.fill(0.0);
        for (value, weights) in values.iter().zip(&self.weights) {
            add_multiple(coefficients, sign * (value - constant), &weights[modes.clone()]);
        }
        if adds_kept {
            values.fill(constant);
        }
        for (coefficient, mode) in coefficients.iter().zip(&self.modes[modes]) {
            add_multiple(values, *coefficient, mode);
        }
    }
}

#[inline]
fn add_multiple(total: &mut [f64], factor: f64, values: &[f64]) {
    total.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
}

pub struct Filter {
    group: RingGroup,
    bases: Vec<Basis>,
    /// For each plane, its basis.
    basis_of: Vec<usize>,
    /// The θθ and φφ planes of each tensor.
    pairs: Vec<(usize, usize)>,
    mine: Vec<f64>,
    all: Vec<f64>,
    ring: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Filter {
    pub fn new(stack: Stack, grid: &AngularGrid, group: RingGroup) -> Self {
        let (mut bases, mut basis_of, mut pairs) = (Vec::<Basis>::new(), Vec::new(), Vec::new());
        for (plane, variable) in stack.variables().enumerate() {
            let family = Family::of(variable.indices);
            basis_of.push(bases.iter().position(|basis| basis.family == family).unwrap_or_else(|| {
                bases.push(Basis::new(family, grid));
                bases.len() - 1
            }));
            if variable.indices == [PHI, PHI] {
                pairs.extend(stack.plane(variable.quantity, &[THETA, THETA]).map(|partner| (partner, plane)));
            }
        }
        let ring = vec![0.0; grid.cells];
        Self { group, bases, basis_of, pairs, mine: Vec::new(), all: Vec::new(), coefficients: ring.clone(), ring }
    }

    pub fn apply(&mut self, fields: &mut Planes, tile: &Block, planes: Range<usize>) {
        let n_theta = self.ring.len();
        // Ring i keeps at least 1 + 2i of its N_θ harmonics.
        let rings = tile.r.start..tile.r.end.min(n_theta / 2);
        if rings.is_empty() {
            return;
        }
        let per_row = planes.len() * rings.len();
        let cells = || {
            (0..tile.theta.len() as isize).flat_map(|row| (0..rings.len() as isize).map(move |column| (row, column)))
        };
        self.mine.clear();
        cells().for_each(|(row, column)| self.mine.extend(fields.cell(planes.clone(), row, column)));
        self.mix_pairs(&planes, 0.5);
        self.all.resize(per_row * n_theta, 0.0);
        self.group.join(&self.mine, per_row, &mut self.all);

        let channels = rings.clone().flat_map(|ring| planes.clone().map(move |plane| (plane, ring)));
        for (channel, (plane, ring)) in channels.enumerate() {
            self.ring.iter_mut().enumerate().for_each(|(j, value)| *value = self.all[j * per_row + channel]);
            self.bases[self.basis_of[plane]].project(ring, &mut self.ring, &mut self.coefficients);
            for (row, value) in self.ring[tile.theta.clone()].iter().enumerate() {
                self.mine[row * per_row + channel] = *value;
            }
        }

        self.mix_pairs(&planes, 1.0);
        for ((row, column), values) in cells().zip(self.mine.chunks_exact(planes.len())) {
            fields.set_cell(planes.start, row, column, values);
        }
    }

    /// Replaces θθ and φφ by `scale` times their sum and difference.
    fn mix_pairs(&mut self, planes: &Range<usize>, scale: f64) {
        for (first, second) in self.pairs.iter().filter(|(first, _)| planes.contains(first)) {
            let (a, b) = (first - planes.start, second - planes.start);
            for cell in self.mine.chunks_exact_mut(planes.len()) {
                (cell[a], cell[b]) = (scale * (cell[a] + cell[b]), scale * (cell[a] - cell[b]));
            }
        }
    }
}
