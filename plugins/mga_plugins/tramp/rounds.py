"""Rounds of ruin and recreate for pairs of stops, after Christiaens and Vanden Berghe (2020).

A required cargo that finds no place is left, at a great price that grows for as long as it stays
so. The search thus comes to leave the cargoes that are easy to place, and in the end none.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    COUNT,
    Book,
    Floats,
    Ints,
    Record,
    Run,
    cargo_of_gene,
    inlined,
    kernel,
    new_record,
    random_below,
    record_type,
    wide,
)
from mga_plugins.tramp.insertion import cheapest_place
from mga_plugins.tramp.rows import (
    NOWHERE,
    Rows,
    cargo_at,
    close_gaps,
    insert,
    keep_changes,
    new_rows,
    price_of,
    save,
    ship_of,
    undo_changes,
    wait,
)
from mga_plugins.tramp.trading import trade_voyages

_MEAN_STOPS, _LONGEST_STRING = 10, 8  # A stop's partner goes too, so more are removed.
_BY_TIME = 0.5  # the share of rounds that ruin any ships at one time, and not at one place
_MOST_RECALLED, _RECALLED_FROM_AFAR = 12, 3  # of the cargoes that are left, in a round
_HOPEFUL_ROUNDS = 0.3  # their share
_TRADING_ROUNDS = 0.4  # the share of rounds in which two ships trade voyages, in place of a ruin
_PRICE_OF_ABSENCE = 100  # times the weight of one missing cargo in the fitness

_LEFT = record_type(
    count=int,
    missing=int,  # how many of them are required
    forgone=float,  # the prizes of the others
    absence=float,  # by how much the prize of a missing cargo grows in each round
)


class Ruin(NamedTuple):
    rows: Rows
    nearest: Ints  # by gene
    left: Ints  # the cargoes that are left, in any order
    places: Ints  # by cargo: its place in `left`
    state: Record
    keys: Floats  # by which the waiting cargoes are sorted


def new_ruin(run: Run, book: Book) -> Ruin:
    left, places = np.zeros((2, len(book.cargoes)), np.int32)
    state = new_record(_LEFT, absence=_PRICE_OF_ABSENCE * run.instance.rules.weights[COUNT])
    return Ruin(new_rows(run, book), run.instance.nearest, left, places, state, np.zeros(len(left)))


@inlined
def is_required(rows: Rows, cargo: int) -> bool:
    return bool(rows.book.cargoes[cargo].spot_cost == math.inf)


@inlined
def is_feasible(ruin: Ruin) -> bool:
    return bool(ruin.state.missing == 0 and ruin.rows.totals.breaking == 0)


@inlined
def value_of(ruin: Ruin) -> float:
    """The loss, apart from a constant: the revenue of all cargoes."""
    return float(ruin.rows.totals.cost + ruin.state.forgone)


@kernel
def try_round(ruin: Ruin, rng: Generator, gene: int, temperature: float) -> None:
    """Rebuild the plan around an activity, or leave it as it was if that costs too much.

    What it may cost is drawn first, so that most rounds can be given up halfway.
    """
    rows, state = ruin.rows, ruin.state
    if state.missing:
        for index in range(state.count):
            rows.prizes[ruin.left[index]] += state.absence * is_required(
                rows, wide(ruin.left[index])
            )
        if rng.random() < 0.5:
            gene = 2 * wide(ruin.left[random_below(rng, state.count)]) + 1 + random_below(rng, 2)
    allowed = -temperature * math.log(1 - rng.random())
    recalled = recall(ruin, rng, gene)
    for index in range(recalled):
        allowed += rows.prizes[rows.waiting[index]]
    if rng.random() < _TRADING_ROUNDS:
        trade_voyages(rows, rng, gene)
    else:
        _remove_strings(ruin, rng, gene)
    for index in range(rows.totals.saved):
        allowed += price_of(rows, rows.saved_tours[index])
        allowed -= price_of(rows, rows.tours[rows.saved[index]])
    # The first cargo to a far place seldom pays for the way there, so prizes are often overrated.
    hope = 1 / (1 - rng.random()) if rng.random() < _HOPEFUL_ROUNDS else 1.0
    if recreate(ruin, rng, allowed, hope):
        keep_round(ruin, recalled)
    else:
        undo_changes(rows)


@kernel
def recreate(ruin: Ruin, rng: Generator, allowed: float, hope: float) -> bool:
    """Insert or leave each waiting cargo. Return whether that costs less than is `allowed`."""
    rows = ruin.rows
    _put_in_order(ruin, rng)
    for index in range(rows.totals.waiting):
        cargo, most = wide(rows.waiting[index]), allowed + _most_relief(rows)
        place = cheapest_place(rows, rng, cargo, min(most, hope * rows.prizes[cargo]))
        if place.tour != NOWHERE:
            allowed -= place.price
            insert(rows, cargo, place.tour, place.load, place.discharge)
        elif rows.prizes[cargo] < most:
            allowed -= rows.prizes[cargo]
        else:
            return False
    return allowed > 0


@inlined
def _most_relief(rows: Rows) -> float:
    """By how much later insertions could still lower what judging adds to the changed tours."""
    relief = 0.0
    if rows.judging is not None:
        for index in range(rows.totals.saved):
            tour = rows.tours[rows.saved[index]]
            relief += price_of(rows, tour) - tour.estimate
    return relief


@kernel
def keep_round(ruin: Ruin, recalled: int) -> None:
    """Keep the changes. The last `recalled` cargoes of `left` have been among those waiting."""
    rows, state = ruin.rows, ruin.state
    for _ in range(recalled):
        state.count -= 1
        _count_as_left(ruin, wide(ruin.left[state.count]), -1)
    for index in range(rows.totals.waiting):
        cargo = wide(rows.waiting[index])
        if rows.tour_of[cargo] == NOWHERE:
            ruin.left[state.count], ruin.places[cargo] = cargo, state.count
            state.count += 1
            _count_as_left(ruin, cargo, 1)
    keep_changes(rows)


@inlined
def _count_as_left(ruin: Ruin, cargo: int, sign: int) -> None:
    if is_required(ruin.rows, cargo):
        ruin.state.missing += sign
    else:
        ruin.state.forgone += sign * ruin.rows.prizes[cargo]


@inlined
def recall(ruin: Ruin, rng: Generator, gene: int) -> int:
    """Let some cargoes that are left wait again, first those near a gene. Return their number."""
    rows, nearest, count = ruin.rows, ruin.nearest[gene], ruin.state.count
    for rank in range(-1, len(nearest) if count else -1):
        cargo = cargo_of_gene(wide(nearest[rank]) if rank >= 0 else gene)
        is_left = (
            rows.tour_of[cargo] == NOWHERE and ruin.places[cargo] < count - rows.totals.waiting
        )
        if is_left and rows.totals.waiting < _MOST_RECALLED:
            _recall_cargo(ruin, cargo)
    from_afar = _MOST_RECALLED if ruin.state.missing else _RECALLED_FROM_AFAR
    for _ in range(min(from_afar, count - rows.totals.waiting)):
        _recall_cargo(ruin, wide(ruin.left[random_below(rng, count - rows.totals.waiting)]))
    return wide(rows.totals.waiting)


@inlined
def _recall_cargo(ruin: Ruin, cargo: int) -> None:
    """Move a cargo to the end of `left`, before those that were recalled earlier."""
    place, last = ruin.places[cargo], ruin.state.count - ruin.rows.totals.waiting - 1
    other = ruin.left[last]
    ruin.left[place], ruin.left[last], ruin.places[other], ruin.places[cargo] = (
        other,
        cargo,
        place,
        last,
    )
    wait(ruin.rows, cargo)


@inlined
def _remove_strings(ruin: Ruin, rng: Generator, gene: int) -> None:
    """Take a string out of each of a few tours: those near a gene, or any at that gene's time."""
    rows, nearest = ruin.rows, ruin.nearest[gene]
    carried = 2 * (len(rows.tour_of) - ruin.state.count)
    longest = min(_LONGEST_STRING, carried / max(rows.totals.sailing, 1))
    strings = 1 + int(rng.random() * (4 * _MEAN_STOPS / (1 + longest) - 1))
    is_by_time, hour = rng.random() < _BY_TIME, rows.book.activities[gene].opens
    for rank in range(-1, len(nearest)):
        other = gene
        if rank >= 0:
            other = (
                1 + random_below(rng, 2 * len(rows.tour_of)) if is_by_time else wide(nearest[rank])
            )
        tour = wide(rows.tour_of[cargo_of_gene(other)])
        if tour == NOWHERE or rows.tours[tour].is_saved:
            continue
        stops, count, place = rows.stops[tour], rows.tours[tour].count, 1
        if is_by_time and rank >= 0:
            while place < count and stops[place].leaves < hour:
                place += 1
        else:
            while place < count and wide(stops[place].gene) != other:
                place += 1
            hour = stops[place].leaves - stops[place].hours
        _remove_string(rows, rng, tour, place, longest)
        if rows.totals.saved >= strings:
            break


@inlined
def _remove_string(rows: Rows, rng: Generator, tour: int, place: int, longest: float) -> None:
    first, last = ship_of(rows, tour).made + 1, rows.tours[tour].count
    if first <= last:
        size, place = 1 + int(rng.random() * min(last - first + 1, longest)), max(place, first)
        lowest, highest = max(place - size + 1, first), min(place, last - size + 1)
        start = lowest + random_below(rng, highest - lowest + 1)
        remove_stops(rows, tour, start, start + size)


@kernel
def remove_stops(rows: Rows, tour: int, start: int, end: int) -> None:
    """Make the cargoes of these stops wait."""
    save(rows, tour)
    for place in range(start, end):
        cargo = cargo_at(rows.stops[tour, place])
        if rows.tour_of[cargo] == tour:
            wait(rows, cargo)
    close_gaps(rows, tour)


@inlined
def _put_in_order(ruin: Ruin, rng: Generator) -> None:
    """At random, or by size, worth or time. A cargo on board takes up room until it has a place."""
    rows, keys, kind = ruin.rows, ruin.keys, random_below(rng, 8)
    for index in range(rows.totals.waiting):
        cargo = rows.waiting[index]
        load, key = rows.book.activities[2 * cargo + 1], rng.random()
        if rows.home_of[cargo] != NOWHERE and kind:
            key -= 1e12
        elif kind >= 4:
            key = (-load.change, -rows.prizes[cargo], load.opens, -load.closes)[kind - 4]
        while index and keys[index - 1] > key:
            keys[index], rows.waiting[index] = keys[index - 1], rows.waiting[index - 1]
            index -= 1
        keys[index], rows.waiting[index] = key, cargo
