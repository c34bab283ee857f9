//! The mass within a closed surface of any shape (Hayward 1994, Phys. Rev. D 49, 831).
//!
//! By the theorem of Gauss and Bonnet it is an integral of the spacetime's curvature over the surface, so it is zero in
//! flat space however the coordinates are bent. In spherical symmetry it is the mass of Misner and Sharp.

use std::f64::consts::PI;

use super::curvature::double_sum;
use crate::common::frame::Field;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::surface::{Geometry, SurfacePoint};
use crate::common::tensor::*;

/// The tensors whose trace-free parts along a surface are its shears, within the slice and across it.
struct Shears<T> {
    /// The inverse of the surface's conformal metric.
    along: Matrix<T>,
    /// Times `scale`, the first of them. The second is Ā_ij.
    hessian: Matrix<T>,
    scale: T,
}

impl<T: Real> Shears<T> {
    fn new(s: &Geometry<T>, level: &Field<T>) -> Self {
        let metric = Metric::new(&s.h.value);
        let hessian = Christoffel::new(&metric, &s.h.d).hessian(level);
        let gradient_u = apply(&metric.uu, &level.d);
        let inverse_norm = dot(&gradient_u, &level.d).sqrt().reciprocal();
        let normal = gradient_u.times(inverse_norm);
        let along = symmetric(|i, j| metric.uu[i][j] - normal[i] * normal[j]);
        Self { along, hessian, scale: s.inverse_psi2.value * inverse_norm }
    }

    /// The product of two tensors' trace-free parts along the surface.
    fn product(&self, first: &Matrix<T>, second: &Matrix<T>) -> T {
        let [a, b] = [first, second].map(|tensor| matrix(|i, j| dot(&self.along[i], &tensor[j])));
        double_sum(|i, j| a[i][j] * b[j][i]) - sum(|i| a[i][i]) * sum(|i| b[i][i]) * 0.5
    }

    fn square(&self, tensor: &Matrix<T>) -> T {
        let mixed = matrix(|i, j| dot(&self.along[i], &tensor[j]));
        symmetric_sum(|i, j| mixed[i][j] * mixed[j][i]) - sum(|i| mixed[i][i]).squared() * 0.5
    }
}

/// Its mean over a surface of constant `level` is 2m/R. `area` is the surface's area per solid angle.
pub fn compactness<T: Real>(s: &Geometry<T>, level: &Field<T>, area: T) -> T {
    let (shears, surface) = (Shears::new(s, level), SurfacePoint::new(s, level));
    let shears = shears.square(&shears.hessian) * shears.scale.squared() - shears.square(&s.a_bar);
    area * (surface.expansion() * surface.ingoing_expansion() * 0.25 + shears * 0.5) + 1.0
}

/// The energy that gravitational waves carry out through the surface, per area and proper time. For a weak wave it is
/// −ḣ ∂_r h / 16π.
pub fn wave_flux<T: Real>(s: &Geometry<T>, level: &Field<T>) -> T {
    let shears = Shears::new(s, level);
    shears.product(&shears.hessian, &s.a_bar) * shears.scale * (1.0 / (8.0 * PI))
}
