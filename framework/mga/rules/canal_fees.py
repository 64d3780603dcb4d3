"""Canal fees: a leg takes the canal or goes round, whichever makes the tour cost less."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints
from mga.extension.rules import rule
from mga.extension.voyage import Voyage, length_of
from mga.foundation.commitments import NO_COMMITMENT
from mga.model.foundations import foundation_of
from mga.model.problem import Problem
from mga.model.scales import hours_to_a_port
from mga.rules.speeds import cheapest_pace, held_to

# Enough for eight legs with one canal each. Any further legs take their shortest way.
MOST_COMBINATIONS = 256


class Routing(NamedTuple):
    """One combination of ways for the legs of a tour."""

    combination: int
    detour: float  # how much longer the tour is than by the table of distances
    cost: float  # hire, fuel, mileage and fees
    breach: float  # the violation of the limits on time, length and draft, converted to hours
    is_too_short: bool


@inlined
def way_of(canals: Any, start: int, end: int, vessel: int, digits: int) -> tuple[int, int]:
    """Decode one leg of a combination. Return the leg's way and the remaining digits.

    A combination is a mixed-radix number with a digit for each leg. The digit picks one of the ways
    that the class's draft allows.
    """
    first, count, open_ways = canals.first[start, end], canals.ways[start, end], 0
    for way in range(first, first + count):
        open_ways += canals.fees[vessel, way] < math.inf
    skipped = digits % max(open_ways, 1)
    for way in range(first, first + count):
        skipped -= canals.fees[vessel, way] < math.inf
        if skipped < 0:
            return way, digits // open_ways
    return int(first), digits


@kernel
def _tried(voyage: Voyage, stops: Ints, vessel: int, ships: int, combination: int) -> Routing:
    """Price a combination of ways, and write its detours to `voyage.detours`.

    If the number is beyond the last combination, the result's `combination` is -1.
    """
    canals: Any = voyage.canals
    digits, detour, fees, closed = combination, 0.0, 0.0, 0.0
    for place in range(1, len(stops)):
        if voyage.past is not None and place < voyage.past.counts[vessel]:
            logged = voyage.past.stops[vessel, place]
            direct = min(voyage.distances[stops[place - 1], stops[place]], logged.length)
            voyage.detours[place] = logged.length - direct
            detour, fees = detour + logged.length - direct, fees + logged.fee
            continue
        way, digits = way_of(canals, stops[place - 1], stops[place], vessel, digits)
        voyage.detours[place], fee = canals.detours[way], canals.fees[vessel, way]
        detour += canals.detours[way]
        fees, closed = (fees + fee, closed) if fee < math.inf else (fees, closed + 100)
    if digits:
        return Routing(-1, 0.0, 0.0, 0.0, False)
    length = min(length_of(voyage, stops), 1e100) + detour
    steaming = cheapest_pace(voyage, stops, vessel, ships, length)
    under = max(canals.min_length[vessel] - length, 0.0)
    outside = (under + max(length - canals.max_length[vessel], 0.0)) * (steaming.pace or 1.0)
    breach = steaming.late + outside + closed
    return Routing(combination, detour, steaming.cost + fees, breach, under > 0)


@kernel
def cheapest_ways(voyage: Voyage, stops: Ints, vessel: int, ships: int) -> Routing:
    """Choose the cheapest ways that meet the limits, and write their `voyage.detours`.

    If the objective is a length, the shortest such ways are chosen.
    """
    canals: Any = voyage.canals
    best = _tried(voyage, stops, vessel, ships, 0)
    # Combination 0 is the shortest. The only violation that a longer one can cure is being short.
    may_gain = best.is_too_short or (canals.by_cost and not best.breach)
    for combination in range(1, MOST_COMBINATIONS if may_gain else 0):
        tried = _tried(voyage, stops, vessel, ships, combination)
        if tried.combination < 0:
            break
        is_cheaper = tried.cost < best.cost if canals.by_cost else tried.detour < best.detour
        if tried.breach < best.breach or (not tried.breach and is_cheaper):
            best = tried
    return _tried(voyage, stops, vessel, ships, best.combination)


def _decide(
    problem: Problem, stops: Ints, vessel: Any, ships: int, voyage: Voyage, stated: float | None
) -> dict[str, Any]:
    canals = voyage.canals
    assert canals
    geography, tariffs = foundation_of(problem).geography, foundation_of(problem).tariffs
    voyage, number = held_to(voyage, stated), int(vessel.number)
    digits, detour, *_ = cheapest_ways(voyage, stops, number, ships)
    past = problem.fleet[number].commitment or NO_COMMITMENT
    ways: list[Any] = [stop.way for stop in past.log[: len(stops)]] or [None]
    ways += [None] * (len(stops) - len(ways)) * past.is_cut_short
    for leg in pairwise(stops[len(ways) - 1 :].tolist()):
        way, digits = way_of(canals, leg[0], leg[1], number, digits)
        own = geography.ways_of(leg)
        ways.append(own[way - canals.first[leg]] if own else None)
    pace = cheapest_pace(voyage, stops, number, ships, length_of(voyage, stops) + detour).pace
    fees = sum(tariffs.fees_for(way.passages, number) for way in ways if way)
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
    """A vessel pays its class's fee for each canal, and goes round any that is too shallow."""
    canals: Any = voyage.canals
    choices = 0
    for place in range(1, len(stops)):
        choices += canals.ways[stops[place - 1], stops[place]]
        voyage.detours[place] = 0.0
    length = length_of(voyage, stops)
    if not choices and length >= canals.min_length[vessel.number]:
        return 0.0, 0.0, 0.0
    direct = cheapest_pace(voyage, stops, vessel.number, ships, length)
    chosen = cheapest_ways(voyage, stops, vessel.number, ships)
    return max(chosen.cost - direct.cost, 0.0), chosen.breach, chosen.detour
