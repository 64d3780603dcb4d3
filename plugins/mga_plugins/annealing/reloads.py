"""Moves that only vessels with several trips have: changing reloads, and trading trips."""

from numpy.random import Generator

from mga.plugin import HUB, Records, copy_array, inlined, kernel, part_of, random_below, wide
from mga_plugins.annealing.changes import count_vessel, fit_out, insert, remove, save
from mga_plugins.annealing.rows import Rows, gene_of_hub, is_hub, price_of, vessel_of
from mga_plugins.annealing.trips import can_reload, lateness_of_run, spare_reloads, start_of_trip

_CHANGING_ROUNDS = 0.1  # the share of rounds that add, drop or move a reload
_THE_REST = 2  # In a trade the second vessel gives nothing, one trip, or the rest of its trips.


@kernel
def drop_empty_trips(rows: Rows, tour: int) -> float:
    """Return the gain. A passage to another hub stays if cargo may have to be fetched there."""
    record, stops = rows.tours[tour], rows.stops[tour]
    before = price_of(rows, record)
    for place in range(record.calls, 0, -1):
        port, may_stay = stops[place].port, rows.instance.rules.names_hubs
        if is_hub(rows, port):
            last, following = stops[place - 1].port, stops[place + 1].port
            is_empty = is_hub(rows, last) or (place == record.calls and is_hub(rows, following))
            is_idle = port in (last, following) or record.calls == record.reloads
            is_idle |= rows.instance.places[following] < HUB  # An open tour ends here.
            if is_empty and (is_idle or not may_stay):
                remove(rows, tour, place, place + 1)
    return before - price_of(rows, record)


@inlined
def try_other_reloads(rows: Rows, rng: Generator) -> None:
    """After the ruin, drop a reload of a tour, add one, or make one at another hub."""
    if rows.trips is not None and rows.totals.saved and rng.random() < _CHANGING_ROUNDS:
        tour = wide(rows.saved[random_below(rng, rows.totals.saved)])
        record, rules = rows.tours[tour], rows.instance.rules
        after, kind = random_below(rng, record.calls + 1), random_below(rng, 3)
        reload = start_of_trip(rows, rows.stops[tour], after)
        if kind and reload:
            remove(rows, tour, reload, reload + 1)
            after = reload - 1
        hub = gene_of_hub(rows, random_below(rng, rules.hubs))
        is_possible = can_reload(rows, record) and not rows.instance.barred[record.vessel, hub]
        if kind < 2 and is_possible and spare_reloads(rows) > 0:
            insert(rows, hub, tour, after)


@kernel
def trade_trips(rows: Rows, rng: Generator, one: int, two: int) -> bool:
    """Let two vessels trade a trip, or all trips from one on; or let the first give one away.

    That rarely changes the length, but it makes time for other calls or spares a vessel. Return
    whether a trade was made that both may sail. The caller keeps or undoes the change.
    """
    ours, theirs = rows.stops[one], rows.stops[two]
    our_end, their_end = rows.tours[one].calls + 1, rows.tours[two].calls + 1
    give, kind = start_of_trip(rows, ours, random_below(rng, our_end)), random_below(rng, 3)
    gives_to = our_end if kind == _THE_REST else give + ours[give].calls + 1
    take = takes_to = hub = choices = 0
    while hub <= their_end:
        following = hub + 1 + (theirs[hub].calls if hub < their_end else 0)
        end = min((hub, following, their_end)[kind], their_end)
        added = 0.0
        if rows.windows is not None:
            added += lateness_of_run(ours, give, gives_to, part_of(theirs, hub, end + 1))
            added += lateness_of_run(theirs, hub, end, part_of(ours, give, gives_to + 1))
        # The end of an open tour is no place to reload.
        if added <= 1e-9 and rows.instance.places[theirs[hub].port] >= HUB:
            choices += 1
            if rng.random() * choices < 1:
                take, takes_to = hub, end
        hub = following
    gained = (takes_to - take) - (gives_to - give)
    if not choices or max(our_end + gained, their_end - gained) > rows.totals.most_calls + 1:
        return False
    save(rows, one)
    save(rows, two)
    ours, theirs = rows.saved_stops[0], rows.saved_stops[1]
    fits = _splice(rows, one, ours, give, gives_to, part_of(theirs, take, takes_to))
    fits &= _splice(rows, two, theirs, take, takes_to, part_of(ours, give, gives_to))
    return fits and spare_reloads(rows) >= 0


@kernel
def _splice(rows: Rows, tour: int, old: Records, start: int, end: int, trips: Records) -> bool:
    """Put these trips in the place of a tour's `old` stops from `start` up to `end`."""
    record, stops = rows.tours[tour], rows.stops[tour]
    copy_array(trips, part_of(stops, start, len(stops)))
    copy_array(part_of(old, end, record.calls + 2), part_of(stops, start + len(trips), len(stops)))
    count_vessel(rows, record, -1)
    record.calls, record.stay = max(record.calls + len(trips) - (end - start), 0), 0.0
    count_vessel(rows, record, 1)
    is_barred = False
    for place in range(1, record.calls + 1):
        stop = stops[place]
        stop.leg = rows.instance.distances[stop.port, stops[place + 1].port]
        record.stay += rows.instance.needs[stop.port].hours
        rows.tour_of[stop.port] = tour
        is_barred |= rows.instance.barred[record.vessel, stop.port] > 0
    fit_out(rows, tour, record.vessel)
    drop_empty_trips(rows, tour)
    return bool(not is_barred and record.reloads < vessel_of(rows, record).trips)
