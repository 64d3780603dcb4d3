"""Objectives that plugins define. Each is one of the problem's `own_rules`, marked by a trait."""

import math
from collections.abc import Mapping
from typing import Any

from mga.model.plan import Plan
from mga.model.problem import Problem, once_for_each_problem


@once_for_each_problem
def own_objectives(problem: Problem) -> Mapping[str, Any]:
    """The configured components, by name."""
    return {one.component.name: one for one in problem.own_rules if one.component.traits["over"]}


def is_a_peak(problem: Problem, objective: str) -> bool:
    """Whether the objective is the greatest of the tours' values, and not their sum."""
    own = own_objectives(problem).get(objective)
    return objective == "longest" or bool(own and own.component.traits["over"] == "max")


def weighed_peak(twin: Problem) -> str:
    """The name of a plugin's objective of that kind which this twin minimises, or else nothing."""
    weighed = (name for name, own in own_objectives(twin).items() if own.weight)
    return next((name for name in weighed if is_a_peak(twin, name)), "")


def own_values(problem: Problem, plan: Plan) -> dict[str, float]:
    """In a sum, a service that leaves every second week counts half, as its costs do."""
    values = {}
    for name in own_objectives(problem):
        each = [
            tour.figures.get(name, 0.0) if tour.length < math.inf else math.inf
            for tour in plan.tours
        ]
        shares = (problem.service_every / tour.every if tour.every else 1 for tour in plan.tours)
        whole = sum(value * share for value, share in zip(each, shares, strict=True))
        values[name] = max(each, default=0.0) if is_a_peak(problem, name) else whole
    return values
