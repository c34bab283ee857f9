//! The undeformed data by quadrature in the areal radius R. Good to a few digits, it starts the iteration.
//!
//! With m the mass inside R, the isotropic radius obeys d ln r = d ln R / √(1 − 2m/R), and ψ² = R/r.

use std::f64::consts::PI;

use super::profile::Profile;

const SHELLS: usize = 4000;

pub struct Spherical {
    width: f64,
    /// 2m/R per unit η at the outer faces of shells of equal width.
    compactness: Vec<f64>,
}

impl Spherical {
    pub fn new(profile: &dyn Profile) -> Self {
        let width = profile.support().end() / SHELLS as f64;
        let compactness = (1..=SHELLS).scan(0.0, |mass, shell| {
            let middle = (shell as f64 - 0.5) * width;
            *mass += 4.0 * PI * middle * middle * width * profile.density(middle);
            Some(2.0 * *mass / (shell as f64 * width))
        });
        Self { width, compactness: compactness.collect() }
    }

    /// The η at which 2m/R reaches one. Spherical data exist exactly below it.
    pub fn limit(&self) -> f64 {
        1.0 / self.compactness.iter().copied().fold(0.0, f64::max)
    }

    /// ψ − 1 at the isotropic `radii`, for an `eta` below the limit.
    pub fn psi_excess(&self, eta: f64, radii: &[f64]) -> Vec<f64> {
        let areal = |face: usize| (face + 1) as f64 * self.width;
        let root = |face: usize| (1.0 - eta * self.compactness[face]).sqrt();
        let falloff = |face: usize| 0.5 * (1.0 / root(face) - 1.0) / areal(face);
        // From Schwarzschild's ψ at the surface, inward with d ln ψ / dR = −falloff.
        let mut psi = vec![2.0 / (1.0 + root(SHELLS - 1)); SHELLS];
        for face in (1..SHELLS).rev() {
            psi[face - 1] = psi[face] * libm::exp(0.5 * self.width * (falloff(face) + falloff(face - 1)));
        }
        let isotropic: Vec<_> = psi.iter().enumerate().map(|(face, psi)| areal(face) / (psi * psi)).collect();
        let interpolate = |&r: &f64| match isotropic.partition_point(|&face| face < r) {
            0 => psi[0] - 1.0,
            SHELLS => (psi[SHELLS - 1] - 1.0) * isotropic[SHELLS - 1] / r,
            above => {
                let fraction = (r - isotropic[above - 1]) / (isotropic[above] - isotropic[above - 1]);
                psi[above - 1] - 1.0 + fraction * (psi[above] - psi[above - 1])
            }
        };
        radii.iter().map(interpolate).collect()
    }
}
