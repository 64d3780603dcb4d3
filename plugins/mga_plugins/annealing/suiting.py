"""Each annealing's answer to whether it suits a problem."""

import math
from dataclasses import replace
from typing import get_args

from mga.plugin import Problem, Reason, Rule

_BEYOND_ROWS = {"longest", "min-vessels", "trips", "quantities"}
PLAIN_RULES: frozenset[Rule] = frozenset(get_args(Rule)) - _BEYOND_ROWS
TRIP_RULES: frozenset[Rule] = frozenset({"cargo", "time", "optional-calls", "trips", "tour-rules"})
_FEWEST_PORTS_WITH_TRIPS = 30
_FEWEST_PORTS = 100  # With fewer ports, breeding finds the best plan sooner.
_MOST_MEAN_CALLS = 70  # Longer tours need edge assembly.


def plain_suits(problem: Problem) -> Reason | None:
    is_large = len(problem.ports) > _FEWEST_PORTS
    if is_large and problem.rules <= PLAIN_RULES and _has_short_tours(problem):
        return Reason("ships make many short tours", 0)
    return None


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


def _has_plain_trips(problem: Problem) -> bool:
    """Whether one class at one hub makes trips, with cargo one way and no limit on length.

    The problem may have a limit on hours if nothing else depends on the clock.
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
    has_pickups = any(port.pickup for port in problem.needs[1:])
    goes_both_ways = has_pickups and any(port.delivery for port in problem.needs[1:])
    return not (has_other_rules or goes_both_ways) and _has_short_tours(problem)


def _has_short_tours(problem: Problem) -> bool:
    """Whether the largest vessel is full after not too many calls, and one objective counts."""
    if "cargo" not in problem.rules or problem.second_objective:
        return False
    calls, capacity = problem.needs[problem.hubs :], max(one.capacity for one in problem.fleet)
    cargo = max(sum(port.delivery for port in calls), sum(port.pickup for port in calls))
    return len(calls) * capacity <= _MOST_MEAN_CALLS * cargo
