"""Tables and lists from Python."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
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
