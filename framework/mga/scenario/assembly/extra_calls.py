"""A feeder's cargo when a plan is made again.

A call handles all of its port's cargo. So if a ship has loaded or landed some of it, and more has
been booked since, the rest gets a call of its own: `Benoa (2)` beside `Benoa`.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from mga.checking.measuring import trip_from
from mga.foundation.limits import exceeds
from mga.model.lots import DELIVERY, DIRECTIONS, PICKUP
from mga.model.plan import Tour
from mga.model.problem import Problem
from mga.model.wording import quantity
from mga.scenario.assembly.shown_calls import ShownVoyage

_EXTRA = re.compile(r"(.+) \(\d{1,3}\)")

Settled = dict[tuple[str, int], float]  # by call and direction: the amount that cannot change


def with_calls_named(problem: Problem, names: Iterable[str]) -> Problem:
    """Add the extra calls that an earlier plan has, as yet without cargo."""
    known = {*problem.ports}
    extras = [name for name in dict.fromkeys(names) if name not in known and port_of(problem, name)]
    return _with_cargo(problem, problem, dict.fromkeys(extras, (0.0, 0.0))) if extras else problem


def port_of(problem: Problem, name: str) -> str:
    """The port of call of which this is a call, or else an empty string."""
    found = None if name in problem.ports else _EXTRA.fullmatch(name)
    port = found[1] if found else name
    return port if port in problem.ports[problem.hubs :] else ""


def shown_cargo(problem: Problem, tour: Tour, shown: ShownVoyage) -> list[tuple[float, float]]:
    """Each stop's delivery and pickup when the plan was made, as far as its file tells."""
    present = [(one.delivered, one.picked_up) for one in tour.cargo] or [(0.0, 0.0)] * len(
        tour.stops
    )
    cargo = np.array(
        [[shown.at(stop).cargo(way) for way in (0, 1)] for stop in range(len(present))]
    )
    loads = np.array([shown.at(stop).amount("load") for stop in range(len(present))])
    for hub in (at for at, port in enumerate(tour.stops) if port < problem.hubs):
        trip = list(trip_from(problem, tour.stops, hub))
        pickups = np.array([present[at][PICKUP] for at in trip])
        by_loads = loads[[at - 1 for at in trip]] - loads[trip] + pickups
        is_sound = (by_loads > -1e-6).all() and math.isclose(
            by_loads.sum(), loads[hub], abs_tol=1e-6
        )
        if is_sound and np.isnan(cargo[trip]).all():
            cargo[trip, DELIVERY] = by_loads.round(9)
    return [(a, b) for a, b in np.where(np.isnan(cargo), present, cargo).tolist()]


def with_cargo_settled(
    booked: Problem, problem: Problem, planned: Settled, settled: Settled, notes: list[str]
) -> Problem:
    """Share each port's cargo among its calls. `problem` is the `booked` one with extra calls."""
    calls: dict[str, list[str]] = {}
    for name in problem.ports[problem.hubs :]:
        calls.setdefault(port_of(booked, name), []).append(name)
    amounts: dict[str, tuple[float, float]] = {}
    for port, names in calls.items():
        needs, shares = booked.needs[booked.ports.index(port)], {name: [0.0, 0.0] for name in names}
        spare = next(name for n in count(2) if (name := f"{port} ({n})") not in problem.ports)
        for way, word in enumerate(DIRECTIONS):
            fixed = {name: settled[name, way] for name in names if (name, way) in settled}
            rest, free = needs[way] - sum(fixed.values()), [n for n in names if n not in fixed]
            for name, amount in fixed.items():
                shares[name][way] = amount
            if exceeds(-rest, 1e-9):
                had = quantity(sum(fixed.values()), booked.cargo_unit)
                notes.append(f"the {word} of {port} stays {had}, since that much has been loaded")
            for name in free:
                share = max(rest if name == free[-1] else min(planned.get((name, way), 0), rest), 0)
                shares[name][way], rest = share, rest - share
            if exceeds(rest, 1e-9):
                shares.setdefault(spare, [0.0, 0.0])[way] = rest
                more = quantity(rest, booked.cargo_unit)
                notes.append(
                    f"{more} of the {word} of {port} is planned as a call of its own, {spare}"
                )
        amounts |= {name: (a, b) for name, (a, b) in shares.items()}
    is_same = all(
        name in booked.ports and own == booked.needs[booked.ports.index(name)][:2]
        for name, own in amounts.items()
    )
    return problem if is_same else _with_cargo(booked, problem, amounts)


def _with_cargo(
    booked: Problem, problem: Problem, amounts: Mapping[str, Sequence[float]]
) -> Problem:
    """Cargo in other measures is shared in proportion."""
    names = tuple(dict.fromkeys((*problem.ports, *amounts)))
    places = [booked.ports.index(port_of(booked, name) or name) for name in names]
    whole = [booked.needs[port] for port in places]
    needs = [
        own._replace(delivery=amounts[name][0], pickup=amounts[name][1]) if name in amounts else own
        for name, own in zip(names, whole, strict=True)
    ]
    kept = {key: getattr(problem, key) for key in ("locks", "notes")}
    split = booked.taking(places, ports=names, needs=tuple(needs), optimum=None, **kept)
    columns = dict(split.port_columns)
    for measure in booked.other_measures:
        for way, word in enumerate(DIRECTIONS):
            shares = [
                own[way] / one[way] if one[way] else name in booked.ports
                for name, own, one in zip(names, needs, whole, strict=True)
            ]
            key = f"{word} ({measure})"
            columns[key] = (split.port_column(key, 0) * shares).tolist()
    return replace(split, port_columns=columns)
