"""Opens a run's output with the readers that people use: h5py, xarray and VTK (the XDMF reader of ParaView).

Usage: check_readers.py PATH_TO_CRITCOLLAPSE
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import xarray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

# A coarse collapse, in which the zoom changes the grid.
SETTINGS = ["initial_data.eta=1.2", "initial_data.r_c=0", "grid.n_r=64", "grid.stretch=1.06", "evolution.t_end=6"]
ASPHERICAL = ["initial_data.epsilon=0.5", "grid.n_theta=6"]
SPHERICAL = ["initial_data.epsilon=0"]
# Retuned until t no longer changes in any digit.
DEEP = "search centered --lo 1.0185 --hi 1.0186 --tol 1e-7 --efolds 36 --no-error-bars --set output.snapshot_efolds=2"
# Seconds after which a command counts as hung.
PATIENCE = 300


def command(program: Path, out: Path, settings: list[str]) -> list[str]:
    return [str(program), "run", "--out", str(out), *(f"--set={setting}" for setting in SETTINGS + settings)]


def snapshots(run: Path) -> list[Path]:
    return sorted(run.glob("snapshots/*.h5"))


def digest(run: Path) -> str:
    return json.loads((run / "summary.json").read_text())["state_digest"]


def check_h5py(run: Path) -> None:
    with (run / "timeseries.csv").open() as series:
        first_row = next(csv.DictReader(series))
    with h5py.File(snapshots(run)[0]) as file:
        assert file.attrs["format_version"] == 5 and file.attrs["t"] == 0
        assert "eta = 1.2\n" in file.attrs["config"] and file.attrs["code_version"].count(".") == 2
        rho = file["rho"]
        assert [axis[0].name for axis in rho.dims] == ["/theta", "/r"]
        assert rho.shape == (file["theta"].size, file["r"].size)
        assert np.isclose(rho[...].max(), float(first_row["rho_max"]), rtol=1e-2)
        assert np.allclose(file["lapse"][...], file["psi"][...] ** -2)


def check_xarray(run: Path) -> None:
    last = snapshots(run)[-1]
    with h5py.File(last) as file:
        rho, r = file["rho"][...], file["r"][...]
    for engine in (None, "h5netcdf", "netcdf4"):
        with xarray.open_dataset(last, engine=engine) as data:
            assert data["rho"].dims == ("theta", "r")
            assert np.array_equal(data["rho"].sel(r=r[3]).values, rho[:, 3])


def check_vtk(run: Path, time_tolerance: float = 0) -> None:
    reader = vtkXdmfReader()
    reader.SetFileName(str(run / "snapshots" / "snapshots.xdmf"))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    radial_cells = set()
    for shown, path in zip(times, snapshots(run), strict=True):
        reader.UpdateTimeStep(shown)
        plane = reader.GetOutputDataObject(0)
        while plane.IsA("vtkMultiBlockDataSet"):
            plane = plane.GetBlock(0)
        centres = vtkCellCenters()
        centres.SetInputData(plane)
        centres.Update()
        x, z, _ = vtk_to_numpy(centres.GetOutput().GetPoints().GetData()).T
        with h5py.File(path) as file:
            r, theta, rho = file["r"][...], file["theta"][...], file["rho"][...]
            assert 0 <= shown - file.attrs["t"] <= time_tolerance
        drawn = vtk_to_numpy(plane.GetCellData().GetArray("rho")).reshape(-1, r.size)
        assert np.array_equal(drawn, np.broadcast_to(rho, drawn.shape))
        assert np.allclose(np.hypot(x, z).reshape(drawn.shape), r, rtol=0.05, atol=0)
        assert theta.size == 1 or np.allclose(np.arctan2(x, z).reshape(drawn.shape), theta[:, None])
        radial_cells.add(r.size)
    assert len(radial_cells) > 1, "the run did not regrid"


def check_snapshots_of_one_time(program: Path, out: Path) -> None:
    subprocess.run([program, *DEEP.split(), "--out", out], check=True, capture_output=True, timeout=PATIENCE)
    run = out / json.loads((out / "search.json").read_text())["deepest"]
    times = set()
    for path in snapshots(run):
        with h5py.File(path) as file:
            times.add(file.attrs["t"])
    assert len(times) < len(snapshots(run)), "no two snapshots share their t"
    check_vtk(run, time_tolerance=1e-5)


def check_reading_during_a_run(program: Path, run: Path, undisturbed: Path) -> None:
    """Opens every file as soon as it appears, and keeps it open until the run has ended."""
    busy = ["output.snapshot_dt=0.2", "output.checkpoint_seconds=0.02"]
    opened: dict[Path, h5py.File] = {}
    deadline = time.monotonic() + PATIENCE
    job = subprocess.Popen(command(program, run, ASPHERICAL + busy), stdout=subprocess.DEVNULL)
    try:
        while job.poll() is None:
            assert time.monotonic() < deadline, "the run hangs"
            for path in set(run.glob("*/*.h5")) - set(opened):
                try:
                    opened[path] = h5py.File(path)
                except FileNotFoundError:
                    assert path.parent.name == "checkpoints", "only old checkpoints may vanish"
                    continue
                assert opened[path]["lapse"][...].min() > 0
    finally:
        job.kill()
    assert job.returncode == 0 and opened
    assert digest(run) == digest(undisturbed)
    for file in opened.values():
        file.close()


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for label, settings in (("spherical", SPHERICAL), ("aspherical", ASPHERICAL)):
            subprocess.run(
                command(program, scratch / "run", settings), check=True, capture_output=True, timeout=PATIENCE
            )
            moved = (scratch / "run").rename(scratch / f"moved {label}")
            for check in (check_h5py, check_xarray, check_vtk):
                check(moved)
                print(f"{check.__name__}, {label}: ok")
        check_reading_during_a_run(program, scratch / "watched", undisturbed=moved)
        print("check_reading_during_a_run: ok")
        check_snapshots_of_one_time(program, scratch / "deep")
        print("check_snapshots_of_one_time: ok")


if __name__ == "__main__":
    main()
