"""The rules that one measured tour breaks."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from mga.checking.measuring import Verdicts, rule_arguments, visits_of
from mga.extension.arguments import TIMES
from mga.extension.bound_rule import BoundRule
from mga.model.limits_in_words import breaches
from mga.model.plan import Tour
from mga.model.problem import Limits, Problem, exceeds
from mga.rules import BUILT_IN_RULES, rules_of


def tour_faults(problem: Problem, tour: Tour, verdicts: Verdicts | None = None) -> Iterator[str]:
    """A rule that the `verdicts` show to be kept is not judged again."""
    vessel = problem.fleet[tour.route.vessel_class]
    yield from _hub_faults(problem, tour)
    for origin, call in pairwise(tour.calls):
        if math.isinf(call.leg):
            yield f"sails the forbidden leg from {origin.port} to {call.port}"
    if math.isfinite(tour.length):
        for breach in breaches(tour.length, problem.tour_length.within(vessel.tour_length)):
            yield f"has a length of {breach}"
    for breach in breaches(tour.hours or 0, Limits(max=problem.longest_time_of(vessel))):
        yield f"has a round trip in hours of {breach}"
    for call in tour.calls[: -1 if tour.stops[-1] < problem.hubs else None]:
        for breach in breaches(call.load or 0, Limits(max=vessel.capacity)):
            yield f"leaves {call.port} with a load of {breach}"
    yield from _steaming_faults(problem, tour)
    legs, speed = [call.leg for call in tour.calls], tour.speed or vessel.speed
    visits = visits_of(problem, vessel, tour.stops, legs, speed)
    for place, (call, visit) in enumerate(zip(tour.calls, visits, strict=False)):
        for breach in breaches(visit.begins, Limits(max=visit.closes)):
            yield f"{'reaches' if place else 'starts at'} {call.port} at hour {breach}"
    for rule in rules_of(problem):
        is_kept = verdicts and rule in verdicts and not verdicts[rule].breach
        if not (is_kept or rule.traits["decides"]):
            yield from _rule_faults(problem, tour, rule)


def _steaming_faults(problem: Problem, tour: Tour) -> Iterator[str]:
    vessel = problem.fleet[tour.route.vessel_class]
    for breach in breaches(tour.speed, vessel.speeds) if tour.speed else ():
        yield f"has a speed of {breach}"
    if (period := problem.service_every) and exceeds(tour.hours or 0, tour.vessels * period):
        yield (
            f"takes {tour.hours:.6g} hours, but with {tour.vessels} of its class it must be back "
            f"in {tour.vessels * period:g} to leave every {period:g}"
        )
    for call, way in zip(tour.calls, tour.ways, strict=False):
        if way and way.draft < vessel.draft:
            yield f"draws {vessel.draft:g}, but the way to {call.port} allows {way.draft:g}"


def _hub_faults(problem: Problem, tour: Tour) -> Iterator[str]:
    vessel, (start, *inner, end) = problem.fleet[tour.route.vessel_class], tour.stops
    if start not in problem.starts_of(vessel):
        yield f"starts at {problem.ports[start]}, but its class starts at {vessel.hub}"
    if (due := problem.end_of(vessel, start)) not in (end, None):
        yield f"ends at {problem.ports[end]}, but must end at {problem.ports[due]}"
    reloads = [problem.ports[stop] for stop in inner if stop < problem.hubs]
    if len(reloads) >= (most := problem.trips_of(vessel)):
        yield (
            f"calls at the hub {reloads[0]} in the middle, which makes {len(reloads) + 1} trips "
            f"where `trips` allows {most:g}"
        )


def _rule_faults(problem: Problem, tour: Tour, rule: BoundRule) -> Iterator[str]:
    vessel = tour.route.vessel_class
    if rule.judges_a_port:
        ports = dict.fromkeys((*tour.stops[1:], tour.stops[0]))
        cases: list[dict[str, Any]] = [{"problem": problem, "port": port} for port in ports]
    else:
        needs_a_length = rule.asked & {"length", *TIMES}
        is_judged = math.isfinite(tour.length) or not needs_a_length
        cases = [rule_arguments(problem, tour)] * is_judged
    for arguments in cases:
        if breach := rule.judge(vessel, **arguments).breach:
            explained = rule.words("explain", vessel, **arguments)
            yield from explained
            # A built-in rule's function assumes one call a port, as in a search. Its `explain`
            # allows for a second call, and so has the last word.
            if not explained and rule.component not in BUILT_IN_RULES:
                where = (
                    f"at {problem.ports[arguments['port']]}"
                    if rule.judges_a_port
                    else f"by {breach:.6g}"
                )
                summary = rule.component.summary.rstrip(".")
                yield f"breaks the rule {rule.name!r} {where}" + (f": {summary}" if summary else "")
