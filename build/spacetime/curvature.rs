//! The algebra of the conformal metric γ̄_ij, and its Ricci tensor.

use super::fields::Spacetime;
use crate::common::frame::Field;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::tensor::*;

/// The sum over two indices.
pub fn double_sum<T: Real>(term: impl Fn(usize, usize) -> T) -> T {
    (0..9).fold(T::zero(), |total, n| total + term(n / 3, n % 3))
}

/// `a_ik b_kj`.
pub fn product<T: Real>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    matrix(|i, j| sum(|k| a[i][k] * b[k][j]))
}

impl<T: Real> Metric<T> {
    pub fn trace_free(&self, t_dd: &Matrix<T>) -> Matrix<T> {
        let third_of_trace = contract(&self.uu, t_dd) * (1.0 / 3.0);
        symmetric(|i, j| t_dd[i][j] - self.dd[i][j] * third_of_trace)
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

/// The Ricci tensor of γ̄_ij (equation 12 of Ruchlin, Etienne & Baumgarte 2018), with `d_lambda[j][k]` = D̂_j Λ̄^k:
///
/// R̄_ij = −½ γ̄^kl D̂_k D̂_l γ̄_ij + γ̄_k(i D̂_j) Λ̄^k + Δ^k Δ_(ij)k + γ̄^kl (2 Δ^m_k(i Δ_j)ml + Δ^m_ik Δ_mjl)
pub fn conformal_ricci<T: Real>(
    metric: &Metric<T>,
    christoffel: &Christoffel<T>,
    h: &Field<Matrix<T>>,
    d_lambda: &Matrix<T>,
) -> Matrix<T> {
    let (Christoffel { udd, u }, ddd) = (christoffel, Christoffel::lowered(&h.d));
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

impl<T: Real> Spacetime<T> {
    /// R̄_ij.
    ///
    /// The determinant fixes its trace without second derivatives: R̄ = D̂_k Λ̄^k + γ̄^ij Δ^k_il Δ^l_jk. Finite differences miss
    /// that a little. Taking the trace-free part is an oblique projection, which magnifies the miss by the ratio of γ̄'s
    /// eigenvalues, and from about 50 on makes the origin unstable. So in a strained metric the miss is removed first.
    pub fn ricci(&self, metric: &Metric<T>, christoffel: &Christoffel<T>) -> Matrix<T> {
        let ricci = conformal_ricci(metric, christoffel, &self.h, &self.lambda.d);
        if !self.is_strained {
            return ricci;
        }
        let (udd, uud) = (&christoffel.udd, vector(|m| product(&metric.uu, &christoffel.udd[m])));
        let trace = sum(|k| self.lambda.d[k][k] + double_sum(|j, l| uud[k][j][l] * udd[l][j][k]));
        metric.less_normal(&ricci, contract(&metric.uu, &ricci) - trace)
    }
}
