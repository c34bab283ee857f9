//! What the constraints need to know of the matter.

use super::Profile;
use crate::error::Result;
use crate::grid::Variable;

/// The matter at one point, as the normal observer sees it.
pub struct Densities {
    /// E.
    pub energy: f64,
    /// The contravariant S^φ.
    pub momentum: f64,
}

/// The slice at one point. Components are those of the flat orthonormal frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InitialPoint {
    pub r: f64,
    pub cos_theta: f64,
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
    /// As [`Source::flux`] gives it.
    pub flux: [f64; 2],
    /// Ā_rr, Ā_rθ and Ā_θθ − Ā_φφ.
    pub a_bar_poloidal: [f64; 3],
}

/// Matter of an amplitude η.
pub trait Source {
    fn eta(&self) -> f64;

    /// Where the matter is, and how sharp.
    fn profile(&self) -> &dyn Profile;

    fn is_spherical(&self) -> bool;

    fn rotates(&self) -> bool {
        false
    }

    /// Whether it has a [`Self::flux`].
    fn moves(&self) -> bool {
        false
    }

    /// The matter on one ray, as a function of η, r and ψ.
    fn along(&self, cos_theta: f64) -> impl Fn(f64, f64, f64) -> Densities;

    /// The same for the covariant S_r and S_θ / r.
    fn flux(&self, _cos_theta: f64) -> impl Fn(f64, f64, f64) -> [f64; 2] {
        |_, _, _| [0.0; 2]
    }

    /// What to add to the message that there is no solution.
    fn advice(&self) -> &'static str {
        ""
    }

    /// Roughly the mean of ψ − 1 at the `radii`, as a function of η. `Err` if this η is known to have no solution.
    fn first_guess(&self, radii: &[f64]) -> Result<impl Fn(f64) -> Vec<f64>> {
        Ok(|_| vec![0.0; radii.len()])
    }

    /// One of the matter's own variables on the solved slice.
    fn value(&self, variable: &Variable, point: &InitialPoint) -> f64;
}
