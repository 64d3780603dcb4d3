"""A run's parts as functions in DEAP's convention."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from deap import base, tools

from mga.errors import InputError
from mga.extension.components import Configured
from mga.kernel.calls import call_part, loop
from mga.kernel.counting import Tally, trial_cost
from mga.kernel.fitness import clearly_less
from mga.kernel.genome import Genome, genome_in, new_population
from mga.kernel.run import SELECT, Run
from mga.kernel.steps import apply, create, evaluate_row
from mga.kernel.validity import describe_damage
from mga.model.plan import Plan
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.individual import Individual, fitness_values, to_genome, to_individual
from mga.toolbox.wiring import WiredRun

_PROGRESS = "generation", "max_generations", "evaluations", "max_evaluations", "time_used"


class Tools:
    """Converts individuals to genomes and back, around a call to the part in a slot.

    With a `host`, it serves that run's Python parts: it follows the host's progress and rates, and
    leaves the host to charge them.
    """

    def __init__(self, wired: WiredRun, host: Run | None = None) -> None:
        self._host = host
        self._wired, self._run, self._instance = wired, wired.run, wired.run.instance
        self._rows = new_population(self._instance, 3)
        self._evaluate = loop(evaluate_row, self._run, self._rows[0])

    def function(self, alias: str) -> Callable[..., Any]:
        """What DEAP expects under this alias."""
        if self._host:
            self._run.rates[:] = self._host.rates
            for field in _PROGRESS:
                self._run.status[field] = self._host.status[field]
        part = self._wired.parts.get(alias)
        if isinstance(part, DeapPart) and alias != "evaluate":
            is_variation = alias not in ("individual", "select", "penalty")
            # DEAP's operators fail on a single gene, which nothing could change.
            genes = self._instance.rules.own_genes or self._instance.rules.calls
            function = unchanged if is_variation and genes == 1 else part.function
            tally = self._wired.tallies.get(alias)
            return partial(self._counted, function, tally) if tally else function
        if alias in ("individual", "evaluate", "select", "penalty", "plan"):
            return getattr(self, alias)  # type: ignore[no-any-return]
        two_parents = alias == "mate" or (
            isinstance(part, Configured) and part.component.parents > 1
        )
        return partial(self.cross if two_parents else self.change, alias)

    def _genome(self, individual: Individual | None, row: int = 0) -> Genome:
        self._rows[row] = self._rows[-1]
        genome = genome_in(self._instance, self._rows[row])
        if individual is not None:
            # Compiled code would follow a wrong port number out of its arrays.
            to_genome(self._instance, individual, genome)
            if damage := describe_damage(self._instance, genome):
                raise InputError(f"an individual is not a permutation: {damage}")
            if self._instance.rules.own_genes:
                self._apply("decode", genome, genome)
        return genome

    def _counted(self, function: Callable[..., Any], tally: Tally, *parents: Individual) -> Any:
        """What `counting.counted` does for the parts that are called through their slots."""

        def costs(individuals: Sequence[Individual]) -> list[float]:
            with self._wired.guarded():
                return [trial_cost(self._run, tally, self._genome(one)) for one in individuals]

        before, began = costs(parents), time.perf_counter()
        children = function(*parents)
        tally.counts.seconds += time.perf_counter() - began
        tally.counts.uses += len(parents)
        after = costs(children if isinstance(children, tuple) else parents)
        tally.counts.improvements += sum(map(clearly_less, after, before))
        return children

    def _apply(self, alias: str, genome: Genome, other: Genome) -> None:
        with self._wired.guarded():
            apply(self._run, self._wired.aliases.index(alias), genome, other)

    def individual(self) -> Individual:
        genome = self._genome(None)
        with self._wired.guarded():
            create(self._run, genome)
        return to_individual(self._instance, genome)

    def change(self, alias: str, individual: Individual) -> tuple[Individual]:
        genome = self._genome(individual)
        self._apply(alias, genome, genome)
        return (to_individual(self._instance, genome, individual),)

    def cross(self, alias: str, one: Individual, two: Individual) -> tuple[Individual, Individual]:
        children = []
        for parent, other in ((one, two), (two, one)):
            genome = self._genome(parent)
            self._apply(alias, genome, self._genome(other, row=1))
            children.append(genome.cells.copy())
        first, second = (genome_in(self._instance, child) for child in children)
        return to_individual(self._instance, first, one), to_individual(self._instance, second, two)

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        genome = self._genome(individual)
        with self._wired.guarded():
            self._evaluate()
        if self._host and not self._instance.rules.two_objectives:
            return (float(genome.score.value),)
        return fitness_values(self._run, genome, self._wired.prepared)

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        if not all(individual.fitness.valid for individual in individuals):
            raise InputError("selection needs a fitness: set `fitness.values` from `evaluate`")
        costs = np.array([-individual.fitness.wvalues[0] for individual in individuals], float)
        chosen, part = np.zeros(k, np.int32), self._wired.parts["select"]
        if part.component and part.component.asks_for(["population"]):
            rows = new_population(self._instance, len(individuals))
            for row, individual in zip(rows, individuals, strict=True):
                self._apply("decode", genome := self._genome(individual), genome)
                row[:] = genome.cells
            status = self._run.status
            status.candidates, status.candidate_bytes = rows.ctypes.data, rows.strides[0]
        with self._wired.guarded():
            call_part(self._run, SELECT, costs.ctypes.data, chosen.ctypes.data, len(costs), k)
        return [individuals[index] for index in chosen.tolist()]

    def penalty(self, generation: int) -> float:
        status = self._run.status
        now, status.generation = status.generation, generation
        try:
            with self._wired.guarded():
                return call_part(self._run, self._wired.aliases.index("penalty"), 0, 0, 0, 0)
        finally:
            status.generation = now

    def plan(self, individual: Individual) -> Plan:
        genome = self._genome(individual)
        self._apply("decode", genome, genome)
        return self._wired.prepared.checked(self._wired.prepared.routes_of(genome))


def unchanged(*individuals: Individual) -> tuple[Individual, ...]:
    return individuals


def population(toolbox: base.Toolbox, n: int) -> list[Individual]:
    """Made with whatever the toolbox's `individual` is at the time."""
    return list(tools.initRepeat(list, toolbox.individual, n))


def live_toolbox(wired: WiredRun) -> base.Toolbox:
    """A toolbox that works on a run, for algorithms that are written for DEAP."""
    toolbox, functions = base.Toolbox(), Tools(wired)
    for alias in ("mate", "mutate"):  # These stay if a scenario has switched them off.
        toolbox.register(alias, unchanged)
    for alias in (*wired.parts, "plan"):
        toolbox.register(alias, functions.function(alias))
    toolbox.register("population", population, toolbox)
    return toolbox
