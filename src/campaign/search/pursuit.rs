//! Follows a known threshold onto another grid: a pure function of the runs there.
//!
//! With a [`Guide`], two shallow runs usually do. Where that fails, the ordinary strategy takes over.

use super::bracket::{Bracket, Goal};
use super::guide::Guide;
use super::history::{History, Subcritical, Verdict, subcritical};
use super::strategy::{self, Decision};
use crate::math::estimate::Estimate;

/// How far below the user's threshold the first run on another grid lies, relatively.
pub const FIRST_MARGIN: f64 = 1e-4;
/// Where nothing says more, the threshold is wanted to this fraction of how far it has moved.
pub const SHARE_OF_SHIFT: f64 = 0.05;
/// A grid changes the distance that goes with a peak up to this many times as much as the threshold, both relatively.
const DOUBT_PER_SHIFT: f64 = 150.0;
/// A distance with this relative error is no guide any more.
const USELESS_DOUBT: f64 = 0.5;
/// A run stays this many errors short of the threshold, as a hole costs more and says less.
const SAFETY: f64 = 2.0;
/// Under a wiggle, a run moves up to this factor further off, to lie as far from the threshold as one of the guide's.
const SNAP: f64 = 5.0;
const MOST_GUIDED_RUNS: usize = 6;
/// After a hole, the next run retreats this many times as far, or advances by this part of the bracket.
const RETREAT: f64 = 4.0;
const CAUTIOUS_ADVANCE: f64 = 0.75;

pub struct Pursuit<'a> {
    pub guide: &'a Guide,
    /// Where the threshold should be; the first run lies one error from it.
    pub expected: Estimate,
    /// The threshold on the neighbouring grid, and the share of the shift from there to which this one is wanted.
    pub neighbour: f64,
    pub share: f64,
    /// An error that is small enough however little the threshold has moved.
    pub least_error: f64,
}

/// The nearest dispersed run's position and its distance from the threshold. `scatter` is the relative error that the
/// distance of a further run would have at best.
struct Sighting {
    position: f64,
    distance: Estimate,
    scatter: f64,
}

impl Pursuit<'_> {
    pub fn least_tolerance(&self) -> f64 {
        self.least_error / self.expected.value.abs()
    }

    /// The sharper of what the guide and the bracket say.
    pub fn locate(&self, history: &History) -> Option<Estimate> {
        let is_possible = |seen: &Sighting| seen.position + seen.distance.value < self.first_hole(history);
        let guided = self.sight(history).filter(is_possible).map(|Sighting { position, distance, .. }| {
            Estimate::new(self.guide.sign * (position + distance.value), distance.error)
        });
        let bracketed = Bracket::of(history).map(|bracket| bracket.estimate(history, self.guide.law));
        guided.into_iter().chain(bracketed).min_by(|a, b| a.error.total_cmp(&b.error))
    }

    pub fn next(&self, goal: &Goal, history: &History) -> Decision {
        let found = self.locate(history);
        let shift = found.map_or(self.expected.error, |found| (found.value - self.neighbour).abs());
        let wanted = self.least_error.max(self.share * shift);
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
        if is_troubled || self.guide.is_blind() {
            return None;
        }
        if subcritical(history, self.guide.sign).is_empty() {
            let retreat = self.expected.error * libm::pow(RETREAT, history.len() as f64);
            return Some(self.guide.sign * self.expected.value - self.snapped(retreat, f64::INFINITY));
        }
        let (Sighting { position, distance, scatter }, hole) = (self.sight(history)?, self.first_hole(history));
        if position + distance.value >= hole {
            return Some(position + CAUTIOUS_ADVANCE * (hole - position)).filter(|_| position < hole);
        }
        // No deeper than `wanted` needs: depth is what a run costs.
        let furthest = USELESS_DOUBT * distance.value;
        let short = (SAFETY * distance.error).max(0.5 * wanted / scatter).min(furthest);
        Some(position + distance.value - self.snapped(short, furthest))
    }

    fn snapped(&self, distance: f64, furthest: f64) -> f64 {
        let within = 0.5 * distance..furthest.min(SNAP * distance);
        self.guide.marked().find(|marked| self.guide.has_wiggle() && within.contains(marked)).unwrap_or(distance)
    }

    fn sight(&self, history: &History) -> Option<Sighting> {
        let (guide, runs) = (self.guide, subcritical(history, self.guide.sign));
        let (nearest, earlier) = runs.split_last()?;
        let read = guide.distance(nearest)?;
        let threshold = nearest.position + read.value;
        // How far each earlier run has missed this threshold, and how much of that the guide had not allowed for.
        let miss = |before: &Subcritical| {
            let promised = guide.distance(before)?;
            let miss = (threshold - before.position - promised.value).abs();
            Some([miss, miss - promised.error].map(|miss| miss / promised.value))
        };
        let misses: Vec<_> = earlier.iter().filter_map(miss).collect();
        let greatest = |part: usize| misses.iter().map(|miss| miss[part]).reduce(f64::max);
        let of_grid = DOUBT_PER_SHIFT * (guide.sign * threshold / guide.threshold.value - 1.0).abs();
        // Runs that agree vouch for the guide, unless a wiggle may have made them agree.
        let vouched = greatest(0).filter(|_| !guide.has_wiggle()).map_or(f64::INFINITY, |miss| SAFETY * miss);
        let feared = guide.scatter.max(of_grid.min(0.5 * USELESS_DOUBT));
        let scatter = feared.min(vouched).max(guide.least_doubt()).max(greatest(1).unwrap_or_default());
        let distance = read.plus(Estimate::new(0.0, scatter * read.value));
        (distance.error < USELESS_DOUBT * distance.value).then_some(Sighting {
            position: nearest.position,
            distance,
            scatter,
        })
    }

    fn first_hole(&self, history: &History) -> f64 {
        let holes = history.iter().filter(|run| matches!(run.1, Verdict::BlackHole { .. }));
        holes.map(|run| self.guide.sign * run.0).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matter::Scaling;

    const PLAIN: Scaling = Scaling { gamma: 0.36, echo_period: None };

    /// Peaks that follow a power law, times `distortion` of the distance; holes lie on the side of `sign`.
    fn outcome(value: f64, threshold: f64, sign: f64, distortion: impl Fn(f64) -> f64) -> Verdict {
        match sign * (threshold - value) {
            distance if distance > 0.0 => Verdict::Dispersed { rho_max: distance.powf(-0.72) * distortion(distance) },
            _ => Verdict::BlackHole { mass: 1.0 },
        }
    }

    /// The runs that it takes to find a threshold that has moved from 1 by `shift`, and by how many errors it is missed.
    fn follow(law: Scaling, shift: f64, sign: f64, distortion: impl Fn(f64) -> f64) -> (usize, f64) {
        let known = (2..=12).map(|digits| 1.0 - sign * 10f64.powi(-digits)).chain([1.0 + sign * 1e-12]);
        let known: Vec<_> = known.map(|value| (value, outcome(value, 1.0, sign, &distortion))).collect();
        let (guide, expected) = (&Guide::new(&known, law).unwrap(), Estimate::new(1.0, FIRST_MARGIN));
        let pursuit = Pursuit { guide, expected, neighbour: 1.0, share: 0.01, least_error: 1e-8 };
        let (lo, hi, tol) = (1.0 - 1e-4, 1.0 + 1e-4, 1e-8);
        let goal = Goal { lo, hi, tol, widen: true, is_amplitude: sign > 0.0, expected: law, batch: 1, refused: 0 };
        let mut history = Vec::new();
        while let Decision::Try { values, .. } = pursuit.next(&goal, &history) {
            // The other grid also has its own prefactor.
            history.push((values[0], outcome(values[0], 1.0 + shift, sign, |distance| 1.003 * distortion(distance))));
            assert!(history.len() < 40, "{history:?}");
        }
        let found = pursuit.locate(&history).unwrap();
        assert!(found.error <= (0.015 * shift.abs()).max(1.1e-8), "{found} for {shift}");
        (history.len(), (found.value - 1.0 - shift).abs() / found.error)
    }

    #[test]
    fn two_runs_follow_a_usual_shift_and_more_follow_any() {
        for sign in [1.0, -1.0] {
            for (shift, most_runs) in [(-2e-5, 2), (1e-5, 2), (-3e-3, 8), (0.0, 3), (1e-7, 3), (3e-3, 8)] {
                let (runs, miss) = follow(PLAIN, shift, sign, |_| 1.0);
                assert!(runs <= most_runs && miss <= 1.0, "{runs} runs miss {shift} by {miss} errors");
            }
        }
    }

    /// The guide's runs lie half a period of this wiggle apart, so at some phases they do not show it.
    #[test]
    fn peaks_that_wiggle_or_do_not_scale_cost_runs_and_seldom_mislead() {
        let mut random = fastrand::Rng::with_seed(3);
        for (law, most_misled) in [(Scaling { echo_period: Some(3.3), ..PLAIN }, 0), (PLAIN, 20)] {
            let misses = (0..100).map(|_| {
                let (shift, phase) = (1e-4 * (random.f64() - 0.5), 7.0 * random.f64());
                follow(law, shift, 1.0, |distance| (0.3 * (1.364 * distance.ln() + phase).sin()).exp()).1
            });
            let misled: Vec<_> = misses.filter(|&miss| miss > 2.0).collect();
            assert!(misled.len() <= most_misled, "{misled:?}");
        }
        assert!(follow(PLAIN, 2e-5, 1.0, |distance| distance.powf(0.72) * (1.0 + distance)).1 <= 1.0);
    }
}
