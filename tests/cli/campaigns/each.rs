//! `search --each`: one search for each value of a key.

use crate::support::{Sandbox, program};

const BALLS: &str = "search centered --set grid.n_r=64 --set grid.stretch=1.06 --lo 0.6 --hi 1.3 --tol 1e-4 --no-error-bars \
                     --each fluid.k=0.2,0.3,0.4";

fn column(sandbox: &Sandbox, file: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(sandbox.path(file)).unwrap();
    let at = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

#[test]
fn the_table_is_the_same_on_any_ranks_from_an_array_in_any_order_and_across_a_stop() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{BALLS} --out alone")).exits(0).says(&["the bracket, and not the grid"]);
    let table = sandbox.read("alone/thresholds.csv");
    assert!(table.starts_with("fluid.k,eta_c,eta_c_error,") && sandbox.path("alone/figures/thresholds.svg").exists());
    let thresholds = column(&sandbox, "alone/thresholds.csv", "eta_c");
    assert!(thresholds.iter().map(|cell| cell.parse::<f64>().unwrap()).is_sorted_by(|a, b| a + 0.02 < *b));

    sandbox.mpirun(7, &format!("{BALLS} --out ranks")).exits(0);
    sandbox.run(&format!("{BALLS} --out array --index 2")).exits(0);
    assert_eq!(column(&sandbox, "array/thresholds.csv", "eta_c"), ["", "", &thresholds[2]]);
    let tasks = [1, 0].map(|index| sandbox.start(program(&format!("{BALLS} --out array --index {index}"))));
    tasks.into_iter().for_each(|task| drop(task.wait().exits(0)));
    let mut job = sandbox.start(program(&format!("{BALLS} --out stopped")));
    job.wait_until(|| sandbox.path("stopped/k_0.3/.scouts").exists());
    job.signal(libc::SIGTERM);
    job.wait().exits(75);
    sandbox.mpirun(2, &format!("{BALLS} --out stopped")).exits(0);
    for folder in ["ranks", "array", "stopped"] {
        assert_eq!(sandbox.read(&format!("{folder}/thresholds.csv")), table, "{folder}");
    }

    sandbox.run("analyze alone").exits(0);
    assert!(sandbox.read("alone/report.html").contains("figures/thresholds.svg"));
    sandbox.run("status alone").exits(0).says(&["k_0.3", "converged"]);
    sandbox.run(&format!("{} --out alone", BALLS.replace("fluid.k=", "r_c="))).fails(2, &["each value of fluid.k"]);
}

#[test]
fn a_bad_value_is_refused_before_any_run_and_one_without_a_threshold_stops_no_other() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{BALLS},1.5 --out bad")).fails(2, &["fluid.k=1.5", "between 0 and 1"]);
    sandbox.run(&format!("{BALLS} --index 3 --out bad")).fails(2, &["--index 3"]);
    sandbox.run(&format!("{} --out bad", BALLS.replace("fluid.k=", "eta="))).fails(2, &["--vary"]);
    assert!(!sandbox.path("bad").exists());
    let limits = BALLS.replace("fluid.k=0.2,0.3,0.4", "evolution.max_steps=8,1e6");
    sandbox.run(&format!("{limits} --out stuck")).fails(3, &["max_steps_8"]);
    let thresholds = column(&sandbox, "stuck/thresholds.csv", "eta_c");
    assert!(thresholds[0].is_empty() && !thresholds[1].is_empty());
}

#[test]
fn a_mass_function_says_what_its_table_lacks() {
    let sandbox = Sandbox::new();
    let search =
        "search primordial --set fluid.eos=standard_model --each fluid.entry_mass=1,10 --lo 0.6 --hi 0.8 --tol 1e-2";
    sandbox.run(&format!("{search} --no-error-bars --out qcd")).exits(0);
    assert_eq!(column(&sandbox, "qcd/thresholds.csv", "type"), ["1", "1"]);
    sandbox.run("mass-function qcd").fails(2, &["--masses"]);
    sandbox.run("mass-function qcd/entry_mass_1").fails(2, &["search --each"]);
}
