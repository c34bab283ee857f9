"""Tables and lists from Python."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import Config

import critcollapse


def test_columns_are_named_by_a_key_and_the_reading_is_told() -> None:
    radii = np.linspace(0, 5, 51)
    np.savetxt("field.txt", np.column_stack([np.exp(-(radii**2)), radii**2, radii]))
    config = {"matter.model": "scalar", "initial_data.profile": "field.txt"}
    with pytest.raises(critcollapse.BadInputError, match="profile_columns"):
        critcollapse.check(config)
    checked = critcollapse.check(config, set={"initial_data.profile_columns": ("phi", "-", "r")})
    assert checked["config"]["initial_data"]["table"][10] == pytest.approx([1, np.exp(-1)])
    assert "radius is column 3" in checked["tables"][0]


def test_arrays_replace_a_file_with_the_names_of_its_columns() -> None:
    Path("run.toml").write_text('[initial_data]\nprofile = "gone.txt"\nprofile_columns = ["-", "R", "density"]\n')
    checked = critcollapse.check("run.toml", profile=([0, 1, 2], [0.1, 0.05, 0]))
    assert checked["config"]["initial_data"]["table"] == [[0, 0.1], [1, 0.05], [2, 0]]


def test_a_scan_takes_columns_of_several_keys(coarse: Config) -> None:
    table = pd.DataFrame({"eta": [0.1, np.nextafter(0.1, 1)], "r_c": [0, 1], "k": [0.25, 0.3]})
    runs = critcollapse.scan(coarse, etas=table, set={"evolution.max_steps": 8}, out="scan", progress=False).runs
    assert runs[["eta", "r_c", "k"]].to_numpy().tolist() == table.to_numpy().tolist()
    assert runs["mass_adm"].tolist() == pytest.approx([0.05, 0.15])


def test_data_in_r_and_theta_are_the_same_from_arrays_text_and_hdf5() -> None:
    r, theta = np.linspace(0, 6, 121), np.linspace(0, np.pi / 2, 9)
    radii, angles = np.meshgrid(r, theta)
    phi = np.exp(-(radii**2) * (np.sin(angles) ** 2 + (np.cos(angles) / 1.1) ** 2))
    long = pd.DataFrame({"Pi": phi.ravel() / 2, "theta": angles.ravel(), "r": radii.ravel(), "phi": phi.ravel()})
    long.to_csv("slice.csv", index=False)
    with h5py.File("slice.h5", "w") as file:
        file.update({"r": r, "theta": theta, "phi": phi.T, "Pi": phi.T / 2})
    arrays = {"r": r, "theta": theta, "phi": phi, "Pi": phi / 2}
    labelled = xr.Dataset({"phi": (("theta", "r"), phi), "Pi": (("r", "theta"), phi.T / 2)}, {"r": r, "theta": theta})
    rows = [
        critcollapse.check("scalar", set={"initial_data": {"slice": given}})["config"]["initial_data"]["slice_rows"]
        for given in ("slice.csv", "slice.h5", arrays, long, labelled)
    ]
    assert rows[0][10] == [r[1], theta[1], phi[1, 1], phi[1, 1] / 2]
    assert all(other == rows[0] for other in rows)
    for wrong, cause in [
        (arrays | {"phi": phi * (1 + radii**2 * np.sin(angles))}, "not regular on the axis: at r = 1"),
        (arrays | {"phi": phi + 0j}, "real numbers"),
        (arrays | {"Pi": phi.T}, "does not fit"),
        ({"r": r[:9], "theta": theta, "phi": phi[:, :9]}, "which way"),
    ]:
        with pytest.raises(critcollapse.BadInputError, match=cause):
            critcollapse.check("scalar", set={"initial_data.slice": wrong})


def test_a_potential_may_be_a_pair_of_arrays() -> None:
    phi = np.linspace(0, 1, 11)
    checked = critcollapse.check("scalar", set={"scalar.potential": (phi, 2 * phi**2), "initial_data.eta": 0.1})
    assert "the mass 2.000000" in " ".join(checked["tables"])
