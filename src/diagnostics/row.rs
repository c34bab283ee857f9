//! The measurements of the time series. None of them feeds the evolution.

use std::f64::consts::{FRAC_PI_2, PI};

use super::inspection::{columns_outside, inspect};
use super::isodensity;
use super::record::{Horizon, Row};
use crate::common::tensor::PHI;
use crate::evolve::{Reading, Solver};
use crate::grid::{GHOSTS, Nature};
use crate::math::polynomial::{peak, weighted_sum};

/// The constraint norms cover this fraction of r_out, clear of the outer boundary's own errors.
const CONSTRAINT_REACH: f64 = 0.5;

/// Measures everything in a [`Row`] but its clocks and its count of cells across the smallest structure. Collective.
pub fn measure_row(solver: &mut Solver, horizon: Option<&Horizon>) -> Row {
    let inspection = inspect(solver, horizon, 0);
    solver.take_constraint_readings(Reading::MomentumSquared);
    let solver = &*solver;

    let (omega, peak_radius) = omega_peaks(solver, horizon);
    let angular = &solver.grid.angular;
    let omega_at = |theta: f64| weighted_sum(&angular.derivative_weights(theta, 0), omega.iter().copied());
    let legendre = |ell: f64, polynomial: fn(f64) -> f64| {
        let products = angular.centers().zip(&omega).map(|(theta, peak)| polynomial(libm::cos(theta).powi(2)) * peak);
        // Too few rays cannot tell a multipole from the mean.
        if ell < angular.cells as f64 { (2.0 * ell + 1.0) * weighted_sum(&angular.weights, products) } else { 0.0 }
    };
    let [volume, hamiltonian, momentum, angular_momentum, floored, capped] = integrals(solver, horizon);
    let norm = |integral: f64| if volume > 0.0 { (integral / volume).sqrt() } else { 0.0 };
    let of_horizon = |value: fn(&Horizon) -> f64| horizon.map_or(0.0, value);
    Row {
        lapse_center: inspection.lapse_center,
        rho_center: inspection.rho_center,
        rho_max: inspection.rho_max,
        omega_max_axis: omega_at(0.0),
        omega_max_equator: omega_at(FRAC_PI_2),
        hamiltonian_l2: norm(hamiltonian),
        momentum_l2: norm(momentum),
        horizon_mass: of_horizon(|horizon| horizon.mass),
        horizon_angular_momentum: of_horizon(|horizon| horizon.angular_momentum),
        horizon_polar_circumference: of_horizon(|horizon| horizon.polar_circumference),
        horizon_equatorial_circumference: of_horizon(|horizon| horizon.equatorial_circumference),
        omega_l0: legendre(0.0, |_| 1.0),
        omega_l2: legendre(2.0, |cos2| 1.5 * cos2 - 0.5),
        omega_l4: legendre(4.0, |cos2| ((35.0 * cos2 - 30.0) * cos2 + 3.0) / 8.0),
        omega_invariant: if angular.cells == 1 { omega[0] } else { isodensity::greatest_omega(solver, peak_radius) },
        compactness_max: inspection.compactness.max(0.0),
        angular_momentum,
        floored_cells: floored.round() as u64,
        capped_cells: capped.round() as u64,
        n_r: solver.grid.radial.cells,
        ..Row::default()
    }
}

/// The greatest Ω on each ray, interpolated between the cells, and its radius on the middle ray.
fn omega_peaks(solver: &Solver, horizon: Option<&Horizon>) -> (Vec<f64>, f64) {
    let outside = columns_outside(solver, horizon);
    let mut peaks = vec![0.0f64; solver.grid.angular.cells];
    let (middle, mut radius) = (peaks.len() / 2, [0.0]);
    for (row, j) in solver.tile.theta.clone().enumerate() {
        let windows = solver.reading(Reading::Omega, row, outside.start - GHOSTS..outside.end + GHOSTS).windows(5);
        for (window, &r) in windows.zip(&solver.radii()[outside.start as usize..]) {
            let is_peak = window[2] >= window[1] && window[2] >= window[3];
            let value = if is_peak { peak(window.try_into().expect("the window has five cells")) } else { window[2] };
            if value > peaks[j] {
                peaks[j] = value;
                radius[0] = if j == middle { r } else { radius[0] };
            }
        }
    }
    let own = peaks[middle];
    solver.comm.max(&mut peaks);
    radius[0] *= f64::from(own == peaks[middle]);
    solver.comm.max(&mut radius);
    (peaks, radius[0])
}

/// The flat volume of the constraints' region, ℋ² and ℳ² over it, the matter's J, and the floored and capped cells.
fn integrals(solver: &Solver, horizon: Option<&Horizon>) -> [f64; 6] {
    let radii = solver.radii();
    let shells: Vec<f64> = radii.iter().zip(solver.widths()).map(|(r, width)| 4.0 * PI * r * r * width).collect();
    let all = 0..radii.len() as isize;
    let start = columns_outside(solver, horizon).start;
    let end = radii.partition_point(|&r| r < CONSTRAINT_REACH * solver.grid.radial.r_out) as isize;
    let region = start..end.max(start);
    let momentum_phi = solver.stack.variables().position(|v| v.nature == Nature::Current && v.indices == [PHI]);

    let mut terms: [Vec<f64>; 6] = Default::default();
    for (row, j) in solver.tile.theta.clone().enumerate() {
        let weight = solver.grid.angular.weights[j];
        let volumes = || shells[region.start as usize..region.end as usize].iter().map(|shell| shell * weight);
        terms[0].extend(volumes());
        let weighted = |reading| volumes().zip(solver.reading(reading, row, region.clone()));
        terms[1].extend(weighted(Reading::Hamiltonian).map(|(volume, value)| volume * value * value));
        terms[2].extend(weighted(Reading::MomentumSquared).map(|(volume, squared)| volume * squared));
        if let Some(plane) = momentum_phi {
            let lever = weight * libm::sin(solver.grid.angular.center(j));
            let momenta = all.clone().map(|column| solver.state().get(plane, row as isize, column));
            terms[3].extend(momenta.zip(radii).zip(&shells).map(|((s, r), shell)| s * r * shell * lever));
        }
        for (n, reading) in [(4, Reading::Floored), (5, Reading::Capped)] {
            terms[n].extend(solver.reading(reading, row, all.clone()).iter().filter(|&&flag| flag > 0.0));
        }
    }
    sums_in_any_order(solver, &terms)
}

/// Sums over all ranks in fixed point, where addition is exact and the order therefore does not matter.
fn sums_in_any_order<const N: usize>(solver: &Solver, terms: &[Vec<f64>; N]) -> [f64; N] {
    let mut largest = terms.each_ref().map(|terms| terms.iter().fold(0.0, |most: f64, term| most.max(term.abs())));
    solver.comm.max(&mut largest);
    let cells = (solver.grid.radial.cells * solver.grid.angular.cells) as f64;
    let units = largest.map(|largest| (largest * cells / 2f64.powi(62)).max(f64::MIN_POSITIVE));
    let mut totals: [i64; N] = std::array::from_fn(|n| {
        let scale = units[n].recip();
        terms[n].iter().fold(0, |total: i64, term| total.wrapping_add((term * scale) as i64))
    });
    solver.comm.sum(&mut totals);
    std::array::from_fn(|n| totals[n] as f64 * units[n])
}
