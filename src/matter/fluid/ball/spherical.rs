//! The undeformed data by quadrature in the areal radius R. Good to a few digits, it starts the iteration.
//!
//! With m the mass inside R, the isotropic radius obeys d ln r = d ln R / √(1 − 2m/R), and ψ² = R/r.

use std::f64::consts::PI;

use crate::error::{Error, Result};
use crate::initial_data::{Profile, enclosed_masses};

/// Fractions of the η at which the spherical branch ends: the last that gives a first guess, and the last worth a
/// try. A deformation moves the end by about a percent, and motion only lowers it.
const LAST_GUESS: f64 = 0.999_99;
const LAST_TRY: f64 = 1.1;

/// For `Source::first_guess`. The data are `exact`ly the undeformed ones, or only like them.
pub fn first_guess<'a>(
    profile: &dyn Profile,
    eta: f64,
    exact: bool,
    radii: &'a [f64],
) -> Result<impl Fn(f64) -> Vec<f64> + use<'a>> {
    let spherical = Spherical::new(profile);
    let limit = spherical.limit();
    if eta >= limit * if exact { 1.0 } else { LAST_TRY } {
        return Err(Error::BadInput(format!(
            "initial_data.eta = {eta} is too large: the Hamiltonian constraint has no solution, as 2m/R of this \
             profile reaches one at η = {limit:.5}"
        )));
    }
    Ok(move |eta: f64| spherical.psi_excess(eta.min(LAST_GUESS * limit), radii))
}

pub struct Spherical {
    radii: Vec<f64>,
    /// 2m/R per unit η at each radius.
    compactness: Vec<f64>,
}

impl Spherical {
    pub fn new(profile: &dyn Profile) -> Self {
        let (radii, masses) = enclosed_masses(profile);
        let (radii, compactness) =
            radii.into_iter().zip(masses).skip(1).map(|(r, mass)| (r, 8.0 * PI * mass / r)).unzip();
        Self { radii, compactness }
    }

    /// The η at which 2m/R reaches one. Spherical data exist exactly below it.
    pub fn limit(&self) -> f64 {
        1.0 / self.compactness.iter().copied().fold(0.0, f64::max)
    }

    /// ψ − 1 at the isotropic `radii`, for an `eta` below the limit.
    pub fn psi_excess(&self, eta: f64, radii: &[f64]) -> Vec<f64> {
        let (areal, shells) = (|face: usize| self.radii[face], self.radii.len());
        let root = |face: usize| (1.0 - eta * self.compactness[face]).sqrt();
        let falloff = |face: usize| 0.5 * (1.0 / root(face) - 1.0) / areal(face);
        // From Schwarzschild's ψ at the surface, inward with d ln ψ / dR = −falloff.
        let mut psi = vec![2.0 / (1.0 + root(shells - 1)); shells];
        for face in (1..shells).rev() {
            psi[face - 1] =
                psi[face] * libm::exp(0.5 * (areal(face) - areal(face - 1)) * (falloff(face) + falloff(face - 1)));
        }
        let isotropic: Vec<_> = psi.iter().enumerate().map(|(face, psi)| areal(face) / (psi * psi)).collect();
        let interpolate = |&r: &f64| match isotropic.partition_point(|&face| face < r) {
            0 => psi[0] - 1.0,
            above if above == shells => (psi[shells - 1] - 1.0) * isotropic[shells - 1] / r,
            above => {
                let fraction = (r - isotropic[above - 1]) / (isotropic[above] - isotropic[above - 1]);
                psi[above - 1] - 1.0 + fraction * (psi[above] - psi[above - 1])
            }
        };
        radii.iter().map(interpolate).collect()
    }
}
