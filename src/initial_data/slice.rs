//! Data with γ_ij = ψ⁴ γ̂_ij, K = 0, α = ψ⁻² and no shift.

use super::constraints::{Constraints, Sources, curvature_of_mode};
use super::continuation::follow_branch;
use super::green::{Green, Integrals, Mode};
use super::legendre::polynomials;
use super::poloidal::Strain;
use super::source::{InitialPoint, Source};
use super::{Facts, InitialSlice, Values};
use crate::common::tensor::{PHI, R, THETA};
use crate::error::Result;
use crate::grid::Evolved;
use crate::warning::Warning;

/// Beyond this estimate of the error of ψ, the user is told.
const TRUNCATION_WARNING: f64 = 1e-8;

pub struct ConformallyFlat<S> {
    pub facts: Facts,
    matter: S,
    green: Green,
    sources: Sources,
}

/// The slice at one radius.
pub struct Ring<'a, S> {
    r: f64,
    matter: &'a S,
    /// ψ − 1 for ℓ = 0, 2, ….
    psi: Vec<Integrals>,
    /// V for ℓ = 1, 3, ….
    vector: Vec<Integrals>,
    /// For ℓ = 0, 2, ….
    strains: Vec<Strain>,
}

impl<S: Source> ConformallyFlat<S> {
    /// Every call gives the same bits, on any machine.
    pub fn solve(matter: S) -> Result<Self> {
        let constraints = Constraints::new(&matter)?;
        let psi_excess = follow_branch(&constraints, &matter)?;
        let truncation = constraints.angular_truncation(&psi_excess);
        let sources = constraints.sources(&matter, matter.eta(), &psi_excess);
        let green = constraints.green;
        // Far away, ψ → 1 + M/(2r) and V → −J sin θ / r².
        let mass_adm = Some(2.0 * green.multipole_moment(&sources.psi[0]));
        let angular_momentum = sources.vector.first().map_or(0.0, |dipole| -green.multipole_moment(dipole));
        let psi_center = 1.0 + green.at_radius(0.0)(&sources.psi[0]).value();
        let mut remarks = Vec::from_iter(matter.profile().warning());
        if truncation > TRUNCATION_WARNING {
            let message =
                format!("the initial data are so thin and deformed that ψ is good to only about {truncation:.0e}");
            remarks.push(Warning::new("initial_data_truncated", message));
        }
        let facts = Facts {
            mass_adm,
            source_mass: mass_adm,
            psi_center,
            angular_momentum,
            peak_density: sources.peak_density,
            remarks,
        };
        Ok(Self { facts, matter, green, sources })
    }

    #[cfg(test)]
    pub fn nodes(&self) -> &[f64] {
        &self.green.radii
    }

    /// Does the radial work for all points at the isotropic radius `r` > 0.
    pub fn ring(&self, r: f64) -> Ring<'_, S> {
        let integrals = self.green.at_radius(r);
        let evaluate = |modes: &[Mode]| modes.iter().map(&integrals).collect();
        let Sources { psi, vector, poloidal, .. } = &self.sources;
        let strains = poloidal.iter().map(|mode| mode.at(r, &integrals)).collect();
        Ring { r, matter: &self.matter, psi: evaluate(psi), vector: evaluate(vector), strains }
    }
}

impl<S: Source> InitialSlice for ConformallyFlat<S> {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn values<'a>(&'a self, r: f64) -> Box<dyn Fn(f64) -> Values<'a> + 'a> {
        let ring = self.ring(r);
        Box::new(move |theta| {
            let point = ring.at(theta);
            let [rr, r_theta, across] = point.a_bar_poloidal;
            Box::new(move |variable| match (variable.quantity, variable.indices) {
                (Evolved::InversePsi2 | Evolved::Lapse, _) => (point.psi * point.psi).recip(),
                (Evolved::ABar, [R, R]) => rr,
                (Evolved::ABar, [R, THETA]) => r_theta,
                (Evolved::ABar, [THETA, THETA]) => 0.5 * (across - rr),
                (Evolved::ABar, [PHI, PHI]) => 0.5 * (across - rr) - across,
                (Evolved::ABar, [R, PHI]) => point.a_bar_r_phi,
                (Evolved::ABar, [THETA, PHI]) => point.a_bar_theta_phi,
                (Evolved::Explicit(_) | Evolved::Implicit(_), _) => self.matter.value(variable, &point),
                _ => 0.0,
            })
        })
    }
}

impl<S: Source> Ring<'_, S> {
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

        let strains = self.strains.iter().zip(polynomials(cos_theta).step_by(2));
        let poloidal = strains.fold([0.0; 3], |sum, (strain, p)| strain.added_to(sum, sin_theta, p));

        let here = self.matter.along(cos_theta)(self.matter.eta(), self.r, psi);
        let psi2 = psi * psi;
        let psi6 = psi2 * psi2 * psi2;
        InitialPoint {
            r: self.r,
            cos_theta,
            psi,
            energy: here.energy,
            momentum_phi: psi2 * psi2 * self.r * sin_theta * here.momentum,
            a_bar_r_phi: r_phi / psi6,
            a_bar_theta_phi: theta_phi / psi6,
            flux: if self.matter.moves() {
                self.matter.flux(cos_theta)(self.matter.eta(), self.r, psi)
            } else {
                [0.0; 2]
            },
            a_bar_poloidal: poloidal.map(|part| part / (self.r * psi6)),
        }
    }
}
