"""Each annealing's answer to whether it suits a problem."""

import math
from dataclasses import replace

from mga.plugin import Problem, Reason, Rule

PLAIN_RULES: frozenset[Rule] = frozenset({"max-length", "cargo", "time", "optional-calls"})
TRIP_RULES: frozenset[Rule] = PLAIN_RULES - {"max-length"} | {"trips", "tour-rules"}
_FEWEST_PORTS_WITH_TRIPS = 30
_FEWEST_PORTS = 100  # With fewer ports, breeding finds the best plan sooner.
_MOST_MEAN_CALLS = 70  # Longer tours need edge assembly.


def plain_suits(problem: Problem) -> Reason | None:
    return Reason("one class of ship makes many short tours", 0) if _is_plain(problem) else None


def trip_suits(problem: Problem) -> Reason | None:
    return Reason("one class of ship makes several trips", 0) if _has_plain_trips(problem) else None


def string_suits(problem: Problem) -> Reason | None:
    # Crossover works poorly here, because the legs of two parents rarely fit together.
    if "trips" in problem.rules:
        return Reason("ships make several trips", 0)
    if problem.has_windows and (problem.hubs > 1 or "classes" in problem.port_columns):
        return Reason("tours have windows, and differ in their hubs or ports", 0)
    # Children seldom keep to a tight rule. Only a plan shows how long the rule lets tours be, so
    # the operator itself passes over plans whose tours are too long.
    is_large = len(problem.ports) - problem.hubs >= _FEWEST_PORTS
    if problem.own_rules and is_large and problem.objective != "longest":
        return Reason("a plugin's rule applies to many ports", 0, {"most_calls": _MOST_MEAN_CALLS})
    return None


def _is_plain(problem: Problem) -> bool:
    """Whether many ports lie on many tours of one kind, limited only in load, length and windows.

    Calls may be optional.
    """
    return (
        len(problem.ports) > _FEWEST_PORTS
        and problem.rules <= PLAIN_RULES
        and problem.longest_time_of(problem.fleet[0]) == math.inf
        and _has_plain_cargo(problem)
    )


def _has_plain_trips(problem: Problem) -> bool:
    """Whether the problem is plain but for its trips, and has no limit on length.

    It may have a limit on hours if nothing else depends on the clock.
    """
    if (
        len(problem.ports) <= _FEWEST_PORTS_WITH_TRIPS
        or not {"trips"} <= problem.rules <= TRIP_RULES
    ):
        return False
    has_hours = problem.longest_time_of(problem.fleet[0]) < math.inf
    if has_hours and (problem.has_windows or problem.has_calendar):
        return False
    others = {key: column for key, column in problem.port_columns.items() if key != "cargo_ready"}
    has_other_rules = "tour-rules" in replace(problem, port_columns=others).rules
    return not has_other_rules and _has_plain_cargo(problem)


def _has_plain_cargo(problem: Problem) -> bool:
    """Whether all cargo goes one way, and a vessel is full after not too many calls."""
    calls, capacity = problem.needs[1:], problem.fleet[0].capacity
    deliveries, pickups = sum(port.delivery for port in calls), sum(port.pickup for port in calls)
    if "cargo" not in problem.rules or (deliveries and pickups) or problem.second_objective:
        return False
    return len(calls) * capacity <= _MOST_MEAN_CALLS * (deliveries + pickups)
