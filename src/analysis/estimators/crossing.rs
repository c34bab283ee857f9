//! Where measured values pass through zero.

use crate::math::estimate::Estimate;

/// The first x at which y turns negative. The error includes the curvature that the neighbouring intervals imply.
pub fn zero_crossing(values: &[(f64, Estimate)]) -> Option<Estimate> {
    let at = values.windows(2).position(|pair| pair[0].1.value > 0.0 && pair[1].1.value <= 0.0)?;
    let root = |(x0, y0): (f64, f64), (x1, y1): (f64, f64)| x0 + (x1 - x0) * y0 / (y0 - y1);
    let point = |index: usize, errors: f64| (values[index].0, values[index].1.value + errors * values[index].1.error);
    let (left, right) = (point(at, 0.0), point(at + 1, 0.0));
    let x = root(left, right);
    let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
    let thirds = [at.checked_sub(1), Some(at + 2).filter(|&index| index < values.len())];
    let curved = thirds.into_iter().flatten().map(|index| {
        let third = point(index, 0.0);
        let curvature = (slope(right, third) - slope(left, right)) / (third.0 - left.0);
        x - curvature * (x - left.0) * (x - right.0) / slope(left, right)
    });
    let shifted = [-1.0, 1.0].map(|errors| root(point(at, errors), point(at + 1, errors)));
    Some(Estimate::new(x, 0.0).widened_by(shifted).widened_by(curved))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sign_change_of_a_curve_lies_within_its_error() {
        let values = |x: f64| (x, Estimate::new(1.0 - (x / 0.47).powi(2), 0.002));
        let found = zero_crossing(&[0.2, 0.4, 0.5, 0.6].map(values)).unwrap();
        assert!((found.value - 0.47).abs() < 1.1 * found.error && found.error < 0.004, "{found}");
        assert!(zero_crossing(&[0.2, 0.4].map(values)).is_none());
    }
}
