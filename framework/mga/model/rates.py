"""What sailing costs, as rates and tables that compiled code can read."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.foundation.openings import DAY
from mga.model.carbon import carbon_zones, flat_price, zone_price
from mga.model.foundations import foundation_of
from mga.model.problem import Floats, Problem, VesselClass, needs_timetable, slack


class Engines(NamedTuple):
    """The speeds and running costs, by class. A pace is the hours per unit of length: 1 / speed."""

    least_pace: Floats
    best_pace: Floats  # the cheapest pace if there are no limits on time
    most_pace: Floats
    burn: Floats  # the fuel cost per unit of length is burn / pace²
    idle: Floats  # the fuel cost per hour in port
    hire: Floats  # per hour
    zone_burn: Floats  # what a carbon zone adds to `burn` and to `idle`
    zone_idle: Floats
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


class Positioning(NamedTuple):
    """A feeder's passage in ballast from its `start_port` to its hub, at its design speed."""

    length: float = 0
    hours: float = 0
    tonnes: float = 0
    charged: float = 1  # the share of its CO2 on which a price is due


def positioning_of(problem: Problem, vessel: VesselClass) -> Positioning:
    if not (problem.hubs and vessel.start_port):
        return Positioning()
    leg, zones = (
        (problem.ports.index(vessel.start_port), *problem.starts_of(vessel)),
        carbon_zones(problem),
    )
    length = float(problem.distances[leg])
    hours = length / vessel.speed if vessel.speed else 0.0
    charged = 1.0 if zones is None else float(zones[list(leg)].mean())
    return Positioning(length, hours, vessel.fuel_at_sea * hours / DAY, charged)


def free_from(problem: Problem, vessel: VesselClass) -> float:
    """The hour at which a class can begin its tours."""
    return vessel.available_from + positioning_of(problem, vessel).hours


def cost_of_sailing(problem: Problem, vessel: VesselClass) -> float:
    """What each tour of a class costs, whatever its calls: the fixed cost and the positioning."""
    length, hours, tonnes, charged = positioning_of(problem, vessel)
    price = flat_price(problem, vessel) + charged * zone_price(problem, vessel)
    running = vessel.cost_per_mile * length + vessel.daily_cost * hours / DAY + price * tonnes
    return vessel.fixed_cost + running


def logged_speed(vessel: VesselClass, length: float, hours: float) -> float:
    """The speed of a leg that has been sailed. Time beyond the slowest passage counts as idle."""
    return float(np.clip(length / hours if hours > 0 else math.inf, *vessel.speeds))


def prices_whole_tours(problem: Problem) -> bool:
    """Whether the rule `speeds` or `timetable` charges a tour's hire and fuel."""
    return problem.chooses_speeds or needs_timetable(problem)


def cost_of_an_hour_in_port(problem: Problem, vessel: VesselClass) -> float:
    return (vessel.daily_cost + flat_price(problem, vessel) * vessel.fuel_in_port) / 24


def hourly_cost(problem: Problem, vessel: VesselClass) -> float:
    """The cost that a search charges for every hour of a tour, at the rate for an hour in port.

    `length_cost` adds the extra fuel burnt at sea. The result is 0 if a rule charges for the hours.
    """
    return 0 if prices_whole_tours(problem) else cost_of_an_hour_in_port(problem, vessel)


def length_cost(problem: Problem, vessel: VesselClass) -> float:
    """The cost per unit of length: mileage, and the fuel that `hourly_cost` does not cover.

    If a rule charges for the hours, it is a lower bound on the cost per unit, `Engines.floor`.
    """
    if prices_whole_tours(problem):
        return _engine(problem, vessel)[-1]
    extra_at_sea = flat_price(problem, vessel) * (vessel.fuel_at_sea - vessel.fuel_in_port)
    return extra_at_sea * least_pace(vessel) / 24 + vessel.cost_per_mile


def least_pace(vessel: VesselClass) -> float:
    return 1 / vessel.speeds.max if vessel.speed else 0


def engines_of(problem: Problem) -> Engines:
    columns: list[Any] = list(np.array([_engine(problem, one) for one in problem.fleet]).T.copy())
    return Engines(*columns, float(problem.service_every))  # type: ignore[call-arg]


def _engine(problem: Problem, vessel: VesselClass) -> tuple[float, ...]:
    """One class's value for each array of `Engines`, in their order."""
    if not vessel.speed:
        return (0.0,) * 8 + (float(vessel.cost_per_mile),) * 2
    (low, high), hire = vessel.speeds, vessel.daily_cost / 24
    price, in_zone = flat_price(problem, vessel), zone_price(problem, vessel)
    burn = price * vessel.fuel_at_sea / 24 / vessel.speed**3
    # A unit of length costs hire / speed + burn × speed², which is least at this speed.
    economic = (hire / (2 * burn)) ** (1 / 3) if burn else vessel.speed
    speed = min(max(high if hire and not burn and problem.counts_money else economic, low), high)
    floor = hire / speed + burn * speed**2 + vessel.cost_per_mile
    idle = price * vessel.fuel_in_port / 24
    zone = in_zone * vessel.fuel_at_sea / 24 / vessel.speed**3, in_zone * vessel.fuel_in_port / 24
    return 1 / high, 1 / speed, 1 / low, burn, idle, hire, *zone, vessel.cost_per_mile, floor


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
