"""One run of a planner: an algorithm that proposes whole plans, and has no genomes."""

import math
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from inspect import signature
from typing import Any

import numpy as np

from mga.compiling import search_clock
from mga.compiling.records import new_record
from mga.compiling.ticks import seconds_per_tick
from mga.errors import InputError, PluginError
from mga.liner.pricing import Pricing, pricing_of
from mga.liner.search.designer import Designer
from mga.liner.search.evaluator import new_evaluator
from mga.liner.search.moves import COUNTS, WATCH, Moves
from mga.model.objectives import weighed_peak
from mga.model.plan import Plan, Route
from mga.model.result import OperatorRecord
from mga.search.base import BaseSearch, Improvement, Outcome, Setup
from mga.search.ranking import beats, front_of, objectives_of
from mga.toolbox.wiring import WiredRun
from mga.trades import check, restated


class Planning(BaseSearch):
    """Each `yield` of the planner is a generation, and each plan that it yields an evaluation."""

    _SAVED = "_of_the_run", "_of_the_planner", "_moves", "_best", "_front"

    def __init__(self, setup: Setup) -> None:
        began = search_clock()
        config = setup.config
        if config.count_operators:
            seconds_per_tick()  # measured now, since nothing should be compiled once time is up
        self._wired = WiredRun(
            setup.prepared,
            setup.parts,
            config.recipes,
            setup.rng,
            config.check_offspring,
            routes=setup.start,
        )
        super().__init__(setup, self._wired.run.status, began)
        self._problem, self._planner = setup.prepared.priced, setup.config.algorithm.component
        self._best: Plan | None = None
        self._front: tuple[Plan, ...] = ()
        self._guest: Plan | None = None  # that the planner has not yet been shown
        self._last_guest: Plan | None = None
        counts = np.zeros(len(self._wired.aliases), COUNTS)
        self._moves = Moves(self._wired.run.recipes, counts, new_record(WATCH))
        self._of_the_run = self._wired.state()
        self._of_the_planner: dict[str, Any] = {}  # its `state`, `designer` and `pricing`
        self._is_offering = False

    def _shared(self) -> list[Any]:
        return [self, *self._wired.shared]

    @property
    def is_at_rest(self) -> bool:
        return not self._is_offering and super().is_at_rest

    @property
    def has_plan(self) -> bool:
        return self._best is not None

    def best_plan(self) -> Plan | None:
        prepared = self.setup.prepared
        return self._best and restated(prepared.problem, prepared.priced, self._best)

    def invite(self, guest: Plan) -> None:
        """During a pause: show the planner a better plan from elsewhere."""
        if guest is not self._last_guest:
            self._guest = self._last_guest = guest

    def _steps(self) -> Generator[None, None, None]:
        if self.setup.start:
            self._consider(self.setup.start)
        with closing(self._wired), self._wired.guarded(self._planner):
            for routes in self._proposals():
                self._status.generation += 1
                if routes is not None:
                    self._consider(routes)
                yield
        self._out_of_steps = "generations"

    def _proposals(self) -> Iterator[Iterable[Route] | None]:
        run = self._wired.run
        makers = {"pricing": self._pricing, "designer": self._designer}
        made = {name: make() for name, make in makers.items() if self._planner.asks_for([name])}
        offered = {
            "problem": self._problem,
            "rng": run.rng,
            "start": tuple(self.setup.start),
            "seconds_left": lambda: 0.0 if self._status.halt else self._deadline - search_clock(),
            "pause": self._pause,
            "run": run,
        }
        if make_state := self._planner.traits["state"]:
            known = offered | made | self.setup.config.algorithm.own_values()
            made["state"] = make_state(
                **{key: known[key] for key in signature(make_state).parameters}
            )
        self._of_the_planner = made
        self._take_up_saved_state()
        proposals = self.setup.config.algorithm(**offered, **self._of_the_planner)
        if not isinstance(proposals, Iterator):
            raise PluginError(f"{self._planner} must `yield` its plans")
        return proposals

    def _pricing(self) -> Pricing | None:
        return pricing_of(self._problem, self._wired.run.instance, self.setup.prepared.rulebook)

    def _designer(self) -> Designer:
        tables, routes = self._wired.tables, self.setup.start
        prices = tables.get("steaming") or self._pricing()
        assert prices
        evaluator = new_evaluator(
            self._problem, self._wired.run.instance, tables["network"], prices, routes
        )
        crossovers = [at for at, steps in enumerate(self.setup.config.recipes) if "mate" in steps]
        return Designer(self._problem, evaluator, self._moves, crossovers, self._offer)

    def _offer(self, routes: Iterable[Route] | None) -> Plan | None:
        if routes is not None:
            self._consider(routes)
        self._is_offering = True
        self._pause()
        self._is_offering = False
        self._status.halt |= self._is_on_target()
        guest, self._guest = self._guest, None
        return guest

    def _consider(self, routes: Iterable[Route]) -> None:
        try:
            plan = check(self._problem, routes)
        except PluginError:
            raise
        except InputError as error:
            raise PluginError(f"{self._planner} proposed no valid plan: {error.cause}") from error
        self._status.evaluations += 1
        if self._best is None or beats(plan, self._best):
            self._best, self._status.improved_at = plan, self._status.generation
            self.history.append(Improvement.of(plan, self.effort))
            if plan.feasible and (peak := weighed_peak(self._problem)):
                self._status.peak_to_beat = plan.own_values[peak]
        if self._problem.second_objective:
            self._front = front_of([*self._front, plan])

    def _idle_limit(self) -> float:
        """A planner may yield None for as long as it needs to find its first plan."""
        return super()._idle_limit() if self.has_plan else math.inf

    def _is_on_target(self) -> bool:
        plan = self._best
        return plan is not None and plan.feasible and plan.loss <= self.setup.config.target

    def _operator_records(self) -> tuple[OperatorRecord, ...]:
        config, records = self.setup.config, []
        for alias in dict.fromkeys(step for recipe in config.recipes for step in recipe):
            uses, gains, ticks = self._moves.counts[self._wired.aliases.index(alias)].tolist()
            if config.count_operators and alias in config.parts:
                name = config.parts[alias].component.name
                records.append(OperatorRecord(name, uses, gains, ticks * seconds_per_tick()))
        return tuple(records)

    def _outcome(self) -> Outcome:
        plan, effort, front = self.best_plan(), self.effort, self._front
        assert plan
        values = {"penalised": plan.loss, "final": plan.loss}
        points = tuple(map(objectives_of, front))
        own = {"vessels": plan.vessels, "front": points, "operators": self._operator_records()}
        record = self._record(plan, effort, **own, **values)
        engines = [self._engine("algorithm", effort.seconds)]
        return Outcome(record, plan, None, list(self.history), engines, front)
