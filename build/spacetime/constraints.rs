//! The Hamiltonian and momentum constraints, which the evolution monitors but does not enforce: equations 13
//! and 14 of Baumgarte, Montero, Cordero-Carrión & Müller 2013, the latter as corrected in equation 47 of Ruchlin, Etienne
//! & Baumgarte 2018 (arXiv:1712.07658).

use std::f64::consts::PI;

use super::coupling::StressEnergy;
use super::curvature::{conformal_ricci, double_sum, product};
use super::fields::Spacetime;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::tensor::*;

/// ℋ = R + ⅔ K² − Ā_ij Ā^ij − 16π E, with R = X² R̄ + 4X D̄^i D̄_i X − 6 γ̄^ij ∂_i X ∂_j X.
pub fn hamiltonian<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> T {
    hamiltonian_terms(s, matter).into_iter().fold(T::zero(), |sum, term| sum + term)
}

pub fn hamiltonian_terms<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> [T; 4] {
    let metric = Metric::new(&s.h.value);
    let christoffel = Christoffel::new(&metric, &s.h.d);
    let (x, d_x) = (s.inverse_psi2.value, &s.inverse_psi2.d);
    let conformal_scalar = contract(&metric.uu, &conformal_ricci(&metric, &christoffel, &s.h, &s.lambda.d));
    let laplacian = contract(&metric.uu, &christoffel.hessian(&s.inverse_psi2));
    let ricci_scalar = x * (x * conformal_scalar + laplacian * 4.0) - dot(&apply(&metric.uu, d_x), d_x) * 6.0;
    [
        ricci_scalar,
        s.trace_k.value.squared() * (2.0 / 3.0),
        -metric.square(&s.a_bar.value),
        -matter.energy * (16.0 * PI),
    ]
}

/// ℳ_i = D̄^j Ā_ji − 3 Ā^j_i ∂_j X / X − ⅔ ∂_i K − 8π S_i
pub fn momentum<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> Vector<T> {
    let metric = Metric::new(&s.h.value);
    let christoffel = Christoffel::new(&metric, &s.h.d);
    let a_ud = product(&metric.uu, &s.a_bar.value);
    vector(|i| {
        let divergence = double_sum(|j, k| metric.uu[j][k] * s.a_bar.d[k][j][i])
            - dot(&christoffel.u, &s.a_bar.value[i])
            - double_sum(|j, m| a_ud[j][m] * christoffel.udd[m][j][i]);
        let conformal = sum(|j| a_ud[j][i] * s.inverse_psi2.d[j]) / s.inverse_psi2.value * 3.0;
        divergence - conformal - s.trace_k.d[i] * (2.0 / 3.0) - matter.momentum[i] * (8.0 * PI)
    })
}
