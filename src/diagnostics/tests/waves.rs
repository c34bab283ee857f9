//! Weak waves that pass through the origin, against their exact solutions.

use super::*;

const TIME: f64 = 1.5;

type Wave<'a> = &'a dyn Fn(&str, f64, f64, f64) -> Option<f64>;

/// The greatest error of the variables with these `names` on the finest of three grids, and the two orders.
fn convergence(wave: Wave, names: &[&str], setup: impl Fn(Setup) -> Setup) -> (f64, [f64; 2]) {
    let errors = [1, 2, 4].map(|level| {
        let comm = Comm::solo();
        let setup = setup(Setup::new(Symmetry::Axial, 40 * level, 4 * level, 7.0, 1.02f64.powf(1.0 / level as f64)));
        let mut solver = setup.solver(&comm, |name, r, theta| wave(name, 0.0, r, theta));
        evolve(&mut solver, TIME, 0.4);
        let error = |name: &&str| largest_error(&solver, name, 4.0, |r, theta| wave(name, TIME, r, theta).unwrap());
        names.iter().map(error).fold(0.0, f64::max)
    });
    (errors[2], [errors[0] / errors[1], errors[1] / errors[2]].map(f64::log2))
}

/// At second and at fourth order: the greatest error, over the wave's `height`, and the least order of the finest two grids.
#[track_caller]
fn assert_converges(wave: Wave, names: &[&str], matter: &'static KernelSet, height: f64, bounds: [(f64, f64); 2]) {
    let found = ORDERS.map(|order| convergence(wave, names, |grid| Setup { order, matter, ..grid }));
    println!("{:.2?}", found.map(|(error, orders)| (format!("{:.1e}", error / height), orders)));
    assert!(
        found.iter().zip(bounds).all(|((error, orders), (most, least))| error / height < most && orders[1] > least)
    );
}

const STRAINS: [&str; 4] = ["h_rr", "h_rtheta", "h_thetatheta", "h_phiphi"];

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
fn a_teukolsky_wave_converges() {
    let height = teukolsky("h_rr", 0.0, 0.05, 0.0).unwrap().abs();
    assert_converges(&teukolsky, &STRAINS, &kernels::FLUID, height, [(1.1e-4, 1.95), (2.8e-6, 3.85)]);
    assert_converges(&teukolsky, &STRAINS, &kernels::VACUUM, height, [(1.1e-4, 1.95), (2.8e-6, 3.85)]);
    let (error, orders) = convergence(&teukolsky, &STRAINS, |grid| Setup { filter: false, ..grid });
    println!("unfiltered: {:.1e}, {orders:.2?}", error / height);
    assert!(error / height < 6.5e-6 && orders[1] > 2.7);
}

/// Two of them about z = ±½. At the origin that has every even ℓ.
fn teukolsky_twins(name: &str, t: f64, r: f64, theta: f64) -> Option<f64> {
    let of_twin = |z: f64| {
        let (across, along) = (r * theta.sin(), r * theta.cos() - z);
        let (distance, angle) = (across.hypot(along), across.atan2(along));
        let [rr, r_theta, theta_theta, phi_phi] = STRAINS.map(|name| teukolsky(name, t, distance, angle).unwrap());
        let (s, c) = (angle - theta).sin_cos();
        [
            c * c * rr - 2.0 * s * c * r_theta + s * s * theta_theta,
            s * c * (rr - theta_theta) + (c * c - s * s) * r_theta,
            s * s * rr + 2.0 * s * c * r_theta + c * c * theta_theta,
            phi_phi,
        ]
    };
    let component = STRAINS.iter().position(|strain| *strain == name)?;
    Some(of_twin(-0.5)[component] + of_twin(0.5)[component])
}

#[test]
fn a_wave_with_higher_multipoles_converges() {
    let height = teukolsky("h_rr", 0.0, 0.05, 0.0).unwrap().abs();
    assert_converges(&teukolsky_twins, &STRAINS, &kernels::FLUID, height, [(2.2e-4, 2.7), (1.6e-5, 4.0)]);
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
fn a_scalar_wave_converges() {
    assert_converges(&pulses, &["phi"], &kernels::SCALAR, 1e-9, [(2.6e-4, 2.3), (3.1e-5, 3.85)]);
}

/// A_φ of an electromagnetic multipole with ℓ = 1 or 2 that is at rest at t = 0: r^ℓ sin θ cos^(ℓ−1) θ (r⁻¹ ∂_r)^ℓ of a spherical wave.
fn multipole(degree: i32, name: &str, t: f64, r: f64, theta: f64) -> Option<f64> {
    let shape = |x: f64| [x, 1.0 - 2.0 * x * x, (4.0 * x * x - 6.0) * x].map(|factor| 1e-9 * factor * (-x * x).exp());
    let (ingoing, outgoing) = (shape(r + t), shape(r - t));
    let [g, slope, bend] = [0, 1, 2].map(|n| (ingoing[n] + outgoing[n]) / r.powi(3 - n as i32));
    let radial = if degree == 1 { r * (slope - g) } else { theta.cos() * (bend - 3.0 * (slope - g)) };
    (name == "potential_phi").then(|| radial * theta.sin())
}

#[test]
fn electromagnetic_waves_of_either_parity_converge() {
    for (degree, matter) in [(1, &kernels::EVEN_MAXWELL), (2, &kernels::ODD_MAXWELL)] {
        let wave = |name: &str, t, r, theta| multipole(degree, name, t, r, theta);
        assert_converges(&wave, &["potential_phi"], matter, 2e-9, [(1e-3, 1.9), (1e-4, 3.7)]);
    }
}

/// The same pulses as sound, in radiation that is too thin to curve space.
fn sound(name: &str, t: f64, r: f64, theta: f64) -> Option<f64> {
    (name == "energy").then(|| 1e-30 * (1.0 + 100.0 * pulses("phi", t / 3f64.sqrt(), r, theta).unwrap()))
}

#[test]
fn a_sound_wave_converges() {
    assert_converges(&sound, &["energy"], &kernels::FLUID, 1e-37, [(4e-4, 2.8), (1.5e-4, 3.65)]);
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
    assert!((ratio - 1.0).abs() < 7e-3);
}
