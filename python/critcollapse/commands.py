"""The program's commands as functions.

`config` is a TOML file, the name of a shipped one, or a dict of keys, nested or dotted. `set` is a dict that beats it,
and `profile` a function of R or a pair of arrays. The key `initial_data.slice` also takes arrays by name, and
`scalar.potential` a pair of them. These keywords say how the program is started:

- `progress`: False for silence, or a function that gets each line.
- `ranks`, `launcher`: run under `mpirun -n RANKS`, or under a launcher such as `["srun", "-n", "64"]`.
- `program`: the executable.

Any other keyword is an option of the command: `widen=True` is `--widen`, and `walltime="1:00:00"` is `--walltime`.
"""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import arguments
from .analysis import Analysis
from .arguments import Config, Each, Spectrum, Values, path_word
from .campaigns import Campaign
from .errors import BadInputError
from .files import PathLike, parse_csv
from .profiles import Profile
from .program import call
from .runs import Run

Keys = Mapping[str, Any] | None
LAUNCH_KEYWORDS = ("progress", "ranks", "launcher", "program")


def run(
    config: Config = None,
    out: PathLike | None = None,
    *,
    set: Keys = None,
    profile: Profile | None = None,
    overwrite: bool = False,
    **options: object,
) -> Run:
    """Evolves one set of data to its fate.

    If `out` holds the same run, that is continued or merely read. Another run is replaced only with `overwrite`.
    """
    options = {"resume": out is not None and not overwrite, "overwrite": overwrite, "out": out, **options}
    return Run(_configured("run", config, set, profile, options)["folder"])


def search(
    config: Config = None,
    *,
    lo: float,
    hi: float,
    out: PathLike,
    tol: float | None = None,
    each: Each | None = None,
    set: Keys = None,
    profile: Profile | None = None,
    **options: object,
) -> Campaign:
    """Narrows the bracket of the threshold until (hi - lo) / hi <= tol. The same call continues an unfinished one.

    With `each`, as in `{"fluid.k": [0.2, 0.3]}`, there is a search for each value, and `thresholds` of the result is
    their table.
    """
    bracket = {"lo": lo, "hi": hi, "tol": tol, "each": None if each is None else arguments.each_option(each)}
    _configured("search", config, set, profile, {**bracket, "out": out, **options})
    return Campaign(out)


def mass_function(
    table: Campaign | PathLike, *, spectrum: Spectrum | None = None, out: PathLike | None = None, **options: object
) -> pd.DataFrame:
    """The fraction of the dark matter per ln M, from a search for each horizon mass with `masses=True`.

    The columns are `mass` in solar masses, `f`, `f_low` and `f_high`. `attrs` holds the total and the warnings.
    """
    folder = table.folder if isinstance(table, Campaign) else table
    with _scratch(options) as scratch:
        file = None if spectrum is None else arguments.spectrum_file(spectrum, Path(scratch))
        record = _call("mass-function", [path_word(folder)], {"spectrum": file, "out": out, **options})
    rows = parse_csv((Path(out or folder) / "mass_function.csv").read_text(encoding="utf-8"))
    rows.attrs.update(record.items())
    return rows


def scan(
    config: Config = None,
    *,
    etas: Values | None = None,
    around: Campaign | PathLike | None = None,
    out: PathLike | None = None,
    set: Keys = None,
    profile: Profile | None = None,
    **options: object,
) -> Campaign:
    """One run for each of `etas`, or runs on both sides of the threshold of the search `around`, by default in it.

    `etas` may also be a file, or columns named after keys, as in `{"eta": [0.12, 0.2], "r_c": [3, 2]}`.
    """
    around = around.folder if isinstance(around, Campaign) else around
    if (out := out or around) is None:
        raise BadInputError("scan: give etas= and out=, or around=")
    with _scratch(options) as scratch:
        file = None if etas is None else arguments.value_list(etas, Path(scratch))
        _configured("scan", config, set, profile, {"etas": file, "around": around, "out": out, **options})
    return Campaign(out)


def study(file: PathLike, *, out: PathLike, **options: object) -> Campaign:
    """Searches, scans and analyzes the families of a study file, or of a shipped one such as "paper-quick"."""
    _call("study", [path_word(file)], {"out": out, **options})
    return Campaign(out)


def check(config: Config = None, *, set: Keys = None, profile: Profile | None = None) -> dict[str, Any]:
    """Validates, and returns every key under "config", with the plan and the warnings."""
    return _configured("check", config, set, profile, {"progress": False})


def analyze(*folders: Run | Campaign | PathLike, out: PathLike | None = None, **options: object) -> Analysis:
    """Fits the runs of all `folders` together, and writes the report into `out`, by default the first."""
    return _analyzed("analyze", folders, out, options)


def refine(*folders: Run | Campaign | PathLike, out: PathLike | None = None, **options: object) -> Analysis:
    """Like `analyze`, after repeating the runs on other grids, so that the errors cover the grid."""
    return _analyzed("refine", folders, out, options)


def _analyzed(
    command: str, folders: Iterable[Run | Campaign | PathLike], out: PathLike | None, options: Mapping[str, Any]
) -> Analysis:
    words = [path_word(folder.folder if isinstance(folder, Run | Campaign) else folder) for folder in folders]
    _call(command, words, {"out": out, **options})
    return Analysis(out or words[0])


def _configured(
    command: str, config: Config, overrides: Keys, profile: Profile | None, options: Mapping[str, Any]
) -> dict[str, Any]:
    with _scratch(options) as scratch:
        return _call(command, arguments.configuration(config, overrides, profile, Path(scratch)), options)


def _scratch(options: Mapping[str, Any]) -> tempfile.TemporaryDirectory[str]:
    # A launcher may put the rank that reads these files on a node with a /tmp of its own.
    return tempfile.TemporaryDirectory(prefix=".critcollapse-", dir=Path.cwd() if options.get("launcher") else None)


def _call(command: str, words: list[str], options: Mapping[str, Any]) -> dict[str, Any]:
    launch: dict[str, Any] = {"progress": True} | {name: options[name] for name in LAUNCH_KEYWORDS if name in options}
    flags = arguments.options({name: value for name, value in options.items() if name not in LAUNCH_KEYWORDS})
    return call([command, *flags, *words], **launch)
