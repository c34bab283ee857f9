"""Data in r and theta, given as arrays, turned into the file that the program reads."""

from collections.abc import Mapping
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from .errors import BadInputError

Arrays = Mapping[str, ArrayLike] | pd.DataFrame | xr.Dataset


def write(arrays: Arrays, file: Path) -> Path:
    """One dataset for each array. The program judges their names and shapes."""
    if isinstance(arrays, xr.Dataset):
        # Its dimensions have names, so even a square array cannot be read the wrong way round.
        arrays = arrays.to_dataframe().reset_index()
    if not isinstance(arrays, Mapping | pd.DataFrame):
        raise BadInputError(f"slice: must be a file, or arrays by name, not a {type(arrays).__name__}")
    with h5py.File(file, "w") as stored:
        for name, given in arrays.items():
            values = np.asarray(given)
            if values.dtype.kind not in "fiu":
                raise BadInputError(f"slice: {name} must hold real numbers, not {values.dtype}")
            stored[str(name)] = values.astype(float)
    return file
