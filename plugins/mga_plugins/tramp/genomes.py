"""From a tramp's genome to rows of stops, and back."""

import math

from mga.plugin import (
    COUNT,
    Genome,
    Run,
    cargo_of_gene,
    inlined,
    is_load,
    kernel,
    pair_up,
    tour_bounds,
    wide,
)
from mga_plugins.tramp.rounds import Ruin, is_required, keep_round, remove_stops
from mga_plugins.tramp.rows import NOWHERE, Rows, close_gaps, put_gene, save, ship_of, update, wait


@kernel
def clear(ruin: Ruin, run: Run) -> None:
    """Leave every ship with only the activities that a lock has fixed. No cargo waits yet."""
    rows, totals, book = ruin.rows, ruin.rows.totals, ruin.rows.book
    totals.cost, totals.rate, totals.most_sailing = (
        0.0,
        max(run.rates[COUNT], 1.0),
        run.instance.rules.max_vessels,
    )
    totals.sailing = totals.breaking = totals.saved = totals.waiting = 0
    ruin.state.count, ruin.state.missing, ruin.state.forgone = 0, 0, 0.0
    for cargo in range(len(book.cargoes)):
        prize = book.cargoes[cargo].revenue + book.cargoes[cargo].spot_cost
        rows.tour_of[cargo] = NOWHERE
        rows.prizes[cargo] = ruin.state.absence if is_required(rows, cargo) else prize
    for tour in range(len(rows.tours)):
        record, ship = rows.tours[tour], ship_of(rows, tour)
        record.count, record.is_saved = 0, False
        update(rows, tour)
        for place in range(ship.made):
            save(rows, tour)
            gene = wide(book.made[ship.number, place])
            put_gene(rows, tour, place + 1, gene)
            if not is_load(gene):
                rows.tour_of[cargo_of_gene(gene)] = tour
        record.count = ship.made
        totals.sailing += ship.made > 0
        update(rows, tour)


@kernel
def wait_all(rows: Rows) -> None:
    """Let exactly the cargoes that have no tour wait."""
    rows.totals.waiting = 0
    for cargo in range(len(rows.tour_of)):
        if rows.tour_of[cargo] == NOWHERE:
            wait(rows, cargo)


@kernel
def read_genome(ruin: Ruin, run: Run, genome: Genome) -> None:
    """A cargo that is late, too large or on the wrong ship is left."""
    rows = ruin.rows
    pair_up(rows.book, genome)
    clear(ruin, run)
    for index in range(len(genome.ends)):
        start, end = tour_bounds(genome, index)
        if start < end:
            tour = idlest_tour(rows, wide(genome.classes[index]))
            if tour != NOWHERE and may_sail(rows, tour):
                copy_tour(rows, tour, genome, index)
    wait_all(rows)
    keep_round(ruin, 0)


@inlined
def may_sail(rows: Rows, tour: int) -> bool:
    return bool(rows.tours[tour].count or rows.totals.sailing < rows.totals.most_sailing)


@inlined
def idlest_tour(rows: Rows, ship: int) -> int:
    """The tour of this ship with the fewest stops, or NOWHERE for the dummy class."""
    best = NOWHERE
    for tour in range(len(rows.tours)):
        is_idler = best == NOWHERE or rows.tours[tour].count < rows.tours[best].count
        if rows.tours[tour].ship == ship and is_idler:
            best = tour
    return best


@kernel
def copy_tour(rows: Rows, tour: int, genome: Genome, index: int) -> None:
    """Replace a row by a genome's tour, without the cargoes that other rows have.

    The list of waiting cargoes is not valid afterwards.
    """
    record, ship, (start, end) = rows.tours[tour], ship_of(rows, tour), tour_bounds(genome, index)
    rows.totals.waiting = 0
    remove_stops(rows, tour, ship.made + 1, record.count + 1)
    rows.totals.waiting, room = 0, rows.stops.shape[1] - 2 - record.count
    rows.totals.sailing -= record.count > 0
    for place in range(start, end):
        gene = wide(genome.ports[place])
        cargo, home = cargo_of_gene(gene), rows.home_of[cargo_of_gene(gene)]
        is_first = not is_load(gene) if home == tour else is_load(gene) and home == NOWHERE
        is_allowed = rows.book.handling[gene, ship.number].cost < math.inf
        if is_first and is_allowed and rows.tour_of[cargo] == NOWHERE and room > is_load(gene):
            rows.tour_of[cargo], room = tour, room - 1 - is_load(gene)
        elif is_first or home != NOWHERE or rows.tour_of[cargo] != tour:
            continue
        record.count += 1
        put_gene(rows, tour, record.count, gene)
    rows.totals.sailing += record.count > 0
    close_gaps(rows, tour)


@kernel
def write_genome(rows: Rows, genome: Genome) -> None:
    written = 0
    for tour in range(len(rows.tours)):
        for place in range(1, rows.tours[tour].count + 1):
            genome.ports[written], written = rows.stops[tour, place].gene, written + 1
        genome.ends[tour], genome.classes[tour] = written, rows.tours[tour].ship
    for gene in range(1, len(genome.ports) + 1):
        cargo = cargo_of_gene(gene)
        is_left = rows.tour_of[cargo] == NOWHERE
        if is_load(gene):
            is_left = rows.book.cargoes[cargo].is_aboard or (
                is_left and rows.home_of[cargo] == NOWHERE
            )
        if is_left:
            genome.ports[written], written = gene, written + 1
    genome.ends[-1], genome.classes[-1] = written, len(rows.book.ships)
