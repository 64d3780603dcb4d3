"""Which workbooks are whole scenarios, and the keys that their sheets stand for."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mga.errors import InputError
from mga.readers.ledger import IGNORE
from mga.readers.numbers import is_number
from mga.readers.source import Source
from mga.readers.workbooks import Workbook, role_of, starts_as_a_workbook
from mga.scenario.safe_yaml import Keys
from mga.scenario.settings.problem import method_in
from mga.scenario.workbook.settings_sheet import DECIMAL_MARKS, Entry, read_settings

_KEYS: dict[str, list[Keys]] = {
    "ports": [("problem", "ports")],
    "fleet": [("problem", "fleet")],
    "cargo": [("problem", "cargo")],
    "distances": [("problem", "known_distances")],
    "plan": [("solver", "start"), ("problem", "locks")],
}


class WorkbookScenario(NamedTuple):
    entries: list[Entry]
    notes: list[str]


def scenario_in(path: Path, named: Path, decimal: str | None = None) -> WorkbookScenario | None:
    """What a planner's workbook states; None for any other file.

    `named` is its path from the scenario's folder, by which the entries refer to it.
    """
    if not starts_as_a_workbook(path):
        return None
    source = Source(path, decimal=DECIMAL_MARKS.get((decimal or "").casefold()))
    book = Workbook(source.content, path)
    if not _is_a_scenario(book):
        return None
    entries = []
    if sheet := book.sheet_for("settings"):
        source.sheet = sheet
        entries = read_settings(source, named.parent)
    entries += _sheets(book, named, {entry.keys: entry.value for entry in entries})
    return WorkbookScenario(
        entries, list(filter(None, (source.ledger.unused_note(), *source.notes)))
    )


def _is_a_scenario(book: Workbook) -> bool:
    """A workbook with just one table of ports or distances is a file like any other."""
    if len({role_of(name) for name in book.names} & {*_KEYS, "settings"}) < 2:
        return False
    if len(book.tables) == 1 and role_of(book.tables[0]) in ("ports", "distances", None):
        return False
    return bool(book.sheet_for("ports") or book.sheet_for("distances"))


def _sheets(book: Workbook, named: Path, settled: dict[Keys, Any]) -> Iterator[Entry]:
    """A sheet whose place a setting takes is left to be named as unused, like unknown ones."""
    sheets = {role: sheet for role in _KEYS if (sheet := book.sheet_for(role))}
    filled = {role: sheet for role, sheet in sheets.items() if _has_data(book, sheet)}
    accounted = {*sheets.values()} - {*filled.values()}
    accounted |= {sheet for role in ("settings", "help") if (sheet := book.sheet_for(role))}
    keys = dict(_KEYS)
    if "ports" not in filled and ("problem", "ports") not in settled:
        table = settled.get(("problem", "distances"))
        is_stated = ("problem", "generate") in settled or (table and not method_in(str(table)))
        if "distances" not in filled and not is_stated:
            raise InputError("has no ports. List them in a sheet named Ports", book.path)
        keys["distances"] = [("problem", "distances")]
    for role, sheet in filled.items():
        for key in keys[role]:
            if not any(other[: len(key)] == key for other in settled):
                accounted.add(sheet)
                yield Entry(key, f"{named}#{sheet}")
    for sheet in sorted(accounted):
        yield Entry(("problem", "columns", f"{named.name}#{sheet}"), IGNORE)


def _has_data(book: Workbook, sheet: str) -> bool:
    """More than headings."""
    rows = book.sheet(sheet).rows
    return len(rows) > 1 or any(is_number(cell) for row in rows for cell in row.cells)
