//! A user's table, read as a plot of it shows it.
//!
//! Where the rows follow a smooth curve, the density is the square of a cubic spline through their square roots. Where
//! that spline would swing beyond the rows, a monotonic rational cubic takes its place (Delbourgo & Gregory 1985). The
//! two share their slopes at the rows.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::initial_data::Profile;
use crate::math::spline::natural_spline;
use crate::warning::Warning;

const KEY: &str = "initial_data.table";
/// The last row counts as zero, and may be at most this fraction of the peak: a jump has no smooth solution.
const GREATEST_LAST_DENSITY: f64 = 0.01;
/// A spline is not analytic, so even a gentle one needs narrow panels.
const WIDEST_PANEL: f64 = 0.15;
const NARROWEST_PANEL: f64 = 0.001;
/// Points at which the spline between two rows is tested for a swing.
const PROBES: usize = 16;
/// The rows are too few if straight lines between them hold a mass that differs by this fraction.
const AMBIGUOUS_MASS: f64 = 0.1;

pub struct DensityCurve {
    /// The rows' radii and their mirror images, which make the curve even.
    knots: Vec<f64>,
    densities: Vec<f64>,
    /// Of the spline through the square roots.
    curvatures: Vec<f64>,
    /// Whether the spline serves above each knot.
    is_smooth: Vec<bool>,
    /// Of the density, at the knots.
    slopes: Vec<f64>,
}

impl DensityCurve {
    pub fn new(rows: &[[f64; 2]]) -> Result<Self> {
        let peak = rows.iter().map(|row| row[1]).fold(0.0, f64::max);
        if let Some([radius, density]) = rows.last().filter(|row| row[1] > GREATEST_LAST_DENSITY * peak) {
            return Err(Error::BadInput(format!(
                "{KEY} ends at R = {radius} with a jump from {density} to zero; add rows that take the density to zero"
            )));
        }
        // What is no larger than the most negative row is round-off too.
        let noise = rows.iter().map(|row| -row[1]).fold(0.0, f64::max);
        let mirrored = rows.iter().rev().filter(|row| row[0] > 0.0).map(|&[radius, density]| [-radius, density]);
        let cleaned = |[radius, density]: [f64; 2]| (radius, if density > noise { density } else { 0.0 });
        let (knots, mut densities): (Vec<_>, Vec<_>) = mirrored.chain(rows.iter().copied()).map(cleaned).unzip();
        let last = knots.len() - 1;
        (densities[0], densities[last]) = (0.0, 0.0);
        let roots: Vec<_> = densities.iter().map(|density| density.sqrt()).collect();
        let curvatures = natural_spline(&knots, &roots);

        let mut table = Self { knots, densities, curvatures, is_smooth: Vec::new(), slopes: Vec::new() };
        let swings: Vec<_> = (0..last).map(|knot| table.swings(knot)).collect();
        // Whatever makes the spline swing bends it beside the swing too.
        table.is_smooth =
            (0..last).map(|knot| !swings[knot.saturating_sub(1)..last.min(knot + 2)].contains(&true)).collect();
        table.slopes = (0..=last).map(|knot| table.slope_at(knot)).collect();
        Ok(table)
    }

    fn width(&self, knot: usize) -> f64 {
        self.knots[knot + 1] - self.knots[knot]
    }

    fn secant(&self, knot: usize) -> f64 {
        (self.densities[knot + 1] - self.densities[knot]) / self.width(knot)
    }

    /// The spline, a `fraction` of the way from `knot` to the next.
    fn root(&self, knot: usize, fraction: f64) -> f64 {
        let width = self.width(knot);
        let share = |knot: usize, weight: f64| {
            weight
                * (self.densities[knot].sqrt() + (weight * weight - 1.0) * self.curvatures[knot] * width * width / 6.0)
        };
        share(knot, 1.0 - fraction) + share(knot + 1, fraction)
    }

    /// Whether the spline above `knot` has an extremum that the rows do not show.
    fn swings(&self, knot: usize) -> bool {
        let roots: [f64; PROBES + 1] = std::array::from_fn(|n| self.root(knot, n as f64 / PROBES as f64));
        let is_monotonic = roots.is_sorted() || roots.iter().rev().is_sorted();
        !is_monotonic && (roots.iter().any(|&root| root < 0.0) || !self.is_rounded(knot))
    }

    /// Whether the six rows about the interval above `knot` trace a round top or bottom, which may lie between two rows.
    fn is_rounded(&self, knot: usize) -> bool {
        if knot < 2 || knot + 3 >= self.knots.len() {
            return false;
        }
        let rise = |knot: usize| (self.densities[knot + 1].sqrt() - self.densities[knot].sqrt()) / self.width(knot);
        let bend = |knot: usize| (rise(knot) - rise(knot - 1)) / (self.width(knot) + self.width(knot - 1));
        let turns = rise(knot - 1) * rise(knot + 1) < 0.0;
        let is_evenly_sampled = self.width(knot) < 3.0 * self.width(knot - 1).min(self.width(knot + 1));
        turns
            && is_evenly_sampled
            && [knot - 1, knot + 1, knot + 2].iter().all(|&other| (0.1..10.0).contains(&(bend(other) / bend(knot))))
    }

    fn slope_at(&self, knot: usize) -> f64 {
        if knot == 0 || knot == self.knots.len() - 1 {
            return 0.0;
        }
        let (below, above) = (self.secant(knot - 1), self.secant(knot));
        if below * above <= 0.0 {
            return 0.0;
        }
        if !(self.is_smooth[knot - 1] || self.is_smooth[knot]) {
            // The parabola's, which the nearer row rules, kept from outrunning that row's secant.
            let (before, after) = (self.width(knot - 1), self.width(knot));
            let most = if before < after { 2.0 * below.abs() } else { 2.0 * above.abs() };
            let most =
                if before.max(after) < 4.0 * before.min(after) { 2.0 * below.abs().min(above.abs()) } else { most };
            return ((below * after + above * before) / (before + after)).clamp(-most, most);
        }
        let (root, width) = (self.densities[knot].sqrt(), self.width(knot));
        let bending = width * (2.0 * self.curvatures[knot] + self.curvatures[knot + 1]) / 6.0;
        let slope = 2.0 * root * ((self.densities[knot + 1].sqrt() - root) / width - bending);
        if slope * above > 0.0 { slope } else { 0.0 }
    }

    fn between(&self, knot: usize, fraction: f64) -> f64 {
        if self.is_smooth[knot] {
            return self.root(knot, fraction).powi(2);
        }
        let (from, to, secant) = (self.densities[knot], self.densities[knot + 1], self.secant(knot));
        if from == to {
            return from;
        }
        let [start, end] = [knot, knot + 1].map(|knot| self.slopes[knot] / secant);
        // Three gives the plain cubic; steeper ends need more.
        let tension = (1.0 + start + end).max(3.0);
        let (s, rest) = (fraction, 1.0 - fraction);
        let risen = s * (s * s + (tension - end) * s * rest + start * rest * rest) / (1.0 + (tension - 3.0) * s * rest);
        (from + (to - from) * risen).max(0.0)
    }

    /// The knots, from the origin outward, above which there is matter.
    fn filled(&self) -> impl Iterator<Item = usize> + Clone {
        let is_filled =
            |&knot: &usize| self.knots[knot + 1] > 0.0 && self.densities[knot] + self.densities[knot + 1] > 0.0;
        (0..self.knots.len() - 1).filter(is_filled)
    }
}

impl Profile for DensityCurve {
    fn density(&self, areal_radius: f64) -> f64 {
        let above = self.knots.partition_point(|&knot| knot <= areal_radius);
        if above == 0 || above == self.knots.len() {
            return 0.0;
        }
        self.between(above - 1, (areal_radius - self.knots[above - 1]) / self.width(above - 1))
    }

    fn support(&self) -> RangeInclusive<f64> {
        let (first, last) = self.filled().fold((usize::MAX, 0), |(first, _), knot| (first.min(knot), knot));
        self.knots[first].max(0.0)..=self.knots[last + 1]
    }

    fn landmarks(&self) -> Vec<f64> {
        let end = *self.support().end();
        self.knots.iter().copied().filter(|&knot| knot > 0.0 && knot <= end).collect()
    }

    /// The shortest length on which the curve bends by its own height, relative to the radius there.
    fn log_width(&self) -> f64 {
        let weight = |knot: usize| self.densities[knot] * self.knots[knot] * self.knots[knot];
        let heaviest = (0..self.knots.len()).map(weight).fold(0.0, f64::max);
        let highest = self.densities.iter().copied().fold(0.0, f64::max);
        let widths = self.filled().map(|knot| {
            let r = self.knots[knot + 1];
            // Far out, a low hump may hold as much mass as the highest.
            let height = if heaviest > 0.0 { highest.min(heaviest / (r * r)) } else { highest };
            if self.is_smooth[knot] {
                return (height.sqrt() / self.curvatures[knot + 1].abs()).sqrt() / r;
            }
            // The curvature jumps at such rows, which costs a panel more.
            let kink = |end: usize| (self.slopes[end] - self.secant(knot)).abs();
            0.25 * (height * self.width(knot) / (kink(knot) + kink(knot + 1))).sqrt() / r
        });
        widths.fold(WIDEST_PANEL, f64::min).max(NARROWEST_PANEL)
    }

    fn key(&self) -> &'static str {
        KEY
    }

    fn warning(&self) -> Option<Warning> {
        let masses = self.filled().map(|knot| {
            // A plot shows nothing inside a first row that lies well away from the centre.
            let is_blank = self.knots[knot] < 0.0 && self.width(knot) > 4.0 * self.width(knot + 1);
            let shells = (0..PROBES).map(|n| (n as f64 + 0.5) / PROBES as f64).map(|fraction| {
                let r = (self.knots[knot] + fraction * self.width(knot)).max(0.0);
                let line = self.densities[knot] + fraction * self.width(knot) * self.secant(knot);
                let ours = self.between(knot, fraction);
                let other = if is_blank {
                    0.0
                } else if self.is_smooth[knot] && self.knots.len() > 8 {
                    ours
                } else {
                    line
                };
                [ours, (ours - other).abs()].map(|density| density * r * r * self.width(knot))
            });
            (knot, shells.fold([0.0; 2], |sum, shell| [sum[0] + shell[0], sum[1] + shell[1]]))
        });
        let mass: f64 = masses.clone().map(|(_, [mass, _])| mass).sum();
        let (knot, [_, doubt]) = masses.max_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
        (doubt > AMBIGUOUS_MASS * mass).then(|| {
            let (from, to, percent) = (self.knots[knot].max(0.0), self.knots[knot + 1], 100.0 * doubt / mass);
            let message = format!(
                "{KEY} has no row between R = {from} and {to}, where another reading would change the mass by \
                 {percent:.0}%; add rows there to say what you mean"
            );
            Warning::new("sparse_table", message)
        })
    }
}
