//! The BSSN equations with a flat reference metric (Brown 2009), as in equations 9 of Baumgarte, Montero,
//! Cordero-Carrión & Müller 2013 (arXiv:1211.6632).
//!
//! The spatial metric is γ_ij = X⁻² γ̄_ij with X = ψ⁻² = e^(−2φ) and det γ̄ = det γ̂; the extrinsic curvature is
//! K_ij = X⁻² (Ā_ij + ⅓ γ̄_ij K); Λ̄^i is evolved in place of Δ^i = γ̄^jk (Γ̄^i_jk − Γ̂^i_jk).
//!
//! The right-hand sides come in the three parts that PIRK treats differently:
//! L1 is [`metric_rate`] and [`inverse_psi2_rate`], L2 is [`implicit_rates`], and L3 is [`transport_rates`].

use std::f64::consts::PI;

use super::coupling::StressEnergy;
use super::curvature::product;
use super::fields::Spacetime;
use crate::common::frame::Field;
use crate::common::geometry::{Christoffel, Metric};
use crate::common::real::Real;
use crate::common::tensor::*;

/// Values or rates of the fields that PIRK treats partially implicitly.
#[derive(Clone, Copy, Debug)]
pub struct Curvature<T> {
    pub a_bar: Matrix<T>,
    pub trace_k: T,
    pub lambda: Vector<T>,
}

/// β^k D̂_k of a field.
pub fn along<T: Real, C: Tensor<T>>(shift: &Vector<T>, field: &Field<C>) -> C {
    field.d[R].times(shift[R]).plus(&field.d[THETA].times(shift[THETA])).plus(&field.d[PHI].times(shift[PHI]))
}

/// D̄_k β^k, which equals D̂_k β^k because the determinants agree.
fn divergence<T: Real>(shift: &Field<Vector<T>>) -> T {
    sum(|k| shift.d[k][k])
}

/// What the Lie derivative of a symmetric density t_ij adds to its advection: 2 t_k(i D̂_j) β^k − ⅔ t_ij D̄_k β^k.
fn strained<T: Real>(t: &Matrix<T>, shift: &Field<Vector<T>>) -> Matrix<T> {
    let third_of_divergence = divergence(shift) * (1.0 / 3.0);
    let strain = matrix(|i, k| shift.d[i][k] - third_of_divergence * delta::<T>(i, k));
    symmetric(|i, j| dot(&t[i], &strain[j]) + dot(&t[j], &strain[i]))
}

/// ∂_t γ̄_ij = ℒ_β γ̄_ij − ⅔ γ̄_ij D̄_k β^k − 2α Ā_ij
pub fn metric_rate<T: Real>(s: &Spacetime<T>) -> Matrix<T> {
    let lie = along(&s.shift.value, &s.h).plus(&strained(&Metric::new(&s.h.value).dd, &s.shift));
    lie.minus(&s.a_bar.value.times(s.lapse.value * 2.0))
}

/// ∂_t X = β^k ∂_k X + ⅓ X (αK − D̄_k β^k)
pub fn inverse_psi2_rate<T: Real>(s: &Spacetime<T>) -> T {
    let contraction = s.lapse.value * s.trace_k.value - divergence(&s.shift);
    along(&s.shift.value, &s.inverse_psi2) + s.inverse_psi2.value * contraction * (1.0 / 3.0)
}

/// L3: advection, the terms quadratic in the curvature, the gradient of K, and matter.
pub fn transport_rates<T: Real>(s: &Spacetime<T>, matter: &StressEnergy<T>) -> Curvature<T> {
    let metric = Metric::new(&s.h.value);
    let (lapse, shift, a_dd, trace_k) = (s.lapse.value, &s.shift.value, &s.a_bar.value, s.trace_k.value);
    let a_ud = product(&metric.uu, a_dd);

    // ℒ_β Ā_ij − ⅔ Ā_ij D̄_k β^k + α (K Ā_ij − 2 Ā_ik Ā^k_j − 8π X² S_ij^TF)
    let lie = along(shift, &s.a_bar).plus(&strained(a_dd, &s.shift));
    let a_bar = symmetric(|i, j| {
        let quadratic = trace_k * a_dd[i][j] - sum(|k| a_dd[i][k] * a_ud[k][j]) * 2.0;
        lie[i][j] + lapse * (quadratic - matter.trace_free_stress[i][j] * (8.0 * PI))
    });

    // β^k ∂_k K + α (⅓ K² + Ā_ij Ā^ij + 4π (E + S))
    let focusing = trace_k.squared() * (1.0 / 3.0) + metric.square(a_dd);
    let trace_k = along(shift, &s.trace_k) + lapse * (focusing + (matter.energy + matter.stress_trace) * (4.0 * PI));

    // β^k D̂_k Λ̄^i − α γ̄^ij (4/3 ∂_j K + 16π S_j)
    let source = vector(|j| s.trace_k.d[j] * (4.0 / 3.0) + matter.momentum[j] * (16.0 * PI));
    let lambda = along(shift, &s.lambda).minus(&apply(&metric.uu, &source).times(lapse));

    Curvature { a_bar, trace_k, lambda }
}

/// L2: the Ricci tensor and the second derivatives of lapse and shift.
///
/// Λ̄'s rate holds Ā_ij, which PIRK updates first: `updated_a_bar` gives the new Ā_ij from its rate.
pub fn implicit_rates<T: Real>(s: &Spacetime<T>, updated_a_bar: impl FnOnce(&Matrix<T>) -> Matrix<T>) -> Curvature<T> {
    let metric = Metric::new(&s.h.value);
    let christoffel = Christoffel::new(&metric, &s.h.d);
    let (lapse, x) = (s.lapse.value, s.inverse_psi2.value);
    let (d_lapse, d_x) = (&s.lapse.d, &s.inverse_psi2.d);
    let lapse_hessian = christoffel.hessian(&s.lapse);

    // X² [α R_ij − D_i D_j α]^TF = X [α (X R̄_ij + D̄_i D̄_j X) − X D̄_i D̄_j α − 2 ∂_(i α ∂_j) X]^TF
    let ricci = s.ricci(&metric, &christoffel);
    let x_hessian = christoffel.hessian(&s.inverse_psi2);
    let tidal = symmetric(|i, j| {
        lapse * (x * ricci[i][j] + x_hessian[i][j])
            - x * lapse_hessian[i][j]
            - (d_lapse[i] * d_x[j] + d_lapse[j] * d_x[i])
    });
    let a_bar = metric.trace_free(&tidal).times(x);

    // −D^i D_i α = X (γ̄^ij ∂_i α ∂_j X − X D̄^i D̄_i α)
    let trace_k = x * (dot(&apply(&metric.uu, d_lapse), d_x) - x * contract(&metric.uu, &lapse_hessian));

    // γ̄^jk D̂_j D̂_k β^i + ⅓ D̄^i D̄_j β^j + ⅔ Δ^i D̄_j β^j − Δ^j D̂_j β^i
    //   + 2α Ā^jk Δ^i_jk − 2 Ā^ij (∂_j α + 3α ∂_j X / X)
    let a_uu = metric.raise(&updated_a_bar(&a_bar));
    let d_divergence = vector(|j| sum(|k| s.shift.dd[j][k][k]) * (1.0 / 3.0));
    let slope = vector(|j| d_lapse[j] + lapse / x * 3.0 * d_x[j]);
    let lambda = vector(|i| {
        let shift_terms = symmetric_sum(|j, k| metric.uu[j][k] * s.shift.dd[j][k][i])
            + dot(&metric.uu[i], &d_divergence)
            + christoffel.u[i] * (divergence(&s.shift) * (2.0 / 3.0))
            - sum(|j| christoffel.u[j] * s.shift.d[j][i]);
        shift_terms + (lapse * contract(&a_uu, &christoffel.udd[i]) - dot(&a_uu[i], &slope)) * 2.0
    });

    Curvature { a_bar, trace_k, lambda }
}
