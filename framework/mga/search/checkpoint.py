"""Checkpoints: a file from which a job goes on as if it had never been stopped.

A job that resumes starts again from its beginning. Each run that had finished hands in its saved
outcome at once, and each that was under way is set up afresh and then given its saved state.
"""

import hashlib
import io
import json
import threading
import time
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from mga.compiling.clock import search_clock, set_clock
from mga.errors import InputError
from mga.extension.components import Component
from mga.foundation.cargo import Cargo
from mga.scenario.scenario import Scenario
from mga.search.snapshot import Snapshot, restore, take
from mga.storage import write_atomically

FILE = "checkpoint.zip"
# In seconds. A run's end and its successor's first state may each wait this long: under 8 s in all.
# Between two states of one run, which may be large, the wait is twice as long.
_INTERVAL, _FIRST_INTERVAL = 3.8, 2.0
_START_AFRESH = "Leave out --resume to start afresh"


@cache
def _release() -> str:
    return version("mga")


class Checkpoint:
    """Where a run saves its state every few seconds. The file is removed when the run is complete.

    With `resume`, the run goes on from that file. `tell` is given notes before the search.
    """

    def __init__(
        self, path: Path | str, resume: bool = False, tell: Callable[[str], object] = warnings.warn
    ) -> None:
        self.path, self.resumes, self._tell = Path(path), resume, tell
        self._lock = threading.Lock()
        self._identity, self._is_on, self._has_a_file = "", True, False
        self._entries: dict[str, Any] = {}  # by run: a snapshot, or a value that awaits one
        self._times: list[float] = []  # on the job's clock: its start, and that of each search
        self._searches, self._stopped_at = 0, 0.0
        self._written_at, self.interval = 0.0, _FIRST_INTERVAL

    def open(self, identity: str) -> None:
        """At the start of a job. `identity` is a digest of all that its result depends on."""
        self._identity, self._written_at, self.interval = (
            identity,
            time.monotonic(),
            _FIRST_INTERVAL,
        )
        self._entries, self._times, self._searches = {}, [search_clock()], 0
        self._is_on, self._has_a_file = True, self.path.exists()
        if not self._has_a_file:
            if self.resumes:
                self._tell(
                    f"there is no checkpoint {self.path}, so the run starts from its beginning"
                )
        elif self.resumes:
            index, self._entries = read(self.path)
            if (release := index["release"]) != _release():
                raise InputError(f"was written by mga {release!s:.20}. {_START_AFRESH}", self.path)
            if index["identity"] != identity:
                cause = "is of another scenario: its data, settings, seed or plugins differ"
                raise InputError(f"{cause}. {_START_AFRESH}", self.path)
            self._times, self._stopped_at = index["times"], index["clock"]
            set_clock(self._times[0])
        else:
            self._tell(f"{self.path} is of an unfinished run, and is replaced without --resume")

    def begin_search(self) -> float:
        """Return when this search of the job began, which may have been before the job stopped."""
        if self._stopped_at and not self._searches:
            set_clock(self._stopped_at)
        self._searches += 1
        self._times += [search_clock()] * (self._searches == len(self._times))
        return self._times[self._searches]

    def key(self, variant: str, rerun: int) -> str:
        return f"{self._searches} {rerun} {variant}"

    def load(self, key: str) -> Any:
        """What was saved under this key, or else None."""
        with self.reading():
            return restore(entry) if isinstance(entry := self._entries.get(key), Snapshot) else None

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, SyntaxError) as error:
            cause = f"does not fit this run ({type(error).__name__}: {error!s:.80})"
            raise InputError(f"{cause}. {_START_AFRESH}", self.path) from error

    def is_due(self, last_saved: float, intervals: int = 1) -> bool:
        return self._is_on and time.monotonic() > last_saved + intervals * self.interval

    def save(self, key: str, value: Any, at_once: bool) -> None:
        """The value must not change afterwards, since it may be written later."""
        with self._lock:
            self._entries[key] = value
        if at_once or self.is_due(self._written_at):
            self.write()

    def write(self) -> None:
        with self._lock:
            if self._is_on and self._entries:
                try:
                    write_atomically(self.path, self._content())
                    self._has_a_file = True
                except InputError as error:  # The search is worth more than its checkpoint.
                    self._is_on = False
                    self._tell(f"the run goes on without checkpoints: {error}")
            self._written_at, self.interval = time.monotonic(), _INTERVAL

    def _content(self) -> bytes:
        for key, entry in self._entries.items():
            self._entries[key] = entry if isinstance(entry, Snapshot) else take(entry)
        index = {"release": _release(), "identity": self._identity, "times": self._times}
        sizes = {key: [*map(len, entry)] for key, entry in self._entries.items()}
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(
                "index.json", json.dumps(index | {"clock": search_clock(), "sizes": sizes})
            )
            archive.writestr(
                "runs", b"".join(part for one in self._entries.values() for part in one)
            )
        return content.getvalue()

    def refuse(self, obstacle: str) -> None:
        """Something cannot be saved. Only a run that was asked to resume is refused for that."""
        if self.resumes:
            raise InputError(f"this run cannot be resumed: {obstacle}")
        if self._is_on:
            self._is_on = False
            self._tell(f"this run saves no checkpoints: {obstacle}")

    def close(self, is_complete: bool) -> None:
        if not is_complete:
            self.write()
        with self._lock:
            self._is_on = False  # A run that was left behind writes nothing more.
            if is_complete and self._has_a_file:
                with suppress(OSError):
                    self.path.unlink()
                    for draft in self.path.parent.glob(f".{self.path.name}.*.tmp"):
                        draft.unlink()


def read(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """A checkpoint's index, and its snapshots by run. The archive has a checksum for each."""
    try:
        with zipfile.ZipFile(path) as archive:
            index, runs = json.loads(archive.read("index.json")), io.BytesIO(archive.read("runs"))
        index = {key: index[key] for key in ("release", "identity", "times", "clock", "sizes")}
        return index, {key: Snapshot(*map(runs.read, own)) for key, own in index["sizes"].items()}
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        fault: Exception = error
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        fault = error
    raise InputError(f"is damaged, or is no checkpoint. {_START_AFRESH}", path) from fault


def identity_of(scenario: Scenario) -> str:
    """A digest of the problem as it was read, the solver, the seed and the plugins' files."""
    data = scenario.as_data()
    solver = {key: value for key, value in data["solver"].items() if key != "start"}
    sources = sorted(scenario.registry.sources.values())
    digest = hashlib.sha256()
    for part in _bytes_of((scenario.problem, solver, scenario.seed, scenario.start, sources)):
        digest.update(part)
    return digest.hexdigest()


def _bytes_of(value: Any) -> Iterator[Any]:
    """Notes and the places of cells are left out, since they name the files by their paths."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield np.ascontiguousarray(value).data
    elif isinstance(value, Component):
        yield str(value).encode()
    elif is_dataclass(value):
        own = (field.name for field in fields(value) if field.name not in ("notes", "name"))
        yield from _bytes_of([getattr(value, name) for name in own])
    elif isinstance(value, Mapping):
        yield from _bytes_of(list(value.items()))
    elif isinstance(value, Cargo):
        yield repr(value._replace(cells=())).encode()
    elif isinstance(value, list | tuple | np.ndarray):
        for item in value.flat if isinstance(value, np.ndarray) else value:
            yield from _bytes_of(item) if item is not None else (b"-",)
    else:
        yield b"" if callable(value) else repr(value).encode()
