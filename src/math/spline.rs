//! Piecewise cubics through rows of numbers.

/// Neighbouring second differences within this factor of each other belong to a smooth curve.
const SMOOTH_RATIO: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Spline {
    knots: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Spline {
    /// For at least two ascending `knots`.
    pub fn with_slopes(knots: Vec<f64>, values: Vec<f64>, slopes: Vec<f64>) -> Self {
        Self { knots, values, slopes }
    }

    /// The natural spline where the rows follow a smooth curve. Elsewhere its slopes are cut back so that it has no
    /// extremum that the rows lack (Hyman 1983).
    pub fn new(knots: Vec<f64>, values: Vec<f64>) -> Self {
        let (curvatures, last) = (natural_spline(&knots, &values), knots.len() - 1);
        let width = |knot: usize| knots[knot + 1] - knots[knot];
        let secant = |knot: usize| (values[knot + 1] - values[knot]) / width(knot);
        let bend = |knot: usize| (secant(knot) - secant(knot - 1)) / (width(knot) + width(knot - 1));
        let slope = |knot: usize| {
            let natural = match knot {
                0 => secant(0) - width(0) * curvatures[1] / 6.0,
                _ => secant(knot - 1) + width(knot - 1) * (2.0 * curvatures[knot] + curvatures[knot - 1]) / 6.0,
            };
            let is_like = |other| (SMOOTH_RATIO.recip()..SMOOTH_RATIO).contains(&(bend(other) / bend(knot)));
            let (below, above) = (secant(knot.max(1) - 1), secant(knot.min(last - 1)));
            if (2..last - 1).contains(&knot) && is_like(knot - 1) && is_like(knot + 1) {
                natural
            } else if below * above > 0.0 && natural * above > 0.0 {
                natural.abs().min(3.0 * below.abs().min(above.abs())).copysign(above)
            } else {
                0.0
            }
        };
        let slopes = (0..=last).map(slope).collect();
        Self { knots, values, slopes }
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The value and two derivatives. Beyond the ends the curve goes on straight.
    pub fn at(&self, x: f64) -> [f64; 3] {
        let above = self.knots.partition_point(|&knot| knot <= x);
        if above == 0 || above == self.knots.len() {
            let end = above.max(1) - 1;
            return [self.values[end] + self.slopes[end] * (x - self.knots[end]), self.slopes[end], 0.0];
        }
        let (below, width) = (above - 1, self.knots[above] - self.knots[above - 1]);
        let (secant, past) = ((self.values[above] - self.values[below]) / width, x - self.knots[below]);
        let (start, end) = (self.slopes[below] - secant, self.slopes[above] - secant);
        let (square, cube) = (-(2.0 * start + end) / width, (start + end) / (width * width));
        [
            self.values[below] + past * (self.slopes[below] + past * (square + past * cube)),
            self.slopes[below] + past * (2.0 * square + 3.0 * past * cube),
            2.0 * square + 6.0 * past * cube,
        ]
    }
}

/// The second derivatives at the knots of the cubic spline that has none at its ends.
pub fn natural_spline(knots: &[f64], values: &[f64]) -> Vec<f64> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smooth_rows_give_two_derivatives_and_a_step_no_overshoot() {
        let knots: Vec<_> = (0..=200).map(|n| 0.05 * f64::from(n)).collect();
        let wave = Spline::new(knots.clone(), knots.iter().map(|x| x.sin()).collect());
        for x in (100..900).map(|n| 0.01 * f64::from(n)) {
            let [value, slope, bend] = wave.at(x);
            assert!((value - x.sin()).abs() < 1e-7 && (slope - x.cos()).abs() < 1e-5 && (bend + x.sin()).abs() < 1e-3);
        }
        let step = Spline::new(vec![0.0, 1.0, 1.1, 5.0, 30.0], vec![-1.0, -1.0, 0.0, 0.0, 0.0]);
        assert!((0..3000).map(|n| step.at(0.01 * f64::from(n))[0]).is_sorted());
    }
}
