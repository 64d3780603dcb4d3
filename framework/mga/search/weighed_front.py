"""The front of any two objectives but the two lengths, by weighted sums.

Each stage between the ends takes two neighbours on the front, weighs the objectives so that both
are equally good, and looks for a better plan (Aneja and Nair's dichotomic search). An objective
that is the greatest of the tours' values is no sum, so it is held under a limit instead.
"""

import sys
from itertools import pairwise
from typing import NamedTuple

from mga.model.needs import MONEY
from mga.model.objectives import is_a_peak
from mga.model.plan import Plan, axes_of, only_its_calls
from mga.model.weighing import Weights, weighed
from mga.search.base import BaseSearch, Setup
from mga.search.front import END_SHARE, GAP_STALL, FrontSearch, Stage
from mga.search.planning import Planning
from mga.search.ranking import front_of, objectives_of
from mga.search.search import Search
from mga.toolbox.prepared import PreparedProblem, prepare

_MOST_GAPS, _MOST_MEMBERS = 9, 30


class Aim(NamedTuple):
    weights: Weights
    limits: Weights | None = None  # on each tour, by objective


class WeighedFront(FrontSearch):
    _SAVED = *FrontSearch._SAVED, "_front", "_tried"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._problem = setup.prepared.problem
        self._front: tuple[Plan, ...] = ()
        self._tried: set[tuple[tuple[float, float], ...]] = set()

    def _new_search(self, setup: Setup, stage: Stage) -> BaseSearch:
        if setup.config.is_planner:
            return Planning(setup)
        search = Search(setup)
        search.members_wanted = sys.maxsize if self._has_one_stage else _MOST_MEMBERS
        return search

    def _plans_seen(self) -> tuple[Plan, ...]:
        return self._front

    def _next_stage(self) -> Stage | None:
        problem, done = self._problem, self._done
        if self._has_one_stage:
            return None if done else Stage(None, 1.0)
        if not done:
            return Stage(Aim({problem.objective: 1.0}), END_SHARE)
        if len(done) == 1:
            aim = Aim({str(problem.second_objective): 1.0})
            return _from(done[0].plan, aim, END_SHARE / (1 - END_SHARE), 1)
        if (left := self._stages_left(_MOST_GAPS)) and (gap := self._largest_gap()):
            return _from(gap[1], self._between(*gap), 1 / left, GAP_STALL)
        return None

    def _prepared_for(self, aim: Aim | None) -> PreparedProblem:
        return prepare(self._problem, weighed(self._problem, *aim)) if aim else self.setup.prepared

    def _gather(self, search: BaseSearch) -> None:
        """A population also holds plans that no weights would favour."""
        members = search.plans() if isinstance(search, Search) else []
        self._front = front_of([*self._front, self._done[-1].plan, *members])

    def _largest_gap(self) -> tuple[Plan, Plan] | None:
        def key(gap: tuple[Plan, Plan]) -> tuple[tuple[float, float], ...]:
            return tuple(map(objectives_of, gap))

        def area(gap: tuple[Plan, Plan]) -> float:
            (left, top), (right, bottom) = key(gap)
            return (right - left) * (top - bottom)

        untried = (gap for gap in pairwise(self._front) if key(gap) not in self._tried)
        if gap := max(untried, key=area, default=None):
            self._tried.add(key(gap))
        return gap

    def _between(self, one: Plan, other: Plan) -> Aim:
        problem, axes = self._problem, axes_of(self._problem)
        if held := [name for name in axes if is_a_peak(problem, name)][-1:]:
            middle = (one.figure_of(held[0]) + other.figure_of(held[0])) / 2
            return Aim({name: 1.0 for name in axes if name not in held}, {held[0]: middle})
        (left, top), (right, bottom) = objectives_of(one), objectives_of(other)
        weights = {axes[0]: top - bottom, axes[1]: right - left}
        unit = next((weights[name] for name in axes if name in MONEY), top - bottom)
        return Aim({name: weight / unit for name, weight in weights.items()})


def _from(start: Plan, aim: Aim, share: float, patience: float) -> Stage:
    routes = [only_its_calls(tour.route) for tour in start.tours if tour.route.calls]
    return Stage(aim, share, None, patience, routes)
