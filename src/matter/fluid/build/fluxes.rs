//! From the conserved variables to the divergence of their fluxes.
//!
//! The work is a long chain of divisions and square roots. Cut into short kernels, it lets the processor overlap
//! several points.

use super::PerfectFluid;
use super::equations::{Conserved, Recovered};
use super::riemann::{CellWaves, FaceWeights, face_flux, smoothness};
use super::storage::{Directed, ENERGY, Group, MOMENTUM, conserved, primitive};
use crate::common::layout::{Bank, FACE_WEIGHTS, Parameter, Radial, face_row};
use crate::common::order::Order;
use crate::common::real::Real;
use crate::common::tensor::{R, THETA};
use crate::point::{HERE, Offset, Point, offset};
use crate::symbol::{Node, Symbol};

const CELL_FLUX: [Group; 2] = [Group::RadialCellFlux, Group::AngularCellFlux];
const FACE_FLUX: [Group; 2] = [Group::RadialFaceFlux, Group::AngularFaceFlux];
const SOUND_SPEEDS: [Directed; 2] = [Directed::SlowerSound, Directed::FasterSound];

/// Applies the floor and the cap in place, and stores the primitives.
pub fn primitives(p: &Point, matter: &PerfectFluid) {
    let background = p.background(|at| at(HERE));
    let Recovered { conserved, primitive, .. } = matter.fluid(p).recover(&conserved(p), &background);
    p.store(Bank::Now, ENERGY, &conserved.energy);
    p.store(Bank::Now, MOMENTUM, &conserved.momentum);
    Group::Primitives.store(p, &Conserved { energy: primitive.density, momentum: primitive.velocity });
}

pub fn cell_waves(p: &Point, matter: &PerfectFluid) {
    let flow = matter.fluid(p).flow(&primitive(p, HERE), &p.background(|at| at(HERE)));
    for &direction in p.directions() {
        let CellWaves { flux, speeds } = CellWaves::of(&flow, direction);
        CELL_FLUX[direction].store(p, &flux);
        SOUND_SPEEDS.into_iter().zip(speeds).for_each(|(which, speed)| which.store(p, direction, speed));
    }
}

/// The four cells around the face below the point.
fn around_face(direction: usize) -> [Offset; 4] {
    [-2, -1, 0, 1].map(|n| offset(direction, n))
}

pub fn face_smoothness(p: &Point) {
    for &direction in p.directions() {
        let cells = around_face(direction).map(|at| primitive(p, at));
        Directed::Smoothness.store(p, direction, smoothness(&cells, direction));
    }
}

pub fn radial_faces(p: &Point, matter: &PerfectFluid) {
    let w: [Symbol; FACE_WEIGHTS] = std::array::from_fn(|n| Symbol::of(Node::Radial(face_row(n))));
    let upwinding = p.radial(Radial::Upwinding) * p.parameter(Parameter::Damping);
    faces(
        p,
        matter,
        R,
        &FaceWeights { left: [w[0], w[1]], right: [w[2], w[3]], centered: [w[4], w[5], w[6]], upwinding },
    );
}

pub fn angular_faces(p: &Point, matter: &PerfectFluid) {
    let uniform: FaceWeights<Symbol> = FaceWeights::uniform();
    let upwinding =
        if p.order == Order::Second { uniform.upwinding } else { uniform.upwinding * p.radial(Radial::Upwinding) };
    faces(p, matter, THETA, &FaceWeights { upwinding: upwinding * p.parameter(Parameter::Damping), ..uniform });
}

fn faces(p: &Point, matter: &PerfectFluid, direction: usize, weights: &FaceWeights<Symbol>) {
    let cells = around_face(direction);
    let mut background = p.background(|at| weights.interpolate(cells.map(at)));
    // At a puncture X and α have a cusp, which the interpolation undershoots.
    let nearest = [1, 2].map(|n| p.background(|at| at(cells[n])));
    let half_of_least = |values: [Symbol; 2]| values[0].at_most(values[1]) * 0.5;
    background.inverse_psi2 = background.inverse_psi2.at_least(half_of_least(nearest.map(|cell| cell.inverse_psi2)));
    background.lapse = background.lapse.at_least(Symbol::zero());
    let waves = [1, 2].map(|n| CellWaves {
        flux: CELL_FLUX[direction].load(p, cells[n]),
        speeds: SOUND_SPEEDS.map(|which| which.load(p, direction, cells[n])),
    });
    let (primitives, smoothness) = (cells.map(|at| primitive(p, at)), Directed::Smoothness.load(p, direction, HERE));
    let flux = face_flux(&*matter.fluid(p), &primitives, &waves, smoothness, weights, &background, direction);
    FACE_FLUX[direction].store(p, &flux);
}

/// `sources` less ∂_r F^r + ∂_θ F^θ / r.
///
/// The sources hold the terms 2F^r / r and cot θ F^θ / r with the cell's own flux, which is the more accurate. But it
/// lets a cell that streams into the origin or the axis feed on itself, so in rough flow the mean of the face fluxes
/// takes its place, as in a finite-volume scheme.
pub fn less_flux_differences(p: &Point, sources: Conserved<Symbol>) -> Conserved<Symbol> {
    let inverse_widths =
        [p.radial(Radial::InverseWidth), p.radial(Radial::InverseRadius) * p.parameter(Parameter::InverseDtheta)];
    let spreading = [p.frame().inverse_r * 2.0, p.frame().cot_over_r];
    p.directions().iter().fold(sources, |rate, &direction| {
        let [below, above] = [0, 1].map(|n| FACE_FLUX[direction].load(p, offset(direction, n)));
        let outflow = above.zip(&below, |above, below| above - below);
        let rate = rate.zip(&outflow, |rate, outflow| rate - outflow * inverse_widths[direction]);

        let [a, b] = [0, 1].map(|n| Directed::Smoothness.load(p, direction, offset(direction, n)));
        let weight = (Symbol::one() - a.at_most(b)) * spreading[direction];
        let mut mean = above.zip(&below, |above, below| (above + below) * 0.5);
        if direction == R {
            // In the first cell, the mean would turn the pressure of fluid that collides at the origin into a pull.
            let radius_in_cells = p.radial(Radial::Radius) * inverse_widths[R];
            mean.momentum[R] = radius_in_cells.if_below(Symbol::one(), above.momentum[R], mean.momentum[R]);
        }
        let excess = mean.zip(&CELL_FLUX[direction].load(p, HERE), |mean, own| mean - own);
        rate.zip(&excess, |rate, excess| rate - excess * weight)
    })
}
