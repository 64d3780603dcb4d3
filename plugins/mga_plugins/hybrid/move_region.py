"""Moving a whole region from one vessel to another.

At sea, ports lie in clusters with long legs between them. A cluster's ports have only each other
as near neighbours, so no local move offers it to a tour that passes at a distance.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import Genome, Ints, Run, inlined, kernel, operator, random_below, wide
from mga_plugins.encodings import PORT_RULES
from mga_plugins.hybrid.genomes import read_genome, write_genome
from mga_plugins.hybrid.linked_plan import NOWHERE, LinkedPlan, new_plan, take_aim
from mga_plugins.hybrid.moves import Span, exchange, exchange_change

_CUTS = 24
_TRIES = 6


class Regions(NamedTuple):
    plan: LinkedPlan
    cuts: Ints


def _new_regions(run: Run) -> Regions:
    return Regions(new_plan(run, by_length_alone=True), np.zeros(2 * _CUTS, np.int32))


@operator("move-region", rules=PORT_RULES, state=_new_regions)
@kernel
def move_region(genome: Genome, rng: Generator, state: Regions) -> None:
    """Trade the calls between two long legs for those between two others, or for none.

    The cheapest trade of those tried is made even at a loss, which local search may win back.
    """
    plan, cuts = state.plan, state.cuts
    read_genome(plan, genome)
    if plan.instance.rules.longest:
        take_aim(plan, rng, math.inf)
    count = _draw_cuts(plan, rng, cuts)
    least, best = math.inf, (Span(NOWHERE, NOWHERE, False), Span(NOWHERE, NOWHERE, False))
    for _ in range(_TRIES):
        first = random_below(rng, count)
        last = min(first + 1 + random_below(rng, 3), count - 1)
        if first == last or not _same_tour(plan, cuts, first, last):
            continue
        for start in range(count):
            for end in range(start, min(start + 4, count)):
                for turns in range(4 if _same_tour(plan, cuts, start, end) else 0):
                    one = Span(wide(cuts[first]), plan.nodes[cuts[last]].next, turns % 2 == 1)
                    two = Span(wide(cuts[start]), plan.nodes[cuts[end]].next, turns >= 2)
                    change = exchange_change(plan, one, two, False)
                    # No change at all means that two tours only traded places.
                    if change < least and abs(change) > 1e-9 * plan.totals.price:
                        least, best = change, (one, two)
    if least < math.inf:
        exchange(plan, best[0], best[1])
        write_genome(plan, genome)


@inlined
def _same_tour(plan: LinkedPlan, cuts: Ints, one: int, two: int) -> bool:
    return bool(plan.nodes[cuts[one]].tour == plan.nodes[cuts[two]].tour)


@kernel
def _draw_cuts(plan: LinkedPlan, rng: Generator, cuts: Ints) -> int:
    """List nodes in sailing order, each with a chance in proportion to the leg that it starts."""
    total = 0.0
    for number in range(plan.totals.tours):
        total += plan.tours[number].length
    count = 0
    for number in range(plan.totals.tours):
        tour = plan.tours[number]
        node = tour.start
        while node != tour.home and count < len(cuts):
            if tour.calls == 0 or plan.nodes[node].leg * _CUTS >= total * rng.random():
                cuts[count] = node
                count += 1
            node = plan.nodes[node].next
    return count
