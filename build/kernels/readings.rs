//! The pointwise part of the diagnostics.

use std::f64::consts::PI;

use crate::layout::{Bank, Parameter, Radial, Reading};
use crate::math::real::Real;
use crate::math::tensor::{PHI, R, THETA, Vector, apply, dot};
use crate::physics::bssn::Spacetime;
use crate::physics::constraints::{hamiltonian, hamiltonian_terms, momentum};
use crate::physics::fluid::{Background, Recovered};
use crate::physics::gauge::signal_speed;
use crate::physics::surface::{SurfacePoint, level_function};
use crate::point::{HERE, Point};
use crate::symbol::Symbol;

/// A wave of the shift breaks on its way in, so it counts from this many times further out than the signals do.
const SHIFT_REACH: f64 = 3.0;

fn recovered(p: &Point, s: &Spacetime<Symbol>) -> Recovered<Symbol> {
    p.fluid().recover(&p.conserved(Bank::Now, HERE), &Background::of(s))
}

/// One where the floor acts, and one where the cap does.
fn limits(p: &Point, state: &Recovered<Symbol>) -> [Symbol; 2] {
    let (zero, one) = (Symbol::zero(), Symbol::one());
    [p.fluid().floor.if_below(state.conserved.energy, zero, one), state.momentum_kept.if_below(one, one, zero)]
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
    let shift_size = (shift[R].squared() + shift[THETA].squared()).sqrt();
    p.report(Reading::AmbientShift, shift_size / ((distance * SHIFT_REACH.recip()).squared() + 1.0));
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

    let [floored, capped] = limits(p, &state);
    p.report(Reading::Floored, floored);
    p.report(Reading::Capped, capped);
    // A comparison with NaN is false.
    let total = p.all_variables().fold(density, |total, value| total + value);
    p.report(Reading::Broken, total.abs().if_below(f64::MAX.into(), zero, one));
}

pub fn constraints(p: &Point) {
    let s = p.spacetime(Bank::Now);
    let background = Background::of(&s);
    let state = recovered(p, &s);
    let flow = p.fluid().flow(&state.primitive, &background);
    let matter = flow.stress_energy(&state.conserved);
    p.report(Reading::Hamiltonian, hamiltonian(&s, &matter));
    let momentum = momentum(&s, &matter);
    let squared = dot(&apply(&background.metric.uu, &momentum), &momentum) * background.inverse_psi2.squared();
    p.report(Reading::MomentumSquared, squared);

    let Background { metric, inverse_psi2: x, lapse, shift } = background;
    let (zero, radius, residual) = (Symbol::zero(), p.radial(Radial::Radius), hamiltonian(&s, &matter));
    let areal_radius = radius * metric.dd[THETA][THETA].sqrt() / x;
    let terms = hamiltonian_terms(&s, &matter);
    p.report(Reading::Violation, areal_radius.squared() * (residual.abs() + squared.abs().sqrt() * 2.0));
    p.report(
        Reading::ConstraintTerms,
        areal_radius.squared() * terms.into_iter().fold(zero, |sum, term| sum + term.abs()),
    );

    // Along a ray, dm = (E ∂_s R + S_s ∂_n R) dV, and ∂_n m = −4πR² S_s ∂_s R up to the pressure's work.
    let sphere = SurfacePoint::new(&s, &level_function(&p.frame(), zero, zero));
    let [slope, rate] = [sphere.mean_curvature, sphere.growth].map(|change| change * areal_radius * 0.5);
    let flat_area = radius.squared() * (4.0 * PI);
    let (volume, per_length) = (flat_area / (x.squared() * x), x * metric.uu[R][R].sqrt());
    let outward = |covector: &Vector<Symbol>| x * dot(&metric.uu[R], covector) / metric.uu[R][R].sqrt();
    let defect = residual * slope * (1.0 / (16.0 * PI)) + outward(&momentum) * rate * (1.0 / (8.0 * PI));
    let current = lapse * per_length * outward(&matter.momentum) - shift[R] * matter.energy;
    p.report(Reading::SphereMass, sphere.compactness(areal_radius) * areal_radius * 0.5);
    p.report(Reading::MassFlux, volume * slope * current);
    p.report(Reading::MassDefect, volume * defect);
    p.report(Reading::SourceMass, volume * x.sqrt() * (terms[2] + terms[3]) * (-1.0 / (16.0 * PI)));

    let lever = flat_area * radius / ((p.frame().cot_over_r * radius).squared() + 1.0).sqrt();
    p.report(Reading::Spin, lever * state.conserved.momentum[PHI]);
    p.report(Reading::SpinFlux, lever * flow.flux(R).momentum[PHI]);
    let [floored, capped] = limits(p, &state);
    p.report(Reading::FlooredMass, floored * volume * matter.energy);
    p.report(Reading::CappedMass, capped * volume * matter.energy);
}
