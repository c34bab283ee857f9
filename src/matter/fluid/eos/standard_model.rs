//! The thermal history of the Standard Model, in GeV.
//!
//! Its entropy is one smooth curve, and the pressure follows from dP = s dT, so that the sound speed has no wiggles of its
//! own. Photons, electrons and neutrinos are ideal gases. All heavier particles are as Borsanyi et al. (2016, Nature 539, 69,
//! supplementary information) give them.

use std::f64::consts::PI;
use std::sync::LazyLock;

use libm::{exp, exp10, log, log10};

use super::table::plasma;
use crate::math::spline::Spline;

/// log₁₀(T/MeV), g_ρ and g_ρ/g_s. Their two colder rows are left to the ideal gases.
const BORSANYI: [[f64; 3]; 14] = [
    [1.0, 10.76, 1.00048],
    [1.25, 11.09, 1.00505],
    [1.6, 13.68, 1.02159],
    [2.0, 17.61, 1.02324],
    [2.15, 24.07, 1.05423],
    [2.2, 29.84, 1.07578],
    [2.4, 47.83, 1.06118],
    [2.5, 53.04, 1.04690],
    [3.0, 73.48, 1.01778],
    [4.0, 83.10, 1.00123],
    [4.3, 85.56, 1.00389],
    [4.6, 91.97, 1.00887],
    [5.0, 102.17, 1.00750],
    [5.45, 104.98, 1.00023],
];
/// The degrees of freedom of photons, of massless electrons and positrons, of neutrinos, and of all particles.
const PHOTONS: f64 = 2.0;
const ELECTRONS: f64 = 3.5;
const NEUTRINOS: f64 = 5.25;
pub const ALL_DEGREES: f64 = 106.75;
const ELECTRON_MASS: f64 = 0.510_998_95e-3;
/// Below this temperature the neutrinos keep their own entropy.
const DECOUPLING: f64 = 2e-3;
/// The rows cover these log₁₀(T/MeV), with this many to a decade. Beyond them the plasma is radiation.
const RANGE: [i32; 2] = [-2, 8];
const ROWS_PER_DECADE: i32 = 100;

pub struct History {
    /// ρ and P.
    pub states: Vec<[f64; 2]>,
    /// ρ and the photons' T.
    pub temperatures: Vec<[f64; 2]>,
}

pub static HISTORY: LazyLock<History> = LazyLock::new(|| {
    let heavy = heavy_particles();
    let places =
        (RANGE[0] * ROWS_PER_DECADE..=RANGE[1] * ROWS_PER_DECADE).map(|n| f64::from(n) / f64::from(ROWS_PER_DECADE));
    let coupled = places.map(|x| [1e-3 * exp10(x), PHOTONS + electrons(1e-3 * exp10(x)) + heavy(x)]);
    let coupled: Vec<_> = coupled.collect();
    let with_neutrinos = |(&[temperature, degrees], [density, pressure]): (&[f64; 2], [f64; 2])| {
        let colder =
            if temperature < DECOUPLING { libm::cbrt(degrees / (PHOTONS + electrons(DECOUPLING))) } else { 1.0 };
        let neutrinos = plasma::density(colder * temperature, NEUTRINOS);
        ([density + neutrinos, pressure + neutrinos / 3.0], [density + neutrinos, temperature])
    };
    let (states, temperatures) = coupled.iter().zip(plasma::from_entropy_degrees(&coupled)).map(with_neutrinos).unzip();
    History { states, temperatures }
});

/// Their g_s against log₁₀(T/MeV).
fn heavy_particles() -> impl Fn(f64) -> f64 {
    let light = PHOTONS + ELECTRONS + NEUTRINOS;
    let known = BORSANYI.map(|[x, energy, ratio]| [x, energy / ratio]);
    // Above the table, the masses' corrections fall as 1/T².
    let [end, last] = known[known.len() - 1];
    let hotter =
        (1..=6).map(|n| 0.5 * f64::from(n)).map(|x| [end + x, ALL_DEGREES - (ALL_DEGREES - last) * exp10(-2.0 * x)]);
    let colder = [[log10(1e3 * DECOUPLING), light], [0.7, light]];
    let (knots, values) =
        colder.into_iter().chain(known).chain(hotter).map(|[x, degrees]| (x, log(degrees / light))).unzip();
    let curve = Spline::new(knots, values);
    move |x| light * libm::expm1(curve.at(x)[0])
}

/// g_s of electrons and positrons, by the trapezoid rule in their momentum u = p/T.
fn electrons(temperature: f64) -> f64 {
    const STEP: f64 = 0.2;
    let term = |u: f64| {
        let energy = libm::hypot(u, ELECTRON_MASS / temperature);
        u * u * (energy + u * u / (3.0 * energy)) / (exp(energy) + 1.0)
    };
    45.0 / PI.powi(4) * STEP * (1..=200).map(|n| term(STEP * f64::from(n))).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// g_ρ and w at this log₁₀(T/MeV).
    fn at(x: f64) -> [f64; 2] {
        let row = ((x - f64::from(RANGE[0])) * f64::from(ROWS_PER_DECADE)).round() as usize;
        let ([density, pressure], [_, temperature]) = (HISTORY.states[row], HISTORY.temperatures[row]);
        [density / plasma::density(temperature, 1.0), pressure / density]
    }

    /// Only g_s has entered, so g_ρ and w are checks.
    #[test]
    fn it_has_the_published_energy_and_pressure_and_ends_as_radiation() {
        for [x, energy, ratio] in BORSANYI.into_iter().chain([[0.5, 10.74, 1.00029]]) {
            let [degrees, w] = at(x);
            assert!((degrees / energy - 1.0).abs() < 0.008, "g_rho = {degrees} at {x}");
            assert!((w - (4.0 / (3.0 * ratio) - 1.0)).abs() < 0.006, "w = {w} at {x}");
        }
        let ([cold, cold_w], [hot, hot_w]) = (at(-2.0), at(8.0));
        assert!((cold - 3.37).abs() < 0.01 && (hot - ALL_DEGREES).abs() < 1e-3);
        assert!((cold_w - 1.0 / 3.0).abs() < 1e-9 && (hot_w - 1.0 / 3.0).abs() < 1e-5);
    }

    #[test]
    fn sound_is_never_faster_than_in_radiation_and_slowest_at_the_transition() {
        let stiffness = |two: &[[f64; 2]]| (two[1][1] - two[0][1]) / (two[1][0] - two[0][0]);
        let all: Vec<_> = HISTORY.states.windows(2).map(stiffness).collect();
        let (row, least) = all.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1)).unwrap();
        assert!(all.iter().all(|&value| value < 1.0 / 3.0 + 1e-5));
        assert!(
            (0.18..0.23).contains(least) && (0.13..0.18).contains(&HISTORY.temperatures[row][1]),
            "{least} in {row}"
        );
    }
}
