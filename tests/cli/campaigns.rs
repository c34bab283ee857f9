//! Searches, scans and studies of real spherical runs.

mod each;
mod lists;

use serde_json::Value;

use crate::support::{Sandbox, program};

const COARSE: &str = "initial_data = { r_c = 0, epsilon = 0 }\ngrid = { n_r = 80, stretch = 1.04 }\n";
/// The continuum threshold of these data, from an independent polar-areal code.
const THRESHOLD: f64 = 1.018_527_2;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("coarse.toml", COARSE);
    sandbox
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn tried(search: &Value) -> Vec<f64> {
    search["runs"].as_array().unwrap().iter().map(|run| number(&run["eta"])).collect()
}

#[test]
fn search_scan_and_analysis_find_the_critical_solution() {
    let sandbox = sandbox();
    sandbox.write("centered.toml", "initial_data = { r_c = 0, epsilon = 0 }");
    let search = "search centered.toml --lo 1 --hi 1.05 --out family --tol";
    sandbox.run(&format!("{search} 1e-4")).exits(0);
    let rough = sandbox.json("family/search.json");
    sandbox.run(&format!("{search} 1e-9")).exits(0).says(&["converged", "s left"]);
    let fine = sandbox.json("family/search.json");
    let [lo, hi, eta_c] = ["lo", "hi", "eta_c"].map(|key| number(&fine[key]));
    assert!(lo <= eta_c && eta_c <= hi && (hi - lo) / hi <= 1e-9 && (eta_c / THRESHOLD - 1.0).abs() < 3e-4, "{fine}");
    assert!(tried(&fine).starts_with(&tried(&rough)) && tried(&fine).len() < 18, "bisection takes 28 runs: {fine}");

    sandbox.mpirun(2, "scan --around family --far 1e-4 --near 1e-7 --out family").exits(0);
    sandbox.run("analyze family").exits(0);
    let analysis = sandbox.json("family/analysis.json");
    // The self-similar solution of the ordinary differential equations, and the polar-areal code's τ*.
    let expected = [("gamma_sub", 0.3558, 0.005), ("gamma_super", 0.3558, 0.02), ("omega_plateau", 0.344_942, 0.003)];
    for (key, truth, tolerance) in expected.into_iter().chain([("tau_star", 2.622, 0.003)]) {
        assert!((number(&analysis[key]["value"]) / truth - 1.0).abs() < tolerance, "{key}: {}", analysis[key]);
    }
    assert!(analysis["damping"].is_null() && sandbox.list("family/figures").contains(&"family-omega-xi.svg".into()));

    let run = format!("family/{}", fine["runs"][1]["folder"].as_str().unwrap());
    sandbox.run(&format!("analyze {run}")).exits(0);
    let page = sandbox.read(&format!("{run}/report.html"));
    assert!(["Central lapse", "Constraints", "Apparent horizon", "Density"].iter().all(|title| page.contains(title)));
}

#[test]
fn a_search_is_the_same_on_any_ranks_and_after_a_stop() {
    let sandbox = sandbox();
    let search = "search coarse.toml --lo 1 --hi 1.05 --tol 1e-8 --out";
    sandbox.mpirun(2, &format!("{search} whole")).exits(0);
    let mut job = sandbox.start(program(&format!("{search} broken")));
    job.wait_until(|| sandbox.path("broken/eta_1.05").exists());
    job.signal(libc::SIGUSR1);
    job.wait().exits(75);
    sandbox.run(&format!("{search} broken")).exits(0);
    let whole = sandbox.json("whole/search.json");
    assert_eq!(tried(&sandbox.json("broken/search.json")), tried(&whole));

    sandbox.mpirun(3, &format!("{search} groups --groups 2")).exits(0);
    let groups = sandbox.json("groups/search.json");
    assert!((number(&groups["eta_c"]) - number(&whole["eta_c"])).abs() < 2e-8, "{groups}");
    sandbox.run(&format!("{search} whole --set grid.n_r=64")).fails(2, &["whole holds runs with another grid.n_r"]);
}

#[test]
fn a_wrong_bracket_is_named_or_widened() {
    let sandbox = sandbox();
    let search = "search coarse.toml --tol 1e-2 --out out";
    sandbox.run(&format!("{search} --lo 0.9 --hi 0.8")).fails(2, &["lo < hi"]);
    sandbox.run(&format!("{search} --lo 0.8 --hi 0.9 --groups 2")).fails(2, &["--groups 2"]);
    assert!(!sandbox.path("out").exists());
    sandbox.run(&format!("{search} --lo 0.8 --hi 0.9")).fails(2, &["do not bracket", "eta = 0.9: dispersed"]);
    sandbox.run(&format!("{search} --lo 0.8 --hi 0.9 --widen")).exits(0);
    // No slice is nearly so dense.
    sandbox.run("search coarse.toml --tol 1e-2 --out far --lo 1e5 --hi 2e5 --widen --no-error-bars").exits(0);
    for search in ["out/search.json", "far/search.json"] {
        assert!((number(&sandbox.json(search)["eta_c"]) / THRESHOLD - 1.0).abs() < 1e-2);
    }
}

#[test]
fn undecided_runs_get_more_time_and_never_make_a_bracket() {
    let sandbox = sandbox();
    let search = "search coarse.toml --lo 0.9 --hi 1.2 --tol 0.5 --out out";
    sandbox.run(&format!("{search} --set evolution.max_steps=8")).fails(3, &["undecided", "after 32 steps"]);
    assert!(sandbox.json("out/search.json")["lo"].is_null());
    sandbox.run(search).exits(0);
    assert_eq!(tried(&sandbox.json("out/search.json")), [0.9, 1.2]);
}

#[test]
fn under_resolved_runs_move_the_search_to_a_finer_grid_and_not_the_bracket() {
    let sandbox = sandbox();
    let fixed = "--set grid.zoom=false --set grid.n_r=100 --set evolution.t_end=30";
    sandbox
        .run(&format!("search coarse.toml {fixed} --lo 0.9 --hi 1.3 --tol 1e-12 --out out"))
        .exits(3)
        .says(&["finer grid"]);
    let search = sandbox.json("out/search.json");
    for end in ["lo", "hi"] {
        let run = search["runs"].as_array().unwrap().iter().rfind(|run| run["eta"] == search[end]).unwrap();
        assert!(run["resolved"] == true && run["refinement"] == 1 && run["problem"].is_null(), "{search}");
    }
}

#[test]
fn a_scan_redoes_only_what_is_unfinished_and_keeps_every_digit() {
    let sandbox = sandbox();
    let values = [0.5, 0.5f64.next_up(), 1.3];
    sandbox.write(
        "etas.txt",
        format!("eta\r\n{:?}\r\n{:?} # one ulp on\r\n\r\n{:?}\r\n", values[0], values[1], values[2]),
    );
    let scan = "scan coarse.toml --etas etas.txt --out out";
    sandbox.run(&format!("{scan} --index 3")).fails(2, &["the list has 3 values"]);
    sandbox.run(&format!("{scan} --index 1")).exits(0);
    sandbox.run("status out").exits(0).says(&["pending", "dispersed", "1 of 3", "unfinished indices: 0,2"]);
    let first = sandbox.read("out/eta_0.5000000000000001/summary.json");

    sandbox.mpirun(2, scan).exits(0).says(&["black_hole", "3 of 3"]);
    assert_eq!(sandbox.read("out/eta_0.5000000000000001/summary.json"), first);
    for value in values {
        assert_eq!(sandbox.json(&format!("out/eta_{value:?}/summary.json"))["eta"], value);
    }
    sandbox.write("etas.txt", "5\n0.4\n");
    sandbox.run(scan).fails(2, &["eta_5.0"]);
    assert_eq!(sandbox.json("out/eta_0.4/summary.json")["fate"], "dispersed");
}

fn study(tol: &str, more: &str) -> String {
    format!(
        "[config]\n{COARSE}\n[[family]]\nname = 'first'\nlabel = '<i>first'\nsearch = {{ lo = 1.0, hi = 1.01, tol = {tol} }}\n\
         subcritical = {{ far = 0.1, near = 1e-3 }}\n[[family]]\nname = 'second'\nconfig.fluid.k = '1/2'\nvalues = [0.5]\n{more}"
    )
}

#[test]
fn a_study_is_the_same_on_any_ranks_and_grows_without_repeating_runs() {
    let sandbox = sandbox();
    sandbox.write("study.toml", study("1e-4", ""));
    sandbox.run("study study.toml --out one").exits(0).says(&["one/report.html"]);
    sandbox.mpirun(2, "study study.toml --out two").exits(0);
    assert_eq!(sandbox.list("one/first"), sandbox.list("two/first"));
    assert_eq!(sandbox.json("one/analysis.json")["gamma_sub"], sandbox.json("two/analysis.json")["gamma_sub"]);
    assert!(sandbox.read("two/report.html").contains("&lt;i&gt;first"));

    let summaries = || {
        let runs = sandbox.list("two/first").into_iter().filter(|name| name.starts_with("eta_"));
        runs.map(|run| sandbox.read(&format!("two/first/{run}/summary.json"))).collect::<Vec<_>>()
    };
    let (before, listed) = (summaries(), sandbox.json("two/first/scan.json"));
    sandbox.write("study.toml", study("1e-6", "ladder = { rungs = 2 }"));
    sandbox.mpirun(2, "study study.toml --out two").exits(0);
    assert!(before.iter().all(|summary| summaries().contains(summary)) && summaries().len() > before.len());
    assert_eq!(sandbox.json("two/first/scan.json"), listed);
    sandbox.run("status two").exits(0).says(&["second-x2", "converged"]);
}

#[test]
fn mistakes_in_a_study_are_named_before_anything_runs() {
    let sandbox = sandbox();
    for (mistake, phrase) in [
        ("config.grid.n_thetta = 4", "grid.n_theta"),
        ("serch = 1", "unknown field `serch`"),
        ("supercritical = { far = 0.1, near = 0.01 }", "need a search"),
        ("[[family]]\nname = '../up'\nvalues = [1.0]", "name is that of a new folder"),
        ("[[comparison]]\ntitle = 'both'\nfamilies = ['frist']", "did you mean `first`"),
    ] {
        sandbox.write("study.toml", study("1e-3", mistake));
        sandbox.run("study study.toml --out out").fails(2, &["study.toml", phrase]);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn a_bare_search_leaves_the_masses_and_most_snapshots_for_later() {
    let sandbox = sandbox();
    let search = "search coarse.toml --lo 1 --hi 1.05 --tol 1e-7 --no-error-bars --out";
    let masses = |out: &str| {
        let runs = sandbox.json(&format!("{out}/search.json"))["runs"].take();
        let holes = runs.as_array().unwrap().iter().filter(|run| run["fate"] == "black_hole");
        holes.map(|run| (run["mass_first_horizon"].as_f64(), run["mass_bh"].as_f64())).collect::<Vec<_>>()
    };
    sandbox.run(&format!("{search} full --full-runs")).exits(0);
    sandbox.mpirun(2, &format!("{search} bare")).exits(0);
    let [full, bare] = ["full", "bare"].map(|out| sandbox.json(&format!("{out}/search.json")));
    assert_eq!(tried(&bare), tried(&full));
    assert!(masses("full").iter().all(|(_, settled)| settled.is_some()));
    assert_eq!(masses("bare"), masses("full").iter().map(|&(first, _)| (first, None)).collect::<Vec<_>>());
    let has_snapshots = |run: &str| sandbox.path(&format!("{run}/snapshots/snapshot_000001.h5")).exists();
    assert!(has_snapshots("full/eta_1.0") && !has_snapshots("bare/eta_1.0"));
    assert!(has_snapshots(&format!("bare/eta_{}", bare["lo"])));

    sandbox.run(&format!("{search} bare --full-runs")).exits(0);
    assert_eq!(masses("bare"), masses("full"));
}
