"""A region of a plan: the tours around a port, which can be annealed apart from the others."""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import Floats, Genome, Instance, Ints, kernel, tour_bounds, tour_count, wide


class Sorting(NamedTuple):
    distances: Floats
    nearness: Floats  # by tour; infinite once it is in the region
    ports: Ints  # a copy of the genome's
    ends: Ints


def new_sorting(instance: Instance) -> Sorting:
    ports = instance.rules.ports_of_call
    return Sorting(instance.distances, np.zeros(ports), *np.zeros((2, ports + 1), np.int32))


@kernel
def move_region_last(sorting: Sorting, genome: Genome, centre: int, size: int) -> int:
    """Put the nearest tours last, until they have `size` calls. Give the number of the others."""
    count, nearness = tour_count(genome), sorting.nearness
    for tour in range(count):
        start, end = tour_bounds(genome, tour)
        sorting.ends[tour], sorting.ends[tour + 1], nearness[tour] = start, end, 0.0
        for place in range(start, end):
            sorting.ports[place] = genome.ports[place]
            nearness[tour] += sorting.distances[centre, genome.ports[place]] / (end - start)
    others, free = count, len(genome.ports)
    while others and len(genome.ports) - free < size:
        nearest = 0
        for tour in range(count):
            nearest = tour if nearness[tour] < nearness[nearest] else nearest
        nearness[nearest], others = math.inf, others - 1
        free = _put_before(sorting, genome, nearest, others, free)
    number = others
    for tour in range(count):
        if nearness[tour] < math.inf:
            number -= 1
            free = _put_before(sorting, genome, tour, number, free)
    return others


@kernel
def _put_before(sorting: Sorting, genome: Genome, tour: int, number: int, end: int) -> int:
    """Give a tour its new number, with its calls up to `end`, and say where they start."""
    first, calls = wide(sorting.ends[tour]), wide(sorting.ends[tour + 1] - sorting.ends[tour])
    genome.ends[number] = end
    for call in range(calls):
        genome.ports[end - calls + call] = sorting.ports[first + call]
    return end - calls
