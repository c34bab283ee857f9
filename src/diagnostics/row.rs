//! The measurements of the time series. None of them feeds the evolution.

use std::f64::consts::{FRAC_PI_2, PI};

use ndarray::{Axis, s};

use super::center::FIRST_RINGS;
use super::inspection::{Inspection, central_curvature, columns_outside};
use super::record::{Horizon, Row};
use super::{center, isodensity};
use crate::common::tensor::R;
use crate::evolve::{Cells, Levels, Reading, Solver};
use crate::grid::{Evolved, GHOSTS};
use crate::math::polynomial::{peak, weighted_sum};
use crate::matter::Conduct;

/// The constraint norms cover this fraction of r_out, clear of the outer boundary's own errors.
const CONSTRAINT_REACH: f64 = 0.5;

/// What one level adds to a row.
pub(super) struct Share {
    /// The greatest Ω on each ray, and its radius on the middle one.
    omega: Vec<f64>,
    peak_radius: f64,
    integrals: [f64; 6],
}

impl Share {
    /// For a solver whose readings before the constraints have been taken. Collective.
    pub fn measure(solver: &mut Solver, conduct: &Conduct, horizon: Option<&Horizon>) -> Self {
        solver.share_reading(Reading::Omega);
        solver.take_constraint_readings();
        let (omega, peak_radius) = omega_peaks(solver, horizon);
        Self { omega, peak_radius, integrals: integrals(solver, conduct, horizon) }
    }
}

/// From the `shares` of all levels, whose last readings must be those of this slice. Collective.
pub(super) fn measure_row(
    levels: &mut Levels,
    conduct: &Conduct,
    inspection: &Inspection,
    shares: &[&Share],
    horizon: Option<&Horizon>,
) -> Row {
    let angular = &levels.core().grid.angular.clone();
    let omega: Vec<_> =
        (0..angular.cells).map(|j| shares.iter().map(|share| share.omega[j]).fold(0.0, f64::max)).collect();
    let middle = angular.cells / 2;
    let peak_level = shares.iter().position(|share| share.omega[middle] == omega[middle]).unwrap_or_default();
    let omega_at = |theta: f64| weighted_sum(&angular.derivative_weights(theta, 0), omega.iter().copied());
    let legendre = |values: &[f64], ell: f64, polynomial: fn(f64) -> f64| {
        let products = angular.centers().zip(values).map(|(theta, peak)| polynomial(libm::cos(theta).powi(2)) * peak);
        // Too few rays cannot tell a multipole from the mean.
        if ell < angular.cells as f64 { (2.0 * ell + 1.0) * weighted_sum(&angular.weights, products) } else { 0.0 }
    };
    let [volume, hamiltonian, momentum, angular_momentum, floored, capped] =
        std::array::from_fn(|n| shares.iter().map(|share| share.integrals[n]).sum::<f64>());
    let omega_invariant = if angular.symmetry.has_angles() {
        isodensity::greatest_omega(&levels.solvers()[peak_level], shares[peak_level].peak_radius)
    } else {
        omega[0]
    };
    let background = levels.core().blueprint.method.surroundings.at(levels.levels()[0].t).density();
    let [field, shear] = central_values(levels.for_readings(0, 1.0), conduct);
    let norm = |integral: f64| if volume > 0.0 { (integral / volume).sqrt() } else { 0.0 };
    let of_horizon = |value: fn(&Horizon) -> f64| horizon.map_or(0.0, value);
    Row {
        lapse_center: inspection.lapse_center,
        rho_center: inspection.rho_center,
        rho_max: inspection.rho_max,
        curvature_center: central_curvature(inspection.rho_center - background, inspection.tide_center),
        curvature_max: inspection.curvature,
        tide_center: inspection.tide_center,
        n_theta: angular.cells,
        kretschmann_center: inspection.kretschmann_center,
        kretschmann_max: inspection.kretschmann_max,
        omega_max_axis: omega_at(0.0),
        omega_max_equator: omega_at(FRAC_PI_2),
        hamiltonian_l2: norm(hamiltonian),
        momentum_l2: norm(momentum),
        horizon_mass: of_horizon(|horizon| horizon.mass),
        horizon_angular_momentum: of_horizon(|horizon| horizon.angular_momentum),
        horizon_polar_circumference: of_horizon(|horizon| horizon.polar_circumference),
        horizon_equatorial_circumference: of_horizon(|horizon| horizon.equatorial_circumference),
        omega_l0: legendre(&omega, 0.0, |_| 1.0),
        omega_l2: legendre(&omega, 2.0, |cos2| 1.5 * cos2 - 0.5),
        omega_l4: legendre(&omega, 4.0, |cos2| ((35.0 * cos2 - 30.0) * cos2 + 3.0) / 8.0),
        omega_invariant,
        compactness_max: inspection.compactness.max(0.0),
        angular_momentum,
        floored_cells: floored.round() as u64,
        capped_cells: capped.round() as u64,
        n_r: levels.count(Cells::Owned),
        field_center: legendre(&field, 0.0, |_| 1.0),
        shear_center: legendre(&shear, 2.0, |cos2| 1.5 * cos2 - 0.5),
        ..Row::default()
    }
}

/// On each ray at the origin: the model's field, and Ā_rr / γ̄_rr. It may overwrite the readings.
fn central_values(core: &mut Solver, conduct: &Conduct) -> [Vec<f64>; 2] {
    let portrayed =
        core.blueprint.method.kernels.portrait_names.iter().position(|&name| Some(name) == conduct.central_field);
    let portrait = portrayed.map(|plane| core.portrait().index_axis_move(Axis(0), plane));
    let (core, stack) = (&*core, core.stack);
    let field = stack.variables().position(|variable| Some(variable.name) == conduct.central_field);
    let [a_rr, h_rr] = [Evolved::ABar, Evolved::H].map(|quantity| stack.plane(quantity, &[R, R]));
    let value = |plane: Option<usize>, row: usize, column| {
        plane.map_or(0.0, |plane| core.state().get(plane, row as isize, column))
    };
    let field =
        |row, column| portrait.as_ref().map_or_else(|| value(field, row, column), |all| all[[row, column as usize]]);
    let shear =
        center::offer(core, &FIRST_RINGS, |row, column| value(a_rr, row, column) / (1.0 + value(h_rr, row, column)));
    let mut values = [center::offer(core, &FIRST_RINGS, field), shear].concat();
    core.comm.max(&mut values);
    <[_; 2]>::from(values.split_at(values.len() / 2)).map(|values| center::on_rays(core, &FIRST_RINGS, values))
}

/// The greatest Ω on each ray, interpolated between the cells, and its radius on the middle ray.
fn omega_peaks(solver: &Solver, horizon: Option<&Horizon>) -> (Vec<f64>, f64) {
    let outside = columns_outside(solver, horizon);
    let mut peaks = vec![0.0f64; solver.grid.angular.cells];
    let (middle, mut radius) = (peaks.len() / 2, [0.0]);
    let omega = solver.readings(&[Reading::Omega], outside.start - GHOSTS..outside.end + GHOSTS);
    for (ray, j) in omega.rows().into_iter().zip(solver.tile.theta.clone()) {
        let windows = ray.to_slice().expect("r is contiguous").windows(5);
        for (window, column) in windows.zip(outside.start as usize..) {
            let (r, cell) = (solver.radii()[column], solver.tile.r.start + column);
            let has_neighbours = (2..solver.grid.radial.cells - 2).contains(&cell);
            let is_peak = has_neighbours && window[2] >= window[1] && window[2] >= window[3];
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
fn integrals(solver: &Solver, conduct: &Conduct, horizon: Option<&Horizon>) -> [f64; 6] {
    let radii = solver.radii();
    let shells: Vec<f64> = radii.iter().zip(solver.widths()).map(|(r, width)| 4.0 * PI * r * r * width).collect();
    let (all, start) = (solver.columns(&solver.owned), columns_outside(solver, horizon).start);
    let end = radii.partition_point(|&r| r < CONSTRAINT_REACH * solver.grid.radial.r_out) as isize;
    let region = start..end.clamp(start, all.end);
    let momentum_phi = solver.stack.variables().position(|variable| Some(variable.name) == conduct.spin);

    let residuals = solver.readings(&[Reading::Hamiltonian, Reading::MomentumSquared], region.clone());
    let mut terms: [Vec<f64>; 6] = Default::default();
    const LIMITS: [Reading; 2] = [Reading::Floored, Reading::Capped];
    for ((terms, reading), most) in terms[4..].iter_mut().zip(LIMITS).zip(solver.greatest(LIMITS, &all)) {
        terms.extend((most > 0.0).then(|| solver.readings(&[reading], all.clone())).into_iter().flatten());
    }
    for (row, j) in solver.tile.theta.clone().enumerate() {
        let weight = solver.grid.angular.weights[j];
        let volumes = || shells[region.start as usize..region.end as usize].iter().map(|shell| shell * weight);
        terms[0].extend(volumes());
        let weighted = |n: usize| volumes().zip(residuals.slice(s![n, row, ..]).to_slice().expect("r is contiguous"));
        terms[1].extend(weighted(0).map(|(volume, value)| volume * value * value));
        terms[2].extend(weighted(1).map(|(volume, squared)| volume * squared));
        if let Some(plane) = momentum_phi {
            let lever = weight * libm::sin(solver.grid.angular.center(j));
            let momenta = all.clone().map(|column| solver.state().get(plane, row as isize, column));
            terms[3].extend(
                momenta
                    .zip(radii.iter().zip(&shells).skip(all.start as usize))
                    .map(|(s, (r, shell))| s * r * shell * lever),
            );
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
