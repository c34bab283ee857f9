//! The conformal metric γ̄_ij, of unit determinant, and what follows from it alone.

use super::frame::Field;
use crate::math::real::Real;
use crate::math::tensor::*;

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

    pub fn trace_free(&self, t_dd: &Matrix<T>) -> Matrix<T> {
        trace_free(t_dd, &self.dd, &self.uu)
    }

    /// The nearest trace-free tensor in the flat norm, for one that has only drifted; see [`with_unit_determinant`].
    pub fn nearest_trace_free(&self, t_dd: &Matrix<T>) -> Matrix<T> {
        self.less_normal(t_dd, contract(&self.uu, t_dd))
    }

    /// The least change of t_ij that lowers γ̄^ij t_ij by `excess`.
    fn less_normal(&self, t_dd: &Matrix<T>, excess: T) -> Matrix<T> {
        t_dd.minus(&self.uu.times(excess / contract(&self.uu, &self.uu)))
    }

    /// Both indices of a symmetric tensor, raised.
    pub fn raise(&self, t_dd: &Matrix<T>) -> Matrix<T> {
        let t_ud = product(&self.uu, t_dd);
        symmetric(|i, j| dot(&t_ud[i], &self.uu[j]))
    }

    /// t_ij t^ij.
    pub fn square(&self, t_dd: &Matrix<T>) -> T {
        let t_ud = product(&self.uu, t_dd);
        symmetric_sum(|i, j| t_ud[i][j] * t_ud[j][i])
    }
}

/// The nearest h_ij for which γ̄_ij = δ_ij + h_ij has unit determinant. One step's drift is so small that one step of
/// Newton's method suffices.
///
/// Nearest in the flat norm, for which the angular filter is an orthogonal projection too. Rescaling γ̄_ij would be an
/// oblique one, and taking turns with the filter it amplifies noise wherever γ̄_ij is far from δ_ij.
pub fn with_unit_determinant<T: Real>(h: &Matrix<T>) -> Matrix<T> {
    let metric = Metric::new(h);
    metric.less_normal(h, dot(&metric.dd[0], &metric.uu[0]) - 1.0)
}

/// Δ^i_jk = Γ̄^i_jk − Γ̂^i_jk, which is a tensor.
#[derive(Clone, Copy, Debug)]
pub struct Christoffel<T> {
    pub ddd: Vector<Matrix<T>>,
    pub udd: Vector<Matrix<T>>,
    /// Δ^i = γ̄^jk Δ^i_jk.
    pub u: Vector<T>,
}

impl<T: Real> Christoffel<T> {
    /// From `d_h[k][i][j]` = D̂_k γ̄_ij.
    pub fn new(metric: &Metric<T>, d_h: &Vector<Matrix<T>>) -> Self {
        let ddd = vector(|i| {
            symmetric(|j, k| {
                // Written so that the terms which cancel for i = j or i = k never arise.
                let (near, far) = if i == j { (j, k) } else { (k, j) };
                (d_h[near][i][far] - d_h[i][j][k] + d_h[far][i][near]) * 0.5
            })
        });
        let udd = vector(|i| symmetric(|j, k| sum(|l| metric.uu[i][l] * ddd[l][j][k])));
        Self { ddd, udd, u: vector(|i| contract(&metric.uu, &udd[i])) }
    }

    /// D̄_i D̄_j of a scalar.
    pub fn hessian(&self, scalar: &Field<T>) -> Matrix<T> {
        symmetric(|i, j| scalar.dd[i][j] - sum(|k| self.udd[k][i][j] * scalar.d[k]))
    }
}

/// The Ricci tensor of γ̄_ij (Brown 2009), with `d_lambda[j][k]` = D̂_j Λ̄^k:
///
/// R̄_ij = −½ γ̄^kl D̂_k D̂_l γ̄_ij + γ̄_k(i D̂_j) Λ̄^k + Δ^k Δ_(ij)k + γ̄^kl (2 Δ^m_k(i Δ_j)ml + Δ^m_ik Δ_mjl)
pub fn conformal_ricci<T: Real>(
    metric: &Metric<T>,
    christoffel: &Christoffel<T>,
    h: &Field<Matrix<T>>,
    d_lambda: &Matrix<T>,
) -> Matrix<T> {
    let Christoffel { ddd, udd, u } = christoffel;
    let uud = vector(|m| product(&metric.uu, &udd[m]));
    symmetric(|i, j| {
        let laplacian = symmetric_sum(|k, l| metric.uu[k][l] * h.dd[k][l][i][j]);
        let lambda_terms = dot(&metric.dd[i], &d_lambda[j]) + dot(&metric.dd[j], &d_lambda[i]);
        // Both sums use Δ_ijk + Δ_jik = D̂_k γ̄_ij.
        let transport = sum(|k| u[k] * h.d[k][i][j]);
        let quadratic = if i == j {
            double_sum(|m, l| uud[m][l][i] * (h.d[l][i][m] + ddd[i][m][l]))
        } else {
            double_sum(|m, l| uud[m][l][i] * h.d[l][j][m]) + double_sum(|m, l| uud[m][l][j] * ddd[i][m][l])
        };
        (lambda_terms - laplacian + transport) * 0.5 + quadratic
    })
}
