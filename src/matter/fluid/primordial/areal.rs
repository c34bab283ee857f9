//! From K against the areal radius to ζ against the isotropic one.

use std::rc::Rc;

use libm::{exp, log};

use super::profile::nodes;
use crate::initial_data::Shape;
use crate::math::ode::runge_kutta;
use crate::math::spline::Spline;

/// ζ of the metric dR² / (1 − K R²) + R² dΩ², with R = r e^ζ and so r ζ′ = √(1 − K R²) − 1.
pub struct FromAreal {
    /// K is `amplitude` times this.
    shape: Rc<dyn Shape>,
    amplitude: f64,
    /// Against the isotropic radius.
    zeta: Spline,
}

impl FromAreal {
    pub fn new(shape: &Rc<dyn Shape>, amplitude: f64) -> Self {
        // K R / (1 + √(1 − K R²)), which is −r ζ′ / R, and the root.
        let fall = |areal: f64| {
            let curvature = amplitude * shape.at(areal)[0];
            let root = (1.0 - curvature * areal * areal).sqrt();
            (curvature * areal / (1.0 + root), root)
        };
        let areal = nodes(&**shape, 1.0);
        let mut values = vec![0.0; areal.len()];
        for node in (1..areal.len()).rev() {
            let rate = |areal, _| [-fall(areal).0 / fall(areal).1];
            [values[node - 1]] = runge_kutta(rate, areal[node], [values[node]], areal[node - 1] - areal[node]);
        }
        let radii = areal.iter().zip(&values).map(|(areal, zeta)| exp(log(*areal) - zeta)).collect();
        let slopes = areal.iter().zip(&values).map(|(&areal, &zeta)| -fall(areal).0 * exp(zeta)).collect();
        Self { shape: Rc::clone(shape), amplitude, zeta: Spline::with_slopes(radii, values, slopes) }
    }
}

impl Shape for FromAreal {
    fn at(&self, r: f64) -> [f64; 3] {
        let zeta = Shape::at(&self.zeta, r)[0];
        let (areal, squared) = (r * exp(zeta), exp(2.0 * zeta));
        let [curvature, slope, _] = self.shape.at(areal).map(|value| self.amplitude * value);
        let over_r = -squared * curvature / (1.0 + (1.0 - curvature * areal * areal).sqrt());
        [zeta, r * over_r, -squared * (curvature + 0.5 * areal * slope) - over_r]
    }

    fn landmarks(&self) -> Vec<f64> {
        self.shape.landmarks()
    }

    fn log_width(&self) -> f64 {
        self.shape.log_width()
    }

    fn key(&self) -> &'static str {
        self.shape.key()
    }
}
