//! A table of ζ that ends with a slope.
//!
//! Beyond its last row ζ is constant, so such an end is a kink, and the density there is a shell of no thickness. No grid
//! holds that. The table is continued instead, with a slope that dies away.

use crate::math::spline::natural_spline;
use crate::warning::Warning;

/// An end is a kink once r ζ′ there is this share of its greatest size.
const LEAST_KINK: f64 = 1e-3;
/// The slope dies away as a Gaussian, whose width is at most this share of the last radius.
const WIDEST: f64 = 0.2;
/// The added rows to a width, and the widths that they cover.
const ROWS_PER_WIDTH: u32 = 8;
const WIDTHS: u32 = 4;

pub struct Kink {
    end: [f64; 2],
    slope: f64,
    width: f64,
}

impl Kink {
    pub fn find(rows: &[[f64; 2]]) -> Option<Self> {
        let [.., before, end] = *rows else { return None };
        let (radii, values): (Vec<_>, Vec<_>) = rows.iter().map(|&[radius, value]| (radius, value)).unzip();
        let secant = |[from, to]: [[f64; 2]; 2]| (to[1] - from[1]) / (to[0] - from[0]);
        let steepest = rows.windows(2).map(|pair| (pair[1][0] * secant([pair[0], pair[1]])).abs()).fold(0.0, f64::max);
        let bend = natural_spline(&radii, &values)[rows.len() - 2];
        let slope = secant([before, end]) + (end[0] - before[0]) * bend / 6.0;
        // Rows so far apart that the last slope is a guess end flat, as a plot of them does.
        let is_kink = (end[0] * slope).abs() > LEAST_KINK * steepest && slope * secant([before, end]) > 0.0;
        let width = WIDEST * end[0];
        (is_kink && end[0] - before[0] < width).then_some(Self { end, slope, width })
    }

    /// The rows that follow the table's.
    pub fn continuation(&self) -> impl Iterator<Item = [f64; 2]> {
        let Self { end: [radius, value], slope, width } = *self;
        let rise = 0.5 * std::f64::consts::PI.sqrt() * slope * width;
        let distances = (1..=WIDTHS * ROWS_PER_WIDTH).map(|row| f64::from(row) / f64::from(ROWS_PER_WIDTH));
        distances.map(move |x| [radius + x * width, value + rise * libm::erf(x)])
    }

    pub fn warning(&self) -> Warning {
        let Self { end: [radius, _], slope, width } = self;
        let message = format!(
            "the profile ends at r = {radius} with the slope {slope:.3e}, and such a kink has no solution; it was \
             continued with a slope that dies away over Δr = {width:.3e}. Add rows to choose the continuation yourself"
        );
        Warning::new("kink_smoothed", message)
    }
}
