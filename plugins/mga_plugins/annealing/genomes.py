"""From a genome to rows of stops, and back."""

import math

from numpy.random import Generator

from mga.plugin import Genome, inlined, kernel, tour_bounds, tour_count, wide
from mga_plugins.annealing.insertion import cheapest_place
from mga_plugins.annealing.rounds import Ruin
from mga_plugins.annealing.rows import (
    MOST_CALLS,
    NOWHERE,
    Rows,
    blank_row,
    can_call,
    count_tour,
    insert,
)
from mga_plugins.hybrid.links import ashore_class


@kernel
def read_genome(ruin: Ruin, rng: Generator, genome: Genome, spared: int) -> bool:
    """All tours but the first `spared`.

    A call that would be late moves to another place. False if it finds none.
    """
    rows, totals, late = ruin.rows, ruin.rows.totals, 0
    totals.rows, totals.spared = 0, spared
    for port in range(len(rows.tour_of)):
        rows.tour_of[port] = NOWHERE
    for index in range(spared, tour_count(genome)):
        start, end = tour_bounds(genome, index)
        is_ashore = rows.instance.classes[genome.classes[index]].ashore
        tour = NOWHERE if is_ashore else blank_row(rows)
        for place in range(start, end):
            port = wide(genome.ports[place])
            if tour == NOWHERE or not _append(rows, port, tour):
                ruin.waiting[late] = port
                late += 1
    totals.length, totals.forgone, totals.sailing, totals.calls = 0.0, 0.0, 0, 0
    for index in range(late):
        port = wide(ruin.waiting[index])
        found = cheapest_place(rows, rng, port, rows.instance.prizes[port])
        if found.tour == NOWHERE:
            totals.forgone += rows.instance.prizes[port]
        else:
            insert(rows, port, found.tour, found.after)
    for kind in range(len(totals.breaking)):
        totals.breaking[kind] = 0
    for tour in range(totals.rows):
        count_tour(rows, rows.tours[tour], 1)
    return bool(totals.forgone < math.inf)


@inlined
def _append(rows: Rows, port: int, tour: int) -> bool:
    calls = rows.tours[tour].calls
    if calls == MOST_CALLS or not can_call(rows, port, rows.stops[tour], calls):
        return False
    insert(rows, port, tour, calls)
    return True


@kernel
def write_genome(rows: Rows, genome: Genome) -> None:
    sailing = rows.totals.spared
    written = wide(genome.ends[sailing - 1]) if sailing else 0
    for tour in range(rows.totals.rows):
        stops, calls = rows.stops[tour], rows.tours[tour].calls
        for place in range(calls):
            genome.ports[written + place] = stops[place + 1].port
        written += calls
        if calls:
            genome.ends[sailing] = written
            sailing += 1
    if rows.prizes is not None:
        for tour in range(len(genome.classes)):
            genome.classes[tour] = ashore_class(rows.instance) if tour == sailing else 0
        for port in range(1, len(genome.ports) + 1):
            if rows.tour_of[port] == NOWHERE:
                genome.ports[written] = port
                written += 1
    for later in range(sailing, len(genome.ends)):
        genome.ends[later] = written
