"""A radial profile, given as arrays or as a function, turned into the table that the program reads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInputError

Profile = Callable[[Any], Any] | tuple[ArrayLike, ArrayLike]
Floats = NDArray[np.float64]

# A function is probed over this range, and ends where it stays below this fraction of its peak.
PROBES = np.concatenate([[0.0], np.geomspace(1e-8, 1e8, 3201)])
NEGLIGIBLE = 1e-12
FIRST_ROWS = 257
MOST_ROWS = 10_000
# An interval is halved while a straight line misses its middle by this fraction of the peak.
TOLERANCE = 1e-5
MOST_HALVINGS = 12


def table(profile: Profile) -> Floats:
    """Rows of (R, value). The program judges them."""
    if callable(profile):
        return _sample(profile)
    return columns(profile, "profile: must be a function of R, or a pair of arrays (R, values)")


def columns(pair: tuple[ArrayLike, ArrayLike], rule: str) -> Floats:
    """Rows from two arrays. `rule` is what the user is told of anything else."""
    try:
        first, second = (np.asarray(column, dtype=float) for column in pair)
    except (TypeError, ValueError):
        raise BadInputError(rule) from None
    if first.ndim != 1 or first.shape != second.shape:
        raise BadInputError(
            f"{rule}; it needs two arrays of one length, not of shapes {first.shape} and {second.shape}"
        )
    return np.column_stack([first, second])


def _sample(function: Callable[[Any], Any]) -> Floats:
    probed = np.abs(_evaluate(function, PROBES))
    peak = probed[np.isfinite(probed)].max(initial=0.0)
    if peak == 0:
        raise BadInputError("profile: the function is nowhere finite and different from zero")
    last = np.flatnonzero(probed > NEGLIGIBLE * peak)[-1]
    if last == PROBES.size - 1:
        raise BadInputError(f"profile: the function has not fallen to zero by R = {PROBES[-1]:g}")
    radii = np.linspace(0, PROBES[last + 1], FIRST_ROWS)
    values = _evaluate(function, radii)
    for _ in range(MOST_HALVINGS):
        middles = (radii[:-1] + radii[1:]) / 2
        found = _evaluate(function, middles)
        (coarse,) = np.nonzero(np.abs(found - (values[:-1] + values[1:]) / 2) > TOLERANCE * peak)
        if coarse.size == 0 or radii.size + coarse.size > MOST_ROWS:
            break
        radii, values = np.insert(radii, coarse + 1, middles[coarse]), np.insert(values, coarse + 1, found[coarse])
    return np.column_stack([radii, values])


def _evaluate(function: Callable[[Any], Any], radii: Floats) -> Floats:
    """One radius at a time, so that functions written for numbers work too."""

    def at(radius: np.float64) -> float:
        try:
            return float(function(radius))
        except OverflowError:
            return np.nan

    with np.errstate(all="ignore"):
        return np.array([at(radius) for radius in radii])
