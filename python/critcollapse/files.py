"""Reading the small files of a folder. Nothing here knows their keys, so new ones pass through."""

import io
import json
import os
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from .errors import CritcollapseError

PathLike = str | os.PathLike[str]


def read_record(path: Path) -> dict[str, Any]:
    """A JSON or TOML file; empty if there is none yet."""
    try:
        text = path.read_text(encoding="utf-8")
        record = tomllib.loads(text) if path.suffix == ".toml" else json.loads(text)
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise CritcollapseError(f"{path} is damaged: {error}") from None
    if not isinstance(record, dict):
        raise CritcollapseError(f"{path} is damaged: it holds no JSON object")
    return record


def parse_csv(text: str, text_columns: int = 0) -> pd.DataFrame:
    """With every bit of each number, which pandas keeps by default only from 3.1 on."""
    options: dict[str, Any] = {"converters": dict.fromkeys(range(text_columns), str)}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    table: pd.DataFrame = pd.read_csv(io.StringIO(text), **options)
    return table


def is_run(folder: Path) -> bool:
    results = ("summary.json", "timeseries.csv")
    return (folder / "config.toml").is_file() and any((folder / name).is_file() for name in results)


def runs_in(folder: Path) -> list[Path]:
    return sorted(filter(is_run, folder.iterdir())) if folder.is_dir() else []
