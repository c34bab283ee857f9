"""Runs the critcollapse program and reads what it writes.

>>> import critcollapse
>>> search = critcollapse.search("centered", lo=1, hi=1.05, tol=1e-9, out="centered")
>>> search.analysis["gamma_sub"]
>>> search.plot("scaling-sub")
"""

from .analysis import Analysis, Estimate
from .campaigns import Campaign, open
from .commands import analyze, check, mass_function, refine, run, scan, search, study
from .errors import BadInputError, CritcollapseError, NumericalError, StoppedError
from .figures import Figure
from .runs import Run

__all__ = [
    "Analysis",
    "BadInputError",
    "Campaign",
    "CritcollapseError",
    "Estimate",
    "Figure",
    "NumericalError",
    "Run",
    "StoppedError",
    "analyze",
    "check",
    "mass_function",
    "open",
    "refine",
    "run",
    "scan",
    "search",
    "study",
]
