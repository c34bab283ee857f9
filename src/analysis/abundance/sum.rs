//! The holes of all epochs, in bins of their mass.
//!
//! Epochs and bins have the same step in ln M, and each bin gets the exact probability of the compactions that lead into it.
//! So the sum is smooth, though the heaviest holes of each epoch pile up at the end of type I.

use std::ops::Range;

use libm::{exp, pow};

use super::fluctuations::Fluctuations;
use super::history::{Conditions, History};
use crate::initial_data::{Local, Spectrum};

/// In ln M.
pub const STEP: f64 = 0.04;
/// The holes of an epoch lie within so many steps below and above its horizon mass.
const STEPS_BELOW: usize = 250;
const STEPS_ABOVE: usize = 100;
/// Epochs and bins with less than these shares of the greatest are left out.
const NEGLIGIBLE_EPOCH: f64 = 1e-14;
const NEGLIGIBLE_BIN: f64 = 1e-10;
/// Waves of a greater k r are so damped that their phase need not be followed.
const GREATEST_PHASE: f64 = 200.0;
/// The Sun's Schwarzschild radius and the Hubble radius c / (100 km/s/Mpc), in Mpc; and Ω h² of the dark matter (Planck 2018).
const SOLAR_RADIUS: f64 = 9.570_83e-20;
const HUBBLE_RADIUS: f64 = 2_997.924_58;
const DARK_MATTER: f64 = 0.120;

/// By how many of their errors the table's threshold, prefactor and exponent are moved.
#[derive(Clone, Copy, Default)]
pub struct Bias([f64; 3]);

impl Bias {
    /// Each of the three, down and up.
    pub fn each_error() -> [[Self; 2]; 3] {
        std::array::from_fn(|which| {
            [-1.0, 1.0].map(|sign| Self(std::array::from_fn(|n| if n == which { sign } else { 0.0 })))
        })
    }
}

/// What the holes would be of today's dark matter, if all that lay within the Hubble radius at these `conditions` had become
/// holes: ρ a³ over the dark matter's density, with a = k / H and H = 1 / (2 M_H).
pub fn enhancement(conditions: &Conditions) -> f64 {
    conditions.k.powi(3) * conditions.horizon_mass * SOLAR_RADIUS * HUBBLE_RADIUS * HUBBLE_RADIUS / DARK_MATTER
}

pub struct Sum {
    /// ln M_H of the first epoch.
    start: f64,
    /// The fraction of the dark matter per ln M in each bin, and per ln M_H from each epoch.
    pub fractions: Vec<f64>,
    epochs: Vec<f64>,
}

impl Sum {
    /// For a `spectrum` against k in 1/Mpc, times the `amplitude`.
    pub fn new(history: &History, spectrum: &Spectrum, amplitude: f64, local: Local, Bias(bias): Bias) -> Self {
        let [start, end] = history.range();
        let count = ((end - start) / STEP) as usize + 1;
        let epoch = |index: usize| {
            let conditions = history.at(start + STEP * index as f64);
            let modes = spectrum.modes(conditions.k.recip(), GREATEST_PHASE * conditions.k);
            let [threshold, prefactor, gamma] = std::array::from_fn(|n| {
                let estimate = [conditions.threshold, conditions.prefactor, conditions.gamma][n];
                estimate.value * exp(bias[n] * estimate.error / estimate.value)
            });
            let fluctuations = Fluctuations::new(&modes, amplitude, conditions.k.recip());
            // The chance of a hole of more than this many horizon masses, or of type II. C = f s (2 − s), with s = −r ζ′.
            let chance = move |ratio: f64| {
                let compaction = threshold + pow(ratio / prefactor, gamma.recip());
                fluctuations.chance_above(1.0 - (1.0 - compaction / conditions.factor).max(0.0).sqrt(), local)
            };
            let heaviest = prefactor * pow((conditions.factor - threshold).max(0.0), gamma);
            (enhancement(&conditions), chance, heaviest)
        };
        let all: Vec<_> = (0..count).map(epoch).collect();
        let bounds: Vec<_> = all.iter().map(|(weight, chance, _)| weight * chance(0.0)).collect();
        let least = NEGLIGIBLE_EPOCH * bounds.iter().copied().fold(0.0, f64::max);
        let mut sum = Self { start, fractions: vec![0.0; STEPS_BELOW + count + STEPS_ABOVE], epochs: vec![0.0; count] };
        for (index, (weight, chance, heaviest)) in all.iter().enumerate().filter(|(index, _)| bounds[*index] > least) {
            let edge = |step: usize| exp(STEP * (step as f64 - STEPS_BELOW as f64 - 0.5)).min(*heaviest);
            let mut lighter = chance(edge(0));
            for step in (0..=STEPS_BELOW + STEPS_ABOVE).take_while(|&step| edge(step) < *heaviest) {
                let heavier = chance(edge(step + 1));
                let fraction = weight * (edge(step) * edge(step + 1)).sqrt() * (lighter - heavier).max(0.0);
                sum.fractions[index + step] += fraction;
                sum.epochs[index] += fraction;
                lighter = heavier;
            }
        }
        sum
    }

    pub fn total(&self) -> f64 {
        STEP * self.epochs.iter().sum::<f64>()
    }

    /// In solar masses.
    pub fn mass(&self, bin: usize) -> f64 {
        exp(self.start + STEP * (bin as f64 - STEPS_BELOW as f64))
    }

    /// From the first that counts to the last.
    pub fn filled_bins(&self) -> Range<usize> {
        let least = NEGLIGIBLE_BIN * self.fractions.iter().copied().fold(0.0, f64::max);
        let counts = |fraction: &f64| *fraction > least;
        self.fractions.iter().position(counts).unwrap_or(0)
            ..self.fractions.iter().rposition(counts).map_or(0, |last| last + 1)
    }

    /// The horizon mass that makes the most holes, and the share of those that the busier end makes; `None` if none form.
    pub fn busiest_epoch(&self) -> Option<(f64, f64)> {
        let (index, most) =
            self.epochs.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).filter(|(_, most)| **most > 0.0)?;
        Some((self.mass(index + STEPS_BELOW), self.epochs[0].max(self.epochs[self.epochs.len() - 1]) / most))
    }
}
