"""A third-party plugin: an operator, a penalty and a generator of random numbers."""

from typing import Annotated, cast

from numpy.random import BitGenerator, Generator, SeedSequence
from pydantic import Field

from mga.plugin import Component, Genome, compiled, hookimpl, operator, penalty, prng, random_below


@operator("scramble")
@compiled
def scramble(genome: Genome, rng: Generator, size: Annotated[int, Field(ge=2)] = 4) -> None:
    """Shuffle `size` calls in a row."""
    start = random_below(rng, max(len(genome.ports) - size, 0) + 1)
    calls = genome.ports[start : start + size]
    for last in range(len(calls) - 1, 0, -1):
        pick = random_below(rng, last + 1)
        calls[last], calls[pick] = calls[pick], calls[last]


@penalty("sawtooth")
@compiled
def sawtooth(
    generation: int,
    peak: Annotated[float, Field(ge=1)] = 10.0,
    period: Annotated[int, Field(ge=1)] = 200,
) -> float:
    """Rises from 1 to `peak` and drops back, so that the search crosses infeasible ground."""
    return 1 + (peak - 1) * (generation % period) / period


@prng("xoshiro256")
def xoshiro256(seed: SeedSequence) -> BitGenerator:
    """xoshiro256**, from randomgen."""
    from randomgen import Xoshiro256  # here, since every command loads installed plugins

    return cast(BitGenerator, Xoshiro256(seed))


@hookimpl
def mga_operators() -> list[Component]:
    return [scramble]


@hookimpl
def mga_penalties() -> list[Component]:
    return [sawtooth]


@hookimpl
def mga_prng_strategies() -> list[Component]:
    return [xoshiro256]
