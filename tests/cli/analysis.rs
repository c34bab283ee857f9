//! `analyze`, on folders written from formulas with known answers.

use serde_json::{Value, json};

use crate::support::Sandbox;

const THRESHOLD: f64 = 0.25;
const GAMMA: f64 = 0.4;
const TAU_STAR: f64 = 5.0;
const PLATEAU: f64 = 0.3;
const DAMPING: f64 = 0.25;
const FREQUENCY: f64 = 4.0;

/// The columns that the formulas leave at zero.
const IDLE_COLUMNS: &str = "lapse_center,rho_max,hamiltonian_l2,momentum_l2,horizon_mass,horizon_angular_momentum,\
    horizon_polar_circumference,horizon_equatorial_circumference,omega_l4,compactness_max,angular_momentum,cells_across,\
    floored_cells,capped_cells,step,dt,n_r";

/// A self-similar contraction with one ringing mode, which turns away `distance` from the threshold.
fn timeseries(distance: f64) -> String {
    let mut text = format!("t,tau,rho_center,omega_l0,omega_l2,omega_max_axis,omega_max_equator,{IDLE_COLUMNS}\n");
    let idle = vec!["0"; IDLE_COLUMNS.split(',').count()].join(",");
    for time in (0..600).map(|row| 0.02 * f64::from(row) - 1.0) {
        let unstable = distance * (time / GAMMA).exp();
        let (tau, rho) = (TAU_STAR - (-time).exp(), ((-time).exp() * (1.0 + unstable)).powi(-2));
        let mean = PLATEAU / (1.0 + unstable);
        let mode = 0.02 * (-DAMPING * time).exp() * (FREQUENCY * time).sin();
        text += &format!("{},{tau},{rho},{mean},{mode},{},{},{idle}\n", time + 1.0, mean + mode, mean - 0.5 * mode);
    }
    text
}

/// A run `offset` above the threshold of a family whose threshold is moved by `shift`.
fn write_run(sandbox: &Sandbox, folder: &str, grid: &str, offset: f64, shift: f64, changes: Value) {
    let (eta, law) = (THRESHOLD + shift + offset, offset.abs().powf(GAMMA));
    let hole = |value: f64| (offset > 0.0).then_some(value);
    let mut summary = json!({
        "format_version": 1, "eta": eta, "fate": if offset > 0.0 { "black_hole" } else { "dispersed" },
        "resolved": true, "fewest_cells": 20.0, "rho_max": (4.0 * law).powi(-2), "tau_at_rho_max": TAU_STAR - law,
        "mass_bh": hole(2.0 * law), "mass_first_horizon": hole(1.5 * law), "angular_momentum_bh": hole(offset.abs().powf(0.9)),
        "mass_adm": 1.0, "angular_momentum_initial": 0.1, "psi_center_initial": 1.0, "t": 9.0, "tau": 6.0, "steps": 1,
        "ranks": 1, "wall_seconds": 1.0, "state_digest": "", "interrupted": false,
    });
    summary.as_object_mut().unwrap().extend(changes.as_object().cloned().unwrap_or_default());
    let run = format!("{folder}/run{offset:e}");
    sandbox.write(
        &format!("{run}/config.toml"),
        format!("initial_data = {{ eta = {eta:?}, omega = 0.1 }}\ngrid = {{ {grid} }}"),
    );
    sandbox.write(&format!("{run}/summary.json"), summary.to_string());
    sandbox.write(&format!("{run}/timeseries.csv"), timeseries(offset.abs()));
}

fn write_family(sandbox: &Sandbox, folder: &str, grid: &str, shift: f64) {
    for offset in (2..=11).flat_map(|digits| [-1.0, 1.0].map(|side| side * 10f64.powi(-digits))) {
        write_run(sandbox, folder, grid, offset, shift, Value::Null);
    }
}

#[track_caller]
fn assert_near(found: &Value, truth: f64, tolerance: f64) {
    let [value, error] =
        ["value", "error"].map(|key| found[key].as_f64().unwrap_or_else(|| panic!("{found} for {truth}")));
    assert!((value - truth).abs() <= tolerance && error <= tolerance, "{found} for {truth}");
}

#[test]
fn a_known_family_is_recovered_and_bad_runs_are_left_out() {
    let sandbox = Sandbox::new();
    let name = "<b>&\"family\"";
    write_family(&sandbox, name, "", 0.0);
    write_run(&sandbox, name, "", -3e-8, 0.0, json!({ "resolved": false, "rho_max": 1e30 }));
    write_run(&sandbox, name, "", 3e-8, 0.0, json!({ "fate": "failed", "failure": "NaN in <script>" }));
    sandbox.run(&format!("analyze {name} --out out")).exits(0).says(&["gamma_sub", "out/report.html"]);

    let analysis = sandbox.json("out/analysis.json");
    assert_near(&analysis["eta_c"], THRESHOLD, 1e-13);
    let headlines = [("gamma_sub", GAMMA), ("gamma_super", GAMMA), ("tau_star", TAU_STAR), ("omega_plateau", PLATEAU)];
    for (key, truth) in headlines.into_iter().chain([("damping", DAMPING), ("frequency", FREQUENCY)]) {
        assert_near(&analysis[key], truth, 2e-3 * truth);
    }
    let family = &analysis["families"][0];
    let details = [("gamma_j", 0.9), ("gamma_spin", 0.1), ("frequency_equator", FREQUENCY), ("prefactor_sub", 4.0)];
    for (key, truth) in details.into_iter().chain([("prefactor_first_horizon_fixed_gamma", 1.5)]) {
        assert_near(&family[key], truth, 0.01 * truth);
    }
    let left_out = family["left_out"].to_string();
    assert!(left_out.contains("under-resolved") && left_out.contains("NaN in") && left_out.contains("fit window"));

    let page = sandbox.read("out/report.html");
    assert!(
        page.contains("&lt;b&gt;&amp;")
            && !page.contains("<b>")
            && !page.contains("<script>")
            && !page.contains("src=")
    );
    let files = sandbox.list("out/figures");
    assert_eq!(files.len(), 3 * page.matches("<svg").count());
    assert!(files.len() > 10 && files.iter().all(|file| page.contains(&format!("figures/{file}"))));
}

#[test]
fn grids_that_double_are_extrapolated() {
    let sandbox = Sandbox::new();
    for (rung, stretch) in [1.0404, 1.02, 1.02f64.sqrt()].into_iter().enumerate() {
        let grid = format!("n_r = {}, stretch = {stretch}", 80 << rung);
        write_family(&sandbox, &format!("grid{rung}"), &grid, 1e-4 / 8f64.powi(rung as i32));
    }
    sandbox.run("analyze grid2 grid0 grid1").exits(0);
    let limit = &sandbox.json("grid2/analysis.json")["ladders"][0]["eta_c"];
    assert!((limit["value"].as_f64().unwrap() - THRESHOLD).abs() < 1e-11, "{limit}");
    assert!((limit["observed_order"].as_f64().unwrap() - 3.0).abs() < 1e-3, "{limit}");
    for family in sandbox.json("grid2/analysis.json")["families"].as_array().unwrap() {
        assert!(["value", "error"].iter().all(|part| family["eta_c"]["continuum"][part] == limit[part]), "{family}");
    }
}

#[test]
fn too_little_data_give_null_and_a_reason() {
    let sandbox = Sandbox::new();
    [-0.1, -0.05].into_iter().for_each(|offset| write_run(&sandbox, "few", "", offset, 0.0, Value::Null));
    sandbox.run("analyze few").exits(0);
    let analysis = sandbox.json("few/analysis.json");
    for key in ["eta_c", "gamma_sub", "gamma_super", "tau_star", "omega_plateau", "damping", "frequency"] {
        assert!(analysis.get(key) == Some(&Value::Null) && analysis["reasons"][key].is_string(), "{key}: {analysis}");
    }
    sandbox.write("empty/notes.txt", "");
    sandbox.run("analyze empty").fails(2, &["empty holds no run"]);
    sandbox.run("analyze absent").fails(2, &["absent is not a folder"]);
}

#[test]
fn one_run_is_told_by_its_fate_and_its_figures_survive_spikes_and_repeats() {
    let sandbox = Sandbox::new();
    write_run(&sandbox, "one", "", 0.125, 0.0, json!({ "mass_bh": 0.5 }));
    let idle: Vec<_> = IDLE_COLUMNS.split(',').filter(|&name| !["horizon_mass", "rho_max"].contains(&name)).collect();
    let mut rows = format!(
        "t,tau,rho_center,rho_max,omega_l0,omega_l2,omega_max_axis,omega_max_equator,horizon_mass,{}\n",
        idle.join(",")
    );
    for row in 0..100 {
        let (omega, mass) = (if row == 49 { 900.0 } else { 0.4 }, if row < 50 { 0 } else { row / 5 });
        rows += &format!(
            "{row},{row},{},1,0,0,{omega},0.3,{mass},{}\n",
            i32::from(row < 60),
            vec!["0"; idle.len()].join(",")
        );
    }
    sandbox.write("one/run1.25e-1/timeseries.csv", rows);
    let printed = sandbox.run("analyze one").exits(0).says(&["eta = 0.375", "a black hole of mass 0.5 formed"]).stdout;
    let page = sandbox.read("one/report.html");
    assert!(!printed.contains("none:") && !page.contains("none:"), "{printed}");
    assert!(["η = 0.375", "falls to zero because", "up to 900"].iter().all(|phrase| page.contains(phrase)));
    assert!(sandbox.json("one/figures/one-maximum-of.json")["y"]["range"][1].as_f64() < Some(1.0));
    assert_eq!(sandbox.json("one/figures/one-apparent-horizon.json")["series"][0]["rows"], 10);
}

#[test]
fn fates_out_of_order_are_reported_and_widen_the_threshold() {
    let sandbox = Sandbox::new();
    write_family(&sandbox, "mixed", "", 0.0);
    write_run(&sandbox, "mixed", "", 3e-10, 0.0, json!({ "fate": "dispersed" }));
    sandbox.run("analyze mixed").exits(0);
    let family = &sandbox.json("mixed/analysis.json")["families"][0];
    assert!(family["warnings"].to_string().contains("out of order") && family["eta_c"]["error"].as_f64() > Some(1e-10));
}

#[test]
fn any_two_grids_give_a_continuum_value_that_says_what_it_covers() {
    let sandbox = Sandbox::new();
    write_family(&sandbox, "own", "n_r = 160, stretch = 1.02, n_theta = 8", 9e-5);
    write_family(&sandbox, "finer", "n_r = 240, stretch = 1.0133, n_theta = 12", 4e-5);
    write_family(&sandbox, "radial", "n_r = 240, stretch = 1.0133, n_theta = 8", 4e-5);
    write_family(&sandbox, "deeper", "n_r = 240, stretch = 1.02, n_theta = 12", 4e-5);
    for (other, covers) in [("finer", "fit and grid"), ("radial", "not the angular"), ("deeper", "fit only")] {
        sandbox.run(&format!("analyze own {other}")).exits(0).says(&[covers]);
        let analysis = sandbox.json("own/analysis.json");
        assert_near(&analysis["eta_c"], THRESHOLD + 9e-5, 1e-12);
        assert!(analysis["error_covers"]["eta_c"].as_str().unwrap().contains(covers), "{other}");
        let limit = analysis["eta_c"]["continuum"]["value"].as_f64();
        assert_eq!(limit.map(|limit| (limit - THRESHOLD).abs() < 1e-11), (other != "deeper").then_some(true));
    }
}

#[test]
fn a_name_like_a_formula_stays_text_in_every_csv() {
    let sandbox = Sandbox::new();
    let names = ["=1+1", "@SUM(A1)", "a;=2"];
    for (rung, name) in names.iter().enumerate() {
        write_family(&sandbox, name, &format!("n_r = {}", 100 + rung), 0.0);
    }
    sandbox.run(&format!("analyze {} --out out", names.join(" "))).exits(0);
    let files = sandbox.list("out/figures").into_iter().filter(|file| file.ends_with(".csv"));
    let text: String = files.map(|file| sandbox.read(&format!("out/figures/{file}"))).collect();
    assert!(text.contains("'=1+1") && text.contains("'@SUM(A1)"));
    assert!(!text.split(['\n', ',', ';', '"']).any(|cell| cell.starts_with(['=', '@'])));
}

#[test]
fn the_report_opens_with_the_answer_and_folds_its_tables() {
    let sandbox = Sandbox::new();
    write_family(&sandbox, "ball", "", 0.0);
    sandbox.run("analyze ball").exits(0);
    let page = sandbox.read("ball/report.html");
    let places = ["lies at", "with <span class=\"formula\">γ = 0.400", "<dl", "<svg", "<details", "<table"]
        .map(|part| page.find(part).unwrap_or_else(|| panic!("no {part}")));
    assert!(places.is_sorted() && !page.contains(">none"), "{places:?}");
}

#[test]
fn no_command_is_offered_that_could_not_add_a_run() {
    let sandbox = Sandbox::new();
    for offset in [-0.02, -0.01, 0.01, 0.02] {
        write_run(&sandbox, "old", "", offset, 0.0, json!({ "scheme": 1 }));
    }
    sandbox.run("analyze old").exits(0).says(&["too few runs", "older numerical scheme"]);
    assert!(sandbox.json("old/analysis.json")["families"][0]["improve_with"].is_null());
}
