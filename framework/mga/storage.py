"""Writing files safely, and the folder for what is computed once."""

import atexit
import os
import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from mga.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error


@cache
def cache_folder() -> Path:
    """MGA_CACHE or the user's cache folder; if that is read-only, a temporary one."""
    folder = Path(os.environ.get("MGA_CACHE") or user_cache_path("mga", appauthor=False))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Not a fixed name: code is loaded from here, and other users can write to /tmp.
        folder = Path(tempfile.mkdtemp(prefix="mga-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
