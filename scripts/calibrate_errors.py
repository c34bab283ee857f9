#!/usr/bin/env python3
"""Tests the continuum thresholds of `critcollapse search`, and their errors, against far finer grids.

For each family it makes the default search, and then finds the truth with none of the code under test: plain brackets
on three finer grids at fourth order, extrapolated here. Repeat the command to continue it.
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
# Of the printed over the true error, at each order. The second is a mixture of orders, which needs a wider margin.
MOST_MEDIAN_RATIO = {2: 15.0, 4: 3.0}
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


def field_family(name: str, guess: float, **data: float) -> Family:
    keys = {f"initial_data.{key}": value for key, value in data.items()}
    return Family(name, guess, {"matter.model": "scalar", **keys})


def peak(name: str, guess: float, k: float = 1 / 3, **data: float | str) -> Family:
    keys = {f"initial_data.{key}": value for key, value in data.items()}
    return Family(name, guess, {"initial_data.family": "primordial", "fluid.k": k, **keys})


def on_grid(family: Family, n_r: int, n_theta: int = 1) -> Family:
    grid = {"grid.n_r": n_r, "grid.stretch": 1.02 ** (160 / n_r), "grid.n_theta": n_theta}
    return Family(f"{family.name}-{n_r}x{n_theta}", family.guess, family.keys | grid)


# The rules for the error were chosen with these in view.
SEEN = [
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
    field_family("field", 0.3, r_c=0),
    peak("peak", 0.8),
    peak("peak-k0.2", 0.63, 0.2),
    gaussian("shell-0.5", 0.82, 0.5),
    gaussian("shell-4", 0.08, 4),
    gaussian("shell-1.5-k0.15", 0.23, 1.5, 0.15),
    gaussian("centred-k0.45", 1.12, 0, 0.45),
    gaussian("shell-2.5-k0.55", 0.19, 2.5, 0.55),
    table("cubic-tail", 0.05, lambda r: (1 + r * r / 6) ** -9, 12),
    table("cosine", 0.045, lambda r: math.cos(math.pi * r / 6) ** 6, 3, 0.3),
    table("dented", 0.04, lambda r: (1 + 2 * r * r) * math.exp(-(r**2)), 5.5, 0.25),
    on_grid(gaussian("shell-1.5", 0.33, 1.5), 120),
    field_family("field-shell-1", 0.22, r_c=1),
    field_family("field-shell-2", 0.2, r_c=2),
    field_family("field-shell-0.5", 0.27, r_c=0.5),
    peak("peak-1.5", 0.654, shape=1.5),
    peak("peak-3", 0.515, shape=3),
    peak("peak-of-K", 0.497, curvature="K"),
    peak("peak-k0.45", 0.88, 0.45),
    peak("peak-non-gaussian", 0.68, f_nl=0.5),
    on_grid(gaussian("prolate", 1.03, 0, epsilon=0.4), 112, 6),
    on_grid(gaussian("deformed-shell", 0.22, 2, epsilon=0.3), 112, 6),
    on_grid(gaussian("rotating-shell", 0.51, 1, omega=0.1), 112, 6),
]
# No rule may be chosen with these in view.
UNSEEN = [
    gaussian("shell-0.8-k0.3", 0.58, 0.8, 0.3),
    gaussian("shell-1.7", 0.27, 1.7),
    gaussian("shell-3.5", 0.1, 3.5),
    gaussian("centred-k0.22", 0.88, 0, 0.22),
    gaussian("shell-2.2-k0.48", 0.2, 2.2, 0.48),
    table("sixth-power", 0.06, lambda r: math.exp(-(r**2) / 2 - r**6 / 20), 3.2),
    table("two-scales", 0.05, lambda r: math.exp(-(r**2)) + 0.3 * math.exp(-(r**2) / 4), 10, 0.38),
    table("parabola", 0.02, lambda r: (1 - (r / 5) ** 2) ** 7, 5, 0.27),
    field_family("field-shell-0.3", 0.32, r_c=0.3),
    field_family("field-shell-1.4", 0.27, r_c=1.4),
    field_family("field-shell-3", 0.14, r_c=3),
    field_family("field-shell-5", 0.09, r_c=5),
    peak("peak-1.25", 0.71, shape=1.25),
    peak("peak-of-K-1.6", 0.52, curvature="K", shape=1.6),
    peak("peak-k0.15", 0.53, 0.15),
    peak("peak-with-a-tail", 0.5, tail=1.2),
    peak("peak-of-a-spectrum", 0.68, spectrum_width=0.3),
    on_grid(gaussian("oblate-ball", 1.019, 0, epsilon=-0.3), 120, 9),
    on_grid(gaussian("prolate-shell", 0.487, 1, epsilon=0.25), 120, 9),
    on_grid(gaussian("rotating-ball", 1.024, 0, omega=0.12), 120, 9),
]
FAMILIES = {"seen": SEEN, "unseen": UNSEEN}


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


def limits(grids: list[tuple[float, float]], order: float = 4) -> list[float]:
    """Richardson's step on each pair of neighbours among (factor, value)."""
    return [(a * f**order - b * g**order) / (f**order - g**order) for (f, a), (g, b) in itertools.pairwise(grids)]


def truth(program: Program, family: Family, own: float, out: Path) -> tuple[float, float]:
    """The limit of the finest two grids, at the order from 2 to 4 that suits all three, and its doubt."""
    stored = out / "truth.json"
    if stored.exists():
        value, error = json.loads(stored.read_text())
        return value, error
    grid = tomllib.loads(program.output(["check", "--set", f"initial_data.eta={own}"], family.keys))["grid"]
    is_spherical = grid["n_theta"] == 1
    found: list[tuple[float, float]] = []
    for wanted in [2, 3, 4] if is_spherical else [5 / 3, 2, 8 / 3]:
        n_r = round(wanted * grid["n_r"])
        factor = n_r / grid["n_r"]
        finer = {
            "grid.n_r": n_r,
            "grid.n_theta": 1 if is_spherical else round(wanted * grid["n_theta"]),
            "grid.r_out": grid["r_out"],
            "grid.stretch": grid["stretch"] ** (1 / factor),
            "grid.zoom_cells": grid["zoom_cells"] * factor,
            "evolution.order": 4,
        }
        near, margin = (found[-1][1], 3e-6 * own) if found else (own, 3e-5 * own)
        if len(found) > 1:
            limit = limits(found)[-1]
            near = limit + (found[-1][1] - limit) * (found[-1][0] / factor) ** 4
            margin = 0.5 * abs(near - found[-1][1]) + 1e-7 * own
        tol = 3e-9 if is_spherical else 1e-7
        search = program.search(family.keys | finer, near, margin, tol, out / f"x{wanted:.3g}", "--no-error-bars")
        found.append((factor, search["eta_c"]))
    # Shocks lower the order.
    earlier, later = min((limits(found, order / 10) for order in range(20, 41)), key=lambda two: abs(two[1] - two[0]))
    result = later, 0.5 * math.hypot(later - earlier, later - limits(found)[-1], search["hi"] - search["lo"])
    stored.write_text(json.dumps(result))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, help="folder for the runs")
    parser.add_argument("--program", default="critcollapse", help='the command, as in "mpirun -n 2 critcollapse"')
    parser.add_argument("--order", type=int, choices=(2, 4), default=4, help="of the searches that are tested")
    parser.add_argument("--families", choices=FAMILIES, default="unseen")
    parser.add_argument("--only", nargs="+", choices=[family.name for family in SEEN + UNSEEN], metavar="FAMILY")
    args = parser.parse_args()
    program = Program(args.program.split())

    print("Relative to the threshold: the error of the search's grid; the printed and the true error of the continuum")
    print("value; and the uncertainty of the truth.")
    print(f"{'family':20}{'threshold':>16}{'grid':>10}{'printed':>10}{'true':>10}{'truth':>10}")
    printed, true = [], []
    named = [family for family in SEEN + UNSEEN if family.name in (args.only or ())]
    for family in named or FAMILIES[args.families]:
        keys, out = family.keys | {"evolution.order": args.order}, args.out / f"order-{args.order}" / family.name
        search = program.search(keys, family.guess, 0.05 * family.guess, 1e-9, out)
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
    sys.exit(covered[1] < LEAST_SHARE_COVERED * len(true) or ratio > MOST_MEDIAN_RATIO[args.order])


if __name__ == "__main__":
    main()
