"""The GA of papers 1 and 3, with the selection of Király and Abonyi, on which both build."""

import math

import numpy as np

from mga.plugin import (
    Evolution,
    Floats,
    Ints,
    Run,
    algorithm,
    breed,
    evaluate,
    follow_recipe,
    improve,
    kernel,
    loop,
    member,
    new_population,
    next_generation,
    same_plan,
    select,
)
from mga_plugins.algorithms.founders import PopulationSize, found


@algorithm(
    "groups-of-8",
    parts={
        "encoding": "split-vector",
        "selection": "group-best",
        "mutation": "flip",
        "crossover": "merge-crossover",
        "local_search": None,
        "recipes": [
            [],
            ["mutate"],
            ["swap"],
            ["slide"],
            ["mate"],
            ["mutate", "mate"],
            ["swap", "mate"],
            ["slide", "mate"],
        ],
    },
    stop=lambda _: {"generations": 5000, "stall": 500},
)
def groups_of_8(run: Run, population: PopulationSize = 80) -> Evolution:
    """Replace each random group by offspring of its best, one for each recipe (papers 1 and 3).

    A group has as many members as there are recipes, and the population is rounded up to fit.
    """
    groups = math.ceil(population / len(run.recipes))
    size = groups * len(run.recipes)
    generations = new_population(run.instance, 2 * size).reshape(2, size, -1)
    advance = loop(_evolve, run, generations, np.empty(size), np.empty(groups, np.int32))
    return Evolution(advance, lambda: generations[1 - run.status.generation % 2])


@kernel
def _evolve(run: Run, generations: Ints, costs: Floats, winners: Ints) -> None:
    found(run, generations[1], len(costs))
    while next_generation(run):
        parents = generations[run.status.generation % 2]
        children = generations[1 - run.status.generation % 2]
        select(run, parents, costs, winners)
        for group in range(len(winners)):
            parent = member(run, parents, winners[group])
            other = member(run, parents, winners[group - 1])
            for recipe in range(len(run.recipes)):
                child = member(run, children, group * len(run.recipes) + recipe)
                breed(run, parent, child)
                follow_recipe(run, recipe, child, other)
                if not same_plan(child, parent):
                    improve(run, child, parent)
                    evaluate(run, child)
