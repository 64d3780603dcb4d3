"""A region of a plan: the tours around a port, which can be annealed apart from the others."""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import Floats, Genome, Instance, Ints, kernel, tour_bounds, tour_count, wide
from mga_plugins.annealing.genomes import close_genome, sails


class Sorting(NamedTuple):
    instance: Instance
    nearness: Floats  # by tour; infinite once it is in the region, or if it does not sail
    ports: Ints  # a copy of the genome's
    ends: Ints
    classes: Ints


def new_sorting(instance: Instance) -> Sorting:
    size = max(instance.rules.calls, instance.rules.tours) + 1
    return Sorting(instance, np.zeros(size), *np.zeros((3, size), np.int32))


@kernel
def move_region_last(sorting: Sorting, genome: Genome, centre: int, size: int) -> int:
    """Put the nearest tours last, until they have `size` calls. Return the number of the others."""
    instance, count, nearness = sorting.instance, tour_count(genome), sorting.nearness
    sailing, ports = 0, wide(instance.rules.ports_of_call)
    for tour in range(count):
        start, end = tour_bounds(genome, tour)
        sorting.ends[tour], sorting.ends[tour + 1] = start, end
        sorting.classes[tour] = genome.classes[tour]
        nearness[tour] = 0.0 if sails(instance, genome, tour) else math.inf
        sailing += nearness[tour] == 0
        for place in range(start, end):
            sorting.ports[place] = genome.ports[place]
            nearness[tour] += instance.distances[centre, genome.ports[place]] / (end - start)
    others, free = sailing, ports
    while others and ports - free < size:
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
    close_genome(instance, genome, sailing, ports)
    return others


@kernel
def _put_before(sorting: Sorting, genome: Genome, tour: int, number: int, end: int) -> int:
    """Give a tour its new number, with its calls up to `end`, and return where they start."""
    first, calls = wide(sorting.ends[tour]), wide(sorting.ends[tour + 1] - sorting.ends[tour])
    genome.ends[number], genome.classes[number] = end, sorting.classes[tour]
    for call in range(calls):
        genome.ports[end - calls + call] = sorting.ports[first + call]
    return end - calls
