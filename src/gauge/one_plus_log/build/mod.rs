//! 1+log slicing and the Gamma-driver in the kernels.

mod equations;

use self::equations::{lapse_rate, shift_rate, signal_speed, straightening};
use super::Gauge;
use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::real::Real;
use crate::common::variables::Evolved;
use crate::kernels::stage::advanced_damped;
use crate::point::Point;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

/// α vanishes at a puncture, where truncation error could take it below zero.
const LEAST_LAPSE: f64 = 1e-20;

pub struct OnePlusLog;

impl Gauge for OnePlusLog {
    fn advance(&self, p: &Point, s: &Spacetime<Symbol>) {
        let rate = lapse_rate(s, p.parameter(Parameter::Slicing), p.parameter(Parameter::AmbientTraceK));
        let lapse = advanced_damped(p, s, Evolved::Lapse, &rate);
        p.store(Bank::Next, Evolved::Lapse, &lapse.at_least(LEAST_LAPSE.into()));
        let damping =
            p.parameter(Parameter::ShiftDrag) * p.radial(Radial::InverseRadius) + p.parameter(Parameter::UniformDrag);
        let straightening = straightening(p.radial(Radial::Radius), p.parameter(Parameter::InverseCore));
        let rate = shift_rate(s, p.parameter(Parameter::ShiftSpeed), damping, straightening);
        let shift = advanced_damped(p, s, Evolved::Shift, &rate);
        p.store(Bank::Next, Evolved::Shift, &shift);
    }

    fn signal_speed(&self, p: &Point, s: &Spacetime<Symbol>, light_share: f64) -> Symbol {
        signal_speed(s.lapse.value, s.inverse_psi2.value, p.parameter(Parameter::Slicing), light_share)
    }
}
