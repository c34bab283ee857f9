//! Commands that a launcher's task starts, rather than the launcher itself.

use std::process::Command;

use super::SHORT;
use crate::support::{Finished, Sandbox, quoted_program};

/// Launches copies of a shell script, in which `short` makes a short run and `$RANK` tells the copies apart.
fn launch(sandbox: &Sandbox, tasks: usize, before: &[&str], script: &str) -> Finished {
    let head = format!("set -e; RANK=$OMPI_COMM_WORLD_RANK; short() {{ {} {SHORT} \"$@\"; }}", quoted_program());
    let mut command = Command::new("mpirun");
    command.args(["-n", &tasks.to_string()]).args(before).args(["sh", "-c", &format!("{head}; {script}; exit")]);
    sandbox.start(command).wait()
}

#[test]
fn the_only_task_of_a_launcher_runs_one_command_after_another() {
    let sandbox = Sandbox::with_configs();
    launch(&sandbox, 1, &[], "short --out first; short --out second").exits(0);
    sandbox.assert_same_run("second", "first");
}

#[test]
fn behind_wrappers_the_program_is_still_a_rank() {
    let sandbox = Sandbox::with_configs();
    launch(&sandbox, 2, &["timeout", "200"], "short --out run").exits(0);
    assert_eq!(sandbox.json("run/summary.json")["ranks"], 2);
}

#[test]
fn the_commands_of_an_interpreter_under_a_launcher_run_alone() {
    let sandbox = Sandbox::with_configs();
    let python = ["python3", "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"];
    launch(&sandbox, 2, &python, "short --set initial_data.eta=0.$RANK\"5\" --out $RANK; short --out again-$RANK")
        .exits(0);
    for (out, eta) in [("0", 0.05), ("1", 0.15), ("again-0", 1.2), ("again-1", 1.2)] {
        let summary = sandbox.json(&format!("{out}/summary.json"));
        assert!(summary["ranks"] == 1 && summary["eta"] == eta, "{summary}");
    }
}

#[test]
fn different_commands_are_never_merged_into_one_run() {
    let sandbox = Sandbox::with_configs();
    for script in ["short --out run-$RANK", "mkdir -p $RANK; cp *.toml $RANK; cd $RANK; short --out ../run-0"] {
        launch(&sandbox, 2, &[], script).fails(2, &["ranks 0 and 1", "CRITCOLLAPSE_MPI=0"]);
        assert!(!sandbox.path("run-0").exists());
    }
    launch(&sandbox, 2, &[], "export CRITCOLLAPSE_MPI=0; short --out run-$RANK").exits(0);
    sandbox.assert_same_run("run-1", "run-0");
}
