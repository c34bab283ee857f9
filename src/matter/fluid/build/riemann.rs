//! The flux through a face, from the two cells on either side of it.
//!
//! ρ̃ and ū^i are interpolated to the face from each side at third order, and HLLE joins the two states. Where the
//! flow is smooth, the fluxes at the two nearest cell centres correct the result so that its difference across a cell
//! is a fourth-order derivative. Where it is rough, the correction fades and a TVD limiter takes over.

use super::equations::{Barotrope, Conserved, Flow, Primitive};
use crate::common::layout::SMOOTH_UPWINDING;
use crate::common::real::Real;
use crate::common::tensor::vector;
use crate::spacetime::coupling::Background;

/// The roughness below which the flow counts as smooth, and that above which it is fully limited.
const SMOOTH_BELOW: f64 = 0.01;
const ROUGH_ABOVE: f64 = 0.04;
/// Second differences are large in smooth flow too, so they count for less than third differences.
const SECOND_DIFFERENCE_WEIGHT: f64 = 0.125;
/// No reconstructed density falls below this fraction of its cell's.
const LEAST_DENSITY_FRACTION: f64 = 1e-3;
/// No component of a reconstructed velocity u departs from its cell's by more than this times 1 + |u|. A dense cell
/// between two fast, thin ones would otherwise send out a thousand times the energy that it has.
const GREATEST_BOOST: f64 = 0.5;
/// Keeps HLLE defined where the lapse has collapsed and nothing moves.
const LEAST_SPEED: f64 = 1e-100;

/// Weights of the three differences between four cells that give the value at the face in their middle.
#[derive(Clone, Copy, Debug)]
pub struct FaceWeights<T> {
    /// For the first two differences; added to the second cell.
    pub left: [T; 2],
    /// For the last two differences; added to the third cell.
    pub right: [T; 2],
    /// For all three; added to the second cell.
    pub centered: [T; 3],
    /// The share of the jump between the two third-order states, and so of their dissipation, that smooth flow keeps.
    pub upwinding: T,
}

impl<T: Real> FaceWeights<T> {
    pub fn uniform() -> Self {
        Self {
            left: [1.0 / 8.0, 3.0 / 8.0].map(T::from),
            right: [-3.0 / 8.0, -1.0 / 8.0].map(T::from),
            centered: [1.0 / 16.0, 0.5, -1.0 / 16.0].map(T::from),
            upwinding: T::from(SMOOTH_UPWINDING),
        }
    }

    /// A smooth field at the face, to fourth order.
    pub fn interpolate(&self, cells: [T; 4]) -> T {
        let steps = differences(cells);
        (0..3).fold(cells[1], |value, n| value + self.centered[n] * steps[n])
    }

    /// The left and right states at the face.
    fn reconstruct(&self, cells: [T; 4], smoothness: T) -> [T; 2] {
        let [before, across, after] = differences(cells);
        let left = self.left[0] * before + self.left[1] * across;
        let right = self.right[0] * across + self.right[1] * after;
        // Both states move towards their mean, which is the fourth-order value.
        let closing = (across + right - left) * ((T::one() - self.upwinding) * 0.5);
        let limited = |increment: T, a: T, b: T| {
            increment.at_least(a.at_least(b).at_most(T::zero())).at_most(a.at_most(b).at_least(T::zero()))
        };
        let blend = |smooth: T, rough: T| rough + smoothness * (smooth - rough);
        [
            cells[1] + blend(left + closing, limited(left, before, across)),
            cells[2] + blend(right - closing, -limited(-right, across, after)),
        ]
    }
}

/// What a cell contributes to the faces on either side of it, along one direction.
#[derive(Clone, Copy, Debug)]
pub struct CellWaves<T> {
    pub flux: Conserved<T>,
    /// Of sound, slower one first.
    pub speeds: [T; 2],
}

impl<T: Real> CellWaves<T> {
    pub fn of(flow: &Flow<T>, n: usize) -> Self {
        Self { flux: flow.flux(n), speeds: flow.sound_speeds(n) }
    }
}

fn differences<T: Real>(cells: [T; 4]) -> [T; 3] {
    [0, 1, 2].map(|n| cells[n + 1] - cells[n])
}

/// One where density and normal velocity are smooth across the four cells, falling to zero at a shock.
pub fn smoothness<T: Real>(cells: &[Primitive<T>; 4], n: usize) -> T {
    let (density, velocity) = (cells.map(|cell| cell.density), cells.map(|cell| cell.velocity[n]));
    let bends = |cells: [T; 4]| {
        let [before, across, after] = differences(cells);
        (across - before, after - across)
    };
    let (left, right) = bends(density);
    let density_kink = (right - left).abs().at_least((right + left).abs() * SECOND_DIFFERENCE_WEIGHT);
    let density_scale = (density[1] + density[2]) * 2.0;
    let (left, right) = bends(velocity);
    let velocity_scale = ((velocity[1] + velocity[2]).abs() + 1.0) * 2.0;
    let roughness = (density_kink / density_scale).at_least((right - left).abs() / velocity_scale);
    ((T::from(ROUGH_ABOVE) - roughness) * (1.0 / (ROUGH_ABOVE - SMOOTH_BELOW))).at_least(T::zero()).at_most(T::one())
}

/// The approximate Riemann solver of Harten, Lax, van Leer and Einfeldt, with the speeds of the two `nearest` cells.
fn hlle<T: Real>(left: &Flow<T>, right: &Flow<T>, nearest: &[CellWaves<T>; 2], n: usize) -> Conserved<T> {
    let [left_speeds, right_speeds] = nearest.map(|cell| cell.speeds);
    let slowest = left_speeds[0].at_most(right_speeds[0]).at_most(T::from(-LEAST_SPEED));
    let fastest = left_speeds[1].at_least(right_speeds[1]).at_least(T::from(LEAST_SPEED));
    // As a correction to the left flux, so that equal states give exactly their own flux.
    let share = slowest / (fastest - slowest);
    let state_jump = right.conserved().zip(&left.conserved(), |right, left| right - left);
    let flux_jump = right.flux(n).zip(&left.flux(n), |right, left| right - left);
    let wave = state_jump.zip(&flux_jump, |state, flux| fastest * state - flux);
    left.flux(n).zip(&wave, |flux, wave| flux + share * wave)
}

/// The flux along direction `n` through the face amid four `cells`, of which `nearest` describes the middle two.
pub fn face_flux<T: Real>(
    fluid: &dyn Barotrope<T>,
    cells: &[Primitive<T>; 4],
    nearest: &[CellWaves<T>; 2],
    smoothness: T,
    weights: &FaceWeights<T>,
    background: &Background<T>,
    n: usize,
) -> Conserved<T> {
    let densities = cells.map(|cell| cell.density);
    let velocities = vector(|i| cells.map(|cell| cell.velocity[i]));
    let density = weights.reconstruct(densities, smoothness);
    let velocity = velocities.map(|component| {
        let states = weights.reconstruct(component, smoothness);
        [0, 1].map(|side| {
            let (own, most) = (component[side + 1], (component[side + 1].abs() + 1.0) * GREATEST_BOOST);
            states[side].at_least(own - most).at_most(own + most)
        })
    });
    let [left, right] = [0, 1].map(|side| {
        let density = density[side].at_least(densities[side + 1] * LEAST_DENSITY_FRACTION);
        fluid.flow(&Primitive { density, velocity: velocity.map(|states| states[side]) }, background)
    });
    let mean = nearest[0].flux.zip(&nearest[1].flux, |left, right| (left + right) * 0.5);
    hlle(&left, &right, nearest, n).zip(&mean, |flux, mean| flux + smoothness * (1.0 / 3.0) * (flux - mean))
}
