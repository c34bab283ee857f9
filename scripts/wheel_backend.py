"""Builds the wheel with maturin, and always with its own HDF5."""

import os

from maturin import (
    build_editable,
    build_sdist,
    build_wheel,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

# Modules and conda set it, and the HDF5 crate then links that library, whatever features it is given.
os.environ.pop("HDF5_DIR", None)
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"
