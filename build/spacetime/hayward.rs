//! The mass within a closed surface of any shape (Hayward 1994, Phys. Rev. D 49, 831).
//!
//! By the theorem of Gauss and Bonnet it is an integral of the spacetime's curvature over the surface, so it is zero in
//! flat space however the coordinates are bent. In spherical symmetry it is the mass of Misner and Sharp.

use crate::common::frame::Field;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::surface::{Geometry, SurfacePoint};
use crate::common::tensor::*;

/// Its mean over a surface of constant `level` is 2m/R. `area` is the surface's area per solid angle.
pub fn compactness<T: Real>(s: &Geometry<T>, level: &Field<T>, area: T) -> T {
    let (metric, surface) = (Metric::new(&s.h.value), SurfacePoint::new(s, level));
    let hessian = Christoffel::new(&metric, &s.h.d).hessian(level);
    let gradient_u = apply(&metric.uu, &level.d);
    let inverse_norm = dot(&gradient_u, &level.d).sqrt().reciprocal();
    let normal = gradient_u.times(inverse_norm);
    let along = symmetric(|i, j| metric.uu[i][j] - normal[i] * normal[j]);
    // The square of a tensor's trace-free part along the surface.
    let shear = |tensor: &Matrix<T>| {
        let mixed = matrix(|i, j| dot(&along[i], &tensor[j]));
        symmetric_sum(|i, j| mixed[i][j] * mixed[j][i]) - sum(|i| mixed[i][i]).squared() * 0.5
    };
    let shears = shear(&hessian) * (s.inverse_psi2.value * inverse_norm).squared() - shear(&s.a_bar);
    area * (surface.expansion() * surface.ingoing_expansion() * 0.25 + shears * 0.5) + 1.0
}
