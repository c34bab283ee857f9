//! Data unlike the paper's: right, or flagged. The right values are a polar-areal code's, or follow from scaling.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::Sandbox;

#[derive(Clone, Copy)]
enum Truth {
    Hole(f64),
    /// With the peak density, where it is known.
    Dispersal(Option<f64>),
}

fn table(rows: impl Iterator<Item = (f64, f64)>) -> String {
    format!("table = [{}]", rows.map(|(r, value)| format!("[{r:e}, {value:e}]")).collect::<Vec<_>>().join(", "))
}

fn shell(eta: f64, width: f64) -> String {
    let row = |n: i32| {
        (10.0 + width * f64::from(n) / 8.0, if n.abs() == 32 { 0.0 } else { (-f64::from(n * n) / 64.0).exp() })
    };
    format!("eta = {eta}\n{}", table((-32..=32).map(row)))
}

/// The centred Gaussian with all lengths times `unit`.
fn ball(eta: f64, unit: f64) -> String {
    let row = |s: f64| (s * unit, if s < 4.45 { (-s * s).exp() / (2.0 * PI.powf(1.5) * unit * unit) } else { 0.0 });
    format!("eta = {eta}\n{}", table((0..=45).map(|n| row(0.1 * f64::from(n)))))
}

/// The summary, or `None` if the input is refused.
fn run(data: &str, grid: &str) -> Option<Value> {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("[initial_data]\nepsilon = 0\n{data}\n[grid]\n{grid}"));
    let finished = sandbox.run("run case.toml --set output.snapshot_dt=0 --set output.snapshot_efolds=0 --out run");
    (finished.code != Some(2)).then(|| sandbox.json("run/summary.json"))
}

fn is_right(summary: &Value, truth: Truth) -> bool {
    let is_near = |key: &str, value: f64| summary[key].as_f64().is_some_and(|found| (found / value - 1.0).abs() < 0.03);
    match truth {
        Truth::Hole(mass) => summary["fate"] == "black_hole" && is_near("mass_bh", mass),
        Truth::Dispersal(peak) => summary["fate"] == "dispersed" && peak.is_none_or(|peak| is_near("rho_max", peak)),
    }
}

/// Right on the automatic grid, and right or flagged on `grid`.
#[track_caller]
fn assert_right(data: &str, grid: &str, truth: Truth) {
    let summary = run(data, "").unwrap();
    println!("{}: mass {}, peak density {}", summary["fate"], summary["mass_bh"], summary["rho_max"]);
    assert!(is_right(&summary, truth) && summary["resolved"] == true, "{summary:#}");
    if let Some(summary) = run(data, grid) {
        assert!(is_right(&summary, truth) || summary["resolved"] == false, "{summary:#}");
    }
}

const PAPERS_GRID: &str = "n_r = 160\nr_out = 32\nstretch = 1.02";

#[test]
fn a_hole_that_forms_far_from_the_origin_settles() {
    assert_right(&shell(0.0044888, 0.2), "n_r = 320\nstretch = 1.01", Truth::Hole(0.935));
    assert_right("eta = 0.0015\nr_c = 60", "r_out = 120\nn_r = 400\nstretch = 1.005", Truth::Hole(1.99));
}

#[test]
fn a_table_with_a_sharp_edge_means_what_its_plot_shows() {
    let data = "eta = 1\ntable = [[0, 0.03], [1, 0.03], [1.1, 0]]";
    assert_right(data, PAPERS_GRID, Truth::Dispersal(None));
    assert!((run(data, "").unwrap()["mass_adm"].as_f64().unwrap() / 0.146 - 1.0).abs() < 0.02);
}

#[test]
fn a_table_may_be_closed_by_a_distant_row() {
    let rows = (0..=30).map(|n| 0.1 * f64::from(n)).map(|r| (r, (-r * r).exp() / (2.0 * PI.powf(1.5))));
    let data = format!("eta = 0.9\n{}", table(rows.chain([(30.0, 0.0)])));
    assert_right(&data, PAPERS_GRID, Truth::Dispersal(Some(0.142386)));
}

#[test]
fn matter_at_the_boundary_is_held_or_flagged() {
    assert_right("eta = 0.11\nr_c = 3", "r_out = 3.5\nn_r = 80", Truth::Dispersal(Some(0.070003)));
    assert_right(&ball(0.9, 30.0), PAPERS_GRID, Truth::Dispersal(Some(1.5821e-4)));
}

#[test]
fn data_finer_than_the_papers_cells_are_resolved_or_flagged() {
    assert_right(&shell(0.022448, 0.05), PAPERS_GRID, Truth::Hole(1.37));
    assert_right(&ball(1.05, 1e-3), PAPERS_GRID, Truth::Hole(1.99e-4));
    assert_right(&ball(0.9, 0.1), PAPERS_GRID, Truth::Dispersal(Some(14.2386)));
}

#[test]
fn the_unit_of_length_only_scales_the_result() {
    let masses = [1e-3, 7.0, 1e3].map(|unit| run(&ball(1.05, unit), "").unwrap()["mass_bh"].as_f64().unwrap() / unit);
    assert!(masses.iter().all(|mass| (mass / masses[0] - 1.0).abs() < 1e-4), "{masses:?}");
}

#[test]
fn a_rotating_hole_forms_alike_on_two_grids() {
    let sandbox = Sandbox::new();
    sandbox.write("spin.toml", "initial_data = { eta = 1.071, epsilon = 1, r_c = 0, omega = 0.6 }\nfluid.k = 0.1");
    let masses = ["--set grid.n_theta=8 --set grid.n_r=107 --set grid.stretch=1.03", ""].map(|grid| {
        sandbox.run(&format!("run spin.toml {grid} --out run --overwrite")).exits(0);
        sandbox.json("run/summary.json")["mass_bh"].as_f64().unwrap()
    });
    assert!((masses[0] / masses[1] - 1.0).abs() < 0.03, "{masses:?}");
}
