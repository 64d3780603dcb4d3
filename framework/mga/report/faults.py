"""Where in a plan its rules are broken, so that tables and maps can mark the place."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from mga.model.plan import Plan, Tour
from mga.model.problem import Problem, exceeds
from mga.model.wording import number
from mga.report.legs import visits
from mga.rules import rules_of

_OF_A_TOUR = re.compile(r"tour (\d+) ")


def violations_by_tour(plan: Plan) -> list[list[str]]:
    """The checker's sentences on each tour."""
    sentences: dict[int, list[str]] = {}
    for violation in plan.violations:
        if found := _OF_A_TOUR.match(violation):
            sentences.setdefault(int(found[1]), []).append(violation)
    return [sentences.get(tour, []) for tour in range(1, len(plan.tours) + 1)]


def faults_by_stop(problem: Problem, plan: Plan) -> list[list[str]]:
    """For each stop of each tour, a few words on what is wrong there, or none."""
    if plan.feasible:
        return [[""] * len(tour.stops) for tour in plan.tours]
    callers = Counter(stop for tour in plan.tours for stop in set(tour.stops))
    by_tour = []
    for tour in plan.tours:
        faults: list[list[str]] = [[] for _ in tour.stops]
        for place, fault in (*_at_sea(problem, tour), *_in_port(problem, tour, callers)):
            faults[place].append(fault)
        by_tour.append(["; ".join(words) for words in faults])
    return by_tour


def faults_by_port(problem: Problem, plan: Plan) -> dict[int, str]:
    """The ports at which something is wrong, with those that are wrongly left out."""
    left_out = set(plan.left_out)
    faults = {
        port: "must be called at"
        for port, name in enumerate(problem.ports)
        if name in left_out and problem.required[port]
    }
    for tour, own in zip(plan.tours, faults_by_stop(problem, plan), strict=True):
        faults |= {stop: fault for stop, fault in zip(tour.stops, own, strict=True) if fault}
    return faults


def _at_sea(problem: Problem, tour: Tour) -> Iterator[tuple[int, str]]:
    capacity = problem.fleet[tour.route.vessel_class].capacity
    for place, call in enumerate(tour.calls):
        if math.isinf(call.leg):
            yield place, "forbidden leg"
        is_home = place == len(tour.stops) - 1 and tour.stops[place] < problem.hubs
        if exceeds(call.load or 0, capacity) and not is_home:
            yield place, f"{number((call.load or 0) - capacity)} over capacity"
    for place, visit in enumerate(visits(problem, tour)):
        if exceeds(visit.begins, visit.closes):
            yield place, f"{number(visit.begins - visit.closes)} h late"


def _in_port(problem: Problem, tour: Tour, callers: Counter[int]) -> Iterator[tuple[int, str]]:
    rules = [rule for rule in rules_of(problem) if rule.judges_a_port]
    for place, port in enumerate(tour.stops):
        if port >= problem.hubs and callers[port] > 1 and not problem.decides_quantities:
            yield place, "also on another tour"
        for rule in rules:
            if rule.judge(tour.route.vessel_class, problem=problem, port=port).breach:
                yield place, f"barred by {rule.name}"
