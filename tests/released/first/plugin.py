"""A plugin of the first release, with one component of each kind that a search calls."""

import numpy as np

from mga import plugin as p


@p.operator("rotate")
@p.compiled
def rotate(genome, rng, instance, most: int = 3):
    start, end = p.tour_bounds(genome, p.random_below(rng, p.tour_count(genome)))
    for place in range(start, min(start + most, end - 1, instance.rules.calls - 1)):
        genome.ports[place], genome.ports[place + 1] = genome.ports[place + 1], genome.ports[place]


@p.operator("imitate")
def imitate(genome, other):
    genome.ports[:] = other.ports


@p.selection("fittest")
def fittest(costs, chosen):
    chosen[:] = np.argsort(costs, kind="stable")[: len(chosen)]


@p.penalty("linear")
def linear(generation, slope: float = 1.0):
    return 1 + slope * generation


@p.prng("dxsm")
def dxsm(seed):
    return np.random.PCG64DXSM(seed)


@p.hookimpl
def mga_operators():
    return [rotate, imitate]


@p.hookimpl
def mga_selections():
    return [fittest]


@p.hookimpl
def mga_penalties():
    return [linear]


@p.hookimpl
def mga_prng_strategies():
    return [dxsm]
