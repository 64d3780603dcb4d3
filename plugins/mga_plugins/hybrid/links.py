"""A plan as each port's two neighbours, in which the hub is one node for all tours."""

from mga.plugin import HUB, Genome, Ints, inlined, kernel, tour_bounds, tour_count, wide

PREV, NEXT = 0, 1
GONE = -1


@kernel
def write_links(genome: Genome, links: Ints) -> None:
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        calls, last = genome.ports[start:end], HUB
        for place in range(len(calls)):
            links[last, NEXT], links[calls[place], PREV] = calls[place], last
            last = calls[place]
        links[last, NEXT] = HUB


@inlined
def onward(links: Ints, port: int, came_from: int) -> int:
    return wide(links[port, NEXT] if links[port, PREV] == came_from else links[port, PREV])


@kernel
def write_tours(genome: Genome, links: Ints, class_of: Ints) -> None:
    """Each tour keeps the class that called at its first port, while one of that class is free."""
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        for place in range(start, end):
            class_of[genome.ports[place]] = genome.classes[tour]
    classes, place, tour = genome.classes, 0, 0
    for side in (PREV, NEXT):  # the second pass finds the tours that run backwards at both ends
        for first in range(1, len(links)):
            if links[first, side] != HUB or class_of[first] == GONE:
                continue
            for free in range(tour, len(classes)):
                if classes[free] == class_of[first]:
                    classes[tour], classes[free] = classes[free], classes[tour]
                    break
            came_from, port = HUB, first
            while port != HUB:
                genome.ports[place], class_of[port] = port, GONE
                place, came_from, port = place + 1, port, onward(links, port, came_from)
            genome.ends[tour] = place
            tour += 1
    genome.ends[tour:] = place
