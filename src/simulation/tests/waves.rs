//! Gravitational and electromagnetic waves, against exact solutions and other codes.

use std::f64::consts::PI;

use super::*;
use crate::analysis::estimators::curve::polynomial_value_at;

const TO_THE_END: &str = "evolution.stop_on_fate=false evolution.t_end";

fn brill(amplitude: f64, r_c: f64) -> String {
    let (eta, sign) = (amplitude.abs(), amplitude.signum());
    format!("matter.model=vacuum initial_data.eta={eta} initial_data.sign={sign} initial_data.r_c={r_c}")
}

/// Fixed, and finer by this factor.
fn grid(level: usize) -> String {
    let (n_r, n_theta, stretch) = (40 * level, 6 * level, 1.04f64.powf((level as f64).recip()));
    format!("grid.zoom=false grid.r_out=12 grid.n_r={n_r} grid.n_theta={n_theta} grid.stretch={stretch}")
}

/// From a Legendre-Chebyshev collocation code.
#[test]
fn brill_data_have_their_masses_and_central_curvatures() {
    for (amplitude, r_c, mass, psi, kretschmann) in [
        (5.0, 0.0, 0.6991211, 0.8441758, 11727.7),
        (1.0, 0.0, 0.0339295, 0.9315793, 215.989),
        (-1.0, 0.0, 0.0418921, 1.1031356, 56.1965),
        (-0.047, 5.0, 2.6606357, 1.2742457, 5.65412e-4),
    ] {
        let comm = Comm::solo();
        let mut evolution = Evolution::start(&config(&brill(amplitude, r_c)), &comm).unwrap();
        let (initial, row) = (evolution.progress().initial, evolution.row());
        let errors = [initial.mass_adm.unwrap() - mass, initial.psi_center - psi].map(f64::abs);
        let curvature = relative_error(row.kretschmann_center, kretschmann);
        println!("A = {amplitude}: M_ADM off by {:.0e}, ψ(0) by {:.0e}, I by {curvature:.0e}", errors[0], errors[1]);
        assert!(errors.iter().all(|&error| error < 6e-8) && curvature < 1e-4 && row.rho_max == 0.0);
    }
}

/// The curvatures are those of the code OllinAxis, which are good to 0.3%.
#[test]
fn a_brill_wave_evolves_as_in_another_code_and_radiates_its_mass() {
    let (mut rows, mut end) = (Vec::new(), None);
    run_observed(&brill(1.0, 0.0), |evolution| {
        rows.push(evolution.row());
        end = Some(evolution.progress().clone());
    });
    let end = end.unwrap();
    let curve = Vec::from_iter(rows.iter().map(|row| (row.tau, row.kretschmann_center)));
    let errors = [(0.5, 27.78), (1.0, 12.72)]
        .map(|(tau, expected)| relative_error(polynomial_value_at::<6>(&curve, tau).unwrap(), expected));
    let missing = relative_error(end.radiation.total(0.0).unwrap(), end.initial.mass_adm.unwrap());
    println!("I is off by {:.1e} and {:.1e}, and the radiated energy by {missing:.1e}", errors[0], errors[1]);
    assert!(errors.iter().all(|&error| error < 5e-3) && missing < 3e-3);
    assert!(end.findings.fate == Fate::Dispersed && end.warnings().is_empty(), "{:?}", end.warnings());
}

#[test]
fn the_constraints_of_strong_waves_converge_in_the_data_and_later() {
    let teukolsky = "matter.model=vacuum initial_data.family=teukolsky initial_data.eta=1 initial_data.r_c=0.5";
    let quadrupole = "matter.model=maxwell initial_data.family=quadrupole initial_data.eta=1";
    for data in [&brill(2.0, 0.0), teukolsky, "matter.model=maxwell initial_data.eta=0.7", quadrupole] {
        let [coarse, fine] = [4, 8].map(|level| {
            let (_, rows) = rows(&format!("{data} {} {TO_THE_END}=1", grid(level)));
            let last = rows.last().unwrap();
            [rows[0].hamiltonian_l2, last.hamiltonian_l2, last.momentum_l2]
        });
        let orders = [0, 1, 2].map(|n| (coarse[n] / fine[n]).log2());
        println!("{data}: the orders of ℋ at the start, and of ℋ and ℳ at t = 1, are {orders:.2?}");
        assert!(orders.iter().all(|&order| order > 3.5));
    }
}

/// Linear theory gives the centre of a multipole as that of a spherical wave in 2ℓ + 3 dimensions.
#[test]
fn weak_waves_follow_their_exact_solutions() {
    const ETA: f64 = 1e-7;
    let shear = |row: &Row| {
        let t2 = row.t * row.t;
        row.shear_center / (2.0 * ETA) - (1.0 - t2 * (6.0 - t2 * (4.0 - t2 * 8.0 / 15.0))) * (-t2).exp()
    };
    let field =
        |row: &Row| row.field_center / (16.0 * ETA) - row.t * (1.0 - row.t * row.t / 1.5) * (-row.t * row.t).exp();
    let cases = [("vacuum initial_data.family=teukolsky", shear as fn(&Row) -> f64), ("maxwell", field)];
    for (data, error) in cases {
        let [coarse, fine] = [2, 4].map(|level| {
            let (_, rows) =
                rows(&format!("matter.model={data} initial_data.eta={ETA} {} {TO_THE_END}=1.5", grid(level)));
            rows.iter().map(|row| error(row).abs()).fold(0.0, f64::max)
        });
        println!("{data}: off by {fine:.1e} at the centre, at order {:.2}", (coarse / fine).log2());
        assert!(fine < 1e-4 && (coarse / fine).log2() > 3.7);
    }
}

/// Far out, dE/dt is the square of the time integral of RΨ₄, over 16π.
#[test]
fn the_multipoles_of_a_weak_wave_carry_its_mass_and_pass_the_audit() {
    let (mut rows, mut end) = (Vec::new(), None);
    run_observed("matter.model=vacuum initial_data.family=teukolsky initial_data.eta=1e-3", |evolution| {
        rows.push(evolution.row());
        end = Some(evolution.progress().clone());
    });
    let (end, mut news, mut energy) = (end.unwrap(), 0.0, 0.0);
    for pair in rows.windows(2) {
        let dt = pair[1].wave_time - pair[0].wave_time;
        news += 0.5 * dt * (pair[0].psi4_l2 + pair[1].psi4_l2);
        energy += dt * news * news / (16.0 * PI);
    }
    let errors = [energy, end.radiation.energy].map(|energy| relative_error(energy, end.initial.mass_adm.unwrap()));
    let peak = |of: fn(&Row) -> f64| rows.iter().map(|row| of(row).abs()).fold(0.0, f64::max);
    println!("the energy of Ψ₄ is off by {:.1e}, and the radiated energy by {:.1e}", errors[0], errors[1]);
    assert!(errors[0] < 0.02 && errors[1] < 2e-3 && peak(|row| row.psi4_l4) < 0.02 * peak(|row| row.psi4_l2));
    assert!(end.warnings().is_empty(), "{:?}", end.warnings());
}

/// The peak density and the settled mass do not depend on the slicing. The values are the polar-areal codes'.
#[test]
fn the_shock_avoiding_slicing_serves_matter_too() {
    let run = |data: &str| run(&format!("evolution.slicing=shock_avoiding initial_data.r_c=0 {data}"));
    let errors = [
        relative_error(run("initial_data.epsilon=0 initial_data.eta=1").rho_max, 0.71878),
        relative_error(run("matter.model=scalar initial_data.eta=0.29").rho_max, 0.96074),
        relative_error(run("initial_data.epsilon=0 initial_data.eta=1.1").mass_bh.unwrap(), 0.300),
    ];
    println!("two peak densities and a mass are off by {errors:.5?}");
    assert!(errors[0] < 2e-3 && errors[1] < 2e-3 && errors[2] < 0.02);
}

/// Hilditch, Weyhausen & Brügmann 2016 find a horizon of mass 0.56 that grows to 0.58, on other slices.
#[test]
#[ignore = "long"]
fn a_strong_brill_wave_leaves_a_settled_hole() {
    let (findings, rows) = rows(&brill(5.0, 0.0));
    let (first, last) = (findings.mass_first_horizon.unwrap(), findings.mass_bh.unwrap());
    let rays = rows.iter().map(|row| row.n_theta).max().unwrap();
    println!("A = 5: a horizon of mass {first:.4} grows to {last:.4}, on up to {rays} rays");
    assert!(relative_error(first, 0.56) < 0.04 && relative_error(last, 0.58) < 0.01);
    assert!(rays > 3 * rows[rows.len() - 1].n_theta && rows.iter().any(|row| row.lapse_center < 0.0));
}
