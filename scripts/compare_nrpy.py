#!/usr/bin/env python3
"""Time critcollapse against NRPy's BSSN code, on one core and the same 288 x 12 grid.

The first use installs NRPy from PyPI into a cache folder, and generates and compiles its example
two_blackholes_collide: fourth-order vacuum BSSN in spherical coordinates, with SIMD and -march=native. That takes a
few minutes and needs gcc, make and Python's venv. The horizon finder and the diagnostics are left out.

NRPy needs two points in phi. Its whole step is counted per (r, theta) point, which is what an axisymmetric problem
costs; its Ricci and right-hand side kernels are counted per stored point, which is the stricter comparison.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

NRPY_VERSION = "2.2026.10"
EXAMPLE = "two_blackholes_collide"
N_R, N_THETA = 288, 12
EXAMPLE_EDITS = {
    '"Spherical": [72, 12, 2]': f'"Spherical": [{N_R}, {N_THETA}, 2]',
    'enable_bhahaha = parallelization == "openmp"': "enable_bhahaha = False",
}
SCRIPTS = Path(__file__).resolve().parent


def run(command: list[str | Path], folder: Path | None = None, **variables: str) -> str:
    """Return what the command prints; if it fails, show that and exit."""
    words = [str(word) for word in command]
    try:
        result = subprocess.run(
            words, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False
        )
    except OSError as error:
        sys.exit(f"cannot run {words[0]}: {error.strerror}")
    if result.returncode != 0:
        sys.exit(f"{result.stdout}{result.stderr}\n`{' '.join(words)}` failed with exit code {result.returncode}")
    return result.stdout


def generate_example(cache: Path) -> None:
    """Install NRPy, and have it write the example's C code for our grid."""
    print(f"Installing NRPy {NRPY_VERSION} and generating its example in {cache}", file=sys.stderr)
    tools = cache / "venv" / "bin"
    run([sys.executable, "-m", "venv", tools.parent])
    run([tools / "python", "-m", "pip", "install", f"nrpy=={NRPY_VERSION}", "clang-format"])
    source = next(tools.parent.glob(f"lib/*/site-packages/nrpy/examples/{EXAMPLE}.py")).read_text(encoding="utf-8")
    for old, new in EXAMPLE_EDITS.items():
        if source.count(old) != 1:
            sys.exit(f"NRPy's example does not hold `{old}` exactly once")
        source = source.replace(old, new)
    (cache / "example.py").write_text(source, encoding="utf-8")
    run([tools / "python", "example.py"], cache, PATH=f"{tools}{os.pathsep}{os.environ['PATH']}")


def build_nrpy(cache: Path) -> Path:
    """Return NRPy's program, built with our timer in place of its diagnostics."""
    project = cache / "project" / EXAMPLE
    cache.mkdir(parents=True, exist_ok=True)
    # NRPy writes the Makefile last, so an interrupted generation is repeated.
    if not (project / "Makefile").exists():
        generate_example(cache)
    shutil.copyfile(SCRIPTS / "nrpy_timing.c", project / "diagnostics" / "diagnostics.c")
    run(["make"], project)
    return project / EXAMPLE


def time_round(nrpy: Path, binary: str, model: str) -> tuple[float, float, float]:
    """Nanoseconds per point and stage of NRPy's step, NRPy's kernels and our step."""
    theirs = json.loads(run([nrpy], nrpy.parent, OMP_NUM_THREADS="1").splitlines()[-1])
    settings = [f"matter.model={model}", f"grid.n_r={N_R}", f"grid.n_theta={N_THETA}", "grid.zoom=false"]
    ours = json.loads(run([binary, "bench", "--json", *(word for key in settings for word in ("--set", key))]))
    return theirs["step"], theirs["kernel"], ours["ns_per_point_stage"]


def compare(nrpy: Path, binary: str, model: str, rounds: int) -> None:
    """Alternate the two programs, so that a drift in the machine's speed cancels in the ratios."""
    print("Nanoseconds per point and Runge-Kutta stage, and NRPy's over ours")
    headings = ("NRPy step", "NRPy kernel", "our step", "step ratio", "kernel ratio")
    print(f"{'round':<8}" + "".join(f"{heading:>14}" for heading in headings))

    def show(label: str, row: list[float]) -> None:
        print(f"{label:<8}" + "".join(f"{value:14.2f}" for value in row), flush=True)

    rows = []
    for index in range(rounds):
        step, kernel, ours = time_round(nrpy, binary, model)
        rows.append([step, kernel, ours, step / ours, kernel / ours])
        show(str(index + 1), rows[-1])
    show("median", [statistics.median(column) for column in zip(*rows, strict=True)])


def main() -> None:
    cache_home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "--binary",
        default=str(SCRIPTS.parent / "target" / "release" / "critcollapse"),
        help="the critcollapse to time (default: this checkout's release build)",
    )
    parser.add_argument(
        "--cache",
        type=Path,
        default=cache_home / "critcollapse" / f"nrpy-{NRPY_VERSION}",
        help="where NRPy is built; use one folder per kind of processor (default: %(default)s)",
    )
    parser.add_argument("--model", choices=("fluid", "vacuum"), default="fluid", help="ours (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=7, help="timings of each program (default: %(default)s)")
    parser.add_argument("--build-only", action="store_true", help="build NRPy's example and time nothing")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not options.build_only and shutil.which(options.binary) is None:
        parser.error(f"{options.binary} is not a program; run `cargo build --release` or give --binary")

    nrpy = build_nrpy(options.cache.resolve())
    if not options.build_only:
        compare(nrpy, options.binary, options.model, options.rounds)


if __name__ == "__main__":
    main()
