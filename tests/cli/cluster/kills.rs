//! A search that is killed at random moments ends as an unbroken one does.

use std::collections::BTreeSet;
use std::time::Instant;

use tempfile::TempDir;

use super::contents;
use crate::support::{Job, Sandbox, is_alive, mpirun, poll};

const RANKS: usize = 4;
/// A job is killed within this fraction of a search's time, so the kills spread over every stage of several searches.
const WINDOWS_TO_A_SEARCH: usize = 15;
const FAMILY: &str = "
initial_data = { epsilon = 0, r_c = 0 }
grid = { n_r = 64, stretch = 1.06 }
output = { checkpoint_seconds = 0.02, snapshot_dt = 2 }
";

#[derive(Clone, Copy)]
enum Victim {
    OneRank,
    AllRanks,
    Launcher,
}

#[test]
fn a_few_kills_change_nothing() {
    kill_searches(3, "--tol 0.05 --no-error-bars");
}

#[test]
#[ignore = "takes minutes; docs/cluster.md has its command"]
fn a_hundred_kills_change_nothing() {
    kill_searches(100, "--tol 1e-2");
}

/// Starts one search after another, and each again until it is finished, until `kills` have struck.
fn kill_searches(kills: usize, goal: &str) {
    let (sandbox, litter_of_mpi) = (Sandbox::new(), TempDir::new().unwrap());
    sandbox.write("family.toml", FAMILY);
    let start = |out: &str| {
        let search = format!("search family.toml --lo 0.9 --hi 1.1 {goal} --groups 2 --out {out}");
        let mut command = mpirun(RANKS, &search);
        command.env("TMPDIR", litter_of_mpi.path()).env("OMPI_MCA_btl_vader_backing_directory", litter_of_mpi.path());
        command.env("OMPI_MCA_odls_base_sigkill_timeout", "0");
        // A rank whose launcher dies during MPI_Init may wait there until the watchdog ends it.
        command.env("CRITCOLLAPSE_PATIENCE", "30");
        sandbox.start(command)
    };
    // The second time there is nothing to do but start and end.
    let [whole, idle] = [(); 2].map(|()| {
        let clock = Instant::now();
        start("unbroken").wait().exits(0);
        clock.elapsed()
    });
    let window = idle + whole / kills.min(WINDOWS_TO_A_SEARCH) as u32;

    let mut random = fastrand::Rng::with_seed(2015);
    let (mut struck, mut searches, mut half_written) = (0, 0, 0);
    while struck < kills {
        searches += 1;
        assert!(searches <= 20 * kills, "the kills keep missing");
        let out = format!("broken-{searches}");
        loop {
            let job = start(&out);
            let victim = [Victim::OneRank, Victim::AllRanks, Victim::Launcher][struck % 3];
            let (moment, rank) = (window.mul_f64(random.f64()), random.usize(..RANKS));
            let (was_hit, ranks) = if struck < kills {
                std::thread::sleep(moment);
                strike(&job, victim, rank)
            } else {
                Default::default()
            };
            let ended = if was_hit { job.wait_for_struck() } else { job.wait() };
            // As a scheduler does before it starts the next job.
            poll(|| (!ranks.iter().any(|&rank| is_alive(rank))).then_some(()));
            if !was_hit || ended.code == Some(0) {
                ended.exits(0);
                break;
            }
            struck += 1;
            half_written += usize::from(file_names(&sandbox, &out).iter().any(|name| name.ends_with(".tmp")));
        }
        assert_same_search(&sandbox, &out, "unbroken");
    }
    let record = sandbox.json("unbroken/search.json");
    println!(
        "{struck} kills, {half_written} of them leaving a file half-written; {searches} searches ended at [{}, {}]",
        record["lo"], record["hi"]
    );
}

/// Returns whether the victim was there to be killed, and the job's ranks.
fn strike(job: &Job, victim: Victim, rank: usize) -> (bool, Vec<i32>) {
    // A launcher that stands still starts and reaps no rank, so their ids stay theirs.
    job.suspend();
    let mut ranks = job.children();
    ranks.retain(|&pid| is_alive(pid));
    let doomed = match victim {
        _ if ranks.is_empty() => &[][..],
        Victim::OneRank => std::slice::from_ref(&ranks[rank % ranks.len()]),
        Victim::AllRanks => &ranks,
        Victim::Launcher => &[],
    };
    for &pid in doomed {
        // SAFETY: a system call with no pointers.
        unsafe { libc::kill(pid, libc::SIGKILL) };
    }
    let is_launchers_turn = matches!(victim, Victim::Launcher) && !ranks.is_empty();
    job.signal(if is_launchers_turn { libc::SIGKILL } else { libc::SIGCONT });
    (!ranks.is_empty(), ranks)
}

/// The files below `out`, but for whole checkpoints, whose steps depend on the clock.
fn file_names(sandbox: &Sandbox, out: &str) -> BTreeSet<String> {
    let dir = sandbox.path(out);
    let paths = if dir.exists() { contents(&dir) } else { Default::default() }.into_keys();
    let names = paths.map(|path| path.strip_prefix(&dir).unwrap().to_str().unwrap().to_owned());
    names.filter(|name| !(name.contains("/checkpoint_") && name.ends_with(".h5"))).collect()
}

fn assert_same_search(sandbox: &Sandbox, out: &str, reference: &str) {
    let [ours, theirs] = [out, reference].map(|out| sandbox.json(&format!("{out}/search.json")));
    for key in ["lo", "hi", "eta_c", "eta_c_continuum", "converged"] {
        assert_eq!(ours[key], theirs[key], "{key} of {out}");
    }
    assert_eq!(file_names(sandbox, out), file_names(sandbox, reference), "{out}");
    for run in file_names(sandbox, reference).iter().filter_map(|name| name.strip_suffix("/summary.json")) {
        let digest = |out: &str| sandbox.json(&format!("{out}/{run}/summary.json"))["state_digest"].take();
        let series = |out: &str| sandbox.read(&format!("{out}/{run}/timeseries.csv"));
        assert!(digest(out) == digest(reference) && series(out) == series(reference), "{out}/{run}");
        assert!(sandbox.list(&format!("{out}/{run}/checkpoints")).len() <= 2, "{out}/{run}");
    }
}
