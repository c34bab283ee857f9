//! The conformal metric γ̄_ij, of unit determinant, and what follows from it alone.

use super::frame::Field;
use super::real::Real;
use super::tensor::*;

/// γ̄_ij with its inverse.
#[derive(Clone, Copy, Debug)]
pub struct Metric<T> {
    pub dd: Matrix<T>,
    pub uu: Matrix<T>,
}

impl<T: Real> Metric<T> {
    /// From h_ij = γ̄_ij − δ_ij.
    pub fn new(h: &Matrix<T>) -> Self {
        let dd = symmetric(|i, j| h[i][j] + delta::<T>(i, j));
        Self { dd, uu: cofactors(&dd) }
    }
}

/// Δ^i_jk = Γ̄^i_jk − Γ̂^i_jk, which is a tensor.
#[derive(Clone, Copy, Debug)]
pub struct Christoffel<T> {
    pub udd: Vector<Matrix<T>>,
    /// Δ^i = γ̄^jk Δ^i_jk.
    pub u: Vector<T>,
}

impl<T: Real> Christoffel<T> {
    /// From `d_h[k][i][j]` = D̂_k γ̄_ij.
    pub fn new(metric: &Metric<T>, d_h: &Vector<Matrix<T>>) -> Self {
        let ddd = Self::lowered(d_h);
        let udd = vector(|i| symmetric(|j, k| sum(|l| metric.uu[i][l] * ddd[l][j][k])));
        Self { udd, u: vector(|i| contract(&metric.uu, &udd[i])) }
    }

    /// Δ_ijk.
    pub fn lowered(d_h: &Vector<Matrix<T>>) -> Vector<Matrix<T>> {
        vector(|i| {
            symmetric(|j, k| {
                // Written so that the terms which cancel for i = j or i = k never arise.
                let (near, far) = if i == j { (j, k) } else { (k, j) };
                (d_h[near][i][far] - d_h[i][j][k] + d_h[far][i][near]) * 0.5
            })
        })
    }

    /// D̄_i D̄_j of a scalar.
    pub fn hessian(&self, scalar: &Field<T>) -> Matrix<T> {
        symmetric(|i, j| scalar.dd[i][j] - sum(|k| self.udd[k][i][j] * scalar.d[k]))
    }
}
