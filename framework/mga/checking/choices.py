"""Names the choices that the checker does not optimise fully, so that messages can admit it.

The checker picks a tour's hour of departure, speed, ways and quantities by the built-in limits and
costs alone. A plugin's rule is judged afterwards, and another choice might suit it better.
"""

import math
from collections.abc import Collection, Iterator

from mga.extension.arguments import TIMES
from mga.extension.bound_rule import BoundRule
from mga.model.problem import Problem
from mga.rules import BUILT_IN_RULES, rules_of
from mga.rules.canal_fees import MOST_COMBINATIONS

DEPARTURES, SPEEDS, WAYS, QUANTITIES = "hours of departure", "speeds", "ways", "quantities"


def unvaried_under(problem: Problem, rule: BoundRule) -> list[str]:
    """The choices that affect a plugin's rule, but that the checker makes without regard to it."""
    if rule.component in BUILT_IN_RULES:
        return []
    bears_on_it = {
        DEPARTURES: rule.asked & TIMES - {"sailed_speed", "fuel_burnt_at_sea"},
        SPEEDS: rule.asked & TIMES and any(v.speeds.min < v.speeds.max for v in problem.fleet),
        WAYS: rule.asked & {"length", *TIMES} and problem.ways is not None,
        QUANTITIES: rule.reads_cargo and problem.decides_quantities,
    }
    return [choice for choice, does in bears_on_it.items() if does]


def unvaried_choices(problem: Problem, broken: Collection[str] | None = None) -> Iterator[str]:
    """Describe each choice in which the checker might miss a better option for some tour.

    If `broken` names some rules, only the choices that might satisfy those are described.
    """

    def bears_on(name: str) -> bool:
        return broken is None or name in broken

    for rule in rules_of(problem):
        if bears_on(rule.name) and (choices := unvaried_under(problem, rule)):
            yield f"{' and '.join(choices)} were not varied to suit the rule {rule.name!r}"
    if problem.ways is not None and bears_on("min-length"):
        # Upper bound on the combinations: each port is left once, by its leg with the most ways.
        most = [max(len(ways or "1") for ways in row) for row in problem.ways]
        if math.prod(most) > MOST_COMBINATIONS:
            yield f"{WAYS} were not varied beyond {MOST_COMBINATIONS} combinations for a tour"
    periods = {openings.period for openings in problem.openings} - {0}
    if bears_on("round-trip") and any(max(periods) % period for period in periods):
        yield f"{DEPARTURES} were not varied beyond two periods of the windows"
