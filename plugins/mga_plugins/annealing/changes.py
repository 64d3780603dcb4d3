"""Changes to rows of stops, which a round keeps or takes back."""

import numpy as np

from mga.plugin import Ints, Record, copy_array, inlined, part_of, wide
from mga_plugins.annealing.loads import update_peaks
from mga_plugins.annealing.rows import NOWHERE, Rows, count_tour, leg_to, vessel_of
from mga_plugins.annealing.trips import update_trips
from mga_plugins.annealing.windows import update_times


@inlined
def save(rows: Rows, tour: int) -> None:
    """Note a tour as it is, before this round first changes it."""
    totals = rows.totals
    if not rows.tours[tour].is_saved:
        rows.saved[totals.saved], rows.saved_tours[totals.saved] = tour, rows.tours[tour]
        stops = part_of(rows.stops[tour], 0, rows.tours[tour].calls + 2)
        copy_array(stops, rows.saved_stops[totals.saved])
        rows.tours[tour].is_saved = True
        totals.saved += 1


@inlined
def keep_changes(rows: Rows) -> None:
    for index in range(rows.totals.saved):
        tour = rows.tours[rows.saved[index]]
        count_tour(rows, rows.saved_tours[index], -1)
        count_tour(rows, tour, 1)
        tour.is_saved = False
    rows.totals.saved = 0


@inlined
def undo_changes(rows: Rows, moved: Ints) -> None:
    if rows.prizes is not None:
        for index in range(len(moved)):
            rows.tour_of[moved[index]] = NOWHERE
    for index in range(rows.totals.saved):
        tour = wide(rows.saved[index])
        count_vessel(rows, rows.tours[tour], -1)
        rows.tours[tour] = rows.saved_tours[index]
        count_vessel(rows, rows.tours[tour], 1)
        stops = part_of(rows.saved_stops[index], 0, rows.tours[tour].calls + 2)
        copy_array(stops, rows.stops[tour])
        for place in range(1, len(stops) - 1):
            rows.tour_of[stops[place].port] = tour
    rows.totals.saved = 0


@inlined
def count_vessel(rows: Rows, tour: Record, sign: int) -> None:
    """Count a tour's vessel as in use or, with a `sign` of -1, as idle. An empty tour has none."""
    if rows.fleet is not None:
        rows.fleet.sailing[vessel_of(rows, tour).pool] += sign * (tour.calls > 0)


@inlined
def insert(rows: Rows, port: int, tour: int, after: int) -> None:
    record, onward = rows.tours[tour], rows.instance.distances[port]
    record.calls += 1
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    copy_array(part_of(stops, after + 1, len(stops) - 1), part_of(stops, after + 2, len(stops)))
    before, new = stops[after], stops[after + 1]
    new.port, new.leg = port, onward[stops[after + 2].port]
    leg_in = leg_to(rows, port, before.port)
    record.length += leg_in + new.leg - before.leg
    before.leg = leg_in
    record.load += rows.cargo[port]
    rows.tour_of[port] = tour
    if rows.fleet is not None:
        record.stay += rows.fleet.hours[port]
        count_vessel(rows, record, int(record.calls == 1))
    _update(rows, tour, after + 1, after + 2)


@inlined
def remove(rows: Rows, tour: int, start: int, end: int) -> None:
    """Take out the stops from `start` up to `end`."""
    record = rows.tours[tour]
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    count_vessel(rows, record, -int(record.calls == end - start))
    for place in range(start, end):
        record.length -= stops[place].leg
        record.load -= rows.cargo[stops[place].port]
        rows.tour_of[stops[place].port] = NOWHERE
        if rows.fleet is not None:
            record.stay -= rows.fleet.hours[stops[place].port]
    before = stops[start - 1]
    leg = rows.instance.distances[before.port, stops[end].port]
    record.length += leg - before.leg
    before.leg = leg
    copy_array(part_of(stops, end, len(stops)), part_of(stops, start, len(stops)))
    record.calls -= end - start
    _update(rows, tour, start, start)


@inlined
def _update(rows: Rows, tour: int, start: int, end: int) -> None:
    """Bring loads and times up to date. The stops from `start` up to `end` are new."""
    if rows.trips is not None:
        update_trips(rows, tour, start, end - 1)
    else:
        update_peaks(rows, rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)])
        update_times(rows, tour, start, end)


@inlined
def fit_out(rows: Rows, tour: int, number: int) -> None:
    """Give a tour the class with this number, and that class's hubs at its ends."""
    record, stops, table = rows.tours[tour], rows.stops[tour], rows.instance.distances
    vessel, first, last = rows.instance.classes[number], stops[0], stops[record.calls + 1]
    first.port, last.port = vessel.start, vessel.end
    first.leg = table[first.port, stops[1].port]
    stops[record.calls].leg = table[stops[record.calls].port, last.port]
    record.length = 0.0
    for place in range(record.calls + 1):
        record.length += stops[place].leg
    if rows.windows is not None:
        hub = rows.windows[first.port]
        first.leaves, last.due = hub.earliest + hub.hours, rows.windows[last.port].latest
    if rows.fleet is not None:
        record.vessel = number
    _update(rows, tour, 1, record.calls + 1)


@inlined
def blank_row(rows: Rows, number: int) -> int:
    """A tour without calls for the class with this number, or NOWHERE if no more may sail."""
    for tour in range(rows.totals.rows):
        if rows.tours[tour].calls == 0:
            if rows.fleet is not None:
                fit_out(rows, tour, number)
            return tour
    if rows.totals.rows >= rows.totals.most_rows:
        return NOWHERE
    tour = wide(rows.totals.rows)
    rows.totals.rows += 1
    record = rows.tours[tour]
    record.calls, record.load, record.is_saved = 0, 0.0, False
    if rows.fleet is not None:
        record.stay = 0.0
    if rows.judging is not None:
        record.charge = record.breach = 0.0
    fit_out(rows, tour, number)
    return tour
