"""Random draws that several components make."""

from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import Ints, inlined

Probability = Annotated[float, Field(ge=0, le=1)]


@inlined
def pair_below(rng: Generator, first_bound: int, second_bound: int) -> tuple[int, int]:
    """Two independent numbers for the price of one: a draw has 53 bits, and each needs few."""
    scaled = rng.random() * first_bound
    first = int(scaled)
    return first, int((scaled - first) * second_bound)


@inlined
def shuffle(values: Ints, rng: Generator) -> None:
    for last in range(len(values) - 1, 0, -2):
        pick, next_pick = pair_below(rng, last + 1, last)
        exchange_places(values, last, pick)
        exchange_places(values, last - 1, next_pick)


@inlined
def exchange_places(values: Ints, one: int, two: int) -> None:
    first, second = np.uint64(one), np.uint64(two)  # which spares the test for negative indices
    values[first], values[second] = values[second], values[first]


@inlined
def two_below(rng: Generator, bound: int) -> tuple[int, int]:
    """Two different numbers from 0 to bound - 1."""
    first, second = pair_below(rng, bound, bound - 1)
    return first, second + (second >= first)


@inlined
def stretch_within(rng: Generator, size: int) -> tuple[int, int]:
    """The bounds of a stretch of at least one of `size` places."""
    first, second = two_below(rng, size + 1)
    return min(first, second), max(first, second)
