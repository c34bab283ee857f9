//! Where in the bracket to try next.
//!
//! The scaling law aims just below the threshold, where runs are cheaper and each one sharpens the next prediction.
//! A pair of runs about it then closes the bracket.

use super::bracket::{Bracket, Goal};
use super::history::{History, Subcritical, Verdict, is_hole, subcritical};
use super::predictor::{Prediction, USEFUL_MISS, predict};
use crate::matter::Scaling;

/// The part of the tolerance that a closing step uses, leaving room for rounding.
const CLOSING_WIDTH: f64 = 0.9;
/// The closing pair is tried once the prediction is good to so many of its widths.
const CLOSING_MARGIN: f64 = 2.0;
/// How far below the predicted threshold to aim, as a fraction of the distance to it.
const FIRST_MARGIN: f64 = 0.1;
const LEAST_MARGIN: f64 = 0.004;
/// The same from the holes, as a multiple of the nearest one's distance; their masses may carry a wiggle.
const HOLE_RETREATS: [f64; 2] = [1.1, 3.0];
/// A prediction of this many times the bracket's width is no guide.
const REFUTED: f64 = 3.0;
/// Rounds that may pass without halving the bracket before one is spent on bisection.
const PATIENCE: usize = 10;

/// Steps up from the dispersed end, the most useful first, and how many of them to try at once.
pub(super) fn steps(goal: &Goal, history: &History, bracket: &Bracket) -> (Vec<f64>, usize) {
    let evenly = || (1..=goal.batch).map(|part| bracket.width() * part as f64 / (goal.batch + 1) as f64).collect();
    if is_stalled(bracket, history, goal.batch) {
        return (evenly(), goal.batch);
    }
    let prediction = predict(&subcritical(history, bracket.sign), goal.expected)
        .filter(|prediction| prediction.distance < REFUTED * bracket.width());
    let mut steps = prediction.map_or_else(evenly, |prediction| approach(goal, history, bracket, prediction));
    if let Some(pair) = prediction.and_then(|prediction| closing_pair(goal, history, bracket, prediction)) {
        steps.splice(..1, pair);
        return (steps, goal.batch.max(2));
    }
    let closing = CLOSING_WIDTH * bracket.allowed_width(goal.tol);
    let from_holes =
        retreat_from_holes(history, bracket, goal.expected).map(|back| bracket.width() - back.max(closing));
    if let Some(bolder) = from_holes.filter(|&step| step > steps[0]) {
        steps.insert(0, bolder);
    }
    (steps, goal.batch)
}

fn is_stalled(bracket: &Bracket, history: &History, batch: usize) -> bool {
    let earlier = &history[..history.len().saturating_sub(PATIENCE * batch)];
    Bracket::of(earlier).is_some_and(|earlier| bracket.width() > 0.6 * earlier.width())
}

/// How far below the nearest hole a run should disperse. The masses of new horizons obey the same law as the peaks.
fn retreat_from_holes(history: &History, bracket: &Bracket, expected: Scaling) -> Option<f64> {
    let holes = history.iter().filter_map(|&(value, outcome)| match outcome {
        Verdict::BlackHole { mass } if mass > 0.0 => Some(Subcritical { position: -bracket.sign * value, scale: mass }),
        _ => None,
    });
    let mut holes: Vec<_> = holes.collect();
    holes.sort_by(|a, b| a.position.total_cmp(&b.position));
    let prediction = predict(&holes, Scaling { echo_period: None, ..expected })
        .filter(|prediction| prediction.last_miss.is_none_or(|miss| miss <= USEFUL_MISS))?;
    Some(prediction.distance * HOLE_RETREATS[usize::from(expected.echo_period.is_some())])
}

/// The threshold's distance from the dispersed end, and how far that may be off.
fn expectation(goal: &Goal, history: &History, bracket: &Bracket, prediction: Prediction) -> (f64, f64) {
    let distance = prediction.distance.min(bracket.width());
    let overshoots = history.iter().rev().take_while(|run| is_hole(run.1) != Some(false)).count() / goal.batch;
    // A hole where the law promised dispersal discredits it as much as a miss does.
    let doubt = if prediction.distance > bracket.width() { 4.0 } else { 1.0 } * libm::pow(3.0, overshoots as f64);
    (distance, (prediction.last_miss.map_or(FIRST_MARGIN, |miss| miss.max(LEAST_MARGIN)) * doubt).min(0.5) * distance)
}

/// Two steps that are likely to end the search, if no single one would. If they miss narrowly, one more run does.
fn closing_pair(goal: &Goal, history: &History, bracket: &Bracket, prediction: Prediction) -> Option<[f64; 2]> {
    let closing = CLOSING_WIDTH * bracket.allowed_width(goal.tol);
    let (distance, margin) = expectation(goal, history, bracket, prediction);
    let is_trusted = prediction.last_miss.is_some_and(|miss| miss <= USEFUL_MISS) && margin < CLOSING_MARGIN * closing;
    let needs_both = distance.min(bracket.width() - distance) > closing;
    (is_trusted && needs_both).then_some([distance - 0.5 * closing, distance + 0.5 * closing])
}

fn approach(goal: &Goal, history: &History, bracket: &Bracket, prediction: Prediction) -> Vec<f64> {
    let (closing, miss) = (CLOSING_WIDTH * bracket.allowed_width(goal.tol), prediction.last_miss);
    let (distance, margin) = expectation(goal, history, bracket, prediction);
    let first = if miss.is_some_and(|miss| miss > USEFUL_MISS) {
        // Ever longer strides bring in the far end, so that bisection can take over.
        (3.0 * distance.max(prediction.last_advance)).max(closing).min(0.5 * bracket.width())
    } else if distance + margin <= closing {
        closing
    } else {
        // No deeper than the tolerance needs: depth is what a run costs.
        (distance - margin.max(0.5 * closing)).max(closing).min(bracket.width() - closing)
    };
    let mut steps = vec![first];
    let mut bolder = margin;
    for _ in 0..goal.batch {
        steps.extend([distance - bolder / 4.0, distance + bolder]);
        bolder /= 4.0;
    }
    steps
}
