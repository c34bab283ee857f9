//! The solver against exact results, an independent spectral solution, and finite differences of what it returns.

use std::f64::consts::PI;

use super::*;
use crate::error::Error;
use crate::initial_data::legendre::GaussRule;
use crate::initial_data::{ConformallyFlat, InitialPoint, NODES};
use crate::matter::fluid::keys::Fluid;

type InitialSlice = ConformallyFlat<BallSource>;

const K: f64 = 1.0 / 3.0;

fn gaussians(eta: f64, r_c: f64, epsilon: f64) -> Keys {
    Keys { eta, r_c, epsilon, ..Keys::default() }
}

/// Every deformation at once.
fn rotating(eta: f64, r_c: f64, omega: f64) -> Keys {
    Keys { omega, epsilon4: 0.3, ..gaussians(eta, r_c, 0.8) }
}

fn tabulated(eta: f64, table: &[[f64; 2]]) -> Keys {
    Keys { table: table.to_vec(), ..gaussians(eta, 0.0, 0.0) }
}

/// Coarse, hollow, and with a first row off the origin.
const SHELL: [[f64; 2]; 6] = [[0.5, 0.0], [2.0, 0.0], [2.5, 0.02], [3.0, 0.001], [3.2, 0.01], [4.0, 0.0]];

fn solve(data: &Keys, k: f64) -> Result<InitialSlice> {
    ConformallyFlat::solve(BallSource::new(data, &Fluid { k, ..Fluid::default() })?)
}

fn solved(data: &Keys) -> InitialSlice {
    solve(data, K).unwrap()
}

fn point(slice: &InitialSlice, r: f64, theta: f64) -> InitialPoint {
    slice.ring(r).at(theta)
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value:e} differs from {expected:e} by {:e}", value - expected);
}

#[track_caller]
fn assert_refused(data: &Keys, key: &str) {
    match solve(data, K) {
        Err(Error::BadInput(message)) => assert!(message.contains(key), "{message}"),
        Err(other) => panic!("{other}"),
        Ok(_) => panic!("accepted {data:?}"),
    }
}

/// Sixth-order first and second derivatives.
fn derivatives(f: impl Fn(f64) -> f64, x: f64, h: f64) -> (f64, f64) {
    let (mut first, mut second) = (0.0, 0.0);
    for (distance, odd, even) in [(1.0, 0.75, 1.5), (2.0, -0.15, -0.15), (3.0, 1.0 / 60.0, 1.0 / 90.0)] {
        let (above, below) = (f(x + distance * h), f(x - distance * h));
        first += odd * (above - below);
        second += even * ((above - f(x)) + (below - f(x)));
    }
    (first / h, second / (h * h))
}

/// ∇²ψ + ψ⁵ (2πE + Ā_ij Ā^ij / 8), by differences of relative step `h`.
fn hamiltonian(slice: &InitialSlice, r: f64, theta: f64, h: f64) -> f64 {
    let (d_r, d_rr) = derivatives(|r| point(slice, r, theta).psi, r, h * r);
    let (d_t, d_tt) = derivatives(|theta| point(slice, r, theta).psi, theta, h);
    let p = point(slice, r, theta);
    let a_squared = 2.0 * (p.a_bar_r_phi.powi(2) + p.a_bar_theta_phi.powi(2));
    d_rr + 2.0 * d_r / r
        + (d_tt + d_t / theta.tan()) / (r * r)
        + p.psi.powi(5) * (2.0 * PI * p.energy + a_squared / 8.0)
}

/// (∂_j (√γ K^j_φ) / √γ − 8π S_φ) / (r sin θ), which is the momentum constraint because ∂_φ is a Killing vector.
fn momentum(slice: &InitialSlice, r: f64, theta: f64, h: f64) -> f64 {
    let volume = |r: f64, theta: f64| point(slice, r, theta).psi.powi(6) * r * r * theta.sin();
    let radial = |r: f64| volume(r, theta) * r * theta.sin() * point(slice, r, theta).a_bar_r_phi;
    let polar = |theta: f64| volume(r, theta) * theta.sin() * point(slice, r, theta).a_bar_theta_phi;
    let divergence = (derivatives(radial, r, h * r).0 + derivatives(polar, theta, h).0) / volume(r, theta);
    divergence / (r * theta.sin()) - 8.0 * PI * point(slice, r, theta).momentum_phi
}

#[test]
fn agrees_with_an_independent_collocation_code() {
    for (eta, r_c, epsilon, psi_center, mass) in [
        (1.0183772, 0.0, 0.0, 1.4905263, 0.5091886),
        (0.124085, 3.0, 0.0, 1.2814829, 1.1788075),
        (0.124094, 3.0, 0.1, 1.2815227, 1.1788577),
        (0.124432, 3.0, 0.5, 1.2829128, 1.1812131),
    ] {
        let slice = solved(&gaussians(eta, r_c, epsilon));
        assert_close(slice.facts.psi_center, psi_center, 5e-8);
        assert_close(slice.facts.mass_adm.unwrap(), mass, 5e-8);
        assert_close(point(&slice, 1e-9, 1.0).psi, slice.facts.psi_center, 1e-15);
        assert_close(point(&slice, 1e4, 1.0).psi, 1.0 + mass / 2e4, 1e-11);
    }
}

#[test]
fn spherical_mass_is_exact_along_the_whole_branch() {
    let near_the_end = [(1.9, 0.0), (0.24, 3.0), (0.055, 10.0), (0.004, 100.0)];
    for (eta, r_c) in [(0.0, 0.0), (1e-12, 1.0), (1.0, 0.0), (0.5, 1.0), (0.124, 3.0)].into_iter().chain(near_the_end) {
        let mass = eta * (r_c * r_c + 0.5);
        assert_close(solved(&gaussians(eta, r_c, 0.0)).facts.mass_adm.unwrap(), mass, 1e-12 * mass);
    }
}

#[test]
fn constraints_hold_pointwise() {
    let mut random = fastrand::Rng::with_seed(1);
    for data in
        [gaussians(1.0, 0.0, 0.0), gaussians(0.124, 3.0, 2.0), rotating(0.124, 3.0, 1.0), rotating(1.0, 0.0, 1.4)]
    {
        let slice = solved(&data);
        for _ in 0..40 {
            let (r, theta) = (0.2 * 100.0_f64.powf(random.f64()), 0.05 + 3.0 * random.f64());
            assert_close(hamiltonian(&slice, r, theta, 4e-3), 0.0, 1e-8);
            assert_close(momentum(&slice, r, theta, 4e-3), 0.0, 1e-8);
        }
    }
}

#[test]
fn fluid_is_the_stated_function_of_psi() {
    let (r, theta, data) = (1.7, 0.6_f64, rotating(0.124, 3.0, 0.4));
    let slice = solved(&data);
    let p = point(&slice, r, theta);
    let (areal, q, x2) = (p.psi * p.psi * r, r * r / (1.0 + r * r), theta.cos().powi(2));
    let angular = 1.0 + 0.8 * q * (1.5 * x2 - 0.5) + 0.3 * q * q * (35.0 * x2 * x2 - 30.0 * x2 + 3.0) / 8.0;
    let radial = (-(areal - 3.0).powi(2)).exp() + (-(areal + 3.0).powi(2)).exp();
    assert_close(p.energy, 0.124 / (4.0 * PI.powf(1.5)) * angular * radial, 1e-16);
    let contravariant = p.momentum_phi / (p.psi.powi(4) * r * theta.sin());
    assert_close(contravariant, (1.0 + K) * p.energy * 0.4 / (1.0 + areal * areal), 1e-16);

    let peak = (1..400).map(|i| point(&slice, 0.01 * f64::from(i), 0.0).energy).fold(0.0, f64::max);
    assert_close(slice.facts.peak_density, peak, 0.01 * peak);
}

#[test]
fn angular_momentum_is_the_fluids_and_the_far_field_is_bowen_york() {
    let slice = solved(&rotating(0.124, 3.0, 0.5));
    let rule = GaussRule::new(64);
    let mut total = 0.0;
    for (r, dr) in rule.on(0.0, 3.0).chain(rule.on(3.0, 10.0)) {
        let ring = slice.ring(r);
        for (theta, dtheta) in rule.on(0.0, PI) {
            let p = ring.at(theta);
            total += 2.0 * PI * p.momentum_phi * p.psi.powi(6) * r.powi(3) * theta.sin().powi(2) * dr * dtheta;
        }
    }
    assert_close(slice.facts.angular_momentum, total, 1e-12);
    let (r, theta) = (1e4, 1.0);
    let far = point(&slice, r, theta);
    assert_close(far.a_bar_r_phi * far.psi.powi(6) * r.powi(3), 3.0 * total * theta.sin(), 1e-7);
    assert_close(2.0 * r * (far.psi - 1.0), slice.facts.mass_adm.unwrap(), 1e-7);
}

#[test]
fn symmetries_hold_to_the_bit() {
    let (spherical, left, right) =
        (solved(&gaussians(1.0, 0.0, 0.0)), solved(&rotating(0.1, 3.0, 0.3)), solved(&rotating(0.1, 3.0, -0.3)));
    assert_eq!(
        (left.facts.mass_adm, left.facts.angular_momentum),
        (right.facts.mass_adm, -right.facts.angular_momentum)
    );
    for r in [1e-9, 1e-3, 0.3, 2.0, 40.0, 1e4, 1e6] {
        for theta in [0.01, 0.7, 1.5] {
            assert_eq!(InitialPoint { cos_theta: 1.0, ..point(&spherical, r, theta) }, point(&spherical, r, 0.0));
            let p = point(&right, r, theta);
            let (momentum_phi, a_bar_r_phi, a_bar_theta_phi) = (-p.momentum_phi, -p.a_bar_r_phi, -p.a_bar_theta_phi);
            assert_eq!(point(&left, r, theta), InitialPoint { momentum_phi, a_bar_r_phi, a_bar_theta_phi, ..p });
        }
    }
}

/// A threshold search moves η by single ulps; ψ must follow its tangent to within its own rounding.
#[test]
fn psi_is_smooth_in_eta_down_to_round_off() {
    for data in [gaussians(1.0185, 0.0, 0.0), gaussians(0.1241, 3.0, 0.0), rotating(0.1241, 3.0, 0.3)] {
        let samples = |shift: f64| {
            let slice = solved(&Keys { eta: data.eta * (1.0 + shift), ..data.clone() });
            [1e-3, 0.4, 1.0, 2.0, 5.0].map(|r| point(&slice, r, 0.5).psi)
        };
        let (base, far) = (samples(0.0), samples(1e-8));
        for shift in [2.3e-16, 1e-15, 3e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-10] {
            for ((psi, base), far) in samples(shift).into_iter().zip(base).zip(far) {
                assert_close(psi - base, (far - base) * shift / 1e-8, 3.0 * f64::EPSILON);
            }
        }
    }
}

/// Fourth differences on tiny cells are pure noise; a step or kink where two panels meet would stand out.
#[test]
fn psi_is_smooth_in_space_down_to_round_off() {
    const CELL: f64 = 2e-5;
    for data in [gaussians(1.0185, 0.0, 0.0), rotating(0.1241, 3.0, 0.3), tabulated(0.5, &SHELL)] {
        let slice = solved(&data);
        let edges = slice.nodes().chunks(NODES).map(|nodes| {
            let (first, last) = (nodes[0], nodes[NODES - 1]);
            0.5 * (first + last + (last - first) / GaussRule::new(NODES).nodes[NODES - 1])
        });
        for edge in edges.chain([0.0]) {
            let psi = [-1.5, -0.5, 0.5, 1.5, 2.5].map(|i| point(&slice, (edge + i * CELL).abs(), 0.5).psi - 1.0);
            assert_close(psi[0] - 4.0 * psi[1] + 6.0 * psi[2] - 4.0 * psi[3] + psi[4], 0.0, 16.0 * f64::EPSILON);
        }
    }
}

#[test]
fn table_of_a_gaussian_gives_the_gaussian() {
    let row = |r: f64| [r, (-r * r).exp() / (2.0 * PI.powf(1.5))];
    let exact = solved(&gaussians(1.0, 0.0, 0.0));
    for first in [0.0, 0.025] {
        let table: Vec<_> = (0..120).map(|i| row(first + 0.05 * f64::from(i))).collect();
        let slice = solved(&tabulated(1.0, &table));
        assert_close(slice.facts.mass_adm.unwrap(), 0.5, 1e-7);
        assert_close(slice.facts.psi_center, exact.facts.psi_center, 1e-7);
        // Even at the origin: the change is of second order.
        assert_close(point(&slice, 1e-6, 0.0).energy, point(&slice, 1e-9, 0.0).energy, 1e-11);
    }
}

#[test]
fn coarse_table_keeps_its_rows_and_its_vacuum() {
    let data = Keys { epsilon: 0.5, omega: 1.7, ..tabulated(0.5, &SHELL) };
    let profile = source::profile(&data).unwrap();
    for [radius, density] in SHELL.into_iter().chain([[0.1, 0.0], [1.3, 0.0], [4.01, 0.0]]) {
        assert_close(profile.density(radius), density, 1e-16);
    }
    let slice = solved(&data);
    for r in [1.0, 1.7, 2.1, 2.6, 6.0] {
        assert_close(hamiltonian(&slice, r, 0.8, 1e-3), 0.0, 1e-4);
        assert_close(momentum(&slice, r, 0.8, 1e-3), 0.0, 1e-3);
    }
}

#[test]
fn bad_input_names_its_key() {
    for eta in [1.905, 1e300] {
        assert_refused(&gaussians(eta, 0.0, 0.0), "initial_data.eta");
    }
    assert_refused(&gaussians(0.25, 3.0, 0.5), "initial_data.eta");
    assert_refused(&rotating(1.8, 0.0, 1.0), "initial_data.eta");
    assert_refused(&rotating(0.1, 3.0, -1.5), "initial_data.omega");
    assert_refused(&gaussians(1e-9, 1e6, 0.0), "initial_data.r_c");
    assert_refused(&tabulated(0.01, &[[0.0, 1.0], [1.0, 1.0]]), "initial_data.table");
}
