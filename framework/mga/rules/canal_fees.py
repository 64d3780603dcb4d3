"""Canal fees: a leg takes the canal or goes round, whichever makes the tour cost less."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints
from mga.extension.rules import excess, rule
from mga.extension.voyage import Voyage, length_of
from mga.model.problem import Problem
from mga.model.rates import canal_fees_of
from mga.model.scales import hours_to_a_port
from mga.rules.speeds import cheapest_pace, held_to

# All combinations for eight legs with a canal. Further ones take their shortest way.
_MOST_TRIALS = 256


class Routing(NamedTuple):
    trial: int
    detour: float
    cost: float  # of steaming, with the fees
    breach: float


@inlined
def _way_of(canals: Any, start: int, end: int, vessel: int, trial: int) -> tuple[int, int]:
    """A trial's digits choose among each leg's open ways. Gives the way, and the other digits."""
    first, count, open_ways = canals.first[start, end], canals.ways[start, end], 0
    for way in range(first, first + count):
        open_ways += canals.fees[vessel, way] < math.inf
    skipped = trial % max(open_ways, 1)
    for way in range(first, first + count):
        skipped -= canals.fees[vessel, way] < math.inf
        if skipped < 0:
            return way, trial // open_ways
    return int(first), trial


@kernel
def _tried(voyage: Voyage, stops: Ints, vessel: int, ships: int, trial: int) -> Routing:
    """It writes the detours. A trial past the last combination comes back as -1."""
    canals: Any = voyage.canals
    digits, detour, fees, closed = trial, 0.0, 0.0, 0.0
    for place in range(1, len(stops)):
        way, digits = _way_of(canals, stops[place - 1], stops[place], vessel, digits)
        voyage.detours[place], fee = canals.detours[way], canals.fees[vessel, way]
        detour += canals.detours[way]
        fees, closed = (fees + fee, closed) if fee < math.inf else (fees, closed + 100)
    if digits:
        return Routing(-1, 0.0, 0.0, 0.0)
    length = min(length_of(voyage, stops), 1e100) + detour
    steaming = cheapest_pace(voyage, stops, vessel, ships, length)
    over = excess(length - canals.max_length[vessel]) * (steaming.pace or 1.0)
    return Routing(trial, detour, steaming.cost + fees, steaming.late + over + closed)


@kernel
def cheapest_ways(voyage: Voyage, stops: Ints, vessel: int, ships: int) -> Routing:
    """Where money is not the objective, the shortest. It leaves their detours in the voyage."""
    canals: Any = voyage.canals
    best = _tried(voyage, stops, vessel, ships, 0)
    for trial in range(1, _MOST_TRIALS if canals.by_cost and not best.breach else 0):
        tried = _tried(voyage, stops, vessel, ships, trial)
        if tried.trial < 0:
            break
        best = tried if not tried.breach and tried.cost < best.cost else best
    return _tried(voyage, stops, vessel, ships, best.trial)


def _decide(
    problem: Problem, stops: Ints, vessel: Any, ships: int, voyage: Voyage, stated: float | None
) -> dict[str, Any]:
    canals = voyage.canals
    assert problem.ways is not None and canals
    voyage, number = held_to(voyage, stated), int(vessel.number)
    digits, detour, *_ = cheapest_ways(voyage, stops, number, ships)
    ways: list[Any] = [None]
    for leg in pairwise(stops.tolist()):
        way, digits = _way_of(canals, leg[0], leg[1], number, digits)
        own = problem.ways[leg]
        ways.append(sorted(own)[way - canals.first[leg]] if own else None)
    pace = cheapest_pace(voyage, stops, number, ships, length_of(voyage, stops) + detour).pace
    fees = sum(float(canal_fees_of(problem, way.passages)[number]) for way in ways if way)
    speed = {"speed": stated or 1 / float(pace)} if problem.chooses_speeds else {}
    return {"ways": tuple(ways), "fees": fees, **speed}


@rule(
    "canal-fees",
    applies=lambda problem: problem.ways is not None,
    title="the drafts of canals",
    decides=_decide,
    order_matters=True,
    eases=True,
    unit=hours_to_a_port,
)
@kernel
def canal_fees(stops: Ints, vessel: Any, ships: int, voyage: Voyage) -> tuple[float, float, float]:
    """A class pays its fee for each canal that it passes, and goes round a shallow one."""
    canals: Any = voyage.canals
    choices = 0
    for place in range(1, len(stops)):
        choices += canals.ways[stops[place - 1], stops[place]]
        voyage.detours[place] = 0.0
    if not choices:
        return 0.0, 0.0, 0.0
    direct = cheapest_pace(voyage, stops, vessel.number, ships, length_of(voyage, stops))
    chosen = cheapest_ways(voyage, stops, vessel.number, ships)
    return max(chosen.cost - direct.cost, 0.0), chosen.breach, chosen.detour
