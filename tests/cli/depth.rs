//! Runs that zoom deep: local time steps, and retuning past double precision.

use crate::support::{Sandbox, poll};

const QUIET: &str = "--set output.snapshot_dt=0 --set output.snapshot_efolds=0";

/// Several levels on uneven tiles, with ranks that hold nothing of some; and a break in the middle.
#[test]
fn deep_runs_of_each_matter_are_the_same_on_any_ranks_and_across_a_restart() {
    let cases = [
        "centered --set initial_data.eta=1.01853",
        "scalar --set initial_data.eta=0.3033",
        "scalar --set initial_data.aspect=1.2 --set grid.n_theta=4 --set grid.n_r=80 --set grid.stretch=1.04",
        "primordial --set initial_data.eta=0.795",
    ];
    for case in cases {
        let (sandbox, args) = (Sandbox::new(), format!("run {case} --set output.snapshot_dt=99"));
        sandbox.run(&format!("{args} --out alone")).exits(0);
        let half = sandbox.steps("alone") / 2;
        sandbox.mpirun(3, &format!("{args} --set evolution.max_steps={half} --out broken")).exits(0);
        sandbox.mpirun(2, &format!("{args} --resume --out broken")).exits(0);
        let digests =
            ["alone", "broken"].map(|run| sandbox.json(&format!("{run}/summary.json"))["state_digest"].take());
        assert_eq!(digests[0], digests[1], "{case}");
    }
}

#[test]
fn retuning_holds_the_critical_solution_past_the_bracket_on_any_ranks() {
    let sandbox = Sandbox::new();
    let args = format!("search centered --lo 1.0185 --hi 1.0186 --tol 1e-9 --efolds 14 --no-error-bars {QUIET}");
    sandbox.run(&format!("{args} --out alone")).exits(0).says(&["no longer a member"]);
    let deepest = sandbox.json("alone/search.json")["deepest"].as_str().unwrap().to_owned();
    let series = sandbox.columns(&format!("alone/{deepest}/timeseries.csv"));
    let rows: Vec<_> = series["omega_l0"].iter().zip(&series["rho_center"]).collect();
    let plateaus = rows.chunk_by(|a, b| [a, b].iter().all(|row| (row.0 / 0.344942 - 1.0).abs() < 2e-3));
    let efolds = plateaus.map(|rows| 0.5 * (rows[rows.len() - 1].1 / rows[0].1).ln()).fold(0.0, f64::max);
    assert!(efolds >= 14.0, "{efolds}");

    // Each attempt is cut short, among the trials of a nudge too.
    poll(|| {
        Some(sandbox.mpirun(2, &format!("{args} --walltime 0:00:04 --out broken"))).filter(|job| job.code != Some(75))
    })
    .exits(0);
    let digests =
        ["alone", "broken"].map(|out| sandbox.json(&format!("{out}/{deepest}/summary.json"))["state_digest"].take());
    assert_eq!(digests[0], digests[1]);
}

/// Perturbation theory gives κ = 0.37 and ω = 3.6. No strain of the coordinates may stay behind on the axis or the equator.
#[test]
fn a_retuned_deformed_collapse_rings_down_to_the_critical_solution() {
    let sandbox = Sandbox::new();
    let grid = "--set grid.n_theta=8 --set initial_data.epsilon=0.2 --set output.timeseries_every=8";
    let search = "search aspherical --lo 0.1241 --hi 0.1243 --tol 1e-7 --efolds 9 --no-error-bars --out deep";
    sandbox.run(&format!("{search} {grid} {QUIET}")).exits(0);
    sandbox.run("analyze deep").exits(0);
    let analysis = sandbox.json("deep/analysis.json");
    for (key, theory, tolerance) in [("damping", 0.37, 0.02), ("frequency", 3.6, 0.06)] {
        assert!((analysis[key]["value"].as_f64().unwrap() - theory).abs() < tolerance, "{key}: {}", analysis[key]);
    }
    let series = sandbox
        .columns(&format!("deep/{}/timeseries.csv", sandbox.json("deep/search.json")["deepest"].as_str().unwrap()));
    let late = series["rho_center"].iter().position(|&density| density > 1e7).unwrap();
    for column in ["omega_max_axis", "omega_max_equator"] {
        assert!((series[column][late] / 0.344942 - 1.0).abs() < 5e-3, "{column}: {}", series[column][late]);
    }
}

/// γ from each search for a nudge: three trials that disperse lie on one power law.
fn exponents_of_trials(log: &str) -> Vec<f64> {
    let trial = |line: &str| {
        let (step, rest) = line.split_once("step ")?.1.split_once(": a nudge of ")?;
        let (nudge, peak) = rest.split_once(": dispersed, rho_max = ")?;
        Some((step.to_owned(), nudge.parse::<f64>().ok()?, peak.parse::<f64>().ok()?))
    };
    let trials: Vec<_> = log.lines().filter_map(trial).collect();
    let mut exponents = Vec::new();
    let mut unnudged = None;
    for search in trials.chunk_by(|a, b| a.0 == b.0) {
        let mut points: Vec<_> = search.iter().map(|trial| (trial.1, trial.2)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near = points[points.len() - 1];
        let middle = points.iter().rfind(|point| point.1 < 0.1 * near.1);
        if let Some((far, middle)) = unnudged.replace((0.0, near.1)).zip(middle) {
            let iterate = |gamma: f64, _| {
                let threshold = near.0 + (near.0 - middle.0) / ((near.1 / middle.1).powf(0.5 / gamma) - 1.0);
                0.5 * (middle.1 / far.1).ln() / ((threshold - far.0) / (threshold - middle.0)).ln()
            };
            exponents.push((0..20).fold(0.5, iterate));
        }
    }
    exponents
}

#[test]
#[ignore = "takes minutes"]
fn nudges_bias_neither_the_exponent_nor_the_aspherical_mode() {
    let sandbox = Sandbox::new();
    let data = "aspherical --set initial_data.epsilon=0.1 --set output.timeseries_every=8";
    let search = format!("search {data} {QUIET} --lo 0.1241 --hi 0.1242 --no-error-bars");
    let [plain, retuned] = [("plain", "--tol 1e-14"), ("retuned", "--tol 1e-7 --efolds 30")].map(|(out, depth)| {
        sandbox.run(&format!("{search} {depth} --out {out}")).exits(0);
        sandbox.run(&format!("analyze {out}")).exits(0);
        sandbox.json(&format!("{out}/analysis.json"))
    });
    let number =
        |analysis: &serde_json::Value, key: &str| ["value", "error"].map(|part| analysis[key][part].as_f64().unwrap());
    let exponents = exponents_of_trials(&sandbox.read("retuned/retuned/efolds_30/run.log"));
    let mean = exponents.iter().sum::<f64>() / exponents.len() as f64;
    let variance = exponents.iter().map(|gamma| (gamma - mean).powi(2)).sum::<f64>() / (exponents.len() - 1) as f64;
    let fitted = ["damping", "frequency", "omega_plateau"].map(|key| (key, number(&retuned, key)));
    for (key, [value, error]) in
        fitted.into_iter().chain([("gamma_sub", [mean, (variance / exponents.len() as f64).sqrt()])])
    {
        let [unnudged, its_error] = number(&plain, key);
        println!("{key}: {unnudged:.5} ± {its_error:.5} without nudges, {value:.5} ± {error:.5} with them");
        assert!((value - unnudged).abs() < 3.0 * error.hypot(its_error) && error < 0.01 * value);
    }
}

/// On so coarse a grid that happens to about one search in thirty.
#[test]
fn a_search_whose_threshold_falls_between_two_regrids_moves_on_to_a_grid_that_goes_deep() {
    let sandbox = Sandbox::new();
    let falls = |cells: &String| {
        let grid = format!("--set grid.n_r=64 --set grid.stretch=1.05 --set grid.zoom_cells={cells}");
        let search = format!("search centered {grid} --lo 1 --hi 1.05 --tol 1e-11 --no-error-bars --out {cells}");
        sandbox.run(&search).exits(0).stderr.contains("the jump between two regrids")
    };
    let out = (65..200).map(|tenths| (0.1 * f64::from(tenths)).to_string()).find(falls).unwrap();
    let search = sandbox.json(&format!("{out}/search.json"));
    let peaks = search["runs"].as_array().unwrap().iter().filter(|run| run["fate"] == "dispersed");
    let deepest = peaks.map(|run| run["rho_max"].as_f64().unwrap()).fold(0.0, f64::max);
    // The scaling law has 3e6 at the end of such a bracket.
    assert!(search["converged"] == true && search["refinement"] == 1 && deepest > 2e6, "{search}");
}
