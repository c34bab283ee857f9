//! Data that are not one smooth, round lump reach the right fate, or say why they reach none.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::Sandbox;

const QUIET: &str = "--set output.snapshot_dt=0 --set output.snapshot_efolds=0";

/// A configuration whose data have these keys, and a table of `profile` at these `radii`.
fn tabulated(keys: &str, radii: impl Iterator<Item = f64>, profile: impl Fn(f64) -> f64) -> String {
    let rows: Vec<_> = radii.map(|r| format!("[{r:e}, {:e}]", profile(r))).collect();
    format!("[initial_data]\n{keys}\ntable = [{}]\n", rows.join(", "))
}

fn run(config: &str, settings: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", config);
    let overrides: String = settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
    sandbox.run(&format!("run case.toml {QUIET}{overrides} --out run")).exits(0);
    sandbox.json("run/summary.json")
}

fn warning<'a>(summary: &'a Value, code: &str) -> Option<&'a str> {
    summary["warnings"].as_array()?.iter().find(|warning| warning["code"] == code)?["message"].as_str()
}

#[track_caller]
fn assert_fate(summary: &Value, fate: &str) {
    assert!(summary["fate"] == fate && summary["resolved"] == true, "{summary:#}");
}

/// A Gaussian core of unit width, in a Gaussian halo.
fn core_in_halo(core: f64, halo: f64, width: f64) -> String {
    let radii = (0..).map(|n| (0.05 * f64::from(n)).sinh()).take_while(|&r| r < 5.0 * width);
    tabulated("eta = 1\nepsilon = 0", radii, |r| core * (-r * r).exp() + halo * (-(r / width).powi(2)).exp())
}

fn sinc(r: f64) -> f64 {
    if r == 0.0 { 1.0 } else { r.sin() / r }
}

#[test]
fn a_prolate_field_disperses_though_it_leaves_the_coordinates_bent() {
    let summary = run("matter.model = 'scalar'\ninitial_data = { eta = 0.25, r_c = 0, aspect = 2 }", "");
    assert_fate(&summary, "dispersed");
    assert!(summary["t"].as_f64().unwrap() < 20.0 && summary["warnings"] == Value::Array(vec![]), "{summary:#}");
    // From an independent spectral code.
    for (key, value) in [("mass_adm", 0.305_239_8), ("psi_center_initial", 1.131_903_3)] {
        assert!((summary[key].as_f64().unwrap() - value).abs() < 1e-7, "{summary:#}");
    }
}

/// A Misner-Sharp code has the threshold at 0.604(2).
#[test]
fn a_peak_with_rings_disperses_or_collapses_on_either_side_of_its_threshold() {
    let radii = (0..=115).map(|n| 0.2 * f64::from(n));
    let rings = tabulated("family = 'primordial'", radii, |r| sinc(r) * (-(r / 15.0).powi(8)).exp());
    assert_fate(&run(&rings, "initial_data.eta=0.6"), "dispersed");
    assert_fate(&run(&rings, "initial_data.eta=0.608 evolution.settle_mass=false"), "black_hole");
}

#[test]
fn a_profile_that_ends_with_a_slope_is_continued_and_its_kink_named() {
    let cut = tabulated("family = 'primordial'", (0..=40).map(|n| PI * f64::from(n) / 20.0), sinc);
    for (eta, fate) in [(0.595, "dispersed"), (0.615, "black_hole")] {
        let summary = run(&cut, &format!("initial_data.eta={eta} evolution.settle_mass=false"));
        assert_fate(&summary, fate);
        assert!(warning(&summary, "kink_smoothed").is_some_and(|message| message.contains("r = 6.28")), "{summary:#}");
    }
}

/// A polar-areal code gives the mass 5.6(2).
#[test]
fn a_halo_collapses_after_its_core_has_dispersed() {
    let summary = run(&core_in_halo(0.02, 6.5e-5, 30.0), "fluid.k=0.1");
    assert_fate(&summary, "black_hole");
    assert!((summary["mass_bh"].as_f64().unwrap() - 5.6).abs() < 0.2, "{summary:#}");
}

#[test]
fn a_cores_hole_is_not_final_before_its_halo_has_fallen() {
    let summary = run(&core_in_halo(0.11, 4e-5, 50.0), "");
    assert_fate(&summary, "black_hole");
    assert!(summary["mass_bh"].as_f64().unwrap() > 15.0, "{summary:#}");
}

/// The mass stands still at 0.130 for a while, and then a second burst falls in.
#[test]
fn a_hole_is_not_final_between_two_bursts_of_a_wave() {
    let void = |r: f64| (-r * r).exp() - 0.32 * (-(r / 3.0).powi(2)).exp();
    let config =
        format!("matter.model = 'scalar'\n{}", tabulated("eta = 0.332", (0..=320).map(|n| 0.05 * f64::from(n)), void));
    let [usual, long] = ["", "evolution.stop_on_fate=false evolution.t_end=18"].map(|settings| run(&config, settings));
    assert_fate(&usual, "black_hole");
    let [first, last] = [&usual, &long].map(|summary| summary["mass_bh"].as_f64().unwrap());
    assert!(usual["t"].as_f64().unwrap() < 15.0 && (first / last - 1.0).abs() < 0.01, "{first} {last}");
}

#[test]
fn too_few_cells_in_theta_put_the_mass_in_doubt() {
    let deformed = "initial_data = { eta = 0.135, epsilon = 2 }";
    let coarse = run(deformed, "grid.n_theta=4");
    assert!(coarse["resolved"] == false && warning(&coarse, "angular_resolution").is_some(), "{coarse:#}");
    let usual = run(deformed, "");
    assert_fate(&usual, "black_hole");
    assert!(warning(&usual, "angular_resolution").is_none(), "{usual:#}");
}

#[test]
fn a_run_that_ends_without_a_fate_says_what_it_waited_for() {
    let summary = run(&core_in_halo(0.02, 6.5e-5, 30.0), "fluid.k=0.1 evolution.t_end=30");
    assert_eq!(summary["fate"], "undecided");
    let reason = warning(&summary, "undecided").unwrap();
    assert!(reason.contains("evolution.t_end") && reason.contains("heavy enough to collapse"), "{reason}");
}

#[test]
fn a_run_whose_lapse_forms_a_shock_stops_before_it_breaks() {
    let oblate = "matter.model = 'scalar'\ninitial_data = { eta = 0.32, r_c = 0, aspect = 0.3333 }";
    let summary = run(oblate, "");
    assert!(summary["fate"] == "undecided" && summary["resolved"] == false, "{summary:#}");
    assert!(warning(&summary, "undecided").unwrap().contains("run away"), "{summary:#}");
}

#[test]
fn a_fluids_shock_at_the_centre_is_no_runaway() {
    let core_and_shell = |r: f64| 0.974 * (-(r / 0.16).powi(2)).exp() + 0.102 * (-((r - 1.0) / 0.05).powi(2)).exp();
    let radii = (0..128).map(|row| 0.00935 * f64::from(row));
    let summary = run(&tabulated("eta = 1\nepsilon = 0", radii, core_and_shell), "");
    assert!(summary["fate"] == "dispersed" && warning(&summary, "local_mass_budget").is_some(), "{summary:#}");
}

#[test]
fn data_that_the_audit_cannot_judge_stop_at_once() {
    let summary = run("initial_data = { eta = 0, epsilon = 0 }", "");
    assert!(summary["steps"] == 0 && summary["resolved"] == false, "{summary:#}");
    assert!(warning(&summary, "unjudged").is_some(), "{summary:#}");
}

#[test]
fn the_largest_and_the_smallest_unit_of_length_only_scale_the_result() {
    let masses = [1e-20, 1.0, 1e30].map(|unit| {
        let summary = run("initial_data = { eta = 1.1, epsilon = 0, r_c = 0 }", &format!("initial_data.r_0={unit:e}"));
        assert_fate(&summary, "black_hole");
        summary["mass_bh"].as_f64().unwrap() / unit
    });
    assert!(masses.iter().all(|mass| (mass / masses[1] - 1.0).abs() < 1e-4), "{masses:?}");
}
