//! A fluid that moves along r, as the normal observer sees it.

use crate::grid::Variable;
use crate::initial_data::InitialPoint;
use crate::matter::fluid::keys::Fluid;

pub struct Flow {
    /// P/ρ against ρ.
    ratio: Box<dyn Fn(f64) -> f64>,
}

impl Flow {
    pub fn new(fluid: &Fluid) -> Self {
        let [ratio, _] = fluid.ratio_and_stiffness(1.0);
        Self { ratio }
    }

    /// E = (ρ + P) W² − P and S_r = ψ² (ρ + P) W² v, for the density ρ in the rest frame.
    pub fn energy_and_flux(&self, density: f64, v: f64, psi: f64) -> (f64, f64) {
        let inertia = density * (1.0 + (self.ratio)(density)) / (1.0 - v * v);
        (density + inertia * v * v, psi * psi * inertia * v)
    }
}

/// One of the fluid's variables on a solved slice.
pub fn value(variable: &Variable, point: &InitialPoint) -> f64 {
    let psi2 = point.psi * point.psi;
    match variable.name {
        "energy" => psi2 * psi2 * psi2 * point.energy,
        "momentum_r" => psi2 * psi2 * psi2 * point.flux[0],
        "momentum_phi" => psi2 * psi2 * psi2 * point.momentum_phi,
        _ => 0.0,
    }
}
