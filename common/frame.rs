//! The flat covariant derivative D̂ of axisymmetric tensors, with r and sin θ differentiated analytically.

use super::real::Real;
use super::tensor::{Matrix, PHI, R, THETA, Tensor, Vector, symmetric};

/// The components of a tensor and their partial derivatives in r and θ.
#[derive(Clone, Copy, Debug)]
pub struct Partials<C> {
    pub value: C,
    pub dr: C,
    pub dtheta: C,
    pub dr_dr: C,
    pub dr_dtheta: C,
    pub dtheta_dtheta: C,
}

/// A tensor with its derivatives `d[k]` = D̂_k and `dd[k][l]` = D̂_k D̂_l.
#[derive(Clone, Copy, Debug)]
pub struct Field<C> {
    pub value: C,
    pub d: Vector<C>,
    pub dd: Matrix<C>,
}

/// The rates at which the orthonormal frame turns from point to point.
#[derive(Clone, Copy, Debug)]
pub struct Frame<T> {
    pub inverse_r: T,
    pub cot_over_r: T,
}

impl<T: Real> Frame<T> {
    /// The part of D̂_k that comes from the turning of the frame.
    pub fn connection<C: Tensor<T>>(&self, value: &C) -> Vector<C> {
        [
            value.zeroed(),
            value.turned(R, THETA).times(self.inverse_r),
            value.turned(R, PHI).times(self.inverse_r).plus(&value.turned(THETA, PHI).times(self.cot_over_r)),
        ]
    }

    /// D̂_k of a tensor, from its components and their partial derivatives.
    pub fn gradient<C: Tensor<T>>(&self, value: &C, dr: &C, dtheta: &C) -> Vector<C> {
        [*dr, dtheta.plus(&value.turned(R, THETA)).times(self.inverse_r), self.connection(value)[PHI]]
    }

    pub fn field<C: Tensor<T>>(&self, partials: &Partials<C>) -> Field<C> {
        let Partials { value, dr, dtheta, dr_dr, dr_dtheta, dtheta_dtheta } = partials;
        let d = self.gradient(value, dr, dtheta);

        // The angular parts of the gradient carry a factor 1/r, and its φ part also holds cot θ.
        let mut d_dr = self.gradient(dr, dr_dr, dr_dtheta);
        for angle in [THETA, PHI] {
            d_dr[angle] = d_dr[angle].minus(&d[angle].times(self.inverse_r));
        }
        let mut d_dtheta = self.gradient(dtheta, dr_dtheta, dtheta_dtheta);
        let csc_squared_over_r = self.inverse_r + self.cot_over_r.squared() / self.inverse_r;
        d_dtheta[PHI] = d_dtheta[PHI].minus(&value.turned(THETA, PHI).times(csc_squared_over_r));

        let dd = self.gradient(&d, &d_dr, &d_dtheta);
        Field { value: *value, d, dd: symmetric(|k, l| dd[k][l]) }
    }
}
