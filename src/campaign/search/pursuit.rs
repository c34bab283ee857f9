//! Follows a known threshold onto another grid: a pure function of the runs there.
//!
//! The grid moves the threshold, but hardly changes how the peak density depends on the distance from it. So the runs
//! on the first grid turn the peak of one dispersed run into that distance, and two shallow runs usually do. Where
//! that fails, the ordinary strategy takes over.

use super::bracket::{Bracket, Goal};
use super::history::{History, Subcritical, Verdict, subcritical};
use super::strategy::{self, Decision};
use crate::campaign::family::Family;
use crate::math::estimate::Estimate;
use crate::matter::Scaling;

/// How far below the user's threshold the first run on another grid lies, relatively.
pub const FIRST_MARGIN: f64 = 1e-4;
/// A run guides only if it lies this many errors from the threshold, and this factor further than the last.
const LEAST_SIGNIFICANCE: f64 = 5.0;
const LEAST_SPACING: f64 = 3.0;
/// The relative error of a distance: at least, from too few runs to check, and when it is no guide any more.
const LEAST_DOUBT: f64 = 0.02;
const UNCHECKED_DOUBT: f64 = 0.2;
const USELESS_DOUBT: f64 = 0.5;
/// What each e-fold of distance adds to it, beyond the nearest run that guides.
const DOUBT_PER_EFOLD: f64 = 0.05;
/// A run stays this many errors short of the threshold, as a hole costs three times as much and says less.
const SAFETY: f64 = 2.0;
/// The threshold is wanted to this fraction of how far it has moved.
const SHARE_OF_SHIFT: f64 = 0.05;
const MOST_GUIDED_RUNS: usize = 6;
/// After a hole, the next run retreats this many times as far, or advances by this part of the bracket.
const RETREAT: f64 = 4.0;
const CAUTIOUS_ADVANCE: f64 = 0.75;

/// What the runs on one grid say about the threshold and the way to it.
#[derive(Clone, Debug)]
pub struct Guide {
    pub threshold: Estimate,
    /// The width of the bracket.
    pub width: f64,
    /// As in [`Bracket`].
    sign: f64,
    law: Scaling,
    /// (ln ρ_max^(-1/2), ln distance), ascending in both; empty if the peaks do not grow towards the threshold.
    curve: Vec<(f64, f64)>,
    doubt: f64,
}

impl Guide {
    /// `None` without a bracket.
    pub fn of(history: &History, family: &Family) -> Option<Self> {
        Self::new(history, family.config.criticality().scaling)
    }

    fn new(history: &History, law: Scaling) -> Option<Self> {
        let bracket = Bracket::of(history)?;
        let (threshold, sign) = (bracketed(history, law)?, bracket.sign);
        let mut curve: Vec<(f64, f64)> = Vec::new();
        let mut least = LEAST_SIGNIFICANCE * threshold.error;
        for run in subcritical(history, sign).iter().rev() {
            let distance = sign * threshold.value - run.position;
            if distance > least {
                curve.push((libm::log(run.scale), libm::log(distance)));
                least = LEAST_SPACING * distance;
            }
        }
        // Far from the threshold the peak may be just that of the initial data.
        let rising = curve.windows(2).take_while(|pair| pair[0].0 < pair[1].0).count();
        curve.truncate(if rising == 0 && curve.len() > 1 { 0 } else { rising + 1 });
        // How well its neighbours predict a run shows scatter, and the wiggle of a solution that echoes.
        let miss = |three: &[(f64, f64)]| (along(three[0], three[2], three[1].0) - three[1].1).abs();
        let mut misses: Vec<_> = curve.windows(3).map(miss).collect();
        misses.sort_by(f64::total_cmp);
        let doubt = misses.get(misses.len() / 2).map_or(UNCHECKED_DOUBT, |miss| miss.max(LEAST_DOUBT));
        let (lo, hi) = bracket.ends();
        Some(Self { threshold, width: hi - lo, sign, law, curve, doubt })
    }

    /// The relative error of a `distance`. The curve has that of the threshold too, and is less sure nearer than its runs.
    fn doubt_at(&self, distance: f64) -> f64 {
        let nearest = self.curve.first().map_or(distance, |point| libm::exp(point.1));
        let beyond = DOUBT_PER_EFOLD * libm::log(nearest / distance).max(0.0);
        libm::hypot(self.doubt + beyond, self.threshold.error / distance.max(nearest))
    }

    fn distance(&self, run: &Subcritical) -> Option<f64> {
        let level = libm::log(run.scale);
        let logarithm = match self.curve[..] {
            [] => return None,
            [(known, distance)] => distance + (level - known) / self.law.gamma,
            _ => {
                let above = self.curve.partition_point(|point| point.0 < level).clamp(1, self.curve.len() - 1);
                along(self.curve[above - 1], self.curve[above], level)
            }
        };
        Some(libm::exp(logarithm)).filter(|distance| distance.is_finite() && *distance > 0.0)
    }
}

fn along((x0, y0): (f64, f64), (x1, y1): (f64, f64), x: f64) -> f64 {
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

/// The best guess in the bracket, with an error that reaches both its ends.
fn bracketed(history: &History, law: Scaling) -> Option<Estimate> {
    let bracket = Bracket::of(history)?;
    let ((lo, hi), value) = (bracket.ends(), bracket.threshold(history, law));
    Some(Estimate::new(value, (value - lo).max(hi - value)))
}

pub struct Pursuit<'a> {
    pub guide: &'a Guide,
    /// Where the threshold should be; the first run lies one error from it.
    pub expected: Estimate,
    /// The threshold on the neighbouring grid.
    pub neighbour: f64,
    /// An error that is small enough however little the threshold has moved.
    pub least_error: f64,
}

/// The nearest dispersed run's position, and its distance from the threshold with the relative error of that.
struct Sighting {
    position: f64,
    distance: f64,
    doubt: f64,
}

impl Pursuit<'_> {
    pub fn least_tolerance(&self) -> f64 {
        self.least_error / self.expected.value.abs()
    }

    /// The sharper of what the guide and the bracket say.
    pub fn locate(&self, history: &History) -> Option<Estimate> {
        let is_possible = |seen: &Sighting| seen.position + seen.distance < self.first_hole(history);
        let guided = self.sight(history).filter(is_possible).map(|Sighting { position, distance, doubt }| {
            Estimate::new(self.guide.sign * (position + distance), doubt * distance)
        });
        guided.into_iter().chain(bracketed(history, self.guide.law)).min_by(|a, b| a.error.total_cmp(&b.error))
    }

    pub fn next(&self, goal: &Goal, history: &History) -> Decision {
        let found = self.locate(history);
        let shift = found.map_or(self.expected.error, |found| (found.value - self.neighbour).abs());
        let wanted = self.least_error.max(SHARE_OF_SHIFT * shift);
        if found.is_some_and(|found| found.error <= wanted) {
            return Decision::Done;
        }
        let guided = self.aim(history, wanted).map(|position| self.guide.sign * position);
        match guided.filter(|&value| history.iter().all(|run| run.0 != value)) {
            Some(value) => Decision::Try { values: vec![value] },
            None => strategy::next(&Goal { tol: goal.tol.max(wanted / self.expected.value.abs()), ..*goal }, history),
        }
    }

    fn aim(&self, history: &History, wanted: f64) -> Option<f64> {
        let is_troubled = history.len() >= MOST_GUIDED_RUNS || history.iter().any(|run| run.1 == Verdict::Unusable);
        if is_troubled || self.guide.curve.is_empty() {
            return None;
        }
        if subcritical(history, self.guide.sign).is_empty() {
            let retreat = self.expected.error * libm::pow(RETREAT, history.len() as f64);
            return Some(self.guide.sign * self.expected.value - retreat);
        }
        let (Sighting { position, distance, doubt }, hole) = (self.sight(history)?, self.first_hole(history));
        if position + distance >= hole {
            return Some(position + CAUTIOUS_ADVANCE * (hole - position)).filter(|_| position < hole);
        }
        // No deeper than `wanted` needs: depth is what a run costs.
        Some(position + distance - ((SAFETY * doubt).min(USELESS_DOUBT) * distance).max(0.5 * wanted / doubt))
    }

    fn sight(&self, history: &History) -> Option<Sighting> {
        let runs = subcritical(history, self.guide.sign);
        let (nearest, earlier) = runs.split_last()?;
        let distance = self.guide.distance(nearest)?;
        let miss = |before: &Subcritical| {
            let promised = self.guide.distance(before)?;
            Some((nearest.position - before.position + distance - promised).abs() / promised)
        };
        let doubt = earlier.iter().filter_map(miss).fold(self.guide.doubt_at(distance), f64::max);
        (doubt < USELESS_DOUBT).then_some(Sighting { position: nearest.position, distance, doubt })
    }

    fn first_hole(&self, history: &History) -> f64 {
        let holes = history.iter().filter(|run| matches!(run.1, Verdict::BlackHole { .. }));
        holes.map(|run| self.guide.sign * run.0).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Peaks that follow a power law, times `distortion` of the distance; holes lie on the side of `sign`.
    fn outcome(value: f64, threshold: f64, sign: f64, distortion: impl Fn(f64) -> f64) -> Verdict {
        match sign * (threshold - value) {
            distance if distance > 0.0 => Verdict::Dispersed { rho_max: distance.powf(-0.72) * distortion(distance) },
            _ => Verdict::BlackHole { mass: 1.0 },
        }
    }

    /// The runs that it takes to find a threshold that has moved from 1 by `shift`, and by how many errors it is missed.
    fn follow(shift: f64, sign: f64, distortion: impl Fn(f64) -> f64) -> (usize, f64) {
        let known = (2..=12).map(|digits| 1.0 - sign * 10f64.powi(-digits)).chain([1.0 + sign * 1e-12]);
        let known: Vec<_> = known.map(|value| (value, outcome(value, 1.0, sign, &distortion))).collect();
        let guide = Guide::new(&known, Scaling { gamma: 0.36, echo_period: None }).unwrap();
        let pursuit = Pursuit { guide: &guide, expected: Estimate::new(1.0, 1e-4), neighbour: 1.0, least_error: 1e-8 };
        let (lo, hi, tol) = (1.0 - 1e-4, 1.0 + 1e-4, 1e-8);
        let goal = Goal {
            lo,
            hi,
            tol,
            widen: true,
            is_amplitude: sign > 0.0,
            expected: Scaling { gamma: 0.36, echo_period: None },
            batch: 1,
            refused: 0,
        };
        let mut history = Vec::new();
        while let Decision::Try { values, .. } = pursuit.next(&goal, &history) {
            // The other grid also has its own prefactor.
            history.push((values[0], outcome(values[0], 1.0 + shift, sign, |distance| 1.01 * distortion(distance))));
            assert!(history.len() < 40, "{history:?}");
        }
        let found = pursuit.locate(&history).unwrap();
        assert!(found.error <= (0.07 * shift.abs()).max(1.1e-8), "{found} for {shift}");
        (history.len(), (found.value - 1.0 - shift).abs() / found.error)
    }

    #[test]
    fn two_runs_follow_a_usual_shift_and_more_follow_any() {
        for sign in [1.0, -1.0] {
            for (shift, most_runs) in [(-2e-5, 2), (1e-5, 2), (-3e-3, 8), (0.0, 8), (1e-7, 8), (3e-3, 8)] {
                let (runs, miss) = follow(shift, sign, |_| 1.0);
                assert!(runs <= most_runs && miss <= 1.0, "{runs} runs miss {shift} by {miss} errors");
            }
        }
    }

    /// The guide's runs lie half a period of this wiggle apart, so at some phases they do not show it.
    #[test]
    fn peaks_that_wiggle_or_do_not_scale_cost_runs_and_seldom_mislead() {
        let mut random = fastrand::Rng::with_seed(3);
        let misses = (0..400).map(|_| {
            let (shift, phase) = (1e-4 * (random.f64() - 0.5), 7.0 * random.f64());
            follow(shift, 1.0, |distance| (0.3 * (1.364 * distance.ln() + phase).sin()).exp()).1
        });
        let misled: Vec<_> = misses.filter(|&miss| miss > 2.0).collect();
        assert!(misled.len() <= 20, "{misled:?}");
        assert!(follow(2e-5, 1.0, |distance| distance.powf(0.72) * (1.0 + distance)).1 <= 1.0);
    }
}
