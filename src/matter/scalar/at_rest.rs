//! A field at rest, φ = η f(s). Its density ½ ψ⁻⁴ |∇φ|² makes the Hamiltonian constraint linear in ψ.

use super::model::CORE_REACH;
use crate::common::tensor::dot;
use crate::error::Result;
use crate::grid::Variable;
use crate::initial_data::{
    ConformallyFlat, Densities, Gradient, InitialPoint, InitialSlice, Needs, Profile, Source, Spheroid, Survey,
};

/// The greatest c − 1 of an automatic grid: each echo has features far finer than its radius.
const GROWTH: f64 = 0.01;
const COARSENING: f64 = 1.6;

pub fn survey(shape: Spheroid) -> Survey {
    let needs = shape.sharpened(Needs { growth: GROWTH, coarsening: COARSENING, ..Needs::default() });
    Survey::new(Box::new(Gradient(shape)), needs)
}

pub fn solve(eta: f64, shape: Spheroid) -> Result<Box<dyn InitialSlice>> {
    Ok(Box::new(ConformallyFlat::solve(AtRest { eta, field: Gradient(shape) })?))
}

pub fn core_size(eta: f64, survey: &Survey) -> f64 {
    survey.core_size(CORE_REACH / eta.powi(2))
}

struct AtRest {
    eta: f64,
    field: Gradient,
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
