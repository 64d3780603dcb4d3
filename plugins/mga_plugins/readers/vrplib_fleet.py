"""The vehicles of a VRPLIB file, which may each have a capacity, costs, a depot and clients."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from mga.plugin import MAX_PORTS, Limits, VesselClass
from mga_plugins.readers.tsplib_file import TsplibFile

_AMOUNTS = {
    "capacity": "CAPACITY",
    "fixed_cost": "VEHICLES_FIXED_COST",
    "cost_per_mile": "VEHICLES_UNIT_DISTANCE_COST",
    "max_round_trip": "VEHICLES_MAX_DURATION",
    "max_length": "VEHICLES_MAX_DISTANCE",
    "reloads": "VEHICLES_MAX_RELOADS",
}
_LISTS = {
    "hub": "VEHICLES_DEPOT_SECTION",
    "reload_at": "VEHICLES_RELOAD_DEPOT_SECTION",
    "clients": "VEHICLES_ALLOWED_CLIENTS_SECTION",
}

Vehicle = dict[str, Any]


def read_fleet(
    file: TsplibFile, count: float | None, names: Sequence[str], hubs: Sequence[str]
) -> tuple[dict[str, Any], list[tuple[str, ...] | None] | None]:
    """The problem's fields that describe the fleet, and each node's classes if it has some."""
    common = {field: file.amount(key) for field, key in _AMOUNTS.items() if file.states(key)}
    vehicles: list[Vehicle] = [common | own for own in _vehicles(file, count, names)]
    alike = Counter(tuple(vehicle.items()) for vehicle in vehicles)
    if not alike:
        return _costed([_vessel(file, common, hubs)], [common]), None
    fleet = [
        _vessel(file, dict(stated), hubs)._replace(name=f"class {number}", count=sailing)
        for number, (stated, sailing) in enumerate(alike.items(), 1)
    ]
    numbers = {stated: number for number, stated in enumerate(alike)}
    fields = _costed(fleet, vehicles)
    fields["numbered_vessels"] = tuple(numbers[tuple(vehicle.items())] for vehicle in vehicles)
    if "clients" not in vehicles[0]:
        return fields, None
    numbered = zip(fields["numbered_vessels"], vehicles, strict=True)
    allowed = {fleet[number].name: vehicle["clients"] for number, vehicle in numbered}
    classes = [tuple(one for one, nodes in allowed.items() if name in nodes) for name in names]
    is_free = [
        name in hubs or len(own) == len(fleet) for name, own in zip(names, classes, strict=True)
    ]
    return fields, [None if free else own for own, free in zip(classes, is_free, strict=True)]


def _costed(fleet: list[VesselClass], vehicles: list[Vehicle]) -> dict[str, Any]:
    if not vehicles[0].keys() & {"fixed_cost", "cost_per_mile"}:
        return {"fleet": tuple(fleet)}
    if "cost_per_mile" not in vehicles[0]:
        fleet = [vessel._replace(cost_per_mile=1) for vessel in fleet]
    return {"fleet": tuple(fleet), "objective": "cost"}


def _vehicles(file: TsplibFile, count: float | None, names: Sequence[str]) -> list[Vehicle]:
    """What sections say of each vehicle; nothing if there is no such section."""
    sections = {field: f"{key}_SECTION" for field, key in _AMOUNTS.items()} | _LISTS
    stated = {field: key for field, key in sections.items() if file.states(key)}
    if not stated:
        return []
    if not count or count > 10 * MAX_PORTS:
        key = next(iter(stated.values()))
        raise file.source.error(f"{key} needs a number of VEHICLES", file.lines[key])
    vehicles: list[Vehicle] = [{} for _ in range(int(count))]
    for field, key in stated.items():
        for vehicle, row in zip(vehicles, file.by_vehicle(key, int(count)), strict=True):
            if field in (*_AMOUNTS, "hub") and len(row) != 1:
                raise file.source.error(f"{key} needs one number a vehicle", file.lines[key])
            nodes = frozenset(f"{node:.10g}" for node in row)
            if field in _LISTS and (strays := sorted(nodes.difference(names))):
                raise file.source.error(f"{key} names no node with {strays[0]}", file.lines[key])
            vehicle[field] = nodes if field in _LISTS else float(row[0])
    return vehicles


def _vessel(file: TsplibFile, stated: Vehicle, hubs: Sequence[str]) -> VesselClass:
    if stated.get("capacity") == 0:
        raise file.source.error("demands need a CAPACITY over 0", file.lines.get("CAPACITY"))
    if (reload_at := stated.get("reload_at")) and reload_at != set(hubs):
        cause = "a vessel that reloads may do so at every hub, so each row must list every depot"
        raise file.source.error(cause, file.lines[_LISTS["reload_at"]])
    return VesselClass(
        capacity=stated.get("capacity", math.inf),
        tour_length=Limits(max=stated.get("max_length") or math.inf),
        fixed_cost=stated.get("fixed_cost", 0),
        cost_per_mile=stated.get("cost_per_mile", 0),
        max_round_trip=stated.get("max_round_trip") or math.inf,
        hub="".join(stated.get("hub", ())),
        trips=stated.get("reloads", math.inf) + 1 if reload_at else None,
    )
