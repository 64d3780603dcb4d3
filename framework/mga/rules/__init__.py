"""The built-in rules, one in each file. A rule is in force if the problem has its data."""

import numpy as np
from numpy.typing import NDArray

from mga.errors import PluginError
from mga.extension.bound_rule import BoundRule
from mga.model.problem import Problem, once_for_each_problem
from mga.rules.apart import apart
from mga.rules.before import before
from mga.rules.calls_made import calls_made
from mga.rules.calls_per_tour import calls_per_tour
from mga.rules.canal_fees import canal_fees
from mga.rules.capacities import capacities
from mga.rules.cargo_hubs import cargo_hubs
from mga.rules.classes import classes
from mga.rules.draft import draft
from mga.rules.dues import dues
from mga.rules.handling import handling
from mga.rules.keep_tour import keep_tour
from mga.rules.locked_vessel import locked_vessel
from mga.rules.pin import pin
from mga.rules.speeds import speeds, timetable
from mga.rules.together import together
from mga.rules.under_way import cargo_aboard, moved_calls, under_way

_LIMITS = calls_per_tour, draft, classes, capacities, together, apart, before
_LOCKS = keep_tour, calls_made, pin, locked_vessel
_FROM_NOW = cargo_aboard, under_way, moved_calls
_COSTS = speeds, timetable, canal_fees, dues, handling
BUILT_IN_RULES = (*_LIMITS, *_LOCKS, *_FROM_NOW, *_COSTS, cargo_hubs)
_WITHOUT_HUBS = draft, classes  # Tramps and liners count tariffs, speeds, loads and locks apart.


@once_for_each_problem
def rules_of(problem: Problem) -> list[BoundRule]:
    """The built-in rules that are in force, and then the problem's own."""
    known = BUILT_IN_RULES if problem.hubs else _WITHOUT_HUBS
    built_in = [one for one in known if one.traits["applies"](problem)]
    own = [one for one in problem.own_rules if one.component not in BUILT_IN_RULES]
    return [BoundRule(one, problem) for one in (*built_in, *own)]


@once_for_each_problem
def barred_by_rules(problem: Problem) -> NDArray[np.uint8]:
    """By class and port, whether a rule on single ports bars the call."""
    barred = np.zeros((len(problem.fleet), len(problem.ports)), np.uint8)
    for rule in (rule for rule in rules_of(problem) if rule.judges_a_port):
        for vessel, port in np.ndindex(barred.shape):
            cost, breach = rule.judge(vessel, port=port)
            if cost:
                raise PluginError(f"{rule.component} judges one `port`, so it cannot charge")
            barred[vessel, port] |= breach > 0
    return barred
