"""The rules that one measured tour breaks."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from mga.checking.measuring import Describer, Verdicts, peak_load, rule_arguments, visits_of
from mga.checking.sentences import violation
from mga.extension.arguments import TIMES
from mga.extension.bound_rule import BoundRule
from mga.foundation.fleet import VesselClass
from mga.foundation.limits import exceeds, missed_limit
from mga.model.foundations import foundation_of
from mga.model.plan import Call, Tour
from mga.model.problem import Problem
from mga.model.violations import Violation
from mga.rules import BUILT_IN_RULES, rules_of


def tour_faults(
    problem: Problem, tour: Tour, verdicts: Verdicts | None = None
) -> Iterator[Violation]:
    """Yield the tour's violations. A rule that `verdicts` shows to be met is not judged again."""
    vessel, legs = problem.fleet[tour.route.vessel_class], [call.leg for call in tour.calls]
    if vessel.commitment and vessel.commitment.is_cut_short:
        return  # No plan can change it.
    yield from _hub_faults(problem, vessel, tour.stops)
    yield from passage_faults(problem, tour)
    departures = tour.calls[: -1 if tour.stops[-1] < problem.hubs else None]
    yield from overloads(problem, vessel, tour.stops, departures)
    yield from other_overloads(problem, tour)
    yield from steaming_faults(problem, vessel, tour)
    yield from late_calls(problem, vessel, tour.stops, legs, tour.speed or vessel.speed)
    for rule in rules_of(problem):
        if rule.judges_a_port:
            yield from barred_calls(problem, tour, rule)
        elif not (
            rule.traits["decides"] or (verdicts and rule in verdicts and not verdicts[rule].breach)
        ):
            yield from breaches(problem, tour, rule)


def passage_faults(problem: Problem, tour: Tour) -> Iterator[Violation]:
    """The forbidden legs, and the limits on the whole tour's length and hours."""
    vessel, fault = problem.fleet[tour.route.vessel_class], partial(violation, problem)
    yield from forbidden_legs(problem, tour.stops, [call.leg for call in tour.calls])
    limit = missed_limit(tour.length, problem.tour_length.within(vessel.tour_length))
    if limit is not None and math.isfinite(tour.length):
        yield fault(
            "too short" if tour.length < limit else "too long", value=tour.length, limit=limit
        )
    if exceeds(tour.hours or 0, limit := problem.longest_time_of(vessel)):
        yield fault("round trip", value=tour.hours, limit=limit)


def forbidden_legs(
    problem: Problem, stops: Sequence[int], legs: Sequence[float]
) -> Iterator[Violation]:
    for stop, (origin, port) in enumerate(pairwise(stops), 1):
        if math.isinf(legs[stop]):
            yield violation(problem, "forbidden leg", stop=stop, origin=origin, port=port)


def overloads(
    problem: Problem, vessel: VesselClass, stops: Sequence[int], calls: Sequence[Call]
) -> Iterator[Violation]:
    for stop, call in enumerate(calls):
        if exceeds(call.load or 0, vessel.capacity):
            load = {"value": call.load, "limit": vessel.capacity}
            yield violation(problem, "overload", stop=stop, port=stops[stop], **load)


def other_overloads(problem: Problem, tour: Tour) -> Iterator[Violation]:
    fleet = foundation_of(problem).fleet
    for measure, most in zip(
        fleet.measures, fleet.capacities[tour.route.vessel_class, 1:], strict=True
    ):
        if exceeds(peak := tour.figures[peak_load(measure)], most):
            yield violation(
                problem, "other overload", measure=measure, value=peak, limit=float(most)
            )


def late_calls(
    problem: Problem,
    vessel: VesselClass,
    stops: Sequence[int],
    legs: Sequence[float],
    speed: float | None,
) -> Iterator[Violation]:
    can_be_late = problem.has_windows or problem.has_calendar
    visits = visits_of(problem, vessel, stops, legs, speed) if can_be_late else []
    for stop, visit in enumerate(visits):
        if exceeds(visit.begins, visit.closes):
            case = "late" if stop else "late start"
            times = {"value": visit.begins, "limit": visit.closes}
            yield violation(problem, case, stop=stop, port=stops[stop], **times)
    if visits and exceeds(visits[-1].departure, vessel.available_until):
        times = {"value": visits[-1].departure, "limit": vessel.available_until}
        yield violation(problem, "unavailable", stop=len(stops) - 1, port=stops[-1], **times)


def wrong_start(problem: Problem, vessel: VesselClass, start: int) -> Iterator[Violation]:
    if start not in problem.starts_of(vessel):
        yield violation(
            problem, "start", stop=0, port=start, hub=problem.ports[problem.starts_of(vessel)[0]]
        )


def _hub_faults(problem: Problem, vessel: VesselClass, stops: Sequence[int]) -> Iterator[Violation]:
    yield from wrong_start(problem, vessel, stops[0])
    if (due := problem.end_of(vessel, stops[0])) not in (stops[-1], None):
        yield violation(problem, "end", stop=len(stops) - 1, port=stops[-1], hub=due)
    reloads = [stop for stop in range(1, len(stops) - 1) if stops[stop] < problem.hubs]
    if len(reloads) >= (most := problem.trips_of(vessel)):
        trips = {"value": len(reloads) + 1, "limit": most}
        yield violation(problem, "trips", stop=reloads[0], port=stops[reloads[0]], **trips)


def steaming_faults(problem: Problem, vessel: VesselClass, tour: Tour) -> Iterator[Violation]:
    fault = partial(violation, problem)
    if tour.speed and (limit := missed_limit(tour.speed, vessel.speeds)) is not None:
        yield fault("too slow" if tour.speed < limit else "too fast", value=tour.speed, limit=limit)
    period = tour.every or problem.service_every
    if period and exceeds(tour.hours or 0, limit := tour.vessels * period):
        yield fault("frequency", value=tour.hours, limit=limit, ships=tour.vessels, period=period)
    for stop, way in enumerate(tour.ways):
        if way and way.draft < vessel.draft:
            yield fault(
                "canal draft", stop=stop, port=tour.stops[stop], value=vessel.draft, limit=way.draft
            )


def barred_calls(
    problem: Problem, tour: Tour, rule: BoundRule, first: int = 0
) -> Iterator[Violation]:
    """Each port that a rule bars is reported once, at its first stop from `first` on."""
    vessel = tour.route.vessel_class
    for port in dict.fromkeys((*tour.stops[1:], tour.stops[first])):
        if breach := rule.judge(vessel, problem=problem, port=port).breach:
            said = rule.words("explain", vessel, problem=problem, port=port)
            stop, brief = tour.stops.index(port, first), f"barred by {rule.name}"
            for words in said or [_unexplained(problem, rule, "rule at port", port=port)]:
                yield Violation(words, rule.name, None, stop, breach, [port], brief)


def breaches(
    problem: Problem, tour: Tour, rule: BoundRule, describe: Describer = rule_arguments
) -> Iterator[Violation]:
    if math.isinf(tour.length) and rule.asked & {"length", *TIMES}:
        return
    vessel, arguments = tour.route.vessel_class, describe(problem, tour)
    if breach := rule.judge(vessel, **arguments).breach:
        said = rule.words("explain", vessel, **arguments)
        # A built-in rule's function assumes that each port is called at once, as in a search. Its
        # `explain` allows for a second call, so the rule is met if `explain` finds nothing.
        if not said and rule.component not in BUILT_IN_RULES:
            said = [_unexplained(problem, rule, "rule", amount=breach)]
        yield from (words.changed(amount=breach) for words in said)


def _unexplained(problem: Problem, rule: BoundRule, case: str, **facts: float) -> Violation:
    """Word the breach of a rule that has no `explain` by the rule's docstring."""
    summary = rule.component.summary.rstrip(".")
    return violation(
        problem, case, stop=None, name=rule.name, summary=summary and f": {summary}", **facts
    )
