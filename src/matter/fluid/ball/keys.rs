//! The keys of a ball of fluid.

use serde::{Deserialize, Serialize};

use crate::grid::Symmetry;
use crate::input::fault::{Checked, LENGTHS, require, within};
use crate::input::profile;
use crate::input::slice::{self, Contents, Lattice, Row};
use crate::matter::dials::Dial;

pub const EPSILON: Dial = Dial::deformation("initial_data.epsilon", "ε");
pub const EPSILON4: Dial = Dial::deformation("initial_data.epsilon4", "ε₄");
pub const OMEGA: Dial = Dial::deformation("initial_data.omega", "Ω_{rot}");

pub const CONTENTS: Contents = Contents {
    names: ["the density", "v_r"],
    spellings: [&["density", "dens", "rho", "energydensity"], &["vr", "v", "velocity", "velocityr", "radialvelocity"]],
    is_flow: true,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Keys {
    pub eta: f64,
    /// The amplitudes of the deformations by P₂ and P₄.
    pub epsilon: f64,
    pub epsilon4: f64,
    /// The areal radius R_c on which the Gaussian is centred.
    pub r_c: f64,
    /// The width R_0 of the Gaussian, and the radius at which the deformation sets in and the rotation falls off.
    pub r_0: f64,
    /// The rate of rotation.
    pub omega: f64,
    /// The radial velocity at the peak.
    pub motion: f64,
    /// Rows of R and the density over η, which replace the Gaussian.
    pub table: Vec<[f64; 2]>,
    /// Rows of r, θ, the density over η and the radial velocity, which replace all that shapes the ball.
    pub slice_rows: Vec<Row>,
    /// Whether their radius is ψ²r.
    pub slice_is_areal: bool,
}

impl Default for Keys {
    fn default() -> Self {
        Self {
            eta: 0.13,
            epsilon: 0.5,
            epsilon4: 0.0,
            r_c: 3.0,
            r_0: 1.0,
            omega: 0.0,
            motion: 0.0,
            table: Vec::new(),
            slice_rows: Vec::new(),
            slice_is_areal: false,
        }
    }
}

impl Keys {
    pub fn has_slice(&self) -> bool {
        !self.slice_rows.is_empty()
    }

    pub fn is_built_in(&self) -> bool {
        self.table.is_empty() && !self.has_slice()
    }

    pub fn symmetry(&self) -> Symmetry {
        if self.has_slice() {
            return if Lattice::is_spherical(&self.slice_rows) { Symmetry::Spherical } else { Symmetry::Axial };
        }
        match (self.omega, self.epsilon, self.epsilon4) {
            (0.0, 0.0, 0.0) => Symmetry::Spherical,
            (0.0, ..) => Symmetry::Axial,
            _ => Symmetry::Rotating,
        }
    }

    pub fn check(&self) -> Checked {
        require(Dial::ETA.key, self.eta, self.eta >= 0.0, "the density would be negative")?;
        Dial::R_C.check(self.r_c)?;
        within("initial_data.r_0", self.r_0, LENGTHS)?;
        let is_epsilons_fault = least_angular_factor(self.epsilon, 0.0) < 0.0;
        let (key, value) = if is_epsilons_fault { (EPSILON.key, self.epsilon) } else { (EPSILON4.key, self.epsilon4) };
        let least = least_angular_factor(self.epsilon, self.epsilon4);
        let rule = format!("the density would be negative, as 1 + ε P₂ + ε₄ P₄ falls to {least:.3}");
        require(key, value, least >= 0.0, &rule)?;
        require(Dial::MOTION.key, self.motion, self.motion.abs() < 1.0, "must be slower than light, whose speed is 1")?;
        slice::check(&self.slice_rows, &CONTENTS)?;
        profile::check(&self.table, false)
    }
}

/// The minimum over θ of 1 + ε P₂ + ε₄ P₄, the density's angular factor far out: a parabola in x = cos²θ.
fn least_angular_factor(epsilon: f64, epsilon4: f64) -> f64 {
    let factor = |x: f64| 1.0 + epsilon * (3.0 * x - 1.0) / 2.0 + epsilon4 * ((35.0 * x - 30.0) * x + 3.0) / 8.0;
    let vertex = if epsilon4 > 0.0 { (15.0 - 6.0 * epsilon / epsilon4) / 35.0 } else { 0.0 };
    factor(0.0).min(factor(1.0)).min(factor(vertex.clamp(0.0, 1.0)))
}
