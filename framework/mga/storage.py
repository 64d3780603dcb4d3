"""Writing single files safely, and the cache folder for what is computed once."""

import atexit
import errno
import hashlib
import json
import os
import re
import shutil
import stat
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from mga.errors import InputError

_files_read: ContextVar[list[Path] | None] = ContextVar("files_read", default=None)
_confined_to: ContextVar[Path | None] = ContextVar("confined_to", default=None)
_cache_faults: dict[Path, str] = {}  # by the folder that is in use

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # of Windows
_LONGEST_NAME = 48
_PAUSES_BEFORE_RETRIES = (0.05, 0.2)  # in seconds
_SYSTEM_FILES = re.compile(
    r"desktop\.ini|(eh)?thumbs\.db|\.DS_Store|\._.*|Icon\r|.*\.lnk|.*[:\uf03a]Zone\.Identifier",
    re.IGNORECASE,
)


def write_atomically(path: Path, content: str | bytes, mode: int | None = None) -> None:
    content = content.encode() if isinstance(content, str) else content
    with replacing(path, mode) as file:
        file.write(content)


@contextmanager
def replacing(path: Path, mode: int | None = None) -> Iterator[BinaryIO]:
    """Open a draft that replaces a file in one step, so an interruption leaves the old file whole.

    A symbolic link stays a link. An existing file keeps its mode, and a new one gets `mode`.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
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
            rename(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error


def rename(source: Path, target: Path) -> None:
    """Rename over any existing file. On Windows, a virus scanner may hold either for a moment."""
    for seconds in _PAUSES_BEFORE_RETRIES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def probe_folder(folder: Path, size: int = 0) -> None:
    """Make the folder, and raise OSError unless a file of this size can be written in it.

    `tempfile` cannot tell: on Windows it retries a denied folder about two billion times.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".mga-probe-{uuid.uuid4().hex[:8]}"
    try:
        with probe.open("xb") as file:
            file.write(bytes(size))
    finally:
        with suppress(OSError):
            probe.unlink()


@contextmanager
def locked(path: Path, timeout: float = -1) -> Iterator[None]:
    """Hold a lock file, or go on without one if the disk is full or does not support locks.

    If another process still has the lock after `timeout` seconds, this raises `filelock.Timeout`.
    """
    with ExitStack() as held:
        try:
            probe_folder(path.parent)  # On Windows, filelock takes a denied folder for a busy lock.
            held.enter_context(FileLock(path, timeout=timeout))
        except Timeout:
            raise
        except (OSError, NotImplementedError):
            pass
        yield


def is_system_file(path: Path) -> bool:
    """Whether Windows or macOS made this file unasked, or hides it from the user."""
    with suppress(OSError):
        status = path.stat()
        if getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN:
            return True
        if getattr(status, "st_flags", 0) & stat.UF_HIDDEN:
            return True
    return bool(_SYSTEM_FILES.fullmatch(path.name))


def file_names(names: Iterable[str]) -> dict[str, str]:
    """A file name for each name, safe on any system and distinct even if case is ignored."""
    plain = {
        name: re.sub(r"[^\w.=+-]+", "_", name)[:_LONGEST_NAME].strip("._-=+") for name in names
    }
    uses = Counter(word.casefold() for word in plain.values())
    return {
        name: word
        if word and uses[word.casefold()] == 1 and not _DEVICES.fullmatch(word)
        else f"{word.replace('.', '_')}_{_digest(name)}"
        for name, word in plain.items()
    }


def _digest(name: str) -> str:
    return hashlib.sha256(json.dumps(name).encode()).hexdigest()[:8]


def mode_of(path: Path) -> int | None:
    return stat.S_IMODE(path.stat().st_mode) if path.exists() else None


@contextmanager
def recording_inputs() -> Iterator[list[Path]]:
    """Collect the paths of the input files that are read within the `with` block."""
    files: list[Path] = []
    outer = _files_read.set(files)
    try:
        yield files
    finally:
        _files_read.reset(outer)


@contextmanager
def confining_inputs(folder: Path) -> Iterator[None]:
    """Within the `with` block, refuse to read any input that is not in this folder."""
    outer = _confined_to.set(folder.resolve())
    try:
        yield
    finally:
        _confined_to.reset(outer)


def record_input(path: Path) -> None:
    if (folder := _confined_to.get()) and not Path(os.path.realpath(path)).is_relative_to(folder):
        raise InputError("lies outside the desk's folder, so it is not read", path.name)
    if (files := _files_read.get()) is not None:
        files.append(path)


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one existing file, whatever their links or letter case."""
    return one.exists() and other.exists() and one.samefile(other)


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Collection[Path]) -> None:
    for output in outputs:
        for path in inputs:
            if same_file(output, path):
                raise InputError("--out would overwrite this input: choose another place", path)


@cache
def cache_folder() -> Path:
    """MGA_CACHE or the user's cache folder, or a temporary folder if that one is read-only."""
    folder = Path(os.environ.get("MGA_CACHE") or user_cache_path("mga", appauthor=False))
    try:
        probe_folder(folder)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT) and folder.is_dir():
            return folder  # What a full cache already holds is still worth loading.
        fault = _fault_text(folder, f"cannot be written: {error.strerror}")
        with suppress(OSError):
            folder = temporary_folder()
        _cache_faults[folder] = fault
    return folder


@cache
def temporary_folder() -> Path:
    """A folder that is removed when the process ends."""
    # Code is loaded from here, so other users must neither guess its name nor write to it.
    folder = Path(tempfile.gettempdir(), f"mga-{uuid.uuid4().hex}")
    folder.mkdir(0o700)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def save_in_cache(path: Path, content: bytes) -> bool:
    """Return whether the file was saved. The cache only saves time, so a failure is no error."""
    try:
        write_atomically(path, content)
    except InputError as error:
        _cache_faults.setdefault(cache_folder(), _fault_text(cache_folder(), error.cause))
        return False
    return True


def cache_fault() -> str | None:
    """Why this process could not keep something in the cache, or None if it always could."""
    return _cache_faults.get(cache_folder()) if _cache_faults else None


def _fault_text(folder: Path, cause: str) -> str:
    return (
        f"the cache {folder} {cause}. Each command will compile and prepare anew, "
        "until you mend that or set MGA_CACHE to another folder"
    )
