"""A third-party plugin: operators, a random-key GA, a penalty and a generator of numbers."""

from typing import Annotated, cast

import mga_example_keys as keys
import numpy as np
from numpy.random import BitGenerator, Generator, SeedSequence
from pydantic import Field

from mga.plugin import (
    Component,
    Floats,
    Genome,
    InputError,
    Ints,
    Record,
    Run,
    compiled,
    evaluate,
    hookimpl,
    operator,
    penalty,
    prng,
    random_below,
    record_of,
)

_SIZES = np.array([2, 5, 15, 50], np.int32)


@operator("scramble")
@compiled
def scramble(genome: Genome, rng: Generator, size: Annotated[int, Field(ge=2)] = 4) -> None:
    """Shuffle `size` calls in a row."""
    start = random_below(rng, max(len(genome.ports) - size, 0) + 1)
    calls = genome.ports[start : start + size]
    for last in range(len(calls) - 1, 0, -1):
        pick = random_below(rng, last + 1)
        calls[last], calls[pick] = calls[pick], calls[last]


def _no_experience(run: Run, sizes: Ints) -> Record:
    if len(sizes) == 0 or sizes.min() < 2:
        raise InputError("`sizes` of adaptive-flip are one or more numbers from 2")
    return record_of(success=np.ones(len(sizes)))


@operator("adaptive-flip", state=_no_experience)
@compiled
def adaptive_flip(
    genome: Genome,
    run: Run,
    state: Record,
    budget_spent: float,
    sizes: Ints = _SIZES,
    memory: Annotated[float, Field(ge=0, lt=1)] = 0.99,
) -> None:
    """Reverse up to so many calls in a row, and prefer the `sizes` that have lately paid.

    This is probability matching. Each size keeps a least chance, which shrinks as the run goes on.
    To learn, it evaluates the genome before and after, and those evaluations count.
    """
    choice = _spin(state.success, 0.1 * (1.1 - budget_spent) * max(state.success), run.rng)
    start = random_below(run.rng, len(genome.ports))
    calls = genome.ports[start : start + 2 + random_below(run.rng, sizes[choice] - 1)]
    before = evaluate(run, genome)
    for place in range(len(calls) // 2):
        calls[place], calls[-1 - place] = calls[-1 - place], calls[place]
    has_paid = evaluate(run, genome) < before
    state.success[choice] = memory * state.success[choice] + (1 - memory) * has_paid


@compiled
def _spin(weights: Floats, bonus: float, rng: Generator) -> int:
    """A roulette wheel, on which each weight has the bonus added."""
    left = rng.random() * (weights.sum() + bonus * len(weights))
    for choice, weight in enumerate(weights):
        left -= weight + bonus
        if left < 0:
            return choice
    return random_below(rng, len(weights))  # no size has paid for a very long time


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
    return [scramble, adaptive_flip, keys.biased_uniform, keys.redraw]


@hookimpl
def mga_encodings() -> list[Component]:
    return [keys.random_keys]


@hookimpl
def mga_algorithms() -> list[Component]:
    return [keys.random_key_ga]


@hookimpl
def mga_penalties() -> list[Component]:
    return [sawtooth]


@hookimpl
def mga_prng_strategies() -> list[Component]:
    return [xoshiro256]
