"""Reading folders: today's, an earlier release's, and unfinished or damaged ones."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import critcollapse
from critcollapse import BadInputError, Campaign, Estimate, Run
from critcollapse.interpolation import along_ray

FORMAT_1 = Path(__file__).parents[2] / "tests" / "data" / "format_1"


def test_a_run_has_its_summary_series_and_horizon(hole: Run) -> None:
    assert hole.summary == json.loads((hole.folder / "summary.json").read_text())
    assert hole.timeseries["t"].iloc[-1] == hole.summary["t"]
    assert hole.horizon["mass"].is_unique
    assert hole.horizon["mass"].iloc[-1] == hole.timeseries["horizon_mass"].iloc[-1]

    last, shapes = hole.snapshots[-1], hole.snapshots.horizons
    assert shapes.dims == ("t", "theta")
    assert shapes["t"][0] >= hole.horizon["t"][0]
    areal = [
        np.interp(r, last["r"], ray) for r, ray in zip(shapes[-1].values, last["areal_radius"].values, strict=True)
    ]
    assert np.mean(areal) == pytest.approx(2 * hole.horizon["mass"].iloc[-1], rel=0.03)


def test_every_dataset_has_a_description_and_a_unit(hole: Run) -> None:
    last = hole.snapshots[-1]
    assert last["rho"].dims == ("theta", "r")
    for name in {*last.variables} - {"t", "tau", "step"}:
        assert {"description", "units", "long_name"} <= last[name].attrs.keys(), name


def test_a_common_grid_has_no_gaps_and_keeps_the_values(search: Campaign) -> None:
    snapshots = search.deepest.snapshots
    assert len({snapshot.sizes["r"] for snapshot in snapshots}) > 3
    for coordinate in ("r", "R"):
        together = snapshots.on_grid(coordinate)
        assert together["rho"].dims == ("t", "theta", coordinate)
        assert np.isfinite(together.to_array()).all()
        assert (together["rho"] > 0).all()
    one = snapshots[5]
    np.testing.assert_allclose(snapshots.on_grid("r", one["r"], fields="rho")["rho"][5], one["rho"], rtol=1e-12)
    with pytest.raises(BadInputError, match="no field 'density'"):
        snapshots.on_grid(fields="density")


def test_a_snapshot_that_the_user_has_open_is_read(hole: Run) -> None:
    for locking in (None, False):
        with h5py.File(hole.snapshots.paths[0], locking=locking) as file:
            np.testing.assert_array_equal(hole.snapshots[0]["rho"], file["rho"])


def test_snapshots_that_share_their_clocks_can_each_be_selected(hole: Run) -> None:
    snapshots = critcollapse.open(shutil.copytree(hole.folder, "deep")).snapshots
    for path in snapshots.paths[-3:]:
        with h5py.File(path, "r+") as file:
            file.attrs["t"], file.attrs["tau"] = hole.summary["t"], hole.summary["tau"]
    assert (snapshots.horizons["t"] >= hole.summary["t"]).sum() > 1
    grids = snapshots.on_grid("r", fields="rho"), snapshots.on_grid("xi", fields="rho", tau_star=99)
    for together, clock in ((grids[0], "t"), (grids[1], "T"), (snapshots.horizons, "t")):
        for time, step in zip(together[clock].values, together["step"].values, strict=True):
            assert together.sel({clock: time}, method="nearest")["step"] == step
    np.testing.assert_allclose(grids[0]["t"], [each["t"] for each in snapshots], rtol=1e-15)


def test_omega_depends_on_xi_alone(search: Campaign, hole: Run) -> None:
    start, end = search.analysis.record["families"][0]["windows"]["self_similar"]
    for tau_star in (None, search.analysis["tau_star"]):
        omega = search.deepest.snapshots.on_grid("xi", fields=["omega"], tau_star=tau_star)["omega"]
        similar = omega.sel(T=slice(start + 1, end), xi=slice(0, 1))
        assert similar.sizes["T"] >= 3
        assert (similar.max("T") - similar.min("T")).max() < 0.01
        # The self-similar solution of the ordinary differential equations.
        np.testing.assert_allclose(similar.max("xi"), 0.344942, rtol=0.01)
    with pytest.raises(BadInputError, match="tau_star="):
        hole.snapshots.on_grid("xi")


def test_interpolation_knows_the_origin_a_shock_and_a_throat() -> None:
    r, wanted = np.arange(0.05, 4, 0.1), np.geomspace(1e-4, 3.9, 300)
    for power in (0, 1, 2):
        found = along_ray(r, r**power * np.exp(-(r**2)), wanted)
        np.testing.assert_allclose(found, wanted**power * np.exp(-(wanted**2)), rtol=0.02, atol=1e-6)
    assert along_ray(r, np.where(r < 2, 1.0, 1e-9), wanted).min() > 0
    outer_sheet = along_ray(r + 1 / r, r, np.array([1.0, 2.5, 9.0]))
    np.testing.assert_allclose(outer_sheet, [np.nan, 2.0, np.nan], rtol=1e-3)


def test_folders_of_format_1_open() -> None:
    run = critcollapse.open(FORMAT_1 / "finished")
    assert (run.fate, run.timeseries["step"].iloc[-1]) == ("dispersed", run.summary["steps"])
    assert np.isfinite(run.snapshots.on_grid("R")["rho"]).all()
    assert run.horizon.empty
    assert run.snapshots.horizons.size == 0
    assert run.plot("central-lapse").lines
    assert "interrupted" in repr(critcollapse.open(FORMAT_1 / "interrupted"))
    assert list(critcollapse.open(FORMAT_1 / "scan").runs["eta"]) == [0.8, 0.95]
    search = critcollapse.open(FORMAT_1 / "search")
    assert search.search["lo"] < search.eta_c < search.search["hi"]
    ended = search.runs[~search.runs["interrupted"]]
    assert list(ended["eta"]) == sorted(run["eta"] for run in search.search["runs"])
    assert search.eta_c_continuum is None


def test_what_a_later_release_adds_passes_through() -> None:
    folder = Path(shutil.copytree(FORMAT_1 / "finished", "scan/run"))
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(summary | {"novel": {"part": 2.5}}))
    with h5py.File(folder / "snapshots" / "snapshot_000000.h5", "r+") as file:
        file["spectrum"] = np.arange(3.0)
    scan = critcollapse.open("scan")
    assert scan.runs["novel.part"][0] == 2.5
    assert list(scan[0].snapshots[0]["spectrum"]) == [0, 1, 2]


def test_unfinished_and_damaged_runs_cost_only_their_own_row() -> None:
    folder = Path(shutil.copytree(FORMAT_1 / "search", "search"))
    (folder / "eta_0.9" / "summary.json").unlink()
    (folder / "eta_1.2" / "summary.json").write_text("{")
    with (folder / "eta_0.9" / "timeseries.csv").open("a") as series:
        series.write("99.5,1")
    with pytest.warns(UserWarning, match=r"eta_1\.2/summary\.json is damaged"):
        runs = critcollapse.open(folder).runs
    assert list(runs["eta"][runs["fate"].isna()]) == [0.9, 1.2]
    assert critcollapse.open(folder / "eta_0.9").timeseries["t"].max() < 99

    Path("empty").mkdir()
    for name, phrase in (("empty", "holds no run"), ("absent", "is not a folder")):
        with pytest.raises(BadInputError, match=phrase):
            critcollapse.open(name)


def test_objects_show_themselves_and_names_stay_text(search: Campaign) -> None:
    run = critcollapse.open(shutil.copytree(FORMAT_1 / "finished", "<b>"))
    assert "Run &lt;b&gt;" in run._repr_html_()
    assert "dispersed" in run._repr_html_()
    assert "2 snapshots" in run.snapshots._repr_html_()
    assert repr(search.eta_c) in search._repr_html_()
    assert "gamma_sub" in search.analysis._repr_html_()
    assert repr(Estimate(0.355912, 7.4e-4, Estimate(1.5e-9, 2e-10))) == (
        "0.35591 ± 0.00074 (in the continuum: 1.50e-09 ± 2.0e-10)"
    )
