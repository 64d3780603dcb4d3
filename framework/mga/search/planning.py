"""One run of a planner: an algorithm that proposes whole plans, and has no genomes."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import Any

from numpy.random import Generator

from mga.compiling import search_clock
from mga.errors import InputError, PluginError
from mga.liner.pricing import pricing_of
from mga.model.plan import Plan, Route
from mga.model.problem import exceeds
from mga.model.result import RunRecord
from mga.scenario.configuration import Configuration
from mga.search.pareto import front_of, objectives_of
from mga.search.search import Effort, Improvement, Outcome, alarm, effort_of, idle_limit
from mga.toolbox.individual import Individual
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Halted, Part, WiredRun
from mga.trades import check

_AWAIT_A_PLAN = "time", "evaluations", "callback"  # the stops that end no run before it has one


def beats(one: Plan, other: Plan) -> bool:
    """By fewer broken rules, and then by the objective."""
    if len(one.violations) != len(other.violations):
        return len(one.violations) < len(other.violations)
    return exceeds(other.loss, one.loss)


class Planning:
    """It stands wherever a `Search` does. Each plan that is proposed counts as a generation."""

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
        self.rerun, self._settings = rerun, dict(settings)
        self._began = search_clock()
        self._config, self._prepared, self._start = config, prepared, tuple(start)
        self._wired = WiredRun(prepared, {"penalty": parts["penalty"]}, (), rng)
        self._status = self._wired.run.status
        self._status.max_generations = config.stop.generations or self._status.max_generations
        self._status.max_evaluations = config.stop.evaluations or self._status.max_evaluations
        self._front: tuple[Plan, ...] = ()
        self._ended_by: str | None = None
        self.history: list[Improvement] = []
        self.is_watched = False  # it pauses after each generation in any case
        self.best: Plan | None = None
        self.progress = 0.0

    @property
    def effort(self) -> Effort:
        return effort_of(self._status, self._began)

    def best_plan(self) -> Plan | None:
        return self.best

    def population(self) -> list[Individual]:
        raise InputError(f"{self._config.algorithm.component} has no population, only a best plan")

    def end(self, reason: str) -> None:
        self._ended_by = reason

    def halt(self) -> None:
        self._status.halt = True

    def complete(
        self, deadline: float, halt: threading.Event, on_pause: Callable[["Planning"], None]
    ) -> str:
        """Take plans until a stop is reached, and name it."""
        stop, status, stopped_by = self._config.stop, self._status, None
        if self._start:
            self._consider(self._start)
        component = self._config.algorithm.component
        with suppress(Halted), alarm(deadline, self.halt), self._wired.guarded(component):
            for routes in self._proposals(deadline):
                status.generation += 1
                if routes is not None:
                    self._consider(routes)
                shares = {
                    "generations": status.generation / (stop.generations or math.inf),
                    "evaluations": status.evaluations / (stop.evaluations or math.inf),
                    "stall": (status.generation - status.improved_at) / (stop.stall or math.inf),
                    "time": (search_clock() - self._began) / max(deadline - self._began, 1e-9),
                }
                self.progress = min(max(self.progress, *shares.values()), 1.0)
                if self.best and status.generation >= idle_limit(stop, status.evaluations):
                    shares["stall"] = 1
                if deadline < math.inf:
                    status.time_used = shares["time"]
                on_pause(self)
                reached = {"target": self._is_on_target(), "interrupt": halt.is_set(), **shares}
                stopped_by = next((name for name, share in reached.items() if share >= 1), None)
                stopped_by = stopped_by or self._ended_by
                if stopped_by and (self.best or stopped_by not in _AWAIT_A_PLAN):
                    break
        self._wired.close()
        return stopped_by or ("interrupt" if halt.is_set() else "generations")

    def _proposals(self, deadline: float) -> Iterator[Iterable[Route] | None]:
        algorithm, run = self._config.algorithm, self._wired.run
        proposals = algorithm(
            problem=self._prepared.problem,
            rng=run.rng,
            start=self._start,
            seconds_left=lambda: 0.0 if self._status.halt else deadline - search_clock(),
            run=run,
            pricing=pricing_of(self._prepared.problem, run.instance, self._prepared.rulebook),
        )
        if not isinstance(proposals, Iterator):
            raise PluginError(f"{algorithm.component} must `yield` its plans")
        return proposals

    def _consider(self, routes: Iterable[Route]) -> None:
        status = self._status
        try:
            plan = check(self._prepared.problem, routes)
        except PluginError:
            raise
        except InputError as error:
            culprit = self._config.algorithm.component
            raise PluginError(f"{culprit} proposed no valid plan: {error.cause}") from error
        status.evaluations += 1
        if self.best is None or beats(plan, self.best):
            self.best, status.improved_at = plan, status.generation
            effort = self.effort
            self.history.append(Improvement(*effort[:2], plan.value, plan.feasible, *effort[2:]))
        if self._prepared.problem.second_objective:
            self._front = front_of([*self._front, plan])

    def _is_on_target(self) -> bool:
        plan, target = self.best, self._config.target
        if not (plan and plan.feasible and target > -math.inf):
            return False
        if plan.objective == "profit":
            # The target has had a slack added, which is the wrong way round for a profit.
            return plan.value >= target - 2e-9 * abs(target)
        return plan.value <= target

    def outcome(self, stopped_by: str) -> Outcome | None:
        """None if the run was interrupted before it had any plan."""
        plan = self.best
        if plan is None:
            if stopped_by == "interrupt":
                return None
            raise PluginError(f"{self._config.algorithm.component} proposed no plan")
        record = RunRecord(
            variant=self._config.name,
            rerun=self.rerun,
            value=plan.value,
            feasible=plan.feasible,
            vessels=plan.vessels,
            penalised=plan.loss,
            final=plan.loss,
            stopped_by=stopped_by,
            settings=self._settings,
            front=tuple(map(objectives_of, self._front)),
            **self.effort._asdict(),
        )
        return Outcome(record, plan, None, list(self.history), self._front)
