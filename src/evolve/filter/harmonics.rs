//! The angular harmonics of each component.

use libm::{cos, sin};

use crate::common::tensor::THETA;
use crate::grid::{AngularGrid, Variable};
use crate::math::polynomial::weighted_sum;

/// The harmonics that a component is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Harmonics {
    pub spin: usize,
    pub odd_at_equator: bool,
}

impl Harmonics {
    /// In the filter the θθ plane stands for θθ + φφ, and the φφ plane for θθ − φφ.
    pub fn of(variable: &Variable) -> Self {
        let indices = variable.indices;
        let spin = if indices == [THETA, THETA] { 0 } else { indices.iter().filter(|&&i| i >= THETA).count() };
        Self { spin, odd_at_equator: variable.parity().equator < 0.0 }
    }

    /// The number of harmonics that a ring keeps; those of odd ℓ, which rotation brings, go one higher.
    pub fn kept(self, ring: usize) -> usize {
        let lowest = self.spin + usize::from(self.odd_at_equator);
        (3 + 2 * ring - lowest) / 2 + 1
    }
}

/// An orthonormal basis on the ring, lowest ℓ first, indexed by (mode, θ).
pub(super) fn basis(kind: Harmonics, grid: &AngularGrid) -> Vec<Vec<f64>> {
    let inner = |a: &[f64], b: &[f64]| weighted_sum(&grid.weights, a.iter().zip(b).map(|(a, b)| a * b));
    let envelope = |theta: f64| {
        (0..kind.spin).fold(if kind.odd_at_equator { cos(theta) } else { 1.0 }, |value, _| value * sin(theta))
    };
    let mut modes: Vec<Vec<f64>> = Vec::new();
    for m in 0..grid.cells {
        let mut mode: Vec<f64> = grid.centers().map(|theta| envelope(theta) * cos(grid.harmonic(m) * theta)).collect();
        // Gram-Schmidt, twice over for orthogonality to round-off.
        for lower in modes.iter().chain(&modes) {
            let overlap = inner(&mode, lower);
            mode.iter_mut().zip(lower).for_each(|(value, lower)| *value -= overlap * lower);
        }
        let norm = inner(&mode, &mode).sqrt();
        modes.push(mode.iter().map(|value| value / norm).collect());
    }
    modes
}
