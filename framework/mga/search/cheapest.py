"""Among plans that are equal in the objective, the one that costs least."""

import math

import numpy as np

from mga.checking.measuring import measure
from mga.checking.tour_faults import tour_faults
from mga.model.plan import Plan, Route, Tour
from mga.model.problem import Problem
from mga.trades import check


def with_cheapest_vessels(problem: Problem, plan: Plan) -> Plan:
    """The same tours, shared out anew among the fleet. A length does not depend on the vessel."""
    if problem.counts_money or len(problem.fleet) < 2 or not (plan.feasible and plan.cost):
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
