//! Starting and ending MPI.

use std::env;
use std::time::Duration;

use mpi::environment::{Threading, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::Comm;
use crate::error::{Error, Result};

/// Where launchers put a process's rank: Open MPI, PMIx, Hydra and PMI-2, MVAPICH, Cray's PALS and ALPS, Flux.
const RANK_VARIABLES: [&str; 8] = [
    "OMPI_COMM_WORLD_RANK",
    "PMIX_RANK",
    "PMI_RANK",
    "PMI_ID",
    "MV2_COMM_WORLD_RANK",
    "PALS_RANKID",
    "ALPS_APP_PE",
    "FLUX_TASK_RANK",
];
/// Where launchers put the number of ranks, the innermost launcher first.
const SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];
/// Set by a user whose launcher is none of the above.
const FORCE_VARIABLE: &str = "CRITCOLLAPSE_MPI";

/// All the ranks of this job. MPI ends when it is dropped.
pub struct World {
    pub comm: Comm,
    _universe: Option<Universe>,
}

impl World {
    /// Starts MPI if a launcher started this process; a process on its own has no use for it. From here on a panic
    /// on any rank ends them all.
    pub fn start() -> Result<Self> {
        let is_launched = first_number(&RANK_VARIABLES).is_some() || launched_ranks() > 1;
        if !is_launched && env::var_os(FORCE_VARIABLE).is_none() {
            end_all_on_panic(None);
            return Ok(Self { comm: Comm::solo(), _universe: None });
        }
        // A second thread keeps the claim on the output folder alive; it calls no MPI.
        let started = mpi::initialize_with_threading(Threading::Funneled);
        let (universe, _) = started.ok_or_else(|| Error::Fault("MPI has been started already".into()))?;
        let comm = Comm { mpi: Some(universe.world()) };
        if comm.size() == 1 && launched_ranks() > 1 {
            return Err(Error::Fault(format!(
                "{} processes were launched, but MPI sees each on its own: use the mpirun of the MPI that critcollapse \
                 was built with, or give srun --mpi=pmix",
                launched_ranks()
            )));
        }
        end_all_on_panic(Some(comm.rank()));
        Ok(Self { comm, _universe: Some(universe) })
    }

    /// Whether this process is alone or the launcher's first: the one that prints. Starts no MPI.
    pub fn is_first_process() -> bool {
        let in_step = || first_number(&["SLURM_PROCID"]).filter(|_| launched_ranks() > 1);
        first_number(&RANK_VARIABLES).or_else(in_step).unwrap_or(0) == 0
    }
}

fn launched_ranks() -> usize {
    first_number(&SIZE_VARIABLES).unwrap_or(1)
}

fn first_number(variables: &[&str]) -> Option<usize> {
    variables.iter().find_map(|name| env::var(name).ok()?.parse().ok())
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
