//! Sampled functions: points in ascending order of x.

use super::least_squares::Point;
use crate::math::estimate::Estimate;
use crate::math::polynomial::{derivative_weights, weighted_sum};

/// Linear interpolation; `None` outside the curve.
pub fn value_at(curve: &[Point], x: f64) -> Option<f64> {
    let after = curve.partition_point(|point| point.0 < x);
    let (x1, y1) = *curve.get(after)?;
    if x1 == x {
        return Some(y1);
    }
    let (x0, y0) = curve[after.checked_sub(1)?];
    Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
}

/// The polynomial through the `N` points around `x`; `None` if either side has fewer than half of them.
pub fn polynomial_value_at<const N: usize>(curve: &[Point], x: f64) -> Option<f64> {
    let near = curve[curve.partition_point(|point| point.0 < x).checked_sub(N / 2)?..].first_chunk::<N>()?;
    let y = weighted_sum(&derivative_weights(&near.map(|point| point.0), x, 0), near.map(|point| point.1));
    y.is_finite().then_some(y)
}

/// Cubic interpolation, which keeps the peaks of an oscillation that has few samples; linear at the ends.
pub fn smooth_value_at(curve: &[Point], x: f64) -> Option<f64> {
    polynomial_value_at::<4>(curve, x).or_else(|| value_at(curve, x))
}

pub fn between(curve: &[Point], start: f64, end: f64) -> &[Point] {
    let first = curve.partition_point(|point| point.0 < start);
    &curve[first..curve.partition_point(|point| point.0 <= end).max(first)]
}

/// `intervals + 1` evenly spaced numbers.
pub fn evenly(start: f64, end: f64, intervals: usize) -> impl Iterator<Item = f64> {
    (0..=intervals).map(move |index| start + (end - start) * index as f64 / intervals as f64)
}

/// The mean of y, with its standard deviation as the error.
pub fn mean(curve: &[Point]) -> Estimate {
    let count = curve.len() as f64;
    let mean = curve.iter().map(|point| point.1).sum::<f64>() / count;
    Estimate::new(mean, (curve.iter().map(|point| (point.1 - mean).powi(2)).sum::<f64>() / count).sqrt())
}

/// The largest |y|.
pub fn peak(curve: &[Point]) -> f64 {
    curve.iter().fold(0.0, |most, point| point.1.abs().max(most))
}
