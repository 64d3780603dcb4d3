"""Checks on the values of a `Problem`, whether it comes from Python or from files.

NaN is refused everywhere, since it compares as false with everything and would derail a search.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from mga.errors import InputError, suggest
from mga.foundation.fleet import OPEN, VesselClass
from mga.foundation.geography import Way
from mga.foundation.limits import Floats, Limits
from mga.foundation.openings import Openings
from mga.foundation.zones import HOW_TO_NAME_A_ZONE, zone_named
from mga.model.needs import MONEY, OBJECTIVES, Objective, PortNeeds

MAX_PORTS = 10_000
OTHER_CARGO = re.compile(r"(?:delivery|pickup) \((.+)\)")  # matches a column such as `pickup (t)`

_LIMITS = ("latest", "count", "capacity", "max_round_trip", "trips", "prize", "available_until")
_NOT_AMOUNTS = ("name", "kind", "hub", "end", "tour_length", "start_port", "commitment")
_REVENUES = ("revenue", "delivery_revenue", "pickup_revenue")
# `dues` is not among the amounts, since LINER-LIB has negative ones.
_PORT_AMOUNTS: tuple[str, ...] = (
    "prize",
    "cargo_ready",
    *_REVENUES,
    "dues_per_capacity",
    "handling",
)
_PORT_AMOUNTS += ("late_cost", "carbon_zone")
_PORT_COLUMNS = (*_PORT_AMOUNTS, "dues", "classes", "openings", "time_zone", "consignments")
_CLASS_COLUMN = re.compile(r"capacity \(.+\)|.+_fee")


def check_amounts(values: Mapping[str, Any], owner: str, unlimited: tuple[str, ...] = ()) -> None:
    """Refuse any value that is negative or no number. Only limits may be infinite."""
    for key, value in values.items():
        if not isinstance(value, int | float | Real) or not float(value) >= 0:
            raise InputError(f"the {key} of {owner} is {value}, not a number from 0")
        if math.isinf(value) and key not in _LIMITS + unlimited:
            raise InputError(f"the {key} of {owner} is infinite")
    for key in ("count", "trips"):
        value = values.get(key, 1)
        if value < math.inf and (value % 1 or (key == "trips" and not value)):
            raise InputError(f"the {key} of {owner} is {value:g}, not a positive whole number")


def check_needs(needs: object, port: str) -> None:
    if not isinstance(needs, PortNeeds):
        raise InputError(f"`needs` holds {needs!r:.60}, which is not a PortNeeds")
    check_amounts(needs._asdict(), port, unlimited=("draft",))
    if needs.earliest > needs.latest:
        raise InputError(f"{port} opens at hour {needs.earliest:g}, after it closes")


def _check_openings(openings: object, port: str) -> None:
    if not isinstance(openings, Openings) or not openings.windows:
        raise InputError(f"the openings of {port} are {openings!r:.60}, not Openings with a window")
    check_amounts({"period": openings.period}, port)
    for opens, closes in openings.windows:
        check_needs(PortNeeds(earliest=opens, latest=closes), port)


def check_zones(zones: Sequence[object], ports: Sequence[str], rules: Sequence[Any]) -> None:
    """Refuse unknown time zones, unless a plugin's rule reads that column in its own way."""
    if zones and not any("time_zone" in rule.component.traits["ports"] for rule in rules):
        for zone, port in zip(zones, ports, strict=False):
            if is_stated(zone) and not zone_named(str(zone)):
                raise InputError(f"the time_zone of {port} is {zone!r:.60}. {HOW_TO_NAME_A_ZONE}")


def check_class(vessel: object, number: int) -> None:
    if not isinstance(vessel, VesselClass):
        raise InputError(f"`fleet` holds {vessel!r:.60}, which is not a VesselClass")
    name, stated = vessel.name or f"class {number}", vessel._asdict().items()
    check_amounts({k: v for k, v in stated if k not in _NOT_AMOUNTS and v is not None}, name)
    low, high = vessel.tour_length
    if not 0 <= low <= high or math.isinf(low):
        raise InputError(f"the tour_length of {name} cannot be from {low:g} to {high:g}")
    if 0 in (vessel.speed, vessel.min_speed, vessel.max_speed):
        raise InputError(f"{name} has a speed of 0")
    if (vessel.min_speed or vessel.max_speed) and not vessel.speed:
        raise InputError(f"{name} needs the `speed` at which its `fuel_at_sea` is stated")
    if vessel.speeds.min > vessel.speeds.max:
        raise InputError(f"the min_speed of {name} is over its max_speed")
    if vessel.available_from > vessel.available_until:
        raise InputError(f"the available_from of {name} is after its available_until")


def check_ends(vessel: VesselClass, number: int, ports: Sequence[str], hubs: int) -> None:
    """Refuse a class whose tours start or end elsewhere than at a hub or, with none, at a port."""
    name, places = vessel.name or f"class {number}", ports[: hubs or None]
    if vessel.hub and vessel.start_port != vessel.hub and vessel.start_port in places:
        raise InputError(f"{name} has the hub {vessel.hub}, but the start_port {vessel.start_port}")
    for key, choices in (("hub", places), ("start_port", ports), ("end", [*places, OPEN])):
        kind = "hubs" if hubs and key != "start_port" else "ports"
        place = getattr(vessel, key)
        if place and place not in choices:
            cause = f"the {key} of {name} is {place!r}, which is not one of the {kind}"
            raise InputError(f"{cause}.{suggest(place, choices)}")


def check_ways(ways: Any, distances: Floats) -> None:
    if not isinstance(ways, np.ndarray) or ways.shape != distances.shape:
        raise InputError("`ways` must be an array with an entry for each leg")
    for leg in zip(*ways.nonzero(), strict=True):
        if not all(isinstance(way, Way) and way.length >= distances[leg] for way in ways[leg]):
            cause = "must be Ways, and none shorter than its distance"
            raise InputError(f"the ways of the leg in row {leg[0]}, column {leg[1]} {cause}")


def check_names(ports: Sequence[str]) -> None:
    name, count = Counter(ports).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} ports are named {name!r}")


def checked_objectives(
    given: Any, second: Any, rules: Iterable[Any] = ()
) -> tuple[Objective, Objective | None]:
    """Return the first objective, and the second or None. `given` may list both."""
    listed: list[Any] = [*given] if isinstance(given, list | tuple) else [given, second]
    listed = [one for one in listed if one is not None] or [given]
    known = [*OBJECTIVES, *(one.component.name for one in rules if one.component.traits["over"])]
    for one in listed:
        if one not in known:
            hint = suggest(str(one), known)
            raise InputError(f"{one!r} is not an objective.{hint}")
    if len(listed) > 2:
        raise InputError(f"a front is between two objectives, not {len(listed)}")
    if len(listed) > 1 and (listed[0] == listed[1] or {*listed} == {*MONEY}):
        raise InputError(f"{' and '.join(listed)} cannot be the two objectives of a front")
    listed.sort(key=lambda one: one != "profit")  # It decides which cargo is optional.
    return listed[0], listed[1] if listed[1:] else None


def checked_limits(key: str, given: Any) -> Limits:
    """Return a pair as `Limits`. A single number is taken as the maximum."""
    try:
        low, high = given if np.ndim(given) else (0, given)
        are_possible = 0 <= low <= high and not math.isinf(low)
    except (TypeError, ValueError):
        raise InputError(f"{key} is a maximum, or a minimum and a maximum: not {given!r}") from None
    if not are_possible:
        raise InputError(f"{key} cannot be at least {low:g} and at most {high:g}")
    return Limits(low, high)


def checked_groups(
    key: str, groups: Iterable[Sequence[str]], ports: Sequence[str], hubs: int
) -> tuple[tuple[str, ...], ...]:
    checked = []
    for names in groups:
        if isinstance(names, str) or len(set(names)) < max(len(names), 2):
            raise InputError(
                f"each entry of `{key}` lists two or more different ports: not {names}"
            )
        for name in names:
            if name not in ports[hubs:]:
                hint = " It is a hub." if name in ports else suggest(str(name), ports)
                raise InputError(f"`{key}` names {name!r}, which is not a port of call.{hint}")
        checked.append(tuple(names))
    return tuple(checked)


def as_rule(given: Any) -> Any:
    """Return a `Configured` rule. A bare component gets the default of each parameter.

    A rule is recognised by its attributes, because the model may not import `Component`.
    """
    component = getattr(given, "component", given)
    if getattr(component, "kind", None) != "rule":
        raise InputError(f"{given} is not a rule: declare it with @rule")
    return given.configure({}) if given is component else given


class UnusedColumn(str):
    """A note on a column that nothing reads. The type lets a copied problem drop stale notes."""


def unused_columns(
    argument: str, given: Iterable[str], rules: Iterable[Any]
) -> Iterator[UnusedColumn]:
    """Yield a note for each key of `port_columns` or `class_columns` that nothing reads.

    Such a key is probably mistyped. It is not refused, since a rule that is added later may read
    it.
    """
    is_of_ports = argument == "port_columns"
    table, fields = (
        ("ports", PortNeeds._fields) if is_of_ports else ("classes", VesselClass._fields)
    )
    known = [
        *_PORT_COLUMNS * is_of_ports,
        *(key for one in rules for key in one.component.traits[table]),
    ]
    for key in map(str, given):
        if key not in known and not (OTHER_CARGO if is_of_ports else _CLASS_COLUMN).fullmatch(key):
            owner = "`needs`" if is_of_ports else "`fleet`"
            hint = f" It belongs in {owner}." if key in fields else suggest(key, known)
            yield UnusedColumn(
                f"{key!r} in `{argument}` is not used, since no rule declares it.{hint}"
            )


def checked_port_columns(
    given: Mapping[str, Any], ports: Sequence[str]
) -> dict[str, tuple[Any, ...]]:
    columns = checked_columns(given, ports)
    for key, values in columns.items():
        stated = ((name, one) for name, one in zip(ports, values, strict=True) if is_stated(one))
        if key in _PORT_AMOUNTS or OTHER_CARGO.fullmatch(key):
            for name, value in stated:
                check_amounts({key: value}, name)
        elif key == "openings":
            for name, value in stated:
                _check_openings(value, name)
    return columns


def checked_class_columns(
    given: Mapping[str, Any], classes: Sequence[str]
) -> dict[str, tuple[Any, ...]]:
    columns = checked_columns(given, classes)
    for key, values in columns.items():
        for name, value in zip(classes, values, strict=True):
            if _CLASS_COLUMN.fullmatch(key) and is_stated(value):
                check_amounts({key: value}, name or "the vessels", unlimited=(key,))
    return columns


def checked_columns(columns: Mapping[str, Any], names: Sequence[str]) -> dict[str, tuple[Any, ...]]:
    """Return each column as a tuple with a value for each name. A mapping may omit names."""
    checked = {}
    for column, values in columns.items():
        if hasattr(values, "items"):
            values = dict(values.items())
            for stray in (name for name in values if name not in names):
                raise InputError(
                    f"the column {column!r} names {stray!r}.{suggest(str(stray), names)}"
                )
            values = [values.get(name, math.nan) for name in names]
        checked[column] = tuple(values.tolist() if isinstance(values, np.ndarray) else values)
        if len(checked[column]) != len(names):
            raise InputError(f"the column {column!r} has {len(values)} values, not {len(names)}")
    return checked


def is_stated(value: object) -> bool:
    """Whether a cell holds a value. None, NaN and the empty string mean that it does not."""
    return value is not None and value == value and not (isinstance(value, str) and not value)


def checked_table(values: Any) -> Floats:
    try:
        table = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the distances are not a table of numbers: {error}") from error
    if table.ndim != 2 or table.shape[0] != table.shape[1]:
        raise InputError(f"the distances must be a square table, not of shape {table.shape}")
    if not 2 <= len(table) <= MAX_PORTS:
        raise InputError(f"a problem has 2 to {MAX_PORTS:,} ports with the hub, not {len(table):,}")
    if table.diagonal().any():
        table = table.copy()
        np.fill_diagonal(table, 0)
    if not table.min() >= 0:
        row, column = np.argwhere(~(table >= 0))[0]
        raise InputError(f"the distance in row {row}, column {column} is {table[row, column]}")
    return table
