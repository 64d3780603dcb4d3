"""Measures a route: its legs, loads, times and costs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from mga.checking.fuel import burnt_on, cost_of
from mga.checking.timetable import Stop, Visit, duration, timetable
from mga.extension.arguments import STEAMING
from mga.extension.bound_rule import BoundRule, Verdict
from mga.foundation.commitments import NO_COMMITMENT, Stranded
from mga.foundation.openings import ALWAYS, DAY, WEEK
from mga.model.clock import clock_offset
from mga.model.delays import LATENESS, SLIPS, Due, dues_at, hard_openings
from mga.model.lots import amounts_of, bulks_of
from mga.model.plan import Call, Handled, Route, Sailing, Tour, decided
from mga.model.problem import Problem, VesselClass, needs_timetable
from mga.model.rates import free_from, positioning_of
from mga.rules import rules_of

Verdicts = dict[BoundRule, Verdict]
Describer = Callable[[Any, Tour], dict[str, Any]]  # gives the arguments of a problem's rules


def stops_of(problem: Problem, route: Route) -> tuple[int, ...]:
    """The route's calls with its start and end. If it names no hub, the nearest allowed is used."""
    vessel, calls = problem.fleet[route.vessel_class], route.calls
    is_open = problem.is_open_ended(vessel)
    starts = problem.starts_of(vessel)
    ends: tuple[int, ...] = ()
    if problem.hubs > 1 and len(calls) > 1 and calls[0] < problem.hubs:
        starts, calls = calls[:1], calls[1:]
    if (problem.hubs > 1 or is_open) and calls and calls[-1] < problem.hubs:
        ends, calls = calls[-1:], calls[:-1]

    def from_hub(start: int) -> tuple[int, ...]:
        end = problem.end_of(vessel, start)
        return start, *calls, *(ends or (() if end is None else (end,)))

    if len(starts) == 1:
        return from_hub(starts[0])
    return min(map(from_hub, starts), key=lambda stops: _ends_length(problem, stops))


def _ends_length(problem: Problem, stops: Sequence[int]) -> float:
    return float(problem.distances[stops[0], stops[1]] + problem.distances[stops[-2], stops[-1]])


def measure(problem: Problem, route: Route) -> Tour:
    return measure_and_judge(problem, route)[0]


def measure_and_judge(problem: Problem, route: Route) -> tuple[Tour, Verdicts]:
    """Return the tour and the rules' verdicts on it, which `tour_faults` can reuse."""
    vessel, stops = problem.fleet[route.vessel_class], stops_of(problem, route)
    ships, chosen = getattr(route, "vessels", None) or 1, _choices(problem, route, stops)
    speed, ways = chosen.get("speed", vessel.speed), chosen.get("ways", ())
    legs = [0.0, *(float(problem.distances[leg]) for leg in pairwise(stops))]
    legs = [float(way.length) if way else leg for leg, way in zip_longest(legs, ways)]
    calls = [Call(problem.ports[stop], leg) for stop, leg in zip(stops, legs, strict=True)]
    cargo = _cargo(problem, route, stops) if problem.has_cargo else ()
    if cargo:
        loads = loads_of(problem, stops, cargo)
        calls = [call._replace(load=load) for call, load in zip(calls, loads, strict=True)]
    hours = None
    if visits := visits_of(problem, vessel, stops, legs, speed):
        calls = [
            call._replace(arrival=visit.arrival, departure=visit.departure)
            for call, visit in zip(calls, visits, strict=True)
        ]
        hours = duration(visits)
    if problem.hubs > 1:  # record the chosen hubs in the route
        route = route._replace(calls=stops)
    made = sum(stop >= problem.hubs for stop in stops)
    tour = Tour(route, tuple(calls), sum(legs), vessel.name, hours, None, stops, made)
    tour = replace(tour, speed=chosen.get("speed"), vessels=ships, cargo=cargo, ways=ways)
    if vessel.commitment and vessel.commitment.is_cut_short:
        tour = _cut_short(problem, tour, len(vessel.commitment.log))
    verdicts, figures = under_rules(problem, tour)
    figures |= _other_peaks(problem, route, stops)  # Limits are held to these, so they come last.
    charges: dict[str, float] = {}
    for rule, verdict in verdicts.items():
        if verdict.cost:
            charges[rule.name] = charges.get(rule.name, 0) + verdict.cost
    charges = ({"canal-fees": chosen["fees"]} if chosen.get("fees") else {}) | charges
    if visits and needs_timetable(problem):
        arrivals = zip(tour.stops, visits, strict=False)
        delays = [(*dues_at(problem, port), one.arrival, one.arrival) for port, one in arrivals]
        add_delays(delays, charges, figures)
    if ballast := positioning_of(problem, vessel).length:
        figures["Sails in ballast to the hub"] = ballast
    return replace(tour, cost=cost_of(problem, tour, charges), figures=figures), verdicts


def add_delays(
    stops: Sequence[tuple[Due, Due, float, float]],
    charges: dict[str, float],
    figures: dict[str, float],
) -> None:
    """Each stop has its soft window, its promise, and the hours that are held against the two."""
    for at, (name, title) in enumerate(((LATENESS, "Hours late"), (SLIPS, "Hours slipped"))):
        dues: list[Any] = [(stop[at], stop[at + 2]) for stop in stops]
        if hours := sum(due.hours_late(hour) for due, hour in dues):
            figures[title] = hours
            cost = sum(due.rate * due.hours_late(hour) for due, hour in dues)
            charges[name] = charges.get(name, 0) + cost


def _cut_short(problem: Problem, tour: Tour, stops: int) -> Tour:
    """End a tour after so many stops, where its ship drops out."""
    calls, kept = tour.calls[:stops], tour.stops[:stops]
    return replace(
        tour,
        route=Route(kept[problem.hubs == 1 :] if kept[1:] else (), tour.route.vessel_class),
        calls=calls,
        length=sum(call.leg for call in calls),
        hours=(calls[-1].departure or 0) - (calls[0].arrival or 0),
        stops=kept,
        calls_made=sum(stop >= problem.hubs for stop in kept),
        cargo=tour.cargo[:stops],
        ways=tour.ways[:stops],
        stranded=tuple(_stranded(problem, tour, stops)),
    )


def _stranded(problem: Problem, tour: Tour, stops: int) -> Iterator[Stranded]:
    last_hub = max(at for at in range(stops) if tour.stops[at] < problem.hubs)
    for at in trip_from(problem, tour.stops, last_hub) if tour.cargo else ():
        name, (delivered, picked_up) = tour.ports[at], tour.cargo[at]
        if at >= stops:
            yield Stranded(name, f"the delivery for {name}", delivered)
        elif picked_up:
            yield Stranded(name, f"the pickup from {name}", picked_up, is_pickup=True)


def _choices(problem: Problem, route: Route, stops: Sequence[int]) -> dict[str, Any]:
    """What the rules choose for a tour: its `speed`, its `ways` and their `fees`."""
    chosen: dict[str, Any] = {}
    for rule in rules_of(problem):
        if decide := rule.traits["decides"]:
            sailing = decided(route)
            told = {"problem": problem, "ships": sailing.vessels or 1, "stated": sailing.speed}
            chosen |= rule.call(decide, route.vessel_class, stops=np.array(stops, np.int32), **told)
    return chosen


def _cargo(
    problem: Problem, route: Route, stops: Sequence[int], measure: int = 0
) -> tuple[Handled, ...]:
    """The cargo handled at each stop, in one measure: what the route states, or else all of it.

    A port that is called at twice has its delivery at the first call and its pickup at the last.
    """
    if isinstance(route, Sailing) and route.cargo:
        stated = iter(route.cargo)
        cargo = [Handled() if at < problem.hubs else next(stated, Handled()) for at in stops]
        if measure:
            cargo = (np.array(cargo) * bulks_of(problem)[list(stops), :, measure]).tolist()
        return tuple(Handled(*pair) for pair in cargo)
    last = {stop: place for place, stop in enumerate(stops)}
    first = {stop: place for place, stop in reversed(list(enumerate(stops)))}
    deliveries, pickups = amounts_of(problem)[measure][:, list(stops)].tolist()
    return tuple(
        Handled(deliveries[place] * (place == first[stop]), pickups[place] * (place == last[stop]))
        for place, stop in enumerate(stops)
    )


def peak_load(measure: str) -> str:
    """The name of a tour's figure for its greatest load in a measure."""
    return f"Peak load ({measure})" if measure else "Peak load"


def _other_peaks(problem: Problem, route: Route, stops: Sequence[int]) -> dict[str, float]:
    return {
        peak_load(name): max(loads_of(problem, stops, _cargo(problem, route, stops, measure)))
        for measure, name in enumerate(problem.other_measures, 1)
    }


def loads_of(problem: Problem, stops: Sequence[int], cargo: Sequence[Handled]) -> list[float]:
    """The load on leaving each stop; at a final hub, what is brought back."""
    loads: list[float] = []
    for place, stop in enumerate(stops):
        if stop >= problem.hubs:
            loads.append(max(loads[-1] + (cargo[place].picked_up - cargo[place].delivered), 0.0))
        elif place == len(stops) - 1:
            loads.append(loads[-1])
        else:
            loads.append(float(sum(cargo[at].delivered for at in trip_from(problem, stops, place))))
    return loads


def trip_from(problem: Problem, stops: Sequence[int], place: int) -> range:
    """The positions of the calls between the hub at position `place` and the next hub."""
    hubs = (at for at in range(place + 1, len(stops)) if stops[at] < problem.hubs)
    return range(place + 1, next(hubs, len(stops)))


def visits_of(
    problem: Problem,
    vessel: VesselClass,
    stops: Sequence[int],
    legs: Sequence[float],
    speed: float | None,
) -> list[Visit]:
    """The times at each stop. The list is empty without a speed, or with a forbidden leg."""
    if not speed or math.isinf(sum(legs)):
        return []
    timed, past = [], vessel.commitment or NO_COMMITMENT
    opening_times, free = hard_openings(problem), free_from(problem, vessel)
    is_priced = needs_timetable(problem)
    for place, (stop, leg) in enumerate(zip(stops, legs, strict=True)):
        is_hub = stop < problem.hubs
        hours = 0 if is_hub and place == len(stops) - 1 else problem.needs[stop].hours
        trip = trip_from(problem, stops, place) if is_hub else ()
        firsts = (at for at in trip if problem.decides_quantities or stops.index(stops[at]) == at)
        loaded = (stops[at] for at in firsts) if problem.has_calendar else ()
        ready = max((float(problem.cargo_ready[port]) for port in loaded), default=0)
        openings = opening_times[stop]
        openings = ALWAYS if place and openings.only_at_the_start else openings
        is_end = is_hub and 0 < place == len(stops) - 1
        ready = max(ready, free, 0 if is_end else past.now)
        due = min(dues_at(problem, stop)).hour if is_priced else math.inf
        logged = past.log[place] if place < len(past.log) else None
        limits = ready, vessel.available_until, due
        timed.append(Stop(leg / speed, hours, openings, *limits, logged, past.now))
    return timetable(timed)


def rule_arguments(problem: Problem, tour: Tour, inner: slice | None = None) -> dict[str, Any]:
    """The arguments that describe a tour to a rule. `inner` are its stops without its ends."""
    stops = np.array(tour.stops, np.int32)
    inner = inner or slice(1, -1 if tour.stops[-1] < problem.hubs else None)
    series = {
        f"{key}s": np.array([getattr(call, key) or 0.0 for call in tour.calls[inner]], float)
        for key in ("arrival", "departure", "load")
    }
    whole = {"stops": stops, "tour": stops[inner], "length": tour.length, "calls": tour.calls_made}
    cargo = np.array(tour.cargo or [Handled()] * len(stops), float)[inner]
    series |= dict(zip(Handled._fields, cargo.T.copy(), strict=True))
    if problem.own_rules:  # no built-in rule asks for these
        arrivals = zip(series["arrivals"].tolist(), tour.stops[inner], strict=True)
        local = np.array([hour + clock_offset(problem, hour, port) for hour, port in arrivals])
        series |= {"times_of_day": local % DAY, "weekdays": local % WEEK // DAY}
        speed = tour.speed or problem.fleet[tour.route.vessel_class].speed or 0.0
        at_sea, in_port, _ = burnt_on(problem, tour)
        whole |= dict(zip(STEAMING, (speed, at_sea + in_port, at_sea), strict=True))
    return {"problem": problem, "ships": tour.vessels, **whole, **series}


def under_rules(
    problem: Problem, tour: Tour, describe: Describer = rule_arguments
) -> tuple[Verdicts, dict[str, float]]:
    """The verdicts and figures of the rules on whole tours. A forbidden leg leaves both empty."""
    verdicts: Verdicts = {}
    figures: dict[str, float] = {}
    rules = [
        rule for rule in rules_of(problem) if not (rule.judges_a_port or rule.traits["decides"])
    ]
    if rules and math.isfinite(tour.length) and len(tour.stops) > 1:
        arguments, vessel = describe(problem, tour), tour.route.vessel_class
        for rule in rules:
            verdicts[rule] = rule.judge(vessel, **arguments)
            if over := rule.traits["over"]:
                figures[rule.name] = rule.value(vessel, **arguments)
                verdicts[rule] = verdicts[rule]._replace(cost=verdicts[rule].cost * (over == "sum"))
            if rule.traits["figures"]:
                shown = rule.call(rule.traits["figures"], vessel, **arguments)
                figures |= {str(name): float(value) for name, value in shown.items()}
    return verdicts, figures
