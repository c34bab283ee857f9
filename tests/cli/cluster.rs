//! What a cluster does to a job: its launchers, file systems, signals and kills.

mod claims;
mod kills;
mod limits;
mod tasks;

use std::collections::BTreeMap;
use std::ffi::CString;
use std::fs::{self, File};
use std::io::Read;
use std::os::fd::FromRawFd;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

use crate::faults::with_fault;
use crate::support::{Sandbox, mpirun, program, quoted_program};

const SHORT: &str = "run collapse.toml --set evolution.max_steps=8";

fn with(variables: &[(&str, &str)], mut command: Command) -> Command {
    command.envs(variables.iter().copied());
    command
}

/// Makes Open MPI use ROMIO, the MPI-IO of MPICH and its kin.
fn with_romio(command: Command) -> Command {
    with(&[("OMPI_MCA_io", "^ompio")], command)
}

/// Every file below `dir`, with its contents.
fn contents(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { contents(&path) } else { [(path.clone(), fs::read(path).unwrap())].into() })
        .collect()
}

#[test]
fn the_options_of_run_need_no_command() {
    let sandbox = Sandbox::new();
    sandbox.run("--out run --set evolution.max_steps=8").exits(0);
    sandbox.run("--resume --walltime 1:00:00 --set evolution.max_steps=16 --out=run").exits(0).says(&["resuming"]);
    assert_eq!(sandbox.steps("run"), 16);
    sandbox.run("--help").exits(0).says(&["search"]);
    sandbox.run("serch").fails(2, &["search"]);
}

#[test]
fn commands_work_among_the_variables_of_an_srun_step() {
    let sandbox = Sandbox::with_configs();
    let in_task = |task: &str, command: Command| {
        let step = [("SLURM_STEP_NUM_TASKS", "8"), ("SLURM_PROCID", task), ("OMPI_MCA_ess_singleton_isolated", "1")];
        sandbox.start(with(&step, command)).wait()
    };
    in_task("0", program(SHORT)).fails(1, &["CRITCOLLAPSE_MPI=0"]);
    let alone = with(&[("CRITCOLLAPSE_MPI", "0"), ("PMIX_RANK", "3")], program(&format!("{SHORT} --out run")));
    in_task("3", alone).exits(0).says(&["results in run"]);
    for args in ["status run", "analyze run", "configs", "completions bash"] {
        assert_ne!(in_task("0", program(args)).exits(0).stdout, "", "{args}");
        assert_eq!(in_task("1", program(args)).exits(0).stdout, "", "{args}");
    }

    let mut typed = Command::new("script");
    typed.args(["--quiet", "--return", "--command", &format!("{} {SHORT} --out typed", quoted_program()), "/dev/null"]);
    in_task("0", with(&[("SLURM_PTY_PORT", "1"), ("PMIX_RANK", "0")], typed)).exits(0);
    sandbox.assert_same_run("typed", "run");
}

#[test]
fn romio_needs_no_file_locks() {
    let sandbox = Sandbox::with_configs();
    sandbox.run(&format!("{SHORT} --out alone")).exits(0);
    // Tiles that do not interleave in the file are written by each rank alone, through a sieve if it is allowed.
    sandbox.write("hints", "romio_cb_write disable\n");
    for (out, hints) in [("collective", ""), ("independent", "hints")] {
        let command = with(&[("ROMIO_HINTS", hints)], with_romio(mpirun(2, &format!("{SHORT} --out {out}"))));
        sandbox.start(with_fault("no_locks", command)).wait().exits(0);
        sandbox.assert_same_run(out, "alone");
    }
}

#[test]
fn a_colon_in_the_folders_name_is_no_prefix_for_romio() {
    let sandbox = Sandbox::with_configs();
    sandbox.run(&format!("{SHORT} --out alone")).exits(0);
    for out in ["2026-01-01T12:30:00/run", "ufs:run"] {
        sandbox.start(with_romio(mpirun(2, &format!("{SHORT} --out {out}")))).wait().exits(0);
        sandbox.assert_same_run(out, "alone");
    }
}

/// How many files `action` creates in `dir`, however briefly they live.
fn files_created_in(dir: &Path, action: impl FnOnce()) -> usize {
    let name = CString::new(dir.to_str().unwrap()).unwrap();
    // SAFETY: the name ends in null, and the new descriptor has one owner.
    let mut events = unsafe {
        let descriptor = libc::inotify_init1(libc::IN_NONBLOCK | libc::IN_CLOEXEC);
        assert!(libc::inotify_add_watch(descriptor, name.as_ptr(), libc::IN_CREATE | libc::IN_DELETE) >= 0);
        File::from_raw_fd(descriptor)
    };
    action();
    let mut bytes = vec![0; 1 << 20];
    let length = events.read(&mut bytes).unwrap();
    let word = |at: usize| u32::from_ne_bytes(bytes[at..at + 4].try_into().unwrap());
    // An event is four words, the second its kind and the last the length of the name that follows.
    let starts = std::iter::successors(Some(0), |at| Some(at + 16 + word(at + 12) as usize));
    starts.take_while(|&at| at < length).filter(|at| word(at + 4) & libc::IN_CREATE != 0).count()
}

#[test]
fn the_files_created_for_a_snapshot_do_not_grow_with_the_ranks() {
    let sandbox = Sandbox::with_configs();
    let created = |out: &str, launch: &dyn Fn(&str) -> Command| {
        let snapshots = sandbox.path(out).join("snapshots");
        fs::create_dir_all(&snapshots).unwrap();
        let command = launch(&format!("{SHORT} --out {out} --overwrite"));
        files_created_in(&snapshots, || drop(sandbox.start(command).wait().exits(0)))
    };
    let alone = created("alone", &program);
    // For each of two snapshots: the probe for space, the file and the index.
    assert_eq!(alone, 6);
    assert_eq!(created("two", &|args| mpirun(2, args)), alone);
    assert_eq!(created("eight", &|args| mpirun(8, args)), alone);
    assert_eq!(created("romio", &|args| with_romio(mpirun(4, args))), alone);
}

#[test]
fn a_file_gets_its_name_only_after_every_rank_has_synced_it() {
    let sandbox = Sandbox::with_configs();
    let command = with_fault("bad_cache", mpirun(3, &format!("{SHORT} --out run")));
    sandbox.start(command).wait().fails(1, &["run/snapshots/snapshot_000000.h5", "Input/output error"]);
    assert_eq!(sandbox.list("run/snapshots"), [""; 0]);
}

#[test]
fn the_memory_check_counts_all_the_groups_of_a_node() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("etas.txt", "1\n1.1\n1.2\n");
    let config = "collapse.toml --set grid.n_theta=64 --set evolution.max_steps=0";
    let plan = sandbox.run(&format!("check {config}")).exits(0).stdout;
    let megabytes: f64 = plan.split_once("memory: ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    sandbox.write("meminfo", format!("MemTotal: {:.0} kB\n", 2.5 * 1000.0 * megabytes));
    let on_small_node = |ranks, args: &str| sandbox.start(with_fault("small_node", mpirun(ranks, args))).wait();
    on_small_node(3, &format!("scan {config} --etas etas.txt --out scan")).fails(2, &["memory on this node"]);
    on_small_node(3, &format!("search {config} --lo 1 --hi 2 --tol 0.1 --groups 3 --out search"))
        .fails(2, &["memory on this node"]);
    assert!(!sandbox.path("scan").exists() && !sandbox.path("search").exists());
    on_small_node(2, &format!("scan {config} --etas etas.txt --out scan")).exits(0);
}

#[test]
fn sigusr1_stops_a_run_even_if_mpi_takes_it_for_itself() {
    let sandbox = Sandbox::with_configs();
    let mut job = sandbox.start(with_fault("ch3", mpirun(2, "run endless.toml --out run --walltime 0:01:00")));
    job.wait_until(|| sandbox.is_under_way("run"));
    job.signal(libc::SIGUSR1);
    job.wait().exits(75).says(&["a signal has arrived"]);
}

#[test]
fn a_rank_that_stops_answering_ends_the_job_but_one_that_is_busy_does_not() {
    let sandbox = Sandbox::with_configs();
    let impatient = |args: &str| sandbox.start(with(&[("CRITCOLLAPSE_PATIENCE", "3")], mpirun(2, args)));
    let freeze_writer = |run: &str| {
        let rank = sandbox.json(&format!("{run}/.lock"))["pid"].as_i64().unwrap();
        // SAFETY: a system call with no pointers, to a rank of a job that is still running.
        assert_eq!(unsafe { libc::kill(rank as i32, libc::SIGSTOP) }, 0);
    };
    let mut job = impatient("run endless.toml --out run");
    job.wait_until(|| sandbox.is_under_way("run"));
    freeze_writer("run");
    job.wait().fails(1, &["rank 1", "heard nothing from the other ranks for 3 s"]);

    // One group has no work, and waits for the other.
    sandbox.write("etas.txt", "0.1\n");
    let scan = "scan endless.toml --etas etas.txt --groups 2";
    impatient(&format!("{scan} --out busy --walltime 0:00:08")).wait().exits(75);
    let mut job = impatient(&format!("{scan} --out lost"));
    job.wait_until(|| sandbox.is_under_way("lost/eta_0.1"));
    freeze_writer("lost/eta_0.1");
    job.wait().fails(1, &["heard nothing from the other ranks"]);
}

#[test]
fn a_rank_that_never_starts_ends_the_job() {
    let sandbox = Sandbox::with_configs();
    let mut command = with(&[("CRITCOLLAPSE_PATIENCE", "1")], mpirun(1, "check"));
    command.args([":", "-n", "1", "sleep", "200"]);
    sandbox.start(command).wait().fails(1, &["MPI did not start"]);
    let mistyped = with(&[("CRITCOLLAPSE_PATIENCE", "soon")], mpirun(1, "check"));
    sandbox.start(with(&[("CRITCOLLAPSE_MPI", "1")], mistyped)).wait().fails(2, &["CRITCOLLAPSE_PATIENCE", "seconds"]);
}

#[test]
fn an_mpi_that_hangs_at_its_end_does_not_change_the_outcome() {
    let sandbox = Sandbox::with_configs();
    let command = with(
        &[("CRITCOLLAPSE_PATIENCE", "3"), ("CRITCOLLAPSE_MPI", "1")],
        mpirun(1, "run endless.toml --walltime 0:00:01"),
    );
    sandbox.start(with_fault("no_end", command)).wait().exits(75).says(&["MPI_Finalize hangs"]);
}

#[test]
fn damaged_files_and_half_written_folders_are_named_and_stepped_over() {
    let sandbox = Sandbox::with_configs();
    sandbox.write("etas.txt", "1.2\n1.3\n");
    let settings = "--set evolution.max_steps=32 --set output.snapshot_dt=0.1";
    sandbox.run(&format!("scan collapse.toml --etas etas.txt --out scan {settings}")).exits(0);
    let snapshot = |number: usize| sandbox.path(&format!("scan/eta_1.2/snapshots/snapshot_{number:06}.h5"));
    File::options().write(true).open(snapshot(1)).unwrap().set_len(3000).unwrap();
    let density = hdf5::File::open(snapshot(2)).unwrap().dataset("rho").unwrap().offset().unwrap() as usize;
    let mut bytes = fs::read(snapshot(2)).unwrap();
    bytes[density + 7] ^= 0x40;
    fs::write(snapshot(2), bytes).unwrap();
    sandbox.write("scan/eta_1.3/summary.json", "{\"fate\": \"bla");
    sandbox.write("scan/eta_1.4/run.log", "");
    sandbox.write("scan/search.json", "");

    let named = ["snapshot_000001.h5", "eta_1.3/summary.json", "eta_1.4: half-written", "search.json"];
    sandbox.run("status scan").exits(0).says(&named).says(&["damaged", "1 of 2 runs finished"]);
    sandbox.run("analyze scan").exits(0).says(&named[1..]);
    sandbox.run("analyze scan/eta_1.2").exits(0).says(&["snapshot_000001.h5", "snapshot_000002.h5: its fields"]);
    assert!(sandbox.read("scan/eta_1.2/report.html").contains("Density profiles"));
}

#[test]
fn status_shows_the_codes_of_a_runs_warnings() {
    let sandbox = Sandbox::with_configs();
    sandbox.run(&format!("{SHORT} --out run")).exits(0);
    let status = |resolved: bool, codes: &[&str]| {
        let mut summary = sandbox.json("run/summary.json");
        summary["resolved"] = resolved.into();
        summary["warnings"] = codes.iter().map(|code| json!({"code": code, "message": "planted"})).collect();
        sandbox.write("run/summary.json", summary.to_string());
        sandbox.run("status run").exits(0)
    };
    assert!(!status(true, &[]).stdout.contains("warnings"));
    assert!(!status(true, &["floor"]).says(&["warnings", "floor"]).stdout.contains("doubt"));
    status(false, &["mass_lost", "floor"]).says(&["undecided, in doubt", "floor,mass_lost"]);
    status(false, &["under_resolved"]).says(&["undecided, under-resolved"]);
    status(false, &[]).says(&["undecided, under-resolved"]);
}
