#!/usr/bin/env python3
"""Strong scaling of `critcollapse bench`: a table and a plot of speed-up and efficiency.

Measures a ladder of rank counts, or with --model predicts one from tile costs measured on a single core.
Arguments that this script does not know, such as --set KEY=VALUE, go to `critcollapse bench`.
"""

import argparse
import csv
import json
import math
import re
import shlex
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A cluster's own Python often has no packages, and a measurement needs none.
try:
    import numpy as np
    from matplotlib.figure import Figure

    HAS_PACKAGES = True
except ImportError as missing:
    HAS_PACKAGES = False
    print(f"warning: {missing}, so there will be no plot; see scripts/requirements.txt", file=sys.stderr)

# What a rank sends per ghost cell and stage: the 18 variables of data without rotation.
BYTES_PER_CELL = 18 * 8
# By the stages of a step: how often a stage filters, and how many sets of variables it sends in its one exchange.
FILTERS_PER_STAGE = {2: 2, 4: 1}
SETS_PER_STAGE = {2: 1, 4: 1.25}
STEPS_PER_REDUCTION = 8
GHOSTS = 2
VECTOR_WIDTHS = {"avx512": 8, "avx2": 4, "neon": 2, "scalar": 1}
# Columns and rows of the tiles whose cost the model measures.
SAMPLE_TILES = [(8, 2), (8, 6), (8, 12), (16, 3), (16, 12), (32, 2), (32, 6), (32, 24), (72, 4), (72, 12), (144, 12)]


@dataclass(frozen=True)
class Rung:
    ranks: int
    split: str
    stage_microseconds: float
    communication_share: float


def output_of(command: list[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"error: cannot run {command[0]}: {error.strerror}")
    if done.returncode != 0:
        sys.exit(f"error: {shlex.join(command)} exited with {done.returncode}:\n{done.stderr.strip()}")
    return done.stdout


def bench(command: list[str], repeats: int) -> dict[str, Any]:
    """The report of the median of several runs."""
    reports = [json.loads(output_of([*command, "--json"])) for _ in range(repeats)]
    median = statistics.median_low(report["ns_per_point_stage"] for report in reports)
    return next(report for report in reports if report["ns_per_point_stage"] == median)


def stage_microseconds(report: dict[str, Any]) -> float:
    return float(report["ns_per_point_stage"] * report["n_r"] * report["n_theta"] / 1000)


def measure(args: argparse.Namespace, settings: list[str], ranks: int) -> Rung:
    report = bench([*shlex.split(args.launcher), "-n", str(ranks), args.binary, "bench", *settings], args.repeats)
    share = report["shares"]["halo"] + report["shares"]["reductions"]
    return Rung(ranks, f"{report['ranks_r']} × {report['ranks_theta']}", stage_microseconds(report), share)


class Model:
    """A stage costs the largest tile's measured time plus its messages, with no credit for overlapping them."""

    def __init__(self, args: argparse.Namespace, settings: list[str]) -> None:
        self.args = args
        self.stages = bench([args.binary, "bench", "--steps", "1", *settings], 1)["stages"]
        reports = [self.bench_tile(columns, rows) for columns, rows in SAMPLE_TILES]
        self.width = VECTOR_WIDTHS[reports[0]["simd"]]
        times = np.array([stage_microseconds(report) for report in reports])
        terms = np.array([self.terms(*tile) for tile in SAMPLE_TILES]) / times[:, None]
        self.costs = np.linalg.lstsq(terms, np.ones(len(times)), rcond=None)[0]
        print(f"The fit of tile costs is off by at most {np.abs(terms @ self.costs - 1).max():.0%}.")

    def bench_tile(self, columns: int, rows: int) -> dict[str, Any]:
        keys = [f"grid.n_r={columns}", f"grid.n_theta={rows}", "initial_data.epsilon=0", "initial_data.eta=1e-3"]
        keys += ["evolution.filter=false", f"evolution.order={self.stages}"]
        sets = [word for key in keys for word in ("--set", key)]
        return bench([self.args.binary, "bench", "--steps", str(2000 // self.stages), *sets], self.args.repeats)

    def terms(self, columns: int, rows: int) -> list[float]:
        """A vector's lanes lie across bands of rows and segments of columns; the last segments are padded."""
        bands = [count for count in (1, 2, 4, 8) if count <= self.width and rows % count == 0]
        segments = [self.width // count for count in bands if count == 1 or rows // count >= GHOSTS]
        padded = min(max(math.ceil(columns / count), GHOSTS) * count for count in segments)
        return [1, rows, padded, rows * padded]

    def predict(self, ranks: int, settings: list[str]) -> Rung:
        plan = output_of([self.args.binary, "check", "--ranks", str(ranks), *settings])
        found = re.search(r"(\d+) × (\d+) \(r × θ\); tiles up to (\d+) × (\d+)", plan)
        if found is None:
            sys.exit("error: `critcollapse check` printed no decomposition")
        ranks_r, ranks_theta, columns, rows = map(int, found.groups())
        sides_r, sides_theta = min(ranks_r - 1, 2), min(ranks_theta - 1, 2)
        neighbours = (sides_r + 1) * (sides_theta + 1) - 1
        ghost_cells = (columns + GHOSTS * sides_r) * (rows + GHOSTS * sides_theta) - columns * rows
        # The filter gathers its rings across θ.
        messages = neighbours + FILTERS_PER_STAGE[self.stages] * math.ceil(math.log2(ranks_theta))
        messages_in_reductions = 2 * math.log2(ranks) / (STEPS_PER_REDUCTION * self.stages)
        communication = (messages + messages_in_reductions) * self.args.latency
        communication += ghost_cells * SETS_PER_STAGE[self.stages] * BYTES_PER_CELL / (self.args.bandwidth * 1000)
        total = float(np.dot(self.costs, self.terms(columns, rows))) + communication
        return Rung(ranks, f"{ranks_r} × {ranks_theta}", total, communication / total)


def speed_ups(rungs: list[Rung]) -> list[float]:
    """Counted as if the first rung had scaled perfectly."""
    return [rungs[0].ranks * rungs[0].stage_microseconds / rung.stage_microseconds for rung in rungs]


def write_table(rungs: list[Rung], title: str, path: Path) -> None:
    rows = [["ranks", "r × θ", "µs per stage", "speed-up", "efficiency", "communication"]]
    for rung, speed_up in zip(rungs, speed_ups(rungs), strict=True):
        numbers = [rung.stage_microseconds, speed_up, speed_up / rung.ranks, rung.communication_share]
        rows.append([str(rung.ranks), rung.split, *(f"{number:.2f}" for number in numbers)])
    print(title, *("".join(f"{cell:>15}" for cell in row) for row in rows), sep="\n")
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def write_plot(rungs: list[Rung], title: str, path: Path) -> None:
    ranks, gains = [rung.ranks for rung in rungs], speed_ups(rungs)
    figure = Figure(figsize=(9, 4), layout="constrained")
    figure.suptitle(title)
    left, right = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    left.loglog(ranks, ranks, "k--", label="ideal")
    left.loglog(ranks, gains, "o-", label="critcollapse")
    left.set(xlabel="ranks", ylabel="speed-up")
    left.legend()
    right.semilogx(ranks, [gain / count for gain, count in zip(gains, ranks, strict=True)], "o-")
    right.set(xlabel="ranks", ylabel="efficiency")
    right.set_ylim(bottom=0)
    for axes in (left, right):
        axes.set_xticks(ranks, [str(count) for count in ranks])
        axes.set_xticks([], minor=True)
    figure.savefig(path)


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--binary", default=str(Path(__file__).parent.parent / "target/release/critcollapse"))
    parser.add_argument("--launcher", default="mpirun", help="gets -n RANKS appended (default: %(default)s)")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which the median counts (default: %(default)s)")
    parser.add_argument("--latency", type=float, default=1.5, help="µs per message in the model (default: %(default)s)")
    parser.add_argument("--bandwidth", type=float, default=10, help="GB/s in the model (default: %(default)s)")


def main() -> None:
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit("error: this Python is older than 3.10")
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--ranks", type=int, nargs="+", required=True, help="the ladder of rank counts")
    parser.add_argument("--out", type=Path, default=Path("critcollapse-scaling"), help="folder (default: %(default)s)")
    parser.add_argument("--model", action="store_true", help="predict the ladder instead of running it")
    add_model_arguments(parser)
    args, settings = parser.parse_known_args()
    if min(*args.ranks, args.repeats) < 1:
        parser.error("--ranks and --repeats must be positive")
    if args.model and not HAS_PACKAGES:
        parser.error("--model needs numpy and matplotlib")

    ladder = sorted(set(args.ranks))
    args.out.mkdir(parents=True, exist_ok=True)
    if args.model:
        model = Model(args, settings)
        rungs = [model.predict(ranks, settings) for ranks in ladder]
        name, title = "model", f"A model, not a measurement: {args.latency} µs per message, {args.bandwidth} GB/s"
    else:
        rungs = [measure(args, settings, ranks) for ranks in ladder]
        name, title = "scaling", "Measured strong scaling"
    write_table(rungs, title, args.out / f"{name}.csv")
    if HAS_PACKAGES:
        write_plot(rungs, title, args.out / f"{name}.svg")


if __name__ == "__main__":
    main()
