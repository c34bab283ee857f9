//! Aspherical modes: fits of u₀ + A e^(−κT) cos(ωT + φ), and what a signal leaves room for beyond them.

use std::f64::consts::TAU;

use super::curve::{between, evenly, mean, peak};
use super::estimate::{Derived, Estimate};
use super::least_squares::{Point, Solution, line, linear, nonlinear};

const FEWEST_PERIODS: f64 = 1.25;
/// A fit whose residual exceeds this fraction of its envelope describes nothing.
const WORST_MISFIT: f64 = 0.25;
/// Signals smaller than this are round-off.
const SILENCE: f64 = 1e-11;
/// The search for a starting point covers these ω and κ.
const FREQUENCIES: (f64, f64) = (0.5, 12.0);
const DAMPINGS: [f64; 5] = [-0.4, 0.0, 0.4, 0.8, 1.4];

#[derive(Clone, Debug)]
pub struct Mode {
    /// κ; negative for a growing mode.
    pub damping: Estimate,
    pub frequency: Estimate,
    /// The window in T.
    pub start: f64,
    pub end: f64,
    parameters: [f64; 5],
}

/// The model, with T counted from the window's start and A, φ as a cosine's and a sine's amplitude.
fn model(time: f64, parameters: &[f64]) -> f64 {
    let [offset, cosine, sine, damping, frequency] = parameters else { unreachable!("the model has five parameters") };
    let (sin, cos) = (frequency * time).sin_cos();
    offset + (-damping * time).exp() * (cosine * cos + sine * sin)
}

impl Mode {
    /// `signal` is evenly sampled. The errors cover windows that start later or end sooner.
    pub fn fit(signal: &[Point]) -> Derived<Self> {
        let size = peak(signal);
        if signal.len() < 20 || size < SILENCE {
            return Err("there is no aspherical signal".to_owned());
        }
        let (start, end) = (signal[0].0, signal[signal.len() - 1].0);
        let points: Vec<Point> = signal.iter().map(|&(time, value)| (time - start, value / size)).collect();
        let failed = || "the signal is no damped oscillation".to_owned();
        let rough = starting_point(&points).and_then(|guess| refine(&points, guess, 0.0)).ok_or_else(failed)?.values();
        // Weighted by the envelope, every period counts alike; else the earliest, least pure one decides.
        let weight = rough[3];
        let best = refine(&points, rough, weight).ok_or_else(failed)?;
        let mut parameters = best.values();
        let (length, period) = (end - start, TAU / parameters[4].abs());
        if length < FEWEST_PERIODS * period {
            let periods = length / period;
            return Err(format!("the self-similar stage spans {periods:.1} periods: go nearer to the threshold"));
        }
        let envelope = parameters[1].hypot(parameters[2]) * (0.5 * (weight - parameters[3]) * length).exp();
        if best.scatter > WORST_MISFIT * envelope {
            return Err(failed());
        }

        let cut = (0.5 * period).min(0.5 * (length - period));
        let windows = [(0.5, 0.0), (1.0, 0.0), (0.0, 0.5), (0.0, 1.0), (1.0, 1.0), (2.0, 0.0)];
        let refit =
            |(late, early): (f64, f64)| refine(between(&points, late * cut, length - early * cut), parameters, weight);
        let others: Vec<_> = windows.into_iter().filter_map(refit).chain(refine(&points, parameters, 0.0)).collect();
        // Neighbouring residuals are not independent: count one to a quarter period.
        let correlation = (points.len() as f64 * period / (4.0 * length)).sqrt();
        let estimate = |index: usize| {
            let formal = best.parameters[index];
            let found = Estimate::new(formal.value, correlation * formal.error);
            found.widened_by(others.iter().map(|other| other.parameters[index].value))
        };
        let (damping, frequency) = (estimate(3), estimate(4).scaled(parameters[4].signum()));
        parameters[..3].iter_mut().for_each(|amplitude| *amplitude *= size);
        Ok(Self { damping, frequency, start, end, parameters })
    }

    pub fn at(&self, time: f64) -> f64 {
        model(time - self.start, &self.parameters)
    }

    pub fn period(&self) -> f64 {
        TAU / self.frequency.value
    }

    pub fn periods(&self) -> f64 {
        (self.end - self.start) / self.period()
    }
}

/// The best of a grid of ω and κ, for which the rest of the model is linear.
fn starting_point(points: &[Point]) -> Option<[f64; 5]> {
    let grid = evenly(FREQUENCIES.0, FREQUENCIES.1, 92).flat_map(|omega| DAMPINGS.map(|kappa| (omega, kappa)));
    let fits = grid.filter_map(|(omega, kappa)| {
        let fit = linear(points, |time| {
            let (envelope, (sin, cos)) = ((-kappa * time).exp(), (omega * time).sin_cos());
            [1.0, envelope * cos, envelope * sin]
        })?;
        let [offset, cosine, sine] = fit.values();
        Some((fit.scatter, [offset, cosine, sine, kappa, omega]))
    });
    fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

fn refine(points: &[Point], guess: [f64; 5], weight: f64) -> Option<Solution<5>> {
    nonlinear(points, guess, &|(time, value), parameters| (model(time, parameters) - value) * (weight * time).exp())
}

/// The amplitude that a hidden mode is assumed to start with, as a fraction of the signal's.
pub const HIDDEN_SEED: f64 = 0.01;

/// What the late signal says about growth, with no model of it.
#[derive(Clone, Debug)]
pub struct Growth {
    /// Slope of the logarithm of the envelope over the later half.
    pub late_rate: Estimate,
    /// The largest residual of the last period, over the largest signal of the first.
    pub late_residual: f64,
    /// A further mode that starts at [`HIDDEN_SEED`] and grows faster than this would exceed that residual.
    pub bound: f64,
}

impl Growth {
    /// `period` is that of the leading mode, which is subtracted if given.
    pub fn measure(signal: &[Point], period: f64, mode: Option<&Mode>) -> Derived<Self> {
        let too_short = || "a growth rate needs two periods of self-similarity".to_owned();
        let (first, last) = signal.first().zip(signal.last()).ok_or_else(too_short)?;
        let (start, end) = (first.0, last.0);
        if end - start < 2.0 * period {
            return Err(too_short());
        }
        let envelope = envelope(signal, period);
        let logarithms: Vec<Point> = envelope.iter().map(|&(time, size)| (time, size.ln())).collect();
        let slope = |from: f64| {
            let window = between(&logarithms, start + 0.5 * period + from * (end - start - period), end);
            line(window).map(|fit| fit[1])
        };
        let late_rate = slope(0.5).ok_or_else(too_short)?;
        let late_rate = late_rate.widened_by([0.3, 0.7].into_iter().filter_map(slope).map(|other| other.value));

        let late = between(signal, end - period, end).iter();
        let residual: Vec<Point> = late.map(|&(time, u)| (time, u - mode.map_or(0.0, |mode| mode.at(time)))).collect();
        let late_residual = peak(&residual) / peak(between(signal, start, start + period));
        Ok(Self { late_rate, late_residual, bound: (late_residual / HIDDEN_SEED).ln() / (end - start - period) })
    }
}

/// √2 times the root mean square over a sliding period: the amplitude of an oscillation.
pub fn envelope(signal: &[Point], period: f64) -> Vec<Point> {
    let Some((first, last)) = signal.first().zip(signal.last()) else { return Vec::new() };
    let centres = between(signal, first.0 + 0.5 * period, last.0 - 0.5 * period).iter();
    let size = |time: f64| {
        let level = mean(between(signal, time - 0.5 * period, time + 0.5 * period));
        std::f64::consts::SQRT_2 * level.value.hypot(level.error)
    };
    centres.map(|&(time, _)| (time, size(time))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(length: f64, signal: impl Fn(f64) -> f64) -> Vec<Point> {
        let mut random = fastrand::Rng::with_seed(3);
        evenly(1.0, 1.0 + length, 300).map(|time| (time, signal(time) + 2e-5 * (random.f64() - 0.5))).collect()
    }

    fn ringing(damping: f64, frequency: f64) -> impl Fn(f64) -> f64 {
        move |time| 0.01 * (-damping * time).exp() * (frequency * time + 0.7).cos()
    }

    #[test]
    fn damped_and_growing_modes_are_recovered_despite_a_transient() {
        for (damping, frequency) in [(0.37, 3.6), (-0.15, 2.2), (0.6, 7.0)] {
            let signal = sampled(7.0, |time| 1e-4 + ringing(damping, frequency)(time) + 0.01 * (-2.5 * time).exp());
            let mode = Mode::fit(&signal).unwrap();
            for (found, truth) in [(mode.damping, damping), (mode.frequency, frequency)] {
                assert!((found.value - truth).abs() < 1.5 * found.error && found.error < 0.05, "{found} for {truth}");
            }
        }
    }

    #[test]
    fn noise_and_short_signals_give_no_number() {
        assert!(Mode::fit(&sampled(7.0, |_| 0.0)).is_err());
        assert!(Mode::fit(&sampled(1.5, ringing(0.37, 3.6))).unwrap_err().contains("periods"));
    }

    #[test]
    fn a_hidden_growing_mode_does_not_escape_the_bound() {
        let growth = |hidden: f64| {
            let signal = sampled(9.0, |time| ringing(0.37, 3.6)(time) + hidden * ringing(-0.3, 5.0)(time));
            Growth::measure(&signal, TAU / 3.6, Mode::fit(&signal).ok().as_ref()).unwrap()
        };
        assert!((growth(0.0).late_rate.value + 0.37).abs() < 0.03 && growth(0.0).bound < 0.0);
        assert!(growth(HIDDEN_SEED).late_rate.value > 0.0 && growth(HIDDEN_SEED).bound > 0.3);
    }
}
