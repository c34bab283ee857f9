"""The report's figures on matplotlib's axes, the movie, the manual and the notebook."""

import os
import re
import shutil
from itertools import combinations
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import critcollapse
from critcollapse import BadInputError, Campaign, Run

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"
NOTEBOOK = Path(__file__).parents[1] / "examples" / "profile_to_gamma.ipynb"


def test_every_figure_is_drawn_with_all_its_numbers(search: Campaign, hole: Run) -> None:
    figures = search.figures | hole.figures
    assert {figure.description["kind"] for figure in figures.values()} == {"chart", "maps"}
    for figure in figures.values():
        ax = figure.plot(Figure().subplots())
        meshes = [panel.collections[0].get_array().ravel() for panel in ax.child_axes]
        drawn = np.concatenate(meshes or [line.get_ydata() for line in ax.lines])
        np.testing.assert_array_equal(drawn, figure.data.iloc[:, 3 if meshes else 2], err_msg=figure.name)
        ax.figure.savefig("figure.pdf")


def lettering(ax: Axes) -> list[Artist]:
    """All that is written on these axes and their panels."""
    found: list[Artist] = [ax.title, *filter(None, [ax.get_legend()])]
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        least, most = sorted(axis.get_view_interval())
        ticks = [tick for tick in axis.get_major_ticks() + axis.get_minor_ticks() if least <= tick.get_loc() <= most]
        found += [axis.label, axis.get_offset_text(), *(text for tick in ticks for text in (tick.label1, tick.label2))]
    found = [part for part in found if part.get_visible() and part.get_window_extent().width > 1]
    return found + [part for panel in ax.child_axes for part in lettering(panel)]


def test_in_a_journals_column_no_lettering_covers_data_or_other_lettering(search: Campaign, hole: Run) -> None:
    for name, figure in (search.figures | hole.figures).items():
        sheet = Figure(figsize=(3.4, 2.8), layout="constrained")
        ax = figure.plot(sheet.subplots())
        FigureCanvasAgg(sheet).draw()
        boxes = [(part, part.get_window_extent().padded(-1)) for part in lettering(ax)]
        for (one, box), (other, other_box) in combinations(boxes, 2):
            assert not box.overlaps(other_box), f"{name}: {one} and {other}"
        for part, box in boxes:
            assert sheet.bbox.count_contains(box.corners()) == 4, f"{name}: {part} is cut off"
            assert not any(box.overlaps(frame.bbox) for frame in ax.child_axes or [ax]), f"{name}: {part} covers data"


def test_a_figure_joins_the_users_own_axes(search: Campaign, hole: Run) -> None:
    left, right = Figure().subplots(1, 2)
    left.loglog([1e-20], [1.0], "k.", label="mine")
    assert search.plot("scaling-sub", left, title=False) is left
    entries = [text.get_text() for text in left.get_legend().get_texts()]
    assert (entries[0], entries[2], left.get_title()) == ("mine", "fitted power law", "")
    assert left.get_xlim()[0] < 1e-20
    assert left.get_xlim()[1] > 1e-3
    assert len(hole.analysis.figure("rho-map").plot(right, panel=-1).patches) == 1, "the horizon"
    with pytest.raises(BadInputError, match="centered-scaling-sub"):
        search.plot("scaling")


def test_a_name_like_a_formula_stays_text(search: Campaign) -> None:
    name = r"$\frac{ x_{\y} $"
    ax = critcollapse.open(shutil.copytree(search.folder, name)).plot("scaling-sub", Figure().subplots())
    ax.figure.savefig("figure.png")
    assert ax.get_title().startswith(name.replace("$", r"\$"))


def test_the_movie_zooms_with_the_collapse(search: Campaign, hole: Run) -> None:
    run = search.deepest
    run.snapshots = run.snapshots[::3]
    movie = run.movie("collapse.gif", dpi=40)
    with Image.open(movie.path) as image:
        assert image.n_frames == len(run.snapshots)
    assert min(movie.reaches) < 1e-2 * movie.reaches[0]
    with Image.open(hole.movie("hole.gif", "trace_k", dpi=40).path) as image:
        image.seek(image.n_frames - 1)
        assert image.convert("L").getpixel((image.width // 4, image.height // 2)) < 10, "the hole is black"
    with pytest.raises(BadInputError, match=r"\.gif or \.mp4"):
        hole.movie("hole.txt")


def test_the_examples_of_the_manual_run() -> None:
    exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)), {})  # noqa: S102
    assert all(Path(name).stat().st_size > 0 for name in ("gamma.pdf", "figure.png", "collapse.gif"))


def test_the_notebook_leads_from_a_profile_to_gamma(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PYTHONPATH", str(Path(critcollapse.__file__).parents[1]), prepend=os.pathsep)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(gamma.value)"))
    nbclient.NotebookClient(notebook, timeout=600).execute()
    # Perturbation theory.
    assert float(notebook.cells[-1].outputs[0].text) == pytest.approx(0.355802, abs=0.002)
    assert Path("gamma.pdf").read_bytes().startswith(b"%PDF")
