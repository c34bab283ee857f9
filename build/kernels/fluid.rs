//! From the conserved variables to the divergence of their fluxes.

use crate::layout::{Bank, FACE_WEIGHTS, Parameter, Radial, Scratch, face_row};
use crate::math::real::Real;
use crate::math::tensor::{R, THETA};
use crate::physics::fluid::{Conserved, Recovered};
use crate::physics::riemann::{FaceWeights, face_flux, smoothness};
use crate::point::{HERE, Point, offset};
use crate::symbol::{Node, Symbol};

const CELL_FLUX: [Scratch; 2] = [Scratch::RadialCellFlux, Scratch::AngularCellFlux];
const FACE_FLUX: [Scratch; 2] = [Scratch::RadialFaceFlux, Scratch::AngularFaceFlux];

/// Applies the floor and the cap in place, and stores the primitives and the fluxes at the cell's centre.
pub fn primitives(p: &Point) {
    let background = p.background(|at| at(HERE));
    let Recovered { conserved, primitive, .. } = p.fluid().recover(&p.conserved(Bank::Now, HERE), &background);
    p.store_conserved(Bank::Now, &conserved);
    p.store_scratch(Scratch::Primitives, &Conserved { energy: primitive.density, momentum: primitive.velocity });
    let flow = p.fluid().flow(&primitive, &background);
    for &direction in p.directions() {
        p.store_scratch(CELL_FLUX[direction], &flow.flux(direction));
    }
}

pub fn radial_faces(p: &Point) {
    let w: [Symbol; FACE_WEIGHTS] = std::array::from_fn(|n| Symbol::of(Node::Radial(face_row(n))));
    let upwinding = p.radial(Radial::Upwinding);
    faces(p, R, &FaceWeights { left: [w[0], w[1]], right: [w[2], w[3]], centered: [w[4], w[5], w[6]], upwinding });
}

pub fn angular_faces(p: &Point) {
    if p.directions().contains(&THETA) {
        faces(p, THETA, &FaceWeights::uniform());
    }
}

fn faces(p: &Point, direction: usize, weights: &FaceWeights<Symbol>) {
    let cells = [-2, -1, 0, 1].map(|n| offset(direction, n));
    let mut background = p.background(|at| weights.interpolate(cells.map(at)));
    // At a puncture X and α have a cusp, which the interpolation undershoots.
    let nearest = [1, 2].map(|n| p.background(|at| at(cells[n])));
    let half_of_least = |values: [Symbol; 2]| values[0].at_most(values[1]) * 0.5;
    background.inverse_psi2 = background.inverse_psi2.at_least(half_of_least(nearest.map(|cell| cell.inverse_psi2)));
    background.lapse = background.lapse.at_least(Symbol::zero());
    let cell_fluxes = [1, 2].map(|n| p.scratch(CELL_FLUX[direction], cells[n]));
    let flux = face_flux(&p.fluid(), &cells.map(|at| p.primitive(at)), &cell_fluxes, weights, &background, direction);
    p.store_scratch(FACE_FLUX[direction], &flux);
    p.store_smoothness(direction, smoothness(&cells.map(|at| p.primitive(at)), direction));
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
        let [below, above] = [0, 1].map(|n| p.scratch(FACE_FLUX[direction], offset(direction, n)));
        let outflow = above.zip(&below, |above, below| above - below);
        let rate = rate.zip(&outflow, |rate, outflow| rate - outflow * inverse_widths[direction]);

        let [a, b] = [0, 1].map(|n| p.smoothness(direction, offset(direction, n)));
        let weight = (Symbol::one() - a.at_most(b)) * spreading[direction];
        let mean = above.zip(&below, |above, below| (above + below) * 0.5);
        let excess = mean.zip(&p.scratch(CELL_FLUX[direction], HERE), |mean, own| mean - own);
        rate.zip(&excess, |rate, excess| rate - excess * weight)
    })
}
