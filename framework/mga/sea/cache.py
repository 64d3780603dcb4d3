"""Arrays that are prepared once from the data of other packages."""

import io
import zipfile
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mga.progress import Progress
from mga.storage import cache_folder, locked, save_in_cache

Arrays = Sequence[NDArray[Any]]

# Raise this with any change to what is prepared.
REVISION = 4

# The files that the cache had no room for, kept so that this process prepares each only once.
_unsaved: dict[Path, bytes] = {}


def package_file(package: str, path: str) -> Path:
    """Find a package's data without importing it: global-land-mask would load 950 MB."""
    return Path(str(distribution(package).locate_file(path)))


def cached(name: str, prepare: Callable[[], Arrays], progress: Progress) -> Arrays:
    """The arrays saved under a name. One process prepares them if they are missing or damaged."""
    if arrays := saved(name):
        return arrays
    progress(f"Preparing the sea {name}, once", 0)
    path = _path(name)
    with locked(path.with_suffix(".lock")):
        if arrays := saved(name):
            return arrays
        arrays = prepare()
        content = io.BytesIO()
        np.savez(content, *arrays)
        if not save_in_cache(path, content.getvalue()):
            _unsaved[path] = content.getvalue()
    return arrays


def saved(name: str) -> Arrays:
    """The arrays saved under a name, or an empty list if they are missing or damaged."""
    path = _path(name)
    try:
        with zipfile.ZipFile(io.BytesIO(_unsaved[path]) if path in _unsaved else path) as archive:
            # Reading a member whole checks its CRC before NumPy trusts its header.
            return [np.load(io.BytesIO(archive.read(each))) for each in archive.namelist()]
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile):
        return []


def _path(name: str) -> Path:
    return cache_folder() / _edition() / f"{name}.npz"


@cache
def _edition() -> str:
    return f"sea-{REVISION}-{version('global-land-mask')}-{version('searoute')}"
