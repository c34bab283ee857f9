//! The lowest multipole that the first ring does not keep, which it takes from the second ring instead of losing it.
//!
//! A tensor's ℓ = 4 falls off towards the origin only as r², so without it the filter would be of second order.

use super::harmonics::{Harmonics, basis};
use crate::common::tensor::PHI;
use crate::grid::{AngularGrid, Stack, Variable};

pub(super) struct NextMultipole {
    pub plane: usize,
    /// On each ray: the multipole times the first ring's amplitude over the second's, and the weight that gives an amplitude.
    pub shape: Vec<f64>,
    weights: Vec<f64>,
    has_constant: bool,
}

impl NextMultipole {
    /// `radii` is the second ring's over the first's. Multipoles that fall off as r⁴ or faster are left out.
    pub fn all(stack: Stack, grid: &AngularGrid, radii: f64) -> Vec<Self> {
        let of = |(plane, variable): (usize, Variable)| {
            let kind = Harmonics::of(&variable);
            let degree = kind.spin + usize::from(kind.odd_at_equator) + 2 * kind.kept(0);
            // One that turns about the axis has one derivative less.
            let turns = variable.indices.iter().filter(|&&index| index == PHI).count() % 2;
            let power = (degree + turns - variable.indices.len()) as i32;
            let mode = (power < 4).then(|| basis(kind, grid).into_iter().nth(kind.kept(0)))??;
            let weights = mode.iter().zip(&grid.weights).map(|(value, weight)| value * weight).collect();
            let shape = mode.iter().map(|value| value * radii.powi(-power)).collect();
            Some(Self { plane, shape, weights, has_constant: kind.spin == 0 })
        };
        stack.variables().enumerate().filter_map(of).collect()
    }

    /// From the second ring's `value` on each ray. A constant is set aside, which keeps a spherical field exactly spherical.
    pub fn amplitude(&self, value: impl Fn(usize) -> f64) -> f64 {
        let constant = if self.has_constant { value(0) } else { 0.0 };
        self.weights.iter().enumerate().map(|(ray, weight)| weight * (value(ray) - constant)).sum()
    }
}
