//! Data that are given by a smooth, signed function of a spheroidal radius s, with s² = r² (sin²θ + cos²θ / aspect²).

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::{Needs, Profile};
use crate::common::tensor::{Matrix, R, Vector, delta, symmetric};
use crate::error::{Error, Result};
use crate::math::spline::Spline;

const KEY: &str = "initial_data.table";
/// The last row of a table counts as zero, and may be at most this fraction of the peak.
const GREATEST_LAST_VALUE: f64 = 0.01;
/// A spline is not analytic, so even a gentle one needs narrow panels.
const PANEL_WIDTHS: RangeInclusive<f64> = 0.001..=0.1;
/// A spheroid's features narrow in θ as it grows longer.
const RAYS_PER_ELONGATION: f64 = 8.0;

/// An even function that vanishes far out.
pub trait Shape {
    /// The value and two derivatives.
    fn at(&self, s: f64) -> [f64; 3];

    /// As in [`Profile`]; the function is zero, or below round-off, beyond the last.
    fn landmarks(&self) -> Vec<f64>;

    /// As in [`Profile`].
    fn log_width(&self) -> f64;

    fn key(&self) -> &'static str;
}

/// The curve that a plot of the rows (s, value) shows.
pub fn tabulated(rows: &[[f64; 2]]) -> Result<Rc<dyn Shape>> {
    continued(rows, [])
}

/// The same, with `more` rows of the program's own after the user's.
pub fn continued(rows: &[[f64; 2]], more: impl IntoIterator<Item = [f64; 2]>) -> Result<Rc<dyn Shape>> {
    let peak = rows.iter().map(|row| row[1].abs()).fold(0.0, f64::max);
    if let Some([radius, value]) = rows.last().filter(|row| row[1].abs() > GREATEST_LAST_VALUE * peak) {
        return Err(Error::BadInput(format!(
            "{KEY} ends at r = {radius} with a jump from {value} to zero; add rows that take it to zero"
        )));
    }
    // Only gradients have weight, so a last row that is not quite zero shifts the whole curve and leaves no kink.
    let rows: Vec<_> = rows.iter().copied().chain(more).collect();
    let offset = rows[rows.len() - 1][1];
    let mirrored = rows.iter().rev().filter(|row| row[0] > 0.0).map(|&[radius, value]| [-radius, value]);
    let (knots, values) = mirrored.chain(rows.iter().copied()).map(|[radius, value]| (radius, value - offset)).unzip();
    Ok(Rc::new(Spline::new(knots, values)))
}

impl Shape for Spline {
    fn at(&self, s: f64) -> [f64; 3] {
        if s < self.knots()[self.knots().len() - 1] { Spline::at(self, s) } else { [0.0; 3] }
    }

    fn landmarks(&self) -> Vec<f64> {
        self.knots().iter().copied().filter(|&knot| knot > 0.0).collect()
    }

    /// The shortest length on which the slope changes by its greatest size, relative to the radius there.
    fn log_width(&self) -> f64 {
        let middles = self.knots().windows(2).map(|pair| 0.75 * pair[0] + 0.25 * pair[1]);
        let points: Vec<_> = middles.map(|s| (s, Spline::at(self, s))).collect();
        let steepest = points.iter().map(|(_, at)| at[1].abs()).fold(0.0, f64::max);
        let widths = points.iter().map(|(s, at)| 0.25 * steepest / (at[2] * s).abs());
        widths.fold(*PANEL_WIDTHS.end(), f64::min).max(*PANEL_WIDTHS.start())
    }

    fn key(&self) -> &'static str {
        KEY
    }
}

#[derive(Clone)]
pub struct Spheroid {
    pub shape: Rc<dyn Shape>,
    /// Polar over equatorial extent.
    pub aspect: f64,
}

impl Spheroid {
    /// s / r on a ray.
    pub fn squeeze(&self, cos_theta: f64) -> f64 {
        (1.0 + self.flattening() * cos_theta * cos_theta).sqrt()
    }

    fn flattening(&self) -> f64 {
        (self.aspect * self.aspect).recip() - 1.0
    }

    /// The value, the gradient and the Hessian at `r` > 0 on one hemisphere.
    pub fn at(&self, r: f64, cos_theta: f64, sin_theta: f64) -> (f64, Vector<f64>, Matrix<f64>) {
        let (axis, squeeze) = ([cos_theta, -sin_theta, 0.0], self.squeeze(cos_theta));
        let form = symmetric(|i, j| delta::<f64>(i, j) + self.flattening() * axis[i] * axis[j]);
        let (normal, [value, slope, bend]) = (form[R].map(|part| part / squeeze), self.shape.at(r * squeeze));
        let across = slope / (r * squeeze);
        let hessian = symmetric(|i, j| (bend - across) * normal[i] * normal[j] + across * form[i][j]);
        (value, normal.map(|part| slope * part), hessian)
    }

    /// The longest extent over the shortest.
    fn elongation(&self) -> f64 {
        self.aspect.max(self.aspect.recip())
    }

    /// `needs` for the ray on which the data are narrowest, as [`Gradient`] describes the widest.
    pub fn sharpened(&self, needs: Needs) -> Needs {
        let rays = 4 * (0.25 * RAYS_PER_ELONGATION * self.elongation()).ceil() as usize;
        Needs { roughness: needs.roughness / self.elongation().powi(4), rays, ..needs }
    }
}

/// Half the square of a spheroid's gradient, along its longest axis.
pub struct Gradient(pub Spheroid);

impl Gradient {
    pub fn stretch(&self) -> f64 {
        self.0.aspect.max(1.0)
    }
}

impl Profile for Gradient {
    fn density(&self, radius: f64) -> f64 {
        0.5 * (self.0.shape.at(radius / self.stretch())[1] / self.stretch()).powi(2)
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=self.landmarks().into_iter().fold(0.0, f64::max)
    }

    fn landmarks(&self) -> Vec<f64> {
        self.0.shape.landmarks().into_iter().map(|s| s * self.stretch()).collect()
    }

    fn log_width(&self) -> f64 {
        self.0.shape.log_width() / self.0.elongation()
    }

    fn key(&self) -> &'static str {
        self.0.shape.key()
    }
}
