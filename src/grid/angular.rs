//! The uniform grid in θ, over as much of the sphere as the symmetry leaves.

use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use libm::{cos, sin};

use crate::common::variables::{Parity, Symmetry};

#[derive(Clone, Debug)]
pub struct AngularGrid {
    pub symmetry: Symmetry,
    pub cells: usize,
    /// Fejér's weights for the mean over the sphere; they add up to one.
    pub weights: Vec<f64>,
    /// Of each harmonic on each ray, indexed by (θ, n).
    cosines: Rc<[f64]>,
}

impl AngularGrid {
    pub fn new(symmetry: Symmetry, cells: usize) -> Self {
        let mut grid = Self { symmetry, cells, weights: Vec::new(), cosines: Rc::default() };
        let on_ray = |theta: f64| Vec::from_iter((0..cells).map(|n| cos(grid.harmonic(n) * theta)));
        grid.cosines = grid.centers().flat_map(on_ray).collect();
        grid.weights = grid.series_weights(|harmonic| 1.0 / (1.0 - harmonic * harmonic));
        grid
    }

    pub fn spacing(&self) -> f64 {
        self.symmetry.span() / self.cells as f64
    }

    pub fn center(&self, index: usize) -> f64 {
        (index as f64 + 0.5) * self.spacing()
    }

    pub fn centers(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.cells).map(|j| self.center(j))
    }

    /// The m of a scalar's `n`-th harmonic, cos mθ.
    pub fn harmonic(&self, n: usize) -> f64 {
        (self.symmetry.harmonic_step() * n) as f64
    }

    /// For a ray that may lie beyond the grid: the sign that a component of this `parity` takes there, and the ray that
    /// it mirrors.
    pub fn image(&self, ray: isize, parity: Parity) -> (f64, usize) {
        let count = self.cells as isize;
        let (sign, mirrored) = match ray {
            ..0 => (parity.axis, -1 - ray),
            _ if ray >= count => (parity.equator, 2 * count - 1 - ray),
            _ => return (1.0, ray as usize),
        };
        let (further, ray) = self.image(mirrored, parity);
        (sign * further, ray)
    }

    /// The weights of a linear functional of the cosine series through a scalar's values, given its value on cos mθ.
    pub fn series_weights(&self, on_harmonic: impl Fn(f64) -> f64) -> Vec<f64> {
        let values: Vec<f64> = (0..self.cells).map(|n| on_harmonic(self.harmonic(n))).collect();
        let weight = |cosines: &[f64]| {
            let higher: f64 = (1..self.cells).map(|n| values[n] * cosines[n]).sum();
            (values[0] + 2.0 * higher) / self.cells as f64
        };
        self.cosines.chunks_exact(self.cells).map(weight).collect()
    }

    /// The weights of a scalar's `order`-th derivative at any angle.
    pub fn derivative_weights(&self, theta: f64, order: i32) -> Vec<f64> {
        self.series_weights(|m| (0..order).map(|_| m).product::<f64>() * cos(m * theta + f64::from(order) * FRAC_PI_2))
    }

    /// For each ray of the grid `to`, the weights that give a component of this `parity` there. They are those of its
    /// trigonometric series, with the harmonics that both grids hold.
    pub fn transfer(&self, to: &Self, parity: Parity) -> Vec<Vec<f64>> {
        let (is_cosine, is_odd) = (parity.axis > 0.0, parity.has_odd_harmonics());
        let harmonic = |n| if is_odd { self.harmonic(n) + 1.0 } else { self.harmonic(n + usize::from(!is_cosine)) };
        let sampled = |grid: &Self, m: f64| {
            Vec::from_iter(grid.centers().map(|theta| if is_cosine { cos(m * theta) } else { sin(m * theta) }))
        };
        let mut weights = vec![vec![0.0; self.cells]; to.cells];
        for m in (0..self.cells.min(to.cells)).map(harmonic) {
            let old = sampled(self, m);
            let norm: f64 = old.iter().map(|value| value * value).sum();
            for (row, new) in weights.iter_mut().zip(sampled(to, m)) {
                row.iter_mut().zip(&old).for_each(|(weight, old)| *weight += new / norm * old);
            }
        }
        weights
    }

    /// The derivative on one ray of a scalar's `values`, to fourth order.
    pub fn slope(&self, values: &[f64], ray: usize) -> f64 {
        let at = |j: isize| values[self.image(j, Parity::of(&[])).1];
        let across = |distance: isize| at(ray as isize + distance) - at(ray as isize - distance);
        (8.0 * across(1) - across(2)) / (12.0 * self.spacing())
    }

    /// Weights of the neighbours at distances 1 and 2 in the five-point first, second and fourth derivatives, and in the
    /// two three-point first derivatives. First derivatives act on differences of opposite neighbours, the others on
    /// their summed differences from the centre.
    ///
    /// They are exact on the two lowest harmonics, not on polynomials. That is fourth order just the same, but leaves
    /// no error in a tensor that is constant in space, which the equations would divide by r².
    pub fn stencils(&self, odd_harmonics: bool) -> [[f64; 2]; 4] {
        let h = self.spacing();
        let harmonics = [1, 2].map(|n| self.harmonic(n) - f64::from(odd_harmonics));
        if self.cells <= 2 {
            return [
                [8.0 / (12.0 * h), -1.0 / (12.0 * h)],
                [16.0 / (12.0 * h * h), -1.0 / (12.0 * h * h)],
                [-4.0, 1.0],
                [0.5 / h, 0.25 / h],
            ];
        }
        let fit = |response: &dyn Fn(f64) -> f64, target: &dyn Fn(f64) -> f64| {
            let [[a, b], [c, d]] = harmonics.map(|m| [response(m * h), response(2.0 * m * h)]);
            let [e, f] = harmonics.map(target);
            [(e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)]
        };
        let bend = |phase: f64| -4.0 * sin(phase / 2.0) * sin(phase / 2.0);
        // δ² (δ² − λ), with λ the value of δ² on the lowest harmonic, which is thus spared.
        let lowest = bend(harmonics[0] * h);
        let three_point = [1.0, 2.0].map(|distance| harmonics[0] / (2.0 * sin(harmonics[0] * distance * h)));
        [fit(&|phase| 2.0 * sin(phase), &|m| m), fit(&bend, &|m| -m * m), [-4.0 - lowest, 1.0], three_point]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::polynomial::weighted_sum;

    #[test]
    fn means_and_derivatives_are_spectral() {
        let grid = AngularGrid::new(Symmetry::Axial, 6);
        let values = || grid.centers().map(|theta| theta.cos().powi(6));
        assert!((weighted_sum(&grid.weights, values()) - 1.0 / 7.0).abs() < 1e-15);
        let slope = weighted_sum(&grid.derivative_weights(0.3, 1), values());
        assert!((slope + 6.0 * 0.3f64.cos().powi(5) * 0.3f64.sin()).abs() < 1e-13);
    }

    #[test]
    fn stencils_tend_to_the_polynomial_ones() {
        let grid = AngularGrid::new(Symmetry::Axial, 200);
        for odd in [false, true] {
            let scales = [12.0 * grid.spacing(), 12.0 * grid.spacing().powi(2), 1.0, 4.0 * grid.spacing()];
            let expected = [[8.0, -1.0], [16.0, -1.0], [-4.0, 1.0], [2.0, 1.0]];
            for ((weights, scale), expected) in grid.stencils(odd).into_iter().zip(scales).zip(expected) {
                assert!((0..2).all(|n| (weights[n] * scale - expected[n]).abs() < 2e-3));
            }
        }
    }

    #[test]
    fn a_series_of_any_parity_moves_exactly_to_other_rays() {
        for (axis, equator) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let envelope =
                |theta: f64| (if axis < 0.0 { sin(theta) } else { 1.0 }) * if equator < 0.0 { cos(theta) } else { 1.0 };
            let function = |theta: f64| envelope(theta) * (0.3 + cos(2.0 * theta) - 0.5 * cos(6.0 * theta));
            for (from, to) in [(5, 13), (12, 7)] {
                let [from, to] = [from, to].map(|cells| AngularGrid::new(Symmetry::Axial, cells));
                for (weights, theta) in
                    from.transfer(&to, Parity { origin: 1.0, axis, equator }).iter().zip(to.centers())
                {
                    let moved: f64 = weights.iter().zip(from.centers()).map(|(weight, at)| weight * function(at)).sum();
                    assert!((moved - function(theta)).abs() < 1e-13, "{axis}, {equator}: {moved} at {theta}");
                }
            }
        }
    }
}
