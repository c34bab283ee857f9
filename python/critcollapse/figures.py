"""Draws a figure of the report again, on matplotlib's axes, from its description and its numbers."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .errors import BadInputError
from .files import parse_csv, read_record
from .labels import for_matplotlib
from .lettering import add_legend, add_title, keep_within_frame, legend_entry, panel_font, space_ticks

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

            size = (PANEL_INCHES * len(panels), PANEL_INCHES) if panels and panel is None else None
            _, ax = plt.subplots(figsize=size, layout="constrained")
        legend_height = 0.0
        if not panels:
            _draw_chart(ax, self.description, self._blocks([series["rows"] for series in self.description["series"]]))
            if legend:
                legend_height = add_legend(ax)
                keep_within_frame(ax)
        elif panel is None:
            ax.set_axis_off()
            for index, place in enumerate(_panel_places(ax, len(panels))):
                self.plot(ax.inset_axes(place), panel=index)
        else:
            tiles = list(self._blocks([each["rings"] * each["sectors"] for each in panels]))[panel]
            _draw_map(ax, self.description, panels[panel], tiles)
        if title and panel is None:
            add_title(ax, self.title, legend_height)
        elif title:
            ax.set_title(for_matplotlib(panels[panel]["title"]), size=panel_font(ax), pad=3)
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
            label="_" if entry in listed else legend_entry(ax, entry),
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
    space_ticks(ax)


def _panel_places(ax: "Axes", count: int) -> list[tuple[float, float, float, float]]:
    """In one row, or in two where that makes them larger. Each leaves room for its labels and its colour bar."""
    width, height = ax.bbox.size
    rows = max((1, 2), key=lambda rows: min(width / math.ceil(count / rows), height / rows))
    columns = math.ceil(count / rows)
    return [
        ((index % columns + 0.2) / columns, (rows - index // columns - 0.76) / rows, 0.56 / columns, 0.6 / rows)
        for index in range(count)
    ]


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
    bar = ax.inset_axes((1.05, 0, 0.06, 1))
    ax.figure.colorbar(mesh, cax=bar)
    # The power of ten goes into the label, since a small panel has no room for it above the bar.
    power = math.floor(math.log10(max(abs(least), abs(most)) or 1))
    power = 0 if -1 <= power <= 1 else power
    bar.locator_params(axis="y", nbins=3, steps=[1, 2, 5, 10])
    bar.yaxis.set_major_formatter(lambda value, _: f"{value / 10**power:.3g}".replace("-", "\N{MINUS SIGN}"))
    size = panel_font(ax)
    bar.set_ylabel(for_matplotlib(maps["symbol"] + (f" / 10^{{{power}}}" if power else "")), size=size, labelpad=1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(size)
        axis.labelpad = 1
    ax.locator_params(nbins=3, steps=[1, 2, 5, 10])
    for part in (ax, bar):
        part.tick_params(labelsize=size, pad=1.5, length=2)
