"""Measures a tramp's route in plain Python: its legs, times, loads and money."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from mga.checking.measuring import Verdicts, cost_of, peak_load, rule_arguments, under_rules
from mga.checking.timetable import Visit, duration, next_window
from mga.foundation.geography import Way
from mga.foundation.limits import Floats
from mga.model.foundations import foundation_of
from mga.model.plan import Call, Handled, Route, Tour, decided
from mga.rules.canal_fees import way_of
from mga.tramp.book import DONE, book_of, gene_of, with_own_buffers
from mga.tramp.problem import TrampProblem
from mga.tramp.sailing import cheapest_passage


def measure_and_judge(problem: TrampProblem, route: Route) -> tuple[Tour, Verdicts]:
    """A tour has a stop for its start, one for each activity, and one for its `end` if any."""
    (activities, number), vessel = route, problem.fleet[route.vessel_class]
    stops = _stops_of(problem, route)
    speed, ways = _choices(problem, route, stops)
    legs = [
        0.0,
        *(_length(problem, number, *pair) for pair in zip(pairwise(stops), ways[1:], strict=True)),
    ]
    loads = loads_of(problem, route)
    visits = _visits(problem, route, stops, legs, speed)
    times: list[tuple[float | None, float | None]] = [(None, None)] * len(stops)
    times[: len(visits)] = ((one.arrival, one.departure) for one in visits)
    calls = [
        Call(
            problem.ports[port],
            legs[stop],
            *times[stop],
            loads[min(stop, len(activities)), 0].item(),
        )
        for stop, port in enumerate(stops)
    ]
    handled = [
        Handled(*(problem.cargo_in(one).quantity * is_so for is_so in (one < 0, one > 0)))
        for one in activities
    ]
    tour = Tour(
        route,
        tuple(calls),
        sum(legs),
        vessel.name,
        duration(visits) if visits else None,
        stops=stops,
        calls_made=len(_ports_called(stops, activities)),
        speed=speed if problem.chooses_speeds else None,
        cargo=(Handled(), *handled, Handled())[: len(stops)],
        ways=ways if problem.ways is not None else (),
        revenue=sum(problem.cargo_in(one).freight for one in activities if one < 0),
    )
    verdicts, figures = under_rules(problem, tour, arguments_of)
    peaks = zip(problem.other_measures, loads.max(axis=0)[1:].tolist(), strict=True)
    figures |= {peak_load(measure): peak for measure, peak in peaks}
    charges = _tariffs(problem, tour)
    for rule, verdict in verdicts.items():
        charges[rule.name] = charges.get(rule.name, 0) + verdict.cost
    charges = {name: amount for name, amount in charges.items() if amount}
    return replace(tour, cost=cost_of(problem, tour, charges), figures=figures), verdicts


def _stops_of(problem: TrampProblem, route: Route) -> tuple[int, ...]:
    vessel, ports = problem.fleet[route.vessel_class], [problem.port_of(one) for one in route.calls]
    start, end = problem.start_of(vessel), problem.end_of(vessel)
    return ports[0] if start is None else start, *ports, *([] if end is None else [end])


def _ports_called(stops: Sequence[int], activities: Sequence[int]) -> list[int]:
    """Activities that follow each other at one port make one call."""
    ports = stops[1 : len(activities) + 1]
    return [
        port for before, port in pairwise((None, *ports)) if port != before and port is not None
    ]


def _choices(
    problem: TrampProblem, route: Route, stops: Sequence[int]
) -> tuple[float, tuple[Way | None, ...]]:
    """The speed, and the way of the leg to each stop. A speed that the route states is kept."""
    number, stated = route.vessel_class, decided(route).speed
    speed, ways = stated or problem.fleet[number].speeds.max, [None] * len(stops)
    if problem.ways is None and (stated or not problem.chooses_speeds):
        return speed, tuple(ways)
    book = with_own_buffers(book_of(problem), len(stops) + 1)
    if stated:
        book = book._replace(engines=book.engines.copy())
        book.engines["least_pace"] = book.engines["most_pace"] = 1 / stated
    book.log.genes[1 : len(route.calls) + 1] = list(map(gene_of, route.calls))
    digits = 0
    for ship in book.ships[book.ships["pool"] == number][:1]:  # A class of count 0 has no ship.
        pace, digits, *_ = cheapest_passage(book, ship, len(route.calls))
        speed = stated or float(np.clip(1 / pace, *problem.fleet[number].speeds))
    chosen: list[Way | None] = [None]
    for leg in pairwise(stops):
        if own := foundation_of(problem).geography.ways_of(leg):
            way, digits = way_of(book.canals, *leg, number, digits)
        chosen.append(own[way - book.canals.first[leg]] if own else None)
    return speed, tuple(chosen)


def _length(problem: TrampProblem, number: int, leg: tuple[int, int], way: Way | None) -> float:
    """A class's own length of a leg is that of its shortest way. Another way adds its detour."""
    usual, table = float(problem.distances[leg]), problem.class_tables[number].lengths
    if table is None or math.isnan(table[leg]) or leg[0] == leg[1]:
        return way.length if way else usual
    return float(table[leg]) + (way.length - usual if way else 0)


def loads_of(problem: TrampProblem, route: Route) -> Floats:
    """By measure, the load at the start and after each activity."""
    aboard = {cargo.number - 1 for cargo in problem.aboard_of(problem.fleet[route.vessel_class])}
    loads = [problem.amounts[sorted(aboard)].sum(axis=0)]
    for activity in route.calls:
        aboard = aboard | {activity - 1} if activity > 0 else aboard - {-activity - 1}
        loads.append(problem.amounts[sorted(aboard)].sum(axis=0))
    return np.array(loads)


def visits_of(problem: TrampProblem, tour: Tour) -> list[Visit]:
    """The times at each stop. The list is empty if the tour has a forbidden leg."""
    speed = tour.speed or problem.fleet[tour.route.vessel_class].speeds.max
    return _visits(problem, tour.route, tour.stops, [call.leg for call in tour.calls], speed)


def _visits(
    problem: TrampProblem, route: Route, stops: Sequence[int], legs: Sequence[float], speed: float
) -> list[Visit]:
    """Work begins as soon as the ship is there, the cargo's window is open and the port is too."""
    if math.isinf(sum(legs)):
        return []
    (activities, number), free = route, float(problem.fleet[route.vessel_class].available_from)
    visits = [Visit(free, free, free, math.inf, math.inf)]
    for stop, activity in enumerate(activities, 1):
        port, window = stops[stop], problem.window_of(activity)
        arrival = visits[-1].departure + legs[stop] / speed
        begins, closes = next_window(problem.openings[port], max(arrival, window.min))
        hours = float(problem.handling_hours[number, abs(activity) - 1, int(activity < 0)])
        if stop == len(activities) or stops[stop + 1] != port:
            hours += problem.needs[port].hours
        latest = min(closes, window.max)
        visits.append(Visit(arrival, begins, begins + hours, latest, latest))
    if len(visits) < len(stops):
        arrival = visits[-1].departure + legs[-1] / speed
        visits.append(Visit(arrival, arrival, arrival, math.inf, math.inf))
    return visits


def _tariffs(problem: TrampProblem, tour: Tour) -> dict[str, float]:
    (activities, number), foundation = tour.route, foundation_of(problem)
    tariffs, leg_costs = foundation.tariffs, problem.class_tables[number].leg_costs
    legs = [leg for leg in pairwise(tour.stops) if leg[0] != leg[1]]
    handling = problem.handling_costs[number]
    return {
        "legs": 0 if leg_costs is None else float(np.nansum([leg_costs[leg] for leg in legs])),
        "canal-fees": sum(tariffs.fees_for(way.passages, number) for way in tour.ways if way),
        "dues": float(problem.dues[number, _ports_called(tour.stops, activities)].sum()),
        "handling": float(sum(handling[abs(one) - 1, int(one < 0)] for one in activities)),
    }


def arguments_of(problem: TrampProblem, tour: Tour) -> dict[str, Any]:
    """The arguments that describe a tour to a rule. Each series has an entry for each activity."""
    inner, visits = slice(1, len(tour.route.calls) + 1), visits_of(problem, tour)
    activities = np.zeros(len(tour.route.calls), DONE)
    activities["cargo"] = np.abs(tour.route.calls) - 1
    activities["is_load"], activities["port"] = np.greater(tour.route.calls, 0), tour.stops[inner]
    activities["load"] = [call.load for call in tour.calls[inner]]
    for key in ("arrival", "begins", "departure") if visits else ():
        activities[key] = [getattr(visit, key) for visit in visits[inner]]
    return rule_arguments(problem, tour, inner) | {"activities": activities}
