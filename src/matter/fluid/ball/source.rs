//! A ball of fluid, as the normal observer sees it: equation 11 of Baumgarte & Montero 2015, with P₄ and rotation added.
//! With R = ψ²r and q = r²/(R_0² + r²),
//!
//! ```text
//! E = η profile(R) [1 + ε q P₂(cos θ) + ε₄ q² P₄(cos θ)],    S^φ = (1 + k) E Ω / (1 + R²/R_0²).
//! ```

use super::keys::Keys;
use super::spherical::Spherical;
use super::{gaussians, table};
use crate::error::{Error, Result};
use crate::grid::{Symmetry, Variable};
use crate::initial_data::legendre::polynomial;
use crate::initial_data::{Densities, InitialPoint, Profile, Source, Survey};
use crate::warning::Warning;

/// Fractions of the η at which the spherical branch ends: the last that gives a first guess, and the last worth a
/// try. A deformation moves the end by about a percent, and rotation only lowers it.
const LAST_GUESS: f64 = 0.999_99;
const LAST_TRY: f64 = 1.1;
/// The built-in Gaussians keep the paper's grid up to the paper's R_c, in their widths.
const PAPER_CENTER: f64 = 3.0;
/// The deformation and the rotation die out inside R_0, so they miss data much smaller than that.
const SMALLEST_DEFORMED: f64 = 0.2;

pub struct BallSource {
    eta: f64,
    profile: Box<dyn Profile>,
    is_spherical: bool,
    epsilon: f64,
    epsilon4: f64,
    r_0: f64,
    /// (1 + k) Ω.
    spin: f64,
}

/// The density per unit η, against R.
pub fn profile(data: &Keys) -> Result<Box<dyn Profile>> {
    Ok(if data.table.is_empty() {
        Box::new(gaussians::Gaussians { center: data.r_c / data.r_0, width: data.r_0 })
    } else {
        Box::new(table::DensityCurve::new(&data.table)?)
    })
}

pub fn is_the_papers(data: &Keys) -> bool {
    data.table.is_empty() && data.r_c <= PAPER_CENTER * data.r_0
}

pub fn unit_warning(data: &Keys, survey: &Survey) -> Option<Warning> {
    (data.symmetry().has_angles() && survey.size < SMALLEST_DEFORMED * data.r_0).then(|| {
        let message = format!(
            "the data's size is {:.3e}, but epsilon and omega act on the scale initial_data.r_0 = {}; set that to the \
             data's own unit of length",
            survey.size, data.r_0
        );
        Warning::new("unit_of_length", message)
    })
}

impl Source for BallSource {
    fn eta(&self) -> f64 {
        self.eta
    }

    fn profile(&self) -> &dyn Profile {
        &*self.profile
    }

    fn is_spherical(&self) -> bool {
        self.is_spherical
    }

    fn rotates(&self) -> bool {
        self.spin != 0.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let (p2, p4) = (self.epsilon * polynomial(2, cos_theta).value, self.epsilon4 * polynomial(4, cos_theta).value);
        move |eta, r, psi| {
            let areal_radius = psi * psi * r;
            let q = r * r / (self.r_0 * self.r_0 + r * r);
            let energy = eta * self.profile.density(areal_radius) * (1.0 + q * (p2 + q * p4)).max(0.0);
            Densities { energy, momentum: self.spin * energy / (1.0 + (areal_radius / self.r_0).powi(2)) }
        }
    }

    fn first_guess(&self, radii: &[f64]) -> Result<impl Fn(f64) -> Vec<f64>> {
        let spherical = Spherical::new(&*self.profile);
        let limit = spherical.limit();
        if self.eta >= limit * if self.is_spherical { 1.0 } else { LAST_TRY } {
            return Err(Error::BadInput(format!(
                "initial_data.eta = {} is too large: the Hamiltonian constraint has no solution, as 2m/R of this \
                 profile reaches one at η = {limit:.5}",
                self.eta
            )));
        }
        Ok(move |eta: f64| spherical.psi_excess(eta.min(LAST_GUESS * limit), radii))
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        let psi2 = point.psi * point.psi;
        match variable.name {
            "energy" => psi2 * psi2 * psi2 * point.energy,
            "momentum_phi" => psi2 * psi2 * psi2 * point.momentum_phi,
            _ => 0.0,
        }
    }
}

impl BallSource {
    pub fn new(data: &Keys, k: f64) -> Result<Self> {
        let Keys { eta, epsilon, epsilon4, omega, r_0, .. } = *data;
        let (profile, is_spherical) = (profile(data)?, data.symmetry() == Symmetry::Spherical);
        let ball = Self { eta, profile, is_spherical, epsilon, epsilon4, r_0, spin: (1.0 + k) * omega };
        ball.check_speed(omega, k)?;
        Ok(ball)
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
