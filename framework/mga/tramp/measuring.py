"""Measures a tramp's route in plain Python: its legs, times, loads and money."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from mga.checking.fuel import cost_of
from mga.checking.measuring import Verdicts, add_delays, peak_load, rule_arguments, under_rules
from mga.checking.timetable import Visit, as_logged, duration, next_window
from mga.foundation.commitments import NO_COMMITMENT, Stranded
from mga.foundation.geography import Way
from mga.foundation.limits import Floats
from mga.model.delays import MOVES, Due, move_costs, promises_of
from mga.model.foundations import foundation_of
from mga.model.plan import Call, Handled, Route, Tour, decided
from mga.model.problem import needs_timetable
from mga.rules.canal_fees import way_of
from mga.tramp.book import DONE, book_of, gene_of, with_own_buffers
from mga.tramp.problem import TrampProblem
from mga.tramp.sailing import cheapest_passage


def measure_and_judge(problem: TrampProblem, route: Route) -> tuple[Tour, Verdicts]:
    """A tour has a stop for its start, one for each activity, and one for its `end` if any."""
    vessel = problem.fleet[number := route.vessel_class]
    past = vessel.commitment or NO_COMMITMENT
    if past.is_cut_short:
        route = route._replace(calls=route.calls[: len(past.log) - 1])
    activities, stops = route.calls, _stops_of(problem, route)
    speed, ways = _choices(problem, route, stops)
    pairs = zip(_legs_of(problem, number, stops), ways[1:], strict=True)
    legs = [0.0, *(problem.length_of(number, *pair) for pair in pairs)]
    if past.bound_for and len(past.log) < len(stops):
        legs[len(past.log)] += _diversion(problem, number, stops)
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
        stranded=tuple(
            Stranded(call, (cargo := problem.cargo_in(int(call))).title, cargo.quantity)
            for call in past.aboard * past.is_cut_short
        ),
    )
    verdicts, figures = under_rules(problem, tour, arguments_of)
    peaks = zip(problem.other_measures, loads.max(axis=0)[1:].tolist(), strict=True)
    figures |= {peak_load(measure): peak for measure, peak in peaks}
    charges = _tariffs(problem, tour)
    for rule, verdict in verdicts.items():
        charges[rule.name] = charges.get(rule.name, 0) + verdict.cost
    if visits and needs_timetable(problem):
        promises, begins = promises_of(problem), [one.begins for one in visits[1:]]
        delays = [
            (problem.soft_window_of(one), promises.get(one, Due()), hour, hour)
            for one, hour in zip(activities, begins, strict=False)
        ]
        add_delays(delays, charges, figures)
    charges = {name: amount for name, amount in charges.items() if amount}
    return replace(tour, cost=cost_of(problem, tour, charges), figures=figures), verdicts


def _stops_of(problem: TrampProblem, route: Route) -> tuple[int, ...]:
    vessel, ports = problem.fleet[route.vessel_class], [problem.port_of(one) for one in route.calls]
    start, end = problem.start_of(vessel), problem.end_of(vessel)
    past = vessel.commitment or NO_COMMITMENT
    if end is None and past.bound_for and len(ports) < len(past.log):
        end = problem.ports.index(past.bound_for[0])
    return ports[0] if start is None else start, *ports, *([] if end is None else [end])


def _legs_of(problem: TrampProblem, number: int, stops: Sequence[int]) -> list[tuple[int, int]]:
    """The first leg after a log begins at the port for which the ship is bound."""
    legs, past = list(pairwise(stops)), problem.fleet[number].commitment or NO_COMMITMENT
    if past.bound_for and (first := len(past.log)) < len(stops):
        legs[first - 1] = problem.ports.index(past.bound_for[0]), stops[first]
    return legs


def _diversion(problem: TrampProblem, number: int, stops: Sequence[int]) -> float:
    """The length from a ship's last logged stop to the port for which it is bound."""
    logged = len((problem.fleet[number].commitment or NO_COMMITMENT).log) - 1
    via, _ = _legs_of(problem, number, stops)[logged]
    return problem.length_of(number, (stops[logged], via), None)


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
    past = problem.fleet[number].commitment or NO_COMMITMENT
    logged: list[Way | None] = [stop.way for stop in past.log[: len(stops)]] or [None]
    if past.is_cut_short or (problem.ways is None and (stated or not problem.chooses_speeds)):
        return speed, (*logged, *ways[len(logged) :])
    book = with_own_buffers(book_of(problem), len(stops) + 1)
    if stated:
        book = book._replace(engines=book.engines.copy())
        book.engines["least_pace"] = book.engines["most_pace"] = 1 / stated
    book.log.genes[1 : len(route.calls) + 1] = list(map(gene_of, route.calls))
    digits = 0
    for ship in book.ships[book.ships["pool"] == number][:1]:  # A class of count 0 has no ship.
        pace, digits, *_ = cheapest_passage(book, ship, len(route.calls))
        speed = stated or float(np.clip(1 / pace, *problem.fleet[number].speeds))
    chosen = logged
    for leg in _legs_of(problem, number, stops)[len(logged) - 1 :]:
        if own := foundation_of(problem).geography.ways_of(leg):
            way, digits = way_of(book.canals, *leg, number, digits)
        chosen.append(own[way - book.canals.first[leg]] if own else None)
    return speed, tuple(chosen)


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
    past = problem.fleet[number].commitment or NO_COMMITMENT

    def arrival_at(stop: int) -> float:
        leaves, length = visits[-1].departure, legs[stop]
        if past.bound_for and stop == len(past.log):
            leaves, length = past.bound_for[1], length - _diversion(problem, number, stops)
        return max(leaves, past.now) + length / speed if length > 1e-9 else leaves

    for stop, activity in enumerate(activities, 1):
        port, window = stops[stop], problem.hard_window_of(activity)
        logged = past.log[stop] if stop < len(past.log) else None
        arrival = logged.arrival if logged else arrival_at(stop)
        ready = max(arrival, window.min, 0 if logged else past.now)
        begins, closes = next_window(problem.openings[port], ready)
        hours = float(problem.handling_hours[number, abs(activity) - 1, int(activity < 0)])
        if stop == len(activities) or stops[stop + 1] != port:
            hours += problem.needs[port].hours
        latest = min(closes, window.max)
        visit = Visit(arrival, begins, begins + hours, latest, latest)
        visits.append(as_logged(visit, logged, past.now) if logged else visit)
    if len(visits) < len(stops):
        arrival = arrival_at(len(stops) - 1)
        visits.append(Visit(arrival, arrival, arrival, math.inf, math.inf))
    return visits


def _tariffs(problem: TrampProblem, tour: Tour) -> dict[str, float]:
    (activities, number), foundation = tour.route, foundation_of(problem)
    tariffs, leg_costs = foundation.tariffs, problem.class_tables[number].leg_costs
    legs = [leg for leg in pairwise(tour.stops) if leg[0] != leg[1]]
    handling, moves = problem.handling_costs[number], move_costs(problem)
    return {
        MOVES: sum(moves[one][1] for one in activities if moves.get(one, (number,))[0] != number),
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
