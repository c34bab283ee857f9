//! The expansion of the light rays that leave a surface.

use super::frame::{Field, Frame, Partials};
use super::geometry::{Christoffel, Metric};
use super::real::Real;
use super::tensor::*;

/// The function r − h(θ) on the surface r = h(θ), from h′ and h″.
pub fn level_function<T: Real>(frame: &Frame<T>, slope: T, bend: T) -> Field<T> {
    let zero = T::zero();
    frame.field(&Partials {
        value: zero,
        dr: T::one(),
        dtheta: -slope,
        dr_dr: zero,
        dr_dtheta: zero,
        dtheta_dtheta: -bend,
    })
}

/// What a surface feels of the slice: h_ij and X with their first derivatives, Ā_ij and K.
#[derive(Clone, Copy, Debug)]
pub struct Geometry<T> {
    pub h: Field<Matrix<T>>,
    pub inverse_psi2: Field<T>,
    pub a_bar: Matrix<T>,
    pub trace_k: T,
}

/// A level surface at one of its points.
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint<T> {
    /// K_ij s^i e_φ^j, with s^i the outward unit normal: the density of angular momentum on the surface.
    pub twist: T,
    /// D_i s^i.
    pub mean_curvature: T,
    /// K_ij s^i s^j − K: the rate at which the area grows along the slice's normal.
    pub growth: T,
}

impl<T: Real> SurfacePoint<T> {
    /// On a surface of constant `level`, which grows outward.
    pub fn new(s: &Geometry<T>, level: &Field<T>) -> Self {
        let metric = Metric::new(&s.h.value);
        let hessian = Christoffel::new(&metric, &s.h.d).hessian(level);
        let gradient_u = apply(&metric.uu, &level.d);
        let inverse_norm = dot(&gradient_u, &level.d).sqrt().reciprocal();
        let normal = gradient_u.times(inverse_norm);
        let conformal_curvature =
            symmetric_sum(|i, j| (metric.uu[i][j] - normal[i] * normal[j]) * hessian[i][j]) * inverse_norm;
        Self {
            twist: dot(&s.a_bar[PHI], &normal) / s.inverse_psi2.value,
            mean_curvature: s.inverse_psi2.value * conformal_curvature - dot(&normal, &s.inverse_psi2.d) * 2.0,
            growth: dot(&apply(&s.a_bar, &normal), &normal) - s.trace_k * (2.0 / 3.0),
        }
    }

    /// Θ of the outgoing rays: zero on an apparent horizon, negative inside.
    pub fn expansion(&self) -> T {
        self.mean_curvature + self.growth
    }

    /// Θ of the ingoing rays: negative on a black hole's horizon, zero on the cosmological one.
    pub fn ingoing_expansion(&self) -> T {
        self.growth - self.mean_curvature
    }
}
