"""The program's fits, with their errors, and its figures."""

import difflib
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from .arguments import path_word
from .display import card
from .errors import BadInputError
from .figures import Figure
from .files import PathLike, read_record
from .program import call

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIT_ONLY = "fit only"
COLUMNS = ["value", "error", "continuum", "continuum_error", "error_covers", "reason"]


@dataclass(frozen=True)
class Estimate:
    """A value and its error on the runs' own grid and, where other grids tell, in the continuum."""

    value: float
    error: float
    continuum: "Estimate | None" = None
    #: What the error covers, such as "fit only", if the program has said.
    covers: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, stored: Mapping[str, Any] | None, covers: str | None = None) -> Self | None:
        """`covers` is of the best error: the continuum's, if there is one."""
        if not stored:
            return None
        continuum = cls.of(stored.get("continuum"), covers)
        return cls(stored["value"], stored["error"], continuum, FIT_ONLY if continuum and covers else covers)

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        text = repr(self.value)
        if self.error > 0:
            # Two digits of the error, and the value to the same place.
            power, error_power = (int(f"{number:e}".partition("e")[2]) for number in (self.value, self.error))
            text = f"{self.value:#.{min(max(power - error_power + 2, 1), 17)}g} ± {self.error:#.2g}"
        if self.covers:
            text += f" ({self.covers})"
        return f"{text} (in the continuum: {self.continuum})" if self.continuum else text


class Analysis(Mapping[str, Estimate | None]):
    """What `critcollapse analyze` wrote into a folder: a mapping of its headline quantities, such as "gamma_sub"."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        #: All of analysis.json.
        self.record = read_record(self.folder / "analysis.json")
        if not self.record:
            raise BadInputError(f"{self.folder} holds no analysis.json")

    @classmethod
    def of_runs(cls, folder: Path) -> Self:
        """A new analysis, which leaves `folder` as it is and lasts as long as this object."""
        out = tempfile.mkdtemp(prefix="critcollapse-")
        try:
            call(["analyze", f"--out={out}", path_word(folder)])
        except BaseException:
            shutil.rmtree(out)
            raise
        analysis = cls(out)
        weakref.finalize(analysis, shutil.rmtree, out, ignore_errors=True)
        return analysis

    def __getitem__(self, quantity: str) -> Estimate | None:
        """None where the data cannot give it; `fits` has the reason."""
        return Estimate.of(_quantities(self.record)[quantity], self.record.get("error_covers", {}).get(quantity))

    def __iter__(self) -> Iterator[str]:
        return iter(_quantities(self.record))

    def __len__(self) -> int:
        return len(_quantities(self.record))

    @cached_property
    def fits(self) -> pd.DataFrame:
        """Every quantity with its errors, indexed by quantity, or by family and quantity if there are several."""
        tables: dict[str, pd.DataFrame] = {family["name"]: _table(family) for family in self.record["families"]}
        if len(tables) > 1:
            return pd.concat(tables, names=["family"])
        return next(iter(tables.values()), _table({}))

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The figures of the report, in its order."""
        return {name: Figure(self.folder / "figures", name) for name in self.record.get("figures", ())}

    def figure(self, name: str) -> Figure:
        """The figure of this name, or the only one whose name ends in it, as "ball-scaling-sub" in "scaling-sub"."""
        matches = [name] if name in self.figures else [known for known in self.figures if known.endswith(f"-{name}")]
        if len(matches) != 1:
            near = matches or difflib.get_close_matches(name, self.figures, n=8, cutoff=0.3) or list(self.figures)
            raise BadInputError(f"{len(matches)} figures are called {name!r}; choose from: {', '.join(near)}")
        return self.figures[matches[0]]

    def __repr__(self) -> str:
        found = ", ".join(f"{name} = {estimate}" for name, estimate in self.items() if estimate)
        return f"<Analysis: {found or 'no fits'}; {len(self.figures)} figures>"

    def _repr_html_(self) -> str:
        return card("Analysis", {**self, "figures": ", ".join(self.figures)})


class Analyzable:
    """What runs and campaigns have in common."""

    def __init__(self, folder: PathLike) -> None:
        # Absolute, since a notebook may change its working folder.
        self.folder = Path(folder).absolute()

    @cached_property
    def analysis(self) -> Analysis:
        """Made by the program on first use, from the runs as they are then. It writes nothing into the folder."""
        return Analysis.of_runs(self.folder)

    @property
    def fits(self) -> pd.DataFrame:
        return self.analysis.fits

    @property
    def figures(self) -> dict[str, Figure]:
        return self.analysis.figures

    def plot(self, name: str, ax: "Axes | None" = None, *, title: bool = True, legend: bool = True) -> "Axes":
        """Draws a figure of the report; see `Analysis.figure` and `Figure.plot`."""
        return self.analysis.figure(name).plot(ax, title=title, legend=legend)


def _quantities(record: Mapping[str, Any]) -> dict[str, Any]:
    reasons = record.get("reasons", {})
    return {
        key: stored
        for key, stored in record.items()
        if key in reasons or (isinstance(stored, dict) and {"value", "error"} <= stored.keys())
    }


def _table(record: Mapping[str, Any]) -> pd.DataFrame:
    def row(key: str, stored: Mapping[str, Any]) -> list[Any]:
        limit = stored.get("continuum") or {}
        notes = [record.get(kind, {}).get(key) for kind in ("error_covers", "reasons")]
        return [stored.get("value"), stored.get("error"), limit.get("value"), limit.get("error"), *notes]

    rows = {key: row(key, stored or {}) for key, stored in _quantities(record).items()}
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="quantity"), columns=COLUMNS)
    return table.astype(dict.fromkeys(COLUMNS[:4], float))
