"""Which annealing suits a problem, if any."""

import math

from mga.plugin import Problem, Rule

PLAIN_RULES: frozenset[Rule] = frozenset({"max-length", "cargo", "time", "optional-calls"})
_FEWEST_PORTS = 100  # among fewer, breeding finds the best plan sooner
_MOST_MEAN_CALLS = 70  # longer tours need edge assembly


def annealing_for(problem: Problem) -> str | dict[str, object] | None:
    if _is_plain(problem):
        return "plain-annealing"
    # Where tours differ in their trips, or in their hubs or ports while bound by time as well, two
    # parents' legs rarely fit together. Breeding deals well with drafts.
    is_varied = problem.hubs > 1 or "classes" in problem.port_columns
    if "trips" in problem.rules or (is_varied and problem.has_windows):
        return "string-annealing"
    # Children seldom keep to a tight rule. How long it lets the tours be shows only in a plan.
    is_large = len(problem.ports) - problem.hubs >= _FEWEST_PORTS
    if problem.own_rules and is_large and problem.objective != "longest":
        return {"name": "string-annealing", "most_calls": _MOST_MEAN_CALLS}
    return None


def _is_plain(problem: Problem) -> bool:
    """Many ports, on many tours of one kind, and no limit but on load, length and windows.

    Calls may be optional.
    """
    calls, vessel = problem.needs[1:], problem.fleet[0]
    if len(calls) < _FEWEST_PORTS or not {"cargo"} <= problem.rules <= PLAIN_RULES:
        return False
    deliveries, pickups = sum(port.delivery for port in calls), sum(port.pickup for port in calls)
    has_hours = problem.longest_time_of(vessel) < math.inf
    if (deliveries and pickups) or has_hours or problem.second_objective:
        return False
    return len(calls) * vessel.capacity <= _MOST_MEAN_CALLS * (deliveries + pickups)
