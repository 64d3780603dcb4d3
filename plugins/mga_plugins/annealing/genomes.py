"""From a genome to rows of stops, and back."""

import math

from numpy.random import Generator

from mga.plugin import Genome, Instance, inlined, kernel, tour_bounds, tour_count, wide
from mga_plugins.annealing.changes import blank_row, insert
from mga_plugins.annealing.insertion import cheapest_place
from mga_plugins.annealing.reassigning import spare_vessels
from mga_plugins.annealing.roster import Roster, clear_roster, first_turn
from mga_plugins.annealing.rounds import Ruin
from mga_plugins.annealing.rows import NOWHERE, Rows, count_tour, vessel_of
from mga_plugins.annealing.surcharges import judge
from mga_plugins.annealing.trip_times import price_of_delay
from mga_plugins.annealing.vessels import has_idle_vessel
from mga_plugins.annealing.windows import can_call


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
    if rows.fleet is not None:
        for pool in range(len(rows.fleet.sailing)):
            rows.fleet.sailing[pool] = 0
        for index in range(spared):
            rows.fleet.sailing[rows.instance.classes[genome.classes[index]].pool] += 1
    for index in range(spared, tour_count(genome)):
        start, end = tour_bounds(genome, index)
        tour = _row_for(rows, wide(genome.classes[index]))
        for place in range(start, end):
            port = wide(genome.ports[place])
            if port > rows.instance.rules.ports_of_call:
                if rows.roster is not None:
                    tour = _row_for(rows, wide(genome.classes[index]))
            elif tour == NOWHERE or not _append(rows, port, tour):
                ruin.waiting[late] = port
                late += 1
    totals.length = totals.cost = totals.forgone = 0.0
    totals.sailing = totals.calls = 0
    if rows.judging is not None:
        rows.judging.care.is_careful = False
    for index in range(late):
        port, prize = wide(ruin.waiting[index]), math.inf
        if rows.prizes is not None:
            prize = rows.prizes[port]
        found = cheapest_place(rows, rng, port, prize)
        if found.tour == NOWHERE:
            totals.forgone += prize
        else:
            insert(rows, port, found.tour, found.after)
    for kind in range(len(totals.breaking)):
        totals.breaking[kind] = 0
    for tour in range(totals.rows):
        judge(rows, tour)
        count_tour(rows, rows.tours[tour], 1)
    return bool(totals.forgone < math.inf)


@inlined
def _row_for(rows: Rows, number: int) -> int:
    """A new row for a tour of this class, or NOWHERE if no such vessel can sail."""
    vessel = rows.instance.classes[number]
    if rows.fleet is not None and not has_idle_vessel(rows.fleet, vessel):
        return NOWHERE
    return NOWHERE if vessel.ashore or vessel.aground else blank_row(rows, number)


@inlined
def _append(rows: Rows, port: int, tour: int) -> bool:
    calls, vessel = rows.tours[tour].calls, vessel_of(rows, rows.tours[tour])
    if calls == rows.totals.most_calls or rows.instance.barred[vessel.number, port]:
        return False
    if not can_call(rows, port, rows.stops[tour], calls, vessel.pace):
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
                genome.classes[sailing] = vessel_of(rows, rows.tours[tour]).number
                sailing += 1
    if rows.prizes is not None:
        for port in range(1, rules.ports_of_call + 1):
            if rows.tour_of[port] == NOWHERE:
                genome.ports[written] = port
                written += 1
    close_genome(rows.instance, genome, sailing, written)


@kernel
def close_genome(instance: Instance, genome: Genome, sailing: int, written: int) -> None:
    """After the tours that sail, write the unused copies of hubs and the idle vessels.

    All the genes up to `written` must have been placed.
    """
    for place in range(written, instance.rules.calls):
        genome.ports[place] = place + 1
    for later in range(sailing, len(genome.ends)):
        genome.ends[later] = instance.rules.calls
    if len(instance.classes) > 1:
        slot = sailing
        # The dummy class of unassigned genes is the last, and its tour must come first here.
        for number in range(len(instance.classes) - 1, -1, -1):
            idle = instance.classes[number].count
            for tour in range(sailing):
                idle -= genome.classes[tour] == number
            for _ in range(idle):
                genome.classes[slot], slot = number, slot + 1


@inlined
def sails(instance: Instance, genome: Genome, tour: int) -> bool:
    """Whether a genome's tour has calls and a vessel."""
    start, end = tour_bounds(genome, tour)
    return bool(start < end and not instance.classes[genome.classes[tour]].ashore)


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
                genome.ends[sailing], genome.classes[sailing] = written, 0
                sailing += 1
    return sailing, written


@inlined
def _write_calls(rows: Rows, tour: int, genome: Genome, written: int) -> int:
    stops, calls = rows.stops[tour], wide(rows.tours[tour].calls)
    for place in range(calls):
        genome.ports[written + place] = stops[place + 1].port
    return written + calls
