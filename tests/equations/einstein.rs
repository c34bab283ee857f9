//! BSSN against the ADM equations, from which its rates follow by the chain rule and by adding constraints.

use std::array::from_fn;

use super::adm::{Adm, ricci, trace};
use super::jet::*;
use super::sample::{Sample, assert_agree, samples};
use crate::common::geometry::{Christoffel, Metric};
use crate::common::lapse::LapseLaw;
use crate::common::surface::{SurfacePoint, level_function};
use crate::common::tensor::Tensor;
use crate::gauge;
use crate::spacetime::bssn::{implicit_rates, inverse_psi2_rate, metric_rate, transport_rates};
use crate::spacetime::constraints;
use crate::spacetime::curvature::{conformal_ricci, with_unit_determinant};

/// ∂_t ln X, from X = (det γ)^(−1/6).
fn log_x_rate(adm: &Adm) -> Jet {
    -trace(&adm.inverse, &adm.metric_rate()) / 6.0
}

/// ∂_t (X² t_ij).
fn conformal_rate(sample: &Sample, tensor: &Mat3, rate: &Mat3) -> Mat3 {
    let log_rate = log_x_rate(&sample.adm);
    table(|i, j| sample.inverse_psi2.pow(2.0) * (rate[i][j] + tensor[i][j] * log_rate * 2.0))
}

/// The rate of a matrix's inverse.
fn inverse_rate(inverse: &Mat3, rate: &Mat3) -> Mat3 {
    table(|i, j| -over_both::<3>(|k, l| inverse[i][k] * rate[k][l] * inverse[l][j]))
}

#[test]
fn ricci_tensor() {
    for mut sample in samples() {
        let h = &sample.spacetime.h;
        let metric = Metric::new(&h.value);
        let with_lambda = |lambda: &Vec3| {
            conformal_ricci(&metric, &Christoffel::new(&metric, &h.d), h, &sample.place.vector_field(lambda).d)
        };
        let (g, textbook) = (&sample.conformal_metric, ricci(&sample.conformal_metric));
        sample.assert_tensor("Ricci", with_lambda(&sample.lambda), &textbook);

        // An error C^k of Λ̄^k must enter as γ̄_k(i ∂_j) C^k, or the system is not strongly hyperbolic.
        let error = sample.place.vector(&mut sample.random, 1.0);
        let expected = table(|i, j| textbook[i][j] + over(|k| g[k][i] * error[k].d(j) + g[k][j] * error[k].d(i)) * 0.5);
        sample.assert_tensor(
            "Ricci off the constraint",
            with_lambda(&from_fn(|k| sample.lambda[k] + error[k])),
            &expected,
        );
    }
}

#[test]
fn rates_of_metric_and_gauge() {
    for sample in samples() {
        let (s, adm) = (&sample.spacetime, &sample.adm);
        assert_agree("∂_t X", inverse_psi2_rate(s), (sample.inverse_psi2 * log_x_rate(adm)).value);
        sample.assert_tensor("∂_t γ̄", metric_rate(s), &conformal_rate(&sample, &adm.metric, &adm.metric_rate()));
        assert_agree(
            "∂_t α",
            gauge::lapse_rate(s, &LapseLaw { half_linear: 0.8, square: 0.5, constant: 0.3 }, 0.0),
            (adm.advect(adm.lapse) - (adm.lapse * (adm.lapse * 0.5 + 1.6) + 0.3) * adm.trace_k()).value,
        );
        let driver = from_fn(|i| adm.advect(adm.shift[i]) + sample.lambda[i] * 0.75);
        sample.assert_vector("∂_t β", gauge::shift_rate(s, 1.0, 0.0, 0.0), &driver);
    }
}

#[test]
fn rates_of_curvature() {
    for sample in samples() {
        let (s, adm, matter) = (&sample.spacetime, &sample.adm, sample.four_fluid.projections());
        let (implicit, transport) = (implicit_rates(s, |_| s.a_bar.value), transport_rates(s, &sample.matter()));
        let (metric_rate, curvature_rate, trace_k) = (adm.metric_rate(), adm.curvature_rate(&matter), adm.trace_k());

        let trace_k_rate =
            trace(&adm.inverse, &curvature_rate) + trace(&inverse_rate(&adm.inverse, &metric_rate), &adm.curvature);
        let expected = trace_k_rate - adm.lapse * adm.hamiltonian(&matter);
        assert_agree("∂_t K", implicit.trace_k + transport.trace_k, expected.value);

        let a = table(|i, j| adm.curvature[i][j] - adm.metric[i][j] * trace_k / 3.0);
        let a_rate =
            table(|i, j| curvature_rate[i][j] - (metric_rate[i][j] * trace_k + adm.metric[i][j] * trace_k_rate) / 3.0);
        sample.assert_tensor("∂_t Ā", implicit.a_bar.plus(&transport.a_bar), &conformal_rate(&sample, &a, &a_rate));

        // In Cartesian coordinates Λ̄^i = −∂_j γ̄^ij.
        let (inverse, momentum) = (invert(&sample.conformal_metric).0, adm.momentum(&matter));
        let rate = inverse_rate(&inverse, &conformal_rate(&sample, &adm.metric, &metric_rate));
        let expected = from_fn(|i| over(|j| adm.lapse * inverse[i][j] * momentum[j] * 2.0 - rate[i][j].d(j)));
        sample.assert_vector("∂_t Λ̄", implicit.lambda.plus(&transport.lambda), &expected);
    }
}

#[test]
fn hamiltonian_and_momentum_constraints() {
    for sample in samples() {
        let (s, adm, matter) = (&sample.spacetime, &sample.adm, sample.four_fluid.projections());
        assert_agree("ℋ", constraints::hamiltonian(s, &sample.matter()), adm.hamiltonian(&matter).value);
        sample.assert_vector("ℳ", constraints::momentum(s, &sample.matter()), &adm.momentum(&matter));
    }
}

#[test]
fn expansion_of_a_surface() {
    for mut sample in samples() {
        let (place, adm) = (&sample.place, &sample.adm);
        let height = (place.cos_theta * (3.0 * sample.random.f64()) + sample.random.f64()).sin();
        let partials = place.scalar_partials(height);
        let level = level_function(&place.frame, partials.dtheta, partials.dtheta_dtheta);
        let point = SurfacePoint::new(&sample.spacetime.geometry(), &level);

        let normal = adm.normal(place.r - height);
        let curvature_along = |other: &Vec3| over_both::<3>(|i, j| adm.curvature[i][j] * normal[i] * other[j]);
        assert_agree("D_i s^i", point.mean_curvature, adm.divergence(&normal).value);
        assert_agree(
            "Θ",
            point.expansion(),
            (adm.divergence(&normal) + curvature_along(&normal) - adm.trace_k()).value,
        );
        assert_agree("twist", point.twist, curvature_along(&place.basis[2]).value);
    }
}

#[test]
fn a_drifted_determinant_is_restored() {
    for sample in samples() {
        let exact = table(|i, j| sample.conformal_metric[i][j].value - f64::from(i == j));
        let drifted = table(|i, j| exact[i][j] + 1e-7 * sample.conformal_metric[i][j].value);
        let restored = with_unit_determinant(&drifted);
        let metric = table(|i, j| restored[i][j] + f64::from(i == j));
        assert!((nalgebra::Matrix3::from(metric).determinant() - 1.0).abs() < 1e-12);
        let distance = |h: [[f64; 3]; 3]| (nalgebra::Matrix3::from(h) - nalgebra::Matrix3::from(drifted)).norm();
        assert!(distance(restored) <= distance(exact));
    }
}
