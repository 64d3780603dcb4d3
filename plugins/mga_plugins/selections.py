"""Selections."""

from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import Floats, Ints, compiled, kernel, part_of, random_below, selection
from mga_plugins.draws import shuffle


@selection("group-best")
@compiled
def group_best(costs: Floats, chosen: Ints, rng: Generator) -> None:
    """Shuffle the population into as many groups as are wanted, and take each one's best.

    Groups have at least two members, so the population may be shuffled more than once.
    """
    _best_of_groups(costs, chosen, rng, np.empty(len(costs), np.int32))


@kernel
def _best_of_groups(costs: Floats, chosen: Ints, rng: Generator, order: Ints) -> None:
    size = min(max(len(costs) // max(len(chosen), 1), 2), len(costs))
    for place in range(len(order)):
        order[place] = place
    start = len(order)
    for group in range(len(chosen)):
        if start + size > len(order):
            shuffle(order, rng)
            start = 0
        members = part_of(order, start, start + size)
        best, lowest = members[0], costs[np.uint32(members[0])]
        for place in range(len(members)):
            rival = costs[np.uint32(members[place])]
            best, lowest = members[place] if rival < lowest else best, min(lowest, rival)
        chosen[group] = best
        start += size


@selection("tournament")
@kernel
def tournament(
    costs: Floats, chosen: Ints, rng: Generator, size: Annotated[int, Field(ge=1)] = 2
) -> None:
    """Take the best of a few members drawn at random, again and again."""
    for place in range(len(chosen)):
        best = random_below(rng, len(costs))
        for _ in range(size - 1):
            rival = random_below(rng, len(costs))
            best = rival if costs[rival] < costs[best] else best
        chosen[place] = best


@selection("elite")
@kernel
def elite(costs: Floats, chosen: Ints) -> None:
    """Take the best members, in order; of equals, the earlier (paper 4)."""
    size = 0
    for candidate in range(len(costs)):
        place = size
        while place and costs[candidate] < costs[chosen[place - 1]]:
            if place < len(chosen):
                chosen[place] = chosen[place - 1]
            place -= 1
        if place < len(chosen):
            chosen[place] = candidate
            size = min(size + 1, len(chosen))
    for place in range(size, len(chosen)):
        chosen[place] = chosen[place - size]
