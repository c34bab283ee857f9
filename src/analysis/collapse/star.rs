//! Collapse of type I: the critical solution is a star, and the smallest hole has its mass.
//!
//! The star has one unstable mode, so a run leaves it after a time −σ ln|η − η_c|.

use super::results::Results;
use super::runs::{FamilyRuns, Run};
use crate::analysis::estimators::least_squares::{Point, line};
use crate::analysis::estimators::reason::{Derived, Reason};
use crate::math::estimate::Estimate;
use crate::quantity::{Clock, Quantity};
use crate::storage::{Fate, Row};

/// A run counts if it lies this many errors from the threshold, and no further than this share of it.
const LEAST_SIGNIFICANCE: f64 = 5.0;
const FURTHEST: f64 = 1e-3;
/// The type is told from the nearest run and one that is further off by a factor in this range.
const LEVER: [f64; 2] = [30.0, 1e4];
/// Sizes shrink if they do so with more than the first share of γ, and stay if with less than the second.
const SHRINKING: [f64; 2] = [0.5, 0.25];
/// A hole with less than this Mμ is no star that has collapsed, even when its horizon is new.
const LIGHTEST_STAR: f64 = 0.01;
const LEAST_RUNS: usize = 4;
/// A lifetime that is longer than its neighbour's implies by so many σ has had another swing of the star.
const JUMP: f64 = 3.0;
/// The part of the longest life in which the star has formed, and has not begun to fall.
const PLATEAU: [f64; 2] = [0.25, 0.8];
/// The spans of that plateau in each of which the shear's size is taken.
const SPANS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    One = 1,
    Two = 2,
}

/// The sound runs with one side's `fate` that are near the threshold, each with its distance. The nearest comes first.
fn near(family: &FamilyRuns, fate: Fate, threshold: Estimate) -> Vec<(f64, &Run)> {
    let runs = family.on_side_of(fate).map(|run| ((run.value - threshold.value).abs(), run));
    let usable = LEAST_SIGNIFICANCE * threshold.error..FURTHEST * threshold.value.abs();
    let mut runs = Vec::from_iter(runs.filter(|(distance, _)| usable.contains(distance)));
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs
}

impl Kind {
    /// Why a family of this `kind` has no γ and no self-similar stage, if it has none.
    pub fn scales(kind: &Derived<Self>) -> Derived<()> {
        if kind.clone()? == Self::Two { Ok(()) } else { Err(Reason::Inapplicable("the collapse is of type I")) }
    }

    /// Only matter that can be bound has a choice.
    pub fn of(family: &FamilyRuns, threshold: &Derived<Estimate>) -> Derived<Self> {
        let Some(binding) = family.expected.binding else { return Ok(Self::Two) };
        let (threshold, gamma) = (threshold.clone()?, family.expected.scaling.gamma);
        let mass = |run: &Run| run.summary.mass_bh.or(run.summary.mass_first_horizon);
        let exponent = |fate: Fate, size: &dyn Fn(&Run) -> Option<f64>| {
            let sizes =
                near(family, fate, threshold).into_iter().filter_map(|(distance, run)| Some((distance, size(run)?)));
            let sizes = Vec::from_iter(sizes);
            let nearest = sizes.first()?;
            let beyond = || sizes.iter().filter(|far| far.0 > LEVER[0] * nearest.0);
            let far = beyond().rfind(|far| far.0 < LEVER[1] * nearest.0).or(beyond().next())?;
            Some((far.1 / nearest.1).ln() / (far.0 / nearest.0).ln() / gamma)
        };
        let peaks = exponent(Fate::Dispersed, &|run| Some(run.summary.peak().powf(-0.5)));
        let lightest = family.with_fate(Fate::BlackHole).filter_map(mass).fold(f64::INFINITY, f64::min);
        match peaks.or_else(|| exponent(Fate::BlackHole, &mass)) {
            _ if lightest * binding.mass < LIGHTEST_STAR => Ok(Self::Two),
            Some(share) if share > SHRINKING[0] => Ok(Self::Two),
            Some(share) if share.abs() < SHRINKING[1] && lightest.is_finite() => Ok(Self::One),
            _ => Err("the runs do not yet show whether the collapse is of type I or II; narrow the bracket".into()),
        }
    }
}

impl Clock {
    pub fn of(self, row: &Row) -> f64 {
        if self == Self::Central { row.tau } else { row.t }
    }
}

#[derive(Debug)]
pub struct Star {
    /// For each of [`Clock::ALL`]: the holes' distances from the threshold, and when their horizons appeared.
    pub lifetimes: [Vec<Point>; 2],
    /// Their lines against the logarithm of the distance: the intercept and the slope.
    pub lines: [Derived<[Estimate; 2]>; 2],
    /// The holes' distances and masses.
    pub masses: Vec<Point>,
    /// The same of the stars that stay.
    remnants: Vec<Point>,
    /// The history of the run that lives longest, up to its horizon.
    pub rows: Vec<Row>,
}

impl Star {
    pub fn fit(family: &FamilyRuns, threshold: Estimate) -> Self {
        let (mut lifetimes, mut masses, mut longest) = ([Vec::new(), Vec::new()], Vec::new(), None);
        for (distance, run) in near(family, Fate::BlackHole, threshold) {
            let mut rows = run.rows();
            masses.extend(run.summary.mass_bh.map(|mass| (distance, mass)));
            let Some(birth) = rows.iter().position(|row| row.horizon_mass > 0.0) else { continue };
            lifetimes
                .iter_mut()
                .zip(Clock::ALL)
                .for_each(|(points, clock)| points.push((distance, clock.of(&rows[birth]))));
            rows.truncate(birth);
            longest.get_or_insert(rows);
        }
        let stars = near(family, Fate::Dispersed, threshold).into_iter();
        let count = last_approach(&lifetimes[0]);
        Self {
            lines: lifetimes.each_ref().map(|points| lifetime_line(&points[..count])),
            lifetimes,
            masses,
            remnants: stars.filter_map(|(distance, run)| Some((distance, run.summary.star?.mass))).collect(),
            rows: longest.unwrap_or_default(),
        }
    }

    fn plateau(&self) -> &[Row] {
        let life = self.rows.last().map_or(0.0, |row| row.tau);
        let [from, to] = PLATEAU.map(|share| self.rows.partition_point(|row| row.tau < share * life));
        &self.rows[from..to]
    }

    /// That of the nearest hole; if none has settled, that of the nearest star, which is the same object but for its halo. The
    /// error is how far those in the nearer half of the runs differ, and the tolerance of a mass.
    fn least_mass(&self, tolerance: f64) -> Derived<Estimate> {
        let masses = if self.masses.is_empty() { &self.remnants } else { &self.masses };
        let (_, mass) = masses.first().ok_or("no hole near the threshold has a settled mass")?;
        Ok(Estimate::new(*mass, tolerance * mass).widened_by(masses[..=masses.len() / 2].iter().map(|run| run.1)))
    }

    /// Twice the time between the zeros of the central field.
    fn period(&self, clock: Clock) -> Derived<Estimate> {
        let crossings = self.plateau().windows(2).filter(|pair| pair[0].field_center * pair[1].field_center < 0.0);
        let zero = |pair: &[Row]| {
            let share = pair[0].field_center / (pair[0].field_center - pair[1].field_center);
            clock.of(&pair[0]) + share * (clock.of(&pair[1]) - clock.of(&pair[0]))
        };
        let zeros = Vec::from_iter(crossings.enumerate().map(|(count, pair)| (0.5 * count as f64, zero(pair))));
        if 4 * zeros.len() > self.plateau().len() {
            return Err("the rows are too far apart to follow the field; lower output.timeseries_every".into());
        }
        Ok(steady_line(&zeros).ok_or("no run stays a star for long enough")?[1])
    }

    /// The middle of each span of the plateau, and the root mean square of the central shear there.
    pub fn shear_sizes(&self) -> Vec<Point> {
        let plateau = self.plateau();
        let size = |span: &[Row]| {
            let squares: f64 = span.iter().map(|row| row.shear_center * row.shear_center).sum();
            (span[span.len() / 2].tau, (squares / span.len() as f64).sqrt())
        };
        plateau.chunks_exact((plateau.len() / SPANS).max(1)).map(size).collect()
    }

    pub fn report(&self, family: &FamilyRuns, results: &mut Results) {
        results.put(Quantity::LeastMass, self.least_mass(family.config.evolution.mass_tolerance));
        for (clock, line) in Clock::ALL.into_iter().zip(&self.lines) {
            results.put_from(Quantity::Lifetime(clock), line, |[_, slope]| slope.scaled(-1.0));
            results.put(Quantity::StarPeriod(clock), self.period(clock));
        }
        if !family.is_spherical() {
            let logarithms = Vec::from_iter(self.shear_sizes().into_iter().map(|(tau, size)| (tau, size.ln())));
            let rate = steady_line(&logarithms).map(|[_, slope]| slope.scaled(-1.0));
            results.put(Quantity::StarDamping, rate.ok_or("no run stays a star for long enough".into()));
        }
    }
}

/// How many of the nearest holes lie on one line. A star that just fails to collapse comes back and tries again, so over a long watch
/// the lifetimes make a staircase.
fn last_approach(lifetimes: &[Point]) -> usize {
    let steps = Vec::from_iter(lifetimes.windows(2).map(|pair| ((pair[1].0 / pair[0].0).ln(), pair[0].1 - pair[1].1)));
    let mut slopes = Vec::from_iter(steps.iter().map(|(run, rise)| rise / run));
    slopes.sort_by(f64::total_cmp);
    let is_jump = |&(run, rise): &Point| rise > slopes[slopes.len() / 2] * (run + JUMP);
    steps.iter().position(is_jump).map_or(lifetimes.len(), |step| step + 1)
}

fn lifetime_line(lifetimes: &[Point]) -> Derived<[Estimate; 2]> {
    let points = Vec::from_iter(lifetimes.iter().map(|&(distance, lifetime)| (distance.ln(), lifetime)));
    let spans = points.first().zip(points.last()).is_some_and(|(near, far)| far.0 - near.0 > LEVER[0].ln());
    steady_line(&points)
        .filter(|_| spans)
        .ok_or("too few holes lie near the threshold to give a line; narrow the bracket".into())
}

/// The error of its slope covers those without the first third of the points, and without the last.
fn steady_line(points: &[Point]) -> Option<[Estimate; 2]> {
    let [intercept, slope] = line(points).filter(|_| points.len() >= LEAST_RUNS)?;
    let third = points.len() / 3;
    let parts = [&points[third..], &points[..points.len() - third]];
    Some([intercept, slope.widened_by(parts.into_iter().filter_map(|part| Some(line(part)?[1].value)))])
}
