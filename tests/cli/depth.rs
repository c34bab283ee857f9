//! Runs that zoom deep: local time steps, and retuning past double precision.

use crate::support::Sandbox;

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
    while sandbox.mpirun(2, &format!("{args} --walltime 0:00:04 --out broken")).code == Some(75) {}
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
