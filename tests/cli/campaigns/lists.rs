//! Lists with several keys, and job arrays over lists.

use super::sandbox;
use crate::support::program;

#[test]
fn one_list_sets_several_keys_alone_on_ranks_and_as_an_array() {
    let sandbox = sandbox();
    sandbox.write("list.txt", "eta r_c k\n0.1 1 1/3\n0.1 0 1/3\n0.1 0 0.25\n");
    let scan = "scan coarse.toml --etas list.txt --set evolution.max_steps=16 --out";
    sandbox.mpirun(2, &format!("{scan} whole")).exits(0).says(&["initial_data.r_c is column 2", "3 of 3"]);
    let status: serde_json::Value = sandbox.run("status whole --json").stdout.parse().unwrap();
    for (index, r_c) in [1.0, 0.0, 0.0].into_iter().enumerate() {
        sandbox.run(&format!("{scan} array --index {index}")).exits(0);
        let run = status["runs"][index]["folder"].as_str().unwrap();
        let mass = sandbox.json(&format!("whole/{run}/summary.json"))["mass_adm"].as_f64().unwrap();
        assert!((mass - 0.1 * (r_c * r_c + 0.5)).abs() < 1e-9, "{run}: {mass}");
        let [whole, array] = ["whole", "array"].map(|out| sandbox.read(&format!("{out}/{run}/timeseries.csv")));
        assert_eq!(whole, array);
    }
    assert!(sandbox.read("whole/eta_0.1_k_0.25_r_c_0/config.toml").contains("k = 0.25\n"));
    sandbox.run("analyze whole").exits(0);
    sandbox.run(&format!("{scan} whole --set grid.n_r=64")).fails(2, &["another grid.n_r"]);
    sandbox.write("list.txt", "eta r_c\n0.1 1\n0.1 -1\n");
    sandbox.run(&format!("{scan} bad")).fails(2, &["list.txt:3: initial_data.r_c"]);
}

#[test]
fn status_tells_why_a_value_has_no_run_and_what_an_earlier_list_has_left() {
    let sandbox = sandbox();
    let scan = "scan coarse.toml --out out --etas";
    sandbox.write("first.txt", "5\n-1\n0.3\n0.4\n");
    sandbox.run(&format!("{scan} first.txt --index 0")).exits(2);
    sandbox.run(&format!("{scan} first.txt --index 1")).exits(2);
    let reasons = ["eta_5.0: no data: initial_data.eta", "eta_-1.0: no data", "would be negative"];
    sandbox.run("status out").exits(0).says(&reasons).says(&["unfinished indices: 2-3"]);

    sandbox.write("second.txt", "0.4\n0.5\n");
    sandbox.run(&format!("{scan} second.txt --index 0")).exits(0);
    let left = ["(first.txt, 4 values): 2\n", "unfinished indices: 1\n", "1 of 5 runs"];
    sandbox.run("status out").exits(0).says(&reasons).says(&left);

    let printed = sandbox.run("status out --csv").exits(0).stdout;
    let mut reader = csv::Reader::from_reader(printed.as_bytes());
    assert_eq!(reader.headers().unwrap(), vec!["index", "run", "state", "t", "rho_max", "mass_bh", "seconds"]);
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row[2])),
        ["dispersed", "pending", "no data", "no data", "pending"]
    );
    assert_eq!(sandbox.json("out/eta_0.4/summary.json")["rho_max"], rows[0][4].parse::<f64>().unwrap());
}

#[test]
fn a_value_that_is_listed_twice_is_left_to_the_task_that_has_it() {
    let sandbox = sandbox();
    sandbox.write("list.txt", "0.5\n0.50\n");
    let scan =
        "scan coarse.toml --etas list.txt --set evolution.stop_on_fate=false --set evolution.t_end=1e9 --out out";
    let mut first = sandbox.start(program(&format!("{scan} --index 0")));
    first.wait_until(|| sandbox.path("out/eta_0.5/timeseries.csv").exists());
    sandbox.run(&format!("{scan} --index 1")).exits(0).says(&["the same value as index 0"]);
    first.signal(libc::SIGUSR1);
    first.wait().exits(75);
}
