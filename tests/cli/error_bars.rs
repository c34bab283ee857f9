//! The errors of the grid, as `run`, `search` and `analyze` print them.
//!
//! True values are those of an independent polar-areal code and of the self-similar solution.

use std::process::Command;

use serde_json::Value;

use crate::support::{PROGRAM, Sandbox, program};

const THRESHOLD: f64 = 1.018_527_2;
const THRESHOLD_ERROR: f64 = 3e-7;
const GAMMA: f64 = 0.355_802;
const COARSE: &str = "centered --set grid.n_r=64 --set grid.stretch=1.05";

/// The truth lies within two errors, allowing for its own `doubt`, and the error is of some use.
#[track_caller]
fn assert_covers(found: &Value, truth: f64, doubt: f64, largest_error: f64) {
    let [value, error] = ["value", "error"].map(|key| found[key].as_f64().unwrap_or_else(|| panic!("{found}")));
    assert!((value - truth).abs() <= 2.0 * error + doubt && error < largest_error, "{found} for {truth}");
}

/// Gives a printed `command` to a shell, and returns what that prints.
fn follow(sandbox: &Sandbox, command: &Value) -> String {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("critcollapse() {{ \"$0\" \"$@\"; }}; {}", command.as_str().unwrap()), PROGRAM]);
    sandbox.start(shell).wait().exits(0).stdout
}

#[test]
fn far_from_the_threshold_gamma_is_covered_or_declined_with_the_command_that_goes_nearer() {
    let sandbox = Sandbox::new();
    let scan = |out: &str, first: f64, step: f64, count: u32| {
        sandbox.write("etas.txt", String::from_iter((0..count).map(|n| format!("{}\n", first + step * f64::from(n)))));
        sandbox.run(&format!("scan centered --etas etas.txt --out {out}")).exits(0);
        let printed = sandbox.run(&format!("analyze {out}")).exits(0).says(&["too few runs", "critcollapse search"]);
        assert!(!printed.stdout.contains("echo_period"), "a fluid does not echo");
        sandbox.json(&format!("{out}/analysis.json"))
    };
    assert_covers(&scan("near", 1.0, 0.005, 11)["gamma_sub"], GAMMA, 0.0, 0.1);
    // Holes too close together to point at the threshold. The reason is theirs, not that no run disperses.
    let reason = scan("close", 1.2, 0.01, 4)["reasons"]["eta_c"].to_string();
    assert!(reason.contains("no power law"), "{reason}");
    let mut far = scan("far", 1.2, 0.08, 6);
    assert_covers(&far["eta_c"], THRESHOLD, 0.0, 0.2);
    assert!(far["gamma_super"].is_null() && far["reasons"]["gamma_super"].is_string());

    // A search, and then the holes that it has avoided.
    for _ in 0..2 {
        if far["families"][0]["improve_with"].is_string() {
            follow(&sandbox, &far["families"][0]["improve_with"]);
            far = sandbox.json("far/analysis.json");
        }
    }
    assert!(far["families"][0]["improve_with"].is_null() && far["families"][1].is_null());
    ["gamma_sub", "gamma_super"].iter().for_each(|key| assert_covers(&far[key], GAMMA, 0.0, 5e-4));
}

#[test]
fn a_search_covers_the_true_threshold_and_its_printed_command_completes_the_analysis() {
    let sandbox = Sandbox::new();
    let out = "it's;$HOME";
    let search = format!("search centered --set grid.n_r=112 --set grid.stretch=1.0287 --lo 1 --hi 1.05 --out {out}");
    let printed = sandbox.run(&format!("{search} --tol 1e-9")).exits(0).stdout;
    assert!(printed.find("in the continuum").unwrap() < printed.find("on this grid").unwrap());
    let record = sandbox.json(&format!("{out}/search.json"));
    assert_covers(&record["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 5e-7);
    let folders = sandbox.list(out).into_iter().filter(|name| name.starts_with("eta_"));
    assert_eq!(folders.count(), record["runs"].as_array().unwrap().len());

    sandbox.run(&format!("analyze {out}")).exits(0).says(&["(fit only)", "critcollapse refine"]);
    let advice = ["γ from the masses has too few runs", "--side supercritical"];
    assert!(advice.iter().all(|words| sandbox.read(&format!("{out}/report.html")).contains(words)));
    let before = sandbox.json(&format!("{out}/analysis.json"));
    assert_covers(&before["eta_c"]["continuum"], THRESHOLD, THRESHOLD_ERROR, 5e-7);
    assert_eq!(before["error_covers"]["gamma_sub"], "fit only");
    let printed = follow(&sandbox, &before["complete_with"]);

    let after = sandbox.json(&format!("{out}/analysis.json"));
    assert_covers(&after["gamma_sub"]["continuum"], GAMMA, 0.0, 4e-4);
    assert_covers(&after["tau_star"]["continuum"], 2.622, 5e-4, 4e-4);
    assert_covers(&after["omega_plateau"]["continuum"], 0.344_942, 0.0, 3e-4);
    assert_eq!(after["families"].as_array().unwrap().len(), 1);
    assert!(["eta_c", "gamma_sub", "tau_star"].iter().all(|key| after[key]["value"] == before[key]["value"]));

    let page = sandbox.read(&format!("{out}/report.html"));
    for (key, figure) in [("gamma_sub", "scaling-sub"), ("omega_plateau", "plateau"), ("tau_star", "plateau")] {
        let line = printed.lines().find_map(|line| line.trim().strip_prefix(key)).unwrap();
        let (limit, covers) = (line.trim().split(" in the continuum").next().unwrap(), &after["error_covers"][key]);
        let figure = sandbox.read(&format!("{out}/figures/it-s-home-{figure}.json"));
        assert!(figure.contains(&format!("{limit} ({})", covers.as_str().unwrap())), "{limit} in {figure}");
        assert!(page.contains(&format!(">{limit}<")), "{limit}");
    }
}

#[test]
fn accuracy_refines_until_it_is_met_and_leaves_the_bracket_alone() {
    let sandbox = Sandbox::new();
    let search = format!("search {COARSE} --lo 1 --hi 1.05 --tol 1e-3 --out out");
    sandbox.run(&format!("{search} --no-error-bars --full-runs")).exits(0).says(&["not included"]);
    let plain = sandbox.json("out/search.json");
    assert!(plain["eta_c_continuum"].is_null() && !sandbox.path("out/other_grids").exists());
    sandbox.run(&search).exits(0);
    assert_covers(&sandbox.json("out/search.json")["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 1e-3);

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
    // The two other grids go side by side.
    sandbox.mpirun(2, &format!("{search} whole")).exits(0);
    let run = &sandbox.json("whole/other_grids/x2/search.json")["runs"][0]["folder"];
    assert_eq!(sandbox.json(&format!("whole/other_grids/x2/{}/summary.json", run.as_str().unwrap()))["ranks"], 1);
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
    assert_covers(&summary["rho_max_continuum"], 0.718_78, 7e-4, 0.01);
    assert_eq!(summary.get("mass_bh_continuum"), Some(&Value::Null));
    sandbox.mpirun(2, &format!("{run}=1.1")).exits(0);
    assert_covers(&sandbox.json("out/summary.json")["mass_bh_continuum"], 0.300, 0.003, 0.003);

    // This grid's threshold lies too low.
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

#[test]
fn three_grids_give_the_threshold_to_seven_digits() {
    let sandbox = Sandbox::new();
    sandbox.run("search centered --lo 1.018 --hi 1.019 --tol 1e-8 --out out").exits(0);
    assert_covers(&sandbox.json("out/search.json")["eta_c_continuum"], THRESHOLD, THRESHOLD_ERROR, 1e-7);
}

#[test]
fn refining_a_run_shows_the_order_of_its_constraints_and_fields() {
    let sandbox = Sandbox::new();
    sandbox.run("run scalar --set initial_data.eta=0.25 --out out").exits(0);
    sandbox.run("refine out").exits(0).says(&["the Hamiltonian constraint converges at order"]);
    let orders = sandbox.json("out/analysis.json")["families"][0]["observed_orders"].take();
    for key in ["hamiltonian_l2", "momentum_l2", "rho_center", "field_center", "kretschmann_center"] {
        assert!(orders[key].as_f64().is_some_and(|order| (order - 4.0).abs() < 0.5), "{orders}");
        assert!(sandbox.path(&format!("out/figures/out-convergence-{}.svg", key.replace('_', "-"))).exists());
    }
}

/// A weak shock forms in this shell before it collapses. On these three grids its threshold shows the fourth order by chance.
#[test]
fn a_shock_before_the_collapse_widens_the_error() {
    let sandbox = Sandbox::new();
    sandbox.run("search off_center --set grid.n_r=160 --lo 0.1241 --hi 0.12412 --tol 1e-10 --out out").exits(0);
    sandbox.run("analyze out").exits(0);
    let (search, analysis) = (sandbox.json("out/search.json"), sandbox.json("out/analysis.json"));
    for limit in [&search["eta_c_continuum"], &analysis["eta_c"]["continuum"]] {
        assert_covers(limit, 0.124_108_3, 0.0, 1.5e-6);
    }
}
