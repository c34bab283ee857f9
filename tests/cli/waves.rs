//! Gravitational and electromagnetic waves, as users run them.

use crate::support::Sandbox;

const COARSE: &str = "--set grid.n_r=64 --set grid.stretch=1.04 --set grid.r_out=10 --set grid.n_theta=6";

#[test]
fn a_run_whose_rays_change_is_the_same_on_any_ranks_and_across_a_stop() {
    let brill = "brill --set initial_data.eta=3.5";
    let quadrupole = "maxwell --set initial_data.family=quadrupole --set initial_data.eta=2.5 --set grid.zoom_rays=5";
    for data in [brill, quadrupole, &format!("{brill} --set evolution.order=2")] {
        let sandbox = Sandbox::new();
        let args = |steps: u64| format!("run {data} {COARSE} --set evolution.max_steps={steps}");
        sandbox.run(&format!("{} --out alone", args(200))).exits(0);
        let change = sandbox.first_change("alone", "n_theta");
        assert!(change < 180 && sandbox.steps("alone") == 200, "{data}");
        sandbox.mpirun(4, &format!("{} --set parallel.ranks_theta=2 --out ranks", args(200))).exits(0);
        sandbox.assert_same_run("ranks", "alone");

        sandbox.run(&format!("{} --set parallel.simd=scalar --out stopped", args(change + 3))).exits(0);
        sandbox.mpirun(3, &format!("{} --resume --out stopped", args(200))).exits(0);
        sandbox.assert_same_run("stopped", "alone");
    }
}

#[test]
fn a_vacuum_has_no_density_and_shows_its_curvature_and_its_waves() {
    let sandbox = Sandbox::new();
    let args = format!("run brill {COARSE} --set evolution.stop_on_fate=false --set evolution.t_end=20 --error-bars");
    sandbox.run(&format!("{args} --out wave")).exits(0).says(&["the waves dispersed", "radiated_energy"]);
    let summary = sandbox.json("wave/summary.json");
    assert!(summary["rho_max"] == 0.0 && summary["rho_max_continuum"].is_null());
    // The peak is that of the initial data, where the Kretschmann scalar is 8 (8π𝒞)² = 215.989.
    let curvature = summary["curvature_max_continuum"]["value"].as_f64().unwrap();
    assert!((curvature * 8.0 * std::f64::consts::PI / (215.989f64 / 8.0).sqrt() - 1.0).abs() < 1e-3);
    assert!(sandbox.read("wave/other_grids/x1.41/eta_1.0/config.toml").contains("zoom_rays = 3.3"));

    sandbox.run("analyze wave").exits(0);
    let figures = sandbox.list("wave/figures");
    for name in ["curvature-map", "kretschmann", "psi4", "radiated-energy"] {
        assert!(figures.contains(&format!("wave-{name}.svg")), "{name} is not among {figures:?}");
    }
    assert!(figures.iter().all(|name| !name.contains("density")), "{figures:?}");
}

#[test]
fn bad_waves_are_refused_by_their_cause() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("brill --set initial_data.sign=0", "must be 1 or -1"),
        ("brill --set initial_data.sign=-1 --set initial_data.eta=9", "is too large"),
        ("brill --set initial_data.r_c=100", "initial_data.r_c"),
        ("brill --set grid.n_theta=1", "at least 4"),
        ("brill --set fluid.k=0.2", "has no meaning here"),
        ("maxwell --set initial_data.family=brill", "needs matter.model = \"vacuum\""),
        ("maxwell --set evolution.slicing=shock", "shock_avoiding"),
    ] {
        sandbox.run(&format!("run {arguments} --out refused")).fails(2, &[cause]);
    }
}
