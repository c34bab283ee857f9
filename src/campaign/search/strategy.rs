//! Which values to try next: a pure function of the runs so far.
//!
//! Only fates move the bracket, so a wrong prediction costs time alone.

use super::aim;
use super::bracket::{Bracket, Goal};
use super::history::{History, Verdict, is_hole, subcritical};
use super::predictor::predict;

#[derive(Clone, Debug, PartialEq)]
pub enum Decision {
    Try {
        values: Vec<f64>,
    },
    Done,
    NoBracket,
    OutOfOrder,
    /// Too many runs inside the bracket are unusable.
    Blocked,
}

const MOST_UNUSABLE: usize = 3;
const MOST_WIDENINGS: usize = 16;
const MOST_CUTS: usize = 12;
const MOST_REFUSED: usize = 128;

pub fn next(goal: &Goal, history: &History) -> Decision {
    let Some(bracket) = Bracket::of(history) else {
        return find_bracket(goal, history);
    };
    let middle = bracket.below + 0.5 * bracket.width();
    if bracket.width() <= bracket.allowed_width(goal.tol) || !bracket.contains(middle) {
        return Decision::Done;
    }
    if !bracket.ordered {
        return Decision::OutOfOrder;
    }
    let unusable = history.iter().filter(|run| run.1 == Verdict::Unusable).map(|run| bracket.sign * run.0);
    let unusable: Vec<_> = unusable.filter(|&position| bracket.contains(position)).collect();
    if unusable.len() >= MOST_UNUSABLE + goal.batch - 1 {
        return Decision::Blocked;
    }

    let (mut steps, mut count) = aim::steps(goal, history, &bracket);
    if unusable.iter().any(|position| (position - bracket.below - steps[0]).abs() < 0.1 * steps[0]) {
        (steps, count) = (steps_around(&bracket, &unusable, bracket.allowed_width(goal.tol)), goal.batch);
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
    if values.is_empty() { Decision::Blocked } else { Decision::Try { values } }
}

fn was_tried(history: &History, value: f64) -> bool {
    history.iter().any(|run| run.0 == value)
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

fn find_bracket(goal: &Goal, history: &History) -> Decision {
    let inner =
        (1..goal.batch.max(2) - 1).map(|part| goal.lo + (goal.hi - goal.lo) * part as f64 / (goal.batch - 1) as f64);
    let mut values: Vec<_> = [goal.lo, goal.hi].into_iter().filter(|&end| !was_tried(history, end)).collect();
    if !values.is_empty() {
        values.extend(inner.filter(|&value| !was_tried(history, value)));
        values.truncate(goal.batch.max(2));
    } else if let Some(value) = cut_back(goal, history) {
        values.push(value);
    } else if goal.widen && goal.refused < MOST_REFUSED && history.len() < MOST_WIDENINGS + goal.batch + goal.refused {
        values.extend(widen(goal, history).filter(|&value| !was_tried(history, value)));
    }
    if values.is_empty() { Decision::NoBracket } else { Decision::Try { values } }
}

/// Halfway from the usable runs, which all have one fate, to an end of the bracket that is of no use.
fn cut_back(goal: &Goal, history: &History) -> Option<f64> {
    let inside = || history.iter().filter(|run| (goal.lo..=goal.hi).contains(&run.0));
    let usable = || inside().filter(|run| run.1 != Verdict::Unusable);
    let wasted = (inside().count() - usable().count()).saturating_sub(goal.refused);
    let has_patience = usable().count() < MOST_CUTS + goal.batch && wasted < MOST_UNUSABLE + goal.batch;
    let are_holes = is_hole(usable().next().filter(|_| has_patience && goal.refused < MOST_REFUSED)?.1)?;
    // Only a weaker hole, or a stronger dispersal, is nearer to the threshold of an amplitude.
    let mut ways = [1.0, -1.0].into_iter().filter(|&sign| !goal.is_amplitude || (sign < 0.0) == are_holes);
    ways.find_map(|sign: f64| {
        let edge = usable().map(|run| sign * run.0).reduce(f64::max)?;
        let wall = inside().map(|run| sign * run.0).filter(|&position| position > edge).reduce(f64::min)?;
        (wall - edge > goal.tol.max(1e-12) * wall.abs()).then_some(0.5 * sign * (edge + wall))
    })
}

/// A value beyond those tried, all of which that are usable have the same fate.
fn widen(goal: &Goal, history: &History) -> Option<f64> {
    // Nearness to the threshold: a higher density, or a smaller hole.
    let usable = history.iter().filter_map(|&(value, outcome)| match outcome {
        Verdict::Dispersed { rho_max } => Some((value, rho_max)),
        Verdict::BlackHole { mass } => Some((value, -mass)),
        Verdict::Unusable => None,
    });
    let mut usable: Vec<_> = usable.collect();
    usable.sort_by(|a, b| a.0.total_cmp(&b.0));
    let tried = || history.iter().map(|run| run.0);
    let (least, greatest) = (tried().reduce(f64::min)?, tried().reduce(f64::max)?);
    let Some((lowest, highest)) = usable.first().zip(usable.last()) else {
        return (goal.is_amplitude && history.len() < 2 + MOST_UNUSABLE + goal.refused).then_some(0.5 * least);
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
