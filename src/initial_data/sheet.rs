//! A function of r and θ through the values of a table: a spline along r, and a polynomial in cos²θ through the nearest angles.
//!
//! Such a polynomial is regular on the axis and at the equator, whatever the angles are.

use std::ops::RangeInclusive;

use super::Needs;
use super::legendre::GaussRule;
use crate::input::slice::Lattice;
use crate::math::polynomial::weighted_sum;
use crate::math::spline::Spline;

/// A spline is not analytic, so even a gentle one needs narrow panels. Narrower ones would take minutes to solve on.
const PANEL_WIDTHS: RangeInclusive<f64> = 0.02..=0.1;
/// What is left in the last row is taken off with this power of r, which leaves the centre as it is.
const TAPER: f64 = 8.0;
/// The cells in θ that data need: so many, and so many more for each radian over which they change by their peak.
const RAYS: [f64; 2] = [8.0, 16.0];
/// The rays over which a mean is taken.
const MEAN_RAYS: usize = 8;

pub struct Sheet {
    lattice: Lattice,
    /// The radii and their mirror images.
    knots: Vec<f64>,
    /// At each knot, for each angle.
    values: Vec<Vec<f64>>,
    slopes: Vec<Vec<f64>>,
    pub peak: f64,
    /// The shortest length on which the slope changes by its greatest size, relative to the radius there.
    pub log_width: f64,
}

/// A sheet on a line of constant θ.
pub struct Ray {
    curve: Spline,
    /// ∂_θ of it.
    turn: Spline,
}

impl Ray {
    /// The value, ∂_r and ∂_θ / r. All are zero beyond the table.
    pub fn at(&self, r: f64) -> [f64; 3] {
        let knots = self.curve.knots();
        if r >= knots[knots.len() - 1] {
            return [0.0; 3];
        }
        let [value, slope, _] = self.curve.at(r);
        [value, slope, if r > 0.0 { self.turn.at(r)[0] / r } else { 0.0 }]
    }
}

impl Sheet {
    /// Of a `column` that falls to zero, and is even at the origin.
    pub fn scalar(lattice: &Lattice, column: usize) -> Self {
        let end = lattice.radii[lattice.radii.len() - 1];
        let taper = Vec::from_iter(lattice.radii.iter().map(|r| libm::pow(r / end, TAPER)));
        let tapered = |line: &Vec<f64>| {
            line.iter().zip(&taper).map(|(value, share)| value - share * line[line.len() - 1]).collect()
        };
        Self::new(lattice, lattice.columns[column].iter().map(tapered).collect(), 1.0)
    }

    /// Of a `column` that is the radial component of a vector.
    pub fn radial(lattice: &Lattice, column: usize) -> Self {
        Self::new(lattice, lattice.columns[column].clone(), -1.0)
    }

    fn new(lattice: &Lattice, mut lines: Vec<Vec<f64>>, parity: f64) -> Self {
        let has_origin = lattice.radii[0] == 0.0;
        if has_origin {
            // It is one point, though round-off may have given it several values.
            let center = if parity > 0.0 { lines[0][0] } else { 0.0 };
            lines.iter_mut().for_each(|line| line[0] = center);
        }
        let mirrored = |line: &[f64], sign: f64| {
            let images = line[usize::from(has_origin)..].iter().rev().map(|value| sign * value);
            Vec::from_iter(images.chain(line.iter().copied()))
        };
        let knots = mirrored(&lattice.radii, -1.0);
        let values = Vec::from_iter(lines.iter().map(|line| mirrored(line, parity)));
        let (mut slopes, mut steepest, mut sharpest) = (Vec::new(), 0.0_f64, 0.0_f64);
        for line in &values {
            let spline = Spline::new(knots.clone(), line.clone());
            slopes.push(Vec::from_iter(knots.iter().map(|&knot| spline.at(knot)[1])));
            for r in knots.windows(2).map(|pair| 0.75 * pair[0] + 0.25 * pair[1]) {
                let [_, slope, bend] = spline.at(r);
                (steepest, sharpest) = (steepest.max(slope.abs()), sharpest.max((bend * r).abs()));
            }
        }
        let log_width = (0.25 * steepest / sharpest).min(*PANEL_WIDTHS.end()).max(*PANEL_WIDTHS.start());
        let peak = values.iter().flatten().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        Self { lattice: lattice.clone(), knots, values, slopes, peak, log_width }
    }

    pub fn ray(&self, cos_theta: f64) -> Ray {
        let (first, weights) = self.lattice.weights(cos_theta, Lattice::NEAREST);
        let [curve, turn] = weights.map(|weights| {
            let mix = |lines: &[Vec<f64>]| {
                let at = |knot: usize| weighted_sum(&weights, lines[first..].iter().map(|line| line[knot]));
                (0..self.knots.len()).map(at).collect()
            };
            Spline::with_slopes(self.knots.clone(), mix(&self.values), mix(&self.slopes))
        });
        Ray { curve, turn }
    }

    /// With weights that give the mean over a sphere.
    pub fn mean_rays(&self) -> Vec<(f64, Ray)> {
        let rule = GaussRule::new(2 * MEAN_RAYS);
        rule.nodes.iter().zip(rule.weights).skip(MEAN_RAYS).map(|(&cos, weight)| (weight, self.ray(cos))).collect()
    }

    /// The positive radii of the table.
    pub fn radii(&self) -> Vec<f64> {
        self.knots.iter().copied().filter(|&knot| knot > 0.0).collect()
    }

    /// `needs`, with cells enough in θ.
    pub fn sharpened(&self, needs: Needs) -> Needs {
        let pairs = self.values.windows(2).zip(self.lattice.angles.windows(2));
        let slopes = pairs.flat_map(|(lines, angles)| {
            lines[0].iter().zip(&lines[1]).map(|(a, b)| (a - b).abs() / (angles[1] - angles[0]) / self.peak)
        });
        let rays = 4 * (0.25 * (RAYS[0] + RAYS[1] * slopes.fold(0.0, f64::max))).ceil() as usize;
        Needs { rays: needs.rays.max(rays), ..needs }
    }
}
