//! Starting and ending MPI.

use std::mem::MaybeUninit;
use std::time::Duration;

use mpi::environment::{Threading, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::{Ranks, Wait, pulse, watchdog};
use crate::error::{Error, Result};
use crate::parallel::launch::{CHOICE_VARIABLE, Launch, launched_processes};

/// MPICH 4.0 on UCX hangs in MPI_Finalize if one rank gets through it while another is still in an earlier call.
const MPICH_PAUSE: Duration = Duration::from_millis(200);

pub struct Session(Universe);

impl Session {
    /// MPI and all the ranks of the job. From here on the loss of one ends them all.
    pub(in crate::parallel) fn start(launch: Launch) -> Result<Option<(Self, Ranks)>> {
        let patience = watchdog::patience()?;
        if let Some(patience) = patience {
            watchdog::start(patience, launch.position());
        }
        let _wait = Wait::begin();
        // The other threads, the watchdog and the heart of a folder's claim, call no MPI.
        let started = keeping_signal_handlers(|| mpi::initialize_with_threading(Threading::Funneled));
        let (universe, _) = started.ok_or_else(|| Error::Fault("MPI has been started already".into()))?;
        let world = Ranks::world(universe.world());
        if world.size() == 1 && launched_processes() > 1 {
            return Err(Error::Fault(format!(
                "{} processes were launched, but MPI sees each on its own: use the mpirun of the MPI that critcollapse \
                 was built with, or give srun --mpi=pmix; to run this one process alone, set {CHOICE_VARIABLE}=0",
                launched_processes()
            )));
        }
        if let Some(patience) = patience.filter(|_| world.size() > 1) {
            pulse::start(&world.mpi, patience);
        }
        Ok(Some((Self(universe), world)))
    }

    /// Collective, once all the ranks of `world` have met.
    pub fn end(self, world: Option<Ranks>, exit_code: u8) {
        pulse::stop();
        watchdog::settle(exit_code);
        let is_mpich = mpi::environment::library_version().is_ok_and(|name| name.starts_with("MPICH"));
        if is_mpich && world.as_ref().is_some_and(|world| world.size() > 1) {
            std::thread::sleep(MPICH_PAUSE);
        }
        let _wait = Wait::begin();
        drop((world, self.0));
    }
}

/// Ends every rank, unless MPI has ended. It must have been started.
pub fn abort_job(exit_code: i32) {
    if !mpi::environment::is_finalized() {
        SimpleCommunicator::world().abort(exit_code);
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
