//! How likely a sphere of the Hubble radius is to have a great linear compaction, C_l = −2 f r ζ′.
//!
//! On the sphere, −r g′ and g are two Gaussian numbers, and −r ζ′ is the first times dζ/dg at the second.

use std::f64::consts::{PI, SQRT_2};

use libm::{erfc, exp};

use crate::initial_data::{Local, Mode};

/// The part of g that is independent of −r g′ is summed over in these steps of its deviation, and so many to either side.
const STEP: f64 = 0.25;
const STEPS: i32 = 48;

/// With x and y independent and of unit variance: −r g′ = `slope` x, and g = `along` x + `across` y.
#[derive(Clone, Copy, Debug)]
pub struct Fluctuations {
    slope: f64,
    along: f64,
    across: f64,
}

/// 3 j₁(x) / x: the mean of a wave over a ball.
fn top_hat(x: f64) -> f64 {
    if x < 0.01 { 1.0 - 0.1 * x * x } else { 3.0 * (libm::sin(x) - x * libm::cos(x)) / x.powi(3) }
}

fn upper_tail(x: f64) -> f64 {
    0.5 * erfc(x / SQRT_2)
}

impl Fluctuations {
    /// On a sphere of this `radius`, as it enters. By then pressure has damped the waves within it.
    pub fn new(modes: &[Mode], amplitude: f64, radius: f64) -> Self {
        let [slopes, both, values] = modes.iter().fold([0.0; 3], |sum, mode| {
            let x = mode.k * radius;
            let variance = amplitude * mode.variance * top_hat(x / 3f64.sqrt()).powi(2);
            let (slope, value) = (x * x * top_hat(x) / 3.0, libm::sin(x) / x);
            [sum[0] + variance * slope * slope, sum[1] + variance * slope * value, sum[2] + variance * value * value]
        });
        let slope = slopes.sqrt().max(f64::MIN_POSITIVE);
        let along = both / slope;
        Self { slope, along, across: (values - along * along).max(0.0).sqrt() }
    }

    /// The probability that −r ζ′ exceeds a `steepness` above zero.
    pub fn chance_above(self, steepness: f64, local: Local) -> f64 {
        let least = steepness / self.slope;
        if local == Local::GAUSSIAN {
            return upper_tail(least);
        }
        let given = |y: f64| match local {
            Local::Quadratic(f) => quadratic_exceeds(1.2 * f * self.along, 1.0 + 1.2 * f * self.across * y, least),
            Local::Logarithmic(b) => ratio_exceeds(1.0 - b * self.across * y, b * self.along, least),
        };
        let ys = (-STEPS..=STEPS).map(|n| STEP * f64::from(n));
        ys.map(|y| given(y) * exp(-0.5 * y * y)).sum::<f64>() * STEP / (2.0 * PI).sqrt()
    }
}

/// The probability that x lies between two values, to its last digits in either tail.
fn between(from: f64, to: f64) -> f64 {
    let (from, to) = if from + to < 0.0 { (-to, -from) } else { (from, to) };
    (upper_tail(from) - upper_tail(to)).max(0.0)
}

/// The probability of a x² + b x > c, for c > 0.
fn quadratic_exceeds(a: f64, b: f64, c: f64) -> f64 {
    let discriminant = b * b + 4.0 * a * c;
    if discriminant <= 0.0 {
        return 0.0;
    }
    // The distribution is even, so b may be taken as positive. This form of the roots holds as a vanishes.
    let half = 0.5 * (b.abs() + discriminant.sqrt());
    let (near, far) = (c / half, half / a.abs());
    if a < 0.0 { between(near, far) } else { upper_tail(near) + upper_tail(far) }
}

/// The probability of x / (a − b x) > c with a − b x > 0, for c > 0. Where that is not positive there is no ζ.
fn ratio_exceeds(a: f64, b: f64, c: f64) -> f64 {
    // Each condition is p x > q, which bounds x from one side.
    let bounded = |[from, to]: [f64; 2], (p, q): (f64, f64)| match p {
        0.0 if q < 0.0 => [from, to],
        0.0.. => [from.max(q / p.abs()), to],
        _ => [from, to.min(q / p)],
    };
    let [from, to] = [(-b, -a), (1.0 + c * b, c * a)].into_iter().fold([-f64::MAX, f64::MAX], bounded);
    if from < to { between(from, to) } else { 0.0 }
}
