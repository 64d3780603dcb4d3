"""The front of any two objectives but the two lengths, by weighted sums.

Each stage between the ends takes two neighbours on the front, weighs the objectives so that both
are equally good, and looks for a better plan (Aneja and Nair's dichotomic search). The longest tour
is no sum, so it is held under a limit instead.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from mga.model.needs import MONEY
from mga.model.plan import Plan, axes_of, only_its_calls
from mga.model.problem import Limits, Problem
from mga.model.weighing import weighed
from mga.search.base import BaseSearch, Setup
from mga.search.front import END_SHARE, GAP_STALL, FrontSearch, Stage
from mga.search.planning import Planning
from mga.search.ranking import front_of, objectives_of
from mga.search.search import Search
from mga.toolbox.prepared import prepare

_MOST_GAPS = 9


class WeighedFront(FrontSearch):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._problem = setup.prepared.problem
        self._front: tuple[Plan, ...] = ()
        self._tried: set[tuple[tuple[float, float], ...]] = set()
        self._search: BaseSearch | None = None

    def _new_search(self, setup: Setup, stage: Stage) -> BaseSearch:
        self._search = Planning(setup) if setup.config.is_planner else Search(setup)
        return self._search

    def _plans_seen(self) -> tuple[Plan, ...]:
        return self._front

    def _plan_stages(self) -> Iterator[Stage]:
        problem = self._problem
        yield Stage(self.setup.prepared, END_SHARE)
        self._gather()
        second = weighed(problem, {str(problem.second_objective): 1.0})
        yield self._stage(second, END_SHARE / (1 - END_SHARE), self._stages[0][0].plan, 1)
        self._gather()
        for left in range(min(self._gaps_to_search(), _MOST_GAPS), 0, -1):
            if not (gap := self._largest_gap()):
                return
            yield self._stage(self._between(*gap), 1 / left, gap[1], GAP_STALL)
            self._gather()

    def _stage(self, twin: Problem, share: float, start: Plan, patience: float) -> Stage:
        routes = [only_its_calls(tour.route) for tour in start.tours if tour.route.calls]
        return Stage(prepare(self._problem, twin), share, None, patience, routes)

    def _gather(self) -> None:
        """A population also holds plans that no weights would favour."""
        members = self._search.plans() if isinstance(self._search, Search) else []
        self._front = front_of([*self._front, self._stages[0][-1].plan, *members])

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

    def _between(self, one: Plan, other: Plan) -> Problem:
        problem, axes = self._problem, axes_of(self._problem)
        if "longest" in axes:
            limits = Limits(0, (one.longest_length + other.longest_length) / 2)
            twin = weighed(problem, {name: 1.0 for name in axes if name != "longest"})
            return replace(twin, tour_length=twin.tour_length.within(limits))
        (left, top), (right, bottom) = objectives_of(one), objectives_of(other)
        weights = {str(axes[0]): top - bottom, str(axes[1]): right - left}
        unit = next((weights[name] for name in axes if name in MONEY), top - bottom)
        return weighed(problem, {name: weight / unit for name, weight in weights.items()})
