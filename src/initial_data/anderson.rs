//! Anderson acceleration of a fixed-point iteration x → g(x) (Walker & Ni 2011).

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};

use super::arrays::{add_scaled, dot};

/// Past steps that are remembered.
const DEPTH: usize = 6;
/// Added to the unit diagonal of the normal equations, as the steps become dependent near round-off.
const RIDGE: f64 = 1e-10;

/// A residual g(x) − x with its image g(x), or the change of both over a step.
struct Pair {
    residual: Vec<f64>,
    image: Vec<f64>,
}

#[derive(Default)]
pub struct Anderson {
    last: Option<Pair>,
    /// Scaled to unit change of the residual.
    steps: VecDeque<Pair>,
}

impl Anderson {
    /// The next x: the combination of the recent images whose residuals cancel best.
    pub fn next(&mut self, image: Vec<f64>, residual: Vec<f64>) -> Vec<f64> {
        let current = Pair { residual, image };
        if let Some(last) = self.last.take() {
            self.remember(last, &current);
        }
        let (steps, count) = (&self.steps, self.steps.len());
        // The factorisation reads only the lower triangle.
        let gram = DMatrix::from_fn(count, count, |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => 1.0 + RIDGE,
            std::cmp::Ordering::Greater => dot(&steps[i].residual, &steps[j].residual),
        });
        let overlaps = DVector::from_fn(count, |i, _| dot(&steps[i].residual, &current.residual));
        let mut next = current.image.clone();
        if let Some(factors) = gram.cholesky() {
            for (weight, step) in factors.solve(&overlaps).iter().zip(steps) {
                add_scaled(&mut next, -weight, &step.image);
            }
        }
        self.last = Some(current);
        next
    }

    fn remember(&mut self, mut step: Pair, current: &Pair) {
        add_scaled(&mut step.residual, -1.0, &current.residual);
        add_scaled(&mut step.image, -1.0, &current.image);
        let scale = 1.0 / dot(&step.residual, &step.residual).sqrt();
        if scale.is_finite() {
            step.residual.iter_mut().chain(&mut step.image).for_each(|value| *value *= scale);
            if self.steps.len() == DEPTH {
                self.steps.pop_front();
            }
            self.steps.push_back(step);
        }
    }
}
