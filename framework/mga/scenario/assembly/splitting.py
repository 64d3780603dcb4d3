"""Cargo too large for one call."""

import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from mga.errors import InputError, some_of
from mga.model.problem import MAX_PORTS, Floats, PortNeeds, Problem, slack
from mga.rules import rules_of


def split_cargo(problem: Problem, largest: float | None) -> Problem:
    """Turn a port into several calls, all but the last with a full load.

    A full load is `largest`, or else the capacity of the largest vessel that can call there.
    Cargo in other measures, and a prize, are shared in proportion.
    """
    calls = [(hub, problem.ports[hub], problem.needs[hub], 1.0) for hub in range(problem.hubs)]
    parts: dict[str, list[str]] = {}
    for port, name in enumerate(problem.ports[problem.hubs :], problem.hubs):
        needs = problem.needs[port]
        cargo = max(needs.delivery, needs.pickup)
        load = min(largest or math.inf, _full_load(problem, port, cargo))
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
    return _with_calls(problem, calls, parts) if parts else problem


def _with_calls(
    problem: Problem, calls: list[tuple[int, str, PortNeeds, float]], parts: dict[str, list[str]]
) -> Problem:
    for key in ("together", "before"):
        for name in (name for group in getattr(problem, key) for name in group if name in parts):
            raise InputError(f"`{key}` names {name}, whose cargo is split among several tours")
    pairs = (pair for group in problem.apart for pair in combinations(group, 2))
    apart = [one for a, b in pairs for one in product(parts.get(a, [a]), parts.get(b, [b]))]
    places, names, needs, shares = zip(*calls, strict=True)
    notes = [
        f"cargo is split among calls: {some_of([f'{n} into {len(p)}' for n, p in parts.items()])}"
    ]
    split = problem.taking(places, ports=names, needs=needs, apart=tuple(apart), optimum=None)
    # A key in brackets, such as `delivery (tonnes)`, is cargo in another measure.
    shared = [key for key in split.port_columns if key == "prize" or key.endswith(")")]
    columns = {key: split.port_column(key, math.nan) * shares for key in shared}
    if whole := [key for rule in rules_of(problem) for key in rule.traits["ports"]]:
        notes.append(f"each of those calls has its port's whole {', '.join(map(repr, whole))}")
    return replace(
        split, port_columns={**split.port_columns, **columns}, notes=(*problem.notes, *notes)
    )


def _full_load(problem: Problem, port: int, cargo: float) -> float:
    """In the first measure, for the able vessel that takes most of this port's mix of cargo."""
    loads: Floats = np.array([vessel.capacity for vessel in problem.fleet], float)
    for measure in problem.other_measures:
        columns = (problem.port_column(f"{need} ({measure})", 0) for need in ("delivery", "pickup"))
        if (amount := max(column[port] for column in columns)) and cargo:
            room = problem.class_column(f"capacity ({measure})", math.inf)
            loads = np.minimum(loads, room / amount * cargo)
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
