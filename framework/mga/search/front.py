"""One run under two objectives: a sweep of single-objective searches that fill one archive.

The first two stages find the ends of the front. Each later one minimises the total under a limit on
the length of a tour, where the front has its largest gap, and starts from the best plan known under
that limit. This is the epsilon-constraint method.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mga.compiling import search_clock
from mga.compiling.records import Records
from mga.errors import InputError
from mga.kernel.archive import longest_tour, new_archive
from mga.kernel.genome import Genome, genome_in, routes_of
from mga.model.plan import Plan
from mga.model.result import OperatorRecord
from mga.scenario.solver_choice import needs_sweep
from mga.search.base import BaseSearch, Improvement, Outcome, Setup
from mga.search.ranking import beats, first_choice, front_of, objectives_of, with_cheapest_vessels
from mga.search.search import Search
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.individual import Individual
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wrappers import with_own_genes
from mga.trades import check

_END_SHARE = 0.2  # of the budget, for each of the two ends
_FEWEST_GAPS, _MOST_GAPS = 3, 20  # how many stages there are between the ends
_GENERATIONS_A_PORT = 4  # With fewer, a stage would end before it had improved anything.
_GAP_STALL = 0.25  # A stage between the ends starts near its goal, and gets this much of the stall.
_WIDE_GAP = 0.1  # A gap wider than this share of the front is halved, to spread the plans.
_JUST_BELOW = 1 - 1e-7


class _Stage(NamedTuple):
    prepared: PreparedProblem
    share: float  # of what is left of the budget
    start: Genome | None = None
    patience: float = 1  # its share of the stop `stall`


class FrontSearch(BaseSearch):
    """A step is a whole stage. The stages share every stop except `stall`."""

    def __init__(self, setup: Setup) -> None:
        if isinstance(setup.parts["evaluate"], DeapPart):
            raise InputError("toolbox.evaluate cannot be changed where there are two objectives")
        super().__init__(setup, setup.prepared.blank_status.copy(), search_clock())
        self._prepared = with_own_genes(setup.prepared, setup.parts)
        self._archive = new_archive(self._prepared.instance)
        self._limits_tried: list[float] = []
        # The outcomes of the finished stages, and the stage under way. Other threads read these,
        # so they are replaced together.
        self._stages: tuple[tuple[Outcome, ...], Search | None] = (), None
        self._first_at_pause: Genome | None = None  # the archive's best in the first objective

    @property
    def has_plan(self) -> bool:
        done, search = self._stages
        return bool(done or (search and search.has_plan))

    def population(self) -> list[Individual]:
        _, search = self._stages
        return search.population() if search else []

    def best_plan(self) -> Plan | None:
        if first := self._first_at_pause:
            return self._checked(first)
        done, search = self._stages
        return done[0].plan if done else search.best_plan() if search else None

    def end(self, reason: str) -> None:
        super().end(reason)
        if search := self._stages[1]:
            search.end(reason)

    def halt(self, reason: str) -> None:
        super().halt(reason)
        if search := self._stages[1]:
            search.halt(reason)

    def _stalled(self) -> float:
        return 0.0

    def _steps(self) -> Generator[None, None, None]:
        for stage in self._plan_stages():
            search, now = self._search_for(stage), search_clock()
            on_pause = partial(self._pause_in_stage, self.progress, stage.share)
            outcome = search.complete(now + (self._deadline - now) * stage.share, on_pause)
            if outcome is None:
                return
            self._stages = (*self._stages[0], outcome), None
            self._out_of_steps = outcome.record.stopped_by
            self._take_stock()
            yield

    def _pause_in_stage(self, before: float, share: float, search: BaseSearch) -> None:
        self.progress = max(self.progress, before + (1 - before) * share * search.progress)
        self._take_stock()
        self._pause()

    def _take_stock(self) -> None:
        """Sum up the stages. The history is that of the first, which seeks the first objective."""
        (done, search), status = self._stages, self._status
        efforts = [outcome.record for outcome in done] + ([search.effort] if search else [])
        status.generation = sum(effort.generations for effort in efforts)
        status.offspring = sum(effort.offspring for effort in efforts)
        status.evaluations = sum(effort.evaluations for effort in efforts)
        self.history = list(done[0].history if done else search.history if search else ())
        if size := self._archive.filled.rows:
            longest_first = self._prepared.instance.rules.longest
            self._first_at_pause = self._member(size - 1 if longest_first else 0)

    def _search_for(self, stage: _Stage) -> Search:
        config, effort, done = self.setup.config, self.effort, self._stages[0]
        stops = {
            key: math.ceil((most - getattr(effort, key)) * stage.share)
            for key in ("generations", "evaluations")
            if (most := getattr(config.stop, key))
        }
        if most := config.stop.rule_work:
            stops["rule_work"] = max(math.ceil(most * (1 - self.progress) * stage.share), 1)
        if config.stop.stall:
            stops["stall"] = math.ceil(config.stop.stall * stage.patience)
        config = replace(config, stop=config.stop.model_copy(update=stops))
        start = () if done else self.setup.start
        setup = replace(self.setup, config=config, prepared=stage.prepared, start=start)
        search = Search(setup, self._archive)
        if stage.start:
            search.invite(stage.start)
        self._stages = done, search
        if self.is_halted:  # The request came while the stage was being set up.
            search.halt(self._ended_by or "interrupt")
        return search

    def _plan_stages(self) -> Iterator[_Stage]:
        select = self.setup.parts.get("select")
        weighs_both = isinstance(select, DeapPart) and select.weighs_objectives
        if not needs_sweep(self.setup.config, weighs_both):
            yield _Stage(self._prepared, 1.0)
            return
        longest_first = bool(self._prepared.instance.rules.longest)
        yield _Stage(self._minimising(longest_first), _END_SHARE)
        yield _Stage(self._minimising(not longest_first), _END_SHARE / (1 - _END_SHARE))
        for left in range(self._gaps_to_search(), 0, -1):
            if stage := self._largest_gap(1 / left):
                yield stage
            elif self.setup.config.stop.stall:
                return
            else:  # The budget is to be spent in full, and a second try may do better.
                self._limits_tried.clear()
                yield self._end_again(left % 2 == 0, 1 / left)

    def _gaps_to_search(self) -> int:
        """How many stages between the ends fit the budget, at the pace of the first two."""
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
        return _Stage(self._minimising(False, classes), share, members[index], _GAP_STALL)

    def _member(self, index: int) -> Genome:
        return genome_in(self._prepared.instance, self._archive.rows[index].copy())

    def _checked(self, genome: Genome) -> Plan:
        problem, instance = self._prepared.problem, self._prepared.instance
        return with_cheapest_vessels(problem, check(problem, routes_of(instance, genome)))

    def _outcome(self) -> Outcome:
        self._take_stock()
        done, search = self._stages
        if search and search.has_plan:  # The stage is stuck, and was left behind.
            done += tuple(filter(None, [search.outcome()]))
        archived = (self._checked(self._member(row)) for row in range(self._archive.filled.rows))
        front = front_of([*archived, *(outcome.plan for outcome in done)])
        plan = first_choice(front) if front else reduce(_closer, (one.plan for one in done))
        effort, first = self.effort, done[0]
        record = self._record(
            plan,
            effort,
            vessels=len(plan.tours),
            penalised=min(first.record.penalised, plan.value if front else math.inf),
            final=first.record.final,
            operators=_summed([outcome.record.operators for outcome in done]),
            front=tuple(map(objectives_of, front)),
        )
        history, engines = list(first.history), list(first.engines)
        if beats(plan, first.plan):  # A later stage found it.
            history.append(Improvement.of(plan, effort))
        if len(done) > 1:
            engines.append(self._engine("front", effort.seconds - first.record.seconds))
        return Outcome(record, plan, None, history, engines, front)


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
