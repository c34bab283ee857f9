//! The pointwise part of the diagnostics.

use std::f64::consts::PI;

use crate::layout::{Bank, Parameter, Radial, Reading};
use crate::math::real::Real;
use crate::math::tensor::{R, THETA, apply, dot};
use crate::physics::bssn::Spacetime;
use crate::physics::constraints::{hamiltonian, momentum};
use crate::physics::fluid::{Background, Recovered};
use crate::physics::gauge::signal_speed;
use crate::physics::surface::{SurfacePoint, level_function};
use crate::point::{HERE, Point};
use crate::symbol::Symbol;

fn recovered(p: &Point, s: &Spacetime<Symbol>) -> Recovered<Symbol> {
    p.fluid().recover(&p.conserved(Bank::Now, HERE), &Background::of(s))
}

/// What steers a run: its step, its zoom and its fate.
pub fn inspect(p: &Point) {
    let s = p.spacetime(Bank::Now);
    let background = Background::of(&s);
    let Background { metric, inverse_psi2: x, lapse, shift } = background;
    let (zero, one, radius) = (Symbol::zero(), Symbol::one(), p.radial(Radial::Radius));
    let state = recovered(p, &s);

    let density = state.primitive.density * x.squared() * x;
    let areal_radius = radius * metric.dd[THETA][THETA].sqrt() / x;
    let omega = areal_radius.squared() * density * (4.0 * PI);
    p.report(Reading::Density, density);
    p.report(Reading::ArealRadius, areal_radius);
    p.report(Reading::Omega, omega);

    let widest = metric.uu[R][R].at_least(metric.uu[THETA][THETA]).sqrt();
    p.report(Reading::WaveRate, signal_speed(lapse, x) * widest * p.radial(Radial::InverseLength));
    let distance = radius * p.parameter(Parameter::InverseSurroundings);
    p.report(Reading::AmbientSpeed, signal_speed(lapse, x) / (distance.squared() + 1.0));
    let advection =
        shift[R].abs() * p.radial(Radial::InverseWidth) + shift[THETA].abs() * p.radial(Radial::InverseAngularLength);
    p.report(Reading::AdvectionRate, advection);

    // The Jeans length √(3k / 4πρ) is the size of a self-gravitating core.
    let jeans_squared = x.squared() * p.fluid().k * (3.0 / (4.0 * PI)) / density;
    p.report(Reading::InverseScaleSquared, (radius.squared() + jeans_squared).reciprocal());

    let sphere = SurfacePoint::new(&s, &level_function(&p.frame(), zero, zero));
    p.report(Reading::Expansion, sphere.expansion());
    p.report(Reading::Compactness, sphere.compactness(areal_radius));
    p.report(Reading::Infall, -omega * p.fluid().flow(&state.primitive, &background).three_velocity()[R]);

    p.report(Reading::Floored, p.fluid().floor.if_below(state.conserved.energy, zero, one));
    p.report(Reading::Capped, state.momentum_kept.if_below(one, one, zero));
    // A comparison with NaN is false.
    let total = p.all_variables().fold(density, |total, value| total + value);
    p.report(Reading::Broken, total.abs().if_below(f64::MAX.into(), zero, one));
}

pub fn constraints(p: &Point) {
    let s = p.spacetime(Bank::Now);
    let background = Background::of(&s);
    let state = recovered(p, &s);
    let matter = p.fluid().flow(&state.primitive, &background).stress_energy(&state.conserved);
    p.report(Reading::Hamiltonian, hamiltonian(&s, &matter));
    let momentum = momentum(&s, &matter);
    let squared = dot(&apply(&background.metric.uu, &momentum), &momentum) * background.inverse_psi2.squared();
    p.report(Reading::MomentumSquared, squared);
}
