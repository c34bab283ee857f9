//! Legendre polynomials, and the Gauss quadrature and interpolation on their zeros.

use std::f64::consts::PI;

/// P_ℓ(x) with its first two derivatives.
#[derive(Clone, Copy, Debug, Default)]
pub struct Legendre {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

/// The polynomials of degree 0, 1, 2, … at `x`, without end.
pub fn polynomials(x: f64) -> impl Iterator<Item = Legendre> {
    let first = Legendre { value: 1.0, ..Legendre::default() };
    (0u32..).scan((0.0, first), move |(lower, current), degree| {
        let (l, p) = (f64::from(degree), *current);
        *current = Legendre {
            value: ((2.0 * l + 1.0) * x * p.value - l * *lower) / (l + 1.0),
            slope: x * p.slope + (l + 1.0) * p.value,
            curvature: x * p.curvature + (l + 2.0) * p.slope,
        };
        *lower = p.value;
        Some(p)
    })
}

pub fn polynomial(degree: usize, x: f64) -> Legendre {
    polynomials(x).nth(degree).expect("the sequence has no end")
}

/// Gauss-Legendre nodes on [−1, 1], ascending, and their weights.
pub struct GaussRule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    barycentric: Vec<f64>,
}

impl GaussRule {
    const NEWTON_STEPS: usize = 6;

    pub fn new(count: usize) -> Self {
        let mut rule = Self { nodes: Vec::new(), weights: Vec::new(), barycentric: Vec::new() };
        for index in 0..count {
            let mut x = -libm::cos(PI * (index as f64 + 0.75) / (count as f64 + 0.5));
            for _ in 0..Self::NEWTON_STEPS {
                let p = polynomial(count, x);
                x -= p.value / p.slope;
            }
            let slope = polynomial(count, x).slope;
            rule.nodes.push(x);
            rule.weights.push(2.0 / ((1.0 - x * x) * slope * slope));
            rule.barycentric.push(1.0 / slope);
        }
        rule
    }

    /// The nodes and weights moved to [start, end].
    pub fn on(&self, start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
        let half = 0.5 * (end - start);
        self.nodes.iter().zip(&self.weights).map(move |(x, weight)| (start + half * (1.0 + x), half * weight))
    }

    /// The weights that interpolate from the `N` nodes to `x`.
    pub fn interpolation<const N: usize>(&self, x: f64) -> [f64; N] {
        if self.nodes.contains(&x) {
            return std::array::from_fn(|j| f64::from(self.nodes[j] == x));
        }
        let terms: [f64; N] = std::array::from_fn(|j| self.barycentric[j] / (x - self.nodes[j]));
        let scale = 1.0 / terms.iter().sum::<f64>();
        terms.map(|term| term * scale)
    }
}
