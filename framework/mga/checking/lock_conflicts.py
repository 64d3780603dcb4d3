"""Why no plan can keep a problem's locks, as far as that shows without searching."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from mga.checking.checker import check
from mga.checking.choices import unvaried_under
from mga.checking.measuring import measure, visits_of
from mga.errors import some_of
from mga.model.groups import merged
from mga.model.locks import Lock
from mga.model.plan import Route
from mga.model.problem import Problem, exceeds
from mga.rules import rules_of


def lock_conflicts(problem: Problem) -> Iterator[str]:
    if problem.locks:
        yield from _too_few_vessels(problem)
        yield from _against_groups(problem)
    for lock in problem.locks:
        able = [at for at, one in enumerate(problem.fleet) if one.count and lock.suits(one)]
        faults = [next(_faults(problem, lock, number), "") for number in able]
        if able and all(faults):
            vessel = problem.fleet[able[0]].name or "its vessel"
            others = ". No other class can keep it either" * (len(able) > 1)
            yield f"under {lock}, {vessel} {faults[0]}{others}"


def _too_few_vessels(problem: Problem) -> Iterator[str]:
    if len(problem.locks) > problem.max_tours:
        yield f"the locks are on {len(problem.locks)} vessels, but {problem.max_tours} may sail"
    for vessel, locked in Counter(lock.vessel for lock in problem.locks).items():
        if locked > (count := sum(one.count for one in problem.fleet if Lock(vessel).suits(one))):
            yield f"the locks need {locked} of {vessel}, but the fleet has {count:g}"


def _against_groups(problem: Problem) -> Iterator[str]:
    owners = {name: lock for lock in problem.locks for name in lock.calls(problem.hub_names)}
    calls = (lock.calls(problem.hub_names) for lock in problem.locks)
    for sharing in merged((*calls, *problem.together, *problem.before)):
        locked = list({owners[name]: name for name in sharing if name in owners}.values())
        if len(locked) > 1:
            yield f"{locked[0]} and {locked[1]} go together, but are locked to different vessels"
        for group in problem.apart if locked else ():
            if len(both := [name for name in group if name in sharing]) > 1:
                yield f"{both[0]} and {both[1]} must be apart, but {owners[locked[0]]} joins them"
    for first, second in (pair for group in problem.before for pair in pairwise(group)):
        made = owners[second].made if second in owners else ()
        if second in made and first not in made[: made.index(second)]:
            yield f"{first} must come before {second}, but the call at {second} is already made"


def _faults(problem: Problem, lock: Lock, number: int) -> Iterator[str]:
    """What a vessel of this class breaks, however the rest is planned."""
    vessel, calls = problem.fleet[number], lock.calls(problem.hub_names)
    stops = tuple(map(problem.ports.index, lock.tour or lock.made))
    is_placed = problem.hubs == 1 or not stops or stops[0] < problem.hubs
    starts = [stops] if is_placed else [(hub, *stops) for hub in problem.starts_of(vessel)]
    of_a_route = _of_a_kept_tour if lock.tour else _of_a_beginning
    faults = [next(of_a_route(problem, Route(own, number)), "") for own in starts if own]
    if faults and all(faults):
        yield faults[0]
    if len(calls) > problem.calls_per_tour.max:
        yield f"makes {len(calls)} calls, but a tour makes {problem.calls_per_tour.max:g}"
    ports = list(map(problem.ports.index, calls))
    for rule in (rule for rule in rules_of(problem) if rule.judges_a_port):
        for port in (port for port in ports if rule.judge(number, port=port).breach):
            yield f"cannot call at {problem.ports[port]} under the rule {rule.name!r}"
    room = vessel.capacity * problem.trips_of(vessel)
    for cargo in () if problem.decides_quantities else ("delivery", "pickup"):
        if exceeds(total := sum(getattr(problem.needs[port], cargo) for port in ports), room):
            yield f"has a {cargo} of {total:g} for {some_of(calls)}, but takes {room:g}"


def _of_a_kept_tour(problem: Problem, route: Route) -> Iterator[str]:
    # A rule that another departure, speed, way or quantity might keep proves no conflict.
    if unsure := [rule.configured for rule in rules_of(problem) if unvaried_under(problem, rule)]:
        others = tuple(rule for rule in problem.own_rules if rule not in unsure)
        problem = replace(problem, own_rules=others)
    for violation in check(problem, [route]).violations:
        if violation.startswith("tour 1 "):
            yield violation.removeprefix("tour 1 ")


def _of_a_beginning(problem: Problem, route: Route) -> Iterator[str]:
    """Further calls make a tour no shorter, no lighter and no earlier at these."""
    vessel = problem.fleet[route.vessel_class]
    while route.calls[-1] < problem.hubs:  # the tour may end there
        route = route._replace(calls=route.calls[:-1])
    tour = measure(problem, route)
    stops = tour.stops[: -1 if tour.stops[-1] < problem.hubs else None]
    calls, legs = tour.calls[: len(stops)], [problem.distances[leg] for leg in pairwise(stops)]
    if stops[0] not in problem.starts_of(vessel):
        yield f"starts at {calls[0].port}, but its class starts at {vessel.hub}"
    if (trips := sum(stop < problem.hubs for stop in stops)) > problem.trips_of(vessel):
        yield f"makes {trips} trips, where `trips` allows {problem.trips_of(vessel):g}"
    for (origin, call), leg in zip(pairwise(calls), legs, strict=True):
        if math.isinf(leg):
            yield f"sails the forbidden leg from {origin.port} to {call.port}"
    if exceeds(sum(legs), most := problem.tour_length.within(vessel.tour_length).max):
        yield f"has sailed {sum(legs):.10g} by {calls[-1].port}, over the maximum of {most:.10g}"
    for call in (call for call in calls if exceeds(call.load or 0, vessel.capacity)):
        yield f"leaves {call.port} with a load of {call.load:g}, over {vessel.capacity:g}"
    visits = visits_of(problem, vessel, stops, [0, *legs], vessel.speeds.max)
    for call, visit in zip(calls, visits, strict=False):
        if exceeds(visit.begins, visit.closes):
            yield f"reaches {call.port} at hour {visit.begins:.6g}, after {visit.closes:g}"
