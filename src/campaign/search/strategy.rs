//! Which values to try next: a pure function of the runs so far.
//!
//! The scaling law aims just below the threshold, where runs are cheaper and each one sharpens the next prediction.
//! A pair of runs about it then closes the bracket. Only fates move the bracket, so a wrong prediction costs time alone.

use super::predictor::{Prediction, Subcritical, USEFUL_MISS, predict};
use crate::diagnostics::Fate;
use crate::io::campaign::Trial;
use crate::matter::Criticality;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Dispersed {
        rho_max: f64,
    },
    BlackHole {
        mass: f64,
    },
    /// Failed, undecided, under-resolved or without initial data.
    Unusable,
}

impl Outcome {
    pub fn of(trial: &Trial) -> Self {
        match trial.fate.filter(|_| trial.problem.is_none()) {
            Some(Fate::Dispersed) => Self::Dispersed { rho_max: trial.rho_max },
            Some(Fate::BlackHole) => Self::BlackHole { mass: trial.mass_first_horizon.unwrap_or_default() },
            _ => Self::Unusable,
        }
    }
}

/// Values and their outcomes, in the order in which they were chosen.
pub type History = [(f64, Outcome)];

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub lo: f64,
    pub hi: f64,
    pub tol: f64,
    /// Whether to look outside `lo` and `hi` if they do not bracket the threshold.
    pub widen: bool,
    /// Whether the parameter is an amplitude: positive, with the black holes above.
    pub is_amplitude: bool,
    pub expected: Criticality,
    /// Values to try at once. The first two and the closing two come together even if this is one.
    pub batch: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Try {
        values: Vec<f64>,
    },
    Done,
    NoBracket,
    OutOfOrder,
    /// Too many runs inside the bracket are unusable.
    Blocked,
}

/// The part of the tolerance that a closing step uses, leaving room for rounding.
const CLOSING_WIDTH: f64 = 0.9;
/// The closing pair is tried once the prediction is good to so many of its widths.
const CLOSING_MARGIN: f64 = 2.0;
/// How far below the predicted threshold to aim, as a fraction of the distance to it.
const FIRST_MARGIN: f64 = 0.1;
const LEAST_MARGIN: f64 = 0.004;
/// The same from the holes, as a multiple of the nearest one's distance; their masses may carry a wiggle.
const HOLE_RETREATS: [f64; 2] = [1.1, 3.0];
/// Rounds that may pass without halving the bracket before one is spent on bisection.
const PATIENCE: usize = 10;
const MOST_UNUSABLE: usize = 3;
const MOST_WIDENINGS: usize = 16;

/// The narrowest interval with dispersal alone on one side and black holes alone on the other.
#[derive(Clone, Copy, Debug)]
pub struct Bracket {
    /// ±1. Positions are values times this, so that black holes lie above.
    pub sign: f64,
    below: f64,
    above: f64,
    /// False if both fates occur inside it.
    pub ordered: bool,
}

impl Bracket {
    pub fn of(history: &History) -> Option<Self> {
        let values = |holes| history.iter().filter(move |run| is_hole(run.1) == Some(holes)).map(|run| run.0);
        let sign = (values(true).next()? - values(false).next()?).signum();
        let positions = |holes| values(holes).map(move |value| sign * value);
        let last_dispersal = positions(false).reduce(f64::max)?;
        let first_hole = positions(true).reduce(f64::min)?;
        let below = positions(false).filter(|&at| at < first_hole).reduce(f64::max).unwrap_or(first_hole);
        let above = positions(true).filter(|&at| at > last_dispersal).reduce(f64::min).unwrap_or(last_dispersal);
        Some(Self { sign, below, above, ordered: last_dispersal < first_hole })
    }

    /// The ends as values, in ascending order.
    pub fn ends(&self) -> (f64, f64) {
        if self.sign > 0.0 { (self.below, self.above) } else { (-self.above, -self.below) }
    }

    /// The best guess of the threshold.
    pub fn threshold(&self, history: &History, expected: Criticality) -> f64 {
        let predicted = predict(&subcritical(history, self.sign), expected).map(|found| found.distance);
        let distance = predicted.filter(|&distance| self.ordered && distance < self.width());
        self.sign * (self.below + distance.unwrap_or(0.5 * self.width()))
    }

    fn width(&self) -> f64 {
        self.above - self.below
    }

    fn contains(&self, position: f64) -> bool {
        self.below < position && position < self.above
    }

    fn allowed_width(&self, tol: f64) -> f64 {
        tol * self.ends().1.abs()
    }
}

fn is_hole(outcome: Outcome) -> Option<bool> {
    match outcome {
        Outcome::Dispersed { .. } => Some(false),
        Outcome::BlackHole { .. } => Some(true),
        Outcome::Unusable => None,
    }
}

pub fn subcritical(history: &History, sign: f64) -> Vec<Subcritical> {
    let dispersed = history.iter().filter_map(|&(value, outcome)| match outcome {
        Outcome::Dispersed { rho_max } => Some(Subcritical { position: sign * value, scale: 1.0 / rho_max.sqrt() }),
        _ => None,
    });
    let mut runs: Vec<_> = dispersed.collect();
    runs.sort_by(|a, b| a.position.total_cmp(&b.position));
    runs
}

pub fn next(goal: &Goal, history: &History) -> Step {
    let Some(bracket) = Bracket::of(history) else {
        return find_bracket(goal, history);
    };
    let middle = bracket.below + 0.5 * bracket.width();
    if bracket.width() <= bracket.allowed_width(goal.tol) || !bracket.contains(middle) {
        return Step::Done;
    }
    if !bracket.ordered {
        return Step::OutOfOrder;
    }
    let unusable = history.iter().filter(|run| run.1 == Outcome::Unusable).map(|run| bracket.sign * run.0);
    let unusable: Vec<_> = unusable.filter(|&position| bracket.contains(position)).collect();
    if unusable.len() >= MOST_UNUSABLE + goal.batch - 1 {
        return Step::Blocked;
    }

    let allowed = bracket.allowed_width(goal.tol);
    let is_stalled = is_stalled(&bracket, history, goal.batch);
    let prediction = predict(&subcritical(history, bracket.sign), goal.expected).filter(|_| !is_stalled);
    let pair = prediction.and_then(|prediction| closing_pair(goal, history, &bracket, prediction));
    let mut steps = Vec::from_iter(pair.into_iter().flatten());
    match prediction {
        Some(prediction) => steps.extend(aim(goal, history, &bracket, prediction).into_iter().skip(steps.len().min(1))),
        None => steps.extend((1..=goal.batch).map(|part| bracket.width() * part as f64 / (goal.batch + 1) as f64)),
    }
    let mut count = if pair.is_some() { goal.batch.max(2) } else { goal.batch };
    let retreat = retreat_from_holes(history, &bracket, goal.expected).filter(|_| !is_stalled && pair.is_none());
    if let Some(step) =
        retreat.map(|retreat| bracket.width() - retreat.max(CLOSING_WIDTH * allowed)).filter(|&step| step > steps[0])
    {
        steps.insert(0, step);
    }
    if unusable.iter().any(|position| (position - bracket.below - steps[0]).abs() < 0.1 * steps[0]) {
        (steps, count) = (steps_around(&bracket, &unusable, allowed), goal.batch);
    }

    let mut values = Vec::new();
    for position in steps.iter().map(|step| bracket.below + step).filter(|&position| bracket.contains(position)) {
        let value = bracket.sign * position;
        if values.len() < count && !values.contains(&value) && !was_tried(history, value) {
            values.push(value);
        }
    }
    if values.is_empty() && !was_tried(history, bracket.sign * middle) {
        values.push(bracket.sign * middle);
    }
    if values.is_empty() { Step::Blocked } else { Step::Try { values } }
}

fn was_tried(history: &History, value: f64) -> bool {
    history.iter().any(|run| run.0 == value)
}

fn is_stalled(bracket: &Bracket, history: &History, batch: usize) -> bool {
    let earlier = &history[..history.len().saturating_sub(PATIENCE * batch)];
    Bracket::of(earlier).is_some_and(|earlier| bracket.width() > 0.6 * earlier.width())
}

/// How far below the nearest hole a run should disperse. The masses of new horizons obey the same law as the peaks.
fn retreat_from_holes(history: &History, bracket: &Bracket, expected: Criticality) -> Option<f64> {
    let holes = history.iter().filter_map(|&(value, outcome)| match outcome {
        Outcome::BlackHole { mass } if mass > 0.0 => Some(Subcritical { position: -bracket.sign * value, scale: mass }),
        _ => None,
    });
    let mut holes: Vec<_> = holes.collect();
    holes.sort_by(|a, b| a.position.total_cmp(&b.position));
    let prediction = predict(&holes, Criticality { echo_period: None, ..expected })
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

/// Steps up from the dispersed end, the most useful first.
fn aim(goal: &Goal, history: &History, bracket: &Bracket, prediction: Prediction) -> Vec<f64> {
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

/// Steps into the gaps beside the unusable runs, the wider first.
fn steps_around(bracket: &Bracket, unusable: &[f64], allowed: f64) -> Vec<f64> {
    let first = unusable.iter().fold(bracket.above, |least, &at| least.min(at)) - bracket.below;
    let last = unusable.iter().fold(bracket.below, |most, &at| most.max(at)) - bracket.below;
    let (gap_below, gap_above) = (first, bracket.width() - last);
    let reach = |gap: f64, other: f64| (gap * other.max(allowed)).sqrt().min(0.5 * gap);
    let (down, up) = (first - reach(gap_below, gap_above), last + reach(gap_above, gap_below));
    if gap_below > gap_above { vec![down, up] } else { vec![up, down] }
}

fn find_bracket(goal: &Goal, history: &History) -> Step {
    let inner =
        (1..goal.batch.max(2) - 1).map(|part| goal.lo + (goal.hi - goal.lo) * part as f64 / (goal.batch - 1) as f64);
    let mut values: Vec<_> = [goal.lo, goal.hi].into_iter().filter(|&end| !was_tried(history, end)).collect();
    if !values.is_empty() {
        values.extend(inner.filter(|&value| !was_tried(history, value)));
        values.truncate(goal.batch.max(2));
    } else if goal.widen && history.len() < MOST_WIDENINGS + goal.batch {
        values.extend(widen(goal, history).filter(|&value| !was_tried(history, value)));
    }
    if values.is_empty() { Step::NoBracket } else { Step::Try { values } }
}

/// A value beyond those tried, all of which that are usable have the same fate.
fn widen(goal: &Goal, history: &History) -> Option<f64> {
    // Nearness to the threshold: a higher density, or a smaller hole.
    let usable = history.iter().filter_map(|&(value, outcome)| match outcome {
        Outcome::Dispersed { rho_max } => Some((value, rho_max)),
        Outcome::BlackHole { mass } => Some((value, -mass)),
        Outcome::Unusable => None,
    });
    let mut usable: Vec<_> = usable.collect();
    usable.sort_by(|a, b| a.0.total_cmp(&b.0));
    let tried = || history.iter().map(|run| run.0);
    let (least, greatest) = (tried().reduce(f64::min)?, tried().reduce(f64::max)?);
    let Some((lowest, highest)) = usable.first().zip(usable.last()) else {
        return (goal.is_amplitude && history.len() < 2 + MOST_UNUSABLE).then_some(0.5 * least);
    };
    let upward = if goal.is_amplitude { highest.1 > 0.0 } else { highest.1 > lowest.1 };
    let (sign, edge) = if upward { (1.0, highest.0) } else { (-1.0, lowest.0) };

    let span = greatest - least;
    let predicted = predict(&subcritical(history, sign), goal.expected);
    let mut step = predicted.map_or(3.0 * span, |found| (1.3 * found.distance).max(0.2 * span));
    if goal.is_amplitude {
        step = step.min(0.4 * edge);
    }
    let wall = tried().map(|value| sign * (value - edge)).filter(|&ahead| ahead > 0.0).reduce(f64::min);
    // An unusable run may be a single accident; two mean that nothing lies beyond.
    let walls = tried().filter(|value| sign * (value - edge) > 0.0).count();
    Some(edge + sign * wall.filter(|_| walls > 1).map_or(step, |wall| step.min(0.5 * wall)))
}

#[cfg(test)]
mod tests;
