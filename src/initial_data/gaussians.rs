//! The built-in shape of a pulse: a Gaussian shell, with its mirror image across the origin.

use super::Shape;

/// Widths from its centre at which a Gaussian is below round-off.
const TAIL: f64 = 6.5;

/// ½ [exp(−(s − r_c)² / r_0²) + exp(−(s + r_c)² / r_0²)].
#[derive(Clone, Copy)]
pub struct Gaussians {
    pub center: f64,
    pub width: f64,
}

impl Shape for Gaussians {
    fn at(&self, s: f64) -> [f64; 3] {
        let [near, far] = [s - self.center, s + self.center].map(|distance| {
            let (x, width) = (distance / self.width, self.width);
            [0.5, -x / width, (2.0 * x * x - 1.0) / (width * width)].map(|factor| factor * libm::exp(-x * x))
        });
        [0, 1, 2].map(|order| near[order] + far[order])
    }

    fn landmarks(&self) -> Vec<f64> {
        [-TAIL, TAIL].into_iter().map(|side| self.center + side * self.width).filter(|&s| s > 0.0).collect()
    }

    /// One width, taken on the outer flank.
    fn log_width(&self) -> f64 {
        (self.center / self.width + 2.5).recip()
    }

    fn key(&self) -> &'static str {
        "initial_data.r_c"
    }
}
