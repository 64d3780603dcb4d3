"""One run under two objectives: a sweep of searches with one, which fill a common archive.

The first two stages find the ends of the front. Each later one minimises the total under a limit on
the length of a tour, where the front has its largest gap, and starts from the best plan known under
that limit. This is the epsilon-constraint method.
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mga.compiling import search_clock
from mga.compiling.records import Records
from mga.errors import InputError
from mga.kernel.archive import longest_tour, new_archive
from mga.kernel.genome import Genome, genome_in, routes_of
from mga.model.plan import Plan, Route
from mga.model.result import OperatorRecord
from mga.scenario.configuration import DEFAULT_ALGORITHM, Configuration
from mga.search.cheapest import with_cheapest_vessels
from mga.search.pareto import first_choice, front_of, objectives_of
from mga.search.planning import beats
from mga.search.search import Effort, Improvement, Outcome, Search
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.individual import Individual
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Part
from mga.toolbox.wrappers import with_own_genes
from mga.trades import check

_END_SHARE = 0.2  # of the budget, for each of the two ends
_FEWEST_GAPS, _MOST_GAPS = 3, 20  # the stages between the ends
_GENERATIONS_A_PORT = 4  # with fewer, a stage would only be setting out
_GAP_STALL = 0.25  # of the stall, since such a stage starts near its goal
_WIDE_GAP = 0.1  # of the front's span. A wider one is halved, to spread the plans.
_JUST_BELOW = 1 - 1e-7


class _Stage(NamedTuple):
    prepared: PreparedProblem
    share: float  # of what is left of the budget
    start: Genome | None = None
    patience: float = 1  # the share of the stall


class FrontSearch:
    """It stands wherever a `Search` does. Its stages share each stop but the stall."""

    def __init__(
        self,
        config: Configuration,
        parts: Mapping[str, Part],
        prepared: PreparedProblem,
        rng: Generator,
        start: Sequence[Route] = (),
        rerun: int = 0,
        settings: Mapping[str, Any] = MappingProxyType({}),
    ) -> None:
        if isinstance(parts["evaluate"], DeapPart):
            raise InputError("toolbox.evaluate cannot be changed where there are two objectives")
        self.rerun, self._settings = rerun, dict(settings)
        self._began = search_clock()
        self._config, self._parts, self._rng, self._start = config, parts, rng, start
        self._prepared = with_own_genes(prepared, parts)
        self._archive = new_archive(self._prepared.instance)
        self._limits_tried: list[float] = []
        # The outcomes of the stages that are over, and the one under way. They change as one.
        self._stages: tuple[tuple[Outcome, ...], Search | None] = (), None
        self._ended_by: str | None = None
        self._halted = self.is_watched = False
        self.progress = 0.0

    @property
    def best(self) -> Genome | None:
        done, search = self._stages
        return done[0].best if done else search.best if search else None

    @property
    def effort(self) -> Effort:
        done, search = self._stages
        counts = [_effort_of(outcome)[:3] for outcome in done]
        counts += [search.effort[:3]] if search else []
        generations, offspring, evaluations = map(sum, zip((0, 0, 0), *counts, strict=True))
        return Effort(generations, offspring, evaluations, search_clock() - self._began)

    @property
    def history(self) -> list[Improvement]:
        """That of the first stage, which is the search for the first objective."""
        done, search = self._stages
        return list(done[0].history if done else search.history if search else ())

    def population(self) -> list[Individual]:
        _, search = self._stages
        return search.population() if search else []

    def best_plan(self) -> Plan | None:
        if size := self._archive.filled.rows:
            return self._checked(size - 1 if self._prepared.instance.rules.longest else 0)
        done, search = self._stages
        return done[0].plan if done else search.best_plan() if search else None

    def halt(self) -> None:
        self._halted = True
        if search := self._stages[1]:
            search.halt()

    def end(self, reason: str) -> None:
        self._ended_by = reason
        if search := self._stages[1]:
            search.end(reason)

    def complete(
        self, deadline: float, halt: threading.Event, on_pause: Callable[["FrontSearch"], None]
    ) -> str:
        """Go through the stages until a stop is reached, and name it."""
        stopped_by = "time"
        for stage in self._plan_stages(deadline):
            search, now = self._search_for(stage), search_clock()
            reached = self.progress

            def pause(search: Search, reached: float = reached, share: float = stage.share) -> None:
                self.progress = reached + (1 - reached) * share * search.progress
                on_pause(self)

            stopped_by = search.complete(now + (deadline - now) * stage.share, halt, pause)
            outcome = search.outcome(stopped_by)
            self._stages = (*self._stages[0], *filter(None, [outcome])), None
            self.progress = reached + (1 - reached) * stage.share
            if spent := self._stop_reached(deadline, halt):
                return spent
        return stopped_by

    def _stop_reached(self, deadline: float, halt: threading.Event) -> str | None:
        reached = {name: left <= 0 for name, left in self._counts_left().items()}
        reached |= {"interrupt": halt.is_set(), "time": self._halted or search_clock() >= deadline}
        return self._ended_by or next((name for name, holds in reached.items() if holds), None)

    def _counts_left(self) -> dict[str, int]:
        stop, effort = self._config.stop, self.effort
        counts = {key: getattr(stop, key) for key in ("generations", "evaluations")}
        return {key: most - getattr(effort, key) for key, most in counts.items() if most}

    def _search_for(self, stage: _Stage) -> Search:
        stops = {key: math.ceil(left * stage.share) for key, left in self._counts_left().items()}
        if stall := self._config.stop.stall:
            stops["stall"] = math.ceil(stall * stage.patience)
        config = replace(self._config, stop=self._config.stop.model_copy(update=stops))
        start = () if self._stages[0] else self._start
        search = Search(
            config, self._parts, stage.prepared, self._rng, start, archive=self._archive
        )
        search.is_watched = self.is_watched
        if stage.start:
            search.invite(stage.start)
        self._stages = self._stages[0], search
        return search

    def _plan_stages(self, deadline: float) -> Iterator[_Stage]:
        if _selects_a_front(self._config, self._parts):
            yield _Stage(self._prepared, 1.0)
            return
        longest_first = bool(self._prepared.instance.rules.longest)
        yield _Stage(self._minimising(longest_first), _END_SHARE)
        yield _Stage(self._minimising(not longest_first), _END_SHARE / (1 - _END_SHARE))
        for left in range(self._gaps_to_search(), 0, -1):
            if stage := self._largest_gap(1 / left):
                yield stage
            elif self._config.stop.stall:
                return
            else:  # the budget is to be spent, and a second try may do better
                self._limits_tried.clear()
                yield self._end_again(left % 2 == 0, 1 / left)

    def _gaps_to_search(self) -> int:
        """As many as the pace of the first two stages allows."""
        done = self._stages[0]
        if all(outcome.record.stopped_by == "stall" for outcome in done):
            return _MOST_GAPS
        to_come = self.effort.generations * (1 - 2 * _END_SHARE) / (2 * _END_SHARE)
        affordable = to_come / (_GENERATIONS_A_PORT * len(self._prepared.problem.ports))
        return int(min(max(affordable, _FEWEST_GAPS), _MOST_GAPS))

    def _minimising(self, longest: bool, classes: Records | None = None) -> PreparedProblem:
        return self._prepared.varied(classes, longest=longest, two_objectives=False)

    def _end_again(self, longest: bool, share: float) -> _Stage:
        size = self._archive.filled.rows
        start = self._member(size - 1 if longest else 0) if size else None
        return _Stage(self._minimising(longest), share, start)

    def _largest_gap(self, share: float) -> _Stage | None:
        """A limit that was tried settles the lengths from it down to the next plan's."""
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
        return _Stage(self._minimising(False, classes), share, members[index], _GAP_STALL)

    def _member(self, index: int) -> Genome:
        return genome_in(self._prepared.instance, self._archive.rows[index].copy())

    def _checked(self, index: int) -> Plan:
        problem, instance = self._prepared.problem, self._prepared.instance
        plan = check(problem, routes_of(instance, self._member(index)))
        return with_cheapest_vessels(problem, plan)

    def outcome(self, stopped_by: str) -> Outcome | None:
        """None if the run was interrupted before it had any plan."""
        done, search = self._stages
        if search and search.best:  # it was left behind
            done += tuple(filter(None, [search.outcome(stopped_by)]))
        if not done:
            return None
        archived = map(self._checked, range(self._archive.filled.rows))
        front = front_of([*archived, *(outcome.plan for outcome in done)])
        plan = first_choice(front) if front else reduce(_closer, (one.plan for one in done))
        effort, first = self.effort, done[0]
        record = replace(
            first.record,
            rerun=self.rerun,
            value=plan.value,
            feasible=plan.feasible,
            vessels=len(plan.tours),
            penalised=min(first.record.penalised, plan.value if front else math.inf),
            stopped_by=stopped_by,
            settings=self._settings,
            operators=_summed([outcome.record.operators for outcome in done]),
            front=tuple(map(objectives_of, front)),
            **effort._asdict(),
        )
        history = list(first.history)
        if beats(plan, first.plan):  # a later stage came upon it
            history.append(Improvement(*effort[:2], plan.value, plan.feasible, *effort[2:]))
        return Outcome(record, plan, None, history, front)


def _selects_a_front(config: Configuration, parts: Mapping[str, Part]) -> bool:
    """Whether the selection weighs both objectives. The default solver's only chooses a mate."""
    select = parts.get("select")
    sees_both = isinstance(select, DeapPart) and select.weighs_objectives
    return sees_both and config.algorithm.component.name != DEFAULT_ALGORITHM


def _effort_of(outcome: Outcome) -> Effort:
    return Effort(*(getattr(outcome.record, field) for field in Effort._fields))


def _closer(one: Plan, other: Plan) -> Plan:
    return other if beats(other, one) else one


def _summed(stages: Sequence[Sequence[OperatorRecord]]) -> tuple[OperatorRecord, ...]:
    return tuple(
        OperatorRecord(
            records[0].name,
            sum(record.uses for record in records),
            sum(record.improvements for record in records),
            sum(record.seconds for record in records),
        )
        for records in zip(*stages, strict=True)
    )
