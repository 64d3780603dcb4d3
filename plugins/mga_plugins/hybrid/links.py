"""A plan as each port's two neighbours, in which the hub is one node for all tours."""

import numpy as np

from mga.plugin import (
    HUB,
    Genome,
    Instance,
    Ints,
    inlined,
    kernel,
    part_of,
    tour_bounds,
    tour_count,
    wide,
)

PREV, NEXT = 0, 1
GONE = -1


@kernel
def write_links(genome: Genome, links: Ints, ashore: int) -> None:
    """A port in the tour of the class `ashore` is its own neighbour."""
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        calls, last = part_of(genome.ports, start, end), np.uint32(HUB)
        is_ashore = genome.classes[tour] == ashore
        for place in range(len(calls)):
            port = np.uint32(calls[place])
            if is_ashore:
                links[port, PREV] = links[port, NEXT] = port
            else:
                links[last, NEXT], links[port, PREV] = port, last
                last = port
        links[last, NEXT] = HUB


@inlined
def onward(links: Ints, port: int, came_from: int) -> int:
    before, after = links[np.uint64(port), PREV], links[np.uint64(port), NEXT]
    return wide(after if before == came_from else before)


@kernel
def write_tours(genome: Genome, links: Ints, room: Ints, ashore: int) -> None:
    """`room` has three cells a port: its old tour, and two for a new tour's claim to a class."""
    classes, source, claims = genome.classes, room, part_of(room, len(links), len(room))
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        for place in range(start, end):
            source[np.uint32(genome.ports[place])] = tour
    place = tour = 0
    has_a_choice = ashore > 1  # of classes
    for side in (PREV, NEXT):  # the second pass finds the tours that run backwards at both ends
        for first in range(1, len(links)):
            if links[first, side] != HUB or source[first] == GONE:
                continue
            came_from, port, start, main, votes = HUB, first, place, wide(source[first]), 0
            while port != HUB:  # a majority vote for the old tour, after Boyer and Moore
                if has_a_choice and classes[source[port]] != ashore:
                    main = main if votes else wide(source[port])
                    votes += 1 if source[port] == main else -1
                genome.ports[place], source[port] = port, GONE
                place, came_from, port = place + 1, port, onward(links, port, came_from)
            claims[2 * tour], claims[2 * tour + 1] = classes[main], votes < place - start
            genome.ends[tour] = place
            tour += 1
    _assign_vessels(classes, claims, tour, ashore)
    for port in range(1, len(links) if place < len(genome.ports) else 0):
        if source[port] != GONE:
            genome.ports[place] = port
            place += 1
    for later in range(tour, len(genome.ends)):
        genome.ends[later] = place


@inlined
def _assign_vessels(classes: Ints, claims: Ints, tours: int, ashore: int) -> None:
    """Tours that are as they were choose first, or one new tour could displace them all in turn."""
    for slot in range(len(classes)):
        if classes[slot] == ashore:
            classes[slot], classes[tours] = classes[tours], classes[slot]
    for is_mixed in range(2):
        for tour in range(tours):
            wanted = claims[2 * tour]
            if claims[2 * tour + 1] != is_mixed or wanted == ashore:
                continue
            for step in range(len(classes)):
                slot = (tour + step) % len(classes)
                if classes[slot] == wanted and (slot >= tours or claims[2 * slot + 1] != GONE):
                    classes[tour], classes[slot] = wanted, classes[tour]
                    claims[2 * tour + 1] = GONE
                    break


@inlined
def ashore_class(instance: Instance) -> int:
    """A number that no class has, if the problem has no such class."""
    return len(instance.classes) - int(instance.rules.extended)
