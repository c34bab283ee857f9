//! One job at a time writes a folder, whatever the file system and the nodes' clocks.

use std::fs;

use serde_json::json;

use super::{SHORT, contents};
use crate::faults::with_fault;
use crate::support::{Sandbox, mpirun, program};

/// Spares a test the time for which a claim must stand still: it now names a process of this node that does not exist.
fn orphan_claim(sandbox: &Sandbox, folder: &str) {
    let name = format!("{folder}/.lock");
    let mut claim = sandbox.json(&name);
    claim["host"] = fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim().into();
    claim["pid"] = i32::MAX.into();
    sandbox.write(&name, claim.to_string());
}

#[test]
fn a_node_whose_clock_is_ahead_leaves_a_living_job_its_folder() {
    let sandbox = Sandbox::with_configs();
    let mut first = sandbox.start(with_fault("no_locks", program("run endless.toml --out run")));
    first.wait_until(|| sandbox.is_under_way("run"));
    let second = with_fault("fast_clock", program("run endless.toml --out run --resume --walltime 0:00:01"));
    sandbox.start(second).wait().fails(1, &["in use by another job"]);
    first.signal(libc::SIGUSR1);
    first.wait().exits(75);
}

#[test]
fn claims_hold_where_locks_are_mandatory() {
    let sandbox = Sandbox::with_configs();
    let on_smb = |command| sandbox.start(with_fault("mandatory_locks", command));
    on_smb(mpirun(2, &format!("{SHORT} --out short"))).wait().exits(0);
    assert!(!sandbox.path("short/.lock").exists());

    let mut first = on_smb(program("run endless.toml --out run"));
    first.wait_until(|| sandbox.is_under_way("run"));
    // With its heart stopped, the lock alone defends the folder.
    first.suspend();
    on_smb(program("run endless.toml --out run --resume")).wait().fails(1, &["in use by another job (process"]);
    first.signal(libc::SIGKILL);
    first.wait();
    on_smb(program("run endless.toml --out run --resume --set evolution.max_steps=8")).wait().exits(0);
}

#[test]
fn a_suspended_job_whose_folder_was_taken_over_writes_no_more() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("etas.txt", "0.1\n0.11\n");
    let cadence = "--set output.checkpoint_seconds=0.05";
    for (out, run, args) in
        [("run", "run", "run endless.toml --resume"), ("scan", "scan/eta_0.1", "scan endless.toml --etas etas.txt")]
    {
        let job = |more: &str| sandbox.start(with_fault("no_locks", program(&format!("{args} --out {out} {more}"))));
        let mut first = job(cadence);
        first.wait_until(|| sandbox.is_under_way(run));
        first.suspend();
        orphan_claim(&sandbox, out);
        job("--walltime 0:00:01").wait().exits(75);

        let before = contents(&sandbox.path(out));
        first.signal(libc::SIGCONT);
        // Without a fence it would go on for ever.
        first.signal(libc::SIGUSR1);
        first.wait().fails(1, &[out, "taken over by another job"]);
        assert!(contents(&sandbox.path(out)) == before, "{out} has changed");
    }
    sandbox.assert_endless_run_resumes("run");
}

#[test]
fn a_woken_job_leaves_the_claim_of_its_successor_alone() {
    let sandbox = Sandbox::with_configs();
    let job = || sandbox.start(with_fault("no_locks", program("run endless.toml --out run --resume")));
    let mut first = job();
    first.wait_until(|| sandbox.is_under_way("run"));
    first.suspend();
    orphan_claim(&sandbox, "run");
    let mut second = job();
    second.wait_until(|| sandbox.read("run/run.log").contains("starting afresh"));
    first.signal(libc::SIGCONT);
    first.signal(libc::SIGUSR1);
    first.wait().fails(1, &["taken over by another job"]);
    second.wait_until(|| sandbox.is_under_way("run"));
    second.signal(libc::SIGUSR1);
    second.wait().exits(75);
    sandbox.assert_endless_run_resumes("run");
}

#[test]
fn what_killed_jobs_left_is_swept_away_and_the_users_files_are_not() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("etas.txt", "0.1\n0.11\n");
    let scan = "scan endless.toml --etas etas.txt --out scan --set evolution.max_steps=8";
    sandbox.run(&format!("{scan} --index 0")).exits(0);
    sandbox.write("scan/.notes.tmp", "mine");
    let claim = json!({"host": "lost-node", "pid": 1, "job": 7, "locked": true, "beats": 3}).to_string();
    let leftovers = [
        ".lock",
        ".scan.json.1b8fc054cd1302a1.tmp",
        "eta_0.1/.lock",
        "eta_0.1/snapshots/.snapshot_000001.h5.1b8fc054cd1302a1.tmp.data.3",
        "eta_0.1/checkpoints/.checkpoint_0000000008.h5.1b8fc054cd1302a1.tmp.metadata.0",
    ];
    leftovers.iter().for_each(|name| sandbox.write(&format!("scan/{name}"), &claim));
    orphan_claim(&sandbox, "scan");
    sandbox.run(scan).exits(0);
    let hidden = contents(&sandbox.path("scan"))
        .into_keys()
        .filter(|path| path.file_name().unwrap().to_str().unwrap().starts_with('.'));
    assert_eq!(hidden.collect::<Vec<_>>(), [sandbox.path("scan/.notes.tmp")]);
}
