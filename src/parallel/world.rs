//! Starting and ending MPI.

use std::mem::MaybeUninit;
use std::process::ExitCode;
use std::time::Duration;

use mpi::environment::{Threading, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::launch::{CHOICE_VARIABLE, Launch, launched_processes};
use super::{Comm, Wait, identity, pulse, watchdog};
use crate::error::{Error, Result};

/// MPICH 4.0 on UCX hangs in MPI_Finalize if one rank gets through it while another is still in an earlier call.
const MPICH_PAUSE: Duration = Duration::from_millis(200);

/// All the ranks of this job.
#[must_use = "MPI must be ended"]
pub struct World {
    pub comm: Comm,
    universe: Option<Universe>,
}

impl World {
    /// Starts MPI if a launcher started this process; a process on its own has no use for it. From here on a panic
    /// on any rank, or the loss of one, ends them all.
    pub fn start() -> Result<Self> {
        let launch = Launch::detect();
        if launch == Launch::Alone {
            return Ok(Self::alone());
        }
        let patience = watchdog::patience()?;
        if let Some(patience) = patience {
            watchdog::start(patience, launch.position());
        }
        let _wait = Wait::begin();
        // The other threads, the watchdog and the heart of a folder's claim, call no MPI.
        let started = keeping_signal_handlers(|| mpi::initialize_with_threading(Threading::Funneled));
        let (universe, _) = started.ok_or_else(|| Error::Fault("MPI has been started already".into()))?;
        let comm = Comm::world(universe.world());
        if comm.size() == 1 && launched_processes() > 1 {
            return Err(Error::Fault(format!(
                "{} processes were launched, but MPI sees each on its own: use the mpirun of the MPI that critcollapse \
                 was built with, or give srun --mpi=pmix; to run this one process alone, set {CHOICE_VARIABLE}=0",
                launched_processes()
            )));
        }
        end_all_on_panic(Some(comm.rank()));
        if let Some((world, patience)) = comm.shared().zip(patience) {
            pulse::start(world, patience);
        }
        identity::agree_on_job_id(&comm);
        Ok(Self { comm, universe: Some(universe) })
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
        Self { comm: Comm::solo(), universe: None }
    }

    /// Ends MPI. Collective.
    pub fn end(self, exit_code: u8) -> ExitCode {
        let Self { comm, universe } = self;
        comm.meet();
        pulse::stop();
        watchdog::settle(exit_code);
        if comm.size() > 1 && mpi::environment::library_version().is_ok_and(|name| name.starts_with("MPICH")) {
            std::thread::sleep(MPICH_PAUSE);
        }
        let _wait = Wait::begin();
        drop((comm, universe));
        exit_code.into()
    }

    /// Whether this process is alone or the launcher's first: the one that prints. Starts no MPI.
    pub fn is_first_process() -> bool {
        Launch::detect().position() == 0
    }
}

/// Gives back to the program the signals that it had caught and `start` takes, as MPICH's ch3 device takes SIGUSR1.
fn keeping_signal_handlers<T>(start: impl FnOnce() -> T) -> T {
    let before = [libc::SIGUSR1, libc::SIGUSR2, libc::SIGTERM, libc::SIGINT].map(|signal| {
        let mut action = MaybeUninit::<libc::sigaction>::zeroed();
        // SAFETY: the call only fills `action`, and zeros are a valid one.
        unsafe {
            libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
            (signal, action.assume_init())
        }
    });
    let started = start();
    for (signal, action) in before.iter().filter(|(_, action)| action.sa_sigaction != libc::SIG_DFL) {
        // SAFETY: this action was in place a moment ago.
        unsafe { libc::sigaction(*signal, action, std::ptr::null_mut()) };
    }
    started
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
        if mpi_rank.is_some() && !mpi::environment::is_finalized() {
            SimpleCommunicator::world().abort(EXIT_CODE);
        }
        std::process::exit(EXIT_CODE);
    }));
}

#[cfg(test)]
mod tests {
    use std::env;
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
