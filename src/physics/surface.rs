//! The expansion of the light rays that leave a surface.

use super::bssn::Spacetime;
use super::frame::Field;
use super::geometry::{Christoffel, Metric};
use crate::math::real::Real;
use crate::math::tensor::*;

/// A level surface at one of its points.
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint<T> {
    /// The outward normal s̄^i, of unit length in γ̄_ij.
    pub normal: Vector<T>,
    /// D_i s^i.
    pub mean_curvature: T,
    /// K_ij s^i s^j − K: the rate at which the area grows along the slice's normal.
    pub growth: T,
}

impl<T: Real> SurfacePoint<T> {
    /// On a surface of constant `level`, which grows outward.
    pub fn new(s: &Spacetime<T>, level: &Field<T>) -> Self {
        let metric = Metric::new(&s.h.value);
        let hessian = Christoffel::new(&metric, &s.h.d).hessian(level);
        let gradient_u = apply(&metric.uu, &level.d);
        let inverse_norm = dot(&gradient_u, &level.d).sqrt().reciprocal();
        let normal = gradient_u.times(inverse_norm);
        let conformal_curvature =
            symmetric_sum(|i, j| (metric.uu[i][j] - normal[i] * normal[j]) * hessian[i][j]) * inverse_norm;
        Self {
            normal,
            mean_curvature: s.inverse_psi2.value * conformal_curvature - dot(&normal, &s.inverse_psi2.d) * 2.0,
            growth: dot(&apply(&s.a_bar.value, &normal), &normal) - s.trace_k.value * (2.0 / 3.0),
        }
    }

    /// Θ of the outgoing rays: zero on an apparent horizon, negative inside.
    pub fn expansion(&self) -> T {
        self.mean_curvature + self.growth
    }

    /// 2m/R = 1 + ¼ R² Θ_out Θ_in, exact for a sphere of areal radius R in spherical symmetry.
    pub fn compactness(&self, areal_radius: T) -> T {
        areal_radius.squared() * self.expansion() * (self.growth - self.mean_curvature) * 0.25 + 1.0
    }
}
