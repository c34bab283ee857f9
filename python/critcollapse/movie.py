"""A movie of the collapse, whose frame zooms with it."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from .errors import BadInputError
from .files import PathLike
from .interpolation import along_ray

if TYPE_CHECKING:
    from matplotlib.animation import AbstractMovieWriter
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize

# The frame reaches to where the density has fallen to this fraction of its peak, or to this many horizon radii.
EDGE_DENSITY = 0.03
HORIZON_RADII = 3.0
COLOR_DECADES = 3
PROFILE_DECADES_BELOW = 6
RINGS, SECTORS = 160, 180


@dataclass(frozen=True)
class Movie:
    """A file that plays in a notebook."""

    path: Path
    #: For each frame, the coordinate radius to which it reaches.
    reaches: tuple[float, ...]

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        data = base64.b64encode(self.path.read_bytes()).decode()
        if self.path.suffix.lower() == ".gif":
            return f'<img src="data:image/gif;base64,{data}" alt="A movie of the collapse">'
        return f'<video controls loop src="data:video/mp4;base64,{data}"></video>'


def write_movie(snapshots: Sequence[xr.Dataset], file: PathLike, field: str | None, fps: int, dpi: int) -> Movie:
    from matplotlib.figure import Figure

    path = Path(file).absolute()
    writer = _writer(path, fps)
    frames = list(snapshots)
    if not frames:
        raise BadInputError("the run has no snapshots; see output.snapshot_dt and output.snapshot_efolds")
    field = field or _measure(frames[0])
    if field not in frames[0] or frames[0][field].dims != ("theta", "r"):
        raise BadInputError(f"there is no field {field!r}; there are: {', '.join(map(str, frames[0]))}")
    is_positive = all((frame[field] >= 0).all() for frame in frames)
    reaches = tuple(_reach(frame) for frame in frames)
    # No automatic layout, which would make the axes jump from frame to frame.
    figure = Figure(figsize=(10, 4.6))
    with writer.saving(figure, str(path), dpi):
        for index, frame in enumerate(frames):
            figure.clear()
            plane, bar = figure.add_axes((0.08, 0.13, 0.345, 0.75)), figure.add_axes((0.435, 0.13, 0.015, 0.75))
            _draw_plane(plane, bar, frame, field, reaches[index], is_positive)
            _draw_profiles(figure.add_axes((0.61, 0.13, 0.37, 0.75)), frames, index, field, reaches[index], is_positive)
            zoom = float(f"{reaches[0] / reaches[index]:.2g}")
            figure.suptitle(f"t = {frame['t'].item():.6f}    τ = {frame['tau'].item():.6f}    zoom × {zoom:,g}")
            writer.grab_frame()
    return Movie(path, reaches)


def _writer(path: Path, fps: int) -> "AbstractMovieWriter":
    from matplotlib.animation import FFMpegWriter, PillowWriter

    if not path.parent.is_dir():
        raise BadInputError(f"{path}: there is no such folder")
    if fps <= 0:
        raise BadInputError(f"fps={fps}: must be positive")
    if path.suffix.lower() == ".gif":
        return PillowWriter(fps=fps)
    if path.suffix.lower() != ".mp4":
        raise BadInputError(f"{path}: a movie's name must end in .gif or .mp4")
    if not FFMpegWriter.isAvailable():
        raise BadInputError(f"{path}: .mp4 needs ffmpeg on the PATH; .gif needs nothing")
    return FFMpegWriter(fps=fps)


def _measure(frame: xr.Dataset) -> str:
    """The density, or the curvature where there is none."""
    return "rho" if frame["rho"].any() or "curvature" not in frame else "curvature"


def _reach(frame: xr.Dataset) -> float:
    r = frame["r"].values
    if "horizon_radius" in frame:
        return float(min(HORIZON_RADII * frame["horizon_radius"].values.max(), r[-1]))
    density = frame[_measure(frame)].values.max(axis=0)
    last = np.flatnonzero(density >= EDGE_DENSITY * density.max())[-1]
    return float(r[min(last + 1, r.size - 1)])


def _outside(frame: xr.Dataset, field: str) -> xr.DataArray:
    return frame[field].where(frame["r"] > frame.get("horizon_radius", 0))


def _label(frame: xr.Dataset, field: str) -> str:
    return str(frame[field].attrs.get("long_name", field))


def _draw_plane(ax: "Axes", bar: "Axes", frame: xr.Dataset, field: str, reach: float, is_positive: bool) -> None:
    from matplotlib.colors import CenteredNorm, LogNorm

    radii, angles = np.linspace(0, reach, RINGS + 1), np.linspace(0, 2 * np.pi, SECTORS + 1)
    middles, theta = (radii[:-1] + radii[1:]) / 2, frame["theta"].values
    # The other three quadrants mirror the first.
    folded = np.arccos(np.abs(np.cos((angles[:-1] + angles[1:]) / 2)))
    rays = np.array([along_ray(frame["r"].values, ray, middles) for ray in frame[field].values])
    values = np.array([np.interp(folded, theta, ring) for ring in rays.T])

    most = float(np.abs(_outside(frame, field).sel(r=slice(0, reach))).max()) or 1.0
    norm: Normalize = LogNorm(most / 10**COLOR_DECADES, most, clip=True) if is_positive else CenteredNorm(0, most)
    values = np.maximum(values, most / 10**COLOR_DECADES) if is_positive else values
    x, z = np.outer(radii, np.sin(angles)), np.outer(radii, np.cos(angles))
    mesh = ax.pcolormesh(x, z, values, norm=norm, cmap="viridis" if is_positive else "RdBu_r", snap=False)
    if "horizon_radius" in frame:
        horizon = np.interp(np.arccos(np.abs(np.cos(angles))), theta, frame["horizon_radius"].values)
        ax.fill(horizon * np.sin(angles), horizon * np.cos(angles), facecolor="black", edgecolor="white")
    ax.set(xlabel="r sin θ", ylabel="r cos θ", xlim=(-reach, reach), ylim=(-reach, reach))
    ax.ticklabel_format(scilimits=(-1, 3), useMathText=True)
    ax.figure.colorbar(mesh, cax=bar, label=_label(frame, field))


def _draw_profiles(
    ax: "Axes", frames: list[xr.Dataset], index: int, field: str, reach: float, is_positive: bool
) -> None:
    """The whole history on fixed axes, to show where the frame has got to."""
    for earlier in frames[:index]:
        ax.plot(earlier["r"], _outside(earlier, field)[-1], color="0.85", linewidth=0.8)
    now = _outside(frames[index], field)
    ax.plot(now["r"], now[-1], label="equator" if now.sizes["theta"] > 1 else "now")
    if now.sizes["theta"] > 1:
        ax.plot(now["r"], now[0], linestyle="dashed", label="axis")
    ax.axvline(reach, color="black", linestyle="dotted", linewidth=1, label="edge of the map")
    most = max(float(np.abs(frame[field].values).max()) for frame in frames) or 1.0
    least = (float(frames[0][field].max()) or most) / 10**PROFILE_DECADES_BELOW
    ax.set(xscale="log", xlim=(min(frame["r"].values[0] for frame in frames), frames[0]["r"].values[-1]))
    ax.set(
        yscale="log" if is_positive else "linear", ylim=(least, 3 * most) if is_positive else (-1.1 * most, 1.1 * most)
    )
    ax.set(xlabel="r", ylabel=_label(frames[0], field))
    ax.legend(loc="lower left", fontsize="small")
