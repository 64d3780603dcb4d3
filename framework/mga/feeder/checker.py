"""Checking a feeder's plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from mga.checking.measuring import visits_of
from mga.checking.plans import calls_twice, measured_plan, sailing_routes
from mga.checking.sentences import violation
from mga.checking.shipments import NO_HUB, Flows, Pool, best_paid_first, shipments_of
from mga.checking.timetable import Visit
from mga.model.foundations import foundation_of
from mga.model.lots import ANY_HUB, PICKUP
from mga.model.plan import CALL, END, RELOAD, START, Duty, Plan, Route, Tour
from mga.model.problem import Problem
from mga.model.violations import Violation
from mga.model.wording import counted, listed


def choices(problem: Problem) -> tuple[str, ...]:
    """The fields of `Sailing` that a feeder's route may state."""
    return ("speed",) if problem.chooses_speeds else ()


def check(problem: Problem, routes: Iterable[Route]) -> Plan:
    routes = sailing_routes(problem, routes, choices(problem))
    plan = measured_plan(problem, routes, _sharing_faults)
    if not foundation_of(problem).cargo:
        return plan
    flows, carried = Flows(problem), defaultdict[Pool, float](float)
    for tour in plan.tours:
        lost = {problem.ports.index(one.call) for one in tour.stranded}
        for (port, direction, hub), amount in flows.handled_by(tour):
            if port in lost and direction == PICKUP:
                continue
            # A pickup that names no hub counts as carried even if it stays aboard an open tour.
            carried[port, direction, ANY_HUB if hub == NO_HUB else hub] += amount
    return replace(plan, shipments=shipments_of(problem, best_paid_first(problem, carried)))


def _sharing_faults(problem: Problem, port: int, tours: Sequence[Tour]) -> Iterator[Violation]:
    """Two tours may not share a port, though one may call there on its way out and back."""
    calls = sum(tour.stops.count(port) for tour in tours)
    yield violation(problem, "repeated call", port=port, calls=calls)


def scope(problem: Problem) -> str:
    hubs = f"hub{'s' * (problem.hubs > 1)} {listed(problem.hub_names)}"
    return f"{counted(len(problem.ports), 'port')}, {hubs}"


def duties(problem: Problem, tour: Tour) -> list[Duty]:
    at_hubs = {len(tour.stops) - 1: END, 0: START}
    return [
        Duty(CALL if port >= problem.hubs else at_hubs.get(stop, RELOAD), problem.openings[port])
        for stop, port in enumerate(tour.stops)
    ]


def visits(problem: Problem, tour: Tour) -> list[Visit]:
    vessel, legs = problem.fleet[tour.route.vessel_class], [call.leg for call in tour.calls]
    return visits_of(problem, vessel, tour.stops, legs, tour.speed or vessel.speed)


def checked(problem: Problem, plan: Plan) -> Iterator[str]:
    """Describe the feeder's own checks, for the line that begins "Feasible: checked"."""
    each = "each port without a prize" if "optional-calls" in problem.rules else "each port"
    yield f"one {'tour for' if calls_twice(problem, plan) else 'call at'} {each}"
