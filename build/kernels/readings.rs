//! The pointwise part of the diagnostics.

use std::f64::consts::PI;

use crate::common::layout::{Bank, Parameter, Radial, Reading};
use crate::common::real::Real;
use crate::common::surface::{SurfacePoint, level_function};
use crate::common::tensor::{R, THETA, Vector, apply, dot};
use crate::common::variables::{Evolved, Nature, Variable};
use crate::gauge;
use crate::matter::{Matter, Observation};
use crate::point::{HERE, Point};
use crate::spacetime::constraints::{hamiltonian, hamiltonian_terms, momentum};
use crate::spacetime::coupling::Background;
use crate::spacetime::hayward;
use crate::spacetime::weyl::{Weyl, matter_kretschmann};
use crate::symbol::Symbol;

/// A wave of the shift breaks on its way in, so it counts from this many times further out than the signals do.
const SHIFT_REACH: f64 = 3.0;
/// Where light outruns the slowed lapse waves, it takes some of the room that the Courant factor leaves for them.
const LIGHT_SHARE: f64 = 0.8;

/// Matter counts as able to collapse from this share of the Ω that it can bear at rest. Smooth lumps need twice that Ω,
/// and what a critical collapse leaves behind has a quarter of it.
const UNSTABLE_SHARE: f64 = 0.5;

/// What steers a run: its step, its zoom and its fate.
pub fn inspect(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(Bank::Now);
    let Background { metric, inverse_psi2: x, lapse, shift } = Background::of(&s);
    let (zero, one, radius) = (Symbol::zero(), Symbol::one(), p.radial(Radial::Radius));
    let seen = matter.observe(p, &s);
    let Observation { density, core_reach, limited: [floored, capped], .. } = seen;

    let areal_radius = radius * metric.dd[THETA][THETA].sqrt() / x;
    let excess = (density - p.parameter(Parameter::AmbientDensity)).at_least(zero);
    let omega = areal_radius.squared() * excess * (4.0 * PI);
    p.report(Reading::Density, density);
    p.report(Reading::ArealRadius, areal_radius);
    p.report(Reading::Omega, omega);

    let speed = gauge::signal_speed(p, &s, 1.0);
    let widest = metric.uu[R][R].at_least(metric.uu[THETA][THETA]).sqrt();
    let stiffest = gauge::signal_speed(p, &s, LIGHT_SHARE);
    // The shift's waves feel the strain too.
    let stiffest = if p.is_strained { stiffest.at_least(p.parameter(Parameter::ShiftSpeed)) } else { stiffest };
    let wave_rate = stiffest * widest * p.radial(Radial::InverseLength);
    p.report(Reading::WaveRate, matter.own_rate(p, &s).map_or(wave_rate, |own| wave_rate.at_least(own)));
    let distance = radius * p.parameter(Parameter::InverseSurroundings);
    p.report(Reading::AmbientSpeed, speed / (distance.squared() + 1.0));
    p.report(Reading::AmbientLapse, lapse / (distance.squared() + 1.0));
    let shift_size = (shift[R].squared() + shift[THETA].squared()).sqrt();
    p.report(Reading::AmbientShift, shift_size / ((distance * SHIFT_REACH.recip()).squared() + 1.0));
    let advection =
        shift[R].abs() * p.radial(Radial::InverseWidth) + shift[THETA].abs() * p.radial(Radial::InverseAngularLength);
    p.report(Reading::AdvectionRate, advection);

    let weyl = Weyl::new(&s, &seen.sources);
    let has_tides = p.parameter(Parameter::FirstTidalRadius).if_below(radius, one, zero);
    let tides = weyl.as_density() * has_tides;
    let curvature = (excess.squared() + tides.squared()).sqrt();
    let of_matter = matter_kretschmann(&s, &seen.sources);
    p.report(Reading::Curvature, curvature);
    p.report(Reading::MatterKretschmann, of_matter);
    p.report(Reading::RadialTide, weyl.radial);
    p.report(Reading::KretschmannSize, (of_matter + weyl.kretschmann()).abs() * has_tides);
    // A wrinkle of the metric from cell to cell has a curvature that grows as the cells shrink, and the zoom would chase it
    // for ever. So a tidal field sets a size only as far as it is strong enough to bend space over its distance.
    let strength = (radius.squared() * tides / core_reach).squared();
    let binding = (excess.squared() + (tides * strength / (strength + 1.0)).squared()).sqrt();
    p.report(Reading::InverseScaleSquared, binding / (radius.squared() * binding + core_reach));

    let level = level_function(&p.frame(), zero, zero);
    let sphere = SurfacePoint::new(&s.geometry(), &level);
    p.report(Reading::TrappedRadius, zero.if_below(sphere.expansion(), zero, radius));
    let area = (radius / x).squared() * metric.uu[R][R].sqrt();
    let ambient = area * p.parameter(Parameter::AmbientDensity) * (8.0 * PI / 3.0);
    p.report(Reading::Compactness, hayward::compactness(&s.geometry(), &level, area) - ambient);

    if p.symmetry.has_angles() {
        let slope = sphere.mean_curvature * area.sqrt() * 0.5;
        p.report(Reading::Psi4Real, weyl.psi4[0]);
        p.report(Reading::Psi4Imaginary, weyl.psi4[1]);
        p.report(Reading::WavePower, hayward::wave_flux(&s.geometry(), &level) * lapse * slope * area * (4.0 * PI));
        p.report(Reading::AngularRoughness, angular_roughness(p, &Background::of(&s), areal_radius));
    }

    let outward_speed = seen.outward_speed / metric.uu[R][R].sqrt();
    p.report(Reading::Infall, -omega * outward_speed);
    let staying = omega * (one - outward_speed / seen.spreading_speed).at_most(2.0.into());
    p.report(Reading::UnstableRadius, (seen.greatest_omega * UNSTABLE_SHARE).if_below(staying, areal_radius, zero));

    p.report(Reading::Floored, floored);
    p.report(Reading::Capped, capped);
    // A comparison with NaN is false.
    let total = p.all_variables().fold(density, |total, value| total + value);
    p.report(Reading::Broken, total.abs().if_below(f64::MAX.into(), zero, one));
}

/// Of the fields that have no unit, or lose it when R or the metric measures them.
fn angular_roughness(p: &Point, background: &Background<Symbol>, areal_radius: Symbol) -> Symbol {
    let (metric, x) = (&background.metric.dd, background.inverse_psi2);
    let roughness = |Variable { quantity, nature, indices, .. }| {
        let scale = match (quantity, nature, indices) {
            (Evolved::H, _, &[i, j]) => (metric[i][i] * metric[j][j]).sqrt().reciprocal(),
            (Evolved::InversePsi2, ..) => x.reciprocal(),
            (Evolved::Lapse | Evolved::Explicit(_), Nature::Wave, []) => Symbol::one(),
            (Evolved::Explicit(_), Nature::Wave, [_]) => x,
            (_, Nature::Density, _) => (areal_radius * x).squared() * x * (4.0 * PI),
            _ => return None,
        };
        Some((p.dissipation(quantity, indices, [Symbol::zero(), Symbol::one()]) * scale).abs())
    };
    p.variables().filter_map(roughness).fold(Symbol::zero(), Symbol::at_least)
}

pub fn constraints(p: &Point, matter: &dyn Matter) {
    let s = p.spacetime(Bank::Now);
    let background = Background::of(&s);
    let Observation { sources: matter, spin, limited: [floored, capped], .. } = matter.observe(p, &s);
    p.report(Reading::Hamiltonian, hamiltonian(&s, &matter));
    let momentum = momentum(&s, &matter);
    let squared = dot(&apply(&background.metric.uu, &momentum), &momentum) * background.inverse_psi2.squared();
    p.report(Reading::MomentumSquared, squared);

    let Background { metric, inverse_psi2: x, lapse, shift } = background;
    let (zero, radius, residual) = (Symbol::zero(), p.radial(Radial::Radius), hamiltonian(&s, &matter));
    let areal_radius = radius * metric.dd[THETA][THETA].sqrt() / x;
    let terms = hamiltonian_terms(&s, &matter);
    p.report(Reading::Violation, areal_radius.squared() * (residual.abs() + squared.abs().sqrt() * 2.0));
    let ambient = p.parameter(Parameter::AmbientDensity) * (16.0 * PI);
    let sizes = terms[0].abs() + (terms[1] - ambient).abs() + terms[2].abs() + (terms[3] + ambient).abs();
    // Without matter the terms can all vanish, as they do at rest, while their parts are as large as the curvature.
    let curvature = p.load_plane(Bank::Readings, Reading::Curvature as usize, HERE) * (16.0 * PI);
    p.report(Reading::ConstraintTerms, areal_radius.squared() * sizes.at_least(curvature));

    // Along a ray, dm = (E ∂_s R + S_s ∂_n R) dV, and ∂_n m = −4πR² S_s ∂_s R up to the pressure's work.
    let sphere = SurfacePoint::new(&s.geometry(), &level_function(&p.frame(), zero, zero));
    let [slope, rate] = [sphere.mean_curvature, sphere.growth].map(|change| change * areal_radius * 0.5);
    let flat_area = radius.squared() * (4.0 * PI);
    let (volume, per_length) = (flat_area / (x.squared() * x), x * metric.uu[R][R].sqrt());
    let outward = |covector: &Vector<Symbol>| x * dot(&metric.uu[R], covector) / metric.uu[R][R].sqrt();
    let defect = residual * slope * (1.0 / (16.0 * PI)) + outward(&momentum) * rate * (1.0 / (8.0 * PI));
    let current = lapse * per_length * outward(&matter.momentum) - shift[R] * matter.energy;
    p.report(Reading::MassFlux, volume * slope * current);
    p.report(Reading::MassDefect, volume * defect);
    p.report(Reading::SourceMass, volume * x.sqrt() * (terms[2] + terms[3]) * (-1.0 / (16.0 * PI)));

    let lever = flat_area * radius / ((p.frame().cot_over_r * radius).squared() + 1.0).sqrt();
    p.report(Reading::Spin, lever * spin[0]);
    p.report(Reading::SpinFlux, lever * spin[1]);
    p.report(Reading::FlooredMass, floored * volume * matter.energy);
    p.report(Reading::CappedMass, capped * volume * matter.energy);
}

/// Stores the matter's portrait in the first planes of the readings, and returns their names.
pub fn portrait(p: &Point, matter: &dyn Matter) -> Vec<&'static str> {
    let fields = matter.portrait(p, &p.spacetime(Bank::Now));
    fields.iter().enumerate().for_each(|(plane, &(_, value))| p.store_plane(Bank::Readings, plane, value));
    fields.into_iter().map(|(name, _)| name).collect()
}
