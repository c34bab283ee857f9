"""The folder of a scan, a search or a study; and `open`, for any folder."""

import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .analysis import Analyzable, Estimate
from .display import card
from .errors import BadInputError, CritcollapseError
from .files import PathLike, is_run, parse_csv, read_record, runs_in
from .runs import Run

RECORDS = ("family.json", "search.json", "scan.json", "study.json")
SHOWN_COLUMNS = ["family", "eta", "fate", "resolved", "rho_max", "mass_bh", "wall_seconds"]


def open(folder: PathLike) -> "Run | Campaign":
    """A run, or a campaign: a scan, a search, a study or any folder of runs, finished or not, of any release."""
    path = Path(folder).expanduser()
    if not path.is_dir():
        raise BadInputError(f"{path} is not a folder")
    if is_run(path):
        return Run(path)
    if any((path / record).is_file() for record in RECORDS) or runs_in(path):
        return Campaign(path)
    raise BadInputError(f"{path} holds no run, scan, search or study")


class Campaign(Analyzable):
    """Each file is read on first use. Open the folder again to see more of a campaign that is still going."""

    @cached_property
    def search(self) -> dict[str, Any]:
        """search.json; empty if there is none."""
        return read_record(self.folder / "search.json")

    @property
    def eta_c(self) -> float | None:
        """The threshold on the search's own grid; None without a bracket."""
        return self.search.get("eta_c")

    @property
    def eta_c_continuum(self) -> Estimate | None:
        """The threshold in the limit of fine grids, with the error of that limit."""
        return Estimate.of(self.search.get("eta_c_continuum"))

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """The table of a search with `each`: a row to each value, with the threshold and its error."""
        file = self.folder / "thresholds.csv"
        if not file.is_file():
            raise BadInputError(f"{self.folder} has no table of thresholds; a search with `each` writes one")
        # A column without any text is read as numbers.
        return parse_csv(file.read_text(encoding="utf-8")).astype({"warnings": object}).fillna({"warnings": ""})

    @cached_property
    def families(self) -> dict[str, "Campaign"]:
        """Those of a study, by name."""
        names = (family["name"] for family in read_record(self.folder / "study.json").get("families", ()))
        return {name: Campaign(self.folder / name) for name in names}

    @cached_property
    def other_grids(self) -> dict[str, "Campaign"]:
        """The same family on the grids that give its errors. Their runs are not in `runs`."""
        return {path.name: Campaign(path) for path in sorted(self.folder.glob("other_grids/*")) if path.is_dir()}

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row to each run, by the varied value: `folder`, in a study `family`, and the fields of its summary.

        A field that is itself a mapping also gives columns like `primordial.compaction`. A run that has not ended
        has no fate.
        """
        rows = self._rows()
        for name, family in self.families.items():
            rows += [{"family": name, **row, "folder": f"{name}/{row['folder']}"} for row in family._rows()]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["folder", *SHOWN_COLUMNS[1:]])

    def _rows(self) -> list[dict[str, Any]]:
        scan = _readable(self.folder / "scan.json")
        vary = _readable(self.folder / "family.json").get("vary") or scan.get("vary", "eta")
        # The other keys that a list has set.
        listed = sorted({setting["key"] for settings in scan.get("settings", ()) for setting in settings})
        folders = runs_in(self.folder)
        deepest = _readable(self.folder / "search.json").get("deepest")
        if deepest and self.folder / deepest not in folders and is_run(self.folder / deepest):
            folders.append(self.folder / deepest)
        rows = []
        for folder in folders:
            summary = _readable(folder / "summary.json")
            # The configuration is slow to parse, and seldom needed.
            known = summary if vary in summary else _readable(folder / "config.toml").get("initial_data", {})
            row = {"folder": folder.relative_to(self.folder).as_posix(), vary: known.get(vary), "fate": None, **summary}
            config = _readable(folder / "config.toml") if listed else {}
            for section, name in (key.split(".") for key in listed):
                row.setdefault(name, config.get(section, {}).get(name))
            for name, field in summary.items():
                if isinstance(field, dict):
                    row.update({f"{name}.{key}": value for key, value in field.items()})
            rows.append(row)
        return sorted(rows, key=lambda row: (row[vary] is None, row[vary] or 0))

    @property
    def deepest(self) -> Run:
        """The run that the search names so, or else the one that reaches the highest density and disperses."""
        if named := self.search.get("deepest"):
            return Run(self.folder / named)
        dispersed = self.runs[self.runs["fate"].isin(["dispersed", "bound"])]
        if dispersed.empty:
            raise BadInputError(f"no run in {self.folder} has dispersed")
        is_vacuum = "curvature_max" in dispersed and not dispersed["rho_max"].any()
        peaks = dispersed["curvature_max" if is_vacuum else "rho_max"]
        return Run(self.folder / dispersed["folder"].iloc[int(peaks.argmax())])

    def __getitem__(self, key: int | str) -> "Run | Campaign":
        """The run in this row of `runs`, or the run or family in this subfolder."""
        return open(self.folder / (key if isinstance(key, str) else self.runs["folder"].iloc[key]))

    def __len__(self) -> int:
        return len(self.runs)

    def __repr__(self) -> str:
        threshold = "" if self.eta_c is None else f", eta_c = {self.eta_c!r}"
        return f"<Campaign {self.folder}: {len(self)} runs{threshold}>"

    def _repr_html_(self) -> str:
        facts = {
            "runs": len(self),
            "families": ", ".join(self.families),
            "threshold in the continuum": self.eta_c_continuum,
            "threshold on this grid": self.eta_c,
            "obstacle": self.search.get("obstacle"),
        }
        shown = dict.fromkeys(["family", self.search.get("vary", "eta"), *SHOWN_COLUMNS])
        return card(f"Campaign {self.folder.name}", facts, self.runs.filter(items=list(shown)))


def _readable(path: Path) -> dict[str, Any]:
    """One damaged file costs only what it says."""
    try:
        return read_record(path)
    except CritcollapseError as error:
        warnings.warn(f"stepped over: {error}", stacklevel=2)
        return {}
