"""From a genome to rows of stops, and back."""

import math

from numpy.random import Generator

from mga.plugin import HUB, Genome, Instance, inlined, kernel, tour_bounds, tour_count, wide
from mga_plugins.annealing.changes import blank_row, insert
from mga_plugins.annealing.insertion import cheapest_place
from mga_plugins.annealing.reloads import drop_empty_trips
from mga_plugins.annealing.rounds import Ruin, put
from mga_plugins.annealing.rows import NOWHERE, Rows, count_tour, gene_of_hub, vessel_of
from mga_plugins.annealing.surcharges import judge
from mga_plugins.annealing.trips import price_of_delay, spare_reloads, start_of_trip
from mga_plugins.annealing.vessels import has_idle_vessel
from mga_plugins.annealing.windows import can_call


@kernel
def read_genome(ruin: Ruin, rng: Generator, genome: Genome, spared: int, most_tours: int) -> bool:
    """Read all tours but the first `spared`, for a plan that may have `most_tours` in all.

    A call that would be late moves to another place. False if it finds none.
    """
    rows, totals, late = ruin.rows, ruin.rows.totals, 0
    totals.rows, totals.spared, totals.reloads = 0, spared, 0
    totals.most_rows = min(most_tours, len(rows.tours)) - spared
    for port in range(len(rows.tour_of)):
        rows.tour_of[port] = NOWHERE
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
                _append_reload(rows, wide(rows.instance.places[port]), tour)
            elif tour == NOWHERE or not _append(rows, port, tour):
                ruin.waiting[late] = port
                late += 1
        if rows.trips is not None and tour != NOWHERE:
            drop_empty_trips(rows, tour)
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
            put(rows, port, found)
            totals.reloads += found.is_new_trip
    totals.reloads = 0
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
    hub = start_of_trip(rows, rows.stops[tour], calls)
    if price_of_delay(rows, vessel.pace, rows.stops[tour], hub, port, calls) == math.inf:
        return False
    insert(rows, port, tour, calls)
    return True


@inlined
def _append_reload(rows: Rows, hub: int, tour: int) -> None:
    """A reload that the vessel may not make is left out. `hub` is its number in the problem."""
    if rows.trips is not None and tour != NOWHERE and hub >= HUB:
        record, gene = rows.tours[tour], gene_of_hub(rows, hub)
        has_room = record.calls < rows.totals.most_calls and spare_reloads(rows) > 0
        is_allowed = record.reloads + 1 < vessel_of(rows, record).trips
        if has_room and is_allowed and not rows.instance.barred[record.vessel, gene]:
            insert(rows, gene, tour, record.calls)
            rows.totals.reloads += 1


@kernel
def write_genome(rows: Rows, genome: Genome) -> None:
    rules, sailing = rows.instance.rules, rows.totals.spared
    written = wide(genome.ends[sailing - 1]) if sailing else 0
    for tour in range(rows.totals.rows):
        stops, calls = rows.stops[tour], wide(rows.tours[tour].calls)
        if calls:
            for place in range(calls):
                genome.ports[written + place] = stops[place + 1].port
            genome.ends[sailing] = written = written + calls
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

    All the genes up to `written` must have been placed. A reload among them may be any gene of its
    hub, and gets a copy of its own here.
    """
    rules, places, unused = instance.rules, instance.places, written
    for hub in range(rules.hubs):
        copy = rules.calls
        for place in range(written if written > rules.ports_of_call else 0):
            if places[genome.ports[place]] == hub:
                while places[copy] != hub:
                    copy -= 1
                genome.ports[place], copy = copy, copy - 1
        for gene in range(rules.ports_of_call + 1, copy + 1):
            if places[gene] == hub:
                genome.ports[unused], unused = gene, unused + 1
    if rules.open_ends:
        genome.ports[unused] = rules.calls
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
