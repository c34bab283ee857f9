//! A ball of fluid, as the normal observer sees it: equation 11 of Baumgarte & Montero 2015, with P₄ and rotation added.
//! With R = ψ²r and q = r²/(R_0² + r²),
//!
//! ```text
//! E = η profile(R) [1 + ε q P₂(cos θ) + ε₄ q² P₄(cos θ)],    S^φ = (1 + k) E Ω / (1 + R²/R_0²).
//! ```
//!
//! With a radial velocity, which is `motion` × 2x / (1 + x²) at x times the peak's R, the first is the density in the frame
//! that moves with it.

use super::flow::{self, Flow};
use super::keys::Keys;
use super::spherical::first_guess;
use super::{gaussians, table};
use crate::error::{Error, Result};
use crate::grid::{Symmetry, Variable};
use crate::initial_data::legendre::polynomial;
use crate::initial_data::{Densities, Hump, InitialPoint, Profile, Source, Survey};
use crate::matter::fluid::keys::Fluid;
use crate::warning::Warning;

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
    /// The radial velocity at its greatest, and the R of that.
    motion: f64,
    fastest: f64,
    flow: Flow,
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
    data.is_built_in() && data.r_c <= PAPER_CENTER * data.r_0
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

    fn moves(&self) -> bool {
        self.motion != 0.0
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let ray = self.energy_and_flux(cos_theta);
        move |eta, r, psi| {
            let (energy, areal_radius) = (ray(eta, r, psi).0, psi * psi * r);
            Densities { energy, momentum: self.spin * energy / (1.0 + (areal_radius / self.r_0).powi(2)) }
        }
    }

    fn flux(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> [f64; 2] {
        let ray = self.energy_and_flux(cos_theta);
        move |eta, r, psi| [ray(eta, r, psi).1, 0.0]
    }

    fn first_guess(&self, radii: &[f64]) -> Result<impl Fn(f64) -> Vec<f64>> {
        first_guess(&*self.profile, self.eta, self.is_spherical && !self.moves(), radii)
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        flow::value(variable, point)
    }
}

impl BallSource {
    pub fn new(data: &Keys, fluid: &Fluid) -> Result<Self> {
        let (&Keys { eta, epsilon, epsilon4, omega, motion, r_0, .. }, k) = (data, fluid.k);
        let (profile, is_spherical) = (profile(data)?, data.symmetry() == Symmetry::Spherical);
        let Hump { center, width } = Hump::of(&data.table, data.r_c, r_0);
        let (spin, fastest, flow) = ((1.0 + k) * omega, center.max(width), Flow::new(fluid));
        let ball = Self { eta, profile, is_spherical, epsilon, epsilon4, r_0, spin, motion, fastest, flow };
        ball.check_speed(omega, k)?;
        Ok(ball)
    }

    fn energy_and_flux(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> (f64, f64) {
        let (p2, p4) = (self.epsilon * polynomial(2, cos_theta).value, self.epsilon4 * polynomial(4, cos_theta).value);
        move |eta, r, psi| {
            let areal_radius = psi * psi * r;
            let (q, x) = (r * r / (self.r_0 * self.r_0 + r * r), areal_radius / self.fastest);
            let density = eta * self.profile.density(areal_radius) * (1.0 + q * (p2 + q * p4)).max(0.0);
            self.flow.energy_and_flux(density, self.motion * 2.0 * x / (1.0 + x * x), psi)
        }
    }

    /// A fluid slower than light has |S| < E, and |S|/E = (1 + k) |Ω| R sin θ / (1 + R²/R_0²) peaks at R = R_0.
    fn check_speed(&self, omega: f64, k: f64) -> Result<()> {
        let support = self.profile.support();
        let fastest = self.r_0.clamp(*support.start(), *support.end());
        let radial = (1.0 + k) * self.motion / (1.0 + k * self.motion * self.motion);
        let limit = (1.0 - radial * radial).sqrt() * (1.0 + (fastest / self.r_0).powi(2)) / ((1.0 + k) * fastest);
        if omega.abs() < limit {
            return Ok(());
        }
        Err(Error::BadInput(format!(
            "initial_data.omega = {omega} would move the fluid faster than light; its size must be below {limit:.6}"
        )))
    }
}
