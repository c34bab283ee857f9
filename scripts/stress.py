#!/usr/bin/env python3
"""Draws seeded configurations, and runs each twice: as a user would, and on a finer grid for ten times as long.

A draw depends on the seed and its own number alone. Finished draws are kept in --out, so the same command continues.
Exits with 1 if any draw fails, is silently different, or is left undecided without a reason.
"""

import argparse
import itertools
import json
import math
import random
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

Profile = Callable[[float], float]
Keys = dict[str, Any]

FAULTS = ("failed", "unexplained", "silently different")
VERDICTS = ("agree", "flagged", "refused", *FAULTS)
MASS_TOLERANCE = 0.03
DENSITY_TOLERANCE = 0.1
BAD_INPUT = 2
LONGER = 10
# A run that takes longer has failed.
PATIENCE = "1:00:00"
FINER = 4 / 3
# At second order, a grid twice as fine would differ by this much more. The tolerances hold for that.
TO_TWICE_AS_FINE = (1 - 1 / 2**2) / (1 - 1 / FINER**2)
# Every fourth draw is deformed. They cost a hundred times what spherical ones do.
DEFORMED_EVERY = 4
# These have a potential, move, or are tables in r and theta.
OWN_DRAWS = range(200, 220)
WAVE_DRAWS = range(220, 230)
# The warnings that say why a run has no fate, or no final mass.
REASONS = {"undecided", "mass_not_final"}


@dataclass
class Outcome:
    verdict: str
    detail: str
    seconds: float = 0.0


def log_uniform(draw: random.Random, least: float, most: float) -> float:
    return math.exp(draw.uniform(math.log(least), math.log(most)))


def gaussian(center: float, width: float, height: float = 1.0) -> Profile:
    return lambda r: height * (math.exp(-(((r - center) / width) ** 2)) + math.exp(-(((r + center) / width) ** 2)))


def sampled(profile: Profile, start: float, end: float, spacing: float) -> list[list[float]]:
    count = math.ceil((end - start) / spacing)
    radii = [start + (end - start) * n / count for n in range(count)]
    return [*([r, profile(r)] for r in radii), [end, 0.0]]


def spreading(profile: Profile, end: float) -> list[list[float]]:
    """Rows that are close within the unit radius, and further apart beyond it."""
    rows = sampled(lambda x: profile(math.sinh(x)), 0, math.asinh(end), 0.04)
    return [[math.sinh(x), value] for x, value in rows]


def draw_wavy(draw: random.Random) -> list[list[float]]:
    """Rows of a signed profile of about unit size and height: with rings, a void, a shoulder or a long tail."""
    kind = draw.choice(["rings", "void", "shoulder", "tail"])
    end = draw.uniform(3, 8)
    other = gaussian(0, draw.uniform(2, 4), 0.5 * draw.uniform(0.1, 0.5))
    profile: Profile = {
        "rings": lambda r: (math.sin(2 * r) / (2 * r) if r else 1.0) * math.exp(-((r / end) ** 4)),
        "void": lambda r: math.exp(-r * r) - other(r),
        "shoulder": lambda r: math.exp(-r * r) + other(r),
        "tail": lambda r: math.exp(-((r / (2 * end)) ** 2)) / (1 + r * r),
    }[kind]
    return sampled(profile, 0, {"rings": 2 * end, "tail": 7 * end}.get(kind, 16), 0.05)


def steepness(rows: list[list[float]]) -> float:
    """The greatest −r f′."""
    return max(-(r + s) / 2 * (g - f) / (s - r) for (r, f), (s, g) in itertools.pairwise(rows))


def draw_table(draw: random.Random, thinnest: float) -> list[list[float]]:
    """Rows of a density of about unit size, with no feature thinner than `thinnest`."""
    kind = draw.choice(["shell", "step", "hollow", "humps", "halo", "tail"])
    if kind == "halo":
        size = log_uniform(draw, 3, 0.3 / thinnest + 3)
        core, halo = gaussian(0, 1), gaussian(0, size, log_uniform(draw, 0.3, 3) / size**2)
        return spreading(lambda r: core(r) + halo(r), 4 * size)
    if kind == "tail":
        power, end = draw.uniform(2.5, 5), log_uniform(draw, 5, 0.5 / thinnest + 5)
        return spreading(lambda r: (1 + r * r) ** (-power / 2) * math.exp(-((r / end) ** 4)), 2 * end)
    width = log_uniform(draw, thinnest, 0.5)
    if kind == "shell":
        return sampled(gaussian(1, width), max(0, 1 - 4 * width), 1 + 4 * width, width / draw.uniform(3, 10))
    if kind == "step":
        return [[0, 1], [1, draw.uniform(0.5, 1.5)], [1 + width, 0]]
    if kind == "hollow":
        inner = draw.uniform(0.55, 0.8)
        return [[0, 0], [inner - width, 0], [inner, 1], [1, 1], [1 + width, 0]]
    centers = [1.0] + [draw.choice([0, draw.uniform(0.1, 0.8)]) for _ in range(draw.randint(1, 2))]
    widths = [log_uniform(draw, max(thinnest, 0.03), 0.3) for _ in centers]
    # Humps of comparable 2m/R, so that each has a say in the fate.
    humps = [gaussian(c, w, log_uniform(draw, 0.2, 1) / (w * (c + w))) for c, w in zip(centers, widths, strict=True)]
    end = max(c + 4 * w for c, w in zip(centers, widths, strict=True))
    return sampled(lambda r: sum(hump(r) for hump in humps), 0, end, min(widths) / 5)


def peak_compactness(rows: list[list[float]]) -> float:
    """The greatest 2m/R of straight lines between the rows."""
    mass = peak = 0.0
    for (start, before), (end, after) in itertools.pairwise(rows):
        for part in range(20):
            fraction, step = (part + 0.5) / 20, (end - start) / 20
            mass += (
                4 * math.pi * (start + fraction * (end - start)) ** 2 * (before + fraction * (after - before)) * step
            )
            peak = max(peak, 2 * mass / (start + (part + 1) * step))
    return peak


def draw_scalar(draw: random.Random, is_deformed: bool) -> Keys:
    # The amplitude is drawn around a rough threshold.
    keys: Keys = {"matter.model": "scalar", "initial_data.eta": draw.uniform(0.2, 1.4) * 0.3}
    if is_deformed:
        return keys | {"initial_data.r_c": 0.0, "initial_data.aspect": log_uniform(draw, 1 / 3, 3)}
    if draw.random() < 0.4:
        rows = draw_wavy(draw)
        keys["initial_data.eta"] *= 0.74 / steepness(rows)
        return keys | {"initial_data.table": rows}
    r_c = draw.choice([0.0, log_uniform(draw, 0.5, 20)])
    keys["initial_data.eta"] /= math.sqrt(1 + 0.7 * r_c)
    return keys | {"initial_data.r_c": r_c}


def as_slice(point: Callable[[float, float], tuple[float, float]], end: float, is_deformed: bool) -> list[list[float]]:
    """Rows of r and theta, with the matter and its motion as functions of r and the cosine."""
    angles = [math.pi / 2 * n / 12 for n in range(13)] if is_deformed else [0.0]
    return [[end * n / 150, theta, *point(end * n / 150, math.cos(theta))] for n in range(151) for theta in angles]


def draw_potential(draw: random.Random) -> Keys:
    """A mass, perhaps with a quartic term, or the table of an axion's cosine."""
    mass = log_uniform(draw, 0.3, 6)
    # A rough threshold of the centred Gaussian. A short watch keeps the longer run affordable.
    keys: Keys = {"initial_data.r_c": 0.0, "scalar.watch": 30}
    keys["initial_data.eta"] = draw.uniform(0.4, 1.15) * 0.3 / math.sqrt(1 + 0.9 * mass**2)
    if draw.random() < 0.3:
        scale = draw.uniform(0.2, 1)
        rows = [[n / 100, 2 * (mass * scale * math.sin(n / 200 / scale)) ** 2] for n in range(151)]
        return keys | {"scalar.potential_rows": rows}
    return keys | {"scalar.mass": mass, "scalar.quartic": draw.choice([0.0, log_uniform(draw, 1, 100)])}


def draw_own(draw: random.Random, is_deformed: bool) -> Keys:
    """A field with a potential, data in motion, or a table in r and theta."""
    kind = draw.choice(["field", "flow"] if is_deformed else ["potential"] * 4 + ["pulse", "ball", "field", "flow"])
    motion, bulge = draw.uniform(-1, 1), is_deformed * draw.uniform(-0.3, 0.3)
    if kind == "potential":
        return {"matter.model": "scalar"} | draw_potential(draw)
    if kind == "ball":
        keys = draw_ball(draw, is_deformed=False)
        return keys | {"initial_data.motion": 0.5 * motion, "initial_data.eta": 0.7 * keys["initial_data.eta"]}
    if kind == "pulse":
        keys = draw_scalar(draw, is_deformed=False)
        return keys | {"initial_data.motion": motion, "initial_data.eta": 0.6 * keys["initial_data.eta"]}

    def point(r: float, cos: float) -> tuple[float, float]:
        matter = math.exp(-r * r * (1 + bulge * cos * cos))
        return matter, (motion * matter if kind == "field" else 0.6 * motion * r / (1 + r * r))

    keys = {"initial_data.slice_rows": as_slice(point, 6, is_deformed)}
    if kind == "field":
        return keys | {"matter.model": "scalar", "initial_data.eta": draw.uniform(0.1, 0.36)}
    return keys | {"initial_data.slice_is_areal": True, "initial_data.eta": draw.uniform(0.03, 0.12)}


def draw_spectrum(draw: random.Random) -> Keys:
    """One wave, a bell, or a table of a broken power law in some unit. The amplitude is a rough threshold."""
    if draw.random() < 0.5:
        width = draw.choice([0.0, draw.uniform(0.05, 1.5)])
        return {"initial_data.spectrum_width": width, "initial_data.eta": 0.6 + 0.9 * width}
    center, rise, fall = log_uniform(draw, 1e-3, 1e14), draw.uniform(2, 4), draw.uniform(1, 6)
    rows = [[center * x, 1 / (x**-rise + x**fall)] for x in (10 ** (n / 20) for n in range(-80, 81))]
    return {"initial_data.spectrum_rows": rows, "initial_data.eta": 0.8 + 1 / fall}


def draw_curvature(draw: random.Random) -> Keys:
    """A profile of any kind. The amplitude is a rough threshold."""
    kind = draw.choice(["table", "zeta", "areal", "spectrum", "spectrum"])
    if kind == "spectrum":
        return draw_spectrum(draw)
    if kind == "table":
        rows = draw_wavy(draw)
        return {"initial_data.table": rows, "initial_data.eta": 0.6 / steepness(rows)}
    shape = log_uniform(draw, 1, 5 if kind == "zeta" else 3)
    keys: Keys = {"initial_data.shape": shape, "initial_data.r_0": log_uniform(draw, 1e-3, 1e3)}
    if kind == "areal":
        return keys | {"initial_data.curvature": draw.choice(["K", "C"]), "initial_data.eta": 0.3}
    return keys | {"initial_data.eta": 0.38 + 0.42 / shape}


def draw_primordial(draw: random.Random, is_deformed: bool) -> Keys:
    keys: Keys = {"initial_data.family": "primordial"} | draw_curvature(draw)
    # From well below the threshold to a hole behind a neck.
    keys["initial_data.eta"] *= draw.choice([draw.uniform(0.5, 1.3), draw.uniform(1, 2.4)])
    if "initial_data.curvature" not in keys and draw.random() < 0.4:
        f_nl, tail = draw.uniform(-1, 2), draw.uniform(-1, 3)
        keys |= draw.choice([{"initial_data.f_nl": f_nl}, {"initial_data.tail": tail}])
        # ζ at the centre stays what it was, where that can be.
        eta, f, b = keys["initial_data.eta"], keys.get("initial_data.f_nl", 0), keys.get("initial_data.tail", 0)
        if b > 0:
            keys["initial_data.eta"] = -math.expm1(-b * eta) / b
        elif f > 0:
            keys["initial_data.eta"] = 2 * eta / (1 + math.sqrt(1 + 2.4 * f * eta))
    if is_deformed:
        keys["initial_data.aspect"] = (
            log_uniform(draw, 1 / 3, 3) if draw.random() < 0.3 else log_uniform(draw, 0.6, 1.6)
        )
    if draw.random() < 0.4:
        return keys | {"fluid.eos": "standard_model", "fluid.entry_mass": log_uniform(draw, 1e-7, 1e9)}
    return keys | {"fluid.k": 1 / 3 if is_deformed else draw.choice([1 / 3, draw.uniform(0.1, 0.6)])}


def draw_wave(draw: random.Random, _is_deformed: bool) -> Keys:
    """A gravitational or an electromagnetic wave. Runs near a threshold take minutes, so the amplitude keeps clear of it."""
    kinds: list[tuple[Keys, float]] = [
        ({"matter.model": "vacuum", "initial_data.family": "brill"}, 4.7),
        ({"matter.model": "vacuum", "initial_data.family": "brill", "initial_data.sign": -1}, 3.5),
        ({"matter.model": "vacuum", "initial_data.family": "teukolsky"}, 5.5),
        ({"matter.model": "maxwell", "initial_data.family": "dipole"}, 0.91),
        ({"matter.model": "maxwell", "initial_data.family": "quadrupole"}, 2.5),
    ]
    keys, scale = draw.choice(kinds)
    share = draw.uniform(1.3, 1.6) if draw.random() < 0.25 else draw.uniform(0.05, 0.7)
    return keys | {"initial_data.eta": share * scale, "initial_data.r_0": log_uniform(draw, 0.1, 10)}


def draw_keys(seed: int, number: int) -> Keys:
    draw = random.Random(f"{seed} {number}")
    kind: Callable[[random.Random, bool], Keys]
    kind = {4: draw_primordial, 5: draw_scalar, 6: draw_primordial}.get(number % 7, draw_ball)
    kind = draw_own if number in OWN_DRAWS else draw_wave if number in WAVE_DRAWS else kind
    return kind(draw, number % DEFORMED_EVERY == DEFORMED_EVERY - 1)


def draw_ball(draw: random.Random, is_deformed: bool) -> Keys:
    k = draw.choice([1 / 3, draw.uniform(0.1, 0.6)])
    keys: Keys = {"fluid.k": k, "initial_data.epsilon": 0.0}
    if draw.random() < 0.4:
        unit, r_c = 1.0, draw.choice([0.0, log_uniform(draw, 0.5, 8 if is_deformed else 100)])
        keys["initial_data.r_c"] = r_c
        rows = sampled(gaussian(r_c, 1, 1 / (4 * math.pi**1.5)), max(0, r_c - 5), r_c + 5, 0.1)
    else:
        unit = log_uniform(draw, 1e-3, 1e3)
        rows = [[r * unit, density / unit**2] for r, density in draw_table(draw, 0.2 if is_deformed else 0.01)]
        keys |= {"initial_data.table": rows, "initial_data.r_0": unit}
    # The threshold lies near a 2m/R of one half.
    compactness = draw.choice([log_uniform(draw, 0.01, 0.9), draw.uniform(0.25, 0.9)])
    keys["initial_data.eta"] = compactness / peak_compactness(rows)
    if is_deformed:
        keys["initial_data.epsilon"] = draw.uniform(-0.7, 1.5)
        keys["initial_data.epsilon4"] = draw.choice([0.0, draw.uniform(-0.2, 0.4)])
        keys["initial_data.omega"] = draw.choice([0.0, draw.uniform(0, 1) / unit])
    return keys


def run(program: str, config: Path, folder: Path, settings: Keys) -> tuple[int, str, Keys]:
    """The exit code, the error message and the summary."""
    settings = {"output.snapshot_dt": 0, "output.snapshot_efolds": 0, "output.timeseries_every": 256} | settings
    overrides = [f"--set={key}={value}" for key, value in settings.items()]
    command = [program, "run", str(config), "--out", str(folder), "--resume", f"--walltime={PATIENCE}", *overrides]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    summary = folder / "summary.json"
    if ended.returncode in (0, 3):
        shutil.rmtree(folder / "checkpoints", ignore_errors=True)
    return (
        ended.returncode,
        ended.stderr.strip().split("\n")[-1],
        json.loads(summary.read_text()) if summary.exists() else {},
    )


def finer_and_longer(folder: Path, t: float) -> Keys:
    config = tomllib.loads((folder / "config.toml").read_text())
    grid = config["grid"]
    # The outer boundary's echo would spoil a hole's mass, so it is moved out of reach. The cells inside stay as they are.
    is_isolated = config["initial_data"].get("family") != "primordial"
    r_out = max(grid["r_out"], is_isolated * LONGER * t / 2)
    cells = math.log1p((grid["stretch"] ** grid["n_r"] - 1) * r_out / grid["r_out"]) / math.log(grid["stretch"])
    return {
        "grid.r_out": r_out,
        "grid.n_r": round(FINER * cells),
        "grid.n_theta": round(FINER * grid["n_theta"]),
        "grid.stretch": grid["stretch"] ** (1 / FINER),
        "grid.zoom_cells": FINER * grid["zoom_cells"],
        "grid.zoom_rays": FINER * grid.get("zoom_rays", 0),
        "evolution.stop_on_fate": "false",
        "evolution.t_end": LONGER * t,
    }


def difference(usual: Keys, fine: Keys) -> tuple[bool, str]:
    """Whether two summaries differ by more than is allowed, and by how much."""
    if usual["fate"] != fine["fate"]:
        return True, f"{usual['fate']} against {fine['fate']}"
    if usual["fate"] == "black_hole":
        if fine["mass_bh"] is None:
            return True, "the mass settles on one grid only"
        change = TO_TWICE_AS_FINE * (usual["mass_bh"] / fine["mass_bh"] - 1)
        return abs(change) > MASS_TOLERANCE, f"mass {change:+.1e}"
    peak = "rho_max" if fine["rho_max"] else "curvature_max"
    change = TO_TWICE_AS_FINE * (usual[peak] / fine[peak] - 1)
    is_disowned = any(warning["code"] == "peak_density_unresolved" for warning in usual["warnings"])
    return abs(change) > DENSITY_TOLERANCE and not is_disowned, f"{peak} {change:+.1e}"


def judge(program: str, folder: Path, keys: Keys) -> Outcome:
    folder.mkdir(parents=True, exist_ok=True)
    config = folder / "draw.toml"
    config.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    code, message, usual = run(program, config, folder / "usual", {})
    if code != 0:
        # A mistake in the command itself has the same exit code, and ends in other words.
        return Outcome("refused" if code == BAD_INPUT and message.startswith("error: ") else "failed", message)
    codes = " ".join(warning["code"] for warning in usual["warnings"])
    is_open = usual["fate"] not in ("dispersed", "bound") and usual["mass_bh"] is None
    if is_open or not usual["resolved"]:
        verdict = "unexplained" if is_open and REASONS.isdisjoint(codes.split()) else "flagged"
        return Outcome(verdict, f"{usual['fate']} {codes}", usual["wall_seconds"])
    settings = finer_and_longer(folder / "usual", usual["t"])
    code, message, fine = run(program, folder / "usual" / "config.toml", folder / "fine", settings)
    if code != 0:
        return Outcome("failed", f"on the finer grid, {message}")
    differs, detail = difference(usual, fine)
    seconds = usual["wall_seconds"] + fine["wall_seconds"]
    return Outcome("silently different" if differs else "agree", f"{usual['fate']} {detail} {codes}", seconds)


def outcome_of(program: str, out: Path, seed: int, order: int, number: int) -> Outcome:
    folder = out / f"seed-{seed}-order-{order}-draw-{number}"
    stored = folder / "outcome.json"
    if not stored.exists():
        keys = draw_keys(seed, number) | {"evolution.order": order}
        stored_text = json.dumps(asdict(judge(program, folder, keys)))
        stored.write_text(stored_text)
    outcome = Outcome(**json.loads(stored.read_text()))
    print(f"{number:4} {outcome.verdict:19}{outcome.seconds:7.1f} s  {outcome.detail}", flush=True)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/critcollapse")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=WAVE_DRAWS.stop)
    parser.add_argument("--only", type=int, nargs="+", metavar="NUMBER", help="these draws in place of the first ones")
    parser.add_argument("--order", type=int, choices=(2, 4), default=4, help="of the time step")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    with ThreadPoolExecutor(args.jobs) as pool:
        numbers = args.only or range(args.draws)
        outcomes = pool.map(lambda n: outcome_of(args.program, args.out, args.seed, args.order, n), numbers)
        tally = Counter(outcome.verdict for outcome in outcomes)
    print(", ".join(f"{tally[verdict]} {verdict}" for verdict in VERDICTS))
    return int(any(tally[fault] for fault in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
