//! A field of any pattern as the constraints see it: E = ½ (Π² + ψ⁻⁴ |∇φ|²) + V and S_i = −Π ∂_i φ.

use super::keys::Scalar;
use super::potential::{CORE_REACH, Potential};
use crate::common::tensor::{R, THETA, Vector, dot};
use crate::error::Result;
use crate::grid::Variable;
use crate::initial_data::{ConformallyFlat, Densities, InitialPoint, InitialSlice, Needs, Profile, Source, Survey};

/// The greatest c − 1 of an automatic grid: each echo has features far finer than its radius.
const GROWTH: f64 = 0.01;
const COARSENING: f64 = 1.6;
/// Nor is c − 1 more than this over μ times the data's size, as a falling field has waves down to a length of about 1/μ.
const GROWTH_TIMES_MASS: f64 = 0.06;
/// The outer face lies at this over μ, so that slow waves have room to be absorbed. The time limit is so many times a star's
/// watch, which has so many snapshots.
const BOUNDARY_TIMES_MASS: f64 = 120.0;
const WATCHES: f64 = 12.0;
const SNAPSHOTS: f64 = 25.0;
/// A slight mass changes the face and the snapshots by no more than this factor.
const MOST_WIDENING: f64 = 10.0;

/// The field over η at one point.
pub struct Sample {
    pub phi: f64,
    pub gradient: Vector<f64>,
    pub pi: f64,
}

/// Its [`Profile`] is its energy in flat space.
pub trait Pattern: Profile + 'static {
    fn is_spherical(&self) -> bool;

    fn moves(&self) -> bool;

    /// On one ray, as a function of r and ψ.
    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64) -> Sample;

    /// What the grid needs for its angles.
    fn sharpened(&self, needs: Needs) -> Needs;
}

pub fn survey(pattern: impl Pattern, scalar: &Scalar) -> Survey {
    let needs = pattern.sharpened(Needs { growth: GROWTH, coarsening: COARSENING, ..Needs::default() });
    let mut survey = Survey::new(Box::new(pattern), needs);
    if let Some(binding) = scalar.binding() {
        let (watch, length) = (binding.watch() / survey.extent, (binding.mass * survey.extent).recip());
        survey.needs = Needs {
            growth: GROWTH.min(GROWTH_TIMES_MASS / (binding.mass * survey.size)),
            boundary: (BOUNDARY_TIMES_MASS * length).clamp(needs.boundary, MOST_WIDENING * needs.boundary),
            budgets: Some(needs.boundary),
            limit: needs.limit.max(WATCHES * watch),
            snapshots: (watch / SNAPSHOTS).clamp(needs.snapshots, MOST_WIDENING * needs.snapshots),
            ..needs
        };
    }
    survey
}

pub fn solve(eta: f64, pattern: impl Pattern, scalar: &Scalar) -> Result<Box<dyn InitialSlice>> {
    let field = Field { eta, pattern, potential: scalar.potential() };
    field.potential.admit(field.range())?;
    Ok(Box::new(ConformallyFlat::solve(field)?))
}

pub fn core_size(eta: f64, survey: &Survey) -> f64 {
    survey.core_size(CORE_REACH / eta.powi(2))
}

struct Field<P> {
    eta: f64,
    pattern: P,
    potential: Potential,
}

impl<P: Pattern> Field<P> {
    /// The least and the greatest φ, roughly.
    fn range(&self) -> [f64; 2] {
        const RAYS: u32 = 8;
        const RADII: u32 = 1000;
        let (end, mut range) = (*self.pattern.support().end(), [0.0_f64; 2]);
        for ray in (0..=RAYS).map(|ray| self.pattern.along(f64::from(ray) / f64::from(RAYS))) {
            for r in (0..RADII).map(|step| end * (f64::from(step) + 0.5) / f64::from(RADII)) {
                let phi = self.eta * ray(r, 1.0).phi;
                range = [range[0].min(phi), range[1].max(phi)];
            }
        }
        range
    }
}

impl<P: Pattern> Source for Field<P> {
    fn eta(&self) -> f64 {
        self.eta
    }

    fn profile(&self) -> &dyn Profile {
        &self.pattern
    }

    fn is_spherical(&self) -> bool {
        self.pattern.is_spherical()
    }

    fn moves(&self) -> bool {
        self.pattern.moves()
    }

    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities {
        let ray = self.pattern.along(cos_theta);
        move |eta, r, psi| {
            let Sample { phi, gradient, pi } = ray(r, psi);
            let tension = 0.5 * (eta / (psi * psi)).powi(2) * dot(&gradient, &gradient);
            Densities { energy: tension + 0.5 * (eta * pi).powi(2) + self.potential.at(eta * phi), momentum: 0.0 }
        }
    }

    fn flux(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> [f64; 2] {
        let ray = self.pattern.along(cos_theta);
        move |eta, r, psi| {
            let Sample { gradient, pi, .. } = ray(r, psi);
            [R, THETA].map(|i| -eta * eta * pi * gradient[i])
        }
    }

    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64 {
        let Sample { phi, pi, .. } = self.pattern.along(point.cos_theta)(point.r, point.psi);
        self.eta * if variable.name == "phi" { phi } else { pi }
    }
}
