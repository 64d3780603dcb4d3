"""One run: compiled generations, with a pause in Python several times a second."""

import math
import random
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mga.compiling import search_clock
from mga.compiling.records import Record
from mga.errors import InputError, PluginError, blaming
from mga.extension.declarations import Evolution
from mga.extension.genes import ENCODER, check_encodes
from mga.kernel.archive import Archive
from mga.kernel.genome import Genome, genome_in, routes_of, write_routes
from mga.kernel.run import BEST, GUEST, LEADER
from mga.kernel.steps import apply, budget_spent, cost, reached_target
from mga.kernel.validity import describe_damage
from mga.model.plan import Plan, Route
from mga.model.result import RunRecord
from mga.scenario.configuration import Configuration
from mga.scenario.settings.scenario import Stop
from mga.search.cheapest import with_cheapest_vessels
from mga.toolbox.individual import Individual, fitness_values, to_individual
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.tools import live_toolbox
from mga.toolbox.wiring import Halted, Part, WiredRun, current_run, is_plain_python
from mga.toolbox.wrappers import (
    archive_wrapper,
    counting_wrappers,
    operator_records,
    with_own_genes,
)
from mga.trades import check

_SECONDS_BETWEEN_PAUSES = 0.05
_GLOBAL_RANDOM = threading.RLock()


class Effort(NamedTuple):
    generations: int
    offspring: int
    evaluations: int
    seconds: float


class Improvement(NamedTuple):
    """A new best plan, and what the run had spent by then."""

    gen: int
    offspring: int
    best: float
    feasible: bool
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class Outcome:
    record: RunRecord
    plan: Plan
    best: Genome | None  # a planner has none
    history: Sequence[Improvement]
    front: tuple[Plan, ...] = ()
    statistics: Sequence[tuple[Improvement, dict[str, Any]]] = ()  # for each generation, if asked


def effort_of(status: Record, began: float) -> Effort:
    counts = int(status.generation), int(status.offspring), int(status.evaluations)
    return Effort(*counts, search_clock() - began)


def idle_limit(stop: Stop, evaluations: int) -> float:
    """The generation at which a run that only evaluations could end counts as stalled.

    Where no operator can change a plan, as with a single port, there is nothing to evaluate.
    """
    is_only_stop = stop.evaluations and not (stop.generations or stop.stall or stop.seconds)
    return 100 * (evaluations + 10) if is_only_stop else math.inf


class Search:
    def __init__(
        self,
        config: Configuration,
        parts: Mapping[str, Part],
        prepared: PreparedProblem,
        rng: Generator,
        start: Sequence[Route] = (),
        rerun: int = 0,
        settings: Mapping[str, Any] = MappingProxyType({}),
        archive: Archive | None = None,
    ) -> None:
        self.rerun, self._settings = rerun, dict(settings)
        self._began = search_clock()
        self._config = config
        prepared = with_own_genes(prepared, parts)
        wrappers = [archive_wrapper(archive)] if archive else []
        wrappers += counting_wrappers(parts, prepared.instance) if config.count_operators else ()
        self._wired = WiredRun(
            prepared, parts, config.recipes, rng, config.check_offspring, wrappers=wrappers
        )
        self._run = self._wired.run
        self._status = status = self._run.status
        status.max_generations = config.stop.generations or status.max_generations
        status.max_evaluations = config.stop.evaluations or status.max_evaluations
        status.max_stall = config.stop.stall or status.max_stall
        status.target = config.target
        if start:
            self._invite_routes(start)
        self._takes_toolbox = "toolbox" in config.algorithm.component.arguments
        self._in_python = self._takes_toolbox or any(map(is_plain_python, parts.values()))
        # Seeded from the generator's state without drawing from it, so that a part gives the same
        # run whether it is compiled or not.
        self._random = random.Random(str(rng.bit_generator.state)) if self._in_python else None
        self._members: Callable[[], Any] | None = None
        self._ended_by: str | None = None
        self._drained_at = Effort(0, 0, 0, 0.0)
        self.history: list[Improvement] = []
        self.is_watched = False  # it then pauses after each generation
        self.progress = 0.0

    def _invite_routes(self, routes: Sequence[Route]) -> None:
        guest, aliases = self._kept(GUEST), self._wired.aliases
        check_encodes(self._config.parts["individual"].component, "the search has a `start`")
        write_routes(self._run.instance, guest, routes)
        if ENCODER in aliases:
            with self._wired.guarded():
                apply(self._run, aliases.index(ENCODER), guest, guest)
        self._status.guest_waiting = True

    def _kept(self, row: int) -> Genome:
        return genome_in(self._run.instance, self._run.kept[row])

    @property
    def best(self) -> Genome | None:
        """The best genome so far. Safe to read only during a pause."""
        best = self._kept(BEST)
        return best if best.score.value < math.inf else None

    @property
    def effort(self) -> Effort:
        return effort_of(self._status, self._began)

    def best_plan(self) -> Plan | None:
        best = self._copy_of_best()
        return best and self._checked(best)

    def population(self) -> list[Individual]:
        """Copies of the members, during a pause."""
        algorithm = self._config.algorithm.component
        if self._members is None:
            raise InputError(f"{algorithm} does not show its population: it returns no `Evolution`")
        with blaming(algorithm):
            return [self._as_individual(member) for member in self._members()]

    def _as_individual(self, member: Any) -> Individual:
        if isinstance(member, Individual):
            return deepcopy(member)
        genome = genome_in(self._run.instance, member)
        individual = to_individual(self._run.instance, genome)
        individual.fitness.values = fitness_values(self._run, genome)
        return individual

    def end(self, reason: str) -> None:
        """During a pause: let this generation be the last."""
        self._ended_by = reason

    def halt(self) -> None:
        """From any thread: end the run at its next evaluation."""
        self._status.halt = True

    def invite(self, guest: Genome) -> None:
        self._run.kept[GUEST] = guest.cells
        self._status.guest_waiting = True

    def complete(
        self, deadline: float, halt: threading.Event, on_pause: Callable[["Search"], None]
    ) -> str:
        """Search until a stop is reached, and name it."""

        def cut_short() -> str | None:
            if halt.is_set() or (search_clock() >= deadline and self.best):
                return "interrupt" if halt.is_set() else "time"
            return None

        def leave_if_cut_short() -> None:
            if cut_short():
                raise Halted

        self._wired.before_python_part = leave_if_cut_short
        with suppress(Halted), alarm(deadline, self.halt):
            self._advance_until(cut_short, deadline, on_pause)
        self._wired.close()
        self._drain_history()
        return self._own_stop() or cut_short() or "time"

    def _advance_until(
        self, cut_short: Callable[[], object], deadline: float, on_pause: Callable[["Search"], None]
    ) -> None:
        status, algorithm = self._status, self._config.algorithm
        budget = max(deadline - self._began, 1e-9)
        if budget < math.inf:
            status.time_used = 0
        with self._working():
            toolbox = live_toolbox(self._wired) if self._takes_toolbox else None
            advance = algorithm(run=self._run, toolbox=toolbox)
        if isinstance(advance, Evolution):
            advance, self._members = advance
        stride = 1
        while not (self._own_stop() or cut_short()):
            before, first = search_clock(), status.generation
            status.pause_at = min(first + stride, idle_limit(self._config.stop, status.evaluations))
            with self._working():
                advance()
            if status.generation == first and not status.history_size and not self._own_stop():
                raise PluginError(f"{algorithm.component} must loop `while next_generation(run)`")
            self._drain_history()
            now = search_clock()
            wanted = min(_SECONDS_BETWEEN_PAUSES, budget / 100, (deadline - now) / 2)
            growth = min(8.0, wanted / max(now - before, 1e-6))
            stride = 1 if self.is_watched else max(1, int((status.generation - first) * growth))
            if budget < math.inf:
                status.time_used = (now - self._began) / budget
            stalled = (status.generation - status.improved_at) / status.max_stall
            self.progress = min(max(self.progress, budget_spent(self._run), stalled), 1.0)
            on_pause(self)

    @contextmanager
    def _working(self) -> Iterator[None]:
        own_random = _as_global(self._random) if self._random else nullcontext()
        outer = current_run.set(self._wired)
        try:
            with own_random, self._wired.guarded(self._config.algorithm.component):
                yield
        finally:
            current_run.reset(outer)

    def _new_improvements(self, now: Effort) -> list[Improvement]:
        """Compiled code reads no clock, so times between two pauses go by the evaluations."""
        then = self._drained_at
        pace = (now.seconds - then.seconds) / max(now.evaluations - then.evaluations, 1)
        return [
            Improvement._make((*row, then.seconds + (row[-1] - then.evaluations) * pace))
            for row in self._run.history[: self._status.history_size].tolist()
        ]

    def _drain_history(self) -> None:
        rows = self._new_improvements(now := self.effort)
        if rows and self.history and self.history[-1].gen == rows[0].gen:
            self.history.pop()  # one row a generation, wherever the pauses fall
        self.history += rows
        self._status.history_size, self._drained_at = 0, now

    def _own_stop(self) -> str | None:
        status = self._status
        if status.target > -math.inf and reached_target(self._run):
            return "target"
        if status.generation >= status.max_generations:
            return "generations"
        if status.evaluations >= status.max_evaluations:
            return "evaluations"
        is_idle = status.generation >= idle_limit(self._config.stop, status.evaluations)
        if is_idle or status.generation - status.improved_at >= status.max_stall:
            return "stall"
        return self._ended_by

    def _copy_of_best(self) -> Genome | None:
        """A run that was left behind may be writing it, and is then done within microseconds."""
        copies = (self._run.kept[BEST].copy() for _ in range(100))
        row = next(one for one, again in pairwise(copies) if np.array_equal(one, again))
        return genome_in(self._run.instance, row) if self.best else None

    def _checked(self, best: Genome) -> Plan:
        if damage := describe_damage(self._run.instance, best):
            raise PluginError(
                f"the best genome is invalid: {damage}. To find the @kernel that broke it, "
                "run again with --set solver.check_offspring=true"
            )
        problem = self._wired.problem
        return with_cheapest_vessels(problem, check(problem, routes_of(self._run.instance, best)))

    def outcome(self, stopped_by: str) -> Outcome | None:
        """None if the run was interrupted before it had any plan."""
        status, best = self._status, self._copy_of_best()
        if best is None:
            if stopped_by == "interrupt":
                return None
            raise PluginError(f"{self._config.algorithm.component} evaluated no plan")
        plan, effort = self._checked(best), self.effort
        lowest = min(float(cost(self._run, self._kept(LEADER))), float(status.current))
        record = RunRecord(
            variant=self._config.name,
            rerun=self.rerun,
            value=plan.value,
            feasible=plan.feasible,
            vessels=len(plan.tours),
            penalised=lowest,
            final=float(status.current) if status.current < math.inf else lowest,
            stopped_by=stopped_by,
            settings=self._settings,
            operators=operator_records(self._wired.parts, self._wired.tallies),
            **effort._asdict(),
        )
        return Outcome(record, plan, best, [*self.history, *self._new_improvements(effort)])


@contextmanager
def alarm(deadline: float, ring: Callable[[], None]) -> Iterator[None]:
    """Ring at the deadline, on a clock that may stand still meanwhile."""
    ended = threading.Event()

    def wait() -> None:
        while (left := deadline - search_clock()) > 0:
            if ended.wait(min(max(left, 0.002), 3600)):
                return
        ring()

    if deadline < math.inf:
        threading.Thread(target=wait, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def _as_global(stream: random.Random) -> Iterator[None]:
    """DEAP's tools draw from the global `random`, so runs take turns to put their own there."""
    with _GLOBAL_RANDOM:
        outer = random.getstate()
        random.setstate(stream.getstate())
        try:
            yield
        finally:
            stream.setstate(random.getstate())
            random.setstate(outer)
