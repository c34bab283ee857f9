//! The scalar field's equations against □φ = 0 in divergence form, and its T_μν.

use std::array::from_fn;

use super::adm::trace;
use super::jet::*;
use super::sample::{assert_agree, samples};
use crate::scalar_field::equations::{Potential, Scalar, static_rate_of_k};

#[test]
fn rates_and_sources() {
    for mut sample in samples() {
        let [phi, pi] = from_fn(|_| sample.place.scalar(&mut sample.random, 0.0, 1.0));
        let field = Scalar { phi: sample.place.scalar_field(phi), pi: sample.place.scalar_field(pi) };
        let (adm, spacetime) = (&sample.adm, &sample.spacetime);
        let volume = invert(&adm.metric).1.pow(0.5);
        let current: Vec3 = from_fn(|i| volume * adm.lapse * over(|j| adm.inverse[i][j] * phi.d(j)));
        let along_shift = |f: Jet| over(|i| adm.shift[i] * f.d(i));
        let expansion = adm.lapse * trace(&adm.inverse, &adm.curvature) * pi;
        let pi_rate = along_shift(pi) + expansion + over(|i| current[i].d(i)) / volume;
        assert_agree("∂_t φ", field.phi_rate(spacetime), (along_shift(phi) + adm.lapse * pi).value);
        assert_agree("∂_t Π", field.pi_transport(spacetime) + field.pi_force(spacetime), pi_rate.value);

        let squared = trace(&adm.inverse, &table(|i, j| phi.d(i) * phi.d(j))) - pi * pi;
        let stress = table(|i, j| phi.d(i) * phi.d(j) - adm.metric[i][j] * squared * 0.5);
        let (found, stress_trace) = (field.stress_energy(spacetime), trace(&adm.inverse, &stress));
        assert_agree("E", found.energy, (pi * pi + squared * 0.5).value);
        assert_agree("S", found.stress_trace, stress_trace.value);
        sample.assert_vector("S_i", found.momentum, &from_fn(|i| -pi * phi.d(i)));

        // A potential adds −V g_ab, whose E + S is −2V.
        let potential = Potential { value: 0.3, slope: 0.7 };
        let whole = potential.added_to(found);
        assert_agree("V in E", whole.energy, found.energy + 0.3);
        assert_agree("V in S", whole.stress_trace, (stress_trace - trace(&adm.inverse, &adm.metric) * 0.3).value);
        assert_agree("V′", potential.pi_force(spacetime), -0.7 * adm.lapse.value);
        let laplacian = over(|i| (volume * over(|j| adm.inverse[i][j] * adm.lapse.d(j))).d(i)) / volume;
        let source = adm.lapse * (pi * pi - 0.3) * (8.0 * std::f64::consts::PI);
        assert_agree("∂_t K at rest", static_rate_of_k(spacetime, &whole), (source - laplacian).value);

        let x2 = sample.inverse_psi2.pow(2.0);
        let trace_free = table(|i, j| x2 * (stress[i][j] - adm.metric[i][j] * stress_trace / 3.0));
        sample.assert_tensor("X² S_ij^TF", found.trace_free_stress, &trace_free);
    }
}
