"""From a genome to rows of stops, and back."""

import math

from numpy.random import Generator

from mga.plugin import Genome, inlined, kernel, tour_bounds, tour_count, wide
from mga_plugins.annealing.changes import blank_row, insert
from mga_plugins.annealing.insertion import cheapest_place
from mga_plugins.annealing.reassigning import spare_vessels
from mga_plugins.annealing.roster import Roster, clear_roster, first_turn
from mga_plugins.annealing.rounds import Ruin
from mga_plugins.annealing.rows import MOST_CALLS, NOWHERE, Rows, count_tour
from mga_plugins.annealing.trip_times import price_of_delay
from mga_plugins.annealing.windows import can_call
from mga_plugins.hybrid.links import ashore_class


@kernel
def read_genome(ruin: Ruin, rng: Generator, genome: Genome, spared: int) -> bool:
    """All tours but the first `spared`.

    A call that would be late moves to another place. False if it finds none. Trips are shared
    out anew among the vessels.
    """
    rows, totals, late = ruin.rows, ruin.rows.totals, 0
    totals.rows, totals.spared = 0, spared
    for port in range(len(rows.tour_of)):
        rows.tour_of[port] = NOWHERE
    if rows.roster is not None:
        clear_roster(rows.roster)
    for index in range(spared, tour_count(genome)):
        start, end = tour_bounds(genome, index)
        is_ashore = rows.instance.classes[genome.classes[index]].ashore
        tour = NOWHERE if is_ashore else blank_row(rows)
        for place in range(start, end):
            port = wide(genome.ports[place])
            if port > rows.instance.rules.ports_of_call:
                tour = NOWHERE if is_ashore else blank_row(rows)
            elif tour == NOWHERE or not _append(rows, port, tour):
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
    if price_of_delay(rows, port, tour, calls) == math.inf:
        return False
    insert(rows, port, tour, calls)
    return True


@kernel
def write_genome(rows: Rows, genome: Genome) -> None:
    rules, sailing = rows.instance.rules, rows.totals.spared
    written = wide(genome.ends[sailing - 1]) if sailing else 0
    if rows.roster is not None:
        sailing, written = _write_trips(rows, rows.roster, genome)
    else:
        for tour in range(rows.totals.rows):
            if rows.tours[tour].calls:
                genome.ends[sailing] = written = _write_calls(rows, tour, genome, written)
                sailing += 1
    if rules.extended:
        for tour in range(len(genome.classes)):
            genome.classes[tour] = ashore_class(rows.instance) if tour == sailing else 0
        for port in range(1, rules.ports_of_call + 1):
            if rows.tour_of[port] == NOWHERE:
                genome.ports[written] = port
                written += 1
        for place in range(written, rules.calls):  # the reloads that are not made
            genome.ports[place] = place + 1
    for later in range(sailing, len(genome.ends)):
        genome.ends[later] = rules.calls


@inlined
def _write_trips(rows: Rows, roster: Roster, genome: Genome) -> tuple[int, int]:
    """Give the number of tours, and of the ports and reloads on them."""
    spare_vessels(roster)
    sailing, written, reload = 0, 0, rows.instance.rules.ports_of_call + 1
    for vessel in range(len(roster.vessels)):
        trip = roster.turns[first_turn(roster, vessel)].next
        while trip != NOWHERE:
            written, trip = _write_calls(rows, trip, genome, written), roster.turns[trip].next
            if trip != NOWHERE:
                genome.ports[written] = reload
                written, reload = written + 1, reload + 1
            else:
                genome.ends[sailing] = written
                sailing += 1
    return sailing, written


@inlined
def _write_calls(rows: Rows, tour: int, genome: Genome, written: int) -> int:
    stops, calls = rows.stops[tour], wide(rows.tours[tour].calls)
    for place in range(calls):
        genome.ports[written + place] = stops[place + 1].port
    return written + calls
