//! The growing mode to second order in gradients, on a slice of constant mean curvature (Shibata & Sasaki 1999; Harada,
//! Yoo, Nakama & Koga 2015). With Γ = 1 + w, c² = dP/dρ, Ψ = e^(ζ/2), e = 1/(aH)², and A and B of [`Memory`]:
//!
//! ```text
//! q = −(4/3) ∇²Ψ / Ψ⁵                      p_ij = Ψ⁻⁴ [−2 ∇_i ∇_j Ψ / Ψ + 6 ∇_i Ψ ∇_j Ψ / Ψ²]^TF
//! ρ = ρ_b (1 + q e)                        K    = −3H
//! X = 1 / (a Ψ² (1 − q e / 6Γ)²)           α    = 1 − (1 + 3c²) q e / 3Γ
//! h_ij = −B p_ij e                         Ā_ij = A p_ij H e
//! u_j  = A e ∂_j q / (3Γ H)
//! ```

use super::memory::Memory;
use crate::common::frame::Frame;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::tensor::{Matrix, Tensor, delta, dot, sum, symmetric};
use crate::grid::Evolved;
use crate::initial_data::{Facts, InitialSlice, Spheroid, Values};
use crate::surroundings::Ambient;

/// The step, in ln r and in θ, of the differences that give the third derivatives of ζ.
const STEP: f64 = 1e-3;

pub struct GrowingMode {
    pub facts: Facts,
    pub zeta: Spheroid,
    pub ambient: Ambient,
    /// Γ.
    pub index: f64,
    /// c².
    pub stiffness: f64,
    pub memory: Memory,
}

impl GrowingMode {
    /// ζ, q e and p_ij e.
    fn sources(&self, r: f64, theta: f64) -> (f64, f64, Matrix<f64>) {
        let (sin_theta, cos_theta) = libm::sincos(theta);
        let (zeta, gradient, hessian) = self.zeta.at(r, cos_theta, sin_theta);
        let factor = (3.0 * self.ambient.inverse_psi2 / self.ambient.trace_k * libm::exp(-zeta)).powi(2);
        let (laplacian, squared) = (sum(|i| hessian[i][i]), dot(&gradient, &gradient));
        let shear = symmetric(|i, j| {
            gradient[i] * gradient[j] - hessian[i][j] - delta::<f64>(i, j) * (squared - laplacian) / 3.0
        });
        (zeta, -factor * (2.0 * laplacian + squared) / 3.0, shear.times(factor))
    }

    fn point(&self, r: f64, theta: f64) -> Values<'_> {
        let (index, hubble) = (self.index, -self.ambient.trace_k / 3.0);
        let (zeta, contrast, shear) = self.sources(r, theta);
        let radial = [1.0 + STEP, 1.0 - STEP].map(|factor| self.sources(factor * r, theta));
        let angular = [STEP, -STEP].map(|step| self.sources(r, theta + step));
        let frame = Frame { inverse_r: r.recip(), cot_over_r: (r * libm::tan(theta)).recip() };
        let per = [0.5 / (STEP * r), 0.5 / STEP];
        let d_contrast = frame.gradient(
            &contrast,
            &((radial[0].1 - radial[1].1) * per[0]),
            &((angular[0].1 - angular[1].1) * per[1]),
        );
        let d_shear = frame.gradient(
            &shear,
            &radial[0].2.minus(&radial[1].2).times(per[0]),
            &angular[0].2.minus(&angular[1].2).times(per[1]),
        );

        let Memory { rate, strain } = self.memory;
        let h = shear.times(-strain);
        let lambda = Christoffel::new(&Metric::new(&h), &d_shear.times(-strain)).u;
        let conformal = libm::exp(zeta) * (1.0 - contrast / (6.0 * index)).powi(2);
        let energy = self.ambient.energy * (1.0 + contrast) * conformal.powi(3);
        Box::new(move |variable| match (variable.quantity, variable.indices) {
            (Evolved::H, &[i, j]) => h[i][j],
            (Evolved::InversePsi2, _) => self.ambient.inverse_psi2 / conformal,
            (Evolved::Lapse, _) => 1.0 - (1.0 + 3.0 * self.stiffness) * contrast / (3.0 * index),
            (Evolved::Explicit(_), []) => energy,
            (Evolved::Explicit(_), &[j]) => energy * rate * d_contrast[j] / (3.0 * hubble),
            (Evolved::ABar, &[i, j]) => rate * shear[i][j] * hubble,
            (Evolved::TraceK, _) => self.ambient.trace_k,
            (Evolved::Lambda, &[i]) => lambda[i],
            _ => 0.0,
        })
    }
}

impl InitialSlice for GrowingMode {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn values<'a>(&'a self, r: f64) -> Box<dyn Fn(f64) -> Values<'a> + 'a> {
        Box::new(move |theta| self.point(r, theta))
    }
}
