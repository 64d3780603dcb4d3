"""Measures a liner service in plain Python: its ways, speed, times, loads and costs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mga.checking.fuel import cost_of
from mga.checking.measuring import Verdicts, peak_load, rule_arguments, under_rules
from mga.checking.timetable import Visit
from mga.foundation.geography import Way
from mga.foundation.limits import Floats, exceeds, missed_limit
from mga.liner.problem import LinerProblem
from mga.model.foundations import foundation_of
from mga.model.plan import Call, Cost, Flow, Handled, Ride, Sailing, Tour

MOST_COMBINATIONS = 64  # of ways for one service: six legs with a canal each


class Traffic(NamedTuple):
    """The cargo of one service in one period. A leg has the number of the call that it leaves."""

    landed: Floats  # by call
    loaded: Floats
    aboard: Floats  # by leg and measure


def legs_of(ride: Ride, calls: int) -> list[int]:
    """The legs of a ride on a service with this many calls."""
    return [(ride.on + step) % calls for step in range((ride.off - ride.on) % calls)]


def traffic_of(
    problem: LinerProblem, routes: Sequence[Sailing], flows: Sequence[Flow]
) -> list[Traffic]:
    sizes, measures = [len(route.calls) for route in routes], problem.bulks.shape[1]
    rows = [(*ride, flow.cargo - 1, flow.quantity) for flow in flows for ride in flow.rides]
    rides, traffic = np.array(rows, float).reshape(-1, 5), []
    for number, size in enumerate(sizes):
        own = rides[rides[:, 0] == number]
        (on, off, cargo), quantity = own[:, 1:4].T.astype(int), own[:, 4]
        is_aboard = (np.arange(size)[:, None] - on) % size < (off - on) % size
        aboard = is_aboard @ (quantity[:, None] * problem.bulks[cargo]).reshape(-1, measures)
        landed, loaded = (
            np.bincount(end % size, quantity, size).astype(float) for end in (off, on)
        )
        traffic.append(Traffic(landed, loaded, aboard))
    return traffic


def share_of(problem: LinerProblem, service: Sailing | Tour) -> float:
    """The service's departures in one period."""
    return problem.service_every / (service.every or problem.service_every)


def measure_and_judge(
    problem: LinerProblem, route: Sailing, traffic: Traffic | None = None
) -> tuple[Tour, Verdicts]:
    """The tour's last stop is the return to its first port. Its loads are those of one sailing.

    Its cost is for one period, and leaves out handling and transshipment.
    """
    size, share = len(route.calls), share_of(problem, route)
    empty = np.zeros((size, problem.bulks.shape[1]))
    traffic = traffic or Traffic(empty[:, 0], empty[:, 0], empty)
    landed, loaded, aboard = (one / share for one in traffic)
    moves = (landed + loaded) * problem.hours_a_move[list(route.calls)]
    stays = [problem.needs[port].hours + float(moves[at]) for at, port in enumerate(route.calls)]
    options = (steamed(problem, route, ways, stays) for ways in combinations(problem, route))
    tour = min(options, key=lambda one: (_breach(problem, one), one.cost.total if one.cost else 0))
    loads = [*aboard[:, 0].tolist(), max(float(aboard[-1, 0] - landed[0]), 0.0)]
    calls = [call._replace(load=load) for call, load in zip(tour.calls, loads, strict=True)]
    cargo = zip([0.0, *np.roll(landed, -1).tolist()], [*loaded.tolist(), 0.0], strict=True)
    tour = replace(tour, calls=tuple(calls), cargo=tuple(Handled(*pair) for pair in cargo))
    verdicts, figures = under_rules(problem, tour, arguments_of)
    peaks = zip(problem.other_measures, aboard.max(axis=0)[1:].tolist(), strict=True)
    figures |= {peak_load(measure): peak for measure, peak in peaks}
    cost = tour.cost or Cost()
    charges = dict(cost.other, dues=float(problem.dues[route.vessel_class, route.calls].sum()))
    for rule, verdict in verdicts.items():
        charges[rule.name] = charges.get(rule.name, 0) + verdict.cost
    other = {name: amount * share for name, amount in charges.items() if amount}
    cost = Cost(*(amount * share for amount in cost))._replace(other=other)  # type: ignore[arg-type]
    return replace(tour, cost=cost, figures=figures), verdicts


def combinations(problem: LinerProblem, route: Sailing) -> list[tuple[Way | None, ...]]:
    """The ways for all legs that are worth trying, the shortest first.

    A leg keeps the way whose length the route states. Once there are too many combinations, the
    further legs take their shortest way.
    """
    geography, draft = foundation_of(problem).geography, problem.fleet[route.vessel_class].draft
    found: list[tuple[Way | None, ...]] = [(None,)]
    legs = pairwise((*route.calls, route.calls[0]))
    for leg, length in zip(legs, route.legs or [math.nan] * len(route.calls), strict=True):
        every = geography.ways_of(leg)
        deep = [way for way in every if way.draft >= draft]
        stated = [way for way in every if abs(way.length - length) < 0.01]
        ways: Sequence[Way | None] = [way for way in stated if way in deep] or stated or deep
        if not ways or len(found) * len(ways) > MOST_COMBINATIONS:
            ways = (ways or every or [None])[:1]
        found = [(*earlier, way) for way in ways for earlier in found]
    return found


def steamed(
    problem: LinerProblem, route: Sailing, ways: Sequence[Way | None], stays: Sequence[float]
) -> Tour:
    """The service by these ways and with these stays, and what one round trip costs at sea.

    It steams as slowly as keeps its frequency. Its `hours` are those until a ship is due again, or
    more if it cannot be back by then.
    """
    vessel, stops = problem.fleet[route.vessel_class], (*route.calls, route.calls[0])
    pairs = zip(pairwise(stops), ways[1:], strict=True)
    legs = [0.0, *(float(way.length if way else problem.distances[leg]) for leg, way in pairs)]
    ships, every, length = route.vessels or 1, route.every or problem.service_every, sum(legs)
    stay = sum(stays)
    at_sea = ships * every - stay
    speed = route.speed or float(
        np.clip(length / at_sea if at_sea > 0 else math.inf, *vessel.speeds)
    )
    needed = stay + length / speed
    hours = needed if exceeds(needed, ships * every) else ships * every
    calls = tuple(Call(problem.ports[port], leg) for port, leg in zip(stops, legs, strict=True))
    tour = Tour(route, calls, length, vessel.name, hours if length < math.inf else None)
    ways = tuple(ways) if problem.ways is not None else ()
    tour = replace(tour, stops=stops, calls_made=len(route.calls), speed=speed, vessels=ships)
    tariffs = foundation_of(problem).tariffs
    fees = sum(tariffs.fees_for(way.passages, route.vessel_class) for way in ways if way)
    timed = list(calls)
    for stop, (arrival, departure) in enumerate(_times(tour, stays)):
        timed[stop] = calls[stop]._replace(arrival=arrival, departure=departure)
    tour = replace(tour, calls=tuple(timed), every=every, ways=ways)
    return replace(tour, cost=cost_of(problem, tour, {"canal-fees": fees}))


def _breach(problem: LinerProblem, tour: Tour) -> tuple[float, float]:
    """By how much the service is late, and outside the limits on its length."""
    limits = problem.tour_length.within(problem.fleet[tour.route.vessel_class].tour_length)
    limit = missed_limit(tour.length, limits)
    late = (tour.hours or 0) - tour.vessels * tour.every
    return late, 0.0 if limit is None else abs(tour.length - limit)


def _times(tour: Tour, stays: Sequence[float]) -> Iterator[tuple[float, float]]:
    """The arrival and the departure at each stop. Time to spare is shared among the legs."""
    if tour.hours is None or not tour.speed:
        return
    spare, departure = tour.hours - sum(stays), stays[0]
    yield 0.0, departure
    for call, stay in zip(tour.calls[1:], [*stays[1:], 0.0], strict=True):
        arrival = departure + call.leg / tour.speed
        departure += stay + spare * (call.leg / tour.length if tour.length else 1 / len(stays))
        yield arrival, departure


def visits_of(problem: LinerProblem, tour: Tour) -> list[Visit]:
    """The times at each stop. The list is empty if the service has a forbidden leg."""
    visits = []
    for stop, call in enumerate(tour.calls):
        if call.arrival is not None and call.departure is not None:
            port = tour.stops[stop]
            stay = problem.needs[port].hours + sum(tour.cargo[stop]) * problem.hours_a_move[port]
            begins = call.departure - float(stay) * (stop < tour.calls_made) if stop else 0.0
            visits.append(Visit(call.arrival, begins, call.departure, math.inf, math.inf))
    return visits


class Timetable:
    """Gives the transit times of paths through measured services."""

    def __init__(self, problem: LinerProblem, tours: Sequence[Tour]) -> None:
        self._transfer_hours = problem.transfer_hours
        self._visits = [visits_of(problem, tour) for tour in tours]

    def hours_of(self, rides: Sequence[Ride]) -> float:
        """From leaving the origin to the beginning of the call at the destination."""
        hours = self._transfer_hours * (len(rides) - 1)
        for tour, on, off in rides:
            if not (visits := self._visits[tour]):
                return math.inf
            hours += visits[off].begins - visits[on].departure + (off < on) * visits[-1].begins
        return hours


def arguments_of(problem: LinerProblem, tour: Tour) -> dict[str, Any]:
    """The arguments that describe a service to a rule. Its last stop stands for its first call."""
    first, last = tour.calls[0], tour.calls[-1]
    leaves = last.departure and last.departure + (first.departure or 0)
    calls = (*tour.calls[:-1], last._replace(departure=leaves, load=first.load))
    cargo = (*tour.cargo[:-1], tour.cargo[-1]._replace(picked_up=tour.cargo[0].picked_up))
    return rule_arguments(problem, replace(tour, calls=calls, cargo=cargo))
