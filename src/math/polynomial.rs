//! Interpolating polynomials on arbitrary nodes: their values, derivatives and extrema.

/// The weights that give the `order`-th derivative at `x` of the polynomial through `nodes`.
#[inline]
pub fn derivative_weights<const N: usize>(nodes: &[f64; N], x: f64, order: usize) -> [f64; N] {
    // Taylor coefficients about x of the Lagrange polynomial of each node. The nodes go side by side, so that it vectorises.
    let mut taylor = [[0.0; N]; N];
    taylor[0] = [1.0; N];
    for (j, node) in nodes.iter().enumerate() {
        let scale = nodes.map(|own| 1.0 / (own - node));
        for power in (0..=order).rev() {
            let (lower, kept) = (if power > 0 { taylor[power - 1] } else { [0.0; N] }, taylor[power][j]);
            taylor[power] = std::array::from_fn(|i| (taylor[power][i] * (x - node) + lower[i]) * scale[i]);
            taylor[power][j] = kept;
        }
    }
    let factorial: f64 = (1..=order).map(|n| n as f64).product();
    taylor[order].map(|coefficient| coefficient * factorial)
}

pub fn weighted_sum(weights: &[f64], values: impl IntoIterator<Item = f64>) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// The extremum (x, y) of the parabola through three points, unless they lie on a line.
pub fn vertex(x: [f64; 3], y: [f64; 3]) -> Option<(f64, f64)> {
    let [slope, bend] = [1, 2].map(|order| weighted_sum(&derivative_weights(&x, x[1], order), y.map(|v| v - y[1])));
    let shift = -slope / bend;
    shift.is_finite().then(|| (x[1] + shift, y[1] + 0.5 * slope * shift))
}

/// The peak of the quartic through five equally spaced values of which the middle one is the greatest.
pub fn peak(values: [f64; 5]) -> f64 {
    const NODES: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];
    // A smooth peak exceeds the middle value by at most an eighth of the drop to its neighbours; a shock's would not.
    let ceiling = values[2] + (2.0 * values[2] - values[1] - values[3]) / 4.0;
    let Some((x, _)) = vertex([-1.0, 0.0, 1.0], [values[1], values[2], values[3]]) else {
        return values[2];
    };
    weighted_sum(&derivative_weights(&NODES, x, 0), values).min(ceiling).max(values[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_differentiate_a_quartic_exactly() {
        let nodes = [-1.3, -0.2, 0.1, 0.9, 2.4];
        let values = nodes.map(|x: f64| x.powi(4) - 2.0 * x);
        for (order, exact) in [0.0625 - 1.0, 0.5 - 2.0, 3.0, 12.0, 24.0].into_iter().enumerate() {
            assert!((weighted_sum(&derivative_weights(&nodes, 0.5, order), values) - exact).abs() < 1e-12);
        }
    }

    #[test]
    fn peaks_between_the_samples_are_found() {
        let (x, y) = vertex([0.0, 1.0, 3.0], [0.0, 1.0, 3.0].map(|x: f64| 5.0 - (x - 1.25).powi(2))).unwrap();
        assert!((x - 1.25).abs() < 1e-14 && (y - 5.0).abs() < 1e-14);
        assert!((peak([-2.0, -1.0, 0.0, 1.0, 2.0].map(|n: f64| (0.1 * (n - 0.4)).cos())) - 1.0).abs() < 1e-7);
    }
}
