"""What a desk keeps on disk: every step of the work, and the named versions.

A step names its files by their digests, so a change to the plan stores only the plan. The list of
steps is replaced last and in one move, so a killed server leaves either the old step or the new.
"""

import hashlib
from pathlib import Path

from pydantic import BaseModel, ValidationError

from mga.errors import InputError
from mga.model.locks import Lock
from mga.storage import is_system_file, write_atomically

FORMAT = 1
INDEX, STORE = "desk.json", "history"
MOST_STEPS = 200


class Step(BaseModel, frozen=True):
    label: str  # what led to it
    workbook: str
    name: str = "plan"  # of the problem, unless the workbook states one
    files: dict[str, str] = {}  # that the workbook names, by their paths
    plan: str = ""
    sailed: str = ""  # the plan as it was when `now` was set
    locks: tuple[Lock, ...] = ()

    def but(self, **changes: object) -> "Step":
        return self.model_copy(update=changes)


class _Index(BaseModel):
    format: int = FORMAT
    steps: list[Step] = []
    at: int = -1
    versions: dict[str, Step] = {}
    origin: str = ""  # the digest of the user's own file, when it was last opened


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


class History:
    def __init__(self, folder: Path) -> None:
        self._file, self._store = folder / INDEX, folder / STORE
        if self._file.exists():
            try:
                self.index = _Index.model_validate_json(self._file.read_bytes())
            except (OSError, ValidationError) as error:
                raise InputError("is damaged. Choose another --folder", self._file) from error
            if self.index.format > FORMAT:
                raise InputError("was written by a later mga. Upgrade it", self._file)
        elif folder.is_file() or not all(map(is_system_file, folder.glob("*"))):
            raise InputError("holds other files. Choose a new or an empty --folder", folder)
        else:
            self.index = _Index()
            self.save()

    def step(self, offset: int = 0) -> Step | None:
        """The present step, or with -1 and 1 the steps before and after it."""
        at = self.index.at + offset
        return self.index.steps[at] if 0 <= at < len(self.index.steps) else None

    def add(self, step: Step, replaces: bool = False) -> None:
        kept = self.index.steps[: self.index.at + (not replaces)]
        self.index.steps = [*kept, step][-MOST_STEPS:]
        self.index.at = len(self.index.steps) - 1
        self.save()

    def go(self, offset: int) -> None:
        self.index.at += offset
        self.save()

    def save(self) -> None:
        write_atomically(self._file, self.index.model_dump_json())

    def put(self, content: bytes) -> str:
        if not self.has(name := digest(content)):
            write_atomically(self._store / name, content)
        return name

    def has(self, name: str) -> bool:
        return (self._store / name).exists()

    def get(self, name: str) -> bytes:
        try:
            return (self._store / Path(name).name).read_bytes()
        except OSError as error:
            raise InputError(
                f"has lost a file of this step: {error.strerror}", self._store
            ) from error

    def tidy(self) -> None:
        """Remove the files that no step or version needs any longer."""
        steps = (*self.index.steps, *self.index.versions.values())
        needed = {name for s in steps for name in (s.workbook, s.plan, s.sailed, *s.files.values())}
        for path in self._store.glob("*"):
            if path.name not in needed:
                path.unlink()
