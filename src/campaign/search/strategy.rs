//! Which values to try next: a pure function of the runs so far.
//!
//! Only fates move the bracket, so a wrong prediction costs time alone.

mod aim;

use super::predictor::{Subcritical, predict};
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

const MOST_UNUSABLE: usize = 3;
const MOST_WIDENINGS: usize = 16;
/// Peaks have saturated if their scale has shrunk by the first factor, but changes by less than the second over this many
/// widths of the bracket.
const SCALING_RANGE: f64 = 10.0;
const SATURATED: f64 = 1.1;
const SATURATED_SPAN: f64 = 300.0;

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

    /// The distance from the threshold within which the peak density has stopped growing, after it had grown, if it has.
    pub fn saturation(&self, history: &History) -> Option<f64> {
        let runs = subcritical(history, self.sign);
        let (furthest, nearest) = (runs.first()?, runs.last()?);
        let distance = self.above - runs.iter().find(|run| run.scale < SATURATED * nearest.scale)?.position;
        let has_scaled = furthest.scale > SCALING_RANGE * nearest.scale;
        (has_scaled && distance > SATURATED_SPAN * self.width()).then_some(distance)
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
    if values.is_empty() { Step::Blocked } else { Step::Try { values } }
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
