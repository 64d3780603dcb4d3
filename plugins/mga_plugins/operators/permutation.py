"""The operators of papers 2 and 4. They reorder the ports, so they suit any encoding."""

from numpy.random import Generator

from mga.plugin import Genome, Ints, Run, copy_genome, evaluate, kernel, operator, random_below
from mga_plugins.draws import exchange_places, shuffle, two_below


@operator("exchange")
@kernel
def exchange(genome: Genome, rng: Generator) -> None:
    """Exchange two ports: the swap mutation of papers 2 and 4."""
    if len(genome.ports) > 1:
        one, two = two_below(rng, len(genome.ports))
        exchange_places(genome.ports, one, two)


@operator("one-point")
@kernel
def one_point(genome: Genome, other: Genome, rng: Generator, scratch: Ints) -> None:
    """Keep the head up to a random cut, and the rest in the other parent's order (paper 4)."""
    cut, in_head = 1 + random_below(rng, len(genome.ports) - 1), scratch
    in_head[:] = 0
    for place in range(cut):
        in_head[genome.ports[place]] = 1
    for place in range(len(other.ports)):
        if not in_head[other.ports[place]]:
            genome.ports[cut] = other.ports[place]
            cut += 1


@operator("chimerical")
@kernel
def chimerical(genome: Genome, spare: Genome, rng: Generator, run: Run) -> None:
    """Become the better of two chimeras: head kept and tail shuffled, or the reverse (paper 2)."""
    cut = 1 + random_below(rng, len(genome.ports) - 1)
    copy_genome(genome, spare)
    shuffle(genome.ports[cut:], rng)
    shuffle(spare.ports[:cut], rng)
    if evaluate(run, genome) > evaluate(run, spare):
        copy_genome(spare, genome)
