"""What sailing costs, as rates and tables that compiled code can read."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.model.foundations import foundation_of
from mga.model.problem import Floats, Problem, VesselClass, slack


class Engines(NamedTuple):
    """The speeds and running costs, by class. A pace is the hours per unit of length: 1 / speed."""

    least_pace: Floats
    best_pace: Floats  # the cheapest pace if there are no limits on time
    most_pace: Floats
    burn: Floats  # the fuel cost per unit of length is burn / pace²
    idle: Floats  # the fuel cost per hour in port
    hire: Floats  # per hour
    mileage: Floats  # per unit of length
    floor: Floats  # the least cost per unit of length: hire, fuel and mileage at the best pace
    period: float  # the problem's `service_every`, or 0


class Canals(NamedTuple):
    """All legs' ways in flat arrays. Those of a leg begin at `first[leg]`, the shortest first."""

    first: NDArray[np.int32]
    ways: NDArray[np.int32]  # how many each leg has
    detours: Floats  # by way: its length less the leg's distance in the table
    fees: Floats  # by class and way; infinite where the class's draft is too great
    min_length: Floats  # by class, with the checker's allowance for rounding
    max_length: Floats
    by_cost: bool  # True if the objective is money, so that ways are chosen by cost and not length


def cost_of_an_hour_in_port(problem: Problem, vessel: VesselClass) -> float:
    return (vessel.daily_cost + problem.fuel_price * vessel.fuel_in_port) / 24


def hourly_cost(problem: Problem, vessel: VesselClass) -> float:
    """The cost that a search charges for every hour of a tour, at the rate for an hour in port.

    `length_cost` adds the extra fuel burnt at sea. The result is 0 if speeds are chosen, since the
    rule `speeds` then charges for the hours.
    """
    return 0 if problem.chooses_speeds else cost_of_an_hour_in_port(problem, vessel)


def length_cost(problem: Problem, vessel: VesselClass) -> float:
    """The cost per unit of length: mileage, and the fuel that `hourly_cost` does not cover.

    If speeds are chosen, it is a lower bound on the whole cost per unit, `Engines.floor`.
    """
    if problem.chooses_speeds:
        return _engine(problem, vessel)[-1]
    extra_at_sea = problem.fuel_price * (vessel.fuel_at_sea - vessel.fuel_in_port)
    return extra_at_sea * least_pace(vessel) / 24 + vessel.cost_per_mile


def least_pace(vessel: VesselClass) -> float:
    return 1 / vessel.speeds.max if vessel.speed else 0


def engines_of(problem: Problem) -> Engines:
    columns: list[Any] = list(np.array([_engine(problem, one) for one in problem.fleet]).T.copy())
    return Engines(*columns, float(problem.service_every))  # type: ignore[call-arg]


def _engine(problem: Problem, vessel: VesselClass) -> tuple[float, ...]:
    """One class's value for each array of `Engines`, in their order."""
    if not vessel.speed:
        return (0.0,) * 6 + (float(vessel.cost_per_mile),) * 2
    (low, high), hire = vessel.speeds, vessel.daily_cost / 24
    burn = problem.fuel_price * vessel.fuel_at_sea / 24 / vessel.speed**3
    # A unit of length costs hire / speed + burn × speed², which is least at this speed.
    economic = (hire / (2 * burn)) ** (1 / 3) if burn else vessel.speed
    speed = min(max(high if hire and not burn and problem.counts_money else economic, low), high)
    floor = hire / speed + burn * speed**2 + vessel.cost_per_mile
    idle = problem.fuel_price * vessel.fuel_in_port / 24
    return 1 / high, 1 / speed, 1 / low, burn, idle, hire, vessel.cost_per_mile, floor


def canals_of(problem: Problem) -> Canals | None:
    if problem.ways is None:
        return None
    first, counts = np.zeros((2, *problem.ways.shape), np.int32)
    geography, tariffs = foundation_of(problem).geography, foundation_of(problem).tariffs
    detours, fees = [0.0], [[0.0] * len(problem.fleet)]
    for leg in zip(*problem.ways.nonzero(), strict=True):
        first[leg], counts[leg] = len(detours), len(problem.ways[leg])
        for way in geography.ways_of(leg):
            detours.append(way.length - problem.distances[leg])
            fees.append(
                [
                    math.inf if vessel.draft > way.draft else tariffs.fees_for(way.passages, number)
                    for number, vessel in enumerate(problem.fleet)
                ]
            )
    limits = [problem.tour_length.within(vessel.tour_length) for vessel in problem.fleet]
    shortest = np.array([low - slack(low) for low, _ in limits], float)
    longest = np.array([high + slack(high) for _, high in limits], float)
    by_class, by_cost = np.array(fees).T.copy(), problem.counts_money
    return Canals(first, counts, np.array(detours), by_class, shortest, longest, by_cost)
