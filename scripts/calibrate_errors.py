#!/usr/bin/env python3
"""Tests the continuum thresholds of `critcollapse search`, and their errors, against far finer grids.

For each family it makes the default search, and then finds the truth with none of the code under test: plain brackets
on three finer grids, extrapolated here. Repeat the command to continue it.
"""

import argparse
import itertools
import json
import math
import statistics
import subprocess
import sys
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Record = dict[str, Any]

LEAST_SHARE_COVERED = 0.95
MOST_MEDIAN_RATIO = 10.0
NO_SNAPSHOTS = {"output.snapshot_dt": 0, "output.snapshot_efolds": 0}


@dataclass(frozen=True)
class Family:
    name: str
    # Roughly the threshold; the search widens its bracket.
    guess: float
    keys: dict[str, Any] = field(default_factory=dict)


def gaussian(name: str, guess: float, r_c: float, k: float = 1 / 3, **data: float) -> Family:
    keys = {"epsilon": 0, "r_c": r_c, **data}
    return Family(name, guess, {"fluid.k": k, **{f"initial_data.{key}": value for key, value in keys.items()}})


def table(name: str, guess: float, density: Callable[[float], float], reach: float, k: float = 1 / 3) -> Family:
    rows = [[reach * row / 400, density(reach * row / 400)] for row in range(400)] + [[reach, 0.0]]
    return Family(name, guess, {"fluid.k": k, "initial_data.epsilon": 0, "initial_data.table": rows})


def on_grid(family: Family, n_r: int, n_theta: int = 1) -> Family:
    grid = {"grid.n_r": n_r, "grid.stretch": 1.02 ** (160 / n_r), "grid.n_theta": n_theta}
    return Family(f"{family.name}-{n_r}x{n_theta}", family.guess, family.keys | grid)


FAMILIES = [
    gaussian("centred", 1.0, 0),
    gaussian("shell-1", 0.5, 1),
    gaussian("shell-2", 0.22, 2),
    gaussian("shell-3", 0.124, 3),
    gaussian("shell-5", 0.055, 5),
    gaussian("centred-k0.1", 0.5, 0, 0.1),
    gaussian("shell-1-k0.2", 0.42, 1, 0.2),
    gaussian("shell-3-k0.25", 0.11, 3, 0.25),
    gaussian("shell-2-k0.4", 0.24, 2, 0.4),
    gaussian("centred-k0.5", 1.15, 0, 0.5),
    gaussian("shell-1-k0.6", 0.54, 1, 0.6),
    table("flat-top", 0.08, lambda r: math.exp(-(r**4)), 2.5),
    table("sech", 0.14, lambda r: math.cosh(r * 1.5) ** -2, 9),
    table("bump-small", 400, lambda r: (1 - (r / 0.03) ** 2) ** 4, 0.03, 0.4),
    table("two-humps", 0.016, lambda r: math.exp(-(r**2)) + 0.6 * math.exp(-2 * (r - 2.5) ** 2), 7),
    table("hollow-large", 2e-5, lambda r: (r / 50) ** 2 * math.exp(-((r / 50) ** 2)), 250, 0.2),
    # The error of the threshold changes sign near the first of these grids, and is largest near the second.
    on_grid(gaussian("centred", 1.0, 0), 100),
    on_grid(gaussian("centred", 1.0, 0), 128),
    on_grid(gaussian("shell-3", 0.124, 3), 80),
    on_grid(gaussian("shell-2-k0.5", 0.26, 2, 0.5), 112),
    on_grid(gaussian("oblate", 0.52, 1, epsilon=-0.6), 112, 6),
    on_grid(gaussian("rotating", 1.033, 0, omega=0.2), 112, 6),
]


@dataclass(frozen=True)
class Program:
    command: list[str]

    def output(self, arguments: list[str], keys: dict[str, Any]) -> str:
        settings = [word for key, value in keys.items() for word in ("--set", f"{key}={json.dumps(value)}")]
        done = subprocess.run([*self.command, *arguments, *settings], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"error: {' '.join(arguments)} exited with {done.returncode}:\n{done.stderr[-2000:]}")
        return done.stdout

    def search(self, keys: dict[str, Any], near: float, margin: float, tol: float, out: Path, *more: str) -> Record:
        bracket = ["--lo", repr(near - margin), "--hi", repr(near + margin), "--widen", "--tol", repr(tol)]
        self.output(["search", *bracket, "--out", str(out), *more], keys | NO_SNAPSHOTS)
        return json.loads((out / "search.json").read_text())


def without_order(order: int, grids: list[tuple[float, float]]) -> list[float]:
    """Richardson's step on each pair of neighbours among (factor, value)."""
    pairs = itertools.pairwise(grids)
    return [(a * f**order - b * g**order) / (f**order - g**order) for (f, a), (g, b) in pairs]


def truth(program: Program, family: Family, own: float, out: Path) -> tuple[float, float]:
    """The limit with orders 2 and 4 removed, and how much the fourth order moves it."""
    stored = out / "truth.json"
    if stored.exists():
        value, error = json.loads(stored.read_text())
        return value, error
    grid = tomllib.loads(program.output(["check", "--set", f"initial_data.eta={own}"], family.keys))["grid"]
    is_spherical = grid["n_theta"] == 1
    found = [(1.0, own)]
    for wanted in [2, 3, 5] if is_spherical else [1.5, 2, 3]:
        n_r = round(wanted * grid["n_r"])
        factor = n_r / grid["n_r"]
        finer = {
            "grid.n_r": n_r,
            "grid.n_theta": 1 if is_spherical else round(wanted * grid["n_theta"]),
            "grid.r_out": grid["r_out"],
            "grid.stretch": grid["stretch"] ** (1 / factor),
            "grid.zoom_cells": grid["zoom_cells"] * factor,
            # Only fates are needed.
            "evolution.mass_tolerance": 0.9,
        }
        near, margin = own, 1e-4 * own
        if len(found) > 1:
            limit = without_order(2, found)[-1]
            near = limit + (found[-1][1] - limit) * (found[-1][0] / factor) ** 2
            margin = 0.5 * abs(near - found[-1][1]) + 1e-7 * own
        tol = 5e-8 if is_spherical else 5e-7
        search = program.search(family.keys | finer, near, margin, tol, out / f"x{wanted}", "--no-error-bars")
        found.append((factor, search["eta_c"]))
    earlier, later = without_order(2, found[1:])
    correction = (later - earlier) / ((found[3][0] / found[1][0]) ** 2 - 1)
    result = later + correction, math.hypot(correction, 0.5 * (search["hi"] - search["lo"]))
    stored.write_text(json.dumps(result))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, help="folder for the runs")
    parser.add_argument("--program", default="critcollapse", help='the command, as in "mpirun -n 2 critcollapse"')
    parser.add_argument("--only", nargs="+", choices=[family.name for family in FAMILIES], metavar="FAMILY")
    args = parser.parse_args()
    program = Program(args.program.split())

    print("Relative to the threshold: the error of the search's grid; the printed and the true error of the continuum")
    print("value; and the uncertainty of the truth.")
    print(f"{'family':20}{'threshold':>16}{'grid':>10}{'printed':>10}{'true':>10}{'truth':>10}")
    printed, true = [], []
    for family in FAMILIES:
        if args.only and family.name not in args.only:
            continue
        search = program.search(
            family.keys, family.guess, 0.05 * family.guess, 1e-8, args.out / "default" / family.name
        )
        if search["eta_c_continuum"] is None:
            sys.exit(f"error: {family.name} has no continuum threshold: {search['warnings']}")
        value, doubt = truth(program, family, search["eta_c"], args.out / "truth" / family.name)
        printed.append(search["eta_c_continuum"]["error"] / value)
        true.append(search["eta_c_continuum"]["value"] / value - 1)
        errors = [search["eta_c"] / value - 1, printed[-1], true[-1], doubt / value]
        print(f"{family.name:20}{value:16.9g}" + "".join(f"{error:10.1e}" for error in errors), flush=True)

    covered = [sum(abs(miss) <= n * error for miss, error in zip(true, printed, strict=True)) for n in (1, 2)]
    ratio = statistics.median(error / abs(miss) for miss, error in zip(true, printed, strict=True))
    of_medians = statistics.median(printed) / statistics.median(map(abs, true))
    print(f"of {len(true)} families, {covered[0]} lie within one error and {covered[1]} within two")
    print(f"printed over true error: median {ratio:.1f}; ratio of the medians {of_medians:.1f}")
    sys.exit(covered[1] < LEAST_SHARE_COVERED * len(true) or max(ratio, of_medians) > MOST_MEDIAN_RATIO)


if __name__ == "__main__":
    main()
