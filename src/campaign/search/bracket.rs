//! The interval that holds the threshold, and how narrow it is to get.

use super::history::{History, is_hole, subcritical};
use super::predictor::predict;
use crate::math::estimate::Estimate;
use crate::matter::Scaling;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub lo: f64,
    pub hi: f64,
    pub tol: f64,
    /// Whether to look outside `lo` and `hi` if they do not bracket the threshold.
    pub widen: bool,
    /// Whether the parameter is an amplitude: positive, with the black holes above.
    pub is_amplitude: bool,
    pub expected: Scaling,
    /// Values to try at once. The first two and the closing two come together even if this is one.
    pub batch: usize,
    /// How many of the values tried have no initial data. They cost nothing, so they do not use up the search's patience.
    pub refused: usize,
}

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
    pub below: f64,
    pub above: f64,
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

    /// Where the scaling law puts the threshold, if that is inside.
    pub fn predicted(&self, history: &History, expected: Scaling) -> Option<f64> {
        let distance = predict(&subcritical(history, self.sign), expected)?.distance;
        (self.ordered && distance < self.width()).then_some(self.sign * (self.below + distance))
    }

    /// The best guess of the threshold.
    pub fn threshold(&self, history: &History, expected: Scaling) -> f64 {
        self.predicted(history, expected).unwrap_or(self.sign * (self.below + 0.5 * self.width()))
    }

    /// That guess, with an error that reaches both ends.
    pub fn estimate(&self, history: &History, expected: Scaling) -> Estimate {
        Estimate::within(self.threshold(history, expected), self.ends())
    }

    /// The distance from the threshold within which the peak density has stopped growing, after it had grown, if it has.
    pub fn saturation(&self, history: &History) -> Option<f64> {
        let runs = subcritical(history, self.sign);
        let (furthest, nearest) = (runs.first()?, runs.last()?);
        let distance = self.above - runs.iter().find(|run| run.scale < SATURATED * nearest.scale)?.position;
        let has_scaled = furthest.scale > SCALING_RANGE * nearest.scale;
        (has_scaled && distance > SATURATED_SPAN * self.width()).then_some(distance)
    }

    pub fn width(&self) -> f64 {
        self.above - self.below
    }

    pub fn contains(&self, position: f64) -> bool {
        self.below < position && position < self.above
    }

    pub fn allowed_width(&self, tol: f64) -> f64 {
        tol * self.ends().1.abs()
    }
}
