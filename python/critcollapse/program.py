"""Finding the Rust program, and running it."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from importlib import metadata
from typing import Any

from .errors import BY_EXIT_CODE, BadInputError, CritcollapseError
from .files import PathLike
from .launch import ask_to_stop, environment
from .progress import Listener, Progress, listener

NAME = "critcollapse"
VARIABLE = "CRITCOLLAPSE_PROGRAM"
ERROR_PREFIX = "error: "
# What is quoted of the last words of a process that gave no message of ours.
TAIL_LINES = 12


def call(
    arguments: Sequence[str],
    *,
    progress: Progress = False,
    ranks: int = 1,
    launcher: Sequence[str] | None = None,
    program: PathLike | None = None,
) -> dict[str, Any]:
    """Runs one command to its end, and returns what it prints with `--json`."""
    if ranks < 1:
        raise BadInputError(f"ranks={ranks}: must be at least 1")
    if isinstance(launcher, str):
        raise BadInputError(f"launcher={launcher!r}: must be a list of words, such as ['srun', '-n', '4']")
    prefix = list(launcher or ([] if ranks == 1 else ["mpirun", "-n", str(ranks)]))
    command = [*prefix, os.fspath(program or _find(needs_mpi=bool(prefix))), arguments[0], "--json", *arguments[1:]]
    with tempfile.TemporaryFile() as output:
        try:
            # A launcher answers the terminal's Ctrl-C by killing its ranks, so it must not hear it.
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                env=environment(has_launcher=bool(prefix)),
                start_new_session=bool(prefix),
            )
        except OSError as error:
            raise CritcollapseError(f"cannot start {command[0]}: {error.strerror}") from None
        with process:
            try:
                message = _follow(process, listener(progress))
            except BaseException as interrupt:
                _stop(process, has_launcher=bool(prefix))
                interrupt.add_note(f"{NAME} has stopped; the same call continues from its last checkpoint")
                raise
        if process.returncode != 0:
            ending = f"signal {-process.returncode}" if process.returncode < 0 else f"exit code {process.returncode}"
            raise BY_EXIT_CODE.get(process.returncode, CritcollapseError)(message or f"{NAME} ended with {ending}")
        output.seek(0)
        result: dict[str, Any] = json.load(output)
        return result


def _follow(process: subprocess.Popen[str], show: Listener) -> str:
    """Passes on progress until the process ends. Returns its error message, or else its last words."""
    said: list[str] = []
    error: list[str] = []
    for line in map(str.rstrip, process.stderr or ()):
        if error or line.startswith(ERROR_PREFIX):
            error.append(line)
        else:
            said = [*said[1 - TAIL_LINES :], line]
            show(line)
    if process.wait() < 0 and not error:
        said.append(f"{NAME} was ended by signal {-process.returncode}")
    # Open MPI's own advice follows, behind a rule, and the program's usage behind an empty line.
    return "\n".join(error).removeprefix(ERROR_PREFIX).split("\n-----")[0].split("\n\nUsage:")[0] or "\n".join(said)


def _stop(process: subprocess.Popen[str], has_launcher: bool) -> None:
    """Asks for a checkpoint and waits for it. A second interrupt does not wait."""
    try:
        if process.poll() is None:
            ask_to_stop(process.pid)
        for _ in process.stderr or ():
            pass
    except KeyboardInterrupt:
        # Not SIGKILL at once, so that a launcher takes its ranks along.
        if has_launcher and process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
        else:
            process.terminate()
        try:
            process.wait(timeout=3)
        except subprocess.TimeoutExpired:
            process.kill()
    process.wait()


def _find(needs_mpi: bool) -> str:
    if chosen := os.environ.get(VARIABLE):
        return chosen
    for candidate in _candidates():
        if not needs_mpi or _has_mpi(candidate):
            return candidate
    lacking = f"no {NAME} with MPI is on the PATH (the wheel's own has none)" if needs_mpi else f"no {NAME} was found"
    raise CritcollapseError(f"{lacking}; install one with `cargo install`, or name it by program= or {VARIABLE}")


def _candidates() -> Iterator[str]:
    """The wheel's own, which need not be on the PATH, then those that are."""
    for distribution in metadata.distributions(name=NAME):
        own = (str(file.locate()) for file in distribution.files or () if file.name == NAME)
        yield from filter(os.path.isfile, own)
    yield from filter(None, (shutil.which(NAME, path=folder) for folder in os.get_exec_path()))


def _has_mpi(program: str) -> bool:
    try:
        return bool(call(["check"], program=program).get("mpi"))
    except CritcollapseError:
        return False
