"""A tramp's tour as a chartering desk reads it: voyages, laden and ballast miles, and earnings."""

from typing import NamedTuple

from mga.foundation.openings import DAY
from mga.model.plan import Cost, Tour
from mga.tramp.measuring import visits_of
from mga.tramp.problem import TrampProblem


class Voyage(NamedTuple):
    """From an empty ship to an empty ship: a passage in ballast, and then the laden legs."""

    cargoes: tuple[int, ...]  # their numbers
    first: int  # the stop from which it sets out
    last: int  # the stop of its last discharge
    ballast: float
    laden: float


class Earnings(NamedTuple):
    laden_length: float
    ballast_length: float
    days: float | None
    waiting_days: float | None
    # The time charter equivalent: the freight less all costs but the hire and the fixed cost.
    earnings_a_day: float | None


def voyages_of(problem: TrampProblem, tour: Tour) -> list[Voyage]:
    aboard = {one.number for one in problem.aboard_of(problem.fleet[tour.route.vessel_class])}
    voyages, voyage = [], Voyage(tuple(sorted(aboard)), 0, 0, 0.0, 0.0)
    for stop, activity in enumerate(tour.route.calls, 1):
        leg, loaded = tour.calls[stop].leg, (activity,) * (activity > 0)
        voyage = (
            voyage._replace(laden=voyage.laden + leg) if aboard else voyage._replace(ballast=leg)
        )
        voyage = voyage._replace(cargoes=voyage.cargoes + loaded, last=stop)
        if not (aboard := aboard - {-activity} | {*loaded}) or stop == len(tour.route.calls):
            voyages.append(voyage)
            voyage = Voyage((), stop, stop, 0.0, 0.0)
    return voyages


def earnings_of(problem: TrampProblem, tour: Tour) -> Earnings:
    voyages, visits = voyages_of(problem, tour), visits_of(problem, tour)
    homeward = sum(call.leg for call in tour.calls[len(tour.route.calls) + 1 :])
    lengths = sum(one.laden for one in voyages), sum(one.ballast for one in voyages) + homeward
    if not tour.hours:
        return Earnings(*lengths, tour.hours, tour.hours, None)
    days, cost = tour.hours / DAY, tour.cost or Cost()
    waiting = sum(visit.begins - visit.arrival for visit in visits) / DAY
    earned = tour.revenue - (cost.total - cost.charter - cost.fixed)
    has_freight = any(cargo.freight for cargo in problem.cargoes)
    return Earnings(*lengths, days, waiting, earned / days if has_freight else None)
