//! A field at rest, φ = η f(s). Its density ½ ψ⁻⁴ |∇φ|² makes the Hamiltonian constraint linear in ψ.

use std::rc::Rc;

use crate::common::tensor::dot;
use crate::config::InitialDataConfig;
use crate::error::Result;
use crate::grid::Variable;
use crate::initial_data::{Densities, Gradient, InitialPoint, Profile, Shape, Source, Spheroid, tabulated};

/// Widths from its centre at which a Gaussian is below round-off.
const TAIL: f64 = 6.5;

/// ½ [exp(−(s − r_c)² / r_0²) + exp(−(s + r_c)² / r_0²)].
struct Gaussians {
    center: f64,
    width: f64,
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

pub fn spheroid(data: &InitialDataConfig) -> Result<Spheroid> {
    let shape: Rc<dyn Shape> = match data.table.is_empty() {
        true => Rc::new(Gaussians { center: data.r_c, width: data.r_0 }),
        false => tabulated(&data.table)?,
    };
    Ok(Spheroid { shape, aspect: data.aspect })
}

pub struct AtRest {
    pub eta: f64,
    pub field: Gradient,
}

impl Source for AtRest {
    fn eta(&self) -> f64 {
        self.eta
    }

    fn profile(&self) -> &dyn Profile {
        &self.field
    }

    fn is_spherical(&self) -> bool {
        self.field.0.aspect == 1.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let sin_theta = (1.0 - cos_theta * cos_theta).sqrt();
        move |eta, r, psi| {
            let (_, gradient, _) = self.field.0.at(r, cos_theta, sin_theta);
            Densities { energy: 0.5 * (eta / (psi * psi)).powi(2) * dot(&gradient, &gradient), momentum: 0.0 }
        }
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        let Spheroid { shape, .. } = &self.field.0;
        if variable.name == "phi" {
            self.eta * shape.at(point.r * self.field.0.squeeze(point.cos_theta))[0]
        } else {
            0.0
        }
    }
}
