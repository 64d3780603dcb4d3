"""Speeds: a tour sails at the cheapest speed that meets its time limits."""

import math
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints
from mga.extension.rules import charge, excess, rule
from mga.extension.voyage import Voyage, length_of, quickest
from mga.model.scales import hours_to_a_port

# A grid search: each round splits the range of paces in 8, and keeps the quarter around the best.
_PACES, _ROUNDS = 8, 17


class Steaming(NamedTuple):
    """The result of sailing a tour at one pace, in hours per unit of length."""

    pace: float
    cost: float  # of hire, fuel and mileage
    late: float  # the hours by which windows and the longest round trip are missed
    waits: bool  # whether the vessel waits anywhere


@kernel
def _at_pace(
    voyage: Voyage, stops: Ints, vessel: int, ships: int, length: float, stay: float, pace: float
) -> Steaming:
    engines: Any = voyage.engines
    hours, late = stay + length * pace, 0.0
    if voyage.has_windows:
        _, hours, late = quickest(voyage, voyage.calendar, stops, vessel, pace)
    paid = ships * engines.period if engines.period else hours
    cost = engines.hire[vessel] * paid + engines.idle[vessel] * max(paid - length * pace, 0.0)
    cost += length * (engines.mileage[vessel] + (engines.burn[vessel] / pace**2 if pace else 0.0))
    late += excess(hours - _most_hours(voyage, vessel, ships))
    return Steaming(pace, cost, late, hours > stay + length * pace + 1e-9)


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
    high = max(min(engines.most_pace[vessel], in_time / max(length, 1e-100)), low)
    # A service pays for its ships whether they sail or wait, so slower is always cheaper.
    pace = high if engines.period else min(engines.best_pace[vessel], high)
    best = _at_pace(voyage, stops, vessel, ships, length, stay, pace)
    if not voyage.has_windows or low == high or not (best.late or (best.waits and pace < high)):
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


@rule(
    "speeds",
    applies=lambda problem: problem.chooses_speeds,
    title="speeds",
    decides=_decide,
    order_matters=True,
    eases=False,
    unit=hours_to_a_port,
)
@kernel
def speeds(stops: Ints, vessel: Any, ships: int, voyage: Voyage) -> tuple[float, float]:
    """A tour sails between `min_speed` and `max_speed`. Daily fuel goes as the speed cubed."""
    engines: Any = voyage.engines
    length = min(length_of(voyage, stops), 1e100)
    chosen = cheapest_pace(voyage, stops, vessel.number, ships, length)
    # The search has already charged `floor` per unit of length, so only the remainder is added.
    return charge(max(chosen.cost - engines.floor[vessel.number] * length, 0.0), chosen.late)
