//! One stage of the partially implicit Runge-Kutta method PIRK2 (Cordero-Carrión & Cerdá-Durán), in three sweeps.
//!
//! With u the metric, the gauge and the explicit matter, and v = (Ā_ij, K, Λ̄^i) and the implicit matter:
//!
//! ```text
//! predictor   u¹ = uⁿ + Δt L1ⁿ                 v¹   = vⁿ + ½Δt (L2ⁿ + L3ⁿ)  + ½Δt L3ⁿ + ½Δt L2(u¹)
//! corrector   uⁿ⁺¹ = ½ (uⁿ + u¹ + Δt L1¹)      vⁿ⁺¹ = vⁿ + ½Δt (L2ⁿ + L3ⁿ)  + ½Δt L3¹ + ½Δt L2(uⁿ⁺¹)
//! sweep       explicit                                 the carry               transport  implicit
//! ```
//!
//! The corrector's L2 is left in the carry and serves as the next step's L2ⁿ.

use crate::common::geometry::Metric;
use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::real::Real;
use crate::common::tensor::{Matrix, R, THETA, Tensor};
use crate::common::variables::Evolved;
use crate::gauge::Gauge;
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

/// The stage's new value of an explicit variable, as an increment on the step's start.
pub fn advanced<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    let (start, now): (C, C) = (p.load(Bank::Start, quantity, HERE), p.load(Bank::Now, quantity, HERE));
    let weight = (p.parameter(Parameter::IsPredictor) + 1.0) * 0.5;
    start.plus(&now.minus(&start).plus(&rate.times(p.parameter(Parameter::Dt))).times(weight))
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

pub fn explicit(p: &Point, matter: &dyn Matter, gauge: &dyn Gauge) {
    let s = p.spacetime(Bank::Now);
    let h = advanced_damped(p, &s, Evolved::H, &drained(p, &s, &metric_rate(&s), &s.h.value));
    p.store(Bank::Next, Evolved::H, &with_unit_determinant(&h));
    let inverse_psi2 = advanced_damped(p, &s, Evolved::InversePsi2, &inverse_psi2_rate(&s));
    p.store(
        Bank::Next,
        Evolved::InversePsi2,
        &inverse_psi2.at_least(p.parameter(Parameter::Speed) * LEAST_INVERSE_PSI2),
    );
    gauge.advance(p, &s);
    matter.advance(p, &s);
}

fn half_dt(p: &Point) -> Symbol {
    p.parameter(Parameter::Dt) * 0.5
}

/// By arithmetic, because the compiler turns a selection into a masked store, which AMD processors are slow at.
fn by_stage<C: Components>(p: &Point, predictor: &C, corrector: &C) -> C {
    let is_predictor = p.parameter(Parameter::IsPredictor);
    predictor.times(is_predictor).plus(&corrector.times(Symbol::one() - is_predictor))
}

pub fn add_transport<C: Components>(p: &Point, s: &Spacetime<Symbol>, quantity: Evolved, rate: &C) {
    let rate = p.damped(quantity, rate, &s.shift.value, matches!(quantity, Evolved::ABar | Evolved::Lambda));
    let (now, carried): (C, C) = (p.load(Bank::Now, quantity, HERE), p.load(Bank::Carry, quantity, HERE));
    let carry = by_stage(p, &now.plus(&carried.plus(&rate).times(half_dt(p))), &carried);
    p.store(Bank::Carry, quantity, &carry);
    p.store(Bank::Next, quantity, &carry.plus(&rate.times(half_dt(p))));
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

fn completed<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    p.load::<C>(Bank::Next, quantity, HERE).plus(&rate.times(half_dt(p)))
}

fn store_implicit<C: Components>(p: &Point, quantity: Evolved, value: &C, rate: &C) {
    p.store(Bank::Next, quantity, value);
    p.store(Bank::Carry, quantity, &by_stage(p, &p.load(Bank::Carry, quantity, HERE), rate));
}

pub fn add_implicit<C: Components>(p: &Point, quantity: Evolved, rate: &C) {
    store_implicit(p, quantity, &completed(p, quantity, rate), rate);
}

pub fn implicit(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(Bank::Next);
    let new_a_bar =
        |rate: &Matrix<Symbol>| Metric::new(&s.h.value).nearest_trace_free(&completed(p, Evolved::ABar, rate));
    let rates = implicit_rates(&s, new_a_bar);
    store_implicit(p, Evolved::ABar, &new_a_bar(&rates.a_bar), &rates.a_bar);
    add_implicit(p, Evolved::TraceK, &rates.trace_k);
    add_implicit(p, Evolved::Lambda, &rates.lambda);
    matter.complete(p, &s);
}
