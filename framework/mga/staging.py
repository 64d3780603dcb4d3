"""Replacing the result in an output folder as a whole.

A new result is written into a hidden draft folder inside the output folder. Then:

1. A mark is put in the output folder, which lists the files that are about to change.
2. All files of the old result move to the draft's `old`.
3. The draft's `new` is renamed to `ready`, and its files move to the output folder.
4. The mark and the draft are removed.

So files of two results never stand side by side, and a part of one stands only beside the mark.
After a kill, the next writer finishes step 3 if `ready` exists, and otherwise undoes step 2.
"""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Self

from mga.errors import InputError
from mga.interrupts import deferring_interrupts
from mga.storage import locked, mode_of, rename, write_atomically

MARK = "RESULT-INCOMPLETE.txt"

_LOCK, _DRAFT = ".mga-lock", ".mga-draft-"
_DEEPEST_FILE = 4  # a study's plans/EXPERIMENT/PROBLEM/FILE
_MARK_TEXT = """\
The result in this folder is incomplete: mga was stopped while it was replacing the files below.
Repeat the command. Until then, the files that are missing here are in {draft}.

{names}
"""


class Draft:
    """A result in the making. Within `with`, write its files under `path` and call `publish`.

    Another writer of the same folder waits meanwhile.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._root = folder / f"{_DRAFT}{uuid.uuid4().hex[:8]}"
        self.path, self._old, self._ready = (self._root / name for name in ("new", "old", "ready"))
        self._is_finished = self._holds_only_copy = False
        self._held = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as held:
            held.enter_context(_sole_writer(self.folder))
            try:
                self.path.mkdir(parents=True)
            except OSError as error:
                raise InputError(f"cannot be written: {error.strerror}", self.folder) from error
            self._held = held.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with deferring_interrupts(), self._held:
            if isinstance(error, Exception):
                self._explain(error)
            if not (self._holds_only_copy or self._is_marked):
                _remove_tree(self._root)

    def publish(self, stale: Iterable[Path] = ()) -> None:
        """Put the draft's files in the folder, and remove the `stale` files of the old result.

        If any file cannot be replaced, the old result stays whole and the new one is kept in a
        subfolder, which the error names.
        """
        with deferring_interrupts():
            self._is_finished, new = True, _files_in(self.path)
            old = [path.relative_to(self.folder) for path in stale if path.is_file()]
            names = list(dict.fromkeys([*new, *old]))
            try:
                for name in names:
                    _try_replacing(self.folder / name)
                self._swap(names, new)
            except OSError as error:
                raise self._refusal(error) from error
            for name in old:
                _remove_empty_parents(self.folder, name)

    def _swap(self, names: list[Path], new: list[Path]) -> None:
        for name in new:
            if (mode := mode_of(self.folder / name)) is not None:
                with suppress(OSError):  # Some network shares have no modes.
                    (self.path / name).chmod(mode)
        listed = "\n".join(name.as_posix() for name in names)
        text = _MARK_TEXT.format(draft=self._root.name, names=listed)
        (self._root / MARK).write_bytes(os.fsencode(text))
        rename(self._root / MARK, self.folder / MARK)
        try:
            _move(names, self.folder, self._old)
            rename(self.path, self._ready)
            _move(new, self._ready, self.folder)
        except (OSError, KeyboardInterrupt):
            if self._ready.exists():
                placed = [name for name in new if not (self._ready / name).exists()]
                _move(placed, self.folder, self._ready)
                rename(self._ready, self.path)
            _recover(self.folder)
            raise
        (self.folder / MARK).unlink()

    def _refusal(self, error: OSError) -> InputError:
        paths = (Path(os.fsdecode(one)) for one in (error.filename, error.filename2) if one)
        file = next((path for path in paths if self._root.name not in path.parts), self.folder)
        cause = f"cannot be replaced: {error.strerror or error}."
        if isinstance(error, PermissionError):
            cause += " If another program has it open, close it."
        if self._is_marked:
            return InputError(f"{cause} The result is incomplete: see {self.folder / MARK}", file)
        cause += " The earlier result stays as it was"
        if kept := self._keep_as("new-result"):
            cause += f", and the new one is in {kept}"
        return InputError(cause, file)

    @property
    def _is_marked(self) -> bool:
        return self._root.name in _mark_in(self.folder)

    def _keep_as(self, name: str) -> Path | None:
        """Turn the draft into a subfolder with this name, or with a number after it."""
        if self._is_marked or not _files_in(self.path):
            return None
        choices = (self.folder / (f"{name}-{n}" if n > 1 else name) for n in count(1))
        kept = next(choice for choice in choices if not os.path.lexists(choice))
        try:
            rename(self.path, kept)
        except OSError:
            self._holds_only_copy = True  # It lasts until the next result is written here.
            return self.path
        return kept

    def _explain(self, error: Exception) -> None:
        """After a failure in writing, keep what was written and say where it is."""
        kept = None if self._is_finished else self._keep_as("incomplete-result")
        remark = f"What was written of the new result is in {kept}"
        if isinstance(error, InputError):
            if error.file and Path(error.file).is_relative_to(self.path):
                error.file = self.folder / Path(error.file).relative_to(self.path)
            error.cause += f". {remark}" if kept else ""
        elif kept:
            error.add_note(remark)


def recover(folder: Path) -> None:
    """If a writer of this folder was killed, make its old result or its new one whole."""
    if _mark_in(folder):
        with _sole_writer(folder):
            pass


def refuse_incomplete(path: Path) -> None:
    """Refuse a file that a mark lists. The user's own files beside it may still be read."""
    with suppress(OSError, ValueError):  # Whoever reads the file reports these.
        for file in {path.absolute(), _real(path)}:
            for folder in file.parents[:_DEEPEST_FILE]:
                if file.relative_to(folder).as_posix() in _mark_in(folder).splitlines():
                    cause = "belongs to an incomplete result. Repeat the command that wrote it"
                    raise InputError(f"{cause}, or see {folder / MARK}", path)


def is_left_by_a_writer(path: Path) -> bool:
    """Whether this is a lock or a draft, which the next writer of its folder removes."""
    return path.name == _LOCK or path.name.startswith(_DRAFT)


def is_held_open(path: Path) -> bool:
    try:
        _try_replacing(path)
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


@contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    """Wait for any other writer of the folder, and clear up after one that was killed."""
    with locked(folder / _LOCK):
        try:
            try:
                _recover(folder)
            except OSError as error:
                cause = f"holds an incomplete result that cannot be mended: {error}"
                raise InputError(cause, folder) from error
            for abandoned in folder.glob(f"{_DRAFT}*"):
                _remove_tree(abandoned)
            yield
        finally:
            with suppress(OSError):  # On Windows, releasing the lock removes its file.
                (folder / _LOCK).unlink()


def _recover(folder: Path) -> None:
    if mark := _mark_in(folder):
        for root in folder.glob(f"{_DRAFT}*"):
            if root.name in mark:
                source = root / "ready" if (root / "ready").exists() else root / "old"
                _move(_files_in(source), source, folder)
        (folder / MARK).unlink()


def _mark_in(folder: Path) -> str:
    try:
        return os.fsdecode((folder / MARK).read_bytes())
    except OSError:
        return ""


def _try_replacing(path: Path) -> None:
    """Raise the error that replacing a file would raise, without changing anything."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder", str(path))
    if path.is_file():
        rename(_real(path), _real(path))  # Windows refuses this for a file that is open.


def _move(names: Iterable[Path], source: Path, target: Path) -> None:
    """Move those of the files that exist. A symbolic link stays, and its target is moved."""
    for name in names:
        file, place = _real(source / name), _real(target / name)
        if not file.is_file():
            continue
        if place.exists() and not place.is_file():  # A pipe or a device must not be replaced.
            place.write_bytes(file.read_bytes())
            continue
        place.parent.mkdir(parents=True, exist_ok=True)
        try:
            rename(file, place)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            _move_between_disks(file, place)


def _move_between_disks(file: Path, place: Path) -> None:
    try:
        write_atomically(place, file.read_bytes(), mode_of(file))
    except InputError as error:
        raise error.__cause__ or error from None
    file.unlink()


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _remove_empty_parents(folder: Path, name: Path) -> None:
    with suppress(OSError):
        for parent in name.parents[:-1]:
            (folder / parent).rmdir()


def _remove_tree(root: Path) -> None:
    shutil.rmtree(root, ignore_errors=True)
    with suppress(OSError):
        for name in _files_in(root):  # Windows does not delete a file that is read-only.
            (root / name).chmod(0o600)
    shutil.rmtree(root, ignore_errors=True)
