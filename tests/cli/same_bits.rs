//! The result depends on neither the ranks nor the SIMD level.

use crate::support::Sandbox;

fn assert_independent_of_ranks(settings: &str, layouts: &[(usize, &str)]) -> Sandbox {
    let sandbox = Sandbox::with_configs();
    let args = format!("run collapse.toml {settings}");
    sandbox.run(&format!("{args} --out alone")).exits(0);
    for (ranks, ranks_theta) in layouts {
        let out = format!("ranks-{ranks}-{ranks_theta}");
        sandbox.mpirun(*ranks, &format!("{args} --set parallel.ranks_theta={ranks_theta} --out {out}")).exits(0);
        assert_eq!(sandbox.json(&format!("{out}/summary.json"))["ranks"], *ranks);
        sandbox.assert_same_run(&out, "alone");
    }
    sandbox
}

#[test]
fn a_collapse_with_filter_zoom_and_horizon_is_the_same_on_1_to_64_ranks() {
    let layouts = [(1, "auto"), (2, "auto"), (3, "3"), (4, "2"), (7, "auto")];
    let sandbox = assert_independent_of_ranks("", &layouts);
    let (regrid, horizon) = (sandbox.first_change("alone", "n_r"), sandbox.first_change("alone", "horizon_mass"));

    // So many ranks are slow on a small machine, so they go no further than they must.
    let args =
        format!("run collapse.toml --set evolution.max_steps={} --set output.snapshot_dt=99", regrid.max(horizon) + 4);
    sandbox.run(&format!("{args} --out one")).exits(0);
    sandbox.mpirun(64, &format!("{args} --out many")).exits(0).says(&["64 ranks"]);
    sandbox.assert_same_run("many", "one");
}

#[test]
fn rotating_data_are_the_same_on_any_ranks() {
    let sandbox = assert_independent_of_ranks("--set initial_data.omega=0.1", &[(3, "1"), (4, "2")]);
    assert!(sandbox.columns("alone/timeseries.csv")["angular_momentum"][0] > 0.0);
}

#[test]
fn spherical_data_are_the_same_on_any_ranks() {
    assert_independent_of_ranks("--set initial_data.epsilon=0 --set grid.n_theta=auto", &[(7, "auto")]);
}

#[test]
fn the_fourth_order_is_the_same_on_any_ranks() {
    assert_independent_of_ranks(
        "--set evolution.order=2 --set initial_data.omega=0.1",
        &[(3, "3"), (4, "2"), (7, "auto")],
    );
}

#[test]
fn the_papers_scheme_is_the_same_on_uneven_tiles() {
    let settings =
        "--set grid.zoom=false --set evolution.filter=false --set grid.n_theta=7 --set evolution.max_steps=60";
    assert_independent_of_ranks(settings, &[(6, "2")]);
}

#[test]
fn every_simd_level_of_this_machine_gives_the_scalar_result() {
    let sandbox = Sandbox::with_configs();
    let is_present = |level: &&str| sandbox.run(&format!("check --set parallel.simd={level}")).code == Some(0);
    let levels: Vec<&str> = ["avx512", "avx2", "neon"].into_iter().filter(is_present).collect();
    #[cfg(target_arch = "x86_64")]
    assert_eq!(levels.contains(&"avx2"), is_x86_feature_detected!("avx2"));
    let rows = (-50..=50).map(|n| 10_f64.powf(0.2 * f64::from(n)));
    let table: String = rows.map(|rho| format!("{rho:e} {:e}\n", rho * (0.3 + 0.03 * rho / (rho + 0.1)))).collect();
    sandbox.write("eos.txt", format!("rho P\n{table}"));
    let round = "--set initial_data.epsilon=0 --set grid.n_theta=1";
    let short = "--set evolution.max_steps=200";
    let tabulated = format!("--set fluid.eos_table=eos.txt {short}");
    for (case, settings) in [
        ("fluid", format!("collapse.toml {round}")),
        ("axial-fluid", "collapse.toml".into()),
        ("rotating-fluid", "collapse.toml --set initial_data.omega=0.1".into()),
        ("tabulated", format!("collapse.toml {tabulated} {round}")),
        ("axial-tabulated", format!("collapse.toml {tabulated}")),
        ("field", format!("scalar {short}")),
        ("axial-field", format!("scalar {short} --set initial_data.aspect=1.2 --set grid.n_theta=4")),
        ("peak", format!("primordial {short}")),
        ("axial-peak", format!("primordial {short} --set initial_data.aspect=1.2 --set grid.n_theta=4")),
        ("tabulated-peak", format!("primordial {tabulated} --set fluid.eos_entry=1e-4")),
    ] {
        for level in ["scalar"].iter().chain(&levels) {
            let out = format!("{case}-{level}");
            let said = sandbox.run(&format!("run {settings} --set parallel.simd={level} --out {out}")).exits(0);
            said.says(&[level]);
            assert!(sandbox.steps(&out) >= 200, "{out}");
            sandbox.assert_same_run(&out, &format!("{case}-scalar"));
        }
    }
}

#[test]
fn the_digest_sees_one_ulp_of_eta_and_every_file_keeps_it() {
    let sandbox = Sandbox::with_configs();
    let etas = [1.2_f64, 1.2_f64.next_up()];
    let digests = etas.map(|eta| {
        let args = format!("run collapse.toml --set initial_data.eta={eta} --set evolution.max_steps=8 --out {eta}");
        sandbox.run(&args).exits(0);
        let summary = sandbox.json(&format!("{eta}/summary.json"));
        assert_eq!(summary["eta"], eta);
        assert!(sandbox.read(&format!("{eta}/config.toml")).contains(&format!("eta = {eta}\n")));
        let snapshot = hdf5::File::open(sandbox.path(&format!("{eta}/snapshots/snapshot_000000.h5"))).unwrap();
        assert_eq!(snapshot.attr("eta").unwrap().read_scalar::<f64>().unwrap(), eta);
        summary["state_digest"].clone()
    });
    assert_ne!(digests[0], digests[1]);
}
