"""The operators of papers 1 and 3. Equation numbers are those of paper 3."""

from numpy.random import Generator

from mga.plugin import (
    Genome,
    Instance,
    Ints,
    copy_array,
    inlined,
    kernel,
    operator,
    part_of,
    random_below,
    tour_bounds,
    tour_count,
)
from mga_plugins.draws import Probability, exchange_places, stretch_within, two_below
from mga_plugins.encodings.split_vector import fewest_calls


@operator("flip")
@kernel
def flip(genome: Genome, rng: Generator) -> None:
    """Reverse a random stretch of one tour (equations 28 to 30)."""
    tours = tour_count(genome)
    start, end = tour_bounds(genome, random_below(rng, tours) if tours > 1 else 0)
    if end > start:
        first, last = stretch_within(rng, end - start)
        reverse(part_of(genome.ports, start + first, start + last))


@operator("swap", encodings=["split-vector"])
@kernel
def swap(genome: Genome, rng: Generator) -> None:
    """Exchange the stretch at the same positions between two tours (equations 31 to 35)."""
    tours = tour_count(genome)
    if tours < 2:
        return
    one, two = two_below(rng, tours)
    (one_start, one_end), (two_start, two_end) = tour_bounds(genome, one), tour_bounds(genome, two)
    shared = min(one_end - one_start, two_end - two_start)
    if shared:
        first, last = stretch_within(rng, shared)
        here = part_of(genome.ports, one_start + first, one_start + last)
        there = part_of(genome.ports, two_start + first, two_start + last)
        for place in range(len(here)):
            here[place], there[place] = there[place], here[place]


@operator("slide", encodings=["split-vector"])
@kernel
def slide(genome: Genome) -> None:
    """Move each tour's last port to the front of the next tour, cyclically."""
    ports, carried = genome.ports, genome.ports[-1]
    copy_array(part_of(ports, 0, len(ports) - 1), part_of(ports, 1, len(ports)))
    ports[0] = carried


@operator("merge-crossover", encodings=["split-vector"])
@kernel
def merge_crossover(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    scratch: Ints,
    merge_probability: Probability = 0.05,
) -> None:
    """Join two tours of one plan (equation 36), or cut each and exchange the tails (37 and 38)."""
    tours = tour_count(genome)
    if tours < 2:
        return
    one, two = two_below(rng, tours)
    (one_start, one_end), (two_start, two_end) = tour_bounds(genome, one), tour_bounds(genome, two)
    one_size, two_size = one_end - one_start, two_end - two_start
    if rng.random() < merge_probability:
        exchange_tails(genome, one, one_size, two, 0, scratch)
        _drop_tour(genome, two)
        return
    # The first cut is free. The second leaves both new tours their fewest calls.
    fewest = min(fewest_calls(instance), one_size, two_size)
    one_keeps = random_below(rng, one_size + 1)
    low = max(fewest - (one_size - one_keeps), 0)
    high = min(one_keeps + two_size - fewest, two_size)
    exchange_tails(genome, one, one_keeps, two, low + random_below(rng, high - low + 1), scratch)


@inlined
def reverse(ports: Ints) -> None:
    first, last = 0, len(ports) - 1
    while first < last:
        exchange_places(ports, first, last)
        first, last = first + 1, last - 1


@inlined
def exchange_tails(
    genome: Genome, one: int, one_keeps: int, two: int, two_keeps: int, scratch: Ints
) -> None:
    if one > two:
        one, one_keeps, two, two_keeps = two, two_keeps, one, one_keeps
    (one_start, one_end), (two_start, two_end) = tour_bounds(genome, one), tour_bounds(genome, two)
    one_cut, two_cut = one_start + one_keeps, two_start + two_keeps
    ports, size = genome.ports, 0
    for start, end in ((two_cut, two_end), (one_end, two_cut), (one_cut, one_end)):
        copy_array(part_of(ports, start, end), part_of(scratch, size, len(scratch)))
        size += end - start
    copy_array(part_of(scratch, 0, size), part_of(ports, one_cut, two_end))
    for tour in range(one, two):
        genome.ends[tour] += (two_end - two_cut) - (one_end - one_cut)


@inlined
def _drop_tour(genome: Genome, empty: int) -> None:
    """Close the gap, and move the vessel to the end, among the idle ones."""
    for tour in range(empty, len(genome.ends) - 1):
        genome.ends[tour] = genome.ends[tour + 1]
        genome.classes[tour], genome.classes[tour + 1] = (
            genome.classes[tour + 1],
            genome.classes[tour],
        )
