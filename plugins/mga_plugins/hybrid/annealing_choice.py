"""Which annealing suits a problem, if any."""

import math
from dataclasses import replace

from mga.plugin import Problem, Rule

PLAIN_RULES: frozenset[Rule] = frozenset({"max-length", "cargo", "time", "optional-calls"})
TRIP_RULES: frozenset[Rule] = PLAIN_RULES - {"max-length"} | {"trips", "tour-rules"}
_FEWEST_PORTS_WITH_TRIPS = 30
_FEWEST_PORTS = 100  # among fewer, breeding finds the best plan sooner
_MOST_MEAN_CALLS = 70  # longer tours need edge assembly


def annealing_for(problem: Problem) -> str | dict[str, object] | None:
    if _is_plain(problem):
        return "plain-annealing"
    if _has_plain_trips(problem):
        return "trip-annealing"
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
    return (
        len(problem.ports) > _FEWEST_PORTS
        and problem.rules <= PLAIN_RULES
        and problem.longest_time_of(problem.fleet[0]) == math.inf
        and _has_plain_cargo(problem)
    )


def _has_plain_trips(problem: Problem) -> bool:
    """Likewise, with no limit on length. One on hours will do if all vessels can start at once."""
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
    """It goes one way, and fills a vessel in not too many calls."""
    calls, capacity = problem.needs[1:], problem.fleet[0].capacity
    deliveries, pickups = sum(port.delivery for port in calls), sum(port.pickup for port in calls)
    if "cargo" not in problem.rules or (deliveries and pickups) or problem.second_objective:
        return False
    return len(calls) * capacity <= _MOST_MEAN_CALLS * (deliveries + pickups)
