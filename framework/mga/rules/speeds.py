"""Speeds: a tour sails at the cheapest speed that meets its time limits."""

import math
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints
from mga.extension.rules import charge, excess, rule
from mga.extension.voyage import Voyage, length_of, quickest, write_timetable
from mga.model.problem import needs_timetable
from mga.model.scales import hours_to_a_port

# A grid search: each round splits the range of paces in 8, and keeps the quarter around the best.
_PACES, _ROUNDS = 8, 17


class Steaming(NamedTuple):
    """The result of sailing a tour at one pace, in hours per unit of length."""

    pace: float
    cost: float  # of hire, fuel, mileage, carbon and delays
    late: float  # the hours by which windows and the longest round trip are missed
    waits: bool  # whether the vessel waits anywhere
    is_delayed: bool  # whether it pays for missing a soft window or a promise


@kernel
def _at_pace(
    voyage: Voyage, stops: Ints, vessel: int, ships: int, length: float, stay: float, pace: float
) -> Steaming:
    engines: Any = voyage.engines
    start, hours, late = 0.0, stay + length * pace, 0.0
    if voyage.has_windows:
        start, hours, late = quickest(voyage, voyage.calendar, stops, vessel, pace)
    paid = ships * engines.period if engines.period else hours
    at_sea, burning = length * pace, (engines.burn[vessel] / pace**2 if pace else 0.0)
    cost, is_delayed = length * (engines.mileage[vessel] + burning), False
    if voyage.past is not None:
        for place in range(1, min(voyage.past.counts[vessel], len(stops))):
            leg = voyage.past.stops[vessel, place]
            at_sea += leg.length * (leg.pace - pace)
            cost += leg.length * (engines.burn[vessel] / leg.pace**2 - burning)
    idle = max(paid - at_sea, 0.0)
    cost += engines.hire[vessel] * paid + engines.idle[vessel] * idle
    if voyage.dues is not None or voyage.zones is not None:
        write_timetable(voyage, voyage.calendar, stops, vessel, pace, start)
    if voyage.dues is not None:
        cost, is_delayed = cost + voyage.work[1], voyage.work[1] > 0
    if voyage.zones is not None:
        cost += _carbon_charge(voyage, stops, vessel, pace, idle)
    late += excess(hours - _most_hours(voyage, vessel, ships))
    return Steaming(pace, cost, late, hours > stay + length * pace + 1e-9, is_delayed)


@inlined
def _charged_length(voyage: Voyage, stops: Ints, place: int) -> float:
    """The length of the leg to a stop, times the share of it that a carbon zone charges."""
    zones: Any = voyage.zones
    length = min(voyage.distances[stops[place - 1], stops[place]], 1e100)
    length += 0.0 if voyage.canals is None else voyage.detours[place]
    return float(length * (zones[stops[place - 1]] + zones[stops[place]]) / 2)


@inlined
def _logged(voyage: Voyage, vessel: int) -> int:
    if voyage.past is not None:
        return int(voyage.past.counts[vessel])
    return 0


@kernel
def _carbon_charge(voyage: Voyage, stops: Ints, vessel: int, pace: float, idle: float) -> float:
    """A zone's charge for the tour whose times were written last, and which idles so long."""
    engines: Any = voyage.engines
    zones: Any = voyage.zones
    at_sea, in_port = 0.0, idle * zones[stops[0]]
    for place in range(1, len(stops)):
        own = pace
        if voyage.past is not None and place < voyage.past.counts[vessel]:
            own = voyage.past.stops[vessel, place].pace
        at_sea += _charged_length(voyage, stops, place) / own**2
        stay = voyage.departures[place] - voyage.arrivals[place]
        in_port += stay * (zones[stops[place]] - zones[stops[0]])
    return float(engines.zone_burn[vessel] * at_sea + engines.zone_idle[vessel] * max(in_port, 0.0))


@inlined
def _economic_pace(voyage: Voyage, stops: Ints, vessel: int, length: float) -> float:
    """The cheapest pace without limits on time. It depends on how much of a tour a zone charges."""
    engines: Any = voyage.engines
    if voyage.zones is not None:
        charged = 0.0
        for place in range(1, len(stops)):
            if place >= _logged(voyage, vessel):
                charged += _charged_length(voyage, stops, place)
            else:
                length -= voyage.distances[stops[place - 1], stops[place]]
        burn = engines.burn[vessel] + engines.zone_burn[vessel] * charged / max(length, 1e-9)
        if burn > engines.burn[vessel]:
            pace = (2 * burn / max(engines.hire[vessel], 1e-100)) ** (1 / 3)
            return float(max(pace, engines.least_pace[vessel]))
    return float(engines.best_pace[vessel])


@inlined
def _most_hours(voyage: Voyage, vessel: int, ships: int) -> float:
    engines: Any = voyage.engines
    return float(min(voyage.max_hours[vessel], ships * engines.period or math.inf))


@kernel
def cheapest_pace(voyage: Voyage, stops: Ints, vessel: int, ships: int, length: float) -> Steaming:
    """Find the cheapest pace that meets the time limits. If none does, take the fastest."""
    engines: Any = voyage.engines
    stay, length = 0.0, min(length, 1e100)
    for place in range(len(stops) - int(stops[-1] < voyage.hubs)):
        stay += voyage.hours[stops[place]]
    low, in_time = engines.least_pace[vessel], _most_hours(voyage, vessel, ships) - stay
    in_time = math.inf if _logged(voyage, vessel) else in_time
    high = max(min(engines.most_pace[vessel], in_time / max(length, 1e-100)), low)
    # A service pays for its ships whether they sail or wait, so slower is always cheaper.
    pace = high if engines.period else min(_economic_pace(voyage, stops, vessel, length), high)
    best = _at_pace(voyage, stops, vessel, ships, length, stay, pace)
    may_gain = best.late or best.is_delayed or (best.waits and pace < high)
    if not voyage.has_windows or low == high or not may_gain:
        return best
    if best.late:
        best = _at_pace(voyage, stops, vessel, ships, length, stay, low)
    for _ in range(0 if best.late else _ROUNDS):
        step = (high - low) / _PACES
        for trial in range(_PACES + 1):
            tried = _at_pace(voyage, stops, vessel, ships, length, stay, low + trial * step)
            best = tried if not tried.late and tried.cost < best.cost else best
        low, high = max(best.pace - step, low), min(best.pace + step, high)
    return best


def held_to(voyage: Voyage, speed: float | None) -> Voyage:
    """A copy of the voyage in which every class must sail at this speed, if one is given."""
    if not (speed and voyage.engines):
        return voyage
    pace = np.full(len(voyage.pace), 1 / speed)
    engines = voyage.engines._replace(least_pace=pace, best_pace=pace, most_pace=pace)
    return voyage._replace(engines=engines)


def _decide(stops: Ints, vessel: Any, ships: int, voyage: Voyage, stated: float) -> dict[str, Any]:
    pace = cheapest_pace(voyage, stops, vessel.number, ships, length_of(voyage, stops)).pace
    return {"speed": stated or 1 / float(pace)}


_TRAITS: dict[str, Any] = {"order_matters": True, "eases": False, "unit": hours_to_a_port}


@rule(
    "speeds",
    applies=lambda problem: problem.chooses_speeds,
    title="speeds",
    decides=_decide,
    **_TRAITS,
)
@kernel
def speeds(stops: Ints, vessel: Any, ships: int, voyage: Voyage) -> tuple[float, float]:
    """A tour sails between `min_speed` and `max_speed`. Daily fuel goes as the speed cubed."""
    return _priced(stops, vessel, ships, voyage)


@rule(
    "timetable",
    applies=lambda problem: needs_timetable(problem) and not problem.chooses_speeds,
    title="",
    decides=lambda: {},
    **_TRAITS,
)
@kernel
def timetable(stops: Ints, vessel: Any, ships: int, voyage: Voyage) -> tuple[float, float]:
    """A tour pays for its delays and for a zone's carbon, and a ship under way keeps its times."""
    return _priced(stops, vessel, ships, voyage)


@inlined
def _priced(stops: Ints, vessel: Any, ships: int, voyage: Voyage) -> tuple[float, float]:
    engines: Any = voyage.engines
    length = min(length_of(voyage, stops), 1e100)
    chosen = cheapest_pace(voyage, stops, vessel.number, ships, length)
    # The search has already charged `floor` per unit of length, so only the remainder is added.
    return charge(max(chosen.cost - engines.floor[vessel.number] * length, 0.0), chosen.late)
