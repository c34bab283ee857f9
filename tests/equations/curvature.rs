//! The invariants of the curvature against the Riemann tensor, from the equations of Gauss, Codazzi and Ricci.

use std::f64::consts::PI;

use super::adm::{Projections, christoffel, ricci, trace};
use super::jet::*;
use super::sample::{Sample, samples};
use crate::common::frame::Field;
use crate::common::tensor::{R, Tensor};
use crate::spacetime::coupling::StressEnergy;
use crate::spacetime::fields::Spacetime;
use crate::spacetime::weyl::{Weyl, matter_kretschmann};

/// The sample's stress, with the energy and the momentum that the constraints ask for.
fn consistent_matter(sample: &Sample) -> Projections {
    let fluid = sample.four_fluid.projections();
    let momentum = sample.adm.momentum(&fluid);
    Projections {
        energy: fluid.energy + sample.adm.hamiltonian(&fluid) / (16.0 * PI),
        momentum: [0, 1, 2].map(|i| fluid.momentum[i] + momentum[i] / (8.0 * PI)),
        stress: fluid.stress,
    }
}

/// T_a… T^a… of a tensor whose components are listed with the last index fastest.
fn square(inverse: &Mat3, rank: u32, component: impl Fn(&[usize]) -> Jet) -> f64 {
    let indices = |n: usize| Vec::from_iter((0..rank).map(|place| n / 3usize.pow(place) % 3));
    let all = Vec::from_iter((0..3usize.pow(rank)).map(indices).map(|indices| (component(&indices).value, indices)));
    let raised = |a: &[usize], b: &[usize]| a.iter().zip(b).map(|(&i, &j)| inverse[i][j].value).product::<f64>();
    all.iter().flat_map(|(x, a)| all.iter().map(move |(y, b)| x * y * raised(a, b))).sum()
}

fn kretschmann(sample: &Sample, matter: &Projections) -> f64 {
    let adm = &sample.adm;
    let (g, k, gamma, ricci) = (&adm.metric, &adm.curvature, christoffel(&adm.metric), ricci(&adm.metric));
    let riemann = |n: usize, j: usize, a: usize, b: usize| {
        let products = over(|m| gamma[n][a][m] * gamma[m][b][j] - gamma[n][b][m] * gamma[m][a][j]);
        gamma[n][b][j].d(a) - gamma[n][a][j].d(b) + products
    };
    let gauss = square(&adm.inverse, 4, |at| {
        let [i, j, a, b] = at.try_into().unwrap();
        over(|n| g[i][n] * riemann(n, j, a, b)) + k[i][a] * k[j][b] - k[i][b] * k[j][a]
    });
    let slope =
        |a: usize, i: usize, j: usize| k[i][j].d(a) - over(|n| gamma[n][a][i] * k[n][j] + gamma[n][a][j] * k[i][n]);
    let codazzi = square(&adm.inverse, 3, |at| slope(at[0], at[1], at[2]) - slope(at[1], at[0], at[2]));
    let four_trace = trace(&adm.inverse, &matter.stress) - matter.energy;
    let normal = square(&adm.inverse, 2, |at| {
        let (i, j) = (at[0], at[1]);
        let four_ricci = (matter.stress[i][j] - g[i][j] * four_trace * 0.5) * (8.0 * PI);
        ricci[i][j] + adm.trace_k() * k[i][j]
            - over_both::<3>(|a, b| k[i][a] * adm.inverse[a][b] * k[b][j])
            - four_ricci
    });
    gauss - 4.0 * codazzi + 4.0 * normal
}

#[test]
fn the_kretschmann_scalar_is_the_square_of_the_riemann_tensor() {
    for sample in samples().take(20) {
        let matter = consistent_matter(&sample);
        let momentum = sample.place.vector_in_frame(&matter.momentum).map(|part| part.value);
        let sources = StressEnergy { energy: matter.energy.value, momentum, ..sample.matter() };
        let found =
            Weyl::new(&sample.spacetime, &sources).kretschmann() + matter_kretschmann(&sample.spacetime, &sources);
        let expected = kretschmann(&sample, &matter);
        assert!((found - expected).abs() < 1e-9 * (1.0 + expected.abs()), "{found:e}, not {expected:e}");
    }
}

/// A plane wave along r, at the moment when only its second derivatives are not zero.
#[test]
fn psi4_is_the_acceleration_of_a_wave_that_leaves_and_blind_to_one_that_comes() {
    fn at_rest<C: Tensor<f64>>(value: C) -> Field<C> {
        Field { value, d: [value.zeroed(); 3], dd: [[value.zeroed(); 3]; 3] }
    }
    let (plus, cross, zero) = (0.7, -0.3, [[0.0; 3]; 3]);
    let acceleration = [[0.0; 3], [0.0, plus, cross], [0.0, cross, -plus]];
    for (heading, expected) in [(1.0, [plus, -cross]), (-1.0, [0.0; 2])] {
        let (one, none) = (at_rest(1.0), at_rest([0.0; 3]));
        let (mut h, mut a_bar) = (at_rest(zero), at_rest(zero));
        (h.dd[R][R], a_bar.d[R]) = (acceleration, acceleration.times(0.5 * heading));
        let trace_k = at_rest(0.0);
        let s = Spacetime {
            h,
            inverse_psi2: one,
            lapse: one,
            shift: none,
            a_bar,
            trace_k,
            lambda: none,
            is_strained: false,
        };
        let vacuum = StressEnergy { energy: 0.0, momentum: [0.0; 3], stress_trace: 0.0, trace_free_stress: zero };
        let found = Weyl::new(&s, &vacuum).psi4;
        assert!((0..2).all(|part| (found[part] - expected[part]).abs() < 1e-14), "{found:?}");
    }
}
