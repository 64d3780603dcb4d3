"""The tables of a study's store, and the migration of a store from an older format."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice, product
from typing import Self

from mga.study.definition.identity import PROBLEM, QUICK, SEED, VARIANT, digest, variant_contents
from mga.study.definition.study import Cell, Study

FORMAT = 2
APPLICATION = int.from_bytes(b"mgas")
ADDED_TO_RUNS = ("front BLOB", "curve BLOB", "operators TEXT")  # format 1 lacks these columns
TABLES = {
    "identity": "(cell INTEGER, part TEXT, digest TEXT, PRIMARY KEY (cell, part)) WITHOUT ROWID",
    "releases": "(version TEXT PRIMARY KEY)",
    "cells": "(cell INTEGER PRIMARY KEY, experiment TEXT, problem TEXT, variant TEXT)",
    "runs": f"""(
        cell INTEGER, trial INTEGER, lane INTEGER, rerun INTEGER,
        value REAL, feasible INTEGER, vessels INTEGER, penalised REAL, final REAL,
        generations INTEGER, offspring INTEGER, evaluations INTEGER, seconds REAL,
        stopped_by TEXT, settings TEXT, error TEXT, {", ".join(ADDED_TO_RUNS)},
        PRIMARY KEY (cell, trial, lane, rerun)
    ) WITHOUT ROWID""",
    "plans": """(
        cell INTEGER, instance INTEGER,
        infeasible INTEGER, loss REAL, trial INTEGER, rerun INTEGER, json TEXT,
        PRIMARY KEY (cell, instance)
    )""",
}

# A store gets this table when it is opened. It needs no new format, since older releases ignore it.
DIVERSITY = """CREATE TABLE IF NOT EXISTS diversity (
    cell INTEGER, trial INTEGER, rerun INTEGER, points BLOB, PRIMARY KEY (cell, trial, rerun)
)"""

_CELLS = "the list of experiments, problems and variants"
_TRIALS, _PLUGINS = "`trials` or `seeds`", "a --plugin file or its helpers"
_MOST_GUESSES = 10_000


class AnotherStudyError(Exception):
    """The store belongs to another study than this one. The message says what differs."""

    @classmethod
    def without(cls, experiment: str, problem: str, variant: str) -> Self:
        return cls(
            "the list of experiments, problems and variants may grow, "
            f"but has lost {variant!r} on {problem!r} in {experiment!r}"
        )


def create(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION}")
    db.execute(f"PRAGMA user_version = {FORMAT}")
    for table, columns in TABLES.items():
        db.execute(f"CREATE TABLE {table} {columns}")


def record_identity(db: sqlite3.Connection, cell: int, identity: Mapping[str, str]) -> None:
    rows = ((cell, *entry) for entry in identity.items())
    db.executemany("INSERT INTO identity VALUES (?, ?, ?)", rows)


def migrate(db: sqlite3.Connection, study: Study) -> None:
    """Bring a store of format 1 up to format 2, within the transaction that opens it.

    The stored runs stay as they are, and so have no curve, front or plan.
    """
    by_names = {cell.names: cell for cell in study.cells}
    stored = db.execute("SELECT cell, experiment, problem, variant FROM cells ORDER BY cell")
    cells = {}
    for number, *names in stored.fetchall():
        if (cell := by_names.get(tuple(names))) is None:
            raise AnotherStudyError.without(*names)
        cells[number] = cell
    _check_format_1_digests(db, study, list(cells.values()))
    db.execute("DROP TABLE identity")
    for table in ("identity", "plans"):
        db.execute(f"CREATE TABLE {table} {TABLES[table]}")
    for column in ADDED_TO_RUNS:
        db.execute(f"ALTER TABLE runs ADD COLUMN {column}")
    for number, cell in cells.items():
        record_identity(db, number, cell.identity)
    db.execute(f"PRAGMA user_version = {FORMAT}")


def _check_format_1_digests(db: sqlite3.Connection, study: Study, cells: Sequence[Cell]) -> None:
    """Raise an error unless the study contains the one that made the store.

    Format 1 has one digest of each kind for the whole study, where format 2 has them for each cell.
    A digest cannot be taken apart, so the old ones are reproduced from today's study.
    """
    stored = dict(db.execute("SELECT part, digest FROM identity"))
    query = "SELECT experiment, max(trial) + 1 FROM runs JOIN cells USING (cell) GROUP BY 1"
    guesses = islice(_former_trials(cells, dict(db.execute(query))), _MOST_GUESSES)
    plugins = sorted(plugin.digest for plugin in study.plugins)
    subsets = (some for size in range(len(plugins), -1, -1) for some in combinations(plugins, size))
    possible: dict[str, Iterable[object]] = {
        SEED: [study.seed],
        QUICK: [study.quick],
        _CELLS: [[cell.names for cell in cells]],
        VARIANT: [[variant_contents(cell) for cell in cells]],
        PROBLEM: [[source.contents for source in dict.fromkeys(cell.source for cell in cells)]],
        _PLUGINS: islice(subsets, _MOST_GUESSES),
        _TRIALS: ([(was[cell.experiment], cell.shares_seeds) for cell in cells] for was in guesses),
    }
    for part, contents in possible.items():
        if stored.pop(part, None) not in map(digest, contents):
            advice = ". To add trials, first open it once with the old number" * (part == _TRIALS)
            raise AnotherStudyError(f"{part} has changed{advice}")
    installed = {part: value for cell in cells for part, value in cell.identity.items()}
    for part, value in stored.items():
        if installed.get(part) != value:
            raise AnotherStudyError(f"{part} has changed")


def _former_trials(cells: Sequence[Cell], begun: Mapping[str, int]) -> Iterator[dict[str, int]]:
    """Yield guesses at the number of trials that each experiment had in the old study.

    The store holds only a digest of them. Each lies between the trials that were begun and the
    number that is asked for today.
    """
    now = {cell.experiment: cell.trials for cell in cells}
    yield now
    furthest = max(begun.values(), default=1)
    for trials in range(furthest, max(now.values()) + 1):
        # Experiments advance together, so one that is well behind the others must have finished.
        yield {
            name: begun[name] if 0 < begun.get(name, 0) < furthest - 1 else trials for name in now
        }
        yield {name: min(trials, most) for name, most in now.items()}
        if trials == furthest:
            ends = product(*({begun.get(name, most), most} for name, most in now.items()))
            yield from (dict(zip(now, choice, strict=True)) for choice in ends)
