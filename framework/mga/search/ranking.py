"""Choosing among checked plans: by one objective, by two, and by cost where those are equal."""

import math
from collections.abc import Iterable

import numpy as np

from mga.checking.measuring import measure
from mga.checking.tour_faults import tour_faults
from mga.model.plan import Plan, Route, Tour
from mga.model.problem import Problem, exceeds
from mga.trades import check


def beats(one: Plan, other: Plan) -> bool:
    """Whether the first plan breaks fewer rules, or breaks as many and has the better value."""
    if len(one.violations) != len(other.violations):
        return len(one.violations) < len(other.violations)
    return exceeds(other.loss, one.loss)


def objectives_of(plan: Plan) -> tuple[float, float]:
    """The total and the longest, each as `Plan.value` would be if it were the only objective."""
    return plan.total_length + plan.forgone, plan.longest_length + plan.forgone


def front_of(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The feasible plans that no other beats in both objectives, by rising total, without ties."""
    front: list[Plan] = []
    for plan in sorted((plan for plan in plans if plan.feasible), key=objectives_of):
        total, longest = objectives_of(plan)
        if not front or exceeds(objectives_of(front[-1])[1], longest):
            while front and not exceeds(total, objectives_of(front[-1])[0]):
                front.pop()
            front.append(plan)
    return tuple(front)


def first_choice(front: tuple[Plan, ...]) -> Plan:
    """The plan of a front that is best in the objective that was named first."""
    return front[-1] if front[0].objective == "longest" else front[0]


def with_cheapest_vessels(problem: Problem, plan: Plan) -> Plan:
    """Give the same tours to the vessels that sail them at the least cost.

    This breaks ties where the objective is a length, which does not depend on the vessel.
    """
    are_interchangeable = len(problem.fleet) > 1 and "cargo-pairs" not in problem.rules
    if problem.counts_money or not (are_interchangeable and plan.feasible and plan.cost):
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


def _cost(problem: Problem, route: Route, sailed: Tour) -> float:
    tour = measure(problem, route)
    if (tour.stops, tour.length) != (sailed.stops, sailed.length) or any(
        tour_faults(problem, tour)
    ):
        return math.inf
    return tour.cost.total if tour.cost else 0
