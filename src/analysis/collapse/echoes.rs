//! A critical solution that echoes: its period from the zeros of the field at the centre, and its ℓ = 2 mode.

use std::f64::consts::TAU;

use super::similarity::{DEPARTURE_EFOLDS_PER_GAMMA, SAMPLE_SPACING, SelfSimilarStage, contraction};
use crate::analysis::estimators::curve::{mean, smooth_value_at};
use crate::analysis::estimators::least_squares::{Point, linear};
use crate::analysis::estimators::reason::Derived;
use crate::math::estimate::Estimate;
use crate::math::range::extremes;
use crate::math::roots::bisect;
use crate::storage::Row;

/// The zeros before this one are in the transient, unless there are too few after it.
const FIRST_CLEAN_ZERO: usize = 1;
/// The mode is fitted over at least this many half periods, beside the two that each sample looks back.
const LEAST_HALF_PERIODS: f64 = 1.0;
/// A recurrence that leaves more than this fraction of the signal unexplained describes nothing.
const WORST_MISFIT: f64 = 0.35;

/// The proper times at which the field passes through its level: zero, or midway between its extremes if it `has_offset`.
fn zeros(rows: &[Row], has_offset: bool) -> Vec<f64> {
    let later = &rows[rows.len() / 4..];
    let level = extremes(later.iter().map(|row| row.field_center)).filter(|_| has_offset).unwrap_or_default();
    let curve: Vec<Point> = rows.iter().map(|row| (row.tau, row.field_center - 0.5 * (level[0] + level[1]))).collect();
    let crossing = |pair: &[Point]| {
        let has_crossed = |tau: f64| smooth_value_at(&curve, tau).is_some_and(|value| value * pair[0].1 < 0.0);
        bisect(|tau| !has_crossed(tau), [pair[0].0, pair[1].0], 50)[1]
    };
    curve.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0).map(crossing).collect()
}

/// The field changes sign twice in a period. So four zeros in a row give Δ, as the logarithm of the ratio of their first
/// and last gap, whatever the level; and they give τ*, as the limit of the gaps.
pub fn find_stage(rows: &[Row], gamma: f64, has_offset: bool) -> Derived<SelfSimilarStage> {
    let (rows, origin) = contraction(rows)?;
    let peak = rows[rows.len() - 1].central();
    // At the peak of an echo ρ (τ* − τ)² is of order one, so this is about the time that the departure takes.
    let departure = -(DEPARTURE_EFOLDS_PER_GAMMA * gamma).exp() / peak.sqrt();
    let mut zeros = zeros(&rows, has_offset);
    let clean = zeros.partition_point(|&tau| tau < departure);
    zeros.truncate(clean.max(4));
    let zeros = &zeros[zeros.len().saturating_sub(4).min(FIRST_CLEAN_ZERO)..];
    let estimate = |four: &[f64]| {
        let period = ((four[1] - four[0]) / (four[3] - four[2])).ln();
        (period, four[3] + (four[3] - four[1]) / period.exp_m1())
    };
    let estimates: Vec<_> = zeros.windows(4).map(estimate).collect();
    let Some((&(last_period, focus), earlier)) = estimates.split_last().filter(|(last, _)| last.0 > 0.0) else {
        return Err("no run passes through four zeros of the field: go nearer to the threshold".into());
    };
    // The transient fades from one estimate to the next, so the later ones count, and the one before bounds it.
    let counted = &estimates[estimates.len() / 2..];
    let period = mean(&counted.iter().map(|&(period, _)| (0.0, period)).collect::<Vec<_>>());
    let halves = [2.0 * ((zeros[1] - zeros[0]) / (zeros[2] - zeros[1])).ln()];
    let before = if earlier.is_empty() { halves[0] } else { estimates[estimates.len() / 2 - 1].0 };
    let period = period.widened_by([before, last_period]);
    let last = zeros[zeros.len() - 1];
    let focus = Estimate::new(focus, (focus - last) * period.error);
    let span = [zeros[0], last].map(|tau| -(focus.value - tau).ln());
    let mut stage = SelfSimilarStage::new(rows, origin, focus, span);
    stage.echo_period = Some(period);
    Ok(stage)
}

/// The shear at the centre, in units of τ* − τ: a perturbation of the metric, which repeats with Δ/2 but for a factor.
pub fn shear(stage: &SelfSimilarStage, start: f64, end: f64) -> Vec<Point> {
    let scaled = stage.timed_signal(|time, row| row.shear_center * (-time).exp(), start, end);
    scaled.into_iter().filter(|point| point.1.is_finite()).collect()
}

/// κ and ω of a signal u(T) = Re[e^((−κ + iω) T) p(T)], with p of period h = Δ/2. Whatever p is, it obeys
/// u(T) = 2 e^(−κh) cos(ωh) u(T − h) − e^(−2κh) u(T − 2h). So ω is known up to its sign and multiples of 2π/h; and up to
/// half of that if p is counted with the period Δ. The least such ω is given.
pub fn quadrupole(stage: &SelfSimilarStage) -> Derived<[Estimate; 2]> {
    let period = stage.echo_period.ok_or("the solution does not echo")?.value;
    // The stage ends with a zero, on average a quarter of a period before the departure.
    let end = stage.end + 0.25 * period;
    let (half, signal) = (0.5 * period, shear(stage, stage.start - 0.5 * period, end));
    let fit = |first: f64, last: f64| {
        let window: Vec<Point> = signal.iter().copied().filter(|point| (first..=last).contains(&point.0)).collect();
        let back = |time: f64| [half, period].map(|lag| smooth_value_at(&signal, time - lag).unwrap_or(f64::NAN));
        let solution = linear(&window, back)?;
        let [once, twice] = solution.values();
        let size = (window.iter().map(|point| point.1.powi(2)).sum::<f64>() / window.len() as f64).sqrt();
        let cycles = 2.0 * (0.5 * once / (-twice).sqrt()).acos() / TAU;
        let found = [-(-twice).ln() / period, cycles.min(1.0 - cycles) * TAU / period];
        (found.iter().all(|value| value.is_finite()) && solution.scatter < WORST_MISFIT * size).then_some(found)
    };
    let first = signal.first().map_or(stage.end, |point| point.0) + period + SAMPLE_SPACING;
    let end = signal.last().map_or(first, |point| point.0);
    let length = end - first;
    if length < LEAST_HALF_PERIODS * half {
        return Err("the mode needs one and a half periods of echoing: go nearer to the threshold".into());
    }
    // Modes that decay faster spoil the start.
    let window = |from: f64, to: f64| fit(first + from * (length - half), end - (1.0 - to) * (length - half));
    let best = [0.5, 0.75, 1.0].into_iter().find_map(|from| window(from, 1.0));
    let best = best.ok_or("the shear at the centre is no damped oscillation")?;
    let others: Vec<_> = [(0.25, 1.0), (0.75, 1.0), (1.0, 1.0), (0.5, 0.75), (0.25, 0.5)]
        .into_iter()
        .filter_map(|(from, to)| window(from, to))
        .collect();
    Ok([0, 1].map(|which| Estimate::new(best[which], 0.0).widened_by(others.iter().map(|other| other[which]))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::estimators::curve::evenly;

    const PERIOD: f64 = 3.1;

    /// Echoes about an offset, with a transient, down to `depth` e-folds; and a mode with κ = 0.03 and ω = 0.5.
    fn echoes(depth: f64) -> Vec<Row> {
        let (spacing, phase) = (0.02f64, |time: f64| TAU * time / PERIOD);
        let row = |time: f64| Row {
            tau: 2.0 - (-time).exp(),
            dtau: (-time).exp() * spacing.exp_m1(),
            rho_center: (2.0 * time).exp(),
            field_center: 0.2 + phase(time).sin() + 0.2 * (3.0 * phase(time)).sin() + 0.3 * (-1.5 * time).exp(),
            shear_center: (0.97 * time).exp() * ((0.5 * time).cos() + (0.5 * time + 2.0 * phase(time)).sin()),
            ..Row::default()
        };
        evenly(0.0, depth, (depth / spacing).round() as usize).map(row).collect()
    }

    #[test]
    fn period_focus_and_mode_are_found_at_any_depth() {
        for depth in [13.0, 60.0] {
            let stage = find_stage(&echoes(depth), 0.37, true).unwrap();
            let [damping, frequency] = quadrupole(&stage).unwrap();
            let period = stage.echo_period.unwrap();
            for (found, truth) in [(period, PERIOD), (stage.tau_star, 2.0), (damping, 0.03), (frequency, 0.5)] {
                assert!(
                    (found.value - truth).abs() < 2.0 * found.error + 1e-4 && found.error < 0.01,
                    "{found} for {truth}"
                );
            }
        }
        assert!(find_stage(&echoes(4.0), 0.37, true).is_err());
    }
}
