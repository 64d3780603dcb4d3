"""The sheet of settings: a row for each key of a scenario, in a planner's words."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mga.errors import InputError, suggest
from mga.model.problem import GROUP_KEYS
from mga.readers.addresses import Addresses
from mga.readers.columns import EMPTY, Columns, find_columns
from mga.readers.headings import BRACKETS
from mga.readers.rows import Row
from mga.readers.source import Source
from mga.scenario.safe_yaml import Keys
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import ScenarioSettings, Solver
from mga.scenario.workbook.setting_values import LISTS, Setting, Values

_HEADINGS = {
    "setting": "setting settings key name parameter option pengaturan",
    "value": "value values nilai",
    "meaning": "meaning help description explanation",
}
_RANGES = {"vessels": "vessels", "tour_length": "tour_length", "length": "tour_length"}
_RANGES |= {"calls_per_tour": "calls_per_tour", "calls": "calls_per_tour"}
_ENDS = {"": "max", "most_": "max", "max_": "max", "fewest_": "min", "min_": "min"}
_OTHER_NAMES = {
    **{
        f"{word}{name}": f"{key}.{end}"
        for name, key in _RANGES.items()
        for word, end in _ENDS.items()
    },
    "hubs": "hub",
    "hours_in_port": "port_hours",
    "closed_passages": "avoid",
    "time_limit": "stop.seconds",
}


class Entry(NamedTuple):
    """A key of a scenario with its value, and the cell that states it."""

    keys: Keys
    value: Any
    text: str | None = None
    addresses: Addresses | None = None
    line: int = 0
    column: int = 0

    def error(self, cause: str) -> InputError:
        return (self.addresses or Addresses()).error(cause, self.line, self.column)


def read_settings(source: Source, folder: Path) -> list[Entry]:
    """Files that the settings name lie in `folder`. A row without a value states nothing."""
    with source.being_read():
        if not source.head:
            return []
        columns = _columns_of(source).only(_HEADINGS)
        if "meaning" in columns:
            source.idle_columns.add(columns.places["meaning"])
        settings = list(_stated(columns))
        values, entries = Values(columns, settings, folder), dict[Keys, Entry]()
        for setting in settings:
            place = source.addresses, setting.row.line, columns.places["value"]
            _add(entries, Entry(setting.keys, values.of(setting), setting.text, *place))
        # A rule's columns may stand as keys too, and are known only once the rule is loaded.
        if "rules" not in (setting.key for setting in settings):
            _refuse_unknown(columns, settings)
    source.ledger.use_sheets()
    unit = [Entry(("problem", "unit"), values.implied_unit)] if values.implied_unit else []
    return [*entries.values(), *unit]


def _columns_of(source: Source) -> Columns:
    """The columns of the settings and their values. Without headings, they are the first two."""
    headed = find_columns(source, _HEADINGS, lambda found: {"setting", "value"} <= {*found})
    if headed:
        return headed
    first = min(next(at for at, cell in enumerate(row.cells) if cell) for row in source.head)
    header = Row(0, [*[""] * first, "setting", "value"])
    return Columns(source, header, {"setting": first, "value": first + 1})


def _stated(columns: Columns) -> Iterator[Setting]:
    columns.account()
    rows = (row for row in columns.source.rows() if row.line > columns.header.line)
    for row in columns.screened(rows):
        label, text = (columns.cell(row, field) for field in ("setting", "value"))
        if text in EMPTY:
            columns.source.idle_lines.add(row.line)
            continue
        if not label:
            raise columns.error(f"the value {text[:60]!r} has no setting", row, "setting")
        keys, unit = _keys_and_unit(label)
        is_a_range = text.startswith("{") and keys[-1] == "max"
        yield Setting(keys[:-1] if is_a_range else keys, unit, text, row)


def _keys_and_unit(label: str) -> tuple[Keys, str]:
    """`Max round trip (days)` is `problem.max_round_trip`, in days. Paths stand as they are."""
    unit = ""
    if "columns." not in label.casefold() and (brackets := BRACKETS.search(label)):
        label, unit = BRACKETS.sub("", label), brackets[1] or brackets[2] or ""
    first, *rest = (word.strip() for word in label.rstrip(": ").split("."))
    name = re.sub(r"[\s-]+", "_", first.casefold())
    name = re.sub("^(max|min)imum_", r"\1_", name)
    first, *rest = (name, *rest) if rest else _OTHER_NAMES.get(name, name).split(".")
    if first in ScenarioSettings.model_fields:
        return (first, *rest), unit
    is_solvers = first in Solver.model_fields and first not in ProblemSettings.model_fields
    return ("solver" if is_solvers else "problem", first, *rest), unit


def _add(entries: dict[Keys, Entry], entry: Entry) -> None:
    """Each further row of a list adds to it."""
    for keys, other in entries.items():
        shared = min(len(keys), len(entry.keys))
        if (
            keys == entry.keys
            and keys[-1] in (*LISTS, *GROUP_KEYS)
            and isinstance(entry.value, list)
        ):
            entries[keys] = other._replace(value=[*other.value, *entry.value], text=None)
            return
        if keys[:shared] == entry.keys[:shared]:
            raise entry.error(f"this setting is already given in row {other.line}")
    entries[entry.keys] = entry


def _refuse_unknown(columns: Columns, settings: list[Setting]) -> None:
    for setting in settings:
        block, *names = setting.keys
        if block == "problem" and names and names[0] not in ProblemSettings.model_fields:
            known = (*_OTHER_NAMES, *ProblemSettings.model_fields, *Solver.model_fields, "seed")
            label = columns.cell(setting.row, "setting")
            words = [name.replace("_", " ") for name in known]
            hint = suggest(str(names[0]).replace("_", " "), words)
            raise columns.error(f"{label!r} is not a setting.{hint}", setting.row, "setting")
