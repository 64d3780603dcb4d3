"""Writing files safely, and the folder for what is computed once."""

import atexit
import os
import shutil
import stat
import tempfile
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_cache_path

from mga.errors import InputError

_files_read: ContextVar[list[Path] | None] = ContextVar("files_read", default=None)


def write_atomically(path: Path, content: str | bytes, mode: int | None = None) -> None:
    content = content.encode() if isinstance(content, str) else content
    with replacing(path, mode) as file:
        file.write(content)


@contextmanager
def replacing(path: Path, mode: int | None = None) -> Iterator[BinaryIO]:
    """A draft that replaces a file in one step, so that an interruption leaves the old one whole.

    A symbolic link stays one, and the file keeps its mode, or else gets `mode`.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            with path.open("wb") as file:
                yield file
            return
        mode = mode_of(target) or mode
        try:
            draft.touch(0o666 if mode is None else 0o600)
            with draft.open("wb") as file:
                yield file
            if mode is not None:
                draft.chmod(mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error


def mode_of(path: Path) -> int | None:
    return stat.S_IMODE(path.stat().st_mode) if path.exists() else None


@contextmanager
def recording_inputs() -> Iterator[list[Path]]:
    """The files that are read within this."""
    files: list[Path] = []
    outer = _files_read.set(files)
    try:
        yield files
    finally:
        _files_read.reset(outer)


def record_input(path: Path) -> None:
    if (files := _files_read.get()) is not None:
        files.append(path)


def same_file(one: Path, other: Path) -> bool:
    """By any link, and in any letter case where the file system ignores that."""
    return one.exists() and other.exists() and one.samefile(other)


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Collection[Path]) -> None:
    for output in outputs:
        for path in inputs:
            if same_file(output, path):
                raise InputError("--out would overwrite this input: choose another place", path)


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
