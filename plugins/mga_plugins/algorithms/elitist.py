"""The GA of paper 4."""

import math

import numpy as np

from mga.plugin import (
    Evolution,
    Floats,
    Ints,
    Plan,
    Run,
    algorithm,
    breed,
    copy_genome,
    evaluate,
    improve,
    kernel,
    loop,
    mate,
    member,
    mutate,
    new_population,
    next_generation,
    random_below,
    select,
)
from mga_plugins.algorithms.founders import PopulationSize, found
from mga_plugins.draws import Probability, two_below


def paper4_fitness(plan: Plan) -> dict[str, float]:
    return (
        {"fitness (10000 / total length)": 10_000 / plan.total_length} if plan.total_length else {}
    )


@algorithm(
    "elitist",
    parts={
        "encoding": "permutation-cut",
        "selection": "elite",
        "crossover": "one-point",
        "mutation": "exchange",
        "local_search": None,
    },
    stop=lambda _: {"generations": 100},
    figures=paper4_fitness,
)
def elitist(
    run: Run,
    population: PopulationSize = 30,
    crossover_rate: Probability = 0.3,
    mutation_rate: Probability = 0.7,
) -> Evolution:
    """Breed from random parents, and keep the best of parents and offspring together (paper 4).

    The rates, the paper's cr and mr, are offspring per member. Their numbers are rounded up.
    """
    crossed, mutated = (
        math.ceil(round(r * population, 9)) for r in (crossover_rate, mutation_rate)
    )
    size = population + crossed + mutated
    pools = new_population(run.instance, 2 * size).reshape(2, size, -1)
    advance = loop(_evolve, run, pools, np.empty(size), np.empty(population, np.int32), crossed)
    return Evolution(advance, lambda: pools[1 - run.status.generation % 2, :population])


@kernel
def _evolve(run: Run, pools: Ints, costs: Floats, survivors: Ints, crossed: int) -> None:
    parents = len(survivors)
    found(run, pools[1], parents)
    while next_generation(run):
        pool, next_pool = pools[run.status.generation % 2], pools[1 - run.status.generation % 2]
        for place in range(parents, len(pool)):
            child = member(run, pool, place)
            if place < parents + crossed:
                parent, other = two_below(run.rng, parents)
                breed(run, member(run, pool, parent), child)
                mate(run, child, member(run, pool, other))
            else:
                parent = random_below(run.rng, parents)
                breed(run, member(run, pool, parent), child)
                mutate(run, child)
            improve(run, child, member(run, pool, parent))
            evaluate(run, child)
        select(run, pool, costs, survivors)
        for place in range(parents):
            copy_genome(member(run, pool, survivors[place]), member(run, next_pool, place))
