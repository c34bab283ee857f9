"""Small runs that the tests share. CRITCOLLAPSE_PROGRAM names the program, unless a wheel is installed."""

from pathlib import Path
from typing import Any

import matplotlib
import pytest

import critcollapse
from critcollapse import Campaign, Run

matplotlib.use("Agg")

Config = dict[str, dict[str, Any]]


@pytest.fixture
def coarse() -> Config:
    return {"initial_data": {"eta": 0.5, "r_c": 0, "epsilon": 0}, "grid": {"n_r": 64, "stretch": 1.06}}


@pytest.fixture(autouse=True)
def in_scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def hole(tmp_path_factory: pytest.TempPathFactory) -> Run:
    config = {
        "initial_data": {"eta": 1.1, "epsilon": 0.5, "r_c": 0},
        "grid": {"n_r": 64, "n_theta": 6, "stretch": 1.06},
        "evolution": {"t_end": 12},
    }
    return critcollapse.run(config, out=tmp_path_factory.mktemp("runs") / "hole", progress=False)


@pytest.fixture(scope="session")
def search(tmp_path_factory: pytest.TempPathFactory) -> Campaign:
    out = tmp_path_factory.mktemp("runs") / "centered"
    return critcollapse.search("centered", lo=1, hi=1.05, tol=1e-9, out=out, no_error_bars=True, progress=False)
