"""What all runs on one problem share."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mga.compiling.records import Ints, Record, Records, new_record
from mga.kernel import run as layout
from mga.kernel.genome import genome_in, new_population
from mga.kernel.instance import EXCESSES, Instance, build_instance, excesses_in
from mga.kernel.rulebook import Rulebook
from mga.model.problem import Problem

_FOR_EVER = 2**62


@dataclass(frozen=True, eq=False)
class PreparedProblem:
    """Each part is made when it is first needed."""

    problem: Problem

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.problem)

    @cached_property
    def instance(self) -> Instance:
        return build_instance(self.problem, self.rulebook)

    @cached_property
    def blank_rows(self) -> Ints:
        rows = new_population(self.instance, layout.KEPT_ROWS)
        for row in (layout.BEST, layout.LEADER):
            genome_in(self.instance, rows[row]).score.value = math.inf
        genome_in(self.instance, rows[layout.BEST]).score.excess = math.inf
        return rows

    @cached_property
    def blank_status(self) -> Record:
        stops = "max_generations", "max_evaluations", "max_stall", "max_rule_work", "pause_at"
        limits = dict.fromkeys(stops, _FOR_EVER)
        status = new_record(layout.STATUS, **limits, target=-math.inf, time_used=math.nan)
        status.active, status.current, status.to_beat = -1, math.inf, math.inf
        status.possible[excesses_in(self.problem)] = status.possible[EXCESSES:] = True
        return status

    def varied(self, classes: Records | None = None, **rules: Any) -> "PreparedProblem":
        """For a search under other rules or classes. It shares the tables and the rulebook."""
        instance = self.instance._replace(rules=self.instance.rules.copy())
        for field, value in rules.items():
            instance.rules[field] = value
        if classes is not None:
            instance = instance._replace(classes=classes)
        other = PreparedProblem(self.problem)
        vars(other).update(rulebook=self.rulebook, instance=instance)
        return other
