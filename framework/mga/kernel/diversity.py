"""How unlike two plans are, by the broken-pairs distance (Prins, 2009)."""

from collections.abc import Sequence

import numpy as np

from mga.compiling import kernel
from mga.compiling.records import Ints
from mga.kernel.genome import Genome, tour_bounds, tour_count

_MARKS_TO_A_DECADE = 10


@kernel
def broken_pairs(one: Genome, other: Genome, scratch: Ints) -> float:
    """The share of the first plan's legs that the other does not sail in either direction.

    A leg to or from a hub counts too. `scratch` has an entry for each port, and is overwritten.
    """
    # An entry holds the port's successor in the other plan, or 0, negated and less 1 if the port
    # begins its tour.
    for tour in range(tour_count(other)):
        start, end = tour_bounds(other, tour)
        for place in range(start, end):
            after = other.ports[place + 1] if place + 1 < end else 0
            scratch[other.ports[place]] = -after - 1 if place == start else after
    legs = broken = 0
    for tour in range(tour_count(one)):
        start, end = tour_bounds(one, tour)
        for place in range(start, end):
            port = one.ports[place]
            is_at_an_end = scratch[port] <= 0
            ends = int(place == start) + int(place + 1 == end)
            legs, broken = legs + ends, broken + ends * (not is_at_an_end)
            if place + 1 < end:
                following = one.ports[place + 1]
                is_kept = scratch[port] == following or scratch[port] == -following - 1
                is_kept |= scratch[following] == port or scratch[following] == -port - 1
                legs, broken = legs + 1, broken + (not is_kept)
    return broken / max(legs, 1)


def mean_broken_pairs(genomes: Sequence[Genome]) -> float:
    """The mean of `broken_pairs` over all ordered pairs of different members.

    It is found from how many members sail each leg, so its time grows only with their number.
    """
    size, legs = len(genomes[0].ports) + 1, list[Ints]()
    for genome in genomes:
        cuts = np.unique([0, *genome.ends[: tour_count(genome)]])
        stops = np.insert(genome.ports, cuts, 0).astype(np.int64)
        legs.append(np.minimum(stops[:-1], stops[1:]) * size + np.maximum(stops[:-1], stops[1:]))
    sailed, members = np.unique(
        np.concatenate([np.unique(own) for own in legs]), return_counts=True
    )
    others = [(members[sailed.searchsorted(own)] - 1).mean() for own in legs]
    return float(1 - np.mean(others) / (len(genomes) - 1))


def next_mark(generation: int) -> int:
    """The next generation after which diversity is recorded: about ten to each power of ten."""
    marks = (round(10 ** (step / _MARKS_TO_A_DECADE)) for step in range(200))
    return next(mark for mark in marks if mark > generation)
