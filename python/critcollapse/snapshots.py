"""A run's snapshots as labelled arrays: one by one, or together on a common grid."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, overload

import h5py
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .display import card
from .errors import BadInputError, CritcollapseError
from .interpolation import across_rays, along_ray

CLOCKS = ("t", "tau", "step")
SCALE_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}
XI_RANGE = (1e-2, 10.0)
POINTS_PER_DECADE = 50
LABELS = {
    "R": {"long_name": "R", "description": "Areal radius", "units": "R_0"},
    "xi": {"long_name": "ξ", "description": "R / (τ* − τ)"},
    "T": {"long_name": "T", "description": "−ln(τ* − τ)"},
}


class Snapshots(Sequence[xr.Dataset]):
    """In time order. Each is read when it is asked for, and has the dimensions (theta, r)."""

    def __init__(self, paths: Sequence[Path], times_to_focus: Callable[[], Mapping[int, float]]) -> None:
        self.paths = list(paths)
        self._times_to_focus = times_to_focus

    def __len__(self) -> int:
        return len(self.paths)

    @overload
    def __getitem__(self, index: int) -> xr.Dataset: ...
    @overload
    def __getitem__(self, index: slice) -> "Snapshots": ...
    def __getitem__(self, index: int | slice) -> "xr.Dataset | Snapshots":
        if isinstance(index, slice):
            return Snapshots(self.paths[index], self._times_to_focus)
        return _read(self.paths[index])

    def on_grid(
        self,
        coordinate: Literal["r", "R", "xi"] = "r",
        points: ArrayLike | None = None,
        *,
        fields: str | Iterable[str] | None = None,
        tau_star: float | None = None,
    ) -> xr.Dataset:
        """All snapshots over (t, theta, coordinate), or over (T, theta, xi).

        The radial grid zooms, so the snapshots share no points; here each ray is interpolated, onto the most
        rays that any has. By default `points` are spaced logarithmically.
        For "xi", snapshots from τ* on are left out; τ* is the run's own unless given.
        """
        if coordinate not in ("r", "R", "xi"):
            raise BadInputError(f"coordinate={coordinate!r}: must be 'r', 'R' or 'xi'")
        if not self.paths:
            raise BadInputError("the run has no snapshots; see output.snapshot_dt and output.snapshot_efolds")
        names = None if fields is None else [fields] if isinstance(fields, str) else list(fields)
        snapshots = _on_common_rays(
            [_read(path, None if names is None else [*names, "areal_radius"]) for path in self.paths]
        )
        available = [str(name) for name, field in snapshots[0].items() if field.dims == ("theta", "r")]
        if unknown := [name for name in names or () if name not in available]:
            raise BadInputError(f"there is no field {unknown[0]!r}; there are: {', '.join(map(str, self[0]))}")
        scales = self._scales(snapshots, tau_star) if coordinate == "xi" else np.ones(len(snapshots))
        snapshots, scales = (
            [each for each, scale in zip(snapshots, scales, strict=True) if scale > 0],
            scales[scales > 0],
        )

        radius = "r" if coordinate == "r" else "areal_radius"
        radii = [np.broadcast_to(each[radius].values, each["areal_radius"].shape) for each in snapshots]
        if points is None:
            reach = min(each.min() for each in radii), min(each[:, -1].min() for each in radii)
            least, most = XI_RANGE if coordinate == "xi" else reach
            points = np.geomspace(least, most, int(POINTS_PER_DECADE * np.log10(most / least)) + 2)
        grid = np.atleast_1d(np.asarray(points, dtype=float))

        def moved(name: str) -> list[list[np.ndarray]]:
            return [
                [along_ray(ray, values, grid * scale) for ray, values in zip(rays, each[name].values, strict=True)]
                for each, rays, scale in zip(snapshots, radii, scales, strict=True)
            ]

        first, time = snapshots[0], "T" if coordinate == "xi" else "t"
        coords: dict[str, Any] = {name: (time, [each[name].item() for each in snapshots]) for name in CLOCKS}
        coords |= {
            "theta": first["theta"].variable,
            coordinate: (coordinate, grid, LABELS.get(coordinate, first["r"].attrs)),
        }
        coords[time] = (
            ("T", _distinct(-np.log(scales)), LABELS["T"]) if coordinate == "xi" else ("t", _distinct(coords["t"][1]))
        )
        dims = (time, "theta", coordinate)
        variables = {name: (dims, np.array(moved(name)), first[name].attrs) for name in names or available}
        return xr.Dataset(variables, coords, {key: value for key, value in first.attrs.items() if key not in CLOCKS})

    def _scales(self, snapshots: list[xr.Dataset], tau_star: float | None) -> np.ndarray:
        """τ* − τ of each."""
        if tau_star is not None:
            scales = np.array([float(tau_star) - each["tau"].item() for each in snapshots])
        elif known := self._times_to_focus():
            scales = np.array([known.get(each["step"].item(), np.nan) for each in snapshots], dtype=float)
        else:
            raise BadInputError("this run is not self-similar for long enough to give τ*; pass its family's tau_star=")
        if not (scales > 0).any():
            raise BadInputError(f"tau_star={tau_star}: no snapshot is earlier")
        return scales

    @property
    def horizons(self) -> xr.DataArray:
        """The coordinate radius of the apparent horizon over (t, theta), for the snapshots that have one."""
        snapshots = (_read(path, ["horizon_radius"]) for path in self.paths)
        with_horizon = _on_common_rays([snapshot for snapshot in snapshots if "horizon_radius" in snapshot])
        found = [snapshot["horizon_radius"] for snapshot in with_horizon]
        if not found:
            return xr.DataArray(np.empty((0, 0)), dims=("t", "theta"), name="horizon_radius")
        shapes = xr.concat(found, "t", coords=["tau", "step"], compat="override", join="exact")
        return shapes.assign_coords(t=_distinct(shapes["t"]))

    def __repr__(self) -> str:
        return f"<{len(self)} snapshots>"

    def _repr_html_(self) -> str:
        if not self.paths:
            return card("No snapshots", {})
        first, last = self[0], self[-1]
        facts = {
            "t": f"{first['t'].item():g} to {last['t'].item():g}",
            "cells in r": f"{first.sizes['r']} at first, {last.sizes['r']} at last",
            "cells in θ": first.sizes["theta"],
            "fields": ", ".join(map(str, last)),
        }
        return card(f"{len(self)} snapshots", facts)


def _on_common_rays(snapshots: list[xr.Dataset]) -> list[xr.Dataset]:
    """Where the rays follow the solution, all get those of the snapshot that has most."""

    def moved(snapshot: xr.Dataset, finest: xr.DataArray) -> xr.Dataset:
        fields = {
            name: (field.dims, across_rays(snapshot["theta"].values, field.values, finest.values), field.attrs)
            for name, field in snapshot.items()
            if "theta" in field.dims
        }
        return snapshot.drop_dims("theta").assign_coords(theta=finest.variable).assign(fields)

    return [moved(each, max((other["theta"] for other in snapshots), key=len)) for each in snapshots]


def _distinct(times: ArrayLike) -> np.ndarray:
    """Raises repeated times in their last digit, as `sel` needs. Deep in a collapse a clock no longer changes."""
    distinct = np.array(times, dtype=float)
    for earlier, later in pairwise(np.argsort(distinct, kind="stable")):
        distinct[later] = max(distinct[later], np.nextafter(distinct[earlier], np.inf))
    return distinct


def _read(path: Path, only: Sequence[str] | None = None) -> xr.Dataset:
    coords: dict[str, Any] = {}
    variables: dict[str, Any] = {}
    try:
        # Through a Python file HDF5 takes no lock, which many file systems lack, and meets no handle of the user's.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            attrs = _attributes(file)
            for name, stored in file.items():
                if not isinstance(stored, h5py.Dataset):
                    continue
                if stored.is_scale:
                    coords[name] = (name, stored[...], _attributes(stored))
                elif only is None or name in only:
                    variables[name] = (_dimensions(name, stored), stored[...], _attributes(stored))
    except OSError as error:
        raise CritcollapseError(f"{path} cannot be read: {error}") from None
    return xr.Dataset(variables, coords | {name: attrs[name] for name in CLOCKS}, attrs)


def _dimensions(name: str, stored: h5py.Dataset) -> list[str]:
    return [axis[0].name.lstrip("/") if len(axis) else f"{name}_{index}" for index, axis in enumerate(stored.dims)]


def _attributes(stored: h5py.HLObject) -> dict[str, Any]:
    values = {name: stored.attrs[name] for name in stored.attrs if name not in SCALE_ATTRIBUTES}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in values.items()}
