//! Properties of the recovery of the primitives, on random curved backgrounds.

use fastrand::Rng;

use super::sample::samples;
use crate::common::tensor::{Tensor, apply, dot};
use crate::perfect_fluid::equations::{Barotrope, Conserved, Fluid, Primitive};
use crate::spacetime::coupling::Background;

const STATES_PER_BACKGROUND: usize = 100;

/// Log-uniform between two powers of ten.
fn magnitude(random: &mut Rng, lowest: f64, highest: f64) -> f64 {
    10.0_f64.powf(lowest + (highest - lowest) * random.f64())
}

fn direction(random: &mut Rng) -> [f64; 3] {
    [(); 3].map(|()| 2.0 * random.f64() - 1.0)
}

fn lorentz_squared(primitive: &Primitive<f64>, background: &Background<f64>) -> f64 {
    1.0 + dot(&apply(&background.metric.dd, &primitive.velocity), &primitive.velocity)
}

#[track_caller]
fn assert_within(found: [f64; 3], expected: [f64; 3], tolerance: f64) {
    let error = found.minus(&expected);
    assert!(
        dot(&error, &error).sqrt() <= tolerance * dot(&expected, &expected).sqrt(),
        "{found:?} is not {expected:?}"
    );
}

/// E − |S| is a fraction 1/W² of E, so round-off must grow as W², and as W⁴ for the stiff fluid k = 1.
fn round_off(k: f64, lorentz_squared: f64) -> f64 {
    100.0 * f64::EPSILON * lorentz_squared / (1.0 - k + 1.0 / lorentz_squared)
}

#[test]
fn physical_states_come_back_untouched() {
    for mut sample in samples() {
        let (background, random) = (sample.background(), &mut sample.random);
        for k in [0.01, 1.0 / 3.0, sample.fluid.k, 1.0].into_iter().cycle().take(STATES_PER_BACKGROUND) {
            let fluid = Fluid { k, ..sample.fluid };
            let velocity = direction(random).times(magnitude(random, -12.0, 1.7));
            let primitive = Primitive { density: magnitude(random, -30.0, 30.0), velocity };
            let conserved = fluid.flow(&primitive, &background).conserved();
            let recovered = fluid.recover(&conserved, &background);

            let tolerance = round_off(k, lorentz_squared(&primitive, &background));
            assert!((recovered.primitive.density / primitive.density - 1.0).abs() <= tolerance, "{primitive:?}");
            assert_within(recovered.primitive.velocity, velocity, tolerance);
            assert_eq!(recovered.momentum_kept, 1.0);
            assert_eq!(
                (recovered.conserved.energy, recovered.conserved.momentum),
                (conserved.energy, conserved.momentum)
            );
        }
    }
}

#[test]
fn any_state_is_brought_within_the_floor_and_the_cap() {
    let (mut floored, mut capped) = (0, 0);
    for mut sample in samples() {
        let (background, random) = (sample.background(), &mut sample.random);
        for _ in 0..STATES_PER_BACKGROUND {
            let fluid = Fluid { floor: 1e-12, lorentz_cap: magnitude(random, 0.3, 2.0), ..sample.fluid };
            let energy = magnitude(random, -16.0, 30.0) * if random.u8(..8) == 0 { -1.0 } else { 1.0 };
            let momentum = direction(random).times(energy * magnitude(random, -2.0, 4.0));
            let recovered = fluid.recover(&Conserved { energy, momentum }, &background);

            let tolerance = round_off(fluid.k, fluid.lorentz_cap.powi(2));
            let share_of_cap = lorentz_squared(&recovered.primitive, &background) / fluid.lorentz_cap.powi(2);
            assert!(recovered.primitive.density > 0.0 && share_of_cap <= 1.0 + tolerance, "{recovered:?}");
            assert!(recovered.momentum_kept == 1.0 || share_of_cap >= 1.0 - tolerance, "cut too far: {recovered:?}");
            assert_eq!(recovered.conserved.energy, energy.max(fluid.floor));
            assert_within(recovered.conserved.momentum, momentum.times(recovered.momentum_kept), 0.0);

            let again = fluid.flow(&recovered.primitive, &background).conserved();
            assert!((again.energy / recovered.conserved.energy - 1.0).abs() <= tolerance, "{recovered:?}");
            assert_within(again.momentum, recovered.conserved.momentum, tolerance);
            floored += usize::from(energy < fluid.floor);
            capped += usize::from(recovered.momentum_kept < 1.0);
        }
    }
    assert!(floored > 1000 && capped > 1000, "only {floored} floored and {capped} capped states were drawn");
}

#[test]
fn neither_floor_nor_cap_hides_a_nan() {
    for sample in samples().take(1) {
        for (energy, momentum) in [(f64::NAN, [0.0; 3]), (1.0, [0.0, f64::NAN, 0.0])] {
            assert!(
                sample.fluid.recover(&Conserved { energy, momentum }, &sample.background()).primitive.density.is_nan()
            );
        }
    }
}
