"""Draws a figure of the report again, on matplotlib's axes, from its description and its numbers."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .errors import BadInputError
from .files import parse_csv, read_record
from .labels import for_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = {"circle": "o", "cross": "x", "diamond": "D", "square": "s", "triangle": "^"}
COLOR_MAPS = {"sequential": "viridis", "diverging": "RdBu_r"}
PANEL_INCHES = 3.4


class Figure:
    """One figure. It holds all that it needs, so it outlives its folder."""

    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self.description = read_record(folder / f"{name}.json")
        self.svg = (folder / f"{name}.svg").read_text(encoding="utf-8")
        self._csv = (folder / f"{name}.csv").read_text(encoding="utf-8")

    @property
    def title(self) -> str:
        return str(self.description["title"])

    @property
    def caption(self) -> str:
        return str(self.description["caption"])

    @property
    def data(self) -> pd.DataFrame:
        """A row to each point: its series or panel, and then its numbers."""
        return parse_csv(self._csv, text_columns=1)

    def plot(
        self, ax: "Axes | None" = None, *, title: bool = True, legend: bool = True, panel: int | None = None
    ) -> "Axes":
        """Draws on `ax`, or on new axes. Maps share `ax` out among their panels, unless `panel` picks one."""
        panels = self.description.get("panels", [])
        if panel is not None and not -len(panels) <= panel < len(panels):
            raise BadInputError(f"panel={panel}: {self.name} has {len(panels)} panels")
        if ax is None:
            import matplotlib.pyplot as plt

            size = (PANEL_INCHES * len(panels), 1.3 * PANEL_INCHES) if panels and panel is None else None
            _, ax = plt.subplots(figsize=size, layout="constrained")
        if not panels:
            _draw_chart(ax, self.description, self._blocks([series["rows"] for series in self.description["series"]]))
            if legend:
                _add_legend(ax)
        elif panel is None:
            ax.set_axis_off()
            for index in range(len(panels)):
                self.plot(ax.inset_axes(((index + 0.2) / len(panels), 0.28, 0.76 / len(panels), 0.64)), panel=index)
        else:
            tiles = list(self._blocks([each["rings"] * each["sectors"] for each in panels]))[panel]
            _draw_map(ax, self.description, panels[panel], tiles)
        if title:
            ax.set_title(for_matplotlib(self.title if panel is None else panels[panel]["title"]))
        return ax

    def _blocks(self, lengths: list[int]) -> Iterator[np.ndarray]:
        """The numbers of each series or panel, as columns."""
        numbers = self.data.iloc[:, 1:].to_numpy(dtype=float)
        return (block.T for block in np.split(numbers, np.cumsum(lengths)[:-1]))

    def __repr__(self) -> str:
        return f"<Figure {self.name}: {self.title}>"

    def _repr_html_(self) -> str:
        width = 300 * len(self.description.get("panels", ())) or 480
        return self.svg.replace("<svg ", f'<svg style="width:100%;max-width:{width}px;height:auto" ', 1)


def _draw_chart(ax: "Axes", chart: Mapping[str, Any], blocks: Iterator[np.ndarray]) -> None:
    from matplotlib import rcParams

    had_data = ax.has_data()
    before = {"x": ax.get_xlim(), "y": ax.get_ylim()}
    listed: set[str | None] = {None}
    for series, (x, y, error) in zip(chart["series"], blocks, strict=True):
        entry = series["legend"]
        ax.plot(
            x,
            y,
            color=series["color"],
            linestyle=series["line"] or "none",
            linewidth=rcParams["lines.linewidth"] * (0.6 if series["thin"] else 1),
            marker=MARKERS.get(series["marker"], "none"),
            markevery=series["marked"] or None,
            markerfacecolor="none",
            # matplotlib leaves out a label that starts with an underscore.
            label="_" if entry in listed else for_matplotlib(f" {entry}" if entry.startswith("_") else entry),
        )
        listed.add(entry)
        if series["error_bars"]:
            ax.errorbar(x, y, yerr=error, fmt="none", ecolor=series["color"])
    for name in ("x", "y"):
        axis = chart[name]
        if axis["log"]:
            getattr(ax, f"set_{name}scale")("log", nonpositive="mask")
        # What the user has drawn already stays in view.
        shown = [*axis["range"], *(end for end in before[name] if had_data and (end > 0 or not axis["log"]))]
        ax.set(**{f"{name}label": for_matplotlib(axis["label"]), f"{name}lim": (min(shown), max(shown))})


def _add_legend(ax: "Axes") -> None:
    if ax.get_legend_handles_labels()[1]:
        ax.legend(fontsize="small")


def _draw_map(ax: "Axes", maps: Mapping[str, Any], panel: Mapping[str, Any], tiles: np.ndarray) -> None:
    unit, (least, most) = panel["unit"], panel["range"]
    reach = panel["reach"] / unit
    theta, radius = np.meshgrid(
        np.linspace(0, np.pi / 2, panel["sectors"] + 1), np.linspace(0, reach, panel["rings"] + 1)
    )
    values = tiles[2].reshape(panel["rings"], panel["sectors"])
    x, z = radius * np.sin(theta), radius * np.cos(theta)
    mesh = ax.pcolormesh(x, z, values, cmap=COLOR_MAPS[maps["colors"]], vmin=least, vmax=most, rasterized=True)
    if panel["horizon"]:
        ax.fill(*np.transpose([*panel["horizon"], (0, 0)]) / unit, facecolor="black", edgecolor="white")
    if panel["arrows"]:
        tails, heads = np.transpose(panel["arrows"], (1, 2, 0)) / unit
        ax.quiver(*tails, *(heads - tails), color="white", angles="xy", scale_units="xy", scale=1)
    xlabel, ylabel = map(for_matplotlib, panel["labels"])
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, reach), ylim=(0, reach), aspect="equal")
    bar = ax.inset_axes((0, -0.3, 1, 0.05))
    ax.figure.colorbar(mesh, cax=bar, orientation="horizontal", label=for_matplotlib(maps["symbol"]))
    bar.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
