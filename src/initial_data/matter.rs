//! The fluid on the initial slice, as the normal observer sees it. With R = ψ²r and q = r²/(R_0² + r²),
//!
//! ```text
//! E = η profile(R) [1 + ε q P₂(cos θ) + ε₄ q² P₄(cos θ)],    S^φ = (1 + k) E Ω / (1 + R²/R_0²).
//! ```

use super::legendre::polynomial;
use super::profile::{self, Profile};
use crate::config::InitialDataConfig;
use crate::error::{Error, Result};

pub struct Matter {
    pub eta: f64,
    pub profile: Box<dyn Profile>,
    pub is_spherical: bool,
    epsilon: f64,
    epsilon4: f64,
    r_0: f64,
    /// (1 + k) Ω.
    spin: f64,
}

/// The amplitudes ε P₂ and ε₄ P₄ in one direction.
#[derive(Clone, Copy)]
pub struct Deformation(f64, f64);

/// The fluid at one point.
pub struct Fluid {
    /// E.
    pub energy: f64,
    /// The contravariant S^φ.
    pub momentum: f64,
}

impl Matter {
    pub fn new(data: &InitialDataConfig, k: f64) -> Result<Self> {
        let InitialDataConfig { eta, epsilon, epsilon4, omega, r_0, .. } = *data;
        let (profile, is_spherical) = (profile::select(data)?, data.is_spherical());
        let matter = Self { eta, profile, is_spherical, epsilon, epsilon4, r_0, spin: (1.0 + k) * omega };
        matter.check_speed(omega, k)?;
        Ok(matter)
    }

    pub fn rotates(&self) -> bool {
        self.spin != 0.0
    }

    pub fn deformation(&self, cos_theta: f64) -> Deformation {
        Deformation(self.epsilon * polynomial(2, cos_theta).value, self.epsilon4 * polynomial(4, cos_theta).value)
    }

    /// The fluid of amplitude `eta` where the conformal factor is `psi`.
    pub fn at(&self, eta: f64, r: f64, deformation: Deformation, psi: f64) -> Fluid {
        let areal_radius = psi * psi * r;
        let q = r * r / (self.r_0 * self.r_0 + r * r);
        let angular = (1.0 + q * (deformation.0 + q * deformation.1)).max(0.0);
        let energy = eta * self.profile.density(areal_radius) * angular;
        Fluid { energy, momentum: self.spin * energy / (1.0 + (areal_radius / self.r_0).powi(2)) }
    }

    /// A fluid slower than light has |S| < E, and |S|/E = (1 + k) |Ω| R sin θ / (1 + R²/R_0²) peaks at R = R_0.
    fn check_speed(&self, omega: f64, k: f64) -> Result<()> {
        let support = self.profile.support();
        let fastest = self.r_0.clamp(*support.start(), *support.end());
        let limit = (1.0 + (fastest / self.r_0).powi(2)) / ((1.0 + k) * fastest);
        if omega.abs() < limit {
            return Ok(());
        }
        Err(Error::BadInput(format!(
            "initial_data.omega = {omega} would move the fluid faster than light; its size must be below {limit:.6}"
        )))
    }
}
