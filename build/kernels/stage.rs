//! The three kernels of a stage, at either order: `explicit` makes the metric, the gauge and the explicit matter,
//! `transport` takes L3 of the other variables, and `implicit` adds their L2.

use super::{pirk, rk4};
use crate::common::geometry::Metric;
use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::order::Order;
use crate::common::real::Real;
use crate::common::tensor::{Matrix, R, THETA, Tensor};
use crate::common::variables::Evolved;
use crate::gauge;
use crate::matter::Matter;
use crate::point::{Components, HERE, Point};
use crate::spacetime::bssn::{implicit_rates, inverse_psi2_rate, metric_rate, transport_rates};
use crate::spacetime::curvature::with_unit_determinant;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

/// X vanishes at a puncture, where truncation error could take it below zero. Its least value is a fraction of
/// the signals' speed, as X falls everywhere in a deep collapse.
const LEAST_INVERSE_PSI2: f64 = 1e-10;
/// Only at a puncture does X grow by this fraction from one cell to the next.
const PUNCTURE_STEEPNESS: f64 = 0.25;

/// The stage's new value of an explicit variable.
pub fn advanced<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    match p.order {
        Order::Second => pirk::advanced(p, quantity, rate),
        Order::Fourth => rk4::advanced(p, quantity, rate),
    }
}

pub fn advanced_damped<C: Components>(p: &Point, s: &Spacetime<Symbol>, quantity: Evolved, rate: &C) -> C {
    advanced(p, quantity, &p.damped(quantity, rate, &s.shift.value, false))
}

/// The rate at which matter is removed. All that a hole swallows ends up in the first few cells, deep inside the horizon,
/// where ψ⁶ρ would grow without bound. They are told by X, which falls to zero across them; elsewhere the rate is zero.
pub fn puncture_drain(p: &Point, s: &Spacetime<Symbol>) -> Symbol {
    let steepness = s.inverse_psi2.d[R] / s.inverse_psi2.value;
    let per_cell = p.radial(Radial::InverseWidth);
    (steepness - per_cell * PUNCTURE_STEEPNESS).at_least(Symbol::zero()).at_most(per_cell)
        * p.parameter(Parameter::ShiftSpeed)
}

/// `rate`, with `tensor` drained like the matter. A puncture is not regular, and on more than one ray the angular
/// structure of its first ring would grow until the run failed.
fn drained(p: &Point, s: &Spacetime<Symbol>, rate: &Matrix<Symbol>, tensor: &Matrix<Symbol>) -> Matrix<Symbol> {
    if p.directions().contains(&THETA) { rate.minus(&tensor.times(puncture_drain(p, s))) } else { *rate }
}

pub fn explicit(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(Bank::Now);
    let h = advanced_damped(p, &s, Evolved::H, &drained(p, &s, &metric_rate(&s), &s.h.value));
    p.store(Bank::Next, Evolved::H, &with_unit_determinant(&h));
    let inverse_psi2 = advanced_damped(p, &s, Evolved::InversePsi2, &inverse_psi2_rate(&s));
    p.store(
        Bank::Next,
        Evolved::InversePsi2,
        &inverse_psi2.at_least(p.parameter(Parameter::Speed) * LEAST_INVERSE_PSI2),
    );
    let mut foreseen = s;
    foreseen.trace_k.value = matter.foreseen_k(p, &s).map_or(s.trace_k.value, |change| s.trace_k.value + change);
    gauge::advance(p, &foreseen);
    matter.advance(p, &s);
}

pub fn add_transport<C: Components>(p: &Point, s: &Spacetime<Symbol>, quantity: Evolved, rate: &C) {
    let rate = p.damped(quantity, rate, &s.shift.value, matches!(quantity, Evolved::ABar | Evolved::Lambda));
    match p.order {
        Order::Second => pirk::add_transport(p, quantity, &rate),
        Order::Fourth => p.store(Bank::Carry, quantity, &rate),
    }
}

pub fn transport(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(Bank::Now);
    // Only their advection differentiates Ā and Λ̄, and that is cheaper in one stencil with the dissipation.
    let s = Spacetime { a_bar: p.turning_only(&s.a_bar), lambda: p.turning_only(&s.lambda), ..s };
    let rates = transport_rates(&s, &matter.stress_energy(p, &s));
    add_transport(p, &s, Evolved::ABar, &drained(p, &s, &rates.a_bar, &s.a_bar.value));
    add_transport(p, &s, Evolved::TraceK, &rates.trace_k);
    add_transport(p, &s, Evolved::Lambda, &rates.lambda);
    matter.transport(p, &s);
}

/// The bank of the explicit variables from which L2 is taken.
pub fn implicit_source(p: &Point) -> Bank {
    if p.order == Order::Second { Bank::Next } else { Bank::Now }
}

/// The stage's new value of a variable with this L2.
fn completed<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    match p.order {
        Order::Second => {
            let value = pirk::completed(p, quantity, rate);
            pirk::carry_over(p, quantity, rate);
            value
        }
        Order::Fourth => rk4::advanced(p, quantity, &rate.plus(&p.load(Bank::Carry, quantity, HERE))),
    }
}

pub fn add_implicit<C: Components>(p: &Point, quantity: Evolved, rate: &C) {
    p.store(Bank::Next, quantity, &completed(p, quantity, rate));
}

pub fn implicit(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(implicit_source(p));
    let update_a_bar = |rate: &Matrix<Symbol>| {
        let metric = Metric::new(&p.load(Bank::Next, Evolved::H, HERE));
        let a_bar = metric.nearest_trace_free(&completed(p, Evolved::ABar, rate));
        p.store(Bank::Next, Evolved::ABar, &a_bar);
        if p.order == Order::Second { a_bar } else { s.a_bar.value }
    };
    let rates = implicit_rates(&s, update_a_bar);
    add_implicit(p, Evolved::TraceK, &rates.trace_k);
    add_implicit(p, Evolved::Lambda, &rates.lambda);
    matter.complete(p, &s);
}
