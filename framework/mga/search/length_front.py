"""The front of the total length and the longest tour, by the epsilon-constraint method.

Each stage between the ends minimises the total under a limit on the length of a tour, and starts
from the best plan known under that limit. All stages fill one archive.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mga.compiling.records import Records
from mga.kernel.archive import longest_tour, new_archive
from mga.kernel.genome import Genome, genome_in, routes_of
from mga.model.plan import Plan
from mga.scenario.solver_choice import needs_sweep
from mga.search.base import Setup
from mga.search.front import END_SHARE, GAP_STALL, FrontSearch, Stage
from mga.search.ranking import with_cheapest_vessels, with_own_ships
from mga.search.search import Search
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wrappers import with_own_genes
from mga.trades import check

_WIDE_GAP = 0.1  # A gap wider than this share of the front is halved, to spread the plans.
_JUST_BELOW = 1 - 1e-7


class LengthFront(FrontSearch):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._prepared = with_own_genes(setup.prepared, setup.parts)
        self._archive = new_archive(self._prepared.instance)
        self._limits_tried: list[float] = []
        self._first_at_pause: Genome | None = None  # the archive's best in the first objective

    def best_plan(self) -> Plan | None:
        return self._checked(first) if (first := self._first_at_pause) else super().best_plan()

    def _take_stock(self) -> None:
        super()._take_stock()
        if size := self._archive.filled.rows:
            longest_first = self._prepared.instance.rules.longest
            self._first_at_pause = self._member(size - 1 if longest_first else 0)

    def _new_search(self, setup: Setup, stage: Stage) -> Search:
        search = Search(setup, self._archive)
        if stage.start:
            search.invite(stage.start)
        return search

    def _plans_seen(self) -> Iterator[Plan]:
        return (self._checked(self._member(row)) for row in range(self._archive.filled.rows))

    def _plan_stages(self) -> Iterator[Stage]:
        select = self.setup.parts.get("select")
        weighs_both = isinstance(select, DeapPart) and select.weighs_objectives
        if not needs_sweep(self.setup.config, weighs_both):
            yield Stage(self._prepared, 1.0)
            return
        longest_first = bool(self._prepared.instance.rules.longest)
        yield Stage(self._minimising(longest_first), END_SHARE)
        yield Stage(self._minimising(not longest_first), END_SHARE / (1 - END_SHARE))
        for left in range(self._gaps_to_search(), 0, -1):
            if stage := self._largest_gap(1 / left):
                yield stage
            elif self.setup.config.stop.stall:
                return
            else:  # The budget is to be spent in full, and a second try may do better.
                self._limits_tried.clear()
                yield self._end_again(left % 2 == 0, 1 / left)

    def _minimising(self, longest: bool, classes: Records | None = None) -> PreparedProblem:
        return self._prepared.varied(classes, longest=longest, two_objectives=False)

    def _end_again(self, longest: bool, share: float) -> Stage:
        size = self._archive.filled.rows
        start = self._member(size - 1 if longest else 0) if size else None
        return Stage(self._minimising(longest), share, start)

    def _largest_gap(self, share: float) -> Stage | None:
        """The stage for the widest gap, or None if every gap has been searched.

        Once a limit has been tried, the lengths from it down to the next plan's count as searched.
        """
        instance, totals = self._prepared.instance, self._archive.totals
        members = [self._member(index) for index in range(self._archive.filled.rows)]
        lengths = [longest_tour(instance, member) for member in members]
        gaps = []
        for index, (above, below) in enumerate(pairwise(lengths), 1):
            top = above * _JUST_BELOW
            bottom = max([below, *(limit for limit in self._limits_tried if limit <= top)])
            if bottom < top:
                gaps.append(
                    ((top - bottom) * (totals[index] - totals[index - 1]), bottom, top, index)
                )
        if not gaps:
            return None
        _, bottom, top, index = max(gaps)
        is_wide = top - bottom > _WIDE_GAP * (max(lengths) - min(lengths))
        self._limits_tried.append(limit := (bottom + top) / 2 if is_wide else top)
        classes = instance.classes.copy()
        classes["max_length"] = np.minimum(classes["max_length"], limit)
        return Stage(self._minimising(False, classes), share, members[index], GAP_STALL)

    def _member(self, index: int) -> Genome:
        return genome_in(self._prepared.instance, self._archive.rows[index].copy())

    def _checked(self, genome: Genome) -> Plan:
        problem, instance = self._prepared.problem, self._prepared.instance
        return with_cheapest_vessels(
            problem, check(problem, with_own_ships(problem, routes_of(instance, genome)))
        )
