//! The momentum constraint of matter that moves along r and θ.
//!
//! With Â_ij = D̂_i W_j + D̂_j W_i − ⅔ δ_ij D̂_k W^k and J_i = 8π ψ⁶ S_i, it takes only Poisson's equation (Shibata 1999):
//!
//! ```text
//! W = V − ⅛ ∇(U + x·V),      ∇²V = J,      ∇²U = −x·J.
//! ```
//!
//! For each even ℓ, V has a part along ℓ P_ℓ e_r + ∂_θ P_ℓ e_θ, which obeys the radial equation of degree ℓ − 1, and one along
//! −(ℓ + 1) P_ℓ e_r + ∂_θ P_ℓ e_θ, of degree ℓ + 1.

use super::green::{Green, Integrals, Mode};
use super::legendre::Legendre;

/// What one ℓ of the momentum comes to.
pub struct Poloidal {
    /// The two parts of V. The first vanishes for ℓ = 0.
    lower: Mode,
    upper: Mode,
    /// U.
    scalar: Mode,
}

/// The radial factors of r Â for one ℓ.
#[derive(Clone, Copy, Default)]
pub struct Strain {
    rr: f64,
    r_theta: f64,
    /// Of Â_θθ − Â_φφ.
    across: f64,
}

impl Poloidal {
    /// For J = a P_ℓ e_r + b ∂_θ P_ℓ e_θ, with a and b on the nodes.
    pub fn new(green: &Green, degree: usize, a: &[f64], b: &[f64]) -> Self {
        let l = degree as f64;
        let part =
            |of_a: f64, of_b: f64| a.iter().zip(b).map(|(a, b)| -(of_a * a + of_b * b) / (2.0 * l + 1.0)).collect();
        Self {
            lower: green.integrate(degree.saturating_sub(1), part(1.0, l + 1.0)),
            upper: green.integrate(degree + 1, part(-1.0, l)),
            scalar: green.integrate(degree, green.radii.iter().zip(a).map(|(r, a)| r * a).collect()),
        }
    }

    pub fn at_nodes(&self, green: &Green) -> Vec<Strain> {
        let [lower, upper, scalar] = [&self.lower, &self.upper, &self.scalar].map(|mode| green.at_nodes(mode));
        green.radii.iter().enumerate().map(|(n, &r)| self.strain(r, [lower[n], upper[n], scalar[n]])).collect()
    }

    /// At `r` > 0, where a mode has these `integrals`.
    pub fn at(&self, r: f64, integrals: impl Fn(&Mode) -> Integrals) -> Strain {
        self.strain(r, [&self.lower, &self.upper, &self.scalar].map(integrals))
    }

    /// Each integral may be differentiated as the power of r that it is in vacuum: the terms in the source cancel.
    fn strain(&self, r: f64, [lower, upper, scalar]: [Integrals; 3]) -> Strain {
        let l = self.scalar.degree as f64;
        // The power of r, the two components of V, and (U + x·V) / r.
        let of_vector = |power: f64, radial: f64, value: f64| [power, radial * value, value, radial * value];
        let terms = [
            of_vector(-l, l, lower.inner),
            of_vector(l - 1.0, l, lower.outer),
            of_vector(-l - 2.0, -l - 1.0, upper.inner),
            of_vector(l + 1.0, -l - 1.0, upper.outer),
            [-l - 2.0, 0.0, 0.0, scalar.inner / r],
            [l - 1.0, 0.0, 0.0, scalar.outer / r],
        ];
        let mut sum = Strain::default();
        for [power, v_r, v_theta, potential] in terms {
            let (w_r, w_theta) = (v_r - (power + 1.0) * potential / 8.0, v_theta - potential / 8.0);
            sum.rr += (4.0 * (power - 1.0) * w_r + 2.0 * l * (l + 1.0) * w_theta) / 3.0;
            sum.r_theta += (power - 1.0) * w_theta + w_r;
            sum.across += 2.0 * w_theta;
        }
        sum
    }
}

impl Strain {
    /// Adds its part to r Â_rr, r Â_rθ and r (Â_θθ − Â_φφ), where its own polynomial is `p`.
    pub fn added_to(self, [rr, r_theta, across]: [f64; 3], sin_theta: f64, p: Legendre) -> [f64; 3] {
        [
            rr + self.rr * p.value,
            r_theta - self.r_theta * sin_theta * p.slope,
            across + self.across * sin_theta * sin_theta * p.curvature,
        ]
    }
}
