//! Random arithmetic, rich in what the generator simplifies: zeros, powers of two, and values that are used again.

use fastrand::Rng;

use crate::common::real::Real;

const CONSTANTS: [f64; 10] = [0.0, 1.0, -1.0, 2.0, -2.0, 0.5, -0.25, 3.0, -0.7, 1.0 / 3.0];
const STEPS: usize = 40;

/// Operands are the numbers of earlier values.
#[derive(Clone, Copy, Debug)]
enum Step {
    Constant(f64),
    Scale(usize, f64),
    Neg(usize),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    /// The first over the second's magnitude plus a positive input, so never over zero or a constant.
    Div(usize, usize),
    /// Of the magnitude.
    Sqrt(usize),
    AtLeast(usize, usize),
    AtMost(usize, usize),
    IfBelow([usize; 4]),
}

#[derive(Debug)]
pub struct Expression {
    pub inputs: Vec<f64>,
    steps: Vec<Step>,
}

impl Expression {
    pub fn draw(seed: u64, inputs: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let signed = |n: usize| (0.5 + random.f64()) * if n > 0 && random.bool() { -1.0 } else { 1.0 };
        let mut expression = Self { inputs: (0..inputs).map(signed).collect(), steps: Vec::new() };
        for known in inputs..inputs + STEPS {
            // Half of the operands are recent values, which makes chains.
            let [a, b, c, d] = [(); 4].map(|()| {
                let first = if random.bool() { known.saturating_sub(3) } else { 0 };
                random.usize(first..known)
            });
            let constant = CONSTANTS[random.usize(..CONSTANTS.len())];
            expression.steps.push(match random.usize(..21) {
                0 => Step::Constant(constant),
                1..4 => Step::Scale(a, constant),
                4 => Step::Neg(a),
                5..8 => Step::Add(a, b),
                8..11 => Step::Sub(a, b),
                11..16 => Step::Mul(a, b),
                16 => Step::Div(a, b),
                17 => Step::Sqrt(a),
                18 => Step::AtLeast(a, b),
                19 => Step::AtMost(a, b),
                _ => Step::IfBelow([a, b, c, d]),
            });
        }
        expression
    }

    /// The inputs, and then the value of each step.
    pub fn values<T: Real>(&self, inputs: &[T]) -> Vec<T> {
        let mut v = inputs.to_vec();
        for &step in &self.steps {
            v.push(match step {
                Step::Constant(constant) => constant.into(),
                Step::Scale(a, constant) => v[a] * constant,
                Step::Neg(a) => -v[a],
                Step::Add(a, b) => v[a] + v[b],
                Step::Sub(a, b) => v[a] - v[b],
                Step::Mul(a, b) => v[a] * v[b],
                Step::Div(a, b) => v[a] / (v[b].abs() + v[0]),
                Step::Sqrt(a) => v[a].abs().sqrt(),
                Step::AtLeast(a, b) => v[a].at_least(v[b]),
                Step::AtMost(a, b) => v[a].at_most(v[b]),
                Step::IfBelow([a, b, c, d]) => v[a].if_below(v[b], v[c], v[d]),
            });
        }
        v
    }

    /// For each of [`Self::values`], how far a different rounding of every step can move it.
    pub fn rounding_bounds(&self) -> Vec<f64> {
        let (v, mut e) = (self.values(&self.inputs), vec![0.0_f64; self.inputs.len()]);
        for &step in &self.steps {
            let value = v[e.len()].abs();
            let inherited = match step {
                Step::Constant(_) => 0.0,
                Step::Scale(a, constant) => e[a] * constant.abs(),
                Step::Neg(a) => e[a],
                Step::Add(a, b) | Step::Sub(a, b) | Step::AtLeast(a, b) | Step::AtMost(a, b) => e[a] + e[b],
                Step::Mul(a, b) => e[a] * v[b].abs() + e[b] * v[a].abs() + e[a] * e[b],
                Step::Div(a, b) => (e[a] + value * e[b]) / (v[b].abs() - e[b]).max(0.0).max(v[0]),
                Step::Sqrt(a) => e[a].sqrt().min(e[a] / value),
                Step::IfBelow([a, b, c, d]) => {
                    let may_flip = a != b && (v[a] - v[b]).abs() <= e[a] + e[b];
                    e[c] + e[d] + if may_flip { (v[c] - v[d]).abs() } else { 0.0 }
                }
            };
            e.push(inherited + 4.0 * f64::EPSILON * (value + inherited));
        }
        e
    }
}
