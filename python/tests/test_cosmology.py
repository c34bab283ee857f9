"""From a spectrum to a table of thresholds, and to a mass function."""

import os
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from conftest import Config

import critcollapse

ROOT = Path(__file__).parents[1]


def test_the_notebook_leads_from_a_spectrum_to_the_dip_and_to_the_holes(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PYTHONPATH", str(Path(critcollapse.__file__).parents[1]), prepend=os.pathsep)
    notebook = nbformat.read(ROOT / "examples" / "spectrum_to_thresholds.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=900).execute()
    table = critcollapse.open("qcd").thresholds.set_index("fluid.entry_mass")
    assert table["compaction_c"].idxmin() in (2, 4)
    # Theory has 0.356 for radiation, and 0.26 for P = 0.2 ρ. The plasma is as soft as 0.23 ρ.
    gamma = table["mass_law_gamma"]
    assert gamma[40] == pytest.approx(0.356, abs=0.015) and 0.22 < gamma.min() < 0.29

    holes = critcollapse.mass_function("qcd", progress=False)
    assert (holes["f_low"] < holes["f"]).all() and (holes["f"] < holes["f_high"]).all()
    total = holes.attrs["fraction"]["value"]
    assert np.trapezoid(holes["f"], np.log(holes["mass"])) == pytest.approx(total, rel=1e-3)
    assert critcollapse.mass_function("qcd", amplitude=0.9, progress=False).attrs["fraction"]["value"] < 0.3 * total
    with pytest.raises(critcollapse.BadInputError, match="beyond the table"):
        critcollapse.mass_function("qcd", k_peak=1e12)


def test_a_table_can_be_over_words(coarse: Config) -> None:
    each = {"evolution.local_steps": [True, False]}
    table = critcollapse.search(coarse, each=each, lo=0.9, hi=1.2, tol=1e-2, no_error_bars=True, out="steps").thresholds
    assert list(table["evolution.local_steps"]) == [True, False]
    assert np.allclose(table["eta_c"], 1.0185, atol=0.02)
