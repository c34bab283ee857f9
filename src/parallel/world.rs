//! The ranks of this job, from their start to their end.

use std::env;
use std::process::ExitCode;
use std::time::Duration;

use super::backend::{Session, abort_job};
use super::launch::{CHOICE_VARIABLE, Launch, TIME_TO_EXPLAIN, is_wrapped};
use super::{Comm, identity};
use crate::error::{Error, Result};

/// All the ranks of this job.
#[must_use = "MPI must be ended"]
pub struct World {
    pub comm: Comm,
    session: Option<Session>,
}

impl World {
    /// Starts MPI if a launcher started this process; a process on its own has no use for it. From here on a panic
    /// on any rank, or the loss of one, ends them all.
    pub fn start() -> Result<Self> {
        let launch = Launch::detect();
        let started = if launch == Launch::Alone { None } else { Session::start(launch)? };
        let (session, ranks) = started.unzip();
        let comm = Comm { ranks };
        end_all_on_panic(session.is_some().then(|| comm.rank()));
        identity::adopt_job_id(comm.on_root(identity::job_id));
        let world = Self { comm, session };
        let Err(error) = expect_one_command(&world.comm) else { return Ok(world) };
        let speaks = world.comm.is_root();
        world.end(error.exit_code());
        if !speaks {
            std::thread::sleep(TIME_TO_EXPLAIN);
        }
        Err(error)
    }

    /// For work that one process does: starts MPI only where it is sure to be expected, and then merely to share the
    /// outcome. `None` on a process that has nothing to do.
    pub fn start_for_one() -> Result<Option<Self>> {
        match Launch::detect() {
            Launch::Task => Ok(Self::is_first_process().then(Self::alone)),
            Launch::Alone | Launch::Rank => Self::start().map(Some),
        }
    }

    fn alone() -> Self {
        end_all_on_panic(None);
        Self { comm: Comm::solo(), session: None }
    }

    /// Ends MPI. Collective.
    pub fn end(self, exit_code: u8) -> ExitCode {
        self.comm.meet();
        if let Some(session) = self.session {
            session.end(self.comm.ranks, exit_code);
        }
        exit_code.into()
    }

    /// Whether this process is alone or the launcher's first: the one that prints. Starts no MPI.
    pub fn is_first_process() -> bool {
        Launch::detect().position() == 0
    }
}

/// A script under a launcher may give each of its copies a run of its own, which ranks would merge into one. Collective.
fn expect_one_command(comm: &Comm) -> Result<()> {
    if comm.size() == 1 {
        return Ok(());
    }
    let (words, folder) = (Vec::from_iter(env::args_os().skip(1)), env::current_dir().ok());
    let ours = (format!("{words:?}"), format!("{folder:?}"));
    let roots = comm.on_root(|| ours.clone());
    // Nodes may know one folder by different paths, so it counts only where a script can have changed it.
    let differs = ours.0 != roots.0 || (ours.1 != roots.1 && is_wrapped() && env::var_os(CHOICE_VARIABLE).is_none());
    comm.agree(match differs {
        false => Ok(()),
        true => Err(Error::BadInput(format!(
            "ranks 0 and {} were given different arguments or working folders, but the ranks of a launcher do one \
             command together; to run each command alone, set {CHOICE_VARIABLE}=0",
            comm.rank()
        ))),
    })
}

/// A rank that merely died would leave the others waiting for it until the allocation ran out.
fn end_all_on_panic(mpi_rank: Option<usize>) {
    const EXIT_CODE: i32 = 1;
    std::panic::set_hook(Box::new(move |panic| {
        let rank = mpi_rank.unwrap_or(0);
        if rank > 0 {
            // When many ranks panic alike, the lowest ends the job before the others speak.
            std::thread::sleep(Duration::from_millis(1500 + 100 * rank.min(25) as u64));
        }
        let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
        let payload = panic.payload();
        let cause = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        let backtrace = std::backtrace::Backtrace::capture();
        let has_frames = backtrace.status() == std::backtrace::BacktraceStatus::Captured;
        let frames = if has_frames { backtrace.to_string() } else { String::new() };
        let message = format!("error: internal fault on rank {rank}{place}: {}\n{frames}", cause.unwrap_or("panic"));
        let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
        if mpi_rank.is_some() {
            abort_job(EXIT_CODE);
        }
        std::process::exit(EXIT_CODE);
    }));
}

#[cfg(all(test, feature = "mpi"))]
mod tests {
    use std::process::Command;

    use super::*;

    /// Launches itself: the copies under mpirun take the first branch.
    #[test]
    fn a_panic_on_one_rank_ends_all_with_one_message() {
        const IS_RANK: &str = "CRITCOLLAPSE_TEST_RANK";
        if env::var_os(IS_RANK).is_some() {
            let world = World::start().unwrap();
            assert_ne!(world.comm.rank(), 1, "planted");
            world.comm.max(&mut [0.0]);
            unreachable!("rank 1 never joins the reduction");
        }
        let mut mpirun = Command::new("mpirun");
        mpirun.args(["-n", "3"]).arg(env::current_exe().unwrap()).args(["--nocapture", "a_panic_on_one_rank"]);
        let output = mpirun.env(IS_RANK, "1").env("MPIEXEC_TIMEOUT", "120").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{said}");
        assert_eq!(said.matches("error: ").count(), 1, "{said}");
        assert!(said.contains("on rank 1") && said.contains("planted"), "{said}");
    }
}
