"""Functions in DEAP's convention, as parts that the compiled loop can call."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mga.compiling.memory import array_at
from mga.extension.components import Component
from mga.kernel.adapters import PythonPart, genome_at
from mga.kernel.calls import call_part
from mga.kernel.genome import Genome
from mga.kernel.run import FITNESS, Run
from mga.toolbox.individual import Fitness, fitness_values, new_fitness, to_genome, to_individual

Values = Callable[[Run, Genome], tuple[float, ...]]


@dataclass(frozen=True)
class DeapPart:
    """What a user registered in the toolbox, or one of DEAP's own tools."""

    function: Callable[..., Any]
    label: str
    parents: int = 1
    component: Component | None = None  # None for a user's function

    @property
    def name(self) -> str:
        return self.component.name if self.component else self.label

    @property
    def weighs_objectives(self) -> bool:
        """Of a selection. A user's own is taken to, since the toolbox gives it both."""
        return not self.component or self.component.traits["front"]

    def __str__(self) -> str:
        return self.label

    def as_part(self, alias: str, values_of: Values = fitness_values) -> PythonPart:
        special: dict[str, PythonPart] = {
            "individual": self._create,
            "evaluate": self._evaluate,
            "penalty": self._penalty,
            "select": partial(self._select, values_of),
        }
        return special.get(alias, self._vary)

    def _create(self, run: Run, first: int, *_: int) -> float:
        to_genome(run.instance, self.function(), genome_at(run, first))
        return 0.0

    def _vary(self, run: Run, first: int, second: int, *_: int) -> float:
        addresses = (first, second)[: self.parents]
        parents = [to_individual(run.instance, genome_at(run, address)) for address in addresses]
        if len(parents[0]) > 1:  # DEAP's crossovers fail on a single gene
            offspring = self.function(*parents)
            child = offspring[0] if isinstance(offspring, tuple) else offspring
            to_genome(run.instance, parents[0] if child is None else child, genome_at(run, first))
        return 0.0

    def _evaluate(self, run: Run, first: int, *_: int) -> float:
        """The function takes the objective's place. The kernel still judges the limits."""
        call_part(run, FITNESS, first, first, 0, 0)
        genome = genome_at(run, first)
        values = np.ravel(self.function(to_individual(run.instance, genome)))
        if len(values) != 1 or np.isnan(values[0]):
            raise ValueError(f"a fitness is one number, to be minimised, not {values}")
        genome.score.value = values[0]
        return 0.0

    def _penalty(self, run: Run, *_: int) -> float:
        return float(self.function(max(int(run.status.generation), 1)))

    def _select(
        self, values_of: Values, run: Run, first: int, second: int, size: int, count: int
    ) -> float:
        start, step = int(run.status.candidates), int(run.status.candidate_bytes)
        if run.instance.rules.two_objectives:
            values = [values_of(run, genome_at(run, start + n * step)) for n in range(size)]
        else:
            values = [(cost,) for cost in array_at(first, size, np.dtype(np.float64)).tolist()]
        pool = [
            _Candidate(n, new_fitness(run.instance, own), run, start + n * step)
            for n, own in enumerate(values)
        ]
        chosen = array_at(second, count, np.dtype(np.int32))
        chosen[:] = [candidate.number for candidate in self.function(pool, count)]
        return 0.0


@dataclass(eq=False)
class _Candidate:
    """A member as a selection sees it: with a fitness, and as the sequence of its genes."""

    number: int
    fitness: Fitness
    _run: Run
    _address: int

    @cached_property
    def _genes(self) -> list[Any]:
        return to_individual(self._run.instance, genome_at(self._run, self._address))

    def __getitem__(self, index: Any) -> Any:
        return self._genes[index]

    def __len__(self) -> int:
        return len(self._genes)
