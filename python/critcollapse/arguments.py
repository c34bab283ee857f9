"""Python values as the program's arguments. The program alone knows which keys and options exist."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import profiles, slices
from .errors import BadInputError
from .files import PathLike

Config = PathLike | Mapping[str, Any] | None
Values = Iterable[float] | Mapping[str, Any] | pd.DataFrame | PathLike
Spectrum = PathLike | tuple[ArrayLike, ArrayLike]
Each = Mapping[str, Iterable[Any]] | str

PROFILE = "initial_data.profile"
PROFILE_COLUMNS = "initial_data.profile_columns"
TABLE = "initial_data.table"
SPECTRUM = "initial_data.spectrum"
SLICE = "initial_data.slice"
POTENTIAL = "scalar.potential"


def configuration(
    config: Config, overrides: Mapping[str, Any] | None, profile: profiles.Profile | None, scratch: Path
) -> list[str]:
    """`--set` for each key, and last the file. Files that are needed on the way go into `scratch`."""
    keys = dict(_dotted(config)) if isinstance(config, Mapping) else {}
    keys.update(_dotted(overrides or {}))
    if isinstance(config, Mapping):
        # Without a file, a run that is resumed would take the missing keys from its folder.
        config = scratch / "run.toml"
        config.write_text("# The keys are on the command line.\n")
    elif not isinstance(config, str | os.PathLike | None):
        raise BadInputError(f"config: must be a path or a dict of keys, not a {type(config).__name__}")

    if profile is not None:
        keys[PROFILE] = profile
    elif PROFILE not in keys and np.ndim(rows := keys.get(TABLE, ())) == 2 and np.shape(rows)[1] == 2:
        keys[PROFILE] = tuple(np.transpose(rows))
    if not isinstance(keys.get(PROFILE, ""), str | os.PathLike):
        # A table can be longer than a command line.
        file = scratch / "profile.csv"
        np.savetxt(file, profiles.table(keys[PROFILE]), fmt="%.17g", delimiter=",")
        keys.pop(TABLE, None)
        keys[PROFILE] = file
        # Names in a configuration file are those of the profile that this one replaces.
        keys.setdefault(PROFILE_COLUMNS, "auto")
    if not isinstance(keys.get(SPECTRUM, ""), str | os.PathLike):
        keys[SPECTRUM] = spectrum_file(keys[SPECTRUM], scratch)
        keys.setdefault(PROFILE_COLUMNS, "auto")
    if not isinstance(keys.get(SLICE, ""), str | os.PathLike):
        keys[SLICE] = slices.write(keys[SLICE], scratch / "slice.h5")
        keys.setdefault(PROFILE_COLUMNS, "auto")
    if not isinstance(keys.get(POTENTIAL, ""), str | os.PathLike):
        rows = profiles.columns(keys[POTENTIAL], f"{POTENTIAL}: must be a file, or a pair of arrays (phi, V)")
        keys[POTENTIAL] = scratch / "potential.csv"
        np.savetxt(keys[POTENTIAL], rows, fmt="%.17g", delimiter=",", header="phi,V", comments="")
        keys.setdefault(f"{POTENTIAL}_columns", "auto")
    assignments = [f"--set={key}={_toml(key, value)}" for key, value in keys.items()]
    return assignments + ([] if config is None else [path_word(config)])


def spectrum_file(spectrum: Spectrum, scratch: Path) -> PathLike:
    """A pair of arrays, k and the power per ln k, becomes a file."""
    if isinstance(spectrum, str | os.PathLike):
        return spectrum
    file = scratch / "spectrum.csv"
    rows = profiles.columns(spectrum, "spectrum: must be a file, or a pair of arrays (k, power)")
    np.savetxt(file, rows, fmt="%.17g", delimiter=",", header="k,power", comments="")
    return file


def each_option(each: Each) -> str:
    """`{"fluid.k": [0.2, 0.3]}` gives `fluid.k=0.2,0.3`, and a string stands as it is."""
    if isinstance(each, str):
        return each
    if len(each) != 1:
        raise BadInputError(f"each: must have one key, not {len(each)}")
    ((key, values),) = each.items()
    return f"{key}=" + (values if isinstance(values, str) else ",".join(_toml(key, value) for value in values))


def value_list(values: Values, scratch: Path) -> PathLike:
    """The file for `scan --etas`. Columns by name, as in a dict or a DataFrame, become a table with a header."""
    if isinstance(values, str | os.PathLike):
        return values
    file = scratch / "etas.txt"
    if not isinstance(values, Mapping | pd.DataFrame):
        file.write_text("".join(f"{float(value)!r}\n" for value in values))
        return file
    try:
        table = pd.DataFrame(values)
    except ValueError as error:
        raise BadInputError(f"etas: {error}") from None
    table.to_csv(file, index=False, na_rep="")
    return file


def path_word(path: PathLike) -> str:
    """A path that cannot be taken for an option."""
    text = os.fspath(path)
    return f"./{text}" if text.startswith("-") else text


def options(given: Mapping[str, Any]) -> list[str]:
    """`per_decade=2` gives `--per-decade=2`, True a bare flag, and False or None nothing."""
    words = []
    for name, value in given.items():
        flag, value = "--" + name.replace("_", "-"), _plain(value)
        if value is True:
            words.append(flag)
        elif isinstance(value, list | tuple):
            words += [f"{flag}={item}" for item in value]
        elif value is not False and value is not None:
            words.append(f"{flag}={value}")
    return words


def _dotted(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keys.items():
        if isinstance(value, Mapping) and f"{prefix}{name}" != SLICE:
            yield from _dotted(value, f"{prefix}{name}.")
        elif value is not None:
            yield f"{prefix}{name}", value


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _toml(key: str, given: object) -> str:
    value = _plain(given)
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_toml(key, item) for item in value) + "]"
    raise BadInputError(f"{key}: must be a number, a string, a boolean or a list, not a {type(value).__name__}")
