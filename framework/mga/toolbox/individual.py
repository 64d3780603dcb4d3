"""A genome in the form that DEAP's tools expect."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
from deap import base

from mga.kernel.archive import second_objective
from mga.kernel.calls import loop
from mga.kernel.genome import Genome, genes_of
from mga.kernel.instance import Instance
from mga.kernel.run import Run
from mga.kernel.steps import cost
from mga.toolbox.prepared import PreparedProblem

_CUTS = "ends", "classes"


class Fitness(base.Fitness):  # type: ignore[misc]
    """One cost, to be minimised. A plain class, since those of `deap.creator` do not unpickle."""

    weights = (-1.0,)


class TwoObjectives(Fitness):
    weights = (-1.0, -1.0)  # type: ignore[assignment]


def new_fitness(instance: Instance, values: tuple[float, ...] = ()) -> Fitness:
    return (TwoObjectives if instance.rules.two_objectives else Fitness)(values)


def fitness_values(
    run: Run, genome: Genome, prepared: PreparedProblem | None = None
) -> tuple[float, ...]:
    """Of an evaluated genome: each objective, in the problem's order, with today's penalties."""
    penalised, value = float(cost(run, genome)), float(genome.score.value)
    if not run.instance.rules.two_objectives:
        return (penalised,)
    if prepared is None or prepared.priced is prepared.problem:
        return penalised, loop(second_objective, run, genome.cells)() + penalised - value
    # The kernel knows only the first of these, and its penalty is in that one's unit.
    plan = prepared.checked(prepared.routes_of(genome))
    second = min(plan.loss_under(str(plan.second_objective)), 1e100)
    return penalised, second + (penalised - value) * (
        abs(second / value) if value and second else 1
    )


class Individual(list[Any]):
    """A permutation of 0 to n - 1, where gene g stands for port g + 1; or an encoding's own genes.

    `ends` and `classes` are those of a genome. DEAP's operators leave them as they are.
    """

    def __init__(
        self, genes: Iterable[float] = (), ends: Iterable[int] = (), classes: Iterable[int] = ()
    ) -> None:
        super().__init__(genes)
        self.ends, self.classes = list(ends), list(classes)
        self.fitness = Fitness()

    def __eq__(self, other: object) -> bool:
        same_cuts = all(
            getattr(self, key) == getattr(other, key, getattr(self, key)) for key in _CUTS
        )
        return same_cuts and super().__eq__(other) is True

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __deepcopy__(self, memo: dict[int, Any]) -> "Individual":
        twin = Individual(self)
        for key, value in vars(self).items():
            setattr(twin, key, list(value) if key in _CUTS else deepcopy(value, memo))
        return twin


def to_individual(
    instance: Instance, genome: Genome, individual: Individual | None = None
) -> Individual:
    """The genome as a new individual, or written over an existing one."""
    if individual is None:
        individual = Individual()
        individual.fitness = new_fitness(instance)
    if instance.rules.own_genes:
        individual[:] = genes_of(instance, genome).tolist()
        return individual
    individual[:] = (instance.originals[genome.ports] - 1).tolist()
    if hasattr(individual, "__dict__"):
        individual.ends, individual.classes = genome.ends.tolist(), genome.classes.tolist()
    return individual


def to_genome(instance: Instance, individual: Any, genome: Genome) -> Genome:
    """Write an individual into a genome. A bare permutation keeps the genome's ends."""
    if len(individual) != (size := instance.rules.own_genes or len(genome.ports)):
        raise ValueError(f"an individual has {len(individual)} genes, not {size}")
    if instance.rules.own_genes:
        genes_of(instance, genome)[:] = individual
        return genome
    genome.ports[:] = individual
    if not 0 <= genome.ports.min() <= genome.ports.max() < len(individual):
        raise ValueError(f"an individual has a gene that is not from 0 to {len(individual) - 1}")
    genome.ports[:] = np.argsort(instance.originals)[genome.ports + 1]
    if getattr(individual, "ends", None):
        genome.ends[:], genome.classes[:] = individual.ends, individual.classes
    return genome
