//! Flat space and small departures from it.

use super::*;

const SYMMETRIES: [(Symmetry, usize); 3] = [(Symmetry::Spherical, 1), (Symmetry::Axial, 6), (Symmetry::Rotating, 6)];

#[test]
fn flat_space_stays_flat_and_a_uniform_fluid_at_rest() {
    // So thin a fluid cannot curve the metric in double precision.
    const DENSITY: f64 = 1e-30;
    for ((symmetry, n_theta), order) in SYMMETRIES.into_iter().flat_map(|case| ORDERS.map(|order| (case, order))) {
        let comm = Comm::solo();
        let mut solver = Setup { order, ..Setup::new(symmetry, 40, n_theta, 4.0, 1.05) }
            .solver(&comm, |name, _, _| (name == "energy").then_some(DENSITY));
        evolve(&mut solver, 3.0, 0.4);
        for Variable { name, .. } in solver.stack.variables() {
            let (exact, tolerance) = match name {
                "energy" => (DENSITY, 1e-13 * DENSITY),
                _ if name.starts_with("momentum") => (0.0, 1e-13 * DENSITY),
                "lapse" | "inverse_psi2" => (1.0, 0.0),
                _ => (0.0, 1e-25),
            };
            let error = largest_error(&solver, name, 4.0, |_, _| exact);
            assert!(error <= tolerance, "{symmetry:?}: {name} is off by {error:e}");
        }
    }
}

#[test]
fn the_filtered_step_is_stable_at_any_angular_resolution() {
    let comm = Comm::solo();
    let unfiltered = Setup { filter: false, ..Setup::new(Symmetry::Rotating, 32, 12, 1.0, 1.02) };
    let paper_step = 0.4 * unfiltered.solver(&comm, |_, _, _| None).shortest_length();
    for (n_theta, order) in [12, 24, 48].into_iter().flat_map(|cells| ORDERS.map(|order| (cells, order))) {
        let noise = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
        let setup = Setup { order, ..Setup::new(Symmetry::Rotating, 32, n_theta, 1.0, 1.02) };
        let mut solver = setup.solver(&comm, |name, _, _| {
            let is_free = name.starts_with("h_") || name.starts_with("shift");
            is_free.then(|| 1e-10 * (noise.borrow_mut().f64() - 0.5))
        });
        let step = evolve(&mut solver, 1.5, 0.4);
        assert!(step > 11.5 * paper_step, "N_θ = {n_theta}: {step} against {paper_step}");
        for name in ["h_rr", "h_phiphi", "h_thetaphi", "shift_theta", "shift_phi"] {
            let size = largest_error(&solver, name, 1.0, |_, _| 0.0);
            assert!(size < 1e-7, "N_θ = {n_theta}: the noise in {name} grew to {size:e}");
        }
    }
}

#[test]
fn regridding_keeps_the_fields_and_the_energy() {
    let energy = |r: f64, theta: f64| (1.0 + 0.3 * r * r * theta.cos().powi(2)) * (-r * r).exp();
    let total = |solver: &Solver| -> f64 {
        let Grid { radial, angular } = &solver.grid;
        let weight = |n: usize| angular.weights[n / radial.cells] * radial.width((n % radial.cells) as isize);
        cells(solver, "energy").iter().enumerate().map(|(n, (r, _, value))| weight(n) * r * r * value).sum()
    };
    let comm = Comm::solo();
    let mut levels = Setup::new(Symmetry::Axial, 160, 4, 32.0, 1.02).levels(&comm, |name, r, theta| match name {
        "energy" => Some(energy(r, theta)),
        "shift_r" => Some(r * (-r * r).exp()),
        _ => None,
    });
    let before = total(levels.core());
    for n_r in [174, 230, 165] {
        levels.rearrange(RadialGrid::new(n_r, 32.0, 1.02), n_r);
        let solver = levels.core();
        assert!(largest_error(solver, "energy", 2.0, energy) < 1e-7);
        assert!(largest_error(solver, "shift_r", 32.0, |r, _| r * (-r * r).exp()) < 2e-7);
        assert!((total(solver) / before - 1.0).abs() < 1e-5, "{} from {before}", total(solver));
    }
}

/// Flat space in coordinates that are stretched along the axis, whose spheres are spheroids.
#[test]
fn bent_coordinates_show_neither_mass_nor_curvature() {
    const SQUEEZE: f64 = 1.3;
    let (across, along) = (SQUEEZE.powi(2), SQUEEZE.powi(-4));
    let comm = Comm::solo();
    let setup = Setup { filter: false, ..Setup::new(Symmetry::Axial, 60, 32, 4.0, 1.02) };
    let mut solver = setup.solver(&comm, |name, _, theta| {
        let radial = across * theta.sin().powi(2) + along * theta.cos().powi(2);
        match name {
            "h_rr" => Some(radial - 1.0),
            "h_rtheta" => Some((across - along) * theta.sin() * theta.cos()),
            "h_thetatheta" => Some(across + along - radial - 1.0),
            "h_phiphi" => Some(across - 1.0),
            _ => None,
        }
    });
    let seen = inspect(&mut solver, None, 0);
    println!("2m/R is {:.1e}, and the curvature {:.1e}", seen.compactness, seen.curvature);
    assert!(seen.compactness.abs() < 2e-3 && seen.curvature < 1e-8, "{seen:?}");
}
