"""Rounds of ruin and recreate on rows of stops, after Christiaens and Vanden Berghe (2020)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    Floats,
    Ints,
    Run,
    inlined,
    kernel,
    part_of,
    random_below,
    wide,
)
from mga_plugins.annealing.changes import (
    blank_row,
    insert,
    keep_changes,
    remove,
    save,
    undo_changes,
)
from mga_plugins.annealing.insertion import Place, cheapest_place, place_in_a_new_tour
from mga_plugins.annealing.insertion_order import put_in_order
from mga_plugins.annealing.loads import hold_of
from mga_plugins.annealing.reloads import drop_empty_trips, trade_trips, try_other_reloads
from mga_plugins.annealing.rows import NOWHERE, Rows, new_rows, price_of, vessel_of, vessels_lacking
from mga_plugins.annealing.surcharges import (
    choose_care,
    is_careful,
    judge,
    judge_changed_tours,
    learn_from_round,
    relief_of,
    surcharge_of,
)
from mga_plugins.annealing.trips import start_of_trip
from mga_plugins.annealing.vessels import has_idle_vessel, take_cheapest_vessels, try_other_vessels
from mga_plugins.annealing.windows import can_skip

_MEAN_REMOVED, _MEAN_REMOVED_WITH_WINDOWS = 10, 15
_LONGEST_STRING = 10
_MEAN_GAP = 9  # calls that stay in the midst of a string
_MOST_RECALLED = 24  # of the ports that are left out, in a round
_HOPEFUL_ROUNDS = 0.7  # their share
_ROUNDING = 1e-13  # of the cost of a plan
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
    if rows.prizes is not None:
        waiting = _list_left_out(ruin, rng, centre)
        for index in range(waiting):
            forgone -= rows.prizes[ruin.waiting[index]]
        # The first of a cluster does not pay for its detour, so prizes are often overrated.
        hope = 1 / (1 - rng.random()) if rng.random() < _HOPEFUL_ROUNDS else 1.0
    ports = part_of(ruin.waiting, 0, _remove_strings(ruin, rng, centre, waiting))
    try_other_reloads(rows, rng)
    try_other_vessels(rows, rng)
    allowed += _saving(rows)
    lacking = _tours_to_open(rows)
    if vessels_lacking(rows) > 0:
        allowed = math.inf  # One more tour is worth any price.
    choose_care(rows, centre)
    if is_careful(rows):
        allowed -= judge_changed_tours(rows)
    put_in_order(rows.instance, rng, ports, ruin.keys)
    for index in range(len(ports)):
        port, prize, most = wide(ports[index]), math.inf, allowed + _most_relief(rows)
        if rows.prizes is not None:
            prize = rows.prizes[port]
        if lacking > 0:
            place = place_in_a_new_tour(rows, rng, port, Place(most, NOWHERE, 0, False))
            lacking -= place.tour != NOWHERE
        else:
            bound = min(most - worth * forgone, hope * worth * prize)
            place = cheapest_place(rows, rng, port, bound)
        if place.tour != NOWHERE:
            allowed -= place.price
            save(rows, place.tour)
            put(rows, port, place)
            if is_careful(rows):
                judge(rows, place.tour)
        elif worth * (forgone + prize) < most:
            forgone += prize
        else:
            learn_from_round(rows, centre)
            undo_changes(rows, ports)
            return
    if rows.trips is not None:
        for index in range(rows.totals.saved):
            allowed += drop_empty_trips(rows, wide(rows.saved[index]))
    if not is_careful(rows):
        allowed += take_cheapest_vessels(rows)
    allowed -= judge_changed_tours(rows)
    learn_from_round(rows, centre)
    if allowed <= worth * forgone:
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
def put(rows: Rows, port: int, place: Place) -> None:
    if rows.trips is not None and place.is_new_trip:
        hub = wide(rows.stops[place.tour, place.after].port)
        insert(rows, hub, place.tour, min(place.after, rows.tours[place.tour].calls))
    insert(rows, port, place.tour, place.after)


@inlined
def _saving(rows: Rows) -> float:
    """By how much the changes so far lower the price of the plan, without its surcharges."""
    saving = 0.0
    for index in range(rows.totals.saved):
        tour = rows.tours[rows.saved[index]]
        saving += price_of(rows, rows.saved_tours[index]) - price_of(rows, tour)
    return saving


@inlined
def _tours_to_open(rows: Rows) -> int:
    """After the ruin, how many tours must be opened for the least number of vessels to sail."""
    lacking = vessels_lacking(rows)
    for index in range(rows.totals.saved):
        lacking += rows.tours[rows.saved[index]].calls == 0
    return int(lacking)


@kernel
def try_a_trade(ruin: Ruin, rng: Generator, port: int, may_add_a_vessel: bool) -> None:
    """Let the vessel that calls at a port trade trips with another, unless that costs more."""
    rows, one = ruin.rows, wide(ruin.rows.tour_of[port])
    two, allowed = random_below(rng, rows.totals.rows + 1), _ROUNDING * rows.totals.cost
    if one in (NOWHERE, two) or rows.fleet is None:
        return
    if two == rows.totals.rows or not rows.tours[two].calls:
        vessel = vessel_of(rows, rows.tours[one])
        may_add_a_vessel &= rows.tours[one].reloads > 0
        if not (may_add_a_vessel and has_idle_vessel(rows.fleet, vessel)):
            return
        two = blank_row(rows, vessel.number)
    is_kept = two != NOWHERE and trade_trips(rows, rng, one, two) and _tours_to_open(rows) <= 0
    if is_kept:
        allowed += _saving(rows)
        relief = surcharge_of(rows, rows.tours[one]) + surcharge_of(rows, rows.tours[two])
        is_kept = allowed + relief >= 0 and allowed >= judge_changed_tours(rows)
    if is_kept:
        keep_changes(rows)
    else:
        undo_changes(rows, part_of(ruin.waiting, 0, 0))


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
    """Take a string out of each of the first few trips around a port; give the number waiting."""
    rows, totals, nearest = ruin.rows, ruin.rows.totals, ruin.rows.instance.nearest[centre]
    mean_calls = (totals.calls - totals.reloads) / max(totals.sailing + totals.reloads, 1)
    longest, mean = min(_LONGEST_STRING, mean_calls), _MEAN_REMOVED
    if rows.windows is not None and rows.trips is None:  # A whole trip can move in time.
        mean = _MEAN_REMOVED_WITH_WINDOWS
    strings = 1 + int(rng.random() * (4 * mean / (1 + longest) - 1))
    totals.searches += 1
    for rank in range(-1, len(nearest)):
        port = wide(nearest[rank]) if rank >= 0 else centre
        tour = wide(rows.tour_of[port])
        if tour == NOWHERE or (rows.trips is None and rows.tours[tour].is_saved):
            continue
        stops, place = rows.stops[tour], 1
        while wide(stops[place].port) != port:
            place += 1
        hub = start_of_trip(rows, stops, place)
        if rows.trips is not None:
            if stops[hub].ruined_in == totals.searches:
                continue
            stops[hub].ruined_in = totals.searches
        save(rows, tour)
        count = _remove_string(ruin, rng, count, tour, hub, place - hub, longest)
        strings -= 1
        if not strings:
            break
    if rows.trips is not None:
        for index in range(totals.saved):
            drop_empty_trips(rows, wide(rows.saved[index]))
    return count


@inlined
def _remove_string(
    ruin: Ruin, rng: Generator, count: int, tour: int, hub: int, call: int, longest: float
) -> int:
    """Remove a string around a trip's `call`. Half of them have a gap, of calls that stay."""
    rows, record, stops = ruin.rows, ruin.rows.tours[tour], ruin.rows.stops[tour]
    calls, pace = hold_of(rows, record, stops[hub]).calls, vessel_of(rows, record).pace
    size = head = 1 + int(rng.random() * min(calls, longest))
    spared = 0
    if 1 < size < calls and rng.random() < 0.5:
        spared = min(1 + int(-_MEAN_GAP * math.log(1 - rng.random())), calls - size)
        head = 1 + random_below(rng, size - 1)
    lowest, highest = max(call - size - spared + 1, 1), min(call, calls - size - spared + 1)
    start = hub + lowest + random_below(rng, highest - lowest + 1)
    for first, end in ((start + head + spared, start + size + spared), (start, start + head)):
        if first < end and can_skip(rows, stops, first, end, pace):
            for place in range(first, end):
                ruin.waiting[count] = stops[place].port
                count += 1
            remove(rows, tour, first, end)
    return count
