"""Reading a table of vessel classes or of single ships."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from mga.errors import InputError, some_of
from mga.model.problem import Limits, VesselClass
from mga.model.validation import is_stated
from mga.readers.calendars import Calendar
from mga.readers.columns import EMPTY, Columns, find_columns, rule_value, with_rule_columns
from mga.readers.headings import full_key
from mga.readers.names import clean_name
from mga.readers.rows import Row
from mga.readers.source import Source
from mga.readers.units import is_unit, length_unit
from mga.readers.vocabulary import (
    AVAILABILITY_HEADINGS,
    FLEET_HEADINGS,
    FUEL_HEADINGS,
    TRAMP_FLEET_HEADINGS,
)
from mga.scenario.assembly.availability import Availability

NAMES = ("class", "name", "ship", "type", "imo")

PLACES = ("hub", "end")
_SPEEDS = ("speed", "min_speed", "max_speed")
_VAGUE_COUNTS = ("available", "number")  # These also head dates, hours and serial numbers.
_COUNTED = frozenset(("of", "no", "count", "qty", "vessels", "ships", "units"))
_BARE_SHIP = ("vessel", "ship", "kapal")
_SMALL_COUNTS = frozenset(map(str, range(1, 10)))

# Given a cause and a field, this makes an error that points at the class's cell.
Blame = Callable[[str, str], InputError]
# The dict holds the fields of a class, and its other columns.
StatedClass = tuple[dict[str, Any], Blame]


def read_classes(
    source: Source,
    *,
    counted: bool,
    fields: Collection[str] | None = None,
    availability: Availability | None = None,
) -> list[StatedClass]:
    """Read a fleet table. If `counted`, another file has the counts, so every row is a class."""
    with source.being_read():
        known = TRAMP_FLEET_HEADINGS if source.ledger.is_tramp else FLEET_HEADINGS
        headings = with_rule_columns(known, source.ledger.class_columns)
        columns = find_columns(source, headings, lambda found: len(found) > 1)
        if columns is None:
            cause = "a fleet table needs headings such as class, count, capacity, speed"
            raise source.unrecognised(cause)
        named = [field for field in NAMES if field in columns]
        are_ships = not counted and bool({"ship", "imo"} & {*named})
        columns = _without_false_counts(columns, are_ships)
        if are_ships and "count" not in columns:
            named.sort(key=("ship", "name", "imo", "class", "type").index)
        kinds = [field for field in named[1:] if are_ships and field in ("class", "type")]
        columns = columns.by_measure("capacity")
        used = {*(fields or columns.places)} - {*NAMES} | {*named[:1], *kinds[:1]}
        used |= {*["imo"] * are_ships, *(() if fields else source.ledger.class_columns)}
        used -= AVAILABILITY_HEADINGS.keys() - source.ledger.class_columns.keys()
        used -= {"end"} if _ends_on_dates(columns) else set()
        all_columns, columns = columns, columns.only(used)
        stated: list[StatedClass] = []
        for number, row in enumerate(rows := list(columns.rows()), 1):
            name = clean_name(columns.cell(row, named[0])) if named else f"class {number}"
            if not name:
                raise columns.error("a vessel class has no name", row, named[0])
            values = {"count": 1} if are_ships else {}
            values |= _read_class(columns, row, name)
            kind = clean_name(columns.cell(row, kinds[0])) if kinds else ""
            stated.append(({"name": name, "kind": kind, **values}, partial(_error, columns, row)))
        if availability:
            vessels = [(row, values) for row, (values, _) in zip(rows, stated, strict=True)]
            availability.read_columns(all_columns, used, vessels)
    if not counted and (free := [values["name"] for values, _ in stated if "count" not in values]):
        source.note(
            f"a class with no count is unlimited: {some_of(free)}. Add a column `count` or, if "
            "each row is one ship, head the names `vessel`"
        )
    return stated


def built_in_fields(rule_columns: Collection[str]) -> set[str]:
    """The fields of `VesselClass`, except the newer ones that a rule reads as its own."""
    newer = {*AVAILABILITY_HEADINGS, *FUEL_HEADINGS, "commitment"}
    return {*VesselClass._fields} - (newer & {*rule_columns})


def _without_false_counts(columns: Columns, are_ships: bool) -> Columns:
    """Drop the columns that are headed like a count but hold something else, such as hours."""
    if "count" not in columns:
        return columns
    candidates = columns.places["count"], *columns.rivals.get("count", ())
    counts = [place for place in candidates if _holds_counts(columns, place, are_ships)]
    columns = replace(columns, rivals={**columns.rivals, "count": counts[1:]})
    others = columns.places.keys() - {"count"}
    return columns.only(others, count=counts[0]) if counts else columns.only(others)


def _holds_counts(columns: Columns, place: int, are_ships: bool) -> bool:
    source, heading = columns.source, columns.header.cell(place)
    if source.ledger.entry_for(heading) is not None:
        return True
    words = columns.words_over(place)
    if "/" not in words and any(is_unit((word,)) for word in words):
        return False
    if words[0] not in _VAGUE_COUNTS or _COUNTED.intersection(words):
        return True
    if len(words) > 1 and words[1] != "/":  # As in `Available (from)`.
        return False
    cells = columns.sample(place)
    if not are_ships or {*cells} <= {"0", "1"}:
        return True
    # A named ship is one ship, but a bare `Vessel` also heads classes, each with a small count.
    may_be_classes = "imo" not in columns and full_key(columns.heading("ship")) in _BARE_SHIP
    is_serial = words[0] == "number" and cells == [str(n + 1) for n in range(len(cells))]
    if may_be_classes and not is_serial and {*cells} <= _SMALL_COUNTS:
        source.note(
            f"{heading!r} is taken for the number of vessels in each row. If each row is one "
            f"ship, set `columns: {{{heading}: ignore}}`"
        )
        return True
    return False


def _error(columns: Columns, row: Row, cause: str, field: str) -> InputError:
    named = (name for name in NAMES if name in columns)
    return columns.error(cause, row, next(named, "") if field == "name" else field)


def _ends_on_dates(columns: Columns) -> bool:
    """Whether the column `end` holds dates, such as the end of a charter, rather than hubs."""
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
    if key in wanted and key not in built_in_fields(wanted):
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
