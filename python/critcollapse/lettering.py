"""Fits titles, legends and tick labels to the axes that they are given, down to a journal's column."""

import math
import re
import textwrap
from typing import TYPE_CHECKING

from .labels import for_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

#: The mean width of a letter, over the font's size.
LETTER = 0.55
#: A legend's entry breaks before or after a parenthesis, or between two numbers, but not inside one.
BREAKS = re.compile(r" (?=\()|(?<=[:,]) ")
#: The letters that a legend's sample of a line takes, with the gaps beside it.
SAMPLE = 6
MOST_TICKS = 8
#: An upright axis has room for as many ticks as a level one of so many letters.
UPRIGHT_ROOM = 48
SMALL_PANEL_INCHES = 1.5


def letters_across(ax: "Axes", size: str | float) -> int:
    """How many letters of a font fit along the axes."""
    from matplotlib.font_manager import FontProperties

    points = 72 * ax.bbox.width / ax.figure.dpi
    return max(int(points / (LETTER * FontProperties(size=size).get_size_in_points())), 2 * SAMPLE)


def legend_entry(ax: "Axes", text: str) -> str:
    """A series' label, on as many lines as it needs."""
    room = letters_across(ax, _legend_size(ax)) - SAMPLE
    lines: list[str] = []
    for piece in BREAKS.split(text):
        if lines and _length(f"{lines[-1]} {piece}") <= room:
            lines[-1] += f" {piece}"
        else:
            lines.append(piece)
    # matplotlib leaves out a label that starts with an underscore.
    return for_matplotlib((" " if text.startswith("_") else "") + "\n".join(lines))


def add_legend(ax: "Axes") -> float:
    """Puts it above the axes, where it hides no data, and returns its height in points."""
    labels = ax.get_legend_handles_labels()[1]
    if not labels:
        return 0
    size = _legend_size(ax)
    widest = max(_length(line) for label in labels for line in label.split("\n"))
    legend = ax.legend(
        fontsize=size,
        ncols=max(letters_across(ax, size) // (widest + SAMPLE), 1),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        frameon=False,
        borderaxespad=0.2,
        borderpad=0.2,
        labelspacing=0.25,
        handlelength=1.5,
        handletextpad=0.5,
        columnspacing=1,
    )
    return 72 * legend.get_window_extent().height / ax.figure.dpi


def add_title(ax: "Axes", text: str, above: float = 0) -> None:
    """`above` so many points that something else takes."""
    from matplotlib import rcParams

    size = rcParams["axes.titlesize"]
    if len(text) > letters_across(ax, size):
        size = "medium" if len(text) <= letters_across(ax, "medium") else "small"
    lines = textwrap.fill(text, letters_across(ax, size), break_long_words=False, break_on_hyphens=False)
    ax.set_title(for_matplotlib(lines), fontsize=size, pad=rcParams["axes.titlepad"] + above)


def keep_within_frame(ax: "Axes") -> None:
    """Lowers the top of the axes to make room for what stands above them, unless a layout engine does that."""
    legend = ax.get_legend()
    if legend and not ax.figure.get_layout_engine():
        frame = ax.get_position()
        share = min(legend.get_window_extent().height / ax.bbox.height, 0.5)
        ax.set_position((frame.x0, frame.y0, frame.width, (1 - share) * frame.height))


def space_ticks(ax: "Axes") -> None:
    """Keeps the labels of the ticks apart, and each one whole: a common offset would run into other lettering."""
    from matplotlib import rcParams

    for axis, room in ((ax.xaxis, letters_across(ax, rcParams["xtick.labelsize"])), (ax.yaxis, UPRIGHT_ROOM)):
        (_space_log_ticks if axis.get_scale() == "log" else _space_linear_ticks)(axis, room)


def _space_log_ticks(axis: "Axis", room: int) -> None:
    from matplotlib import ticker

    least, most = axis.get_view_interval()
    decades = math.log10(most / least)
    if decades < 2:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 1 else (1, 3), numticks=MOST_TICKS))
    else:
        axis.set_major_locator(ticker.LogLocator(numticks=max(room // 6, 3)))
    axis.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(math.inf, math.inf)))
    axis.set_minor_formatter(ticker.NullFormatter())


def _space_linear_ticks(axis: "Axis", room: int) -> None:
    from matplotlib import ticker

    least, most = axis.get_view_interval()
    largest = max(abs(least), abs(most))
    is_plain = 1e-3 <= largest < 1e5
    letters = (7 if is_plain else 11) + round(math.log10((max(largest, 1) if is_plain else largest) / (most - least)))
    axis.set_major_locator(ticker.MaxNLocator(min(max(room // letters, 2), MOST_TICKS), steps=[1, 2, 5, 10]))
    formatter = ticker.ScalarFormatter(useOffset=False, useMathText=not is_plain)
    formatter.set_scientific(False)
    axis.set_major_formatter(formatter if is_plain else lambda value, _: f"${formatter.format_data(value)}$")


def panel_font(ax: "Axes") -> str:
    """For the labels of a map, which may be one of four in a column's width."""
    return "medium" if ax.bbox.width / ax.figure.dpi > SMALL_PANEL_INCHES else "xx-small"


def _legend_size(ax: "Axes") -> str:
    return "small" if ax.bbox.width / ax.figure.dpi > 4 else "x-small"


def _length(text: str) -> int:
    return len(re.sub(r"\\mathregular|[$_^{}]", "", text))
