//! One stage of the classical Runge-Kutta method, and its dissipation.
//!
//! Every rate is taken from `Now`, so one sweep makes all variables. With k the stage's rate:
//!
//! ```text
//! Next = Start + Ahead k + Gathers Sum        Sum = Keeps Sum + Share k
//! ```
//!
//! A fourth difference is a dissipation of third order, and a sixth reaches past the halo. So the third stage takes the
//! fourth difference, which travels with the fields, and the last stage adds a second difference of that.

use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::real::Real;
use crate::common::tensor::{R, Tensor, Vector};
use crate::common::variables::{Evolved, Nature, Variable};
use crate::point::{Components, HERE, Offset, Point, offset};
use crate::symbol::Symbol;

/// The upwinding of fifth order that goes with a speed is about this much of that of third order.
const UPWINDING: f64 = 0.5;
/// A conserved variable's fourth difference counts up to this share of the least energy nearby. So the dissipation can
/// neither ring at a shock nor empty a cell.
const GREATEST_ROUGHNESS: f64 = 0.02;

pub fn advanced<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    let (start, sum): (C, C) = (p.load(Bank::Start, quantity, HERE), p.load(Bank::Sum, quantity, HERE));
    let mix = |of_sum, of_rate| sum.times(p.parameter(of_sum)).plus(&rate.times(p.parameter(of_rate)));
    p.store(Bank::Sum, quantity, &mix(Parameter::Keeps, Parameter::Share));
    start.plus(&mix(Parameter::Gathers, Parameter::Ahead))
}

/// Stores the rate at which fourth differences would damp each variable.
pub fn roughen(p: &Point) {
    let shift = p.load::<Vector<Symbol>>(Bank::Now, Evolved::Shift, HERE).times(UPWINDING.into());
    let energy = p.variables().find(|variable| variable.nature == Nature::Density);
    for (plane, &Variable { quantity, indices, nature, .. }) in Vec::from_iter(p.variables()).iter().enumerate() {
        let strength = if nature == Nature::Wave { Parameter::DissipationSpeed } else { Parameter::MatterDissipation };
        let damping = p.damping(p.parameter(strength), &shift);
        let mut rate = p.dissipation(quantity, indices, damping);
        if let Some(energy) = energy.filter(|_| nature != Nature::Wave) {
            let near = neighbours(p).map(|at| p.component(Bank::Now, energy.quantity, &[], at));
            let least = near.fold(p.component(Bank::Now, energy.quantity, &[], HERE), Symbol::at_most);
            let most =
                least.at_least(Symbol::zero()) * damping[R] * p.radial(Radial::InverseWidth) * GREATEST_ROUGHNESS;
            rate = rate.at_most(most).at_least(-most);
        }
        p.store_plane(Bank::Rough, plane, rate);
    }
}

/// Adds the step's dissipation, of sixth differences, to the sum.
pub fn damp(p: &Point) {
    for plane in 0..p.variables().count() {
        let at = |offset| p.load_plane(Bank::Rough, plane, offset);
        let rate = neighbours(p).fold(Symbol::zero(), |sum, offset| sum + (at(offset) - at(HERE))) * -0.25;
        p.store_plane(Bank::Sum, plane, p.load_plane(Bank::Sum, plane, HERE) + rate * p.parameter(Parameter::Dt));
    }
}

fn neighbours(p: &Point) -> impl Iterator<Item = Offset> {
    p.directions().iter().flat_map(|&direction| [-1, 1].map(|cells| offset(direction, cells)))
}
