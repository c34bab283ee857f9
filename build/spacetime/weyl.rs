//! The curvature of spacetime, from one slice. Unlike the metric it vanishes in flat space in any coordinates.
//!
//! The Weyl tensor is the part that the matter at a point does not fix: tides and gravitational waves. An observer splits it
//! into an electric and a magnetic part (Alcubierre 2008, section 8.3).

use std::f64::consts::PI;

use super::coupling::StressEnergy;
use super::curvature::product;
use super::fields::Spacetime;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::tensor::*;

/// E_ij E^ij and B_ij B^ij, for the observer normal to the slice.
#[derive(Clone, Copy, Debug)]
pub struct Weyl<T> {
    pub electric: T,
    pub magnetic: T,
    /// The mixed component E^r_r.
    pub radial: T,
    /// The real and the imaginary part of Ψ₄ on the coordinate sphere. For a weak wave that leaves, it is ḧ₊ − i ḧ×.
    pub psi4: [T; 2],
}

impl<T: Real> Weyl<T> {
    pub fn new(s: &Spacetime<T>, matter: &StressEnergy<T>) -> Self {
        let metric = Metric::new(&s.h.value);
        let christoffel = Christoffel::new(&metric, &s.h.d);
        let (x, d_x, a_dd) = (s.inverse_psi2.value, &s.inverse_psi2.d, &s.a_bar.value);

        // E_ij = [R_ij + K K_ij − K_ik K^k_j − 4π S_ij]^TF, here times X².
        let (ricci, x_hessian) = (s.ricci(&metric, &christoffel), christoffel.hessian(&s.inverse_psi2));
        let a_ud = product(&metric.uu, a_dd);
        let electric = metric.trace_free(&symmetric(|i, j| {
            let extrinsic = s.trace_k.value * a_dd[i][j] * (1.0 / 3.0) - sum(|k| a_dd[i][k] * a_ud[k][j]);
            x * (x * ricci[i][j] + x_hessian[i][j]) + extrinsic - matter.trace_free_stress[i][j] * (4.0 * PI)
        }));

        // B_ij = ε_(i^kl D_k K_j)l, and so X² B_ij = ε̄_(i^kl (X D̄_k Ā_j)l − ∂_k X Ā_j)l).
        let slope = |k: usize, l: usize, j: usize| {
            x * (s.a_bar.d[k][l][j] - sum(|n| christoffel.udd[n][k][j] * a_dd[l][n])) - d_x[k] * a_dd[l][j]
        };
        let curl = matrix(|m, j| slope((m + 1) % 3, (m + 2) % 3, j) - slope((m + 2) % 3, (m + 1) % 3, j));
        let lowered = product(&metric.dd, &curl);
        let magnetic = symmetric(|i, j| (lowered[i][j] + lowered[j][i]) * 0.5);

        let [[electric_plus, electric_cross], [magnetic_plus, magnetic_cross]] =
            [electric, magnetic].map(|tensor| polarisations(&metric, &tensor));
        let psi4 = [magnetic_cross - electric_plus, electric_cross + magnetic_plus];
        let radial = dot(&metric.uu[R], &electric[R]);
        Self { electric: metric.square(&electric), magnetic: metric.square(&magnetic), radial, psi4 }
    }

    /// The density of matter that would curve spacetime as much.
    pub fn as_density(&self) -> T {
        (self.electric + self.magnetic).abs().sqrt() * (1.0 / (8.0 * PI))
    }

    /// Its part of R_abcd R^abcd.
    pub fn kretschmann(&self) -> T {
        (self.electric - self.magnetic) * 8.0
    }
}

/// ½ (t_θθ − t_φφ) and t_θφ, for unit vectors along the coordinate sphere.
fn polarisations<T: Real>(metric: &Metric<T>, t: &Matrix<T>) -> [T; 2] {
    let (zero, one, g) = (T::zero(), T::one(), &metric.dd);
    let [south, east] = [[zero, one, -g[THETA][PHI] / g[PHI][PHI]], [zero, zero, one]]
        .map(|vector| vector.times(dot(&apply(g, &vector), &vector).sqrt().reciprocal()));
    let between = |a: &Vector<T>, b: &Vector<T>| dot(&apply(t, a), b);
    [(between(&south, &south) - between(&east, &east)) * 0.5, between(&south, &east)]
}

/// The rest of R_abcd R^abcd: (8π)² (2 T_ab T^ab − ⅓ T²).
pub fn matter_kretschmann<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> T {
    let StressEnergy { energy, momentum, stress_trace, trace_free_stress } = *matter;
    let metric = Metric::new(&s.h.value);
    let flux = momentum.times(s.inverse_psi2.value);
    let square = energy.squared() - dot(&apply(&metric.uu, &flux), &flux) * 2.0
        + metric.square(&trace_free_stress)
        + stress_trace.squared() * (1.0 / 3.0);
    (square * 2.0 - (stress_trace - energy).squared() * (1.0 / 3.0)) * (64.0 * PI * PI)
}
