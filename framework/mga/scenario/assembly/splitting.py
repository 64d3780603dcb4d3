"""Splitting a port into several calls, when its cargo is too large or belongs to several hubs."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np

from mga.errors import InputError, some_of
from mga.model.foundations import foundation_of
from mga.model.lots import DIRECTIONS, NOT_WEIGHED, Consignment, amounts_of, consignments_of
from mga.model.problem import MAX_PORTS, Floats, PortNeeds, Problem, slack
from mga.rules import rules_of

# A call has a port, a name, needs, and a share of that port's cargo.
Call = tuple[int, str, PortNeeds, float]


def split_cargo(problem: Problem, largest: float | None) -> Problem:
    """Turn each port with too much cargo into several calls. All but the last have a full load.

    A full load is `largest`, or else the capacity of the largest vessel that can call there.
    Cargo in other measures, and a prize, are shared in proportion.
    """
    calls = [(hub, problem.ports[hub], problem.needs[hub], 1.0) for hub in range(problem.hubs)]
    parts, amounts = dict[str, list[str]](), amounts_of(problem)
    for port, name in enumerate(problem.ports[problem.hubs :], problem.hubs):
        needs = problem.needs[port]
        cargo = max(needs.delivery, needs.pickup)
        load = min(largest or math.inf, _full_load(problem, port, amounts[:, :, port].max(axis=1)))
        if cargo <= load + slack(load):
            calls.append((port, name, needs, 1.0))
            continue
        if len(calls) + cargo / load > MAX_PORTS:
            raise InputError(f"splitting the cargo of {name} makes over {MAX_PORTS:,} calls")
        count = math.ceil((cargo - slack(load)) / load)
        parts[name] = [f"{name} ({part + 1}/{count})" for part in range(count)]
        for part, part_name in enumerate(parts[name]):
            delivery, pickup = (min(max(whole - part * load, 0), load) for whole in needs[:2])
            share = needs._replace(delivery=delivery, pickup=pickup)
            calls.append((port, part_name, share, max(delivery, pickup) / cargo))
    if not parts:
        return problem
    counts = some_of([f"{name} into {len(own)}" for name, own in parts.items()])
    return _with_calls(problem, calls, parts, f"cargo is split among calls: {counts}")


def with_transshipment_hubs(problem: Problem) -> Problem:
    """Choose the hub at which each cargo between two ports of call changes ship.

    Among the hubs whose vessels can call at both ports, the one on the shortest journey is chosen.
    """
    rows = consignments_of(problem)
    if all(one.hub or one.direction == NOT_WEIGHED for own in rows for one in own):
        return problem

    @cache
    def hubs_serving(port: int) -> set[int]:
        able = (one for number, one in enumerate(problem.fleet) if _may_call(problem, number, port))
        return {hub for vessel in able for hub in problem.starts_of(vessel)}

    def with_its_hub(one: Consignment) -> Consignment:
        if one.hub or one.direction == NOT_WEIGHED or not one.cargo:
            return one
        origin, destination = map(problem.ports.index, one.cargo[:2])
        hubs = sorted(hubs_serving(origin) & hubs_serving(destination)) or range(problem.hubs)
        journeys = problem.distances[origin, hubs] + problem.distances[hubs, destination]
        return one._replace(hub=problem.ports[hubs[journeys.argmin()]])

    tied = [list(map(with_its_hub, own)) for own in rows]
    return replace(problem, port_columns={**problem.port_columns, "consignments": tied})


def split_by_hub(problem: Problem) -> Problem:
    """Give a port one call for each hub that its cargo names, since a trip loads at only one hub.

    The first call keeps the port's name.
    """
    calls, parts, cells = list[Call](), dict[str, list[str]](), list[list[Consignment]]()
    for port, (name, rows) in enumerate(zip(problem.ports, consignments_of(problem), strict=True)):
        hubs, needs = (
            list(dict.fromkeys(one.hub for one in rows if one.quantity)),
            problem.needs[port],
        )
        if port < problem.hubs or len(hubs) < 2 or _fits_one_trip(problem, rows):
            calls.append((port, name, needs, 1.0))
            cells.append(rows)
            continue
        parts[name] = [name, *(f"{name} (for {hub})" for hub in hubs[1:])]
        for hub, part_name in zip(hubs, parts[name], strict=True):
            cells.append(own := [one for one in rows if one.hub == hub])
            sums = (sum(one.quantity for one in own if one.direction == way) for way in (0, 1))
            share = needs._replace(delivery=next(sums), pickup=next(sums))
            calls.append((port, part_name, share, sum(share[:2]) / sum(needs[:2])))
    if not parts:
        return problem
    note = f"cargo names several hubs, so there is a call for each at {some_of(list(parts))}"
    split = _with_calls(problem, calls, parts, note)
    columns: dict[str, Any] = {"consignments": cells}
    for measure, (way, need) in product(problem.other_measures, enumerate(DIRECTIONS)):
        columns[f"{need} ({measure})"] = [
            sum(
                dict(one.cargo.others)[measure] for one in own if one.cargo and one.direction == way
            )
            for own in cells
        ]
    return replace(split, port_columns={**split.port_columns, **columns})


def _fits_one_trip(problem: Problem, rows: list[Consignment]) -> bool:
    """Whether one trip can load all the deliveries at one hub and land the pickups at another."""
    sources, targets = ({one.hub for one in rows if one.direction == way} for way in (0, 1))
    return len(sources) == len(targets) == 1 and any(
        problem.ports[start] in sources and (vessel.end in targets or problem.is_open_ended(vessel))
        for vessel in problem.fleet
        for start in problem.starts_of(vessel)
        if vessel.count
    )


def _with_calls(
    problem: Problem, calls: list[Call], parts: dict[str, list[str]], note: str
) -> Problem:
    for key in ("together", "before"):
        for name in (name for group in getattr(problem, key) for name in group):
            if name not in parts.get(name, [name]):
                raise InputError(f"`{key}` names {name}, whose cargo is split among several tours")
    pairs = (pair for group in problem.apart for pair in combinations(group, 2))
    apart = [one for a, b in pairs for one in product(parts.get(a, [a]), parts.get(b, [b]))]
    places, names, needs, shares = zip(*calls, strict=True)
    notes = [note]
    split = problem.taking(places, ports=names, needs=needs, apart=tuple(apart), optimum=None)
    # A key in brackets, such as `delivery (tonnes)`, is cargo in another measure.
    shared = [key for key in split.port_columns if key == "prize" or key.endswith(")")]
    columns = {key: split.port_column(key, math.nan) * shares for key in shared}
    if whole := [key for rule in rules_of(problem) for key in rule.traits["ports"]]:
        notes.append(f"each of those calls has its port's whole {', '.join(map(repr, whole))}")
    return replace(
        split, port_columns={**split.port_columns, **columns}, notes=(*problem.notes, *notes)
    )


def _full_load(problem: Problem, port: int, amounts: Floats) -> float:
    """The largest part of a port's cargo that one vessel can take, in the cargo's first measure.

    Only vessels that may call at the port count. `amounts` has the port's cargo in each measure.
    """
    capacities, cargo = foundation_of(problem).fleet.capacities, amounts[0]
    loads: Floats = capacities[:, 0]
    for room, amount in zip(capacities.T[1:], amounts[1:], strict=True):
        loads = np.minimum(loads, room / amount * cargo) if amount and cargo else loads
    able = (
        float(load)
        for number, load in enumerate(loads)
        if load and _may_call(problem, number, port)
    )
    return max(able, default=math.inf)


def _may_call(problem: Problem, number: int, port: int) -> bool:
    def takes(place: int) -> bool:
        rules = (rule for rule in rules_of(problem) if rule.judges_a_port)
        return not any(rule.judge(number, port=place).breach for rule in rules)

    vessel = problem.fleet[number]
    return bool(vessel.count) and takes(port) and any(map(takes, problem.starts_of(vessel)))
