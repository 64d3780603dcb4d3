"""The front of the total length and the longest tour, by the epsilon-constraint method.

Each stage between the ends minimises the total under a limit on the length of a tour, and starts
from the best plan known under that limit. All stages fill one archive.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mga.kernel.archive import longest_tour, new_archive
from mga.kernel.genome import Genome, genome_in, routes_of
from mga.model.plan import Plan
from mga.search.base import Setup
from mga.search.front import END_SHARE, GAP_STALL, FrontSearch, Stage
from mga.search.ranking import with_cheapest_vessels, with_own_ships
from mga.search.search import Search
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wrappers import with_own_genes
from mga.trades import check

_WIDE_GAP = 0.1  # A gap wider than this share of the front is halved, to spread the plans.
_JUST_BELOW = 1 - 1e-7


class Aim(NamedTuple):
    longest: bool  # whether the longest tour is minimised, and not the total
    limit: float = math.inf  # on each tour's length


class LengthFront(FrontSearch):
    _SAVED = *FrontSearch._SAVED, "_archive", "_limits_tried"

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

    def _next_stage(self) -> Stage | None:
        done, longest_first = len(self._done), bool(self._prepared.instance.rules.longest)
        if self._has_one_stage:
            return None if done else Stage(None, 1.0)
        if done < 2:
            return Stage(Aim(longest_first != bool(done)), END_SHARE / (1 - done * END_SHARE))
        if not (left := self._stages_left()):
            return None
        if (stage := self._largest_gap(1 / left)) or self.setup.config.stop.stall:
            return stage
        # The budget is to be spent in full, and a second try may do better.
        self._limits_tried.clear()
        return self._end_again(left % 2 == 0, 1 / left)

    def _prepared_for(self, aim: Aim | None) -> PreparedProblem:
        if aim is None:
            return self._prepared
        classes = self._prepared.instance.classes.copy()
        classes["max_length"] = np.minimum(classes["max_length"], aim.limit)
        return self._prepared.varied(classes, longest=aim.longest, two_objectives=False)

    def _end_again(self, longest: bool, share: float) -> Stage:
        size = self._archive.filled.rows
        start = self._member(size - 1 if longest else 0) if size else None
        return Stage(Aim(longest), share, start)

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
        return Stage(Aim(False, limit), share, members[index], GAP_STALL)

    def _member(self, index: int) -> Genome:
        return genome_in(self._prepared.instance, self._archive.rows[index].copy())

    def _checked(self, genome: Genome) -> Plan:
        problem, instance = self._prepared.problem, self._prepared.instance
        return with_cheapest_vessels(
            problem, check(problem, with_own_ships(problem, routes_of(instance, genome)))
        )
