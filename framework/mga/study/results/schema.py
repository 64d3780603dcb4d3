"""The tables of a study's store."""

import sqlite3
from collections.abc import Mapping
from typing import Self

FORMAT = 2
APPLICATION = int.from_bytes(b"mgas")
ADDED_TO_RUNS = ("front BLOB", "curve BLOB", "operators TEXT")  # since format 1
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


class AnotherStudyError(Exception):
    """The study is not the store's, nor one that has grown from it. The message says why."""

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
