//! The errors of the grid, as `run`, `search` and `analyze` print them.
//!
//! True values are those of an independent polar-areal code and of the self-similar solution.

use std::process::Command;

use serde_json::Value;

use crate::support::{PROGRAM, Sandbox, program};

const THRESHOLD: f64 = 1.018_527_2;
const THRESHOLD_ERROR: f64 = 3e-7;
const COARSE: &str = "centered --set grid.n_r=64 --set grid.stretch=1.05";

/// The truth lies within two errors, allowing for its own `doubt`, and the error is of some use.
#[track_caller]
fn assert_covers(found: &Value, truth: f64, doubt: f64, largest_error: f64) {
    let [value, error] = ["value", "error"].map(|key| found[key].as_f64().unwrap_or_else(|| panic!("{found}")));
    assert!((value - truth).abs() <= 2.0 * error + doubt && error < largest_error, "{found} for {truth}");
}

#[test]
fn a_search_covers_the_true_threshold_and_its_printed_command_completes_the_analysis() {
    let sandbox = Sandbox::new();
    let out = "it's;$HOME";
    let search = format!("search centered --set grid.n_r=112 --set grid.stretch=1.0287 --lo 1 --hi 1.05 --out {out}");
    let printed = sandbox.run(&format!("{search} --tol 1e-9")).exits(0).stdout;
    assert!(printed.find("in the continuum").unwrap() < printed.find("on this grid").unwrap());
    let record = sandbox.json(&format!("{out}/search.json"));
    assert_covers(&record["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 2e-5);
    let folders = sandbox.list(out).into_iter().filter(|name| name.starts_with("eta_"));
    assert_eq!(folders.count(), record["runs"].as_array().unwrap().len());

    sandbox.run(&format!("analyze {out}")).exits(0).says(&["(fit only)", "critcollapse refine"]);
    let before = sandbox.json(&format!("{out}/analysis.json"));
    assert_covers(&before["eta_c"]["continuum"], THRESHOLD, THRESHOLD_ERROR, 2e-5);
    assert_eq!(before["error_covers"]["gamma_sub"], "fit only");
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("critcollapse() {{ \"$0\" \"$@\"; }}; {}", before["complete_with"].as_str().unwrap())]);
    shell.arg(PROGRAM);
    sandbox.start(shell).wait().exits(0);

    let after = sandbox.json(&format!("{out}/analysis.json"));
    assert_covers(&after["gamma_sub"]["continuum"], 0.355_802, 0.0, 5e-3);
    assert_covers(&after["tau_star"]["continuum"], 2.622, 5e-4, 2e-3);
    assert_covers(&after["omega_plateau"]["continuum"], 0.344_942, 0.0, 1e-3);
    assert_eq!(after["families"].as_array().unwrap().len(), 1);
    assert!(["eta_c", "gamma_sub", "tau_star"].iter().all(|key| after[key]["value"] == before[key]["value"]));
}

#[test]
fn accuracy_refines_until_it_is_met_and_leaves_the_bracket_alone() {
    let sandbox = Sandbox::new();
    let search = format!("search {COARSE} --lo 1 --hi 1.05 --tol 1e-3 --out out");
    sandbox.run(&format!("{search} --no-error-bars --full-runs")).exits(0).says(&["not included"]);
    let plain = sandbox.json("out/search.json");
    assert!(plain["eta_c_continuum"].is_null() && !sandbox.path("out/other_grids").exists());
    sandbox.run(&search).exits(0);
    assert_covers(&sandbox.json("out/search.json")["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 5e-3);

    sandbox.run(&format!("{search} --accuracy 0")).fails(2, &["accuracy"]);
    sandbox.run(&format!("{search} --accuracy 2e-5")).exits(0);
    let refined = sandbox.json("out/search.json");
    assert_covers(&refined["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 2e-5 * THRESHOLD);
    assert!(["lo", "hi", "eta_c", "runs"].iter().all(|key| refined[key] == plain[key]));
}

#[test]
fn error_bars_are_the_same_on_any_ranks_and_after_a_stop() {
    let sandbox = Sandbox::new();
    let search = format!("search {COARSE} --lo 1 --hi 1.05 --tol 1e-6 --out");
    sandbox.mpirun(2, &format!("{search} whole")).exits(0);
    let mut job = sandbox.start(program(&format!("{search} broken")));
    job.wait_until(|| sandbox.path("broken/other_grids").exists());
    job.signal(libc::SIGUSR1);
    job.wait().exits(75);
    assert!(sandbox.json("broken/search.json")["eta_c_continuum"].is_null());
    sandbox.run(&format!("{search} broken")).exits(0);
    let [whole, broken] = ["whole", "broken"].map(|out| sandbox.json(&format!("{out}/search.json")));
    assert!(whole["eta_c_continuum"].is_object());
    assert_eq!([&whole["eta_c_continuum"], &whole["grids"]], [&broken["eta_c_continuum"], &broken["grids"]]);
}

#[test]
fn a_run_covers_its_true_peak_and_mass_or_says_that_its_fate_depends_on_the_grid() {
    let sandbox = Sandbox::new();
    let run = format!("run {COARSE} --error-bars --out out --overwrite --set initial_data.eta");
    sandbox.run(&format!("{run}=1.0")).exits(0).says(&["in the continuum"]);
    let summary = sandbox.json("out/summary.json");
    assert_covers(&summary["rho_max_continuum"], 0.718_78, 7e-4, 0.04);
    assert_eq!(summary.get("mass_bh_continuum"), Some(&Value::Null));
    sandbox.mpirun(2, &format!("{run}=1.1")).exits(0);
    assert_covers(&sandbox.json("out/summary.json")["mass_bh_continuum"], 0.300, 0.003, 0.01);

    // This grid's threshold lies 6e-4 too low.
    sandbox.run(&format!("{run}=1.0184")).exits(0).says(&["the fate depends on the grid"]);
    let summary = sandbox.json("out/summary.json");
    assert!(summary["rho_max_continuum"].is_null() && summary["warnings"].to_string().contains("no_error_bars"));
}

#[test]
fn deformed_data_refine_their_angles_too_and_their_warnings_reach_the_report() {
    let sandbox = Sandbox::new();
    let data = format!("{COARSE} --set initial_data.epsilon=0.3 --set grid.n_theta=6 --set fluid.k=0.65");
    sandbox.write("etas.txt", "0.9\n");
    let line = sandbox.run(&format!("scan {data} --etas etas.txt --out scan")).exits(0).stderr;
    assert!(line.lines().any(|line| line.contains("eta_0.9: dispersed") && line.contains("outside the tested range")));
    sandbox.mpirun(2, "refine scan").exits(0);
    assert!(sandbox.read("scan/report.html").contains("outside the tested range"));
    for (grid, cells) in [("x0.71", 4), ("x1.41", 8)] {
        assert_eq!(sandbox.json(&format!("scan/other_grids/{grid}/family.json"))["config"]["grid"]["n_theta"], cells);
    }
}
