"""Arrays that are prepared once from the data of other packages."""

import io
import zipfile
from collections.abc import Callable, Sequence
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray

from mga.storage import cache_folder, write_atomically

Progress = Callable[[str, float], None]
Arrays = Sequence[NDArray[Any]]

# Raise this with any change to what is prepared.
REVISION = 3


def silent(message: str, fraction: float) -> None:
    """The progress report of a caller who wants none."""


def package_file(package: str, path: str) -> Path:
    """Find a package's data without importing it: global-land-mask would load 950 MB."""
    return Path(str(distribution(package).locate_file(path)))


def cached(name: str, prepare: Callable[[], Arrays], progress: Progress) -> Arrays:
    """The arrays saved under a name. One process prepares them if they are missing or damaged."""
    sources = f"{version('global-land-mask')}-{version('searoute')}"
    path = cache_folder() / f"sea-{name}-{REVISION}-{sources}.npz"
    if arrays := _read(path):
        return arrays
    progress(f"Preparing the sea {name}, once", 0)
    with FileLock(path.with_suffix(".lock")):
        if arrays := _read(path):
            return arrays
        arrays = prepare()
        content = io.BytesIO()
        np.savez(content, *arrays)
        write_atomically(path, content.getvalue())
    return arrays


def _read(path: Path) -> Arrays:
    try:
        with zipfile.ZipFile(path) as archive:
            # Reading a member whole checks its CRC before NumPy trusts its header.
            return [np.load(io.BytesIO(archive.read(name))) for name in archive.namelist()]
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return []
