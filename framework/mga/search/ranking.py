"""Choosing among checked plans: by one objective, by two, and by cost where those are equal."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from mga.checking.earlier_ships import numbers_of
from mga.checking.measuring import measure
from mga.checking.tour_faults import tour_faults
from mga.model.delays import commitments_of
from mga.model.needs import LENGTHS
from mga.model.plan import Plan, Route, Tour, axes_of
from mga.model.problem import Problem, VesselClass, exceeds, objectives_in
from mga.trades import check


def beats(one: Plan, other: Plan) -> bool:
    """Whether the first plan breaks fewer rules, or breaks as many and has the better value."""
    if len(one.violations) != len(other.violations):
        return len(one.violations) < len(other.violations)
    return exceeds(other.loss, one.loss)


def objectives_of(plan: Plan) -> tuple[float, float]:
    """The plan's loss under each objective of its front."""
    one, other = axes_of(plan)
    return plan.loss_under(one), plan.loss_under(other)


def front_of(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The feasible plans that no other beats in both objectives, by the first, without ties."""
    front: list[Plan] = []
    for plan in sorted((plan for plan in plans if plan.feasible), key=objectives_of):
        one, other = objectives_of(plan)
        if not front or exceeds(objectives_of(front[-1])[1], other):
            while front and not exceeds(one, objectives_of(front[-1])[0]):
                front.pop()
            front.append(plan)
    return tuple(front)


def first_choice(front: tuple[Plan, ...]) -> Plan:
    """The plan of a front that is best in the objective that was named first."""
    return front[0] if front[0].objective == axes_of(front[0])[0] else front[-1]


def with_cheapest_vessels(problem: Problem, plan: Plan) -> Plan:
    """Give the same tours to the vessels that sail them at the least cost.

    This breaks ties where the objective is a length, which does not depend on the vessel.
    """
    are_interchangeable = len(problem.fleet) > 1 and "cargo-pairs" not in problem.rules
    are_interchangeable &= {*objectives_in(problem)} <= {*LENGTHS}
    if any(commitments_of(problem)) or not (are_interchangeable and plan.feasible and plan.cost):
        return plan
    from scipy.optimize import linear_sum_assignment

    classes = range(len(problem.fleet))
    options = [[tour.route._replace(vessel_class=c) for c in classes] for tour in plan.tours]
    costs = np.array(
        [
            [_cost(problem, route, tour) for route in routes]
            for routes, tour in zip(options, plan.tours, strict=True)
        ]
    )
    vessels = np.repeat(classes, [int(min(one.count, len(options))) for one in problem.fleet])
    _, chosen = linear_sum_assignment(costs[:, vessels])
    other = check(problem, [routes[c] for routes, c in zip(options, vessels[chosen], strict=True)])
    return (
        other
        if other.feasible and (other.cost.total if other.cost else 0) < plan.cost.total
        else plan
    )


def with_own_ships(problem: Problem, routes: list[Route]) -> list[Route]:
    """Of like ships that have not yet sailed, give each route the one that was to make its calls.

    The routes are then put in the order of their numbers.
    """
    if not any(commitments_of(problem)):
        return routes
    from scipy.optimize import linear_sum_assignment

    alike = defaultdict[VesselClass, list[int]](list)
    for number, one in enumerate(problem.fleet):
        if not (one.commitment and one.commitment.log):
            alike[one._replace(count=0, commitment=None)] += [number] * int(
                min(one.count, len(routes))
            )
    routes = list(routes)
    for ships in alike.values():
        own = [at for at, route in enumerate(routes) if route.vessel_class in ships]
        kept = [[_calls_kept(problem, routes[at], ship) for ship in ships] for at in own]
        for row, column in zip(
            *linear_sum_assignment(np.reshape(kept, (len(own), len(ships))), True), strict=True
        ):
            routes[own[row]] = routes[own[row]]._replace(vessel_class=ships[column])
    return [route for _, route in sorted(zip(numbers_of(problem, routes), routes, strict=True))]


def _calls_kept(problem: Problem, route: Route, ship: int) -> float:
    """A ship of the earlier plan counts for a little even if it keeps none of its calls."""
    if (past := problem.fleet[ship].commitment) is None:
        return 0.0
    calls = {problem.ports[call] if problem.hubs else call for call in route.calls}
    return len(calls & dict(past.promises).keys()) + 1e-3 / past.number


def _cost(problem: Problem, route: Route, sailed: Tour) -> float:
    tour = measure(problem, route)
    if (tour.stops, tour.length) != (sailed.stops, sailed.length) or any(
        tour_faults(problem, tour)
    ):
        return math.inf
    return tour.cost.total if tour.cost else 0
