//! Where the scaling law, ρ_max^(-1/2) = C (η_c − η)^γ, puts the threshold.

use super::echo;
use super::history::Subcritical;
use crate::math::roots::bisect;
use crate::matter::Scaling;

#[derive(Clone, Copy, Debug)]
pub struct Prediction {
    /// From the nearest dispersed run to the threshold.
    pub distance: f64,
    /// From the dispersed run before that to the nearest.
    pub last_advance: f64,
    /// How far off the previous prediction was, as a fraction of its distance.
    pub last_miss: Option<f64>,
}

/// A fitted γ further than this factor from the expected one means that the runs do not scale yet.
const GAMMA_RANGE: f64 = 1.6;

/// A prediction that missed by more than this fraction is no guide.
pub const USEFUL_MISS: f64 = 0.5;

/// Runs whose distances from the threshold differ by less than this factor would mostly compare their noise.
const LEAST_SPACING: f64 = 3.0;

/// `runs` are in ascending order.
pub fn predict(runs: &[Subcritical], Scaling { gamma, echo_period }: Scaling) -> Option<Prediction> {
    let (nearest, earlier) = runs.split_last()?;
    let last_advance = nearest.position - earlier.last()?.position;
    if let Some(period) = echo_period {
        let (distance, spread) = echo::locate(runs, gamma, period, distance_for(&runs[0], nearest, gamma)?)?;
        return Some(Prediction { distance, last_advance, last_miss: Some(spread.min(USEFUL_MISS)) });
    }
    let distance = distance_to_threshold(runs, gamma)?;
    let miss = |expected: f64| (last_advance + distance - expected).abs() / expected;
    Some(Prediction { distance, last_advance, last_miss: distance_to_threshold(earlier, gamma).map(miss) })
}

/// From the nearest run and one well before it, with γ from a third if that gives a plausible one.
fn distance_to_threshold(runs: &[Subcritical], gamma: f64) -> Option<f64> {
    let least_ratio = libm::pow(LEAST_SPACING, gamma);
    let well_before = |later: &Subcritical| {
        runs.iter().rfind(|run| run.position < later.position && run.scale > least_ratio * later.scale)
    };
    let near = runs.last()?;
    let middle = well_before(near).unwrap_or(&runs[0]);
    let fitted = well_before(middle).and_then(|far| fitted_gamma(&[*far, *middle, *near], gamma));
    distance_for(middle, near, fitted.unwrap_or(gamma))
}

fn distance_for(far: &Subcritical, near: &Subcritical, gamma: f64) -> Option<f64> {
    let distance = (near.position - far.position) / (libm::pow(far.scale / near.scale, 1.0 / gamma) - 1.0);
    (distance.is_finite() && distance > 0.0).then_some(distance)
}

/// The γ for which both pairs of neighbours point at the same threshold.
fn fitted_gamma([far, middle, near]: &[Subcritical; 3], expected: f64) -> Option<f64> {
    let overshoots = |gamma| {
        let via_near = near.position - middle.position + distance_for(middle, near, gamma)?;
        Some(distance_for(far, middle, gamma)? > via_near)
    };
    let (low, high) = (expected / GAMMA_RANGE, expected * GAMMA_RANGE);
    let at_low = overshoots(low)?;
    (overshoots(high)? != at_low).then(|| bisect(|gamma| overshoots(gamma) == Some(at_low), [low, high], 50)[0])
}
