//! Brill waves: a slice at rest whose metric is not conformally flat. With ϖ = r sin θ and lengths in units of the width,
//!
//! ```text
//! dl² = ψ⁴ [e^(2q) (dϖ² + dz²) + ϖ² dφ²],      q = A ϖ² exp(−(ϖ − ρ₀)² − z²).
//! ```
//!
//! The Hamiltonian constraint is ∇²ψ = −¼ (q_ϖϖ + q_zz) ψ with the flat Laplacian. So the solver for conformally flat data
//! serves, with a source of either sign.

use std::f64::consts::PI;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::keys::Keys;
use super::model::Vacuum;
use crate::common::tensor::{PHI, R, THETA};
use crate::error::Result;
use crate::grid::{Evolved, Symmetry, Variable};
use crate::initial_data::{
    ConformallyFlat, Densities, Facts, Gaussians, Gradient, InitialPoint, InitialSlice, Needs, Profile, Shape, Source,
    Spheroid, Survey, Values,
};
use crate::input::fault::Checked;
use crate::matter::criticality::Sighting;
use crate::matter::dials::{Dial, check_boundary_beyond};
use crate::matter::model::{InitialData, Model};
use crate::matter::registration::Registration;

pub static BRILL: Registration =
    Registration { dials: &[Dial::ETA, Dial::R_C], ..Registration::of::<Brill>("vacuum", "brill", "a Brill wave") };

/// A ring is as narrow in θ as in ln r, so it gets narrower panels than a shell, and with them more multipoles.
const RING_NARROWING: f64 = 0.6;
/// The least cells in θ for each width of a ring's radius, however weak it is.
const RAYS_PER_WIDTH: f64 = 8.0;

/// For A = −0.047 and ρ₀ = 5, read off Fig. 3 of arXiv:2607.10843: the first maximum, and each code's peak.
const THREE_CODES: &[Sighting] = &[
    Sighting { source: "all three codes", tau: 5.9, log10_kretschmann: -0.517 },
    Sighting { source: "bamps", tau: 10.307, log10_kretschmann: 5.478 },
    Sighting { source: "prague", tau: 10.312, log10_kretschmann: 5.487 },
    Sighting { source: "sphGR", tau: 10.314, log10_kretschmann: 5.478 },
];

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Brill {
    initial_data: Keys,
}

impl InitialData for Brill {
    fn model(&self) -> &dyn Model {
        &Vacuum
    }

    fn check(&self) -> Checked {
        self.initial_data.check()
    }

    fn check_boundary(&self, r_out: f64) -> Checked {
        check_boundary_beyond(self.initial_data.r_c, r_out)
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Axial
    }

    fn survey(&self) -> Result<Survey> {
        let Keys { r_c, r_0, .. } = self.initial_data;
        let rays = 4 * (0.25 * RAYS_PER_WIDTH * (r_c / r_0 + 2.0)).ceil() as usize;
        Ok(Survey::new(Box::new(Seed(self.initial_data).profile()), Needs { rays, ..self.initial_data.needs() }))
    }

    fn solve(&self, _: &Survey) -> Result<Box<dyn InitialSlice>> {
        let seed = Seed(self.initial_data);
        let solved = ConformallyFlat::solve(Constraint { seed, profile: seed.profile() })?;
        let facts = Facts { source_mass: None, peak_density: 0.0, ..solved.facts().clone() };
        Ok(Box::new(Slice { seed, solved, facts }))
    }

    fn benchmark(&self) -> &'static [Sighting] {
        let Keys { eta, sign, r_c, r_0 } = self.initial_data;
        if (sign * eta, r_c / r_0) == (-0.047, 5.0) { THREE_CODES } else { &[] }
    }
}

#[derive(Clone, Copy)]
struct Seed(Keys);

/// q / η and its derivatives at one point.
struct SeedPoint {
    value: f64,
    across: f64,
    along: f64,
    /// q_ϖϖ + q_zz.
    bend: f64,
}

impl Seed {
    fn profile(self) -> Gradient {
        Gradient(Spheroid { shape: Rc::new(self), aspect: 1.0 })
    }

    fn shell(&self) -> Gaussians {
        Gaussians { center: self.0.r_c, width: self.0.r_0 }
    }

    /// At ϖ and z.
    fn point(&self, across: f64, along: f64) -> SeedPoint {
        let Keys { sign, r_0, .. } = self.0;
        let ([value, slope, bend], z) = (Shape::at(self, across), along / r_0);
        let height = sign * libm::exp(-z * z);
        SeedPoint {
            value: height * value,
            across: height * slope,
            along: height * value * -2.0 * z / r_0,
            bend: height * (bend + value * (4.0 * z * z - 2.0) / (r_0 * r_0)),
        }
    }
}

/// q / A on the equator.
impl Shape for Seed {
    fn at(&self, s: f64) -> [f64; 3] {
        let Keys { r_c, r_0, .. } = self.0;
        let (x, u) = (s / r_0, (s - r_c) / r_0);
        let bend = 2.0 - 8.0 * x * u + x * x * (4.0 * u * u - 2.0);
        [x * x, 2.0 * x * (1.0 - x * u) / r_0, bend / (r_0 * r_0)].map(|factor| factor * libm::exp(-u * u))
    }

    fn landmarks(&self) -> Vec<f64> {
        self.shell().landmarks()
    }

    fn log_width(&self) -> f64 {
        RING_NARROWING * self.shell().log_width()
    }

    fn key(&self) -> &'static str {
        Dial::R_C.key
    }
}

struct Constraint {
    seed: Seed,
    profile: Gradient,
}

impl Source for Constraint {
    fn eta(&self) -> f64 {
        self.seed.0.eta
    }

    fn profile(&self) -> &dyn Profile {
        &self.profile
    }

    fn is_spherical(&self) -> bool {
        false
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let sin_theta = (1.0 - cos_theta * cos_theta).sqrt();
        move |eta, r, psi| {
            let bend = eta * self.seed.point(r * sin_theta, r * cos_theta).bend;
            Densities { energy: bend / (8.0 * PI * (psi * psi) * (psi * psi)), momentum: 0.0 }
        }
    }

    fn value(&self, _: &Variable, _: &InitialPoint) -> f64 {
        0.0
    }
}

struct Slice {
    seed: Seed,
    solved: ConformallyFlat<Constraint>,
    facts: Facts,
}

impl InitialSlice for Slice {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    /// With the determinant taken out, γ̄_ij = diag(e^(2q/3), e^(2q/3), e^(−4q/3)), and Λ̄^i = −D̂_j γ̄^ij.
    fn values<'a>(&'a self, r: f64) -> Box<dyn Fn(f64) -> Values<'a> + 'a> {
        let (ring, third) = (self.solved.ring(r), self.seed.0.eta / 3.0);
        Box::new(move |theta| {
            let (psi, (sin, cos)) = (ring.at(theta).psi, libm::sincos(theta));
            let seed = self.seed.point(r * sin, r * cos);
            let (q, shrunk) = (third * seed.value, libm::exp(-2.0 * third * seed.value));
            let across = shrunk * (2.0 * third * seed.across + libm::expm1(6.0 * q) / (r * sin));
            let along = shrunk * 2.0 * third * seed.along;
            Box::new(move |variable| match (variable.quantity, variable.indices) {
                (Evolved::H, [R, R] | [THETA, THETA]) => libm::expm1(2.0 * q),
                (Evolved::H, [PHI, PHI]) => libm::expm1(-4.0 * q),
                (Evolved::InversePsi2, _) => shrunk / (psi * psi),
                (Evolved::Lapse, _) => 1.0,
                (Evolved::Lambda, [R]) => across * sin + along * cos,
                (Evolved::Lambda, [THETA]) => across * cos - along * sin,
                _ => 0.0,
            })
        })
    }
}
