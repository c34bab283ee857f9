//! With `--json`, standard output is one object and nothing else.

use serde_json::{Value, json};

use crate::support::{Finished, Sandbox};

#[track_caller]
fn printed(finished: Finished, exit_code: i32) -> Value {
    let stdout = finished.exits(exit_code).stdout;
    serde_json::from_str(&stdout).unwrap_or_else(|error| panic!("{error}:\n{stdout}"))
}

#[test]
fn the_commands_for_one_run_print_what_they_store() {
    let sandbox = Sandbox::with_configs();
    let mut run = printed(sandbox.mpirun(2, "run collapse.toml --set evolution.max_steps=16 --json"), 0);
    assert_eq!(run.as_object_mut().unwrap().remove("folder").unwrap(), "critcollapse-collapse");
    assert_eq!(run, sandbox.json("critcollapse-collapse/summary.json"));

    let check = printed(sandbox.run("check collapse.toml --ranks 4 --json"), 0);
    assert_eq!(
        [&check["config"]["grid"]["n_r"], &check["ranks"], &check["mpi"]],
        [&json!(64), &json!(4), &json!(true)]
    );
    assert!(printed(sandbox.run("configs --json"), 0)["centered"].is_string());
    assert_eq!(printed(sandbox.run("configs centered --json"), 0)["initial_data"]["r_c"].as_f64(), Some(0.0));
}

#[test]
fn campaigns_print_their_records_also_when_stuck() {
    let sandbox = Sandbox::new();
    let coarse = "initial_data = { r_c = 0, epsilon = 0 }\ngrid = { n_r = 64, stretch = 1.06 }\n";
    sandbox.write("coarse.toml", coarse);
    let search = "search coarse.toml --lo 0.9 --hi 1.2 --tol 0.02 --no-error-bars --json --out";
    let stuck = printed(sandbox.run(&format!("{search} stuck --set evolution.max_steps=8")), 3);
    assert!(stuck["obstacle"].is_string());
    assert_eq!(printed(sandbox.run(&format!("{search} out")), 0), sandbox.json("out/search.json"));

    let scan = "scan --around out --far 0.1 --near 0.1";
    let values = printed(sandbox.run(&format!("{scan} --list --json")), 0)["values"].take();
    assert_eq!(values.as_array().unwrap().len(), 2);
    sandbox.run(scan).fails(2, &["--out"]);
    let status = printed(sandbox.run(&format!("{scan} --index 1 --out out --json")), 0);
    assert_eq!((&status["unfinished_indices"], &status["runs"][0]["state"]), (&json!([0]), &json!("pending")));
    assert_eq!(status["runs"][1]["summary"]["eta"], values[1]);
    assert_eq!(printed(sandbox.run("status out --json"), 0), status);
    assert_eq!(printed(sandbox.run("analyze out --json"), 0), sandbox.json("out/analysis.json"));

    sandbox.write("study.toml", format!("[config]\n{coarse}[[family]]\nname = 'weak'\nvalues = [0.5]"));
    assert_eq!(printed(sandbox.run("check study.toml --json"), 0)["families"]["weak"]["ranks"], 1);
    assert_eq!(printed(sandbox.run("study study.toml --out study --json"), 0), sandbox.json("study/analysis.json"));
    assert_eq!(printed(sandbox.run("status study --json"), 0)["families"]["weak"]["finished"], 1);
}
