"""Finds locks that no plan can satisfy, without a search."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from mga.checking.choices import unvaried_under
from mga.checking.measuring import measure
from mga.checking.sentences import violation
from mga.checking.tour_faults import forbidden_legs, late_calls, overloads, tour_faults, wrong_start
from mga.errors import some_of
from mga.model.groups import merged
from mga.model.locks import Lock
from mga.model.lots import DIRECTIONS, room_of
from mga.model.plan import Plan, Route
from mga.model.problem import Problem, exceeds
from mga.model.violations import Violation
from mga.rules import rules_of

Check = Callable[[Problem, Iterable[Route]], Plan]


def lock_conflicts(problem: Problem, check: Check, *, is_cargo_whole: bool) -> Iterator[Violation]:
    """Yield the reasons why the locks cannot be kept.

    `check` is the trade's checker. `is_cargo_whole` means that one call handles all of a port's
    cargo.
    """
    if problem.locks:
        yield from _too_few_vessels(problem)
        yield from _against_groups(problem)
    for lock in problem.locks:
        able = [at for at, one in enumerate(problem.fleet) if one.count and lock.suits(one)]
        faults = [next(_faults(problem, check, is_cargo_whole, lock, at), None) for at in able]
        if able and all(faults) and (first := faults[0]):
            vessel = problem.fleet[able[0]].name or "its vessel"
            others = ". No other class can keep it either" * (len(able) > 1)
            ports = dict.fromkeys((*first.ports, *map(problem.ports.index, lock.ports)))
            sentence = f"under {lock}, {vessel} {first}{others}"
            yield Violation(sentence, "lock", amount=first.amount, ports=ports)


def _too_few_vessels(problem: Problem) -> Iterator[Violation]:
    if len(problem.locks) > problem.max_tours:
        yield violation(
            problem, "locks on vessels", value=len(problem.locks), limit=problem.max_tours
        )
    for vessel, locked in Counter(lock.vessel for lock in problem.locks).items():
        if locked > (count := sum(one.count for one in problem.fleet if Lock(vessel).suits(one))):
            yield violation(problem, "locks on a class", name=vessel, value=locked, limit=count)


def _against_groups(problem: Problem) -> Iterator[Violation]:
    """Yield the conflicts between the locks and `together`, `apart` or `before`."""
    owners = {name: lock for lock in problem.locks for name in lock.calls(problem.hub_names)}
    calls = (lock.calls(problem.hub_names) for lock in problem.locks)
    for sharing in merged((*calls, *problem.together, *problem.before)):
        locked = list({owners[name]: name for name in sharing if name in owners}.values())
        if len(locked) > 1:
            yield violation(problem, "locked apart", one=locked[0], other=locked[1])
        for group in problem.apart if locked else ():
            if len(both := [name for name in group if name in sharing]) > 1:
                lock = owners[locked[0]]
                yield violation(problem, "locked together", one=both[0], other=both[1], lock=lock)
    for first, second in (pair for group in problem.before for pair in pairwise(group)):
        made = owners[second].made if second in owners else ()
        if second in made and first not in made[: made.index(second)]:
            yield violation(problem, "locked order", one=first, other=second)


def _faults(
    problem: Problem, check: Check, is_cargo_whole: bool, lock: Lock, number: int
) -> Iterator[Violation]:
    """The violations that class `number` cannot avoid under the lock, whatever else is planned."""
    vessel, calls = problem.fleet[number], lock.calls(problem.hub_names)
    stops = tuple(map(problem.ports.index, lock.tour or lock.made))
    is_placed = problem.hubs == 1 or not stops or stops[0] < problem.hubs
    starts = [stops] if is_placed else [(hub, *stops) for hub in problem.starts_of(vessel)]
    faults_of = (
        partial(_faults_of_locked_tour, check)
        if lock.tour
        else partial(_faults_of_calls_made, is_cargo_whole)
    )
    faults = [next(faults_of(problem, Route(own, number)), None) for own in starts if own]
    if faults and all(faults) and faults[0]:
        yield faults[0]
    if len(calls) > problem.calls_per_tour.max:
        yield violation(problem, "locked calls", value=len(calls), limit=problem.calls_per_tour.max)
    ports = list(map(problem.ports.index, calls))
    for rule in (rule for rule in rules_of(problem) if rule.judges_a_port):
        for port in (port for port in ports if rule.judge(number, port=port).breach):
            yield violation(problem, "locked and barred", port=port, name=rule.name)
    room = room_of(problem, vessel)
    for way in DIRECTIONS if is_cargo_whole else ():
        if exceeds(total := sum(getattr(problem.needs[port], way) for port in ports), room):
            yield violation(
                problem, "locked cargo", way=way, calls=some_of(calls), value=total, limit=room
            )


def _faults_of_locked_tour(check: Check, problem: Problem, route: Route) -> Iterator[Violation]:
    # Skip plugins' rules that another departure, speed, way or quantity might satisfy, since
    # breaking one of those does not prove a conflict.
    if unsure := [rule.configured for rule in rules_of(problem) if unvaried_under(problem, rule)]:
        others = tuple(rule for rule in problem.own_rules if rule not in unsure)
        problem = replace(problem, own_rules=others)
    return tour_faults(problem, check(problem, [route]).tours[0])


def _faults_of_calls_made(
    is_cargo_whole: bool, problem: Problem, route: Route
) -> Iterator[Violation]:
    """The violations among the calls already made. No later call can undo these."""
    vessel = problem.fleet[route.vessel_class]
    while route.calls[-1] < problem.hubs:  # A final hub may be the tour's end, not a reload.
        route = route._replace(calls=route.calls[:-1])
    tour = measure(problem, route)
    stops = tour.stops[: -1 if tour.stops[-1] < problem.hubs else None]
    legs = [0.0, *(float(problem.distances[leg]) for leg in pairwise(stops))]
    yield from wrong_start(problem, vessel, stops[0])
    if (trips := sum(stop < problem.hubs for stop in stops)) > problem.trips_of(vessel):
        yield violation(problem, "locked trips", value=trips, limit=problem.trips_of(vessel))
    yield from forbidden_legs(problem, stops, legs)
    if exceeds(sum(legs), most := problem.tour_length.within(vessel.tour_length).max):
        yield violation(problem, "locked length", port=stops[-1], value=sum(legs), limit=most)
    if is_cargo_whole:
        yield from overloads(problem, vessel, stops, tour.calls[: len(stops)])
    yield from late_calls(problem, vessel, stops, legs, vessel.speeds.max)
