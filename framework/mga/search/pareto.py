"""Checked plans under two objectives."""

from collections.abc import Iterable

from mga.model.plan import Plan
from mga.model.problem import exceeds


def objectives_of(plan: Plan) -> tuple[float, float]:
    """The total and the longest, each as `Plan.value` would be if it were the only objective."""
    return plan.total_length + plan.forgone, plan.longest_length + plan.forgone


def front_of(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The feasible plans that no other beats in both, by rising total. Of equals, one stays."""
    front: list[Plan] = []
    for plan in sorted((plan for plan in plans if plan.feasible), key=objectives_of):
        total, longest = objectives_of(plan)
        if not front or exceeds(objectives_of(front[-1])[1], longest):
            while front and not exceeds(total, objectives_of(front[-1])[0]):
                front.pop()
            front.append(plan)
    return tuple(front)


def first_choice(front: tuple[Plan, ...]) -> Plan:
    """The end that is best in the objective that was named first."""
    return front[-1] if front[0].objective == "longest" else front[0]
