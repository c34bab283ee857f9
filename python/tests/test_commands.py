"""Driving the program."""

import math
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest
from conftest import Config

import critcollapse
from critcollapse import BadInputError, Campaign, CritcollapseError, NumericalError, StoppedError

ENDLESS = {"evolution": {"courant": 1e-4, "stop_on_fate": False, "t_end": 1e9}}
HAS_MPI = critcollapse.check()["mpi"] and shutil.which("mpirun")
NEEDS_MPI = pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")
RANKS = [1, pytest.param(2, marks=NEEDS_MPI)]
# Like Intel MPI's mpirun, a shell script that dies of signals. Its trap makes it seem to handle them.
SCRIPTED_MPIRUN = ["bash", "-c", 'trap : EXIT; mpirun -n 2 "$@"', "mpirun"]


@pytest.fixture(autouse=True)
def permissive_mpirun(monkeypatch: pytest.MonkeyPatch) -> None:
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"):
        monkeypatch.setenv(name, "1")


@pytest.mark.parametrize("ranks", RANKS)
def test_dicts_files_and_a_runs_own_config_give_the_same_bits(coarse: Config, ranks: int) -> None:
    first = critcollapse.run(coarse, out="-first run")
    Path("c.toml").write_text("initial_data = { r_c = 0, epsilon = 0 }\ngrid = { n_r = 64, stretch = 1.06 }")
    from_file = critcollapse.run("c.toml", set={"initial_data.eta": np.float64(0.5)}, ranks=ranks)
    again = critcollapse.run(first.config, out="again")
    assert (first.fate, from_file.folder.name, from_file.summary["ranks"]) == ("dispersed", "critcollapse-c", ranks)
    assert len({run.summary["state_digest"] for run in (first, from_file, again)}) == 1


def test_a_cell_can_be_run_again_but_replaces_no_other_run(coarse: Config) -> None:
    first = critcollapse.run(coarse, out="run").summary
    assert critcollapse.run(coarse, out="run").summary == first
    del coarse["initial_data"]["eta"]
    with pytest.raises(BadInputError, match=r"initial_data\.eta"):
        critcollapse.run(coarse, out="run")
    assert critcollapse.run(coarse, out="run", overwrite=True).summary["eta"] != first["eta"]


def test_a_profile_is_a_function_or_arrays(coarse: Config) -> None:
    def mass(out: str, config: Config = coarse, **given: object) -> float:
        return critcollapse.run(config, out=out, set={"evolution.max_steps": 0}, **given).summary["mass_adm"]

    radii = np.linspace(0, 6, 8000)
    from_arrays = mass("arrays", profile=(radii, 0.05 * np.exp(-(radii**2))))
    assert mass("function", profile=lambda r: 0.05 * math.exp(-r * r)) == pytest.approx(from_arrays, rel=1e-6)
    assert mass("repeated", critcollapse.open("arrays").config) == from_arrays
    coarse["initial_data"]["profile"] = lambda r: 0.025 * np.exp(-r * r)
    assert 0.45 < mass("halved") / from_arrays < 0.55


@pytest.mark.parametrize(
    ("given", "phrase"),
    [
        ({"set": {"grid": {"nr": 9}}}, "did you mean `grid.n_r`"),
        ({"set": {"initial_data.eta": math.nan}}, "initial_data.eta"),
        ({"set": {"initial_data.eta": object()}}, "initial_data.eta: must be a number"),
        ({"profile": lambda r: 1.0}, "has not fallen to zero"),
        ({"profile": ([0, 1, 2], [1, 0])}, "two arrays of one length"),
        ({"profile": ([0, 1, 2], [1, -1, 0])}, "may be negative"),
        ({"error_bar": True}, "--error-bars"),
    ],
)
def test_bad_input_names_its_cause(coarse: Config, given: dict[str, object], phrase: str) -> None:
    with pytest.raises(BadInputError) as raised:
        critcollapse.run(coarse, out="run", **given)
    assert phrase in str(raised.value)
    assert not Path("run").exists()


def test_other_endings_have_their_own_exceptions(coarse: Config) -> None:
    with pytest.raises(NumericalError, match=r"^no sound runs bracket"):
        critcollapse.search(coarse, lo=0.9, hi=1.2, tol=0.5, out="stuck", set={"evolution.max_steps": 8})
    with pytest.raises(StoppedError, match="wall time"):
        critcollapse.run(coarse | ENDLESS, out="late", walltime="0:00:01")
    with pytest.raises(CritcollapseError, match="cannot start absent"):
        critcollapse.run(coarse, program="absent")


@pytest.fixture
def hears_interrupts() -> Iterator[None]:
    """A shell starts a job in the background with SIGINT ignored, and Python leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("hears_interrupts")
@pytest.mark.parametrize(
    "launch", [{}, *(pytest.param(each, marks=NEEDS_MPI) for each in ({"ranks": 2}, {"launcher": SCRIPTED_MPIRUN}))]
)
def test_an_interrupt_leaves_a_checkpoint_to_go_on_from(coarse: Config, launch: dict[str, object]) -> None:
    def interrupt(line: str) -> None:
        if line.startswith("initial data"):
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        critcollapse.run(coarse | ENDLESS, out="run", progress=interrupt, walltime="0:02:00", **launch)
    stopped = critcollapse.open("run").summary
    assert stopped["interrupted"]
    assert "a signal has arrived" in Path("run/run.log").read_text()
    lines: list[str] = []
    limit = {"evolution.max_steps": stopped["steps"] + 8}
    resumed = critcollapse.run(coarse | ENDLESS, out="run", set=limit, progress=lines.append)
    assert resumed.summary["steps"] == stopped["steps"] + 8
    assert any(line.startswith("resuming from") for line in lines), lines


@NEEDS_MPI
@pytest.mark.parametrize("tasks", [1, 2])
def test_python_under_a_launcher_makes_runs_of_its_own(coarse: Config, tasks: int) -> None:
    script = f"""
import os, critcollapse
task = int(os.environ["OMPI_COMM_WORLD_RANK"])
keys = {{"initial_data.eta": 0.25 * (task + 1), "evolution.max_steps": 8}}
for name, ranks in (("first", 1), ("second", 1), ("together", 2)):
    critcollapse.run({coarse}, set=keys, out=f"{{name}}-{{task}}", ranks=ranks)
"""
    variables = os.environ | {"PYTHONPATH": str(Path(critcollapse.__file__).parents[1])}
    subprocess.run(["mpirun", "-n", str(tasks), sys.executable, "-c", script], env=variables, check=True, timeout=300)
    for task in range(tasks):
        summaries = [critcollapse.open(f"{name}-{task}").summary for name in ("first", "second", "together")]
        assert [(each["eta"], each["ranks"]) for each in summaries] == [(0.25 * (task + 1), n) for n in (1, 1, 2)]


def test_a_search_finds_the_threshold_and_the_exponent(search: Campaign) -> None:
    # From an independent code, and from perturbation theory.
    assert search.eta_c == pytest.approx(1.0185272, rel=3e-4)
    assert float(search.analysis["gamma_sub"]) == pytest.approx(0.3558, abs=0.005)
    assert search.fits.loc["gamma_sub", "error"] == search.analysis["gamma_sub"].error
    assert search.analysis["damping"] is None
    assert "spherical" in search.fits.loc["damping", "reason"]
    assert not (search.folder / "analysis.json").exists()


def test_scans_and_studies(coarse: Config) -> None:
    scan = critcollapse.scan(coarse, etas=np.array([0.5, 0.0]), vary="r_c", out="scan")
    assert list(scan.runs["r_c"]) == [0.0, 0.5]
    assert scan[-1].config["initial_data"]["r_c"] == 0.5
    assert critcollapse.analyze(scan, out="report").record["families"][0]["run_count"] == 2

    family = "[[family]]\nname = '{}'\nvalues = [{}]\nconfig.initial_data.r_c = 0\n"
    common = "[config]\ninitial_data.epsilon = 0\ngrid = { n_r = 64, stretch = 1.06 }\n"
    Path("study.toml").write_text(common + family.format("weak", 0.5) + family.format("strong", 1.5))
    study = critcollapse.study("study.toml", out="study")
    assert list(zip(study.runs["family"], study.runs["fate"], strict=True)) == [
        ("weak", "dispersed"),
        ("strong", "black_hole"),
    ]
    assert study["strong"][0].folder == study[1].folder
    assert study.fits.index.names == ["family", "quantity"]
