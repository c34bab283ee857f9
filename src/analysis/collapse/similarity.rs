//! The self-similar stage of one run: the focal time τ* and the plateau of max Ω.
//!
//! While the solution is self-similar, ρ_c^(-1/2) falls linearly in the central proper time τ and reaches zero at τ*.

use crate::analysis::estimators::curve::{between, evenly, mean, smooth_value_at};
use crate::analysis::estimators::least_squares::{Point, line};
use crate::analysis::estimators::reason::{Derived, Reason};
use crate::math::estimate::Estimate;
use crate::storage::Row;

/// The unstable mode, which grows like e^(T/γ), is negligible this many γ e-folds before the run turns away.
pub const DEPARTURE_EFOLDS_PER_GAMMA: f64 = 6.0;
/// The stage begins once ρ_c^(-1/2) / (τ* − τ) stays this near its final value.
const ONSET_TOLERANCE: f64 = 0.1;
const SHORTEST_STAGE: f64 = 1.0;
const FEWEST_ROWS: usize = 5;
/// Two proper times that agree to more digits than this say too little about their difference.
const LEAST_DIFFERENCE: f64 = 1e-10;
/// Spacing in T of resampled signals.
pub const SAMPLE_SPACING: f64 = 0.025;

#[derive(Clone, Debug)]
pub struct SelfSimilarStage {
    pub tau_star: Estimate,
    /// 4πρ_c (τ* − τ)², if that is constant.
    pub central_density: Option<Estimate>,
    /// Δ, if the solution echoes.
    pub echo_period: Option<Estimate>,
    /// The stage in T = −ln(τ* − τ).
    pub start: f64,
    pub end: f64,
    /// The run's rows up to its peak density, with their T.
    rows: Vec<(f64, Row)>,
    /// τ* − τ at the last of them.
    last_time_left: f64,
}

/// The rows from the start of the contraction to the peak of the central density, with `tau` counted from that peak; and
/// τ there. Counted so, from the steps in `dtau`, it keeps its digits at any depth.
pub fn contraction(rows: &[Row]) -> Derived<(Vec<Row>, f64)> {
    let rows = &rows[..rows.iter().position(|row| row.horizon_mass > 0.0).unwrap_or(rows.len())];
    // What thins out together with its surroundings has not begun to contract.
    let is_diluting =
        |pair: &[Row]| pair[1].rho_background < pair[0].rho_background && pair[1].rho_center < pair[0].rho_center;
    let rows = &rows[rows.windows(2).take_while(|pair| is_diluting(pair)).count()..];
    let peak = (0..rows.len()).max_by(|&a, &b| rows[a].central().total_cmp(&rows[b].central()));
    let mut rows = rows[..=peak.ok_or("the time series is empty")?].to_vec();
    let origin = rows[rows.len() - 1].tau;
    let has_steps = rows[1..].iter().all(|row| row.dtau != 0.0);
    let mut before = 0.0;
    for row in rows.iter_mut().rev() {
        row.tau = if has_steps { -before } else { row.tau - origin };
        before += row.dtau;
    }
    Ok((rows, origin))
}

fn too_short() -> Reason {
    "no run stays self-similar for an e-fold: go nearer to the threshold".into()
}

impl SelfSimilarStage {
    pub fn find(rows: &[Row], gamma: f64) -> Derived<Self> {
        let (rows, origin) = contraction(rows)?;
        let scale = |row: &Row| row.central().powf(-0.5);
        let last_scale = scale(&rows[rows.len() - 1]) * (DEPARTURE_EFOLDS_PER_GAMMA * gamma).exp();
        let last_above = |efolds: f64| rows.iter().rposition(|row| scale(row) > last_scale * efolds.exp());

        // τ* and the slope from the rows between two depths, counted in e-folds before the stage's end.
        let extrapolate = |from: f64, to: f64| {
            let window = rows.get(last_above(from)?..=last_above(to)?).filter(|rows| rows.len() >= FEWEST_ROWS)?;
            let origin = window[window.len() - 1].tau;
            let points: Vec<Point> =
                window.iter().map(|row| (scale(row) / last_scale, (row.tau - origin) / last_scale)).collect();
            let [intercept, slope] = line(&points)?;
            Some((Estimate::new(origin, 0.0).plus(intercept.scaled(last_scale)), -slope.value))
        };
        let (tau_star, slope) = extrapolate(1.0, 0.0).filter(|fit| fit.1 > 0.0).ok_or_else(too_short)?;
        let others = [(0.5, 0.0), (1.5, 0.5), (2.0, 0.0), (0.5, -0.5)].map(|(from, to)| extrapolate(from, to));
        let tau_star = tau_star.widened_by(others.iter().flatten().map(|fit| fit.0.value));
        let density = |slope: f64| 4.0 * std::f64::consts::PI * slope * slope;
        let central_density =
            Estimate::new(density(slope), 0.0).widened_by(others.iter().flatten().map(|fit| density(fit.1)));

        let time = |row: &Row| -(tau_star.value - row.tau).ln();
        let last = last_above(0.0).ok_or_else(too_short)?;
        let departs = |row: &Row| (slope * scale(row) / (tau_star.value - row.tau) - 1.0).abs() > ONSET_TOLERANCE;
        let first = rows[..last].iter().rposition(departs).map_or(0, |before| before + 1);
        let (start, end) = (time(&rows[first]), time(&rows[last]));
        // Matter that merely falls inwards also gives a line, but one that points at no event of the run.
        let points_at_peak = (tau_star.value - rows[rows.len() - 1].tau).abs() + tau_star.error < (-end).exp();
        if !(points_at_peak && end - start >= SHORTEST_STAGE) {
            return Err(too_short());
        }
        Ok(Self { central_density: Some(central_density), ..Self::new(rows, origin, tau_star, [start, end]) })
    }

    /// For the result of [`contraction`], on whose clock `focus` is τ*.
    pub fn new(rows: Vec<Row>, origin: f64, focus: Estimate, [start, end]: [f64; 2]) -> Self {
        let timed = rows.into_iter().map(|row| (-(focus.value - row.tau).ln(), row));
        let rows: Vec<_> = timed.filter(|(time, _)| time.is_finite()).collect();
        // Deep in a collapse the error falls below the last digit of τ itself.
        let tau_star = focus.plus(Estimate::new(origin, f64::EPSILON * origin));
        let last_time_left = rows.last().map_or(0.0, |(time, _)| (-time).exp());
        Self { tau_star, central_density: None, echo_period: None, start, end, rows, last_time_left }
    }

    /// τ* − τ at a `step` of the run, when τ was `tau`.
    pub fn time_left(&self, step: u64, tau: f64) -> f64 {
        let plain = self.tau_star.value - tau;
        if plain.abs() > LEAST_DIFFERENCE * tau {
            return plain;
        }
        let times: Vec<Point> = self.rows.iter().map(|(time, row)| (row.step as f64, *time)).collect();
        smooth_value_at(&times, step as f64).map_or(-self.last_time_left, |time| (-time).exp())
    }

    /// A column against T, evenly sampled from `start` to `end` as far as the run goes.
    pub fn signal(&self, column: impl Fn(&Row) -> f64, start: f64, end: f64) -> Vec<Point> {
        self.timed_signal(|_, row| column(row), start, end)
    }

    /// The same for a function of T and the row.
    pub fn timed_signal(&self, column: impl Fn(f64, &Row) -> f64, start: f64, end: f64) -> Vec<Point> {
        let curve: Vec<Point> = self.rows.iter().map(|(time, row)| (*time, column(*time, row))).collect();
        let times = evenly(start, end, ((end - start) / SAMPLE_SPACING).ceil().max(1.0) as usize);
        times.filter_map(|time| Some((time, smooth_value_at(&curve, time)?))).collect()
    }

    /// The level of a column in the later half of the stage.
    pub fn plateau(&self, column: impl Fn(&Row) -> f64) -> Estimate {
        let omega = self.signal(column, self.start, self.end);
        let at = |fraction: f64| self.start + fraction * (self.end - self.start);
        let level = |from, to| mean(between(&omega, at(from), at(to)));
        level(0.5, 1.0).widened_by([level(0.25, 0.75).value, level(0.5, 0.75).value, level(0.75, 1.0).value])
    }
}

/// τ* from (ρ_max^(-1/2), τ at that peak) of dispersed runs, nearest first: the two are linearly related.
pub fn tau_star_from_peaks(peaks: &[Point]) -> Derived<Estimate> {
    let intercept = |window: Option<&[Point]>| Some(line(window?)?[0]);
    let is_near = peaks.len() >= 3 && peaks[2].0 > 1.5 * peaks[0].0;
    let best = intercept(peaks.get(..3).filter(|_| is_near)).ok_or("τ* needs one deep run, or 3 that disperse")?;
    let others = [peaks.get(..2), peaks.get(1..3), peaks.get(..4)];
    Ok(best.widened_by(others.into_iter().filter_map(intercept).map(|other| other.value)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contraction towards τ = 2.5 with a transient, which turns away after `depth` e-folds.
    fn collapse(depth: f64) -> Vec<Row> {
        let row = |time: f64| {
            let (transient, unstable) = ((-1.5 * time).exp(), ((time - depth) / 0.36).exp());
            let scale = 1.2 * (-time).exp() * (1.0 + transient + unstable);
            let omega_l0 = 0.3 + 0.1 * transient - 0.05 * unstable;
            Row { tau: 2.5 - (-time).exp(), rho_center: scale.powi(-2), omega_l0, ..Row::default() }
        };
        evenly(-0.5, depth + 1.0, 600).map(row).collect()
    }

    #[test]
    fn focal_time_and_plateau_lie_within_their_errors() {
        let stage = SelfSimilarStage::find(&collapse(10.0), 0.36).unwrap();
        let density = 4.0 * std::f64::consts::PI / 1.44;
        for (found, truth) in
            [(stage.tau_star, 2.5), (stage.plateau(|row| row.omega_l0), 0.3), (stage.central_density.unwrap(), density)]
        {
            assert!((found.value - truth).abs() < 1.5 * found.error && found.error < 5e-3 * truth, "{found}");
        }
        assert!((stage.start - 1.5).abs() < 0.2 && (stage.end - 7.5).abs() < 0.5, "{} {}", stage.start, stage.end);
    }

    #[test]
    fn a_steady_rise_long_before_the_peak_is_no_stage() {
        let scale = |tau: f64| (2.2 - tau).max(0.0) + 0.02 * (1.0 + 0.1 * (tau - 6.0).powi(2));
        let rows: Vec<_> =
            evenly(0.0, 7.0, 700).map(|tau| Row { tau, rho_center: scale(tau).powi(-2), ..Row::default() }).collect();
        assert!(SelfSimilarStage::find(&rows, 0.36).is_err());
    }

    #[test]
    fn a_shallow_run_has_no_stage() {
        assert!(SelfSimilarStage::find(&collapse(2.0), 0.36).is_err() && SelfSimilarStage::find(&[], 0.36).is_err());
    }
}
