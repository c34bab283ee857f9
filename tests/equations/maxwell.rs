//! Maxwell's equations against their 3+1 form in the physical metric, and the field's T_μν.

use std::array::from_fn;
use std::f64::consts::PI;

use super::adm::trace;
use super::jet::*;
use super::sample::{assert_agree, samples};
use crate::maxwell_field::equations::Maxwell;

#[test]
fn rates_and_sources() {
    for mut sample in samples() {
        let [potential, density] = from_fn(|_| sample.place.vector(&mut sample.random, 1.0));
        let field =
            Maxwell { potential: sample.place.vector_field(&potential), electric: sample.place.vector_field(&density) };
        let (adm, spacetime) = (&sample.adm, &sample.spacetime);
        let volume = invert(&adm.metric).1.pow(0.5);
        let electric: Vec3 = from_fn(|i| over(|j| adm.metric[i][j] * density[j]) / volume);
        let faraday: Mat3 = table(|i, j| potential[j].d(i) - potential[i].d(j));
        let raised: Mat3 = table(|i, j| over_both::<3>(|k, l| adm.inverse[i][k] * adm.inverse[j][l] * faraday[k][l]));

        let lie = |i: usize| over(|k| adm.shift[k] * potential[i].d(k) + potential[k] * adm.shift[k].d(i));
        sample.assert_vector("∂_t A", field.potential_rate(spacetime), &from_fn(|i| lie(i) - adm.lapse * electric[i]));
        let rate = |i: usize| {
            over(|k| {
                (adm.shift[k] * density[i] - adm.lapse * volume * raised[k][i]).d(k) - density[k] * adm.shift[i].d(k)
            })
        };
        let [transport, force] = [field.electric_transport(spacetime), field.electric_force(spacetime)];
        sample.assert_vector("∂_t 𝓔", from_fn(|i| transport[i] + force[i]), &from_fn(rate));

        // T_μν = (F_μα F_ν^α − ¼ g_μν F²) / 4π.
        let electric_squared = trace(&adm.inverse, &table(|i, j| electric[i] * electric[j]));
        let invariant = over_both::<3>(|i, j| faraday[i][j] * raised[i][j]) * 0.25 - electric_squared * 0.5;
        let stress: Mat3 = table(|i, j| {
            let magnetic = over_both::<3>(|k, l| faraday[i][k] * faraday[j][l] * adm.inverse[k][l]);
            (magnetic - electric[i] * electric[j] - adm.metric[i][j] * invariant) / (4.0 * PI)
        });
        let (found, stress_trace) = (field.stress_energy(spacetime), trace(&adm.inverse, &stress));
        assert_agree("E", found.energy, (electric_squared + invariant).value / (4.0 * PI));
        assert_agree("S", found.stress_trace, stress_trace.value);
        let poynting = from_fn(|i| over(|j| faraday[i][j] * density[j]) / volume / (4.0 * PI));
        sample.assert_vector("S_i", found.momentum, &poynting);
        let x2 = sample.inverse_psi2.pow(2.0);
        let trace_free = table(|i, j| x2 * (stress[i][j] - adm.metric[i][j] * stress_trace / 3.0));
        sample.assert_tensor("X² S_ij^TF", found.trace_free_stress, &trace_free);
    }
}
