"""The SQLite file that holds a study's runs as they finish."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from importlib.metadata import version
from operator import add
from pathlib import Path
from typing import NamedTuple

from mga.errors import InputError
from mga.study.definition.identity import SEED
from mga.study.definition.study import Cell, Study, Unit
from mga.study.results.schema import (
    APPLICATION,
    DIVERSITY,
    FORMAT,
    AnotherStudyError,
    create,
    migrate,
    record_identity,
)

_START_AFRESH = "Choose another --out folder, or delete this file to start afresh"


# Under this name, a run's `operators` have its seconds of annealing, even if nothing was counted.
ANNEALING = ""


class Run(NamedTuple):
    """The figures of a `RunRecord`, or an error."""

    rerun: int
    value: float | None = None
    feasible: bool | None = None
    vessels: int | None = None
    penalised: float | None = None
    final: float | None = None
    generations: int | None = None
    offspring: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    stopped_by: str = "error"
    settings: str = ""  # JSON
    error: str = ""
    front: bytes | None = None  # see traces.py
    curve: bytes | None = None
    operators: str | None = None  # JSON: each one's name, uses, improvements and seconds


FIGURES = Run._fields[: Run._fields.index("front")]


class BestPlan(NamedTuple):
    """Of two for one instance, the lesser tuple is the better, whichever run finished first."""

    infeasible: bool
    loss: float
    trial: int
    rerun: int
    json: str = ""


class Finished(NamedTuple):
    unit: Unit
    runs: list[Run]
    seconds: float  # with the set-up
    plan: BestPlan | None = None  # None if another unit of the batch has a better one
    diversity: Mapping[int, bytes] | None = None  # by rerun
    notes: Sequence[str] = ()


_KEEP_THE_BETTER_PLAN = """
    INSERT INTO plans VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (cell, instance) DO UPDATE
    SET (infeasible, loss, trial, rerun, json) = (?3, ?4, ?5, ?6, ?7)
    WHERE (?3, ?4, ?5, ?6) <= (infeasible, loss, trial, rerun)
"""
# A store that is only read may have grown since.
_OF_CELL = "WHERE cell = ? AND trial < ?"


class Store:
    def __init__(self, connection: sqlite3.Connection, cells: Sequence[Cell]) -> None:
        self._db, self._release, self._cells = connection, version("mga"), cells
        stored = _stored_cells(connection)
        # A cell's place in a study changes as that grows, but its key in the store does not.
        self._keys = [stored.get(cell.names) for cell in cells]

    def save(self, batch: Iterable[Finished]) -> None:
        """Save a batch in one transaction. A unit's runs replace those of a failed attempt."""
        blanks = ", ".join("?" * (len(Unit._fields) + len(Run._fields)))
        with self._db:
            self._db.execute("INSERT OR IGNORE INTO releases VALUES (?)", (self._release,))
            for (cell, trial, lane), runs, _, plan, diversity, _ in batch:
                unit = self._keys[cell], trial, lane
                self._db.execute("DELETE FROM runs WHERE cell = ? AND trial = ? AND lane = ?", unit)
                rows = ((*unit, *run) for run in runs)
                self._db.executemany(f"INSERT INTO runs VALUES ({blanks})", rows)
                points = ((*unit[:2], *pair) for pair in (diversity or {}).items())
                self._db.executemany("INSERT OR REPLACE INTO diversity VALUES (?, ?, ?, ?)", points)
                if plan:
                    instance = self._cells[cell].source.instance(trial)
                    self._db.execute(_KEEP_THE_BETTER_PLAN, (self._keys[cell], instance, *plan))

    def _select(self, cell: Cell, what: str, rest: str = "") -> sqlite3.Cursor:
        query = f"SELECT {what} {_OF_CELL} {rest}"
        return self._db.execute(query, (self._keys[cell.number], cell.trials))

    def completed(self) -> Iterator[Unit]:
        """The units in which no run failed."""
        sound = "GROUP BY trial, lane HAVING max(error) = ''"
        for cell in self._cells:
            for trial, lane in self._select(cell, "trial, lane FROM runs", sound):
                yield Unit(cell.number, trial, lane)

    def runs(self, cell: Cell) -> Iterator[tuple[int, Run]]:
        """A cell's runs with their trials, in an order that does not depend on timing."""
        what = f"trial, {', '.join(FIGURES)}, front, NULL, NULL FROM runs"
        for row in self._select(cell, what, "ORDER BY trial, rerun"):
            yield row[0], Run._make(row[1:])

    def curves(self, cell: Cell) -> Iterator[tuple[int, int, float, float | None, bytes | None]]:
        """Of each sound run: its trial, evaluations, seconds, value if feasible, and curve."""
        what = "trial, evaluations, seconds, CASE WHEN feasible THEN value END, curve FROM runs"
        return self._select(cell, what, "AND error = '' ORDER BY trial, rerun")

    def most_spent(self, cell: Cell) -> tuple[float, ...]:
        """The most evaluations and the most seconds of a trial."""
        spent = self._select(cell, "total(evaluations), total(seconds) FROM runs", "GROUP BY trial")
        return tuple(map(max, zip((0, 0), *spent, strict=True)))

    def operators(self, cell: Cell) -> dict[str, list[float]]:
        """By name, the uses, improvements and seconds in all runs, if they were counted."""
        totals: dict[str, list[float]] = {}
        counted = "AND operators IS NOT NULL ORDER BY trial, rerun"
        for (text,) in self._select(cell, "operators FROM runs", counted):
            for name, *counts in json.loads(text):
                totals[name] = list(map(add, totals.get(name, (0, 0, 0)), counts))
        return totals

    def diversity(self, cell: Cell) -> Iterator[bytes]:
        return (
            row[0] for row in self._select(cell, "points FROM diversity", "ORDER BY trial, rerun")
        )

    def plans(self, cell: Cell) -> Iterator[BestPlan]:
        what = f"{', '.join(BestPlan._fields)} FROM plans"
        return map(BestPlan._make, self._select(cell, what, "ORDER BY instance"))

    def trials_without_curves(self, cell: Cell) -> int:
        """The number of trials that come from a store of format 1, without curves or plans."""
        old = "AND curve IS NULL AND error = ''"
        return int(self._select(cell, "count(DISTINCT trial) FROM runs", old).fetchone()[0])

    def count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM runs").fetchone()[0])

    def releases(self) -> list[str]:
        """The releases of mga that made the runs."""
        return [release for (release,) in self._db.execute("SELECT version FROM releases")]

    def errors(self) -> dict[str, int]:
        """How many runs failed with each message, the commonest first."""
        query = "SELECT error, count(*) FROM runs WHERE error != '' GROUP BY 1 ORDER BY 2 DESC, 1"
        return dict(self._db.execute(query))


@contextmanager
def open_store(path: Path, study: Study, may_shrink: bool = False) -> Iterator[Store]:
    """Create or reopen a study's store, and keep other processes out of it until the end.

    If the study `may_shrink`, the stored runs of variants that it lacks are kept for later.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be the --out folder: {error.strerror}", path.parent) from error
    try:
        with closing(sqlite3.connect(path, timeout=0.2)) as db:
            # The system lifts this lock when the process ends, however it ends.
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            with db:
                db.execute("BEGIN EXCLUSIVE")
                _bring_up_to_date(db, study, path)
                db.execute(DIVERSITY)
                _admit(db, study.cells, may_shrink)
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("PRAGMA synchronous = NORMAL")
            yield Store(db, study.cells)
    except AnotherStudyError as error:
        raise InputError(
            f"holds the runs of another study: {error}. {_START_AFRESH}", path
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(_explain(error), path) from error


@contextmanager
def read_store(path: Path, study: Study) -> Iterator[Store]:
    """Open the store in which this study was completed. It may have grown since."""
    # Connecting would create a missing file. A URI can forbid that, but not on a network share.
    if not path.is_file():
        raise InputError("cannot be used: there is no such file", path)
    try:
        with closing(sqlite3.connect(path, timeout=0.2)) as db:
            stored = _stored_cells(db)
            for cell in study.cells:
                if cell.names not in stored or _changed_part(db, stored[cell.names], cell):
                    raise InputError("now holds the runs of another study", path)
            yield Store(db, study.cells)
    except sqlite3.DatabaseError as error:
        raise InputError(_explain(error), path) from error


def _bring_up_to_date(db: sqlite3.Connection, study: Study, path: Path) -> None:
    if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        create(db)
    elif db.execute("PRAGMA application_id").fetchone() != (APPLICATION,):
        raise InputError("is not the store of a study. Choose another --out folder", path)
    elif (found := db.execute("PRAGMA user_version").fetchone()[0]) == 1:
        migrate(db, study)
    elif found != FORMAT:
        raise InputError(
            f"has format {found}, and this mga reads up to {FORMAT}. Upgrade mga", path
        )


def _admit(db: sqlite3.Connection, cells: Sequence[Cell], may_shrink: bool) -> None:
    """Refuse a study that no longer includes every stored run, and add its new cells."""
    new = {cell.names: cell for cell in cells}
    for names, key in _stored_cells(db).items():
        query = "SELECT trial FROM runs WHERE cell = ? AND error = '' ORDER BY trial DESC LIMIT 1"
        if (last := db.execute(query, (key,)).fetchone()) is None:
            # It has nothing to lose, so a variant that only ever failed can be mended or dropped.
            for table in ("cells", "identity", "runs", "diversity"):
                db.execute(f"DELETE FROM {table} WHERE cell = ?", (key,))
        elif (cell := new.pop(names, None)) is None:
            if not may_shrink:
                raise AnotherStudyError.without(*names)
        elif part := _changed_part(db, key, cell):
            raise AnotherStudyError(f"{part} has changed, for {cell.variant!r} on {names[1]!r}")
        elif last[0] >= cell.trials:
            raise AnotherStudyError(f"`trials` may grow, but is under the {last[0] + 1} stored")
        else:
            # Any run beyond the study's trials is a failure, which can be dropped.
            db.execute("DELETE FROM runs WHERE cell = ? AND trial >= ?", (key, cell.trials))
    for names, cell in new.items():
        added = db.execute("INSERT INTO cells VALUES (NULL, ?, ?, ?)", names)
        record_identity(db, added.lastrowid or 0, cell.identity)


def _stored_cells(db: sqlite3.Connection) -> dict[tuple[str, str, str], int]:
    rows = db.execute("SELECT experiment, problem, variant, cell FROM cells ORDER BY cell")
    return {row[:3]: row[3] for row in rows}


def _changed_part(db: sqlite3.Connection, key: int, cell: Cell) -> str | None:
    stored = db.execute("SELECT part, digest FROM identity WHERE cell = ?", (key,)).fetchall()
    changed = (part for part, digest in stored if cell.identity.get(part) != digest)
    return min(changed, key=lambda part: part != SEED, default=None)  # A seed changes much else.


def _explain(error: sqlite3.DatabaseError) -> str:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return "is in use by another process. Wait for that to end, or choose another --out folder"
    if code.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return f"is damaged, or is not the store of a study. {_START_AFRESH}"
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return (
            f"cannot be written: {error}. The stored runs are safe: make room on the disk, "
            "and repeat the command to resume"
        )
    return f"cannot be used: {error}"
