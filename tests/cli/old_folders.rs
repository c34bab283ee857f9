//! Folders that earlier releases wrote, in `tests/data`. The balls were made with the `small.toml` beside them.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Sandbox;

const SEARCH: &str = "search small.toml --lo 0.9 --hi 1.2 --out search --tol";
const SCAN: &str = "scan small.toml --etas etas.txt --out scan";

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

fn sandbox_with(data: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    copy(&Path::new("tests/data").join(data), &sandbox.path("."));
    sandbox
}

fn sandbox() -> Sandbox {
    sandbox_with("format_1")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn a_finished_run_is_left_alone_analysed_and_given_error_bars() {
    let sandbox = sandbox();
    let summary = sandbox.read("finished/summary.json");
    sandbox.run("run small.toml --resume --out finished").exits(0).says(&["dispersed"]);
    sandbox.run("analyze finished").exits(0);
    assert_eq!(sandbox.read("finished/summary.json"), summary);
    assert!(["Central lapse", "Density"].iter().all(|title| sandbox.read("finished/report.html").contains(title)));

    // Its own grid is run again, so that the ladder is of one scheme.
    sandbox.run("run --resume --out finished --error-bars").exits(0);
    assert_eq!(sandbox.list("finished/other_grids"), ["x1", "x1.41", "x2"]);
    let limit = &sandbox.json("finished/summary.json")["rho_max_continuum"];
    // From an independent polar-areal code, good to 0.1%.
    assert!((number(&limit["value"]) - 0.142_386).abs() < 2.0 * number(&limit["error"]) + 1.4e-4, "{limit}");
}

#[test]
fn an_interrupted_run_resumes_from_its_checkpoint() {
    let sandbox = sandbox();
    let rows = sandbox.columns("interrupted/timeseries.csv")["rho_max"].clone();
    sandbox.mpirun(2, "run --resume --out interrupted").exits(0).says(&["resuming from"]);
    let summary = sandbox.json("interrupted/summary.json");
    // What the first release gave without the stop.
    assert!((number(&summary["mass_bh"]) / 0.433_157 - 1.0).abs() < 0.01 && summary["scheme"] == 1, "{summary}");
    assert!(summary["resolved"] == true && sandbox.columns("interrupted/timeseries.csv")["rho_max"].starts_with(&rows));
    sandbox.run("analyze interrupted").exits(0);
}

#[test]
fn an_unfinished_search_keeps_its_runs_and_brackets_with_new_ones() {
    let sandbox = sandbox();
    sandbox.run("status search").exits(0).says(&["5 of 6 runs", "between 0.999285366397564 and 1.05"]);
    let kept = sandbox.read("search/eta_1.05/summary.json");
    sandbox.mpirun(2, &format!("{SEARCH} 1e-4")).exits(0).says(&["scheme 1", "kept", "redone", "converged"]);
    assert_eq!(sandbox.read("search/eta_1.05/summary.json"), kept);

    let search = sandbox.json("search/search.json");
    let runs = search["runs"].as_array().unwrap();
    assert!(runs[..5].iter().all(|run| run["scheme"] == 1));
    for end in ["lo", "hi"] {
        assert!(runs.iter().any(|run| run["eta"] == search[end] && run["scheme"] != 1), "{search}");
    }
    // The first release went on to 1.01465(5).
    assert!((number(&search["eta_c"]) - 1.014_65).abs() < 1e-3 && search["eta_c_continuum"].is_object(), "{search}");

    sandbox.run("analyze search").exits(0).says(&["fitted apart"]);
    let families = &sandbox.json("search/analysis.json")["families"];
    assert_eq!((&families[0]["scheme"], &families[1]["scheme"]), (&search["scheme"], &1.into()));
    assert_eq!((number(&families[0]["run_count"]) as usize, &families[1]["run_count"]), (runs.len() - 5, &6.into()));
}

#[test]
fn a_bracket_that_is_narrow_enough_stands() {
    let sandbox = sandbox();
    sandbox.run(&format!("{SEARCH} 0.1 --no-error-bars")).exits(0).says(&["none of its runs is redone"]);
    let search = sandbox.json("search/search.json");
    assert!(search["hi"] == 1.05 && search["runs"].as_array().unwrap().len() == 5, "{search}");
}

#[test]
fn a_scan_is_kept_if_it_is_whole_and_otherwise_redone_beside_its_runs() {
    let sandbox = sandbox();
    sandbox.run("status scan").exits(0).says(&["2 of 3", "unfinished indices: 2"]);
    sandbox.write("two.txt", "0.8\n0.95\n");
    sandbox
        .run("scan small.toml --etas two.txt --out scan")
        .exits(0)
        .says(&["none is redone", "earlier list 1 (3 values): 2"]);

    let kept = sandbox.read("scan/eta_0.8/summary.json");
    // As if this run had been killed: only its checkpoint tells its scheme.
    fs::remove_file(sandbox.path("scan/eta_0.95/summary.json")).unwrap();
    sandbox.run(SCAN).exits(0).says(&["earlier runs are kept", "redone"]);
    assert_eq!(sandbox.read("scan/eta_0.8/summary.json"), kept);
    let redone = sandbox.list("scan").into_iter().filter(|name| name.contains("_scheme")).count();
    assert_eq!((redone, &sandbox.json("scan/eta_1.2/summary.json")["fate"]), (2, &"black_hole".into()));

    sandbox.run("analyze scan").exits(0);
    let families = &sandbox.json("scan/analysis.json")["families"];
    assert_eq!([&families[0]["run_count"], &families[1]["run_count"]], [3, 2]);
}

/// `tests/data/format_2/levels` stopped between two inspections under scheme 3, with an outer level that lags.
#[test]
fn a_run_on_several_levels_resumes_under_a_later_scheme() {
    let sandbox = sandbox_with("format_2");
    sandbox
        .mpirun(2, "run --resume --out levels --set evolution.max_steps=9999")
        .exits(0)
        .says(&["resuming from", "scheme 3"]);
    let summary = sandbox.json("levels/summary.json");
    // What scheme 3 gave without the stop.
    assert!((number(&summary["mass_bh"]) / 0.02943 - 1.0).abs() < 0.01, "{summary}");
}

/// Both stopped between two inspections under scheme 4: a peak whose hole is still growing, and a deformed field.
#[test]
fn runs_of_the_second_release_resume_and_are_analysed() {
    let sandbox = sandbox_with("format_2");
    // What scheme 4 gave without the stop.
    for (folder, key, value) in [("peak", "mass_bh", 0.707_603), ("field", "rho_max", 0.139_923)] {
        sandbox.run(&format!("analyze {folder}")).exits(0);
        let rows = sandbox.columns(&format!("{folder}/timeseries.csv"))["rho_max"].clone();
        let resume = format!("run --resume --out {folder} --set evolution.max_steps=99999");
        sandbox.mpirun(2, &resume).exits(0).says(&["resuming from", "scheme 4"]);
        let summary = sandbox.json(&format!("{folder}/summary.json"));
        assert!((number(&summary[key]) / value - 1.0).abs() < 0.01 && summary["resolved"] == true, "{summary}");
        assert!(sandbox.read(&format!("{folder}/config.toml")).contains("\norder = 2\n"));
        let series = sandbox.columns(&format!("{folder}/timeseries.csv"));
        assert!(series["rho_max"].starts_with(&rows[..rows.len() - 1]));
        assert!(series["kretschmann_max"][0].is_nan() && series["kretschmann_max"].last().unwrap().is_finite());
        sandbox.run(&format!("analyze {folder}")).exits(0);
    }
}

#[test]
fn a_search_of_the_second_release_is_analysed_and_goes_on() {
    let sandbox = sandbox_with("format_2");
    sandbox.run("analyze search").exits(0);
    let kept = sandbox.read("search/eta_1.05/summary.json");
    sandbox.run(&format!("{SEARCH} 1e-4 --no-error-bars")).exits(0).says(&["scheme 4", "kept", "converged"]);
    assert_eq!(sandbox.read("search/eta_1.05/summary.json"), kept);
    // Scheme 4 went on to 1.01457(5).
    assert!((number(&sandbox.json("search/search.json")["eta_c"]) - 1.014_57).abs() < 5e-4);
    sandbox.run("analyze search").exits(0);
}

#[test]
fn a_checkpoint_alone_keeps_its_order() {
    let sandbox = sandbox_with("format_2");
    fs::rename(sandbox.path("field/config.toml"), sandbox.path("field.toml")).unwrap();
    sandbox
        .run("run field.toml --resume --out field --set evolution.max_steps=99999")
        .exits(0)
        .says(&["resuming from"]);
    assert!(sandbox.read("field/config.toml").contains("\norder = 2\n"));
}
