"""A biased random-key GA: an encoding with genes of its own, two operators and an algorithm.

Each port has a key from 0 to 1. That range is shared equally among the vessels, and each calls at
the ports whose keys are in its share, in the order of those keys.
"""

from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga import plugin as p

Share = Annotated[float, Field(ge=0, le=1)]


@p.compiled
def _decode(genome: p.Genome, genes: p.Floats, instance: p.Instance) -> None:
    vessels = len(genome.ends)
    genome.ends[:] = 0
    for place, gene in enumerate(np.argsort(genes)):
        genome.ports[place] = gene + 1
        genome.ends[min(max(int(genes[gene] * vessels), 0), vessels - 1) :] = place + 1
    first = 0
    for vessel_class in instance.classes:  # the fleet in its own order, so that the keys say all
        genome.classes[first:] = vessel_class.number
        first += vessel_class.count


@p.compiled
def _encode(genome: p.Genome, genes: p.Floats) -> None:
    """Spread each tour's keys evenly over the share of a vessel of its class."""
    for tour, own in enumerate(genome.classes):
        vessel = 0
        for other, its in enumerate(genome.classes):
            vessel += its < own or (its == own and other < tour)
        start, end = p.tour_bounds(genome, tour)
        for place in range(start, end):
            within = (place - start + 0.5) / (end - start)
            genes[genome.ports[place] - 1] = (vessel + within) / len(genome.ends)


@p.encoding(
    "random-keys", genes=lambda instance: instance.rules.calls, decode=_decode, encode=_encode
)
@p.compiled
def random_keys(genes: p.Floats, rng: Generator) -> None:
    """A number from 0 to 1 for each port, which gives its vessel and its turn."""
    for gene in range(len(genes)):
        genes[gene] = rng.random()


@p.operator("biased-uniform")
@p.compiled
def biased_uniform(
    genes: p.Floats, other_genes: p.Floats, rng: Generator, bias: Share = 0.7
) -> None:
    """Keep each gene with the probability `bias`, and otherwise take the other parent's."""
    for gene in range(len(genes)):
        if rng.random() >= bias:
            genes[gene] = other_genes[gene]


@p.operator("redraw")
@p.compiled
def redraw(genes: p.Floats, rng: Generator) -> None:
    """Draw one key anew."""
    genes[p.random_below(rng, len(genes))] = rng.random()


@p.algorithm(
    "random-key-ga",
    parts={
        "encoding": "random-keys",
        "selection": "elite",
        "crossover": "biased-uniform",
        "mutation": "redraw",
        "local_search": None,
    },
    stop=lambda _: {"generations": 2000, "stall": 300},
)
def random_key_ga(
    run: p.Run,
    population: Annotated[int, Field(ge=4, le=100_000)] = 100,
    elite: Annotated[float, Field(gt=0, le=0.5)] = 0.2,
    newcomers: Annotated[float, Field(ge=0, le=0.5)] = 0.1,
) -> p.Evolution:
    """Keep the elite, let in a few random newcomers, and cross the elite with all for the rest."""
    pools = p.new_population(run.instance, 2 * population).reshape(2, population, -1)
    chosen = np.empty(max(int(elite * population), 1), np.int32)
    first_newcomer = population - int(newcomers * population)
    advance = p.loop(_evolve, run, pools, np.empty(population), chosen, first_newcomer)
    return p.Evolution(advance, lambda: pools[run.status.generation % 2])


@p.compiled
def _evolve(run: p.Run, pools: p.Ints, costs: p.Floats, elite: p.Ints, first_newcomer: int) -> None:
    if run.status.generation == 0:
        _add_newcomers(run, pools[0], 0)
    while p.next_generation(run):
        parents, children = pools[1 - run.status.generation % 2], pools[run.status.generation % 2]
        p.select(run, parents, costs, elite)
        for place in range(len(elite)):
            p.copy_genome(p.member(run, parents, elite[place]), p.member(run, children, place))
        for place in range(len(elite), first_newcomer):
            parent = p.member(run, children, p.random_below(run.rng, len(elite)))
            child = p.member(run, children, place)
            p.breed(run, parent, child)
            p.mate(run, child, p.member(run, parents, p.random_below(run.rng, len(parents))))
            p.mutate(run, child)
            p.improve(run, child, parent)
            p.evaluate(run, child)
        _add_newcomers(run, children, first_newcomer)


@p.compiled
def _add_newcomers(run: p.Run, pool: p.Ints, first: int) -> None:
    for place in range(first, len(pool)):
        newcomer = p.member(run, pool, place)
        p.create(run, newcomer)
        p.evaluate(run, newcomer)
