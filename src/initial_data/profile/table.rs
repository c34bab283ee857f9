//! A user's table. The density is the square of a cubic spline through the square roots of the rows: twice
//! differentiable, and never negative however coarse the table.

use std::ops::RangeInclusive;

use super::Profile;
use crate::error::{Error, Result};

const KEY: &str = "initial_data.table";
/// The last row counts as zero, and may be at most this fraction of the peak: a jump has no smooth solution.
const GREATEST_LAST_DENSITY: f64 = 0.01;
/// A spline is not analytic, so even a gentle one needs narrow panels.
const WIDEST_PANEL: f64 = 0.15;
const NARROWEST_PANEL: f64 = 0.005;

pub struct Table {
    /// The rows' radii and their mirror images, which make the spline even.
    knots: Vec<f64>,
    roots: Vec<f64>,
    curvatures: Vec<f64>,
}

impl Table {
    pub fn new(rows: &[[f64; 2]]) -> Result<Self> {
        let peak = rows.iter().map(|row| row[1]).fold(0.0, f64::max);
        if let Some([radius, density]) = rows.last().filter(|row| row[1] > GREATEST_LAST_DENSITY * peak) {
            return Err(Error::BadInput(format!(
                "{KEY} ends at R = {radius} with a jump from {density} to zero; add rows that take the density to zero"
            )));
        }
        let mirrored = rows.iter().rev().filter(|row| row[0] > 0.0).map(|&[radius, density]| [-radius, density]);
        let (knots, mut roots): (Vec<_>, Vec<_>) =
            mirrored.chain(rows.iter().copied()).map(|[radius, density]| (radius, density.sqrt())).unzip();
        roots[0] = 0.0;
        roots[knots.len() - 1] = 0.0;
        let curvatures = natural_spline(&knots, &roots);
        Ok(Self { knots, roots, curvatures })
    }

    fn is_empty_after(&self, knot: usize) -> bool {
        self.roots[knot] == 0.0 && self.roots[knot + 1] == 0.0
    }
}

impl Profile for Table {
    fn density(&self, areal_radius: f64) -> f64 {
        let above = self.knots.partition_point(|&knot| knot <= areal_radius);
        if above == 0 || above == self.knots.len() || self.is_empty_after(above - 1) {
            return 0.0;
        }
        let width = self.knots[above] - self.knots[above - 1];
        let share = |knot: usize, weight: f64| {
            weight * (self.roots[knot] + (weight * weight - 1.0) * self.curvatures[knot] * width * width / 6.0)
        };
        let fraction = (areal_radius - self.knots[above - 1]) / width;
        let root = share(above - 1, 1.0 - fraction) + share(above, fraction);
        root * root
    }

    fn support(&self) -> RangeInclusive<f64> {
        let filled = (0..self.knots.len() - 1).filter(|&knot| self.knots[knot + 1] > 0.0 && !self.is_empty_after(knot));
        let (first, last) = filled.fold((usize::MAX, 0), |(first, _), knot| (first.min(knot), knot));
        self.knots[first].max(0.0)..=self.knots[last + 1]
    }

    /// The shortest length on which the spline bends by its own height, relative to the radius there.
    fn log_width(&self) -> f64 {
        let height = self.roots.iter().copied().fold(0.0, f64::max);
        let widths = self.knots.iter().zip(&self.curvatures).map(|(r, bend)| (height / (bend * r * r).abs()).sqrt());
        widths.fold(WIDEST_PANEL, f64::min).max(NARROWEST_PANEL)
    }

    fn key(&self) -> &'static str {
        KEY
    }
}

/// The second derivatives at the knots of the cubic spline that has none at its ends.
fn natural_spline(knots: &[f64], values: &[f64]) -> Vec<f64> {
    let mut curvatures = vec![0.0; knots.len()];
    let mut coupling = vec![0.0; knots.len()];
    for i in 1..knots.len() - 1 {
        let (below, above) = (knots[i] - knots[i - 1], knots[i + 1] - knots[i]);
        let kink = (values[i + 1] - values[i]) / above - (values[i] - values[i - 1]) / below;
        let pivot = 2.0 * (below + above) - below * coupling[i - 1];
        coupling[i] = above / pivot;
        curvatures[i] = (6.0 * kink - below * curvatures[i - 1]) / pivot;
    }
    for i in (1..knots.len() - 1).rev() {
        curvatures[i] -= coupling[i] * curvatures[i + 1];
    }
    curvatures
}
