"""Letting two ships trade all their later work, which removing a few cargoes could hardly do."""

import math

from numpy.random import Generator

from mga.plugin import Records, cargo_of_gene, inlined, is_load, kernel, part_of, random_below, wide
from mga_plugins.tramp.rows import (
    NOWHERE,
    Rows,
    cargo_at,
    close_gaps,
    put_gene,
    save,
    ship_of,
    wait,
)

_TRIES = 5  # to find a second ship that may take the cargo


@kernel
def trade_voyages(rows: Rows, rng: Generator, gene: int) -> None:
    """Cut two tours where their ships are empty, before this gene's time, and swap the rests.

    This must be a round's first change. A cargo that its new ship cannot carry waits.
    """
    one, two = wide(rows.tour_of[cargo_of_gene(gene)]), NOWHERE
    for _ in range(_TRIES if one != NOWHERE else 0):
        other = random_below(rng, len(rows.tours))
        may_sail = rows.tours[other].count or rows.totals.sailing < rows.totals.most_sailing
        if (
            other != one
            and may_sail
            and rows.book.handling[gene, rows.tours[other].ship].cost < math.inf
        ):
            two = other
            break
    if two == NOWHERE:
        return
    place = 1
    while place < rows.tours[one].count and wide(rows.stops[one, place].gene) != gene:
        place += 1
    ours = _last_empty_place(rows, one, rows.stops[one, place - 1].leaves)
    theirs = _last_empty_place(rows, two, rows.stops[one, ours + 1].leaves)
    our_end, their_end = rows.tours[one].count + 1, rows.tours[two].count + 1
    longest = max(ours + their_end - theirs, theirs + our_end - ours)
    if ours != NOWHERE and theirs != NOWHERE and longest < rows.stops.shape[1]:
        save(rows, one)
        save(rows, two)
        _attach(rows, one, ours, part_of(rows.saved_stops[1], theirs + 1, their_end))
        _attach(rows, two, theirs, part_of(rows.saved_stops[0], ours + 1, our_end))


@inlined
def _last_empty_place(rows: Rows, tour: int, hour: float) -> int:
    """The last stop that a ship leaves empty by this hour, or else its first such; or NOWHERE."""
    found, aboard, made = NOWHERE, 0, ship_of(rows, tour).made
    for place in range(rows.tours[tour].count + 1):
        stop = rows.stops[tour, place]
        if place and not rows.book.cargoes[cargo_at(stop)].is_aboard:
            aboard += 1 if is_load(wide(stop.gene)) else -1
        if not aboard and place >= made and (found == NOWHERE or stop.leaves <= hour):
            found = place
    return found


@kernel
def _attach(rows: Rows, tour: int, after: int, tail: Records) -> None:
    record = rows.tours[tour]
    rows.totals.sailing += int(after + len(tail) > 0) - int(record.count > 0)
    record.count = after + len(tail)
    for index in range(len(tail)):
        gene, cargo = wide(tail[index].gene), cargo_at(tail[index])
        put_gene(rows, tour, after + 1 + index, gene)
        if not is_load(gene):
            rows.tour_of[cargo] = tour
            if rows.book.handling[gene, record.ship].cost == math.inf:
                wait(rows, cargo)
    close_gaps(rows, tour)
