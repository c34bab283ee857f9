//! Flat space and small departures from it.

use super::*;

const SYMMETRIES: [(Symmetry, usize); 3] = [(Symmetry::Spherical, 1), (Symmetry::Axial, 6), (Symmetry::Rotating, 6)];

#[test]
fn flat_space_stays_flat_and_a_uniform_fluid_at_rest() {
    // So thin a fluid cannot curve the metric in double precision.
    const DENSITY: f64 = 1e-30;
    for (symmetry, n_theta) in SYMMETRIES {
        let comm = Comm::solo();
        let mut solver = Setup::new(symmetry, 40, n_theta, 4.0, 1.05)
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

/// A linear wave with ℓ = 2, m = 0 (Teukolsky 1982) from F(x) = 10⁻⁸ x exp(−x²): outgoing less ingoing, so that it is
/// regular at the origin and at rest at t = 0.
fn teukolsky(name: &str, t: f64, r: f64, theta: f64) -> Option<f64> {
    let derivatives = |x: f64| {
        let mut hermite = vec![1.0, 2.0 * x];
        (1..5).for_each(|n| hermite.push(2.0 * x * hermite[n] - 2.0 * n as f64 * hermite[n - 1]));
        [0, 1, 2, 3, 4].map(|n| 0.5e-8 * (-1f64).powi(n) * hermite[n as usize + 1] * (-x * x).exp())
    };
    let (outgoing, ingoing) = (derivatives(t - r), derivatives(t + r));
    let f = [0, 1, 2, 3, 4].map(|n| (outgoing[n] - (-1f64).powi(n as i32) * ingoing[n]) / r.powi(5 - n as i32));
    let a = 3.0 * (f[2] + 3.0 * f[1] + 3.0 * f[0]);
    let b = -(f[3] + 3.0 * f[2] + 6.0 * f[1] + 6.0 * f[0]);
    let c = 0.25 * (f[4] + 2.0 * f[3] + 9.0 * f[2] + 21.0 * f[1] + 21.0 * f[0]);
    let sin2 = theta.sin().powi(2);
    match name {
        "h_rr" => Some(a * (2.0 - 3.0 * sin2)),
        "h_rtheta" => Some(-3.0 * b * theta.sin() * theta.cos()),
        "h_thetatheta" => Some(3.0 * c * sin2 - a),
        "h_phiphi" => Some(-3.0 * c * sin2 + a * (3.0 * sin2 - 1.0)),
        _ => None,
    }
}

#[test]
fn a_teukolsky_wave_through_the_origin_converges() {
    const TIME: f64 = 1.5;
    for filter in [false, true] {
        let errors = [(40, 4, 1.02), (80, 8, 1.02f64.sqrt())].map(|(n_r, n_theta, stretch)| {
            let comm = Comm::solo();
            let setup = Setup { filter, ..Setup::new(Symmetry::Axial, n_r, n_theta, 7.0, stretch) };
            let mut solver = setup.solver(&comm, |name, r, theta| teukolsky(name, 0.0, r, theta));
            evolve(&mut solver, TIME, 0.4);
            let error = |name| largest_error(&solver, name, 5.0, |r, theta| teukolsky(name, TIME, r, theta).unwrap());
            ["h_rr", "h_rtheta", "h_thetatheta", "h_phiphi"].map(error).into_iter().fold(0.0, f64::max)
        });
        let (relative, order) =
            (errors[1] / teukolsky("h_rr", 0.0, 0.05, 0.0).unwrap().abs(), (errors[0] / errors[1]).log2());
        println!("filter {filter}: error {relative:.1e} of the initial peak, order {order:.2}");
        assert!(relative < 2e-3 && order > 2.0, "filter {filter}: error {relative:e}, order {order}");
    }
}

/// φ and Π of two spherical pulses, at rest at z = ±1 at first. They are too weak to curve space.
fn pulses(name: &str, t: f64, r: f64, theta: f64) -> Option<f64> {
    let shape: fn(f64) -> f64 = match name {
        "phi" => |x| x * (-x * x).exp(),
        "pi" => |x| (1.0 - 2.0 * x * x) * (-x * x).exp(),
        _ => return None,
    };
    let distances = [-1.0, 1.0].map(|z| (r * theta.sin()).hypot(r * theta.cos() - z));
    Some(distances.iter().map(|s| 1e-9 * (shape(t + s) - shape(t - s)) / s).sum())
}

#[test]
fn a_scalar_wave_through_the_origin_converges() {
    const TIME: f64 = 1.5;
    for filter in [false, true] {
        let errors = [1, 2, 4].map(|level| {
            let comm = Comm::solo();
            let grid = Setup::new(Symmetry::Axial, 30 * level, 4 * level, 7.0, 1.02f64.powf(1.0 / level as f64));
            let setup = Setup { filter, matter: &kernels::SCALAR, ..grid };
            let mut solver = setup.solver(&comm, |name, r, theta| pulses(name, 0.0, r, theta));
            evolve(&mut solver, TIME, 0.4);
            1e9 * largest_error(&solver, "phi", 5.0, |r, theta| pulses("phi", TIME, r, theta).unwrap())
        });
        let orders = [errors[0] / errors[1], errors[1] / errors[2]].map(f64::log2);
        println!("filter {filter}: error {:.1e}, orders {orders:.2?}", errors[2]);
        assert!(errors[2] < 1e-3 && orders.iter().all(|&order| order > 1.9), "{errors:?}");
    }
}

#[test]
fn the_filtered_step_is_stable_at_any_angular_resolution() {
    let comm = Comm::solo();
    let unfiltered = Setup { filter: false, ..Setup::new(Symmetry::Rotating, 32, 12, 1.0, 1.02) };
    let paper_step = 0.4 * unfiltered.solver(&comm, |_, _, _| None).shortest_length();
    for n_theta in [12, 24, 48] {
        let noise = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
        let setup = Setup::new(Symmetry::Rotating, 32, n_theta, 1.0, 1.02);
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

/// At rest in vacuum E_ij is the Ricci tensor, which for a weak wave is −½ ∇² h_ij.
#[test]
fn a_teukolsky_waves_central_curvature_is_that_of_linear_theory() {
    let comm = Comm::solo();
    let mut solver =
        Setup::new(Symmetry::Axial, 160, 8, 7.0, 1.005).solver(&comm, |name, r, theta| teukolsky(name, 0.0, r, theta));
    // The wave equation turns the Laplacian into a derivative in time.
    let h_zz = |t: f64| teukolsky("h_rr", t, 0.04, 0.0).unwrap();
    let tide = (h_zz(0.02) - h_zz(0.0)) / 0.02f64.powi(2);
    let ratio = inspect(&mut solver, None, 0).kretschmann_center / (12.0 * tide * tide);
    println!("the central Kretschmann scalar is {ratio:.4} times linear theory's");
    assert!((ratio - 1.0).abs() < 0.02);
}
