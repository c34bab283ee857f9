//! What the environment tells about how this process was started.

use std::env;
use std::fs::File;
use std::time::Duration;

use super::ancestry::{Process, ancestors_in_task};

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
/// What other launchers set and `srun` never does.
const MPIRUN_VARIABLES: [&str; 4] =
    ["OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID", "MV2_COMM_WORLD_RANK", "FLUX_TASK_RANK"];
/// The rank variables of launchers that may set none of [`SIZE_VARIABLES`].
const UNSIZED_VARIABLES: [&str; 5] = ["PMI_ID", "MV2_COMM_WORLD_RANK", "PALS_RANKID", "ALPS_APP_PE", "FLUX_TASK_RANK"];
/// A launcher ends every process once one has failed, so the others leave the first this long to say why.
pub(super) const TIME_TO_EXPLAIN: Duration = Duration::from_secs(2);
/// The user's last word: 0 for no MPI, anything else for MPI.
pub(super) const CHOICE_VARIABLE: &str = "CRITCOLLAPSE_MPI";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Launch {
    Alone,
    /// One of the ranks of an MPI launcher.
    Rank,
    /// One of several tasks of an `srun` that shows no sign of MPI, or a child of such a task.
    Task,
}

impl Launch {
    pub fn detect() -> Self {
        match env::var_os(CHOICE_VARIABLE) {
            Some(choice) if choice == "0" => Self::Alone,
            Some(_) => Self::Rank,
            None => match Self::by_variables() {
                Self::Alone => Self::Alone,
                _ if is_the_only_task() || is_typed_into_srun_shell() || is_called_by_an_interpreter() => Self::Alone,
                launched => launched,
            },
        }
    }

    fn by_variables() -> Self {
        match first_number(&RANK_VARIABLES) {
            Some(_) => Self::Rank,
            None if launched_processes() > 1 => Self::Task,
            None => Self::Alone,
        }
    }

    /// This process's place among those that were launched together.
    pub fn position(self) -> usize {
        let in_step = || first_number(&["SLURM_PROCID"]).filter(|_| launched_processes() > 1);
        if self == Self::Alone { 0 } else { first_number(&RANK_VARIABLES).or_else(in_step).unwrap_or(0) }
    }
}

pub(super) fn launched_processes() -> usize {
    first_number(&SIZE_VARIABLES).unwrap_or(1)
}

/// Whether the launcher started this process through another, such as a shell.
pub(super) fn is_wrapped() -> bool {
    !wrappers().is_empty()
}

fn is_called_by_an_interpreter() -> bool {
    wrappers().iter().any(Process::is_interpreter)
}

fn wrappers() -> Vec<Process> {
    ancestors_in_task(&[&RANK_VARIABLES[..], &SIZE_VARIABLES, &["SLURM_PROCID"]].concat()).collect()
}

/// MPI starts once in a task, so a task that is alone does without it, and can run one command after another.
fn is_the_only_task() -> bool {
    let sizes = SIZE_VARIABLES.iter().filter_map(|name| first_number(&[name]));
    sizes.max() == Some(1) && first_number(&RANK_VARIABLES) == Some(0) && first_number(&UNSIZED_VARIABLES).is_none()
}

/// The shell of `srun --pty bash` is task 0, and hands its variables to every command. The tasks of a further `srun`
/// inherit them too, but have no terminal.
fn is_typed_into_srun_shell() -> bool {
    env::var_os("SLURM_PTY_PORT").is_some()
        && first_number(&["SLURM_PROCID"]) == Some(0)
        && first_number(&["SLURM_TASK_PID"]) != Some(std::process::id() as usize)
        && first_number(&MPIRUN_VARIABLES).is_none()
        && File::open("/dev/tty").is_ok()
}

fn first_number(variables: &[&str]) -> Option<usize> {
    variables.iter().find_map(|name| env::var(name).ok()?.parse().ok())
}
