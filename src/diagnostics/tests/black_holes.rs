//! Punctures, and their horizons.

use std::f64::consts::PI;

use super::*;
use crate::evolve::Reading;

/// Conformally flat data with α = ψ⁻².
fn conformal(name: &str, psi: f64) -> Option<f64> {
    matches!(name, "inverse_psi2" | "lapse").then(|| psi.powi(-2))
}

#[test]
fn a_puncture_reaches_the_trumpet_and_keeps_its_mass() {
    let comm = Comm::solo();
    let setup = Setup::new(Symmetry::Spherical, 260, 1, 150.0, 1.02);
    let mut solver = setup.solver(&comm, |name, r, _| conformal(name, 1.0 + 0.5 / r));
    let mut drift = 0f64;
    for _ in 0..25 {
        drift = drift.max((horizon(&mut solver).mass - 1.0).abs());
        evolve(&mut solver, 2.0, 0.4);
    }
    let last = horizon(&mut solver);
    let lapses = cells(&solver, "lapse");
    let linear = |x: [f64; 2], y: [f64; 2], at: f64| y[0] + (y[1] - y[0]) * (at - x[0]) / (x[1] - x[0]);
    let i = solver.grid.radial.index_below(last.radii[0]) as usize;
    let lapse = linear([lapses[i].0, lapses[i + 1].0], [lapses[i].2, lapses[i + 1].2], last.radii[0]);
    // The throat is where the lapse vanishes; the very first cells do not resolve the puncture.
    let areal = (0..12).map(|column| solver.reading(Reading::ArealRadius, 0, column)).collect::<Vec<_>>();
    let throat = linear([lapses[6].2, lapses[10].2], [areal[6], areal[10]], 0.0);
    drift = drift.max((last.mass - 1.0).abs());
    println!("mass drift {drift:.1e}, lapse at the horizon {lapse:.4}, throat {throat:.4}");
    assert!(drift < 1.5e-4 && (lapse / 0.376179 - 1.0).abs() < 5e-4 && (throat / 1.312408 - 1.0).abs() < 8e-3);
}

#[test]
fn a_bowen_york_puncture_keeps_its_spin() {
    const J: f64 = 0.2;
    // The Hamiltonian constraint to order J² (Gleiser, Nicasio, Price & Pullin 1998), for M = 2a = 1.
    let psi = |r: f64, theta: f64| {
        let (a, x) = (0.5f64, r / 0.5);
        let monopole = (1.0 + 5.0 * x + 10.0 * x * x + 5.0 * x.powi(3) + x.powi(4)) / 40.0;
        let quadrupole = x * x / 20.0 * (1.5 * theta.cos().powi(2) - 0.5);
        1.0 + a / r + J * J * (monopole - quadrupole) / (a.powi(4) * (1.0 + x).powi(5))
    };
    let comm = Comm::solo();
    let mut solver = Setup::new(Symmetry::Rotating, 112, 4, 50.0, 1.04).solver(&comm, |name, r, theta| match name {
        "a_rphi" => Some(3.0 * J * theta.sin() / (r.powi(3) * psi(r, theta).powi(6))),
        _ => conformal(name, psi(r, theta)),
    });
    let first = horizon(&mut solver);
    assert!((first.angular_momentum / J - 1.0).abs() < 1e-5, "{first:?}");
    let mut drift = 0f64;
    for _ in 0..6 {
        evolve(&mut solver, 5.0, 0.4);
        drift = drift.max((horizon(&mut solver).angular_momentum / J - 1.0).abs());
    }
    let last = horizon(&mut solver);
    // A Kerr hole's equator is 4πM around, whatever its spin.
    let equator = last.equatorial_circumference / (4.0 * PI * last.mass);
    println!("spin drift {drift:.1e}, mass {:.5} to {:.5}, equator / 4πM {equator:.5}", first.mass, last.mass);
    assert!(drift < 1e-3 && (last.mass / first.mass - 1.0).abs() < 3e-4 && (equator - 1.0).abs() < 1.5e-4);
}

/// How far the radii, and how far the mass and the circumferences, are off for Schwarzschild in coordinates that keep volumes and
/// make its horizon a spheroid of this `aspect`.
fn spheroidal_horizon_errors(mass: f64, aspect: f64, rays: usize) -> [f64; 2] {
    let (across, along) = (aspect.powf(2.0 / 3.0), aspect.powf(-4.0 / 3.0));
    let isotropic = |theta: f64| (across * theta.sin().powi(2) + along * theta.cos().powi(2)).sqrt();
    let comm = Comm::solo();
    let radial = RadialGrid::new(100, 32.0, 1.02).with_first_gap(mass / 100.0);
    let setup = Setup { radial, filter: false, ..Setup::new(Symmetry::Axial, 100, rays, 32.0, 1.02) };
    let mut solver = setup.solver(&comm, |name, r, theta| match name {
        "h_rr" => Some(isotropic(theta).powi(2) - 1.0),
        "h_rtheta" => Some((across - along) * theta.sin() * theta.cos()),
        "h_thetatheta" => Some(across + along - isotropic(theta).powi(2) - 1.0),
        "h_phiphi" => Some(across - 1.0),
        _ => conformal(name, 1.0 + 0.5 * mass / (r * isotropic(theta))),
    });
    let found = horizon(&mut solver);
    let radii = solver.grid.angular.centers().zip(&found.radii);
    let shape = radii.map(|(theta, r)| (r * isotropic(theta) / (0.5 * mass) - 1.0).abs()).fold(0.0, f64::max);
    let masses = [found.mass, found.polar_circumference / (4.0 * PI), found.equatorial_circumference / (4.0 * PI)];
    let error = masses.map(|value| (value / mass - 1.0).abs()).into_iter().fold(0.0, f64::max);
    println!("M = {mass:e}, aspect {aspect}: radius off by {shape:.1e}; mass and circumferences by {error:.1e}");
    [shape, error]
}

#[test]
fn a_deformed_horizon_is_found_at_any_mass() {
    for mass in [1.0, 1e-6] {
        let [shape, error] = spheroidal_horizon_errors(mass, 1.52, 12);
        assert!(shape < 1e-7 && error < 1e-8);
    }
}

#[test]
fn a_needle_and_a_pancake_are_found() {
    for aspect in [10.0, 0.1] {
        let [shape, error] = spheroidal_horizon_errors(1.0, aspect, 64);
        assert!(shape < 1e-2 && error < 1e-3);
    }
}

/// Two holes of mass ½ share a horizon up to a separation of 0.766 (Brill & Lindquist 1963; Čadež 1974).
#[test]
fn two_punctures_share_a_horizon_only_when_close() {
    let search_at = |separation: f64| {
        let comm = Comm::solo();
        let setup = Setup { filter: false, ..Setup::new(Symmetry::Axial, 200, 32, 3.0, 1.005) };
        search(&mut setup.solver(&comm, |name, r, theta| {
            let distance = |z: f64| (r * r - 2.0 * r * z * theta.cos() + z * z).sqrt();
            conformal(name, 1.0 + 0.25 / distance(separation / 2.0) + 0.25 / distance(-separation / 2.0))
        }))
    };
    let HorizonSearch::Found(common) = search_at(0.75) else { panic!("no common horizon") };
    assert!(common.mass > 0.98 && common.mass < 1.0 && common.radii[0] > 2.0 * common.radii[31], "{common:?}");
    assert_eq!(search_at(0.79), HorizonSearch::None);
}

/// In vacuum around a mass M the Kretschmann scalar is 48 M² / R⁶, on any slice and in any coordinates.
#[test]
fn a_punctures_curvature_is_schwarzschilds_as_its_slice_moves() {
    for (symmetry, n_theta) in [(Symmetry::Spherical, 1), (Symmetry::Axial, 4)] {
        let comm = Comm::solo();
        let setup = Setup::new(symmetry, 200, n_theta, 60.0, 1.02);
        let mut solver = setup.solver(&comm, |name, r, _| conformal(name, 1.0 + 0.5 / r));
        for time in [0.0, 5.0] {
            if time > 0.0 {
                evolve(&mut solver, time, 0.4);
            }
            inspect(&mut solver, None, 0);
            let rings = (0..150).map(|column| {
                [Reading::ArealRadius, Reading::KretschmannSize, Reading::Compactness]
                    .map(|what| solver.reading(what, 0, column))
            });
            let outside = rings.skip(30).filter(|&[areal, ..]| (2.5..8.0).contains(&areal));
            let errors: Vec<_> = outside
                .flat_map(|[areal, scalar, compactness]| [scalar * areal.powi(6) / 48.0, compactness * areal / 2.0])
                .map(|ratio| (ratio - 1.0).abs())
                .collect();
            let worst = errors.iter().copied().fold(0.0, f64::max);
            println!("{symmetry:?}, t = {time}: the Kretschmann scalar and 2m/R are off by {worst:.1e}");
            assert!(errors.len() > 40 && worst < 5e-4);
        }
    }
}
