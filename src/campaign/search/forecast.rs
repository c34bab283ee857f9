//! How long a search has left, from what its runs have cost so far.
//!
//! A run's depth is the number of digits that it shares with the threshold. Its cost grows about linearly with that.

use crate::io::campaign::SearchRecord;
use crate::storage::Fate;

/// Every run also pays for its approach and its departure: about as much as for this many digits.
const OVERHEAD_DIGITS: f64 = 1.0;
/// The cost of a digit is taken from this many of the latest runs of each fate.
const RECENT_RUNS: usize = 2;
/// Digits that a round gains while the scaling law holds, and when the search bisects.
const USUAL_PACE: f64 = 1.5;
const LEAST_PACE: f64 = std::f64::consts::LOG10_2;
/// The first rounds only find the scaling law. After twice this many, the latest show the search's own pace.
const PACE_ROUNDS: usize = 4;

/// Runs to be made once the bracket is closed: at this relative distance, and this many runs' worth.
pub struct Sequel {
    pub distance: f64,
    pub runs: f64,
}

/// `None` before there is a bracket. A round is `batch` runs at once.
pub fn seconds_left(search: &SearchRecord, batch: usize, sequels: &[Sequel]) -> Option<f64> {
    let (threshold, size) = (search.eta_c?, search.hi?.abs());
    let digits = |relative: f64| -libm::log10(relative.clamp(f64::EPSILON, 1.0));
    let goal = digits(search.tol);
    let runs: Vec<_> =
        search.counted().map(|run| (run, digits((run.eta - threshold).abs() / size).min(goal))).collect();
    let sound = |fate: Fate, count: usize| {
        runs[..count].iter().filter(move |(run, _)| run.fate.map(Fate::side) == Some(fate) && run.problem.is_none())
    };
    let reached = |fate, count| sound(fate, count).fold(0.0, |most: f64, (_, depth)| most.max(*depth));
    let per_digit = |fate| {
        let recent = || sound(fate, runs.len()).rev().take(RECENT_RUNS);
        let seconds: f64 = recent().map(|(run, _)| run.wall_seconds).sum();
        seconds / recent().map(|(_, depth)| depth + OVERHEAD_DIGITS).sum::<f64>()
    };
    let cost = |fate, depth: f64| per_digit(fate) * (depth + OVERHEAD_DIGITS);

    let depth = reached(Fate::Dispersed, runs.len());
    let earlier = runs.len().saturating_sub(PACE_ROUNDS * batch);
    let pace = match earlier >= PACE_ROUNDS * batch {
        true => ((depth - reached(Fate::Dispersed, earlier)) / PACE_ROUNDS as f64).clamp(LEAST_PACE, USUAL_PACE),
        false => USUAL_PACE,
    };
    let rounds = ((goal - depth) / pace).ceil();
    let approach = rounds * cost(Fate::Dispersed, (0.5 * (depth + pace + goal)).min(goal));
    // One hole closes the bracket.
    let closing =
        if rounds == 0.0 || reached(Fate::BlackHole, runs.len()) < goal { cost(Fate::BlackHole, goal) } else { 0.0 };
    let sequel: f64 = sequels.iter().map(|later| later.runs * cost(Fate::Dispersed, digits(later.distance))).sum();
    Some(approach + closing + sequel).filter(|seconds| seconds.is_finite())
}

#[cfg(test)]
mod tests {
    use super::super::bracket::{Bracket, Goal};
    use super::super::history::Verdict;
    use super::super::strategy::{Decision, next};
    use super::*;
    use crate::io::campaign::Trial;

    /// Forecast over truth before each run of a search whose dispersed runs take `cost` of their depth.
    fn ratios(threshold: f64, tol: f64, cost: fn(f64) -> f64) -> Vec<f64> {
        let goal = Goal {
            lo: 0.7,
            hi: 0.72,
            tol,
            widen: false,
            is_amplitude: true,
            expected: crate::matter::Scaling { gamma: 0.355, echo_period: None },
            batch: 1,
            refused: 0,
        };
        let (mut search, mut history) = (SearchRecord { tol, ..SearchRecord::default() }, Vec::new());
        let mut forecasts = Vec::new();
        while let Decision::Try { values } = next(&goal, &history) {
            let bracket = Bracket::of(&history);
            search.hi = bracket.map(|bracket| bracket.ends().1);
            search.eta_c = bracket.map(|bracket| bracket.threshold(&history, goal.expected));
            forecasts.push(seconds_left(&search, 1, &[]));
            let (eta, distance) = (values[0], (values[0] - threshold).abs());
            let rho_max = (distance.powf(0.356) * (1.0 + 0.7 * distance.powf(0.6))).powi(-2);
            let (fate, factor) = if eta < threshold { (Fate::Dispersed, 1.0) } else { (Fate::BlackHole, 2.5) };
            let wall_seconds = factor * cost(-(distance / threshold).log10());
            search.runs.push(Trial { eta, fate: Some(fate), rho_max, wall_seconds, ..Trial::default() });
            history.push((eta, Verdict::of(&search.runs[history.len()])));
        }
        let truth = |done: usize| search.runs[done..].iter().map(|run| run.wall_seconds).sum::<f64>();
        forecasts.iter().enumerate().filter_map(|(done, forecast)| Some((*forecast)? / truth(done))).collect()
    }

    #[test]
    fn forecasts_are_within_a_factor_of_two_whatever_a_digit_costs() {
        let mut random = fastrand::Rng::with_seed(5);
        let costs: [fn(f64) -> f64; 3] = [|d| 40.0 * d, |d| 0.1 + 0.05 * d, |d| 600.0 * d * (1.0 + 0.04 * d)];
        for (cost, tol) in costs.into_iter().flat_map(|cost| [(cost, 1e-7), (cost, 1e-13)]) {
            let all: Vec<_> = (0..40).flat_map(|_| ratios(0.702 + 0.016 * random.f64(), tol, cost)).collect();
            let good = all.iter().filter(|ratio| (0.5..=2.0).contains(*ratio)).count();
            assert!(all.len() > 150 && good * 10 >= all.len() * 9, "{good} of {} at {tol}: {all:.1?}", all.len());
        }
    }
}
