"""Which problems the annealing suits. For the others, breeding alone finds better plans."""

from mga.plugin import Problem, Reason

_FEWEST_PORTS = 100
_MOST_MEAN_CALLS = 70  # Longer tours need edge assembly.


def suits(problem: Problem) -> Reason | None:
    if any(one.component.title == "objective" for one in problem.own_rules):
        return None  # The annealing is guided by lengths and costs, which may then mean nothing.
    # In these two cases the legs of two parents rarely fit together.
    if "trips" in problem.rules:
        return Reason("ships make several trips", 0)
    if problem.has_windows and (problem.hubs > 1 or "classes" in problem.port_columns):
        return Reason("tours have windows, and differ in their hubs or ports", 0)
    if len(problem.ports) <= _FEWEST_PORTS or problem.objective == "longest":
        return None
    if _has_short_tours(problem):
        return Reason("ships make many short tours", 0)
    # Children seldom keep to a tight rule. Only a plan shows how long the rule lets tours be, so
    # the operator itself passes over plans whose tours are too long.
    if problem.own_rules:
        return Reason("a plugin's rule applies to many ports", 0, {"most_calls": _MOST_MEAN_CALLS})
    return None


def _has_short_tours(problem: Problem) -> bool:
    """Whether the largest vessel is full after not too many calls, and one objective counts."""
    if "cargo" not in problem.rules or problem.second_objective:
        return False
    calls, capacity = problem.needs[problem.hubs :], max(one.capacity for one in problem.fleet)
    cargo = max(sum(port.delivery for port in calls), sum(port.pickup for port in calls))
    return len(calls) * capacity <= _MOST_MEAN_CALLS * cargo
