"""The environment in which the program starts, and the way to its ranks through a launcher."""

import contextlib
import os
import signal
from pathlib import Path

# Any of these shows that Python is itself a launcher's task, as a cluster's Jupyter is.
TASK_SIGNS = (
    *("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "MV2_COMM_WORLD_RANK"),
    *("PALS_RANKID", "ALPS_APP_PE", "FLUX_TASK_RANK", "SLURM_STEP_ID"),
)
# How the names begin by which launchers tell a task its place. The job's allocation and the user's settings have others.
TASK_PREFIXES = (
    *("OMPI_APP_CTX_", "OMPI_ARGV", "OMPI_COMM_WORLD_", "OMPI_COMMAND", "OMPI_FILE_LOCATION", "OMPI_FIRST_RANKS"),
    *("OMPI_NUM_APP_CTX", "OMPI_UNIVERSE_SIZE", "OMPI_MCA_ess", "OMPI_MCA_initial_wdir", "OMPI_MCA_orte_"),
    *("OMPI_MCA_pmix", "PMIX_", "PMI_", "MPI_LOCAL", "MV2_COMM_WORLD_", "PALS_RANKID", "ALPS_APP_PE", "FLUX_TASK_"),
    *("SLURM_CPU_BIND", "SLURM_LOCALID", "SLURM_PROCID", "SLURM_PTY_", "SLURM_STEP", "SLURM_TASK_PID"),
)
SETTING_PREFIXES = ("PMIX_MCA_", "PMIX_INSTALL_")
CHOICE = "CRITCOLLAPSE_MPI"
# A shell may catch a signal only to run its EXIT trap and die.
SHELLS = ("sh", "bash", "dash", "ksh", "zsh", "csh", "tcsh")


def environment(has_launcher: bool) -> dict[str, str]:
    """Python's own, less whatever would make the program a rank of the launcher that started Python."""
    variables = dict(os.environ)
    if has_launcher and variables.get(CHOICE) == "0":
        del variables[CHOICE]
    if "SLURM_STEP_ID" in variables:
        # Else srun waits for the cores that Python's own step holds.
        variables.setdefault("SLURM_OVERLAP", "1")
    if any(sign in variables for sign in TASK_SIGNS):
        for name in os.environ:
            if name.startswith(TASK_PREFIXES) and not name.startswith(SETTING_PREFIXES):
                del variables[name]
    return variables


def ask_to_stop(pid: int) -> None:
    """Sends SIGUSR1 past any wrapper that would die of it, as Intel MPI's mpirun does, which is a shell script."""
    for listener in _listeners(pid, _processes()) or [pid]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(listener, signal.SIGUSR1)


def _listeners(pid: int, processes: dict[int, dict[str, str]]) -> list[int]:
    """The process if it handles the signal, or else the nearest below it that do. srun blocks it and waits for it."""
    masks = (int(processes.get(pid, {}).get(name, "0"), 16) for name in ("SigCgt", "SigBlk"))
    if any(mask >> (signal.SIGUSR1 - 1) & 1 for mask in masks) and not _is_shell(pid):
        return [pid]
    children = (child for child, status in processes.items() if int(status["PPid"]) == pid)
    return [listener for child in children for listener in _listeners(child, processes)]


def _is_shell(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/exe").readlink().name in SHELLS
    except OSError:
        return False


def _processes() -> dict[int, dict[str, str]]:
    """The status of each; none on a system without /proc."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            lines = (folder / "status").read_text(errors="replace").split("\n")
            found[int(folder.name)] = dict(line.partition(":")[::2] for line in lines)
    return found
