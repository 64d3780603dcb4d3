"""Gathering the vessel classes from a fleet table, the scenario or the problem's own file."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from mga.errors import InputError, suggest
from mga.model.problem import OPEN, Limits, VesselClass
from mga.readers.contents import Contents
from mga.readers.ledger import is_cargo_unit, measure_named
from mga.readers.names import name_key
from mga.readers.units import Unit
from mga.scenario.assembly.availability import Availability
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.fleet_table import (
    NAMES,
    PLACES,
    Blame,
    StatedClass,
    built_in_fields,
    read_classes,
)
from mga.scenario.assembly.matching import port_named
from mga.scenario.assembly.own_rules import checked_values
from mga.scenario.settings.problem import Vessel, VesselClassSettings
from mga.sea.passages import passage_key

_FREIGHT = ("containers", "mass", "volume", "pallets")  # These are families of units.


def gather_fleet(files: Files, ports: Contents) -> tuple[dict[str, Any], set[str]]:
    """Return the problem's `fleet` and `class_columns`, and the name keys of all stated classes.

    Those keys include the classes that `fleet_counts` leaves out. A vessel key of the `problem`
    block is the default for each class that does not state it.
    """
    settings, file = files.settings, files.path(files.settings.fleet)
    measures = files.ledger.cargo
    lacks_unit = measures.first is not None and not measures.first.family
    if lacks_unit and "cargo" in files.ledger.units:  # Its cells state one, as in `300 t`.
        measures.first, lacks_unit = files.ledger.units["cargo"][0], False
    of_the_cargo = {*measures.others}
    stated = _stated_classes(files, ports)
    common = _fields_of(settings, Vessel, files)
    if lacks_unit and measures.first and measures.first.family:
        spare = [unit for family, unit in measures.others.items() if family not in of_the_cargo]
        _check_assumed_measure(measures.first, spare, files)
    built_in = built_in_fields(files.ledger.class_columns)
    classes: dict[str, dict[str, Any]] = {}
    for own, blame in stated:
        values = common | own if settings.fleet else own | common
        if name_key(name := values["name"]) in classes:
            raise blame(f"two vessel classes are named {name!r}", "name")
        has_range = bool(values.get("min_speed") or values.get("max_speed"))
        for key in ("capacity", *["speed"] * (not has_range), *_capacities(stated)):
            if key not in values and any(key in other for other, _ in stated):
                raise blame(f"{name} has no {key}, unlike other classes", key)
        if has_range and values.get("fuel_at_sea") and not values.get("speed"):
            raise blame(f"{name} needs the `speed` at which its `fuel_at_sea` is stated", "speed")
        for key in (*PLACES, "start_port"):
            if key in built_in and (place := values.get(key)):
                values[key] = _hub_named(
                    ports, place, key, f"the {key} of {name}", blame if key in own else _no_cell
                )
        classes[name_key(name)] = values
    chosen = list(_counted(classes, files) if settings.fleet_counts else classes.values())
    fleet = tuple(
        VesselClass(**{key: value for key, value in values.items() if key in built_in})
        for values in chosen
    )
    if not any(vessel.count for vessel in fleet):
        raise InputError("the fleet has no vessels", file)
    others = dict.fromkeys(key for one in chosen for key in one if key not in built_in)
    columns = {key: [values.get(key, math.nan) for values in chosen] for key in others}
    known = {name_key(one.get(key, "")) for one in classes.values() for key in ("name", "kind")}
    return {"fleet": fleet, "class_columns": columns}, known


def _check_assumed_measure(assumed: Unit, others: list[Unit], files: Files) -> None:
    """Cargo with no unit is limited by the fleet's first capacity, unless another is as likely.

    A vessel with a capacity in containers is taken to carry containers, whatever else limits it.
    """
    freight = [unit for unit in (assumed, *others) if unit.family in _FREIGHT]
    if others and assumed.family != "containers" and freight != [assumed]:
        names = " and in ".join(unit.name for unit in (assumed, *others))
        example = (freight or others)[0].name
        raise InputError(
            f"the vessels have a capacity in {names}, but the cargo has no unit to tell which is "
            f"meant. State it in the cargo's heading, as in 'delivery ({example})', or with "
            f"`columns`, as in `columns: {{delivery: delivery ({example})}}`",
            files.path(files.settings.fleet),
        )
    if others or not freight:
        files.notes.append(
            f"the cargo has no unit, and is taken as {assumed.name} to suit the vessels' capacity"
        )


def _no_cell(cause: str, _: str) -> InputError:
    return InputError(cause)


def _capacities(stated: list[StatedClass]) -> Iterator[str]:
    return (key for values, _ in stated for key in values if key.startswith("capacity ("))


def _stated_classes(files: Files, ports: Contents) -> list[StatedClass]:
    settings, own = files.settings, ports.rules.get("fleet", (VesselClass(),))
    if settings.fleet is None:
        columns = ports.rules.get("class_columns", {})
        return [
            (
                {key: getattr(vessel, key) for key in built_in_fields(files.ledger.class_columns)}
                | {key: values[at] for key, values in columns.items()},
                _no_cell,
            )
            for at, vessel in enumerate(own)
        ]
    if own != (VesselClass(),):
        files.notes.append("`fleet` takes the place of the vessels that the problem's file states")
    availability = Availability(files, ports)
    if isinstance(settings.fleet, str):
        counted = bool(settings.fleet_counts)
        return read_classes(files.open(settings.fleet), counted=counted, availability=availability)
    stated: list[StatedClass] = [
        ({"name": f"class {number}", **_fields_of(vessel, VesselClassSettings, files)}, _no_cell)
        for number, vessel in enumerate(settings.fleet, 1)
    ]
    availability.read_keys([values for values, _ in stated])
    return stated


def _fields_of(given: Vessel, block: type[Vessel], files: Files) -> dict[str, Any]:
    values = given.model_dump(include=set(block.model_fields), exclude_none=True)
    values |= checked_values(values.pop("rule_values", None), files.ledger.class_columns)
    values |= {
        f"{passage_key(name)}_fee": fee for name, fee in values.pop("canal_fees", {}).items()
    }
    if isinstance(given.capacity, dict):
        values |= _by_measure(values.pop("capacity"), files)
    if isinstance(given, VesselClassSettings) and given.tour_length:
        values["tour_length"] = given.tour_length.over(Limits())
    return values | {"trips": math.inf} if values.get("trips") == "unlimited" else values


def _by_measure(capacities: Mapping[str, float], files: Files) -> dict[str, float]:
    ledger, units = files.ledger, [measure_named(label) for label in capacities]
    ledger.cargo.meet(units)
    values = {
        ledger.cargo.column_for("capacity", unit): (
            ledger.convert(amount, unit, "cargo", "`capacity`") if is_cargo_unit(unit) else amount
        )
        for unit, amount in zip(units, capacities.values(), strict=True)
    }
    if len(values) < len(units):
        raise InputError(f"`capacity` states one measure twice: {', '.join(capacities)}")
    if values.get("capacity") == 0:
        raise InputError("`capacity` is 0 in the first measure of the cargo")
    return values


def _hub_named(ports: Contents, name: str, key: str, subject: str, blame: Blame) -> str:
    hubs = () if key == "start_port" else ports.hubs
    places = hubs or ports.names  # A tramp has no hubs, and may start or end anywhere.
    if (hub := port_named(ports, name)) and hub in places:
        return hub
    if key == "end" and name.casefold() == OPEN:
        return OPEN
    hint = " Add it to `hub`." if hub else suggest(name, [*places, *[OPEN] * (key == "end")])
    kind = "hubs" if hubs else "ports"
    raise blame(f"{subject} is {name!r}, which is not one of the {kind}.{hint}", key)


def _counted(classes: Mapping[str, dict[str, Any]], files: Files) -> Iterator[dict[str, Any]]:
    counts = files.settings.fleet_counts or {}
    if isinstance(counts, str):
        only = ("count", *NAMES) if counts != files.settings.fleet else None
        rows = read_classes(files.open(counts), counted=True, fields=only)
        stated = [(values["name"], values.get("count"), blame) for values, blame in rows]
    else:
        stated = [(name, count, _no_cell) for name, count in counts.items()]
    left = dict(classes)
    for name, count, blame in stated:
        if name_key(name) not in left:
            hint = suggest(name, (vessel["name"] for vessel in left.values()))
            raise blame(f"{name!r} is counted twice or is no vessel class.{hint}", "name")
        if count is None:
            raise blame(f"{name} has no count", "count")
        yield left.pop(name_key(name)) | {"count": count}
