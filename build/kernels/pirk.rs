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

use crate::common::layout::{Bank, Parameter};
use crate::common::real::Real;
use crate::common::variables::Evolved;
use crate::point::{Components, HERE, Point};
use crate::symbol::Symbol;

/// The stage's new value of an explicit variable, as an increment on the step's start.
pub fn advanced<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    let (start, now): (C, C) = (p.load(Bank::Start, quantity, HERE), p.load(Bank::Now, quantity, HERE));
    let weight = (p.parameter(Parameter::IsPredictor) + 1.0) * 0.5;
    start.plus(&now.minus(&start).plus(&rate.times(p.parameter(Parameter::Dt))).times(weight))
}

fn half_dt(p: &Point) -> Symbol {
    p.parameter(Parameter::Dt) * 0.5
}

/// By arithmetic, because the compiler turns a selection into a masked store, which AMD processors are slow at.
fn by_stage<C: Components>(p: &Point, predictor: &C, corrector: &C) -> C {
    let is_predictor = p.parameter(Parameter::IsPredictor);
    predictor.times(is_predictor).plus(&corrector.times(Symbol::one() - is_predictor))
}

pub fn add_transport<C: Components>(p: &Point, quantity: Evolved, rate: &C) {
    let (now, carried): (C, C) = (p.load(Bank::Now, quantity, HERE), p.load(Bank::Carry, quantity, HERE));
    let carry = by_stage(p, &now.plus(&carried.plus(rate).times(half_dt(p))), &carried);
    p.store(Bank::Carry, quantity, &carry);
    p.store(Bank::Next, quantity, &carry.plus(&rate.times(half_dt(p))));
}

pub fn completed<C: Components>(p: &Point, quantity: Evolved, rate: &C) -> C {
    p.load::<C>(Bank::Next, quantity, HERE).plus(&rate.times(half_dt(p)))
}

/// Leaves the corrector's L2 for the next step.
pub fn carry_over<C: Components>(p: &Point, quantity: Evolved, rate: &C) {
    p.store(Bank::Carry, quantity, &by_stage(p, &p.load(Bank::Carry, quantity, HERE), rate));
}
