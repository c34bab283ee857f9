//! The fluid against a constrained polar-areal code in the continuum limit, the self-similar solution, and orders of
//! convergence.

use super::*;

const PAPER_GRID: &str = "grid.n_r=288 grid.zoom=false";

fn data(eta: f64, r_c: f64, epsilon: f64) -> String {
    format!("initial_data.eta={eta} initial_data.r_c={r_c} initial_data.epsilon={epsilon}")
}

/// The fixed grid with `level` times the cells of the coarsest, refined everywhere.
fn ladder(level: usize) -> String {
    format!("grid.zoom=false grid.n_r={} grid.stretch={}", 90 * level, 1.04f64.powf(1.0 / level as f64))
}

#[test]
fn peak_densities_match_the_polar_areal_code() {
    // With the greatest error of the density on the paper's grid, on the default one, and on that of the second order.
    let cases = [
        (0.9, 0.0, 0.142386, 1.559, [1e-5, 2e-4, 1.1e-3]),
        (1.0, 0.0, 0.71878, 2.074, [3e-5, 1e-3, 2e-3]),
        (0.11, 3.0, 0.070003, 4.604, [5e-5, 1e-3, 2e-4]),
        (0.12, 3.0, 0.1813, 5.281, [4e-4, 5e-3, 1e-3]),
    ];
    for (eta, r_c, peak, tau, bounds) in cases {
        for (grid, bound) in [PAPER_GRID, "", "evolution.order=2"].into_iter().zip(bounds) {
            let findings = run(&format!("{} {grid}", data(eta, r_c, 0.0)));
            let errors = [relative_error(findings.rho_max, peak), relative_error(findings.tau_at_rho_max, tau)];
            println!("η = {eta} {grid}: ρ_max off by {:.1e}, τ by {:.1e}", errors[0], errors[1]);
            assert!(findings.fate == Fate::Dispersed && findings.resolved && errors[0] < bound && errors[1] < 3e-3);
        }
    }
    let stiff = run(&format!("{} fluid.k=0.5 {PAPER_GRID}", data(0.95, 0.0, 0.0)));
    println!("k = 0.5: ρ_max off by {:.1e}", relative_error(stiff.rho_max, 0.144059));
    assert!(relative_error(stiff.rho_max, 0.144059) < 1e-5);
}

#[test]
fn hole_masses_match_the_polar_areal_code() {
    for (eta, r_c, mass) in [(1.0285272, 0.0, 0.126), (1.1, 0.0, 0.300), (0.125, 3.0, 0.183), (0.13, 3.0, 0.374)] {
        for grid in [PAPER_GRID, ""] {
            let findings = run(&format!("{} {grid}", data(eta, r_c, 0.0)));
            let error = relative_error(findings.mass_bh.unwrap(), mass);
            println!("η = {eta} {grid}: mass off by {error:.1e}");
            assert!(findings.fate == Fate::BlackHole && findings.resolved && error < 4e-3);
        }
    }
}

#[test]
fn errors_and_constraints_converge() {
    // With the least order of the fields and of the constraints. In the last case a shock has formed.
    let cases =
        [(1.0, 0.0, 0.0, 4.0, [3.7, 3.9]), (0.12, 3.0, 0.5, 2.0, [3.7, 3.9]), (0.12, 3.0, 0.5, 4.0, [3.7, 3.2])];
    for (eta, r_c, epsilon, t_end, least) in cases {
        let last_rows = [1, 2, 4].map(|level| {
            let n_theta = if epsilon == 0.0 { 1 } else { 4 * level };
            let settings =
                format!("{} {} grid.n_theta={n_theta} evolution.t_end={t_end}", data(eta, r_c, epsilon), ladder(level));
            let mut last = None;
            run_observed(&settings, |evolution| last = evolution.is_over().then(|| evolution.row()));
            last.unwrap()
        });
        let [coarse, middle, fine] = &last_rows;
        let self_order =
            |value: fn(&Row) -> f64| ((value(coarse) - value(middle)) / (value(middle) - value(fine))).abs().log2();
        let orders = [
            self_order(|row| row.rho_center),
            self_order(|row| row.lapse_center),
            (middle.hamiltonian_l2 / fine.hamiltonian_l2).log2(),
            (middle.momentum_l2 / fine.momentum_l2).log2(),
        ];
        println!("ε = {epsilon}, t = {t_end}: orders of ρ_c, α_c, ℋ, ℳ: {orders:.2?}");
        assert!((0..4).all(|n| orders[n] > least[n / 2]), "{last_rows:#?}");
    }
}

#[test]
fn spherical_data_stay_spherical_on_twelve_rays() {
    for filter in [true, false] {
        let mut spread = 0f64;
        let settings =
            format!("{} grid.n_theta=12 evolution.filter={filter} evolution.max_steps=400", data(1.0, 0.0, 0.0));
        run_observed(&settings, |evolution| {
            let slab = evolution.restart_slab();
            for (name, field) in
                slab.names.iter().zip(slab.values.outer_iter()).filter(|(name, _)| !name.starts_with("l2_"))
            {
                let is_angular = name.matches("theta").count() == 1;
                let departures = if is_angular { field.to_owned() } else { &field - &field.row(0) };
                spread = departures.fold(spread, |most, departure| most.max(departure.abs()));
            }
        });
        println!("filter {filter}: largest departure from spherical symmetry {spread:.1e}");
        assert!(spread < 1e-11);
    }
}

#[test]
fn results_do_not_depend_on_the_floor_the_cap_or_the_shift() {
    let grid = "grid.n_r=320 grid.stretch=1.01";
    let peak = |settings: &str| run(&format!("{} {grid} {settings}", data(0.124, 3.0, 0.0))).rho_max;
    let usual = peak("");
    for (settings, tolerance) in
        [("fluid.floor=1e-15 fluid.lorentz_cap=500", 1e-11), ("evolution.slow_shift=false", 3e-3)]
    {
        let change = relative_error(peak(settings), usual);
        println!("{settings}: ρ_max changes by {change:.1e}");
        assert!(change < tolerance);
    }
}

#[test]
fn the_zoom_follows_the_critical_solution_to_round_off() {
    let (mut lo, mut hi) = (1.0182, 1.0189);
    while hi - lo > 1e-13 {
        let middle = 0.5 * (lo + hi);
        let settings = format!("{} evolution.mass_tolerance=0.5", data(middle, 0.0, 0.0));
        *(if run(&settings).fate == Fate::BlackHole { &mut hi } else { &mut lo }) = middle;
    }
    assert!(relative_error(hi, 1.0185272) < 2e-5);
    for (eta, fate) in [(lo - 5e-14, Fate::Dispersed), (hi + 5e-14, Fate::BlackHole)] {
        let (findings, rows) = rows(&data(eta, 0.0, 0.0));
        let plateau = rows.chunk_by(|a, b| [a, b].iter().all(|row| relative_error(row.omega_l0, 0.344942) < 0.005));
        let efolds =
            plateau.map(|rows| 0.5 * (rows[rows.len() - 1].rho_center / rows[0].rho_center).ln()).fold(0.0, f64::max);
        println!(
            "η = {eta}: {efolds:.1} e-folds on the plateau, {:.1} cells, mass {:?}",
            findings.fewest_cells, findings.mass_bh
        );
        assert!(findings.fate == fate && findings.settled && findings.resolved && efolds > 7.0);
        assert!(findings.mass_bh.is_none_or(|mass| mass < 1e-4));
    }
}

#[test]
fn a_shell_that_falls_through_near_vacuum_bounces_off_the_origin() {
    let peaks = [160, 288].map(|n_r| run(&format!("{} grid.zoom=false grid.n_r={n_r}", data(1e-3, 8.0, 0.0))).rho_max);
    assert!(relative_error(peaks[0], peaks[1]) < 0.015, "{peaks:?}");
}

#[test]
fn a_fixed_grid_says_when_it_is_too_coarse() {
    assert!(!run(&format!("{} grid.zoom=false", data(1.018, 0.0, 0.0))).resolved);
}

#[test]
fn rotation_keeps_angular_momentum_and_the_constraints() {
    let [coarse, fine] = [1, 2].map(|level| {
        let grid = format!("{} grid.n_theta={}", ladder(level), 6 * level);
        rows(&format!("{} initial_data.omega=0.3 {grid} evolution.t_end=6", data(0.95, 0.0, 0.0))).1
    });
    let drift =
        fine.iter().map(|row| relative_error(row.angular_momentum, fine[0].angular_momentum)).fold(0.0, f64::max);
    let (coarse, fine) = (coarse.last().unwrap(), fine.last().unwrap());
    let orders = [coarse.hamiltonian_l2 / fine.hamiltonian_l2, coarse.momentum_l2 / fine.momentum_l2].map(f64::log2);
    println!("J drifts by {drift:.1e}; orders of ℋ and ℳ: {orders:.2?}");
    assert!(drift < 1.5e-4 && orders[0] > 4.0 && orders[1] > 2.6);
}

#[test]
fn reversing_the_rotation_mirrors_the_solution() {
    let [ahead, back] = [0.3, -0.3].map(|omega| {
        let mut slab = None;
        let settings =
            format!("{} initial_data.omega={omega} grid.n_theta=6 evolution.max_steps=120", data(1.05, 0.0, 0.2));
        run_observed(&settings, |evolution| slab = Some(evolution.restart_slab()));
        slab.unwrap()
    });
    for ((name, ahead), back) in ahead.names.iter().zip(ahead.values.outer_iter()).zip(back.values.outer_iter()) {
        let sign = if name.matches("phi").count() == 1 { -1.0 } else { 1.0 };
        assert!(ahead.iter().any(|&value| value != 0.0) && ahead == &back * sign, "{name}");
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_papers_grids_bracket_the_thresholds() {
    let centred = "grid.n_r=396 grid.zoom=false";
    let cases = [
        (data(1.0182, 0.0, 0.0), centred, Fate::Dispersed),
        (data(1.0189, 0.0, 0.0), centred, Fate::BlackHole),
        (data(0.1242, 3.0, 0.5), PAPER_GRID, Fate::Dispersed),
        (data(0.1247, 3.0, 0.5), PAPER_GRID, Fate::BlackHole),
    ];
    for (data, grid, fate) in cases {
        let findings = run(&format!("{data} {grid}"));
        println!("{data}: {:?}, ρ_max {:.4}, mass {:?}", findings.fate, findings.rho_max, findings.mass_bh);
        assert!(findings.fate == fate && findings.settled && findings.resolved);
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_filter_changes_less_than_the_truncation_error() {
    let finer = format!("grid.n_r=256 grid.n_theta=24 grid.stretch={} grid.zoom_cells=34", 1.028f64.sqrt());
    for eta in [0.124, 0.12448] {
        // The second has the filter, but the short step of the third.
        let [usual, slow, unfiltered, finer] = ["", "evolution.courant=0.0333", "evolution.filter=false", &finer]
            .map(|change| rows(&format!("{} {change}", data(eta, 3.0, 0.5))));
        let [filter, step, truncation] =
            [(&slow, &unfiltered), (&usual, &slow), (&usual, &finer)].map(|(usual, (findings, rows))| {
                // The ℓ = 2 amplitude is compared while the fluid collapses.
                let collapse = || usual.1.iter().filter(|row| row.tau < usual.0.tau_at_rho_max);
                let amplitude = collapse().map(|row| row.omega_l2.abs()).fold(0.0, f64::max);
                let departure = |row: &Row| {
                    let next = rows.partition_point(|other| other.tau <= row.tau);
                    let (a, b) = (&rows[next - 1], &rows[next]);
                    (a.omega_l2 + (b.omega_l2 - a.omega_l2) * (row.tau - a.tau) / (b.tau - a.tau) - row.omega_l2).abs()
                };
                [
                    relative_error(findings.rho_max, usual.0.rho_max),
                    (collapse().map(|row| departure(row).powi(2)).sum::<f64>() / collapse().count() as f64).sqrt()
                        / amplitude,
                ]
            });
        for (n, name) in ["ρ_max", "ℓ = 2"].into_iter().enumerate() {
            println!(
                "η = {eta}, {name}: the filter changes {:.1e}, the step {:.1e}, a finer grid {:.1e}",
                filter[n], step[n], truncation[n]
            );
            assert!(filter[n] < truncation[n]);
        }
    }
}

#[test]
#[ignore = "takes minutes"]
fn a_spinning_hole_outlives_its_formation() {
    let settings = "initial_data.omega=0.2 grid.n_theta=8 evolution.stop_on_fate=false evolution.t_end=22";
    let (_, rows) = rows(&format!("{} {settings}", data(1.0434, 0.0, 0.0)));
    let (settled, last) = (rows.iter().find(|row| row.t > 16.0).unwrap(), rows.last().unwrap());
    let mass = relative_error(last.horizon_mass, settled.horizon_mass);
    let spin = relative_error(last.horizon_angular_momentum, settled.horizon_angular_momentum);
    println!("over the last {:.0} M: mass drift {mass:.1e}, J drift {spin:.1e}", 6.0 / last.horizon_mass);
    assert!(mass < 5e-3 && spin < 5e-3);
}

/// Of the constraints from 320 to 1280 cells, at the time `t` of a ball just below its threshold, with zoom and local steps.
fn order_of_constraints(t: f64) -> f64 {
    let [coarse, fine] = [320, 1280].map(|cells| {
        let grid = format!("grid.n_r={cells} grid.r_out=32 grid.stretch={}", 1.02f64.powf(160.0 / f64::from(cells)));
        let data = "initial_data.r_c=0 initial_data.epsilon=0 initial_data.eta=1.018";
        let mut last = 0.0;
        run_observed(&format!("{data} {grid} evolution.t_end={t}"), |evolution| {
            last = if evolution.progress().t == t { evolution.row().hamiltonian_l2 } else { last };
        });
        last
    });
    0.5 * (coarse / fine).log2()
}

#[test]
fn the_constraints_converge_at_fourth_order_until_a_shock_forms() {
    let [early, smooth, shocked] = [3.0, 6.0, 10.0].map(order_of_constraints);
    println!("orders of the constraints at t = 3, 6 and 10: {early:.2}, {smooth:.2}, {shocked:.2}");
    assert!(early > 4.0 && smooth > 3.7 && shocked > 2.6);
}
