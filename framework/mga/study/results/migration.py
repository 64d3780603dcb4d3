"""Bringing a store of format 1 up to format 2, within the transaction that opens it.

Format 1 has one digest of each kind for the whole study, where format 2 has them for each cell.
They cannot be taken apart, so the study that is given must hold the old one and reproduce them.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice, product

from mga.study.definition.identity import PROBLEM, QUICK, SEED, VARIANT, digest, variant_contents
from mga.study.definition.study import Cell, Study
from mga.study.results.schema import (
    ADDED_TO_RUNS,
    FORMAT,
    TABLES,
    AnotherStudyError,
    record_identity,
)

_CELLS = "the list of experiments, problems and variants"
_TRIALS, _PLUGINS = "`trials` or `seeds`", "a --plugin file or its helpers"
_MOST_GUESSES = 10_000


def migrate(db: sqlite3.Connection, study: Study) -> None:
    """No run is touched: those of format 1 just have no curve, front or plan."""
    by_names = {cell.names: cell for cell in study.cells}
    stored = db.execute("SELECT cell, experiment, problem, variant FROM cells ORDER BY cell")
    cells = {}
    for number, *names in stored.fetchall():
        if (cell := by_names.get(tuple(names))) is None:
            raise AnotherStudyError.without(*names)
        cells[number] = cell
    _check(db, study, list(cells.values()))
    db.execute("DROP TABLE identity")
    for table in ("identity", "plans"):
        db.execute(f"CREATE TABLE {table} {TABLES[table]}")
    for column in ADDED_TO_RUNS:
        db.execute(f"ALTER TABLE runs ADD COLUMN {column}")
    for number, cell in cells.items():
        record_identity(db, number, cell.identity)
    db.execute(f"PRAGMA user_version = {FORMAT}")


def _check(db: sqlite3.Connection, study: Study, cells: Sequence[Cell]) -> None:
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
    """By experiment. The store hides them in a digest, but they lie between its runs and today."""
    now = {cell.experiment: cell.trials for cell in cells}
    yield now
    furthest = max(begun.values(), default=1)
    for trials in range(furthest, max(now.values()) + 1):
        # Trials run in step, so an experiment that is well behind the others was complete.
        yield {
            name: begun[name] if 0 < begun.get(name, 0) < furthest - 1 else trials for name in now
        }
        yield {name: min(trials, most) for name, most in now.items()}
        if trials == furthest:
            ends = product(*({begun.get(name, most), most} for name, most in now.items()))
            yield from (dict(zip(now, choice, strict=True)) for choice in ends)
