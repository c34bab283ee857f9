"""The folder of one run."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .analysis import Analyzable
from .display import card
from .errors import CritcollapseError
from .files import PathLike, parse_csv, read_record

# xarray and h5py are slow to import, and a table of runs needs neither.
if TYPE_CHECKING:
    from .movie import Movie
    from .snapshots import Snapshots

HORIZON_PREFIX = "horizon_"
SHOWN_FIELDS = ("eta", "mass_bh", "rho_max", "curvature_max", "t", "tau", "steps", "wall_seconds", "failure")


class Run(Analyzable):
    """Each file is read on first use. Open the folder again to see more of a run that is still going."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json; empty while the run is going on."""
        return read_record(self.folder / "summary.json")

    @cached_property
    def config(self) -> dict[str, Any]:
        """Every key. `critcollapse.run` takes it, and repeats the run."""
        return read_record(self.folder / "config.toml")

    @property
    def fate(self) -> str | None:
        return self.summary.get("fate")

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        path = self.folder / "timeseries.csv"
        try:
            # The last row may be half written.
            rows = path.read_text(encoding="utf-8").rpartition("\n")[0]
            return parse_csv(rows) if rows else pd.DataFrame()
        except (OSError, ValueError) as error:
            raise CritcollapseError(f"{path} cannot be read: {error}") from None

    @cached_property
    def horizon(self) -> pd.DataFrame:
        """A row each time the apparent horizon was measured: t, tau, mass and so on. Shapes: `snapshots.horizons`."""
        series = self.timeseries
        columns = ["t", "tau", *(name for name in series.columns if name.startswith(HORIZON_PREFIX))]
        # The rows between two searches repeat the last.
        is_new = (series["horizon_mass"] > 0) & (series["horizon_mass"].diff() != 0)
        found = series.loc[is_new, columns].reset_index(drop=True)
        return found.rename(columns=lambda name: name.removeprefix(HORIZON_PREFIX))

    @cached_property
    def snapshots(self) -> "Snapshots":
        from .snapshots import Snapshots

        def times_to_focus() -> dict[int, float]:
            return {clock["step"]: clock["time_to_focus"] for clock in self.analysis.record.get("snapshots") or ()}

        return Snapshots(sorted(self.folder.glob("snapshots/snapshot_*.h5")), times_to_focus)

    def movie(self, file: PathLike, field: str | None = None, *, fps: int = 6, dpi: int = 100) -> "Movie":
        """Writes a .gif or .mp4 with a frame to each snapshot: a map that zooms with the collapse, and a profile.

        It shows the density unless told another `field`, and the curvature in vacuum.
        """
        from .movie import write_movie

        return write_movie(self.snapshots, file, field, fps, dpi)

    def _state(self) -> str:
        state = "interrupted" if self.summary.get("interrupted") else self.fate or "not finished"
        return state + (", not resolved" if self.summary.get("resolved") is False else "")

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self._state()}>"

    def _repr_html_(self) -> str:
        facts = {"fate": self._state()} | {name: self.summary.get(name) for name in SHOWN_FIELDS}
        warnings = "; ".join(warning["message"] for warning in self.summary.get("warnings", ()))
        return card(f"Run {self.folder.name}", facts | {"snapshots": len(self.snapshots), "warnings": warnings})
