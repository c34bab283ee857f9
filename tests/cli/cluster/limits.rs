//! Where a job learns how much time it has.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Finished, Sandbox, program};

/// A run in a SLURM job whose first limit has passed, and whose `squeue` is this shell script.
fn run_with_squeue(squeue: &str, options: &str) -> Finished {
    let sandbox = Sandbox::with_configs();
    sandbox.write("bin/squeue", format!("#!/bin/sh\n{squeue}\n"));
    fs::set_permissions(sandbox.path("bin/squeue"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = program(&format!("run endless.toml --set evolution.max_steps=64 --out run {options}"));
    command.env("PATH", sandbox.path("bin")).env("SLURM_JOB_ID", "7").env("SLURM_JOB_END_TIME", "1");
    sandbox.start(command).wait()
}

#[test]
fn a_limit_that_was_raised_counts() {
    run_with_squeue("echo 1:00:00", "").exits(0);
    run_with_squeue("echo UNLIMITED", "").exits(0);
}

#[test]
fn without_squeue_the_first_limit_counts_unless_walltime_is_given() {
    run_with_squeue("exit 1", "").exits(75).says(&["wall time"]);
    run_with_squeue("exit 1", "--walltime 1:00:00").exits(0);
}

#[test]
fn neither_a_longer_walltime_nor_one_lost_answer_of_squeue_hides_the_limit() {
    let flaky = "[ -e asked ] && echo 0:00 && exit\n: >asked\nexit 1";
    run_with_squeue(flaky, "--walltime 1:00:00").exits(75).says(&["wall time"]);
}
