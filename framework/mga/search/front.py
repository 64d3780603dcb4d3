"""One run under two objectives: a sweep of searches, each with one objective.

The first two stages find the ends of the front, and each later one searches its largest gap.
"""

import math
from abc import abstractmethod
from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any, ClassVar, NamedTuple

from mga.compiling import search_clock
from mga.errors import InputError
from mga.kernel.genome import Genome
from mga.model.plan import Plan, Route
from mga.model.result import OperatorRecord
from mga.scenario.solver_choice import needs_sweep
from mga.search.base import BaseSearch, Improvement, Outcome, Saved, Setup
from mga.search.ranking import beats, first_choice, front_of, objectives_of
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.individual import Individual
from mga.toolbox.prepared import PreparedProblem

END_SHARE = 0.2  # of the budget, for each of the two ends
_FEWEST_GAPS, _MOST_GAPS = 3, 20  # how many stages there are between the ends
_GENERATIONS_A_PORT = 4  # With fewer, a stage would end before it had improved anything.
GAP_STALL = 0.25  # A stage between the ends starts near its goal, and gets this much of the stall.


class Stage(NamedTuple):
    aim: Any  # plain data, from which a subclass makes the problem that the stage solves
    share: float  # of what is left of the budget
    start: Genome | None = None
    patience: float = 1  # its share of the stop `stall`
    routes: Sequence[Route] = ()  # to start from, in place of a genome


class FrontSearch(BaseSearch):
    """A step is a whole stage. The stages share every stop except `stall`."""

    _SAVED: ClassVar[tuple[str, ...]] = "_done", "_stage", "_last_stage"

    def __init__(self, setup: Setup) -> None:
        if isinstance(setup.parts.get("evaluate"), DeapPart):
            raise InputError("toolbox.evaluate cannot be changed where there are two objectives")
        super().__init__(setup, setup.prepared.blank_status.copy(), search_clock())
        # The outcomes of the finished stages, and the stage under way. Other threads read these,
        # so they are replaced together.
        self._stages: tuple[tuple[Outcome, ...], BaseSearch | None] = (), None
        self._done: list[Outcome] = []  # the same outcomes, for a checkpoint
        self._stage: Stage | None = None  # under way
        self._last_stage = 0  # its number, once the ends have shown the pace
        select = setup.parts.get("select")
        weighs_both = isinstance(select, DeapPart) and select.weighs_objectives
        self._has_one_stage = not needs_sweep(setup.config, weighs_both)

    @abstractmethod
    def _next_stage(self) -> Stage | None: ...

    @abstractmethod
    def _prepared_for(self, aim: Any) -> PreparedProblem: ...

    def _gather(self, search: BaseSearch) -> None:
        """Take what a stage has left, beside its outcome."""

    @property
    def is_at_rest(self) -> bool:
        search = self._stages[1]
        return super().is_at_rest and (search is None or search.is_at_rest)

    def saved(self) -> Saved:
        search = self._stages[1]
        return super().saved()._replace(stage=search and search.saved())

    def _stages_left(self, most: int = _MOST_GAPS) -> int:
        self._last_stage = self._last_stage or 2 + min(self._gaps_to_search(), most)
        return self._last_stage - len(self._done)

    @abstractmethod
    def _new_search(self, setup: Setup, stage: Stage) -> BaseSearch: ...

    @abstractmethod
    def _plans_seen(self) -> Iterable[Plan]:
        """The plans that may be on the front, beside the best of each stage."""

    @property
    def has_plan(self) -> bool:
        done, search = self._stages
        return bool(done or (search and search.has_plan))

    def population(self) -> list[Individual]:
        _, search = self._stages
        return search.population() if search else []

    def best_plan(self) -> Plan | None:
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

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"_rng": self.setup.rng}

    def _stalled(self) -> float:
        return 0.0

    def _steps(self) -> Generator[None, None, None]:
        self._take_up_saved_state()
        self._stages, resumed = (tuple(self._done), None), self._resumed and self._resumed.stage
        while stage := self._stage or self._next_stage():
            self._stage, search, now = stage, self._search_for(stage), search_clock()
            if resumed:
                search.resume(resumed, self._reading)
            on_pause = partial(self._pause_in_stage, self.progress, stage.share)
            outcome = search.complete(now + (self._deadline - now) * stage.share, on_pause)
            if outcome is None:
                return
            self._done.append(outcome)
            self._stages, self._stage, resumed = (tuple(self._done), None), None, None
            self._gather(search)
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

    def _search_for(self, stage: Stage) -> BaseSearch:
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
        start = stage.routes if done else self.setup.start
        setup = replace(
            self.setup, config=config, prepared=self._prepared_for(stage.aim), start=start
        )
        search = self._new_search(setup, stage)
        self._stages = done, search
        if self.is_halted:  # The request came while the stage was being set up.
            search.halt(self._ended_by or "interrupt")
        return search

    def _gaps_to_search(self) -> int:
        """How many stages between the ends fit the budget, at the pace of the first two."""
        done = self._stages[0]
        if all(outcome.record.stopped_by == "stall" for outcome in done):
            return _MOST_GAPS
        to_come = self.effort.generations * (1 - 2 * END_SHARE) / (2 * END_SHARE)
        affordable = to_come / (_GENERATIONS_A_PORT * len(self.setup.prepared.problem.ports))
        return int(min(max(affordable, _FEWEST_GAPS), _MOST_GAPS))

    def _outcome(self) -> Outcome:
        self._take_stock()
        done, search = self._stages
        if search and search.has_plan:  # The stage is stuck, and was left behind.
            done += tuple(filter(None, [search.outcome()]))
        front = front_of([*self._plans_seen(), *(outcome.plan for outcome in done)])
        plan = first_choice(front) if front else reduce(_closer, (one.plan for one in done))
        effort, first = self.effort, done[0]
        record = self._record(
            plan,
            effort,
            vessels=plan.vessels,
            penalised=min(first.record.penalised, plan.loss if front else math.inf),
            final=first.record.final,
            operators=_summed([outcome.record.operators for outcome in done]),
            front=tuple(map(objectives_of, front)),
            diversity=first.record.diversity,
        )
        history, engines = list(first.history), list(first.engines)
        if beats(plan, first.plan):  # A later stage found it.
            history.append(Improvement.of(plan, effort))
        if len(done) > 1:
            engines.append(self._engine("front", effort.seconds - first.record.seconds))
        return Outcome(record, plan, None, history, engines, front, notes=first.notes)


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
