"""The built-in flip as a plugin author would write it, compiled and not."""

from numpy.random import Generator

from mga.plugin import (
    Component,
    Genome,
    compiled,
    hookimpl,
    operator,
    random_below,
    tour_bounds,
    tour_count,
)


@operator("own-flip")
@compiled
def own_flip(genome: Genome, rng: Generator) -> None:
    """Reverse a random stretch of one tour."""
    start, end = tour_bounds(genome, random_below(rng, tour_count(genome)))
    one, two = start + random_below(rng, end - start), start + random_below(rng, end - start)
    first, last, ports = min(one, two), max(one, two), genome.ports
    while first < last:
        ports[first], ports[last] = ports[last], ports[first]
        first, last = first + 1, last - 1


@operator("python-flip")
def python_flip(genome: Genome, rng: Generator) -> None:
    """The same, as plain Python."""
    own_flip(genome, rng)


@hookimpl
def mga_operators() -> list[Component]:
    return [own_flip, python_flip]
