//! The constraints as a map from one guess for ψ to the next.
//!
//! With K_ij = ψ⁻² Â_ij and Â_ij = D̂_i W_j + D̂_j W_i for an azimuthal W of flat length V, they read
//!
//! ```text
//! ∇²V − V / (r sin θ)² = 8π ψ¹⁰ r sin θ S^φ,      V = Σ V_ℓ(r) sin θ P_ℓ'(cos θ),  ℓ odd,
//! ∇²ψ = −2π ψ⁵ E − Â_ij Â^ij / (8ψ⁷),             ψ = 1 + Σ ψ_ℓ(r) P_ℓ(cos θ),     ℓ even.
//! ```
//!
//! Both separate into the radial equation of [`super::green`]. Motion along r and θ adds to Â_ij what [`super::poloidal`] gives.

use std::f64::consts::PI;

use super::arrays::{add_scaled, greatest};
use super::green::{Green, Integrals, Mode};
use super::legendre::{GaussRule, Legendre, polynomials};
use super::poloidal::Poloidal;
use super::source::Source;
use crate::error::{Error, Result};

/// The central panel's radius: a fraction of the matter's, and of its innermost feature's. It is small because the
/// matter lies at r = R/ψ², and ψ grows without bound towards the end of the branch.
const CORE_FRACTION: f64 = 1e-4;
const FEATURE_FRACTION: f64 = 1e-2;
const LEAST_CORE: f64 = 1e-12;
const MOST_PANELS: f64 = 20_000.0;
/// Â_ij Â^ij falls as r⁻⁶, so its share of the mass beyond this many radii of the matter is below round-off.
const VACUUM_REACH: f64 = 1e4;
const VACUUM_LOG_WIDTH: f64 = 0.5;
/// A thin shell bends out of its own width, so the number of angular modes grows as its panels narrow.
const MODES_TIMES_LOG_WIDTH: f64 = 3.5;
const FEWEST_MODES: usize = 14;
const MOST_MODES: usize = 64;

/// A line of constant θ through a Gauss node of one hemisphere.
struct Ray {
    cos_theta: f64,
    sin_theta: f64,
    /// The weights sum to one.
    weight: f64,
    legendre: Vec<Legendre>,
}

/// The right-hand sides of both constraints, integrated mode by mode.
pub struct Sources {
    /// ψ − 1, for ℓ = 0, 2, ….
    pub psi: Vec<Mode>,
    /// V, for ℓ = 1, 3, …; empty without rotation.
    pub vector: Vec<Mode>,
    /// For ℓ = 0, 2, …; empty without motion along r and θ.
    pub poloidal: Vec<Poloidal>,
    /// The greatest E on the nodes.
    pub peak_density: f64,
}

/// The constraints on a grid of radial panels times rays.
pub struct Constraints {
    pub green: Green,
    rays: Vec<Ray>,
}

/// What one mode of V adds to Â_rφ and Â_θφ in the flat orthonormal frame.
pub fn curvature_of_mode(degree: usize, v: Integrals, r: f64, sin_theta: f64, p: Legendre) -> [f64; 2] {
    let scale = sin_theta / r;
    [scale * v.shear(degree) * p.slope, -scale * sin_theta * v.value() * p.curvature]
}

impl Constraints {
    pub fn new(matter: &impl Source) -> Result<Self> {
        // As ψ ≥ 1, the matter ends at an r below its last R.
        let (extent, log_width) = (*matter.profile().support().end(), matter.profile().log_width());
        let core =
            (FEATURE_FRACTION * matter.profile().landmarks()[0]).clamp(LEAST_CORE * extent, CORE_FRACTION * extent);
        if libm::log(extent / core) / log_width > MOST_PANELS {
            let key = matter.profile().key();
            return Err(Error::BadInput(format!("{key} gives a shell too thin for its radius to be resolved")));
        }
        let modes = ((MODES_TIMES_LOG_WIDTH / log_width) as usize).clamp(FEWEST_MODES, MOST_MODES);
        let modes = if matter.is_spherical() { 1 } else { modes };

        let mut green = Green::new(core, 2 * modes);
        green.extend_to(extent, log_width);
        if matter.rotates() || matter.moves() {
            green.extend_to(VACUUM_REACH * extent, VACUUM_LOG_WIDTH);
        }
        let rule = GaussRule::new(2 * modes);
        let rays = rule.nodes.iter().zip(&rule.weights).skip(modes).map(|(&cos_theta, &weight)| Ray {
            cos_theta,
            sin_theta: (1.0 - cos_theta * cos_theta).sqrt(),
            weight,
            legendre: polynomials(cos_theta).take(2 * modes).collect(),
        });
        Ok(Self { green, rays: rays.collect() })
    }

    /// ψ − 1 of flat space. A guess holds the modes one after another, each on all radii.
    pub fn flat_guess(&self) -> Vec<f64> {
        vec![0.0; self.rays.len() * self.green.radii.len()]
    }

    /// The size of the last angular mode of an aspherical solution, which estimates its error.
    pub fn angular_truncation(&self, solution: &[f64]) -> f64 {
        let last_mode = solution.chunks_exact(self.green.radii.len()).skip(1).next_back();
        last_mode.map_or(0.0, greatest)
    }

    /// Whether ψ is, at every node.
    pub fn is_positive(&self, solution: &[f64]) -> bool {
        self.rays.iter().all(|ray| self.psi_on(ray, solution).iter().all(|&psi| psi > 0.0))
    }

    /// The ψ − 1 that the sources of a guess produce.
    pub fn improve(&self, matter: &impl Source, eta: f64, guess: &[f64]) -> Vec<f64> {
        let mut improved = Vec::with_capacity(guess.len());
        for mode in &self.sources(matter, eta, guess).psi {
            improved.extend(self.green.at_nodes(mode).into_iter().map(Integrals::value));
        }
        improved
    }

    /// Solves the momentum constraint for a guess, and with its Â_ij the Hamiltonian constraint.
    pub fn sources(&self, matter: &impl Source, eta: f64, guess: &[f64]) -> Sources {
        let radii = &self.green.radii;
        let psi: Vec<_> = self.rays.iter().map(|ray| self.psi_on(ray, guess)).collect();
        let mut peak_density = 0.0_f64;
        let (mut hamiltonian, mut momentum) = (Vec::new(), Vec::new());
        for (ray, psi) in self.rays.iter().zip(&psi) {
            let on_ray = matter.along(ray.cos_theta);
            let sources = radii.iter().zip(psi).map(|(&r, &psi)| {
                let here = on_ray(eta, r, psi);
                peak_density = peak_density.max(here.energy);
                let psi5 = (psi * psi) * (psi * psi) * psi;
                (2.0 * PI * psi5 * here.energy, -8.0 * PI * psi5 * psi5 * r * ray.sin_theta * here.momentum)
            });
            let (scalar, vector): (Vec<_>, Vec<_>) = sources.unzip();
            hamiltonian.push(scalar);
            momentum.push(vector);
        }

        let mut vector = Vec::new();
        if matter.rotates() {
            let basis = |ray: &Ray, l: usize| ray.sin_theta * ray.legendre[l].slope / (l * (l + 1)) as f64;
            vector = self.integrate_modes(1, &momentum, basis);
            self.add_curvature_source(&vector, &psi, &mut hamiltonian);
        }
        let mut poloidal = Vec::new();
        if matter.moves() {
            poloidal = self.poloidal_modes(matter, eta, &psi);
            self.add_poloidal_source(&poloidal, &psi, &mut hamiltonian);
        }
        let psi = self.integrate_modes(0, &hamiltonian, |ray, l| ray.legendre[l].value);
        Sources { psi, vector, poloidal, peak_density }
    }

    fn poloidal_modes(&self, matter: &impl Source, eta: f64, psi: &[Vec<f64>]) -> Vec<Poloidal> {
        let on_ray = |(ray, psi): (&Ray, &Vec<f64>)| -> (Vec<_>, Vec<_>) {
            let flux = matter.flux(ray.cos_theta);
            let current = |(&r, &psi): (&f64, &f64)| {
                let psi3 = psi * psi * psi;
                flux(eta, r, psi).map(|part| 8.0 * PI * psi3 * psi3 * part).into()
            };
            self.green.radii.iter().zip(psi).map(current).unzip()
        };
        let (radial, polar): (Vec<_>, Vec<_>) = self.rays.iter().zip(psi).map(on_ray).unzip();
        let turned = |ray: &Ray, l: usize| -ray.sin_theta * ray.legendre[l].slope / (l * (l + 1)).max(1) as f64;
        let mode = |degree: usize| {
            let along_r = self.project(degree, &radial, |ray, l| ray.legendre[l].value);
            Poloidal::new(&self.green, degree, &along_r, &self.project(degree, &polar, turned))
        };
        (0..2 * self.rays.len()).step_by(2).map(mode).collect()
    }

    /// Adds their Â_ij Â^ij / (8ψ⁷) to the source of ψ. They share no component with those of a rotation.
    fn add_poloidal_source(&self, modes: &[Poloidal], psi: &[Vec<f64>], source: &mut [Vec<f64>]) {
        let strains: Vec<_> = modes.iter().map(|mode| mode.at_nodes(&self.green)).collect();
        for ((ray, psi), source) in self.rays.iter().zip(psi).zip(source) {
            let mut curvature = vec![[0.0; 3]; psi.len()];
            for (strains, &p) in strains.iter().zip(ray.legendre.iter().step_by(2)) {
                curvature.iter_mut().zip(strains).for_each(|(sum, own)| *sum = own.added_to(*sum, ray.sin_theta, p));
            }
            for (((source, [rr, r_theta, across]), psi), r) in
                source.iter_mut().zip(curvature).zip(psi).zip(&self.green.radii)
            {
                let (squared, psi3) =
                    (1.5 * rr * rr + 2.0 * r_theta * r_theta + 0.5 * across * across, psi * psi * psi);
                *source += squared / (8.0 * r * r * psi3 * psi3 * psi);
            }
        }
    }

    fn psi_on(&self, ray: &Ray, guess: &[f64]) -> Vec<f64> {
        let mut psi = vec![0.0; self.green.radii.len()];
        // Smallest terms first, for the least round-off.
        for (index, mode) in guess.chunks_exact(psi.len()).enumerate().rev() {
            add_scaled(&mut psi, ray.legendre[2 * index].value, mode);
        }
        psi.iter_mut().for_each(|psi| *psi += 1.0);
        psi
    }

    /// Projects a source, given on each ray, on every second degree from `lowest`, and integrates each mode.
    fn integrate_modes(&self, lowest: usize, source: &[Vec<f64>], basis: impl Fn(&Ray, usize) -> f64) -> Vec<Mode> {
        let integrate = |degree: usize| self.green.integrate(degree, self.project(degree, source, &basis));
        (lowest..2 * self.rays.len()).step_by(2).map(integrate).collect()
    }

    fn project(&self, degree: usize, source: &[Vec<f64>], basis: impl Fn(&Ray, usize) -> f64) -> Vec<f64> {
        let mut mode = vec![0.0; self.green.radii.len()];
        for (ray, source) in self.rays.iter().zip(source) {
            add_scaled(&mut mode, (2 * degree + 1) as f64 * ray.weight * basis(ray, degree), source);
        }
        mode
    }

    /// Adds Â_ij Â^ij / (8ψ⁷) to the source of ψ.
    fn add_curvature_source(&self, vector: &[Mode], psi: &[Vec<f64>], source: &mut [Vec<f64>]) {
        let radii = &self.green.radii;
        let integrals: Vec<_> = vector.iter().map(|mode| self.green.at_nodes(mode)).collect();
        for ((ray, psi), source) in self.rays.iter().zip(psi).zip(source) {
            // r Â, which spares the inner loop a division.
            let mut curvature = vec![[0.0; 2]; radii.len()];
            for (&Mode { degree, .. }, integrals) in vector.iter().zip(&integrals) {
                for (sum, &v) in curvature.iter_mut().zip(integrals) {
                    let term = curvature_of_mode(degree, v, 1.0, ray.sin_theta, ray.legendre[degree]);
                    *sum = [sum[0] + term[0], sum[1] + term[1]];
                }
            }
            for (((source, [r_phi, theta_phi]), psi), r) in source.iter_mut().zip(curvature).zip(psi).zip(radii) {
                let psi3 = psi * psi * psi;
                *source += (r_phi * r_phi + theta_phi * theta_phi) / (4.0 * r * r * psi3 * psi3 * psi);
            }
        }
    }
}
