//! The profile of Baumgarte & Montero (2015): (f₊ + f₋) / (4π^(3/2) R_0²) with f± = exp(−(R ± R_c)² / R_0²).

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use crate::initial_data::Profile;

/// Widths from its centre at which a Gaussian is below round-off.
const TAIL: f64 = 6.5;

pub struct Gaussians {
    /// R_c / R_0.
    pub center: f64,
    /// R_0.
    pub width: f64,
}

impl Profile for Gaussians {
    fn density(&self, areal_radius: f64) -> f64 {
        let gaussian = |distance: f64| libm::exp(-distance * distance);
        let radius = areal_radius / self.width;
        (gaussian(radius + self.center) + gaussian(radius - self.center)) / (4.0 * PI * PI.sqrt() * self.width.powi(2))
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=(self.center + TAIL) * self.width
    }

    fn landmarks(&self) -> Vec<f64> {
        [self.center - TAIL, self.center + TAIL].into_iter().filter(|&r| r > 0.0).map(|r| r * self.width).collect()
    }

    /// One and a half widths, taken on the outer flank.
    fn log_width(&self) -> f64 {
        1.5 / (self.center + 2.5)
    }

    fn key(&self) -> &'static str {
        "initial_data.r_c"
    }
}
