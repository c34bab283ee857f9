//! The fluid's equations against ∇_μ T^μν = 0.

use std::array::from_fn;

use super::adm::trace;
use super::jet::*;
use super::sample::{Sample, assert_agree, samples};
use crate::perfect_fluid::equations::Conserved;
use crate::perfect_fluid::riemann::{CellWaves, FaceWeights, face_flux, smoothness};

/// The fluxes of energy and Cartesian momentum along the frame's direction `n`.
fn flux_along(sample: &Sample, n: usize) -> (Jet, Vec3) {
    let (e, fluid) = (&sample.place.basis[n], &sample.four_fluid);
    (over(|j| e[j] * fluid.energy_current(j + 1)), from_fn(|i| over(|j| e[j] * fluid.momentum_current(j + 1, i))))
}

#[track_caller]
fn assert_conserved(sample: &Sample, name: &str, found: Conserved<f64>, (energy, momentum): (Jet, Vec3)) {
    assert_agree(&format!("{name} of energy"), found.energy, energy.value);
    sample.assert_vector(&format!("{name} of momentum"), found.momentum, &momentum);
}

#[test]
fn sources_of_einsteins_equations() {
    for sample in samples() {
        let (found, expected) = (sample.matter(), sample.four_fluid.projections());
        let stress_trace = trace(&sample.adm.inverse, &expected.stress);
        assert_agree("E", found.energy, expected.energy.value);
        assert_agree("S", found.stress_trace, stress_trace.value);
        sample.assert_vector("S_i", found.momentum, &expected.momentum);
        let x2 = sample.inverse_psi2.pow(2.0);
        let trace_free = table(|i, j| x2 * (expected.stress[i][j] - sample.adm.metric[i][j] * stress_trace / 3.0));
        sample.assert_tensor("X² S_ij^TF", found.trace_free_stress, &trace_free);
    }
}

#[test]
fn densities_fluxes_and_sound_speeds() {
    for sample in samples() {
        let (flow, fluid) = (sample.flow(), &sample.four_fluid);
        let densities = (fluid.energy_current(0), from_fn(|i| fluid.momentum_current(0, i)));
        assert_conserved(&sample, "density", flow.conserved(), densities);
        for (n, direction) in sample.place.basis.iter().enumerate() {
            assert_conserved(&sample, "flux", flow.flux(n), flux_along(&sample, n));
            for (found, expected) in flow.sound_speeds(n).into_iter().zip(fluid.sound_speeds(direction)) {
                assert_agree("sound speed", found, expected);
            }

            // Between equal cells, the numerical flux is the physical one.
            let (cells, nearest, weights) =
                ([sample.primitive; 4], [CellWaves::of(&flow, n); 2], FaceWeights::uniform());
            let numerical =
                face_flux(&sample.fluid, &cells, &nearest, smoothness(&cells, n), &weights, &sample.background(), n);
            assert_conserved(&sample, "numerical flux", numerical, flux_along(&sample, n));
        }
    }
}

/// The whole rate is the sources less ∂_r F^r + ∂_θ F^θ / r, taken component by component in the frame.
#[test]
fn rates_of_energy_and_momentum() {
    for sample in samples() {
        let (flow, place, fluid) = (sample.flow(), &sample.place, &sample.four_fluid);
        let divergence = |radial: Jet, polar: Jet| {
            place.scalar_partials(radial).dr + place.scalar_partials(polar).dtheta / place.r.value
        };
        let (radial, polar) = (flux_along(&sample, 0), flux_along(&sample, 1));
        let [radial_momentum, polar_momentum] = [radial.1, polar.1].map(|flux| place.vector_in_frame(&flux));
        let outflow = Conserved {
            energy: divergence(radial.0, polar.0),
            momentum: from_fn(|a| divergence(radial_momentum[a], polar_momentum[a])),
        };
        let sources = flow.sources(&flow.conserved(), &sample.spacetime, &place.frame);
        let rate = sources.zip(&outflow, |source, outflow| source - outflow);
        assert_conserved(&sample, "rate", rate, (fluid.energy_rate(&sample.adm), fluid.momentum_rate()));
    }
}
