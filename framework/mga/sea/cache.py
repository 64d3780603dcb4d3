"""Arrays that are prepared once from the data of other packages."""

import io
import zipfile
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray

from mga.progress import Progress
from mga.storage import cache_folder, write_atomically

Arrays = Sequence[NDArray[Any]]

# Raise this with any change to what is prepared.
REVISION = 4


def package_file(package: str, path: str) -> Path:
    """Find a package's data without importing it: global-land-mask would load 950 MB."""
    return Path(str(distribution(package).locate_file(path)))


def cached(name: str, prepare: Callable[[], Arrays], progress: Progress) -> Arrays:
    """The arrays saved under a name. One process prepares them if they are missing or damaged."""
    if arrays := saved(name):
        return arrays
    progress(f"Preparing the sea {name}, once", 0)
    path = _path(name)
    path.parent.mkdir(exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        if arrays := saved(name):
            return arrays
        arrays = prepare()
        content = io.BytesIO()
        np.savez(content, *arrays)
        write_atomically(path, content.getvalue())
    return arrays


def saved(name: str) -> Arrays:
    """The arrays saved under a name; none if they are missing or damaged."""
    try:
        with zipfile.ZipFile(_path(name)) as archive:
            # Reading a member whole checks its CRC before NumPy trusts its header.
            return [np.load(io.BytesIO(archive.read(each))) for each in archive.namelist()]
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return []


def _path(name: str) -> Path:
    return cache_folder() / _edition() / f"{name}.npz"


@cache
def _edition() -> str:
    return f"sea-{REVISION}-{version('global-land-mask')}-{version('searoute')}"
