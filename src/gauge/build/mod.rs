//! The slicing and the Gamma-driver in the kernels. One set serves every slicing, whose law comes as parameters.

mod equations;

use self::equations::{lapse_rate, shift_rate, straightening};
use crate::common::lapse::LapseLaw;
use crate::common::layout::{Bank, Parameter, Radial};
use crate::common::real::Real;
use crate::common::variables::Evolved;
use crate::kernels::stage::advanced_damped;
use crate::point::Point;
use crate::spacetime::fields::Spacetime;
use crate::symbol::Symbol;

fn law(p: &Point) -> LapseLaw<Symbol> {
    let [half_linear, square, constant] =
        [Parameter::LapseLinear, Parameter::LapseSquare, Parameter::LapseConstant].map(|slot| p.parameter(slot));
    LapseLaw { half_linear, square, constant }
}

/// Stores the stage's new lapse and shift.
pub fn advance(p: &Point, s: &Spacetime<Symbol>) {
    let lapse = advanced_damped(p, s, Evolved::Lapse, &lapse_rate(s, &law(p), p.parameter(Parameter::AmbientTraceK)));
    p.store(Bank::Next, Evolved::Lapse, &lapse.at_least(p.parameter(Parameter::LeastLapse)));

    let softened = (p.radial(Radial::Radius).squared() + p.parameter(Parameter::DragSoftening).squared()).sqrt();
    let inverse_distance = if p.is_strained { softened.reciprocal() } else { p.radial(Radial::InverseRadius) };
    let damping = p.parameter(Parameter::ShiftDrag) * inverse_distance + p.parameter(Parameter::UniformDrag);
    let straightening = straightening(p.radial(Radial::Radius), p.parameter(Parameter::InverseCore));
    let rate = shift_rate(s, p.parameter(Parameter::ShiftSpeed), damping, straightening);
    p.store(Bank::Next, Evolved::Shift, &advanced_damped(p, s, Evolved::Shift, &rate));
}

/// The coordinate speed that limits the step, without the shift's. It is at least this share of light's.
pub fn signal_speed(p: &Point, s: &Spacetime<Symbol>, light_share: f64) -> Symbol {
    equations::signal_speed(s.lapse.value, s.inverse_psi2.value, &law(p), light_share)
}
