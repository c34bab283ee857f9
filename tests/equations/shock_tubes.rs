//! The face flux on planar shock tubes in flat space, against the exact Riemann solution for k = ⅓.

use crate::common::geometry::Metric;
use crate::perfect_fluid::equations::{Barotrope, Conserved, Fluid, Primitive};
use crate::perfect_fluid::riemann::{CellWaves, FaceWeights, face_flux, smoothness};
use crate::spacetime::coupling::Background;

const CELLS: usize = 400;
const TIME: f64 = 0.4;
const FLUID: Fluid<f64> = Fluid { k: 1.0 / 3.0, floor: 1e-12, lorentz_cap: 50.0 };

/// The final state on −½ < x < ½.
fn evolve(left_density: f64) -> Vec<Primitive<f64>> {
    let flat = Background { metric: Metric::new(&[[0.0; 3]; 3]), inverse_psi2: 1.0, lapse: 1.0, shift: [0.0; 3] };
    let primitives =
        |state: &[Conserved<f64>]| state.iter().map(|u| FLUID.recover(u, &flat).primitive).collect::<Vec<_>>();
    let euler_step = |state: &[Conserved<f64>]| {
        let cells = primitives(state);
        let flux = |face: usize| {
            let near = [0, 1, 2, 3].map(|n| cells[(face + n).saturating_sub(2).min(CELLS - 1)]);
            let nearest = [1, 2].map(|n| CellWaves::of(&FLUID.flow(&near[n], &flat), 0));
            face_flux(&FLUID, &near, &nearest, smoothness(&near, 0), &FaceWeights::uniform(), &flat, 0)
        };
        let faces: Vec<_> = (0..=CELLS).map(flux).collect();
        let outflows = faces.windows(2).map(|pair| pair[1].zip(&pair[0], |above, below| above - below));
        state.iter().zip(outflows).map(|(u, out)| u.zip(&out, |u, out| u - TIME * out)).collect::<Vec<_>>()
    };
    let mut state: Vec<_> = (0..CELLS)
        .map(|i| Conserved { energy: if i < CELLS / 2 { left_density } else { 1.0 }, momentum: [0.0; 3] })
        .collect();
    for _ in 0..CELLS {
        let twice = euler_step(&euler_step(&state));
        state = state.iter().zip(&twice).map(|(old, new)| old.zip(new, |old, new| 0.5 * (old + new))).collect();
    }
    primitives(&state)
}

#[test]
fn shock_tubes_match_the_exact_solution() {
    for (left, density, velocity, shock_speed) in
        [(10.0, 3.139832, 0.463381, 0.752115), (100.0, 9.574040, 0.768190, 0.887650)]
    {
        let cells = evolve(left);
        let cell_at = |speed: f64| ((0.5 + speed * TIME) * CELLS as f64) as usize;
        let plateau = &cells[cell_at(0.45)..cell_at(shock_speed - 0.05)];
        let mean = |value: fn(&Primitive<f64>) -> f64| plateau.iter().map(value).sum::<f64>() / plateau.len() as f64;
        let errors = [
            mean(|cell| cell.density) / density,
            mean(|cell| cell.velocity[0] / cell.velocity[0].hypot(1.0)) / velocity,
        ]
        .map(|ratio| (ratio - 1.0).abs());
        let shock = cells.iter().rposition(|cell| cell.density > 0.5 * (1.0 + density)).unwrap();
        let overshoot = cells[cell_at(0.45)..].iter().map(|cell| cell.density / density - 1.0).fold(0.0, f64::max);
        println!("{left}:1: ρ* off by {:.1e}, v* by {:.1e}, overshoot {overshoot:.1e}", errors[0], errors[1]);
        assert!(errors.iter().all(|&error| error < 3e-3) && overshoot < 0.03);
        assert!(shock.abs_diff(cell_at(shock_speed)) <= 1, "the shock is in cell {shock}");
    }
}
