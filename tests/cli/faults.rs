//! Faults of the evolution, the disk and other jobs end in one message and lose nothing.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::support::{Finished, PROGRAM, Sandbox, mpirun, program};

/// Gives the command the faulty machine of `faults.c`.
pub fn with_fault(fault: &str, mut command: Command) -> Command {
    static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
        let library = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("faults-{}.so", std::process::id()));
        let mut compile = Command::new("cc");
        compile
            .args(["-shared", "-fPIC", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/faults.c"), "-ldl", "-o"])
            .arg(&library);
        Sandbox::new().start(compile).wait().exits(0);
        library
    });
    command.env("LD_PRELOAD", &*LIBRARY).env("FAULT", fault);
    command
}

fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script, PROGRAM]);
    command
}

#[test]
fn a_nan_ends_every_rank_with_field_place_and_time_and_keeps_the_output() {
    let sandbox = Sandbox::with_configs();
    let args = "run collapse.toml --set evolution.courant=5 --out run --resume";
    sandbox.mpirun(4, args).fails(3, &["field", "r = ", "theta = ", "t = "]);
    let summary = sandbox.json("run/summary.json");
    assert_eq!(summary["fate"], "failed");
    assert_eq!(sandbox.columns("run/timeseries.csv")["t"][0], 0.0);
    assert!(sandbox.path("run/snapshots/snapshot_000000.h5").exists());
    sandbox.run(args).fails(3, &[summary["failure"].as_str().unwrap()]);
}

#[test]
fn a_kill_in_the_middle_of_a_checkpoint_loses_only_the_work_since_the_last() {
    let sandbox = Sandbox::with_configs();
    let args = "run collapse.toml --set output.checkpoint_seconds=1e-9";
    sandbox.run("run collapse.toml --out unbroken").exits(0);
    let mut progress = Vec::new();
    for fatal_write in [1, 100, 3, 29, 200, 17] {
        let command = program(&format!("{args} --out run --resume"));
        assert_eq!(sandbox.start(with_fault(&format!("kill_{fatal_write}"), command)).wait().code, None);
        let files = sandbox.list("run/checkpoints");
        assert_eq!(files.iter().filter(|name| name.ends_with(".tmp")).count(), 1, "{files:?}");
        progress.push(files.into_iter().rfind(|name| name.ends_with(".h5")));
    }
    assert!(progress.is_sorted() && progress[1].is_some(), "{progress:?}");
    let resumed = sandbox.mpirun(2, "run collapse.toml --out run --resume").exits(0).says(&["resuming from"]);
    assert!(!resumed.stderr.contains("damaged"));
    sandbox.assert_same_run("run", "unbroken");
    assert_eq!(sandbox.list("run/checkpoints").len(), 2);
}

#[test]
fn two_jobs_cannot_write_one_folder_with_or_without_file_locks() {
    let sandbox = Sandbox::with_configs();
    for fault in ["none", "no_locks"] {
        let job =
            |flag: &str| sandbox.start(with_fault(fault, program(&format!("run endless.toml --out {fault} {flag}"))));
        let mut first = job("--set output.timeseries_every=4096");
        first.wait_until(|| sandbox.is_under_way(fault));
        for second in [job("--resume"), job("--overwrite")] {
            second.wait().fails(1, &[fault, "in use by another job"]);
        }
        first.signal(libc::SIGKILL);
        first.wait();
        job("--resume --set evolution.max_steps=8").wait().exits(0);
    }
}

#[test]
fn a_dead_jobs_claim_from_another_node_is_taken_over() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("run/.lock", r#"{"host":"another-node","pid":1,"locked":true,"beats":7}"#);
    sandbox.run("run collapse.toml --set evolution.max_steps=8 --out run").exits(0);
    assert!(!sandbox.path("run/.lock").exists());
}

#[test]
fn ranks_write_and_resume_on_a_file_system_without_locks() {
    let sandbox = Sandbox::with_configs();
    for steps in [8, 16] {
        let args = format!("run collapse.toml --set evolution.max_steps={steps} --out run --resume");
        sandbox.start(with_fault("no_locks", mpirun(2, &args))).wait().exits(0);
    }
    sandbox.run("run collapse.toml --set evolution.max_steps=16 --out unbroken").exits(0);
    sandbox.assert_same_run("run", "unbroken");
}

#[test]
fn a_write_that_fails_on_one_rank_ends_all_and_leaves_no_bad_file() {
    let sandbox = Sandbox::with_configs();
    // Each rank writes for itself, as one on every node does on a cluster.
    let mut command = with_fault("bad_node", mpirun(3, "run collapse.toml --out run"));
    command.env("OMPI_MCA_fcoll", "individual");
    sandbox.start(command).wait().fails(1, &["run/snapshots/snapshot_000000.h5"]);
    assert_eq!(sandbox.list("run/snapshots"), [""; 0]);
}

/// The disk is simulated; where the system lets a user mount one, it is a real one as well.
#[test]
fn a_full_disk_gives_exit_1_and_the_path_and_the_run_resumes_once_there_is_room() {
    const DISK_BYTES: usize = 800 << 10;
    let sandbox = Sandbox::with_configs();
    let on_real_disk = |options: &str, script: &str| {
        let script = format!("mkdir -p disk && mount -t tmpfs -o {options} tmpfs disk || exit\n{script}");
        let mut command = Command::new("sh");
        command.args(["-c", "exec unshare --map-root-user --mount sh -c \"$1\" \"$0\"", PROGRAM, &script]);
        sandbox.start(command).wait()
    };
    let args = "run collapse.toml --set output.snapshot_dt=0.5";
    sandbox.run(&format!("{args} --out unbroken")).exits(0);
    let fill_and_resume = |disk: &str, on_disk: &dyn Fn(&str) -> Finished| {
        for (ranks, launcher) in [(1, ""), (2, "mpirun -n 2")] {
            let out = format!("{disk}-{ranks}");
            let script = format!(
                "{launcher} \"$0\" {args} --set output.checkpoint_seconds=1e-9 --out disk/run
                 status=$?; mv disk/run {out}; exit $status"
            );
            on_disk(&script).fails(1, &["disk/run/", "No space left"]);
            sandbox.run(&format!("{args} --out {out} --resume")).exits(0).says(&["resuming from"]);
            sandbox.assert_same_run(&out, "unbroken");
        }
    };
    fill_and_resume("simulated", &|script| {
        let mut command = with_fault("full_disk", shell(script));
        command.env("DISK_BYTES", DISK_BYTES.to_string());
        sandbox.start(command).wait()
    });
    if on_real_disk("ro", "true").code == Some(0) {
        fill_and_resume("real", &|script| on_real_disk(&format!("size={DISK_BYTES}"), script));
        on_real_disk("ro", "\"$0\" run collapse.toml --out disk").fails(1, &["disk: Read-only"]);
    }
}

#[test]
fn a_folder_that_cannot_be_made_gives_exit_1_and_the_path() {
    let sandbox = Sandbox::with_configs();
    sandbox.mpirun(2, "run collapse.toml --out collapse.toml/run").fails(1, &["collapse.toml/run"]);
}

#[test]
fn a_grid_too_large_for_the_memory_or_the_file_size_limit_is_refused() {
    let sandbox = Sandbox::with_configs();
    let huge = "--set grid.n_r=10000000 --set grid.n_theta=10000 --set grid.stretch=1";
    sandbox.run(&format!("run {huge}")).fails(2, &["memory", "grid.n_r"]);
    sandbox.run(&format!("check {huge}")).fails(2, &["memory", "grid.n_r"]);
    sandbox.start(shell("ulimit -f 20; exec \"$0\" run collapse.toml")).wait().fails(2, &["ulimit -f", "grid.n_r"]);
    let large = "--set grid.n_r=4000 --set grid.n_theta=512 --set grid.stretch=1";
    sandbox.start(shell(&format!("ulimit -v 1000000; exec \"$0\" run {large}"))).wait().fails(2, &["ulimit -v"]);
    assert_eq!(sandbox.list("."), ["collapse.toml", "endless.toml"]);
}

#[test]
fn the_launcher_of_another_mpi_is_noticed() {
    let mut command = program("run");
    command.env("SLURM_STEP_NUM_TASKS", "4").env("OMPI_MCA_ess_singleton_isolated", "1");
    Sandbox::new().start(command).wait().fails(1, &["4 processes were launched"]);
}
