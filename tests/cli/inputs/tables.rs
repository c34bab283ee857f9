//! What the commands say of a table, and of a grid that would never end.

use crate::support::Sandbox;

const PEAK: &str = "--set initial_data.family=primordial --set fluid.eos_table=eos.txt";

/// Radiation from ρ = 1e-10 to 1e`decades`, with a column that is of no use.
fn radiation(decades: i32) -> Sandbox {
    let sandbox = Sandbox::new();
    let row = |power: i32| format!("{:e} 7 1e{power}\n", 10_f64.powi(power) / 3.0);
    sandbox.write("eos.txt", String::from_iter((-10..=decades).map(row)));
    sandbox
}

#[test]
fn every_command_says_how_it_read_a_table() {
    let sandbox = radiation(15);
    let keys = format!("{PEAK} --set fluid.eos_entry=1 --set fluid.eos_columns=P,-,rho --set evolution.max_steps=8");
    let told = ["rho is column 3", "P/rho from 0.3333 to 0.3333", "sound speed from 0.5774 to 0.5774"];
    let check = sandbox.run(&format!("check {keys}")).exits(0);
    assert!(told.iter().all(|phrase| check.stdout.contains(phrase)) && !check.stderr.contains("warning"), "{check:?}");
    let run = sandbox.mpirun(2, &format!("run {keys} --out run")).exits(0).says(&told);
    assert_eq!(run.stderr.matches(told[0]).count(), 1);
    sandbox.run("run --resume --out run").exits(0);
    sandbox.run(&format!("search {keys} --lo 0.7 --hi 0.9 --tol 0.1 --out search")).says(&told);
    let fluid = "{ eos_table = 'eos.txt', eos_entry = 1, eos_columns = ['P', '-', 'rho'] }";
    let family = "[[family]]\nname = 'a'\nvalues = [0.1]\nconfig.initial_data.family = 'primordial'";
    sandbox.write("study.toml", format!("config.fluid = {fluid}\n{family}"));
    sandbox.run("check study.toml").exits(0).says(&told);
}

#[test]
fn a_run_that_starts_beyond_its_table_says_so() {
    let sandbox = radiation(5);
    let keys = format!("{PEAK} --set fluid.eos_entry=1 --set fluid.eos_columns=P,-,rho --set evolution.max_steps=8");
    // Radiation starts 1 / 0.003⁴ times denser than it enters.
    sandbox.run(&format!("run {keys} --out run")).exits(0).says(&["rises to 1.2e10, past the last row at 1.0e5"]);
    assert_eq!(sandbox.json("run/summary.json")["warnings"][0]["code"], "beyond_eos_table");
}

#[test]
fn a_run_that_leaves_its_table_on_the_way_says_so() {
    let sandbox = radiation(15);
    // The universe thins out after the entry, and a ball grows denser than it starts.
    sandbox.write("ball.txt", "rho P\n3e-9 1e-9\n0.12 0.04\n");
    for (out, keys, passage) in [
        ("peak", format!("{PEAK} --set fluid.eos_entry=2e-10 --set fluid.eos_columns=P,-,rho"), "first row at 1.0e-10"),
        ("ball", "centered --set initial_data.eta=0.9 --set fluid.eos_table=ball.txt".to_owned(), "last row at 1.2e-1"),
    ] {
        assert!(!sandbox.run(&format!("check {keys}")).exits(0).stderr.contains("warning"));
        sandbox.run(&format!("run {keys} --out {out}")).exits(0).says(&[passage]);
        assert_eq!(sandbox.json(&format!("{out}/summary.json"))["warnings"][0]["code"], "beyond_eos_table");
    }
}

#[test]
fn many_cells_at_the_default_stretch_are_objected_to_at_once() {
    let sandbox = Sandbox::new();
    let advice = ["grid.n_r = 1600", "first cell 1.1e-14 wide", "grid.stretch = 1.00"];
    sandbox.run("run centered --set grid.n_r=1600 --out out").fails(2, &advice);
    assert!(!sandbox.path("out").exists());
    sandbox.run("check centered --set grid.n_r=900").exits(0).says(&["warning: grid.n_r = 900"]);
    assert!(
        !sandbox.run("check centered --set grid.n_r=1600 --set grid.stretch=1.002").exits(0).stderr.contains("warning")
    );
}

#[test]
fn r_0_scales_the_data_if_the_other_keys_with_a_dimension_follow_it() {
    let sandbox = Sandbox::new();
    let mass = |out: &str, keys: &str| {
        let keys: String = keys.split(' ').map(|key| format!(" --set initial_data.{key}")).collect();
        sandbox.run(&format!("run --set evolution.max_steps=0 --out {out}{keys}")).exits(0);
        sandbox.json(&format!("{out}/summary.json"))["mass_adm"].as_f64().unwrap()
    };
    let unit = mass("unit", "eta=0.1 r_0=1 r_c=2 omega=0.2");
    assert!((mass("scaled", "eta=0.1 r_0=2 r_c=4 omega=0.1") / unit - 2.0).abs() < 1e-9);
    assert!((mass("wider", "eta=0.1 r_0=2 r_c=2 omega=0.1") / unit - 2.0).abs() > 0.1);
}
