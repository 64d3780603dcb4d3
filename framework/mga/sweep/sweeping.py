"""Solving for each value, so that the plans differ only where the values make them.

Each value starts from the best plan of its neighbours. Afterwards each tries the plans of all the
others, and searches again from any that beats its own.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import NamedTuple

from mga.errors import ImpossibleError, InputError
from mga.model.plan import Plan
from mga.model.result import Result
from mga.plan_notes import plan_notes
from mga.scenario.assembly.carrying_over import carried_over
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import ScenarioSettings
from mga.search.ranking import beats
from mga.trades import check

MOST_POINTS = 200
_COMMA = re.compile(r",(?![^\[\]{}]*[\]}])")  # outside brackets


class Axis(NamedTuple):
    key: str  # as `--set` takes it
    values: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.key.removeprefix("problem.")


def axes_in(texts: Sequence[str]) -> list[Axis]:
    """Read `KEY=A,B,C`. A key of `problem` may go without that word."""
    axes = []
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = tuple(value.strip() for value in _COMMA.split(listed))
        if not (key and all(values)) or len({*values}) < len(values):
            raise InputError(
                f"--vary {text}: write a key and different values, as in speed=10,12,14"
            )
        is_whole = key.partition(".")[0] in ScenarioSettings.model_fields
        axes.append(Axis(key if is_whole else f"problem.{key}", values))
    if not 1 <= len(axes) <= 2 or len({axis.key for axis in axes}) < len(axes):
        raise InputError("give --vary once, or twice with different keys")
    if (count := len(values_of(axes))) > MOST_POINTS:
        raise InputError(f"a sweep has up to {MOST_POINTS} values in all, not {count:,}")
    return axes


def values_of(axes: Sequence[Axis]) -> list[tuple[str, ...]]:
    return list(product(*(axis.values for axis in axes)))


@dataclass
class Point:
    values: tuple[str, ...]
    scenario: Scenario
    result: Result | None = None
    refusal: str = ""  # why no plan can exist


class Sweep:
    """`points` holds what has been found, even if `run` is interrupted."""

    def __init__(self, axes: Sequence[Axis], scenarios: Sequence[Scenario]) -> None:
        self.axes, self.is_interrupted = axes, False
        self.points = list(map(Point, values_of(axes), scenarios))

    def label(self, point: Point) -> str:
        return ", ".join(
            f"{axis.name} {own}" for axis, own in zip(self.axes, point.values, strict=True)
        )

    def before(self, point: Point) -> list[Point]:
        """The neighbours that come earlier: by the last key, and then by the first."""
        at, width = self.points.index(point), len(self.axes[-1].values)
        return [
            self.points[at - step]
            for step in (1, width)
            if (at % width if step == 1 else at >= width)
        ]

    def run(self, solve: Callable[[Scenario, str], Result]) -> None:
        try:
            for point in self.points:
                self._solve(point, self._best_of(point, self.before(point)), solve)
            for searches in (True, False):
                for point in reversed(self.points):
                    if plan := self._best_of(point, self.points):
                        self._adopt(point, plan)
                        if searches:
                            self._solve(point, plan, solve)
        except KeyboardInterrupt:
            self.is_interrupted = True

    def _best_of(self, point: Point, others: Sequence[Point]) -> Plan | None:
        """The best of the others' plans under this point's values, if it beats the point's own."""
        problem, own = point.scenario.problem, point.result and point.result.plan
        results = (one.result for one in others if one.result and one is not point)
        routes = dict.fromkeys(carried_over(one.plan, one.problem, problem) for one in results)
        if own is None and routes and point.scenario.start:
            routes[point.scenario.start] = None
        plans = [check(problem, one) for one in routes if one and not point.refusal]
        best = reduce(lambda a, b: b if beats(b, a) else a, plans, own or next(iter(plans), None))
        return None if best is own else best

    def _solve(
        self, point: Point, start: Plan | None, solve: Callable[[Scenario, str], Result]
    ) -> None:
        scenario, problem = point.scenario, point.scenario.problem
        own_start = check(problem, scenario.start) if scenario.start else None
        if start:
            scenario = replace(scenario, start=carried_over(start, problem, problem))
        try:
            result = solve(scenario, self.label(point))
        except ImpossibleError as refusal:
            point.refusal = refusal.cause
            return
        point.result = replace(result, start=own_start)
        # Of equally good plans the neighbour's is kept, so that no change shows without a cause.
        if start and not beats(result.plan, start) and not result.front:
            self._adopt(point, start)
        if result.interrupted:
            raise KeyboardInterrupt

    def _adopt(self, point: Point, plan: Plan) -> None:
        if (result := point.result) and not result.front:
            outdated = {*plan_notes(result.problem, result.plan)}
            notes = [note for note in result.notes if note not in outdated]
            notes += plan_notes(result.problem, plan)
            point.result = replace(result, plan=plan, notes=tuple(notes), figures={})
