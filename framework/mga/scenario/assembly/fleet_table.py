"""Reading a table of vessel classes or of single ships."""

import math
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from mga.errors import InputError, some_of
from mga.model.problem import Limits, VesselClass
from mga.model.validation import is_stated
from mga.readers.calendars import Calendar
from mga.readers.columns import EMPTY, Columns, find_columns
from mga.readers.names import clean_name
from mga.readers.rows import Row
from mga.readers.rule_columns import rule_value, with_rule_columns
from mga.readers.source import Source
from mga.readers.units import length_unit
from mga.readers.vocabulary import FLEET_HEADINGS

NAMES = ("class", "name", "ship", "type", "imo")

PLACES = ("hub", "end")
_SPEEDS = ("speed", "min_speed", "max_speed")

Blame = Callable[[str, str], InputError]  # from a cause and a field, the error at a class's cell
StatedClass = tuple[dict[str, Any], Blame]  # the fields and other columns of a class


def read_classes(
    source: Source, *, counted: bool, fields: Collection[str] | None = None
) -> list[StatedClass]:
    """`counted` says that counts stand elsewhere, so that the rows are classes in any case."""
    with source.being_read():
        headings = with_rule_columns(FLEET_HEADINGS, source.ledger.class_columns)
        columns = find_columns(source, headings, lambda found: len(found) > 1)
        if columns is None:
            cause = "a fleet table needs headings such as class, count, capacity, speed"
            raise source.unrecognised(cause)
        named = [field for field in NAMES if field in columns]
        are_ships = not counted and bool({"ship", "imo"} & {*named})
        if are_ships and "count" not in columns:
            named.sort(key=("ship", "name", "imo", "class", "type").index)
        kinds = [field for field in named[1:] if are_ships and field in ("class", "type")]
        columns = columns.by_measure("capacity")
        used = {*(fields or columns.places)} - {*NAMES} | {*named[:1], *kinds[:1]}
        used |= {*["imo"] * are_ships, *(() if fields else source.ledger.class_columns)}
        columns = columns.only(used - {"end"} if _ends_on_dates(columns) else used)
        stated: list[StatedClass] = []
        for number, row in enumerate(columns.rows(), 1):
            name = clean_name(columns.cell(row, named[0])) if named else f"class {number}"
            if not name:
                raise columns.error("a vessel class has no name", row, named[0])
            values = {"count": 1} if are_ships else {}
            values |= _read_class(columns, row, name)
            kind = clean_name(columns.cell(row, kinds[0])) if kinds else ""
            stated.append(({"name": name, "kind": kind, **values}, partial(_error, columns, row)))
    if not counted and (free := [values["name"] for values, _ in stated if "count" not in values]):
        source.note(
            f"a class with no count is unlimited: {some_of(free)}. Add a column `count` or, if "
            "each row is one ship, head the names `vessel`"
        )
    return stated


def _error(columns: Columns, row: Row, cause: str, field: str) -> InputError:
    named = (name for name in NAMES if name in columns)
    return columns.error(cause, row, next(named, "") if field == "name" else field)


def _ends_on_dates(columns: Columns) -> bool:
    """A column headed `end` may be that of a charter."""
    cells = columns.sample(columns.places["end"]) if "end" in columns else []
    return any(map(Calendar(day_first=True).moment_in, cells))


def _read_class(columns: Columns, row: Row, name: str) -> dict[str, Any]:
    cells = {key: _cell(columns, row, key, name) for key in columns.places}
    values: dict[str, Any] = {key: value for key, value in cells.items() if is_stated(value)}
    limits = Limits(values.pop("min_length", 0), values.pop("max_length", math.inf))
    slowest = values.get("min_speed", 0)
    faults = (
        ("count", "a count that is not a whole number", values.get("count", 0) % 1),
        (
            "trips",
            "trips that are not a whole number from 1",
            not _is_count(values.get("trips", 1)),
        ),
        ("capacity", "a capacity of 0", values.get("capacity") == 0),
        *((key, "a speed of 0", values.get(key) == 0) for key in _SPEEDS),
        (
            "min_speed",
            "a min_speed over its max_speed",
            slowest > values.get("max_speed", math.inf),
        ),
        ("min_length", "a minimum length over its maximum", limits.min > limits.max),
    )
    for field, fault, found in faults:
        if found:
            raise columns.error(f"{name} has {fault}", row, field)
    return {**values, "tour_length": limits}


def _is_count(value: float) -> bool:
    return value == math.inf or (value >= 1 and not value % 1)


def _cell(columns: Columns, row: Row, key: str, name: str) -> float | str:
    wanted, cell = columns.source.ledger.class_columns, columns.cell(row, key)
    if key in wanted and key not in VesselClass._fields:
        return rule_value(columns, row, key, name, wanted[key])
    if key in NAMES or (key in PLACES and cell.casefold() in (*EMPTY, "any")):
        return ""
    if key == "trips" and cell.casefold() == "unlimited":
        return math.inf
    if key == "cost_per_mile":
        return _per_unit_of_length(columns, row, name)
    return clean_name(cell) if key in PLACES else columns.quantity(row, key, name)


def _per_unit_of_length(columns: Columns, row: Row, name: str) -> float:
    """A mile is whatever the distances are in, but nm and km in a heading are converted."""
    ledger, heading = columns.source.ledger, columns.heading("cost_per_mile")
    cost = columns.amount(columns.cell(row, "cost_per_mile"), row, "cost_per_mile", name)
    if (unit := length_unit(heading)) is None or unit.name == "miles":
        return cost
    return cost / ledger.convert(1, unit, "length", f"the length in {heading!r}")
