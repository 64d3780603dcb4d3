"""Moving a whole region from one vessel to another.

At sea, ports lie in clusters with long legs between them. A cluster's ports have only each other
as near neighbours, so no local move offers it to a tour that passes at a distance.
"""

import math

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    Floats,
    Genome,
    Instance,
    Ints,
    Records,
    compiled,
    inlined,
    kernel,
    operator,
    random_below,
    wide,
)
from mga_plugins.hybrid.board import (
    NOWHERE,
    Board,
    board_storage,
    clear,
    read_genome,
    take_aim,
    write_genome,
)
from mga_plugins.hybrid.moves import Span, exchange, exchange_change

_CUTS = 24
_TRIES = 6


@operator("move-region")
@compiled
def move_region(genome: Genome, rng: Generator, instance: Instance, rates: Floats) -> None:
    """Trade the calls between two long legs for those between two others, or for none."""
    _move(genome, rng, instance, rates, board_storage(instance), np.empty(2 * _CUTS, np.int32))


@kernel
def _move(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    storage: tuple[Records, ...],
    cuts: Ints,
) -> None:
    """The cheapest trade of those tried is made even at a loss, which local search may win back."""
    board = Board(instance, storage[0], storage[1], storage[2], storage[3][0], storage[4][0])
    clear(board, rates)
    read_genome(board, None, genome)
    if instance.rules.longest:
        take_aim(board, None, rng, math.inf)
    count = _draw_cuts(board, rng, cuts)
    least, best = math.inf, (Span(NOWHERE, NOWHERE, False), Span(NOWHERE, NOWHERE, False))
    for _ in range(_TRIES):
        first = random_below(rng, count)
        last = min(first + 1 + random_below(rng, 3), count - 1)
        if first == last or not _same_tour(board, cuts, first, last):
            continue
        for start in range(count):
            for end in range(start, min(start + 4, count)):
                for turns in range(4 if _same_tour(board, cuts, start, end) else 0):
                    one = Span(wide(cuts[first]), board.nodes[cuts[last]].next, turns % 2 == 1)
                    two = Span(wide(cuts[start]), board.nodes[cuts[end]].next, turns >= 2)
                    change = exchange_change(board, None, one, two)
                    # No change at all means that two tours only traded places.
                    if change < least and abs(change) > 1e-9 * board.totals.price:
                        least, best = change, (one, two)
    if least < math.inf:
        exchange(board, None, best[0], best[1])
        write_genome(board, genome)


@inlined
def _same_tour(board: Board, cuts: Ints, one: int, two: int) -> bool:
    return bool(board.nodes[cuts[one]].tour == board.nodes[cuts[two]].tour)


@kernel
def _draw_cuts(board: Board, rng: Generator, cuts: Ints) -> int:
    """List nodes in sailing order, each with a chance in proportion to the leg that it starts."""
    total = 0.0
    for number in range(board.totals.tours):
        total += board.tours[number].length
    count = 0
    for number in range(board.totals.tours):
        tour = board.tours[number]
        node = tour.start
        while node != tour.home and count < len(cuts):
            if tour.calls == 0 or board.nodes[node].leg * _CUTS >= total * rng.random():
                cuts[count] = node
                count += 1
            node = board.nodes[node].next
    return count
