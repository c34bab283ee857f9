//! Where the threshold lies if the scaling law carries a periodic wiggle.
//!
//! With d the distance from the threshold and s = ln ρ_max^(-1/2), ln d = s/γ + W(s), and W repeats with half the echoing
//! period. W is taken for a Gaussian process, so the runs so far give a distribution of the nearest one's distance.

use std::f64::consts::TAU;

use libm::{cos, exp, log};
use nalgebra::{DMatrix, DVector};

use super::history::Subcritical;

/// What is expected of W: its constant, its drift with s and its first harmonic. Its kinks make the others fall as 1/n².
const OFFSET: f64 = 10.0;
const DRIFT: f64 = 0.02;
const WIGGLE: f64 = 0.3;
const HARMONICS: u32 = 6;
/// The scatter of ln d about the law, and how far the furthest run may lie off it.
const SCATTER: f64 = 0.03;
const TRANSIENT: f64 = 1.0;
/// Candidates for ln d lie this far apart, and reach this far to either side of what the plain law says.
const CANDIDATE_SPACING: f64 = 0.01;
const CANDIDATE_REACH: i32 = 400;

/// The nearest run's distance, and its relative uncertainty. `runs` are in ascending order.
pub fn locate(runs: &[Subcritical], gamma: f64, period: f64, guess: f64) -> Option<(f64, f64)> {
    let (furthest, nearest) = (runs.first()?, runs.last()?);
    let levels: Vec<_> = runs.iter().map(|run| log(run.scale / nearest.scale)).collect();
    let covariance = DMatrix::from_fn(runs.len(), runs.len(), |i, j| {
        let harmonic = |n: f64| (WIGGLE / (n * n)).powi(2) * cos(2.0 * TAU * n * (levels[i] - levels[j]) / period);
        let noise = SCATTER.hypot(TRANSIENT * (runs[i].scale / furthest.scale).min(1.0).powi(2));
        let wiggle: f64 = (1..=HARMONICS).map(|n| harmonic(f64::from(n))).sum();
        OFFSET.powi(2) + DRIFT.powi(2) * levels[i] * levels[j] + wiggle + if i == j { noise * noise } else { 0.0 }
    });
    let factors = covariance.cholesky()?;
    let candidates = (-CANDIDATE_REACH..=CANDIDATE_REACH).map(|step| {
        let excess = f64::from(step) * CANDIDATE_SPACING;
        let distances = runs.iter().map(|run| exp(excess) + (nearest.position - run.position) / guess);
        let residuals = DVector::from_iterator(runs.len(), distances.zip(&levels).map(|(d, s)| log(d) - s / gamma));
        // Before the peaks are seen, every distance is as likely as any other.
        (excess, excess - 0.5 * residuals.dot(&factors.solve(&residuals)))
    });
    let candidates: Vec<_> = candidates.collect();
    let best = candidates.iter().map(|candidate| candidate.1).fold(f64::NEG_INFINITY, f64::max);
    let moment = |order| candidates.iter().map(|(excess, merit)| excess.powi(order) * exp(merit - best)).sum::<f64>();
    let mean = moment(1) / moment(0);
    let spread = (moment(2) / moment(0) - mean * mean).max(0.0).sqrt();
    Some((guess * exp(mean), spread)).filter(|found| found.0.is_finite())
}
