"""Rounds of ruin and recreate on rows of stops, after Christiaens and Vanden Berghe (2020)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import Floats, Ints, Run, inlined, kernel, part_of, random_below, wide
from mga_plugins.annealing.changes import insert, keep_changes, remove, save, undo_changes
from mga_plugins.annealing.insertion import cheapest_place
from mga_plugins.annealing.reassigning import reassign
from mga_plugins.annealing.rows import NOWHERE, Rows, lateness_price, new_rows, price_of, vessel_of
from mga_plugins.annealing.surcharges import (
    choose_care,
    is_careful,
    judge,
    judge_changed_tours,
    learn_from_round,
    relief_of,
)
from mga_plugins.annealing.vessels import take_cheapest_vessels, try_other_vessels
from mga_plugins.annealing.windows import can_skip
from mga_plugins.hybrid.insertion_order import put_in_order

_MEAN_REMOVED, _MEAN_REMOVED_WITH_WINDOWS = 10, 15
_LONGEST_STRING = 10
_MEAN_GAP = 9  # calls that stay in the midst of a string
_MOST_RECALLED = 24  # of the ports that are left out, in a round
_HOPEFUL_ROUNDS = 0.7  # their share
_REASSIGNMENTS = 2  # of a trip, that are tried before each round
_ROOM = 120  # for the ports that one round removes


class Ruin(NamedTuple):
    rows: Rows
    waiting: Ints  # the ports that a round is to insert
    keys: Floats  # by which they are sorted


def new_ruin(run: Run) -> Ruin:
    waiting = np.zeros(max(_ROOM, run.instance.rules.ports_of_call), np.int32)
    return Ruin(new_rows(run, 2 * _ROOM), waiting, np.zeros(_ROOM))


@kernel
def try_round(ruin: Ruin, rng: Generator, centre: int, temperature: float, worth: float) -> None:
    """Rebuild the plan around a port, or leave it as it was if that costs too much.

    What it may cost is drawn first, so that most rounds can be given up halfway. Prizes count
    `worth` times their value.
    """
    rows, allowed = ruin.rows, -temperature * math.log(1 - rng.random())
    waiting, forgone, hope = 0, 0.0, 1.0
    _pass_a_trip_on(rows, rng, centre)
    if rows.prizes is not None:
        waiting = _list_left_out(ruin, rng, centre)
        for index in range(waiting):
            forgone -= rows.prizes[ruin.waiting[index]]
        # The first of a cluster does not pay for its detour, so prizes are often overrated.
        hope = 1 / (1 - rng.random()) if rng.random() < _HOPEFUL_ROUNDS else 1.0
    allowed += lateness_price(rows)
    ports = part_of(ruin.waiting, 0, _remove_strings(ruin, rng, centre, waiting))
    allowed -= lateness_price(rows)
    try_other_vessels(rows, rng)
    for index in range(rows.totals.saved):
        tour = rows.tours[rows.saved[index]]
        allowed += price_of(rows, rows.saved_tours[index]) - price_of(rows, tour)
    choose_care(rows, centre)
    if is_careful(rows):
        allowed -= judge_changed_tours(rows)
    put_in_order(rows.instance, rng, ports, ruin.keys)
    for index in range(len(ports)):
        port, prize, most = wide(ports[index]), math.inf, allowed + _most_relief(rows)
        if rows.prizes is not None:
            prize = rows.prizes[port]
        place = cheapest_place(rows, rng, port, min(most - worth * forgone, hope * worth * prize))
        if place.tour != NOWHERE:
            allowed -= place.price
            save(rows, place.tour)
            insert(rows, port, place.tour, place.after)
            if is_careful(rows):
                judge(rows, place.tour)
        elif worth * (forgone + prize) < most:
            forgone += prize
        else:
            learn_from_round(rows, centre)
            undo_changes(rows, ports)
            return
    if not is_careful(rows):
        allowed += take_cheapest_vessels(rows)
        allowed -= judge_changed_tours(rows)
    learn_from_round(rows, centre)
    if rows.judging is not None and allowed <= worth * forgone:
        undo_changes(rows, ports)
        return
    rows.totals.forgone += forgone
    keep_changes(rows)


@inlined
def _most_relief(rows: Rows) -> float:
    """By how much later insertions could still lower the surcharges of the changed tours."""
    relief = 0.0
    for index in range(rows.totals.saved if is_careful(rows) else 0):
        relief += relief_of(rows, rows.tours[rows.saved[index]])
    return relief


@inlined
def _pass_a_trip_on(rows: Rows, rng: Generator, port: int) -> None:
    if rows.roster is not None and rows.tour_of[port] != NOWHERE:
        for _ in range(_REASSIGNMENTS):
            other = random_below(rng, rows.totals.rows)
            if rows.tours[other].calls:
                reassign(rows.roster, rng, wide(rows.tour_of[port]), other)


@inlined
def _list_left_out(ruin: Ruin, rng: Generator, centre: int) -> int:
    """The ports near another that are left out get a new chance."""
    nearest, count = ruin.rows.instance.nearest[centre], 0
    wanted = 1 + random_below(rng, _MOST_RECALLED)
    for rank in range(-1, len(nearest)):
        port = wide(nearest[rank]) if rank >= 0 else centre
        if ruin.rows.tour_of[port] == NOWHERE and count < wanted:
            ruin.waiting[count] = port
            count += 1
    return count


@inlined
def _remove_strings(ruin: Ruin, rng: Generator, centre: int, count: int) -> int:
    """Take a string out of each of the first few tours around a port; give the number waiting."""
    rows, nearest = ruin.rows, ruin.rows.instance.nearest[centre]
    longest = min(_LONGEST_STRING, rows.totals.calls / max(rows.totals.sailing, 1))
    is_hemmed_in = rows.instance.rules.windows and not rows.vessel.reloads  # a trip can move
    mean = _MEAN_REMOVED_WITH_WINDOWS if is_hemmed_in else _MEAN_REMOVED
    strings = 1 + int(rng.random() * (4 * mean / (1 + longest) - 1))
    for rank in range(-1, len(nearest)):
        port = wide(nearest[rank]) if rank >= 0 else centre
        tour = wide(rows.tour_of[port])
        if tour != NOWHERE and not rows.tours[tour].is_saved:
            save(rows, tour)
            size = 1 + int(rng.random() * min(rows.tours[tour].calls, longest))
            count = _remove_string(ruin, rng, count, port, size)
            if rows.totals.saved == strings:
                break
    return count


@inlined
def _remove_string(ruin: Ruin, rng: Generator, count: int, port: int, size: int) -> int:
    """Half of the strings have a gap, of calls that stay."""
    tour = wide(ruin.rows.tour_of[port])
    stops, calls = ruin.rows.stops[tour], ruin.rows.tours[tour].calls
    place, spared, head, pace = 1, 0, size, vessel_of(ruin.rows, ruin.rows.tours[tour]).pace
    while wide(stops[place].port) != port:
        place += 1
    if 1 < size < calls and rng.random() < 0.5:
        spared = min(1 + int(-_MEAN_GAP * math.log(1 - rng.random())), calls - size)
        head = 1 + random_below(rng, size - 1)
    lowest, highest = max(place - size - spared + 1, 1), min(place, calls - size - spared + 1)
    start = lowest + random_below(rng, highest - lowest + 1)
    for first, end in ((start + head + spared, start + size + spared), (start, start + head)):
        if first < end and can_skip(ruin.rows, stops, first, end, pace):
            for place in range(first, end):
                ruin.waiting[count] = stops[place].port
                count += 1
            remove(ruin.rows, tour, first, end)
    return count
