//! The threshold, and power laws y = C |η − η_c|^γ near it.

use super::least_squares::{Point, line, linear, nonlinear};
use super::reason::Derived;
use super::wiggle::Wiggle;
use crate::math::estimate::Estimate;

/// Nearer to the threshold than this, relatively, round-off shows in the results.
const ROUND_OFF_DISTANCE: f64 = 5e-13;
/// It still shows in the sixth digit up to the first distance. So nearer runs are left out if this many lie further.
const CLEAN_DISTANCE: f64 = 1e-11;
const PLENTY_OF_POINTS: usize = 16;
/// Further from it than this, corrections to scaling exceed a part in a thousand.
const ASYMPTOTIC_DISTANCE: f64 = 1e-5;
/// The size of [`slope_drift`].
const SLOPE_DRIFT: f64 = 0.3;
/// Runs that all lie further out than this, relatively, show the corrections and not the law.
const FURTHEST_START: f64 = 1e-2;
/// A run must lie this many errors of η_c away from it.
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// A wiggle needs many periods, so its window reaches this far. Too few runs to fit it may lie off the line by this much.
const WIGGLE_DISTANCE: f64 = 1e-3;
const WIGGLE_SIZE: f64 = 0.15;
const FEWEST_POINTS: usize = 3;
const PREFERRED_POINTS: usize = 4;
/// Least ratio of the largest to the smallest distance in a fit, and the ratio that a window is extended to.
const LEAST_SPAN: f64 = 3.0;
const PREFERRED_SPAN: f64 = 50.0;

/// By how much the slope of a law may differ from γ at this relative `distance`, without its runs showing it. Corrections
/// fade at least as fast as y itself, like distance^γ. In the asymptotic range the fit of a
/// correction can be trusted more and more.
fn slope_drift(distance: f64, rough_gamma: f64) -> f64 {
    SLOPE_DRIFT * (distance.min(1.0) * (distance / ASYMPTOTIC_DISTANCE).min(1.0)).powf(rough_gamma)
}

/// Fits η_c, C and γ together to (η, y), given in order of distance from the threshold.
pub fn fit_threshold(points: &[Point], rough_gamma: f64) -> Derived<Estimate> {
    if points.len() <= FEWEST_POINTS {
        return Err(format!("a fit of the threshold needs 4 runs on one side of it; there are {}", points.len()).into());
    }
    let nearest = points[0].0;
    let towards = (nearest - points[1].0).signum();
    // Measured from the nearest run, so that no digit is lost.
    let shifted: Vec<Point> = points.iter().map(|&(value, y)| ((value - nearest).abs(), y.ln())).collect();
    let gap = |count: usize| {
        let window = shifted.get(..count)?;
        let gamma = 0.4;
        let guess = window[1].0 / ((window[1].1 - window[0].1) / gamma).exp_m1();
        let residual = |(offset, ln_y): Point, p: &[f64]| p[0] + p[1] * (offset + p[2].exp()).ln() - ln_y;
        let solution = nonlinear(window, [window[0].1 - gamma * guess.ln(), gamma, guess.ln()], &residual)?;
        Some(solution.parameters[2].exp()).filter(|gap| gap.value < window[count - 1].0 && gap.error < gap.value)
    };
    let best = gap(PREFERRED_POINTS).ok_or("the nearest runs follow no power law that locates it")?;
    // The change with the window is doubled: corrections to scaling bias every window the same way.
    let others = [FEWEST_POINTS, PREFERRED_POINTS + 1].into_iter().filter_map(gap);
    let gap = best.widened_by(others.map(|other| 2.0 * other.value - best.value));
    // The runs cannot tell a slope that drifts from a threshold that lies elsewhere.
    let drift = slope_drift((gap.value + shifted[PREFERRED_POINTS - 1].0) / nearest.abs(), rough_gamma);
    let gap = gap.plus(Estimate::new(0.0, gap.value * drift / rough_gamma));
    Ok(Estimate::new(nearest + towards * gap.value, gap.error.max(f64::EPSILON * nearest.abs())))
}

/// The fitted threshold if it is the sharper statement, else the bracket.
pub fn threshold_within((lo, hi): (f64, f64), fitted: Option<Estimate>) -> Estimate {
    let middle = Estimate::new(lo + 0.5 * (hi - lo), 0.5 * (hi - lo));
    let noise = 0.02 * ROUND_OFF_DISTANCE * hi.abs();
    let fitted = fitted.map(|fitted| Estimate::new(fitted.value, fitted.error.max(noise)));
    fitted.filter(|fitted| (lo..=hi).contains(&fitted.value) && fitted.error < middle.error).unwrap_or(middle)
}

#[derive(Clone, Debug)]
pub struct PowerLaw {
    pub exponent: Estimate,
    pub prefactor: Estimate,
    /// Least and greatest |η − η_c| in the fit.
    pub window: (f64, f64),
    pub wiggle: Option<Wiggle>,
    threshold: Estimate,
    rough_gamma: f64,
    /// (η, y) clear of the threshold, nearest first; the first `fitted` are the window.
    points: Vec<Point>,
    fitted: usize,
}

impl PowerLaw {
    /// The errors cover the scatter, other windows, the error of the threshold and the distance from it.
    pub fn fit(points: &[Point], threshold: Estimate, rough_gamma: f64) -> Derived<Self> {
        let distance = |point: &Point| (point.0 - threshold.value).abs();
        let is_clear = |point: &Point| point.1 > 0.0 && distance(point) > least_distance(threshold);
        let mut points: Vec<Point> = points.iter().copied().filter(is_clear).collect();
        points.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let [blurred, asymptotic] = [CLEAN_DISTANCE, ASYMPTOTIC_DISTANCE]
            .map(|limit| points.partition_point(|point| distance(point) < limit * threshold.value.abs()));
        points.drain(..if asymptotic - blurred >= PLENTY_OF_POINTS { blurred } else { 0 });
        if points.len() < FEWEST_POINTS {
            return Err(format!("a power law needs 3 runs clear of the threshold; there are {}", points.len()).into());
        }
        let (nearest, furthest) = (distance(&points[0]), distance(&points[points.len() - 1]));
        if furthest < LEAST_SPAN * nearest {
            return Err("the runs lie at nearly the same distance from the threshold".into());
        }
        if nearest > FURTHEST_START * threshold.value.abs() {
            let [found, needed] = [nearest / threshold.value.abs(), FURTHEST_START].map(|share| 100.0 * share);
            return Err(format!(
                "the nearest usable run lies {found:.1}% from the threshold; a power law needs {needed}%"
            )
            .into());
        }
        let reach = (ASYMPTOTIC_DISTANCE * threshold.value.abs()).min((nearest * furthest).sqrt());
        let within = |limit: f64| points.partition_point(|point| distance(point) <= limit);
        let fitted = within(reach).max(within(PREFERRED_SPAN * nearest) + 1).max(PREFERRED_POINTS).min(points.len());

        let window = (nearest, distance(&points[fitted - 1]));
        let unset = Estimate::new(0.0, 0.0);
        let mut law =
            Self { exponent: unset, prefactor: unset, window, wiggle: None, threshold, rough_gamma, points, fitted };
        let logs = law.logarithms(0.0);
        let [intercept, slope] = line(&logs[..fitted]).ok_or("the fit is degenerate")?;
        let mut others: Vec<_> = law.other_windows().iter().filter_map(|window| line(window)).collect();
        let correction = |x: f64| [1.0, x, (slope.value.abs().max(0.1) * (x - window.1.ln())).exp()];
        let corrected = linear(&logs[..(fitted + 1).min(logs.len())], correction);
        others.extend(corrected.map(|fit| [fit.parameters[0], fit.parameters[1]]));
        law.set_line(
            intercept.widened_by(others.iter().map(|fit| fit[0].value)),
            slope.widened_by(others.iter().map(|fit| fit[1].value)),
        );
        Ok(law)
    }

    /// The geometric middle of the window, and by how much the slope there may differ from γ.
    fn drift(&self) -> (f64, f64) {
        let middle = (self.window.0 * self.window.1).sqrt();
        (middle, slope_drift(middle / self.threshold.value.abs(), self.rough_gamma))
    }

    /// Takes a line through the window's logarithms, and adds the drift to its errors.
    fn set_line(&mut self, intercept: Estimate, slope: Estimate) {
        let (middle, drift) = self.drift();
        self.exponent = slope.plus(Estimate::new(0.0, drift));
        self.prefactor =
            intercept.plus(Estimate::new(0.0, drift * (self.rough_gamma.recip() + middle.ln().abs()))).exp();
    }

    /// The logarithms of the runs that a wiggle's window holds.
    fn wide_window(&self) -> Vec<Point> {
        let mut logs = self.logarithms(0.0);
        logs.retain(|point| point.0 <= (WIGGLE_DISTANCE * self.threshold.value.abs()).ln());
        logs
    }

    fn refit(&mut self, count: usize, intercept: Estimate, slope: Estimate) {
        (self.window.1, self.fitted) = ((self.points[count - 1].0 - self.threshold.value).abs(), count);
        self.set_line(intercept, slope);
    }

    /// The same law, with a periodic wiggle on top.
    pub fn with_wiggle(mut self) -> Self {
        let logs = self.wide_window();
        self.wiggle = Wiggle::fit(&logs);
        let Some(Wiggle { intercept, slope, .. }) = self.wiggle else { return self.tilted() };
        self.refit(logs.len(), intercept, slope);
        self
    }

    /// The same law, as a line through a wiggle that has no period.
    pub fn with_rough_wiggle(mut self) -> Self {
        let logs = self.wide_window();
        if let Some([intercept, slope]) = line(&logs).filter(|_| logs.len() > self.fitted) {
            self.refit(logs.len(), intercept, slope);
        }
        self.tilted()
    }

    /// With the errors of a wiggle that was not fitted.
    fn tilted(mut self) -> Self {
        let tilt = 2.0 * WIGGLE_SIZE / (self.window.1 / self.window.0).ln();
        self.exponent = self.exponent.plus(Estimate::new(0.0, tilt));
        self.prefactor = self.prefactor.plus(Estimate::new(0.0, self.prefactor.value * tilt * self.window.1.ln()));
        self
    }

    /// C if γ is taken from elsewhere. Its error includes that of γ.
    pub fn prefactor_at(&self, exponent: Estimate) -> Estimate {
        let intercept = |window: &[Point], gamma: f64| {
            let reduced: Vec<Point> = window.iter().map(|&(x, y)| (x, y - gamma * x)).collect();
            super::curve::mean(&reduced)
        };
        let window = &self.logarithms(0.0)[..self.fitted];
        let others = self.other_windows();
        intercept(window, exponent.value)
            .widened_by(others.iter().map(|other| intercept(other, exponent.value).value))
            .widened_by([intercept(window, exponent.value + exponent.error).value])
            // A slope that drifts like d^γ has moved the logarithm by 1/γ times as much.
            .plus(Estimate::new(0.0, self.drift().1 / self.rough_gamma))
            .exp()
    }

    /// Relative, of all points that are clear of the threshold, within the window or not.
    pub fn greatest_departure(&self) -> f64 {
        let departure = |&(at, y): &Point| (y / self.at((at - self.threshold.value).abs()) - 1.0).abs();
        self.points.iter().map(departure).fold(0.0, f64::max)
    }

    pub fn at(&self, distance: f64) -> f64 {
        self.prefactor.value * distance.powf(self.exponent.value)
    }

    /// Why a run is not in the fit.
    pub fn exclusion(&self, value: f64) -> Option<&'static str> {
        let distance = (value - self.threshold.value).abs();
        if distance < self.window.0 {
            Some("too near the threshold, given round-off and the threshold's error")
        } else {
            (distance > self.window.1)
                .then_some("beyond the fit window: so far from the threshold, the power law is less exact")
        }
    }

    /// (ln |η − η_c|, ln y), with η_c moved by `shift` errors.
    fn logarithms(&self, shift: f64) -> Vec<Point> {
        let distance = |value: f64| (value - self.threshold.value).abs() + shift * self.threshold.error;
        self.points.iter().map(|&(value, y)| (distance(value).ln(), y.ln())).collect()
    }

    fn other_windows(&self) -> Vec<Vec<Point>> {
        let (logs, count) = (self.logarithms(0.0), self.fitted);
        let half = count.div_ceil(2).max(FEWEST_POINTS).min(count - 1);
        let ranges = [1..count, 0..count - 1, 0..half, count - half..count, 0..(count + 1).min(logs.len())];
        let moved = [-1.0, 1.0].map(|shift| self.logarithms(shift)[..count].to_vec());
        let is_wide = |window: &Vec<Point>| window[window.len() - 1].0 - window[0].0 > LEAST_SPAN.ln();
        ranges.into_iter().map(|range| logs[range].to_vec()).chain(moved).filter(is_wide).collect()
    }
}

fn least_distance(threshold: Estimate) -> f64 {
    (LEAST_SIGNIFICANCE * threshold.error).max(ROUND_OFF_DISTANCE * threshold.value.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    const THRESHOLD: f64 = 0.5;

    /// y = 3 d^0.41 (1 + d^0.6) at d = 10^(-half / 2), nearest first.
    fn runs(side: f64, halves: std::ops::RangeInclusive<i32>, noise: f64) -> Vec<Point> {
        let mut random = fastrand::Rng::with_seed(7);
        let run = |half: i32| {
            let distance = 10f64.powf(-0.5 * f64::from(half));
            let y = 3.0 * distance.powf(0.41) * (1.0 + distance.powf(0.6)) * (1.0 + noise * (random.f64() - 0.5));
            (THRESHOLD + side * distance, y)
        };
        halves.rev().map(run).collect()
    }

    fn assert_covers(found: Estimate, truth: f64, largest_error: f64) {
        assert!((found.value - truth).abs() <= 1.5 * found.error && found.error < largest_error, "{found} for {truth}");
    }

    #[test]
    fn deep_runs_give_the_law_from_either_side() {
        for side in [-1.0, 1.0] {
            let points = runs(side, 2..=22, 1e-3);
            let threshold = fit_threshold(&points, 0.4).unwrap();
            assert_covers(threshold, THRESHOLD, 1e-12);
            let law = PowerLaw::fit(&points, threshold, 0.4).unwrap();
            assert_covers(law.exponent, 0.41, 3e-3);
            assert_covers(law.prefactor, 3.0, 0.2);
            assert_covers(law.prefactor_at(Estimate::new(0.41, 0.0)), 3.0, 0.02);
        }
    }

    #[test]
    fn the_error_covers_the_bias_of_a_shallow_window() {
        let law = PowerLaw::fit(&runs(-1.0, 2..=6, 0.0), Estimate::new(THRESHOLD, 1e-9), 0.4).unwrap();
        assert!(law.exponent.value > 0.42);
        assert_covers(law.exponent, 0.41, 0.1);
    }

    #[test]
    fn the_error_covers_a_wiggle_that_has_no_period() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..50 {
            let waves = [(); 2].map(|()| (0.3 + 2.0 * random.f64(), 6.3 * random.f64()));
            let mut points = runs(-1.0, 2..=20, 0.0);
            for (at, y) in &mut points {
                let x = (THRESHOLD - *at).ln();
                *y *= waves.iter().map(|(rate, phase)| 0.1 * (rate * x + phase).sin()).sum::<f64>().exp();
            }
            let law = PowerLaw::fit(&points, Estimate::new(THRESHOLD, 1e-13), 0.4).unwrap().with_rough_wiggle();
            assert_covers(law.exponent, 0.41, 0.04);
        }
    }

    #[test]
    fn too_little_data_give_a_reason() {
        assert!(fit_threshold(&runs(-1.0, 4..=6, 0.0), 0.4).unwrap_err().to_string().contains("there are 3"));
        let vague = Estimate::new(THRESHOLD, 2e-3);
        assert!(PowerLaw::fit(&runs(-1.0, 3..=9, 0.0), vague, 0.4).unwrap_err().to_string().contains("there are 2"));
    }
}
