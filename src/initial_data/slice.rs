//! The solved initial slice, to be evaluated anywhere.

use super::constraints::{Constraints, Sources, curvature_of_mode};
use super::green::{Green, Integrals, Mode};
use super::legendre::polynomials;
use super::matter::Matter;
use crate::warning::Warning;

/// A solution of the constraints.
pub struct InitialSlice {
    /// The ADM mass.
    pub mass_adm: f64,
    /// ψ at the origin.
    pub psi_center: f64,
    /// The total angular momentum ∫ S_φ √γ d³x.
    pub angular_momentum: f64,
    /// The greatest E on the solver's nodes, which is within a percent of the true peak.
    pub peak_density: f64,
    /// What the solver fell short of.
    pub warning: Option<Warning>,
    matter: Matter,
    green: Green,
    sources: Sources,
}

/// The slice at one radius.
pub struct Ring<'a> {
    r: f64,
    matter: &'a Matter,
    /// ψ − 1 for ℓ = 0, 2, ….
    psi: Vec<Integrals>,
    /// V for ℓ = 1, 3, ….
    vector: Vec<Integrals>,
}

/// The slice at one point. Components are those of the flat orthonormal frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InitialPoint {
    /// The conformal factor ψ.
    pub psi: f64,
    /// The normal observer's energy density E.
    pub energy: f64,
    /// The covariant S_φ / (r sin θ).
    pub momentum_phi: f64,
    /// Ā_rφ / (r sin θ), where Ā_ij = ψ⁻⁴ K_ij.
    pub a_bar_r_phi: f64,
    /// Ā_θφ / (r² sin θ).
    pub a_bar_theta_phi: f64,
}

impl InitialSlice {
    pub(super) fn new(matter: Matter, constraints: Constraints, sources: Sources) -> Self {
        let green = constraints.green;
        // Far away, ψ → 1 + M/(2r) and V → −J sin θ / r².
        let mass_adm = 2.0 * green.multipole_moment(&sources.psi[0]);
        let angular_momentum = sources.vector.first().map_or(0.0, |dipole| -green.multipole_moment(dipole));
        let psi_center = 1.0 + green.at_radius(0.0)(&sources.psi[0]).value();
        Self {
            mass_adm,
            psi_center,
            angular_momentum,
            peak_density: sources.peak_density,
            warning: None,
            matter,
            green,
            sources,
        }
    }

    /// Does the radial work for all points at the isotropic radius `r` > 0.
    pub fn ring(&self, r: f64) -> Ring<'_> {
        let integrals = self.green.at_radius(r);
        let evaluate = |modes: &[Mode]| modes.iter().map(&integrals).collect();
        Ring { r, matter: &self.matter, psi: evaluate(&self.sources.psi), vector: evaluate(&self.sources.vector) }
    }
}

impl Ring<'_> {
    /// The point at the polar angle `theta`.
    pub fn at(&self, theta: f64) -> InitialPoint {
        let (sin_theta, cos_theta) = libm::sincos(theta);
        let even = polynomials(cos_theta).step_by(2);
        // The small modes are summed apart, so that ψ is rounded only twice.
        let aspherical: f64 = self.psi.iter().zip(even).skip(1).map(|(mode, p)| mode.value() * p.value).sum();
        let psi = 1.0 + (self.psi[0].value() + aspherical);

        let odd = polynomials(cos_theta).enumerate().skip(1).step_by(2);
        let [r_phi, theta_phi] = self.vector.iter().zip(odd).fold([0.0; 2], |sum, (&v, (degree, p))| {
            let term = curvature_of_mode(degree, v, self.r, sin_theta, p);
            [sum[0] + term[0], sum[1] + term[1]]
        });

        let fluid = self.matter.at(self.matter.eta, self.r, self.matter.deformation(cos_theta), psi);
        let psi2 = psi * psi;
        let psi6 = psi2 * psi2 * psi2;
        InitialPoint {
            psi,
            energy: fluid.energy,
            momentum_phi: psi2 * psi2 * self.r * sin_theta * fluid.momentum,
            a_bar_r_phi: r_phi / psi6,
            a_bar_theta_phi: theta_phi / psi6,
        }
    }
}
