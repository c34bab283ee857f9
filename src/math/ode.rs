//! Small ordinary differential equations.

use std::array::from_fn;

/// One step of the classical Runge-Kutta method for y′ = `rate`(x, y).
pub fn runge_kutta<const N: usize>(
    rate: impl Fn(f64, [f64; N]) -> [f64; N],
    x: f64,
    y: [f64; N],
    step: f64,
) -> [f64; N] {
    let ahead = |share: f64, slope: [f64; N]| rate(x + share * step, from_fn(|i| y[i] + share * step * slope[i]));
    let first = rate(x, y);
    let second = ahead(0.5, first);
    let third = ahead(0.5, second);
    let fourth = ahead(1.0, third);
    from_fn(|i| y[i] + step / 6.0 * (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]))
}
