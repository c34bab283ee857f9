//! A power law with a periodic wiggle: ln y = c + γx + Σ (a_n cos 2πnx/P + b_n sin 2πnx/P), with x = ln |η − η_c|.

use std::f64::consts::TAU;

use super::curve::evenly;
use super::least_squares::{Point, linear, nonlinear};
use crate::math::estimate::Estimate;

/// The periods that are tried, and the least number of them that the points must span.
const PERIODS: (f64, f64) = (3.0, 7.0);
const LEAST_PERIODS: f64 = 2.0;
/// Points beyond the number of parameters.
const LEAST_FREEDOM: usize = 2;

#[derive(Clone, Debug)]
pub struct Wiggle {
    pub intercept: Estimate,
    pub slope: Estimate,
    /// P.
    pub period: Estimate,
    /// 2γP: by how much ln y rises in two periods.
    pub double_rise: Estimate,
    /// Of the model, with x counted from `middle`.
    parameters: Vec<f64>,
    middle: f64,
}

/// The parameters are 2γP, c, γ and the pairs of amplitudes.
fn model(x: f64, parameters: &[f64]) -> f64 {
    let phase = 2.0 * TAU * parameters[2] * x / parameters[0];
    let harmonics = parameters[3..].chunks(2).zip(1..).map(|(pair, n)| {
        let (sin, cos) = (f64::from(n) * phase).sin_cos();
        pair[0] * cos + pair[1] * sin
    });
    parameters[1] + parameters[2] * x + harmonics.sum::<f64>()
}

impl Wiggle {
    /// `points` are (x, ln y), nearest the threshold first. The errors cover a harmonic less, and other windows.
    pub fn fit(points: &[Point]) -> Option<Self> {
        let harmonics = (points.len().checked_sub(3 + LEAST_FREEDOM)? / 2).min(4);
        let (first, last) = (points.first()?.0, points.last()?.0);
        let middle = 0.5 * (first + last);
        let points: Vec<Point> = points.iter().map(|&(x, y)| (x - middle, y)).collect();
        let rough = |period: f64| {
            let fit = linear(&points, |x| [1.0, x, (TAU * x / period).cos(), (TAU * x / period).sin()])?;
            Some((fit.scatter, period, fit.values()))
        };
        let (_, period, guess) =
            evenly(PERIODS.0, PERIODS.1, 200).filter_map(rough).min_by(|a, b| a.0.total_cmp(&b.0))?;
        if last - first < LEAST_PERIODS * period {
            return None;
        }
        let guess = [&[2.0 * guess[1] * period], &guess[..]].concat();
        let best = refined(&points, &guess, harmonics)?;
        let windows = [&points[1..], &points[..points.len() - 1], &points[..points.len() - 2]];
        let others = windows.into_iter().map(|window| refined(window, &guess, harmonics));
        let others: Vec<_> = others.chain([refined(&points, &guess, harmonics - 1)]).flatten().collect();
        let widened =
            |of: &dyn Fn(&[Estimate]) -> Estimate| of(&best).widened_by(others.iter().map(|other| of(other).value));
        Some(Self {
            intercept: widened(&|found| found[1].plus(found[2].scaled(-middle))),
            slope: widened(&|found| found[2]),
            period: widened(&|found| found[0].scaled(0.5 / found[2].value)),
            double_rise: widened(&|found| found[0]),
            parameters: best.iter().map(|found| found.value).collect(),
            middle,
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        model(x - self.middle, &self.parameters)
    }
}

fn refined(points: &[Point], guess: &[f64], harmonics: usize) -> Option<Vec<Estimate>> {
    fn with<const N: usize>(points: &[Point], guess: &[f64]) -> Option<Vec<Estimate>> {
        let guess: [f64; N] = std::array::from_fn(|n| guess.get(n).copied().unwrap_or_default());
        Some(nonlinear(points, guess, &|(x, y), parameters| model(x, parameters) - y)?.parameters.to_vec())
    }
    match harmonics {
        0 => None,
        1 => with::<5>(points, guess),
        2 => with::<7>(points, guess),
        3 => with::<9>(points, guess),
        _ => with::<11>(points, guess),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kinked_wiggle_gives_its_slope_and_period() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..20 {
            let (period, phase) = (4.0 + random.f64(), random.f64());
            let law = |x: f64| 1.0 + 0.4 * x - 0.3 * (0.5 * TAU * (x / period + phase)).sin().abs();
            let points: Vec<Point> =
                (0..18).map(|n| -28.0 + 1.2 * (f64::from(n) + random.f64())).map(|x| (x, law(x))).collect();
            let found = Wiggle::fit(&points).unwrap();
            for (found, truth) in [(found.slope, 0.4), (found.period, period)] {
                assert!(
                    (found.value - truth).abs() < 3.0 * found.error && found.error < 0.02 * truth,
                    "{found} for {truth}"
                );
            }
        }
        assert!(Wiggle::fit(&[(0.0, 0.0), (1.0, 0.5), (9.0, 3.0)]).is_none());
    }
}
