//! What the runs on one grid say about the threshold, and about the way to it.
//!
//! Another grid moves the threshold, but hardly changes how the peak density depends on the distance from it. So these runs
//! turn the peak of a dispersed run on any grid into that distance.

use libm::{exp, expm1, hypot, log};

use super::bracket::Bracket;
use super::history::{History, Subcritical, subcritical};
use super::predictor::predict;
use crate::campaign::family::Family;
use crate::math::estimate::Estimate;
use crate::matter::Scaling;

/// A run guides only if it lies this many errors from the threshold, and this factor further than the last.
const LEAST_SIGNIFICANCE: f64 = 5.0;
const LEAST_SPACING: f64 = 2.0;
/// Peaks guide if, over so many e-folds of distance, they grow with this share of γ.
const LEVER: f64 = 4.0;
const LEAST_GROWTH: f64 = 0.3;
/// A prediction of the threshold is good to this many times the miss of the one before, and at best to this share of its reach.
const MISSES: f64 = 3.0;
const BEST_PREDICTION: f64 = 0.02;
/// The relative error of a distance: at least, at least where the law has a wiggle, and from too few runs to check.
const LEAST_DOUBT: f64 = 0.005;
const LEAST_WIGGLY_DOUBT: f64 = 0.02;
const UNCHECKED_DOUBT: f64 = 0.2;
/// What each e-fold of distance adds to it beyond the runs that guide; and what a wiggle adds away from them, up to its height.
const DOUBT_PER_EFOLD: f64 = 0.05;
const WIGGLE_PER_EFOLD: f64 = 0.7;
const WIGGLE: f64 = 0.35;

/// A run that guides: ln ρ_max^(-1/2), and the logarithm of its distance from the threshold.
#[derive(Clone, Copy, Debug)]
struct Mark {
    level: f64,
    distance: f64,
}

#[derive(Clone, Debug)]
pub struct Guide {
    pub threshold: Estimate,
    /// The width of the bracket.
    pub width: f64,
    /// As in [`Bracket`].
    pub(super) sign: f64,
    pub(super) law: Scaling,
    /// The relative error of a distance that no nearness to a mark removes.
    pub(super) scatter: f64,
    /// The error of the marks' distances. The scaling law knows the threshold better than the bracket does.
    blur: f64,
    /// Ascending in both; empty if the peaks do not grow towards the threshold.
    marks: Vec<Mark>,
}

impl Guide {
    /// `None` without a bracket.
    pub fn of(history: &History, family: &Family) -> Option<Self> {
        Self::new(history, family.config.criticality().scaling)
    }

    pub(super) fn new(history: &History, law: Scaling) -> Option<Self> {
        let bracket = Bracket::of(history)?;
        let (threshold, sign) = (bracket.estimate(history, law), bracket.sign);
        let runs = subcritical(history, sign);
        let prediction = bracket.predicted(history, law).and_then(|_| predict(&runs, law));
        let blur = prediction.and_then(|found| Some(found.distance * (MISSES * found.last_miss?).max(BEST_PREDICTION)));
        let blur =
            blur.map_or(threshold.error, |blur| blur.max(f64::EPSILON * threshold.value.abs()).min(threshold.error));
        let (mut marks, mut least) = (Vec::new(), LEAST_SIGNIFICANCE * blur);
        for run in runs.iter().rev() {
            let distance = sign * threshold.value - run.position;
            if distance > least {
                marks.push(Mark { level: log(run.scale), distance: log(distance) });
                least = LEAST_SPACING * distance;
            }
        }
        // Far from the threshold the peak may be just that of the initial data.
        let rising = marks.windows(2).take_while(|pair| pair[0].level < pair[1].level).count();
        marks.truncate(if rising == 0 && marks.len() > 1 { 0 } else { rising + 1 });
        // Near a threshold of type I the peaks are those of one star, and say nothing of the distance.
        let far = marks
            .iter()
            .find(|mark| mark.distance > marks[0].distance + LEVER)
            .or(marks.get(1..).and_then(<[_]>::last));
        if far.is_some_and(|far| {
            far.level - marks[0].level < LEAST_GROWTH * law.gamma * (far.distance - marks[0].distance)
        }) {
            marks.clear();
        }
        let (lo, hi) = bracket.ends();
        let guide = Self { threshold, width: hi - lo, sign, law, scatter: 0.0, blur, marks };
        Some(Self { scatter: guide.measure_scatter().max(guide.least_doubt()), ..guide })
    }

    /// By how much more than they should its neighbours miss a mark.
    fn measure_scatter(&self) -> f64 {
        let excess = |three: &[Mark]| {
            let between = self.between(three[0], three[2], three[1].level);
            (between.value - three[1].distance).abs() - between.error
        };
        let mut excesses: Vec<_> = self.marks.windows(3).map(excess).collect();
        excesses.sort_by(f64::total_cmp);
        excesses.get(excesses.len() / 2).copied().unwrap_or(UNCHECKED_DOUBT)
    }

    pub(super) fn least_doubt(&self) -> f64 {
        if self.has_wiggle() { LEAST_WIGGLY_DOUBT } else { LEAST_DOUBT }
    }

    pub(super) fn has_wiggle(&self) -> bool {
        self.law.echo_period.is_some()
    }

    pub(super) fn is_blind(&self) -> bool {
        self.marks.is_empty()
    }

    /// The distance of a `run` from its grid's threshold. Its error leaves out the [`Self::scatter`].
    pub(super) fn distance(&self, run: &Subcritical) -> Option<Estimate> {
        let level = log(run.scale);
        let (nearer, further) = self.marks.split_at(self.marks.partition_point(|mark| mark.level < level));
        let logarithm = match (nearer.last(), further.first()) {
            (Some(&near), Some(&far)) => self.between(near, far, level),
            (near, far) => self.beyond(*near.or(far)?, level),
        };
        let distance = Some(exp(logarithm.value)).filter(|distance| distance.is_finite() && *distance > 0.0)?;
        let of_marks = self.blur / distance.max(exp(self.marks[0].distance));
        Some(Estimate::new(distance, distance * hypot(logarithm.error, of_marks)))
    }

    /// A departure from the law fades with the size of the collapse, unless it is the law's exponent that is wrong.
    fn between(&self, near: Mark, far: Mark, level: f64) -> Estimate {
        let (past, span) = (level - near.level, far.level - near.level);
        let departure = far.distance - near.distance - span / self.law.gamma;
        let (even, fading) = (past / span, expm1(past) / expm1(span));
        let share = if self.has_wiggle() { even } else { fading };
        let doubt = ((even - fading) * departure).abs() + self.wiggle(past.min(span - past));
        Estimate::new(near.distance + past / self.law.gamma + share * departure, doubt)
    }

    fn beyond(&self, last: Mark, level: f64) -> Estimate {
        let efolds = (level - last.level) / self.law.gamma;
        Estimate::new(last.distance + efolds, DOUBT_PER_EFOLD * efolds.abs() + self.wiggle(level - last.level))
    }

    /// What it may do over this change of level.
    fn wiggle(&self, change: f64) -> f64 {
        if self.has_wiggle() { (WIGGLE_PER_EFOLD * change.abs() / self.law.gamma).min(WIGGLE) } else { 0.0 }
    }

    /// The distances of the marks, ascending.
    pub(super) fn marked(&self) -> impl Iterator<Item = f64> {
        self.marks.iter().map(|mark| exp(mark.distance))
    }
}
