#!/usr/bin/env python3
"""Models how long a search takes on more ranks than this machine has cores.

It makes the search on each number of ranks, however slowly, to see which runs go side by side and on how many ranks. Each
run then counts with its time on one core, divided by the speed-up that `strong_scaling.py --model` predicts. Solving for
the initial data and writing files get no speed-up. Arguments that this script does not know go to `critcollapse search`.
"""

import argparse
import functools
import itertools
import json
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from strong_scaling import Model, add_model_arguments, output_of

# The lines with which a search begins a round of its own runs, and the work on another grid.
ROUND = re.compile(r"^search: bracket \S+ after (\d+) runs", re.MULTILINE)
GRID = re.compile(r"^search/(other_\S+): the threshold")


@dataclass(frozen=True)
class Run:
    folder: Path
    ranks: int
    steps: int
    seconds: float
    files: int

    @staticmethod
    def read(folder: Path) -> "Run":
        summary = json.loads((folder / "summary.json").read_text())
        files = 1 + len(list(folder.glob("snapshots/*.h5")))
        return Run(folder, summary["ranks"], summary["steps"], summary["wall_seconds"], files)


def runs_in(folder: Path) -> list[Run]:
    return [Run.read(folder / run["folder"]) for run in json.loads((folder / "search.json").read_text())["runs"]]


class Clock:
    """The modelled seconds of runs, from those of the same search on one rank."""

    def __init__(self, model: Model, alone: Path) -> None:
        self.model, self.alone = model, alone
        self.costs = functools.cache(self.measure_costs)

    def measure_costs(self, grid: str) -> tuple[float, float, float]:
        """The seconds on one core to start a run on a grid, to write a file, and to take a step."""
        runs = runs_in(self.alone / grid)

        def unstepped(snapshot_dt: int) -> float:
            keys = ["evolution.max_steps=0", "output.snapshot_efolds=0", f"output.snapshot_dt={snapshot_dt}"]
            sets = [word for key in keys for word in ("--set", key)]
            config, out = str(runs[0].folder / "config.toml"), str(self.alone.parent / "start")
            command = [self.model.args.binary, "run", config, *sets, "--overwrite", "--json", "--out", out]
            return min(float(json.loads(output_of(command))["wall_seconds"]) for _ in range(3))

        file = max(unstepped(1) - unstepped(0), 0)
        start = unstepped(0) - file
        stepping = sum(run.seconds - start - file * run.files for run in runs)
        return start, file, stepping / sum(run.steps for run in runs)

    def seconds(self, run: Run, grid: str) -> float:
        start, file, step = self.costs(grid)
        one, many = (self.model.predict(ranks, [str(run.folder / "config.toml")]) for ranks in (1, run.ranks))
        return start + file * run.files + step * run.steps * many.stage_microseconds / one.stage_microseconds


def at_once(tasks: list[tuple[int, float]], ranks: int) -> float:
    """The seconds of tasks, each as (ranks, seconds): side by side if there are ranks for all, and else in turn."""
    seconds = [seconds for _, seconds in tasks]
    return max(seconds, default=0) if sum(needed for needed, _ in tasks) <= ranks else sum(seconds)


def modelled(search: Path, log: str, ranks: int, clock: Clock) -> tuple[int, int, float, float]:
    """The runs and rounds on the user's grid and their seconds, and the seconds on the other grids."""
    runs = runs_in(search)
    ends = sorted({0, len(runs), *map(int, ROUND.findall(log))})
    rounds = [runs[first:end] for first, end in itertools.pairwise(ends)]
    own = sum(at_once([(run.ranks, clock.seconds(run, "")) for run in round_], ranks) for round_ in rounds)
    others, batch = 0.0, []
    for line in log.splitlines():
        if found := GRID.match(line):
            pursuit = runs_in(search / found[1])
            batch.append((pursuit[0].ranks, sum(clock.seconds(run, found[1]) for run in pursuit)))
        else:
            others, batch = others + at_once(batch, ranks), []
    return len(runs), len(rounds), own, others


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--ranks", type=int, nargs="+", default=[8, 64], help="besides 1 (default: %(default)s)")
    add_model_arguments(parser)
    args, request = parser.parse_known_args()
    args.binary = str(Path(args.binary).resolve())
    request = [str(Path(word).resolve()) if Path(word).is_file() else word for word in request]
    with tempfile.TemporaryDirectory() as scratch:
        clock = Clock(Model(args, []), Path(scratch, "1", "search"))
        print("A model, not a measurement")
        print("".join(f"{name:>14}" for name in ["ranks", "runs", "rounds", "own grid, s", "others, s", "in all, s"]))
        for ranks in sorted({1, *args.ranks}):
            folder = Path(scratch, str(ranks))
            folder.mkdir()
            command = [*shlex.split(args.launcher), "-n", str(ranks), args.binary, "search", *request]
            done = subprocess.run(
                [*command, "--out", "search"], cwd=folder, capture_output=True, text=True, check=False
            )
            if done.returncode != 0:
                sys.exit(f"error: {shlex.join(command)} exited with {done.returncode}:\n{done.stderr[-2000:]}")
            runs, rounds, own, others = modelled(folder / "search", done.stderr, ranks, clock)
            print(f"{ranks:14}{runs:14}{rounds:14}{own:14.2f}{others:14.2f}{own + others:14.2f}", flush=True)


if __name__ == "__main__":
    main()
