"""The GA of paper 2."""

from typing import Literal

import numpy as np

from mga.plugin import (
    Evolution,
    Floats,
    Ints,
    Run,
    algorithm,
    breed,
    copy_genome,
    cost,
    evaluate,
    improve,
    kernel,
    loop,
    mate,
    member,
    mutate,
    new_population,
    next_generation,
    select,
)
from mga_plugins.algorithms.founders import PopulationSize, found
from mga_plugins.draws import Probability


@algorithm(
    "chimerical",
    parts={
        "encoding": "permutation-cut",
        "selection": "tournament",
        "crossover": "chimerical",
        "mutation": "exchange",
        "local_search": None,
    },
    stop=lambda _: {"generations": 250_000},
)
def chimerical_ga(
    run: Run,
    strategy: Literal[1, 2, 3] = 3,
    population: PopulationSize | None = None,
    mutation_rate: Probability | None = None,
    keep_parent: bool = False,
) -> Evolution:
    """Replace each selected parent by its chimera, even a worse one, and mutate a few (paper 2).

    With N ports, the strategies are a population of 12 with 15% mutation, N with 10%, and 2N with
    15%. `keep_parent` keeps a parent that is better than its chimera.
    """
    ports = len(run.instance.distances)
    size, rate = {1: (12, 0.15), 2: (ports, 0.10), 3: (2 * ports, 0.15)}[strategy]
    size, rate = population or size, rate if mutation_rate is None else mutation_rate
    generations = new_population(run.instance, 2 * size).reshape(2, size, -1)
    chosen = np.empty(size, np.int32)
    advance = loop(_evolve, run, generations, np.empty(size), chosen, rate, keep_parent)
    return Evolution(advance, lambda: generations[1 - run.status.generation % 2])


@kernel
def _evolve(
    run: Run,
    generations: Ints,
    costs: Floats,
    chosen: Ints,
    mutation_rate: float,
    keep_parent: bool,
) -> None:
    found(run, generations[1], len(costs))
    while next_generation(run):
        parents = generations[run.status.generation % 2]
        children = generations[1 - run.status.generation % 2]
        select(run, parents, costs, chosen)
        for place in range(len(chosen)):
            parent, child = member(run, parents, chosen[place]), member(run, children, place)
            breed(run, parent, child)
            mate(run, child, member(run, parents, chosen[place - 1]))
            if keep_parent and evaluate(run, child) > cost(run, parent):
                copy_genome(parent, child)
            if run.rng.random() < mutation_rate:
                mutate(run, child)
            improve(run, child, parent)
            evaluate(run, child)
