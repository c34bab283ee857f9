//! The mass function against a Monte Carlo that draws the waves themselves, and knows no distribution of the compaction.

use std::f64::consts::PI;

use super::history::{Conditions, History};
use super::sum::{Bias, STEP, Sum, enhancement};
use crate::initial_data::{Local, Spectrum};
use crate::math::estimate::Estimate;

/// Made up, with a dip at one solar mass.
fn conditions(log_mass: f64) -> Conditions {
    let dip = (-0.5 * log_mass * log_mass).exp();
    Conditions {
        horizon_mass: log_mass.exp(),
        k: 4e6 * (-0.5 * log_mass).exp(),
        factor: 2.0 / 3.0 - 0.02 * dip,
        threshold: Estimate::new(0.55 - 0.06 * dip, 1e-3),
        prefactor: Estimate::new(4.0 - dip, 0.1),
        gamma: Estimate::new(0.36 - 0.03 * dip, 0.0),
    }
}

fn history() -> History {
    History::new((-24..=24).map(|n| conditions(0.25 * f64::from(n))).collect())
}

/// The fraction of the dark matter in holes below and above one solar mass, with the errors.
fn monte_carlo(width: f64, amplitude: f64, zeta: impl Fn(f64) -> f64, draws: u32) -> [Estimate; 2] {
    let mut random = fastrand::Rng::with_seed(20);
    let offsets = if width > 0.0 { Vec::from_iter((-10..=10).map(|n| 0.4 * f64::from(n))) } else { vec![0.0] };
    let norm: f64 = offsets.iter().map(|x| (-0.5 * x * x).exp()).sum();
    let mut sums = [[0.0; 2]; 2];
    for _ in 0..draws {
        let epoch = conditions(12.0 * (random.f64() - 0.5));
        let mut field = [0.0; 2];
        for x in &offsets {
            let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (2.0 * PI * random.f64()).cos();
            let phase = 1e7 * (width * x).exp() / epoch.k;
            let sound = phase / 3f64.sqrt();
            let damping = 3.0 * (sound.sin() - sound * sound.cos()) / sound.powi(3);
            let height = normal * damping * (amplitude * (-0.5 * x * x).exp() / norm).sqrt();
            for (value, phase) in field.iter_mut().zip([0.9999 * phase, 1.0001 * phase]) {
                *value += height * phase.sin() / phase;
            }
        }
        let steepness = (zeta(field[0]) - zeta(field[1])) / 2e-4;
        let excess = epoch.factor * (1.0 - (1.0 - steepness).powi(2)) - epoch.threshold.value;
        if steepness < 1.0 && excess > 0.0 {
            let ratio = epoch.prefactor.value * excess.powf(epoch.gamma.value);
            let share = 12.0 * ratio * enhancement(&epoch) / f64::from(draws);
            let sum = &mut sums[usize::from(ratio * epoch.horizon_mass > (0.5 * STEP).exp())];
            *sum = [sum[0] + share, sum[1] + share * share];
        }
    }
    sums.map(|[sum, squares]| Estimate::new(sum, squares.sqrt()))
}

#[test]
fn it_agrees_with_a_monte_carlo_of_the_waves() {
    type Zeta = fn(f64) -> f64;
    let cases: [(f64, Local, Zeta); 5] = [
        (0.0, Local::GAUSSIAN, |g| g),
        (0.3, Local::GAUSSIAN, |g| g),
        (0.3, Local::Quadratic(2.0), |g| g + 1.2 * g * g),
        (0.0, Local::Quadratic(-1.0), |g| g - 0.6 * g * g),
        (0.3, Local::Logarithmic(3.0), |g| -(1.0 - 3.0 * g).ln() / 3.0),
    ];
    for (width, local, zeta) in cases {
        let sum = Sum::new(&history(), &Spectrum::LogNormal { center: 1e7, width }, 0.2, local, Bias::default());
        for (is_heavy, drawn) in [false, true].into_iter().zip(monte_carlo(width, 0.2, zeta, 600_000)) {
            let bins = sum.filled_bins().filter(|&bin| (sum.mass(bin) > 1.01) == is_heavy);
            let found = STEP * bins.map(|bin| sum.fractions[bin]).sum::<f64>();
            println!("{local:?}, width {width}: {found:.4e} against {drawn}");
            assert!((found - drawn.value).abs() < 3.5 * drawn.error && drawn.error < 0.08 * drawn.value);
        }
    }
}

#[test]
fn it_is_smooth_in_the_amplitude_and_falls_as_the_threshold_rises() {
    let spectrum = Spectrum::LogNormal { center: 1e7, width: 0.0 };
    for local in [Local::GAUSSIAN, Local::Quadratic(-1.0), Local::Logarithmic(3.0)] {
        let sum = |amplitude: f64, bias| Sum::new(&history(), &spectrum, amplitude, local, bias);
        // The logarithm of a Gaussian tail is nearly a line in one over the variance.
        let sums: Vec<_> = (0..6).map(|n| sum(1.0 / (80.0 + f64::from(n)), Bias::default())).collect();
        let peak =
            sums[0].filled_bins().max_by(|&a, &b| sums[0].fractions[a].total_cmp(&sums[0].fractions[b])).unwrap();
        for of in [&Sum::total as &dyn Fn(&Sum) -> f64, &|sum: &Sum| sum.fractions[peak]] {
            let steps: Vec<_> = sums.windows(2).map(|pair| (of(&pair[1]) / of(&pair[0])).ln()).collect();
            assert!(steps.windows(2).all(|pair| pair[0] < 0.0 && (pair[1] / pair[0] - 1.0).abs() < 2e-3), "{steps:?}");
        }
        let [lower, higher] = Bias::each_error()[0].map(|bias| sum(1.0 / 80.0, bias).total());
        assert!(lower > 1.005 * sums[0].total() && higher < 0.995 * sums[0].total());
    }
}

/// At T = 1e8 GeV, M_H = 4.76e-18 M☉ and k = 1.71e15 / Mpc. Radiation has ρ/s = 3T/4, and dark matter 0.437 eV for ever.
#[test]
fn the_holes_gain_on_the_radiation_as_its_temperature_falls() {
    let found = enhancement(&Conditions { horizon_mass: 4.76e-18, k: 1.71e15, ..conditions(0.0) });
    assert!((found / (0.75e8 / 0.437e-9) - 1.0).abs() < 0.01, "{found}");
}
