"""One run of an algorithm of genomes: compiled generations, with a pause several times a second."""

import math
import random
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from itertools import pairwise
from typing import Any

import numpy as np

from mga.compiling import search_clock
from mga.compiling.records import Ints
from mga.errors import InputError, PluginError, blaming
from mga.extension.declarations import Evolution
from mga.extension.genes import ENCODER, check_encodes
from mga.kernel.archive import Archive
from mga.kernel.diversity import mean_broken_pairs, next_mark
from mga.kernel.genome import Genome, genome_in
from mga.kernel.run import BEST, DECODE, GUEST, LEADER, SPARE
from mga.kernel.steps import apply, cost, reached_target
from mga.kernel.validity import describe_damage
from mga.model.plan import Plan, Route, turned
from mga.model.result import Engine
from mga.search.base import BaseSearch, Effort, Improvement, Outcome, Setup
from mga.search.ranking import with_cheapest_vessels, with_own_ships
from mga.toolbox.individual import Individual, fitness_values, to_genome, to_individual
from mga.toolbox.tools import live_toolbox
from mga.toolbox.wiring import Halted, WiredRun, current_run, is_plain_python, label
from mga.toolbox.wrappers import (
    archive_wrapper,
    counting_wrappers,
    operator_records,
    with_own_genes,
)

_SECONDS_BETWEEN_PAUSES = 0.05
_ENDINGS = GeneratorExit, Halted  # the ways in which a run ends without a failure
_GLOBAL_RANDOM = threading.RLock()


class Search(BaseSearch):
    """With an `archive`, every feasible plan that the run evaluates may join a front."""

    _SAVED = (
        *("_of_the_run", "_advance", "_members", "_random"),
        *("_drained_at", "_seconds_annealing", "_diversity"),
    )

    def __init__(self, setup: Setup, archive: Archive | None = None) -> None:
        began, config, parts = search_clock(), setup.config, setup.parts
        prepared = with_own_genes(setup.prepared, parts)
        wrappers = [archive_wrapper(archive)] if archive else []
        wrappers += counting_wrappers(parts, prepared.instance) if config.count_operators else ()
        self._wired = WiredRun(
            prepared, parts, config.recipes, setup.rng, config.check_offspring, wrappers=wrappers
        )
        self._run = self._wired.run
        super().__init__(setup, self._run.status, began)
        self._status.target = config.target
        if setup.start:
            self._invite_routes(setup.start)
        self._takes_toolbox = "toolbox" in config.algorithm.component.arguments
        in_python = self._takes_toolbox or any(map(is_plain_python, parts.values()))
        # The seed is the generator's state and not a draw from it, so that a part gives the same
        # run whether it is compiled or not.
        self._random = random.Random(str(setup.rng.bit_generator.state)) if in_python else None
        self._of_the_run = self._wired.state()
        self._advance: Any = None  # the algorithm's loop, which holds its population
        self._members: Callable[[], Any] | None = None
        self.members_wanted = 0
        self._last_members: list[Genome] = []
        self._diversity: list[tuple[int, int, float]] = []
        self._drained_at = Effort(0, 0, 0, 0.0)
        self._seconds_annealing = 0.0
        self._best_at_pause: Ints | None = None  # a copy, which other threads may read

    def _shared(self) -> list[Any]:
        return [self, *self._wired.shared]

    def _invite_routes(self, routes: Sequence[Route]) -> None:
        guest, aliases = self._kept(GUEST), self._wired.aliases
        check_encodes(self.setup.config.parts["individual"].component, "the search has a `start`")
        self._wired.prepared.write_routes(guest, routes)
        if ENCODER in aliases:
            with self._wired.guarded():
                apply(self._run, aliases.index(ENCODER), guest, guest)
        self._status.guest_waiting = True

    def invite(self, guest: Genome) -> None:
        """During a pause: offer the algorithm a genome from elsewhere."""
        self._run.kept[GUEST] = guest.cells
        self._status.guest_waiting = True

    def _kept(self, row: int) -> Genome:
        return genome_in(self._run.instance, self._run.kept[row])

    @property
    def best(self) -> Genome | None:
        """The best genome so far. It is safe to read only during a pause."""
        best = self._kept(BEST)
        return best if best.score.value < math.inf else None

    @property
    def has_plan(self) -> bool:
        return self.best is not None

    def best_plan(self) -> Plan | None:
        if (row := self._best_at_pause) is None:
            return None
        best = genome_in(self._run.instance, row)
        return self._checked(best) if best.score.value < math.inf else None

    def population(self) -> list[Individual]:
        algorithm = self.setup.config.algorithm.component
        if self._members is None:
            raise InputError(f"{algorithm} does not show its population: it returns no `Evolution`")
        with blaming(algorithm):
            return [self._as_individual(member) for member in self._members()]

    def _as_individual(self, member: Any) -> Individual:
        if isinstance(member, Individual):
            return deepcopy(member)
        genome = genome_in(self._run.instance, member)
        individual = to_individual(self._run.instance, genome)
        individual.fitness.values = fitness_values(self._run, genome, self._wired.prepared)
        return individual

    def _is_on_target(self) -> bool:
        return self._status.target > -math.inf and reached_target(self._run)

    def _steps(self) -> Generator[None, None, None]:
        self._wired.before_python_part = self._leave_if_cut_short
        try:
            yield from self._strides()
        finally:
            self._wired.before_python_part = lambda: None
            if self.members_wanted and not self.is_halted and sys.exception().__class__ in _ENDINGS:
                self._last_members = self._decoded()[: self.members_wanted]
            self._wired.close()

    def _leave_if_cut_short(self) -> None:
        if self.is_halted or (search_clock() >= self._deadline and self.has_plan):
            raise Halted

    def _strides(self) -> Iterator[None]:
        """Each stride is as many generations as should fit between two pauses."""
        status, algorithm = self._status, self.setup.config.algorithm
        with self._working():
            toolbox = live_toolbox(self._wired) if self._takes_toolbox else None
            advance = algorithm(run=self._run, toolbox=toolbox)
        is_annealing = None
        if isinstance(advance, Evolution):
            advance, self._members, is_annealing = advance
        self._advance, records_diversity = advance, self.setup.config.record_diversity
        if records_diversity:
            self.population()  # This refuses an algorithm that does not show its population.
        self._take_up_saved_state()
        stride, budget = 1, self._deadline - self._began
        while True:
            before, first = search_clock(), status.generation
            mark = next_mark(first) if records_diversity else math.inf
            status.pause_at = min(first + stride, self._idle_limit(), mark)
            with self._working():
                anneals = is_annealing is not None and is_annealing()
                try:
                    advance()
                finally:
                    now = search_clock()
                    self._seconds_annealing += (now - before) * anneals
            if status.generation == first and not status.history_size and not self._stop_reached():
                raise PluginError(f"{algorithm.component} must loop `while next_generation(run)`")
            self._drain_history()
            self._best_at_pause = self._run.kept[BEST].copy()
            if status.generation == mark:
                self._diversity += self._present_diversity()
            wanted = min(_SECONDS_BETWEEN_PAUSES, budget / 100, (self._deadline - now) / 2)
            growth = min(8.0, wanted / max(now - before, 1e-6))
            if not self.setup.is_watched:
                stride = max(1, int((status.generation - first) * growth))
            yield

    @contextmanager
    def _working(self) -> Iterator[None]:
        own_random = _as_global(self._random) if self._random else nullcontext()
        outer = current_run.set(self._wired)
        try:
            with own_random, self._wired.guarded(self.setup.config.algorithm.component):
                yield
        finally:
            current_run.reset(outer)

    def _new_improvements(self, now: Effort) -> list[Improvement]:
        """Compiled code reads no clock, so each time is estimated from the evaluations."""
        then = self._drained_at
        pace = (now.seconds - then.seconds) / max(now.evaluations - then.evaluations, 1)
        objective, rows = (
            self._wired.problem.objective,
            self._run.history[: self._status.history_size],
        )
        return [
            Improvement(
                gen,
                offspring,
                turned(loss, objective),
                is_feasible,
                evaluations,
                then.seconds + (evaluations - then.evaluations) * pace,
            )
            for gen, offspring, loss, is_feasible, evaluations in rows.tolist()
        ]

    def _drain_history(self) -> None:
        _extend(self.history, self._new_improvements(now := self.effort))
        self._status.history_size, self._drained_at = 0, now

    def _checked(self, best: Genome) -> Plan:
        if damage := describe_damage(self._run.instance, best):
            raise PluginError(
                f"the best genome is invalid: {damage}. To find the @kernel that broke it, "
                "run again with --set solver.check_offspring=true"
            )
        prepared = self._wired.prepared
        plan = prepared.checked(with_own_ships(prepared.problem, prepared.routes_of(best)))
        return with_cheapest_vessels(prepared.problem, plan)

    def _genomes(self) -> list[Genome]:
        instance, members = self._run.instance, self._members() if self._members else ()
        blank = self._wired.prepared.blank_rows[SPARE]
        return [
            to_genome(instance, one, genome_in(instance, blank.copy()))
            if isinstance(one, list)
            else genome_in(instance, one)
            for one in members
        ]

    def _decoded(self) -> list[Genome]:
        """Copies of the members with their tours, which DEAP's individuals may not have cut."""
        genomes = self._genomes()
        if self._takes_toolbox and not self.is_halted:
            with self._working():
                for genome in genomes:
                    apply(self._run, DECODE, genome, genome)
        return genomes

    def _present_diversity(self) -> list[tuple[int, int, float]]:
        status, genomes = self._status, self._decoded()
        if len(genomes) < 2:
            return []
        return [(int(status.generation), int(status.evaluations), mean_broken_pairs(genomes))]

    def plans(self) -> list[Plan]:
        """The first `members_wanted` of the population, checked, once the run has ended."""
        return [self._checked(one) for one in self._last_members]

    def _outcome(self) -> Outcome:
        # A run that was left behind may be writing its best genome, so two copies must agree.
        copies = (self._run.kept[BEST].copy() for _ in range(100))
        row = next(one for one, again in pairwise(copies) if np.array_equal(one, again))
        best, current = genome_in(self._run.instance, row), float(self._status.current)
        plan, effort, history = self._checked(best), self.effort, list(self.history)
        _extend(history, self._new_improvements(effort))
        lowest = min(float(cost(self._run, self._kept(LEADER))), current)
        record = self._record(
            plan,
            effort,
            vessels=len(plan.tours),
            penalised=lowest,
            final=current if current < math.inf else lowest,
            operators=operator_records(self._wired.parts, self._wired.tallies),
            diversity=tuple(self._diversity),
        )
        engines, notes = self._engines(effort.seconds), [*self._on_the_penalty()]
        return Outcome(record, plan, best, history, engines, notes=notes)

    def _on_the_penalty(self) -> Iterator[str]:
        penalty = self.setup.parts["penalty"].component
        is_idle = self._status.possible[: len(self._run.rates)].any() and not self._run.rates.any()
        if is_idle and penalty and penalty.asks_for(["last_rate"]):
            yield (
                f"{penalty} ended with every rate at 0, so broken limits cost nothing. "
                "`last_rate` is 0 in the first call: return a first rate then"
            )

    def _engines(self, seconds: float) -> list[Engine]:
        annealing, part = self._seconds_annealing, self.setup.parts.get("anneal")
        if not (annealing and part):
            return [self._engine("algorithm", seconds)]
        stated = self.setup.config.parts.get("anneal")
        if stated and label(stated) == label(part):
            engine = self._engine("annealing", annealing)
        else:
            engine = Engine("annealing", label(part), "it is registered in the toolbox", annealing)
        return [self._engine("algorithm", seconds - annealing), engine]


def _extend(history: list[Improvement], rows: Sequence[Improvement]) -> None:
    """The history has one row for a generation, even if a pause fell within it."""
    if rows and history and history[-1].gen == rows[0].gen:
        history.pop()
    history += rows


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
