//! Fits of u₀ + A e^(−κT) cos(ωT + φ), and what a signal leaves room for beyond them.

use std::f64::consts::{SQRT_2, TAU};

use super::curve::{between, evenly, mean, peak};
use super::least_squares::{Point, line, linear, nonlinear};
use super::pencil::mode_among_others;
use crate::math::estimate::Estimate;

const FEWEST_SAMPLES: usize = 20;
const FEWEST_PERIODS: f64 = 1.25;
/// A late start leaves all periods but one, within these limits. The upper is three, with room for the error of
/// the first guess of the period.
const KEPT_PERIODS: (f64, f64) = (1.5, 3.15);
/// In T, as all lengths here are.
const LONG_SIGNAL: f64 = 14.0;
/// The least length that a fit of several modes needs, and the most that it takes.
const JOINT_FIT: [f64; 2] = [12.0, 18.0];
const TRIAL_STARTS: usize = 12;
/// A fit whose residual exceeds this fraction of its envelope describes nothing.
const WORST_MISFIT: f64 = 0.25;
/// Signals smaller than this are round-off.
const SILENCE: f64 = 1e-11;
/// The search for a starting point covers these ω and κ.
const FREQUENCIES: (f64, f64) = (0.5, 12.0);
const DAMPINGS: [f64; 5] = [-0.4, 0.0, 0.4, 0.8, 1.4];

/// The model, with T counted from the window's start and A, φ as a cosine's and a sine's amplitude.
fn model(time: f64, parameters: &[f64]) -> f64 {
    let [offset, cosine, sine, damping, frequency] = parameters else { unreachable!("the model has five parameters") };
    let (sin, cos) = (frequency * time).sin_cos();
    offset + (-damping * time).exp() * (cosine * cos + sine * sin)
}

/// Why a signal gives no mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoOscillation {
    Silent,
    Misfit,
    TooFewPeriods(f64),
}

#[derive(Clone, Debug)]
pub struct Oscillation {
    /// κ; negative for a growing mode.
    pub damping: Estimate,
    pub frequency: Estimate,
    /// The window in T.
    pub start: f64,
    pub end: f64,
    parameters: [f64; 5],
    /// The residual over the envelope.
    misfit: f64,
}

impl Oscillation {
    /// `signal` is evenly sampled. The window is chosen from it, and the errors cover other choices.
    pub fn fit(signal: &[Point]) -> Result<Self, NoOscillation> {
        let mode = Self::fit_alone(signal)?;
        // An overtone may decay too slowly to wait for, but a long signal can tell the two apart.
        let guess = [mode.damping.value, mode.frequency.value];
        let (start, end) = (signal[0].0, signal[signal.len() - 1].0);
        let window = (end - start > JOINT_FIT[0]).then(|| between(signal, start, start + JOINT_FIT[1]));
        let joint = window.and_then(|window| mode_among_others(window, guess));
        Ok(match joint {
            Some([damping, frequency]) if damping.error < mode.damping.error => Self { damping, frequency, ..mode },
            _ => mode,
        })
    }

    fn fit_alone(signal: &[Point]) -> Result<Self, NoOscillation> {
        if signal.len() < FEWEST_SAMPLES || peak(signal) < SILENCE {
            return Err(NoOscillation::Silent);
        }
        // A long signal may sink into the noise, or outgrow linearity, anywhere: the sharpest of its first parts counts.
        let (start, length) = (signal[0].0, signal[signal.len() - 1].0 - signal[0].0);
        let lengths = std::iter::successors(Some(length), |length| Some(0.75 * length));
        let parts = lengths.take_while(|&part| length > LONG_SIGNAL && part > 0.6 * LONG_SIGNAL);
        let fits = parts.filter_map(|part| Self::fit_after_transient(between(signal, start, start + part)).ok());
        if let Some(best) = fits.min_by(|a, b| a.damping.error.total_cmp(&b.damping.error)) {
            return Ok(best);
        }
        // A mode that dies quickly sinks into the noise before the signal ends.
        let shortened = |quarters: usize| {
            let mode = Self::fit_after_transient(&signal[..signal.len() * quarters / 4]).ok()?;
            (mode.damping.value > 3.0 * mode.damping.error).then_some(mode)
        };
        Self::fit_after_transient(signal).or_else(|reason| shortened(3).or_else(|| shortened(2)).ok_or(reason))
    }

    /// Modes that decay faster spoil the start, so the window begins once the fit is about as good as it gets.
    fn fit_after_transient(signal: &[Point]) -> Result<Self, NoOscillation> {
        let rough = Self::refined(signal, starting_point(signal).ok_or(NoOscillation::Misfit)?, 0.0)
            .ok_or(NoOscillation::Misfit)?;
        let (periods, period, end) = (rough.periods(), rough.period(), rough.end);
        if periods < FEWEST_PERIODS {
            return Err(NoOscillation::TooFewPeriods(periods));
        }
        let kept = (periods - 1.0).clamp(KEPT_PERIODS.0, KEPT_PERIODS.1).min(periods) * period;
        let starts = evenly(rough.start, end - kept, TRIAL_STARTS);
        let fits: Vec<_> = starts.filter_map(|start| rough.refit(between(signal, start, end))).collect();
        let least_misfit = fits.iter().fold(WORST_MISFIT, |least, fit| least.min(fit.misfit));
        let good_enough = (1.3 * least_misfit).min(WORST_MISFIT);
        let is_good = |fit: &Self| fit.misfit <= good_enough && fit.periods() >= FEWEST_PERIODS;
        let best = fits.into_iter().find(is_good).ok_or(NoOscillation::Misfit)?;

        let cut = (0.5 * period).min(0.5 * (end - best.start - period));
        let windows = [(0.5, 0.0), (1.0, 0.0), (2.0, 0.0), (0.0, 0.5), (0.0, 1.0), (1.0, 1.0)];
        let refit = |(late, early): (f64, f64)| best.refit(between(signal, best.start + late * cut, end - early * cut));
        let unweighted = Self::refined(between(signal, best.start, end), best.parameters, 0.0);
        let others: Vec<_> = windows.into_iter().filter_map(refit).chain(unweighted).collect();
        let damping = best.damping.widened_by(others.iter().map(|other| other.damping.value));
        let frequency = best.frequency.widened_by(others.iter().map(|other| other.frequency.value));
        Ok(Self { damping, frequency, ..best })
    }

    /// The same mode over another window, weighted by its envelope so that every period counts alike.
    fn refit(&self, window: &[Point]) -> Option<Self> {
        let [_, _, _, damping, frequency] = self.parameters;
        Self::refined(window, with_amplitudes(window, damping, frequency)?.1, damping)
    }

    fn refined(window: &[Point], mut guess: [f64; 5], weight: f64) -> Option<Self> {
        let (start, end, size) = (window.first()?.0, window.last()?.0, peak(window));
        guess[..3].iter_mut().for_each(|amplitude| *amplitude /= size);
        let residual = |(time, value): Point, parameters: &[f64]| {
            (model(time - start, parameters) - value / size) * (weight * (time - start)).exp()
        };
        let solution = nonlinear(window, guess, &residual)?;
        let mut parameters = solution.values();
        let envelope = parameters[1].hypot(parameters[2]) * (0.5 * (weight - parameters[3]) * (end - start)).exp();
        parameters[..3].iter_mut().for_each(|amplitude| *amplitude *= size);
        // Neighbouring residuals are not independent: count one to a quarter period.
        let correlation = (window.len() as f64 * TAU / (4.0 * parameters[4].abs() * (end - start))).sqrt();
        let [.., damping, frequency] =
            solution.parameters.map(|found| Estimate::new(found.value, correlation * found.error));
        let frequency = frequency.scaled(parameters[4].signum());
        Some(Self { damping, frequency, start, end, parameters, misfit: solution.scatter / envelope })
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

/// The best of a grid of κ and ω.
fn starting_point(signal: &[Point]) -> Option<[f64; 5]> {
    let grid = evenly(FREQUENCIES.0, FREQUENCIES.1, 92).flat_map(|omega| DAMPINGS.map(|kappa| (kappa, omega)));
    let fits = grid.filter_map(|(kappa, omega)| with_amplitudes(signal, kappa, omega));
    fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The scatter and the parameters for given κ and ω, in which case the model is linear.
fn with_amplitudes(window: &[Point], damping: f64, frequency: f64) -> Option<(f64, [f64; 5])> {
    let start = window.first()?.0;
    let term = |time: f64, cosine: f64, sine: f64| model(time - start, &[0.0, cosine, sine, damping, frequency]);
    let fit = linear(window, |time| [1.0, term(time, 1.0, 0.0), term(time, 0.0, 1.0)])?;
    let [offset, cosine, sine] = fit.values();
    Some((fit.scatter, [offset, cosine, sine, damping, frequency]))
}

/// The amplitude that a hidden mode is assumed to start with, as a fraction of the signal's.
pub const HIDDEN_SEED: f64 = 0.01;

/// What the late signal says about growth, with no model of it.
#[derive(Clone, Debug)]
pub struct LateGrowth {
    /// Slope of the logarithm of the envelope over the later half.
    pub late_rate: Estimate,
    /// The largest residual of the last period, over the amplitude in the first.
    pub late_residual: f64,
    /// A further mode that starts at [`HIDDEN_SEED`] and grows faster than this would exceed that residual.
    pub bound: f64,
}

impl LateGrowth {
    /// `period` is that of the leading mode, which is subtracted if given. `None` for less than two periods.
    pub fn measure(signal: &[Point], period: f64, mode: Option<&Oscillation>) -> Option<Self> {
        let (first, last) = signal.first().zip(signal.last())?;
        let (start, end) = (first.0, last.0);
        if end - start < 2.0 * period {
            return None;
        }
        let envelope = envelope(signal, period);
        let logarithms: Vec<Point> = envelope.iter().map(|&(time, size)| (time, size.ln())).collect();
        let slope = |from: f64| {
            let window = between(&logarithms, start + 0.5 * period + from * (end - start - period), end);
            line(window).map(|fit| fit[1])
        };
        let late_rate = slope(0.5)?;
        let late_rate = late_rate.widened_by([0.3, 0.7].into_iter().filter_map(slope).map(|other| other.value));

        let late = between(signal, end - period, end);
        let level = mean(late).value;
        let expected = |time: f64| mode.map_or(level, |mode| mode.at(time));
        let residual: Vec<Point> = late.iter().map(|&(time, u)| (time, u - expected(time))).collect();
        let late_residual = peak(&residual) / envelope.first()?.1;
        Some(Self { late_rate, late_residual, bound: (late_residual / HIDDEN_SEED).ln() / (end - start - period) })
    }
}

/// √2 times the standard deviation over a sliding period. That leaves out the constant u₀.
pub fn envelope(signal: &[Point], period: f64) -> Vec<Point> {
    let Some((first, last)) = signal.first().zip(signal.last()) else { return Vec::new() };
    let centres = between(signal, first.0 + 0.5 * period, last.0 - 0.5 * period).iter();
    let size = |time: f64| SQRT_2 * mean(between(signal, time - 0.5 * period, time + 0.5 * period)).error;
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
            let mode = Oscillation::fit(&signal).unwrap();
            for (found, truth) in [(mode.damping, damping), (mode.frequency, frequency)] {
                assert!((found.value - truth).abs() < 1.5 * found.error && found.error < 0.05, "{found} for {truth}");
            }
        }
    }

    #[test]
    fn noise_and_short_signals_give_no_number() {
        assert!(Oscillation::fit(&sampled(7.0, |_| 0.0)).is_err());
        assert!(matches!(Oscillation::fit(&sampled(1.5, ringing(0.37, 3.6))), Err(NoOscillation::TooFewPeriods(_))));
    }

    #[test]
    fn a_hidden_growing_mode_does_not_escape_the_bound() {
        let growth = |hidden: f64| {
            let signal = sampled(9.0, |time| ringing(0.37, 3.6)(time) + hidden * ringing(-0.3, 5.0)(time));
            LateGrowth::measure(&signal, TAU / 3.6, Oscillation::fit(&signal).ok().as_ref()).unwrap()
        };
        assert!((growth(0.0).late_rate.value + 0.37).abs() < 0.03 && growth(0.0).bound < 0.0);
        assert!(growth(HIDDEN_SEED).late_rate.value > 0.0 && growth(HIDDEN_SEED).bound > 0.3);
    }
}
