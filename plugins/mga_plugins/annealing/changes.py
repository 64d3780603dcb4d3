"""Changes to rows of stops, which a round keeps or takes back."""

from mga.plugin import HUB, Ints, copy_array, inlined, part_of, wide
from mga_plugins.annealing.roster import has_room, unassign
from mga_plugins.annealing.rows import NOWHERE, Rows, count_tour
from mga_plugins.annealing.trip_times import time_trip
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
        _drop_if_empty(rows, wide(rows.saved[index]))
    rows.totals.saved = 0


@inlined
def undo_changes(rows: Rows, moved: Ints) -> None:
    if rows.prizes is not None:
        for index in range(len(moved)):
            rows.tour_of[moved[index]] = NOWHERE
    for index in range(rows.totals.saved):
        tour = wide(rows.saved[index])
        rows.tours[tour] = rows.saved_tours[index]
        stops = part_of(rows.saved_stops[index], 0, rows.tours[tour].calls + 2)
        copy_array(stops, rows.stops[tour])
        for place in range(1, len(stops) - 1):
            rows.tour_of[stops[place].port] = tour
        time_trip(rows, tour)
        _drop_if_empty(rows, tour)
    rows.totals.saved = 0


@inlined
def _drop_if_empty(rows: Rows, trip: int) -> None:
    """Until a round ends, an empty trip keeps its turn, so that the round can be undone."""
    if rows.roster is not None and rows.tours[trip].calls == 0:
        unassign(rows.roster, trip)


@inlined
def insert(rows: Rows, port: int, tour: int, after: int) -> None:
    record, gaps = rows.tours[tour], rows.instance.distances[port]
    record.calls += 1
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    copy_array(part_of(stops, after + 1, len(stops) - 1), part_of(stops, after + 2, len(stops)))
    before, new = stops[after], stops[after + 1]
    new.port, new.leg = port, gaps[stops[after + 2].port]
    record.length += gaps[before.port] + new.leg - before.leg
    before.leg = gaps[before.port]
    record.load += rows.cargo[port]
    rows.tour_of[port] = tour
    update_times(rows, tour, after + 1, after + 2)


@inlined
def remove(rows: Rows, tour: int, start: int, end: int) -> None:
    """Take out the stops from `start` up to `end`."""
    record = rows.tours[tour]
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    for place in range(start, end):
        record.length -= stops[place].leg
        record.load -= rows.cargo[stops[place].port]
        rows.tour_of[stops[place].port] = NOWHERE
    before = stops[start - 1]
    leg = rows.instance.distances[before.port, stops[end].port]
    record.length += leg - before.leg
    before.leg = leg
    copy_array(part_of(stops, end, len(stops)), part_of(stops, start, len(stops)))
    record.calls -= end - start
    update_times(rows, tour, start, start)


@inlined
def blank_row(rows: Rows) -> int:
    """A tour without calls, if the fleet has one more vessel."""
    if rows.roster is not None and not has_room(rows.roster):
        return NOWHERE
    for tour in range(rows.totals.rows):
        if rows.tours[tour].calls == 0 and (rows.roster is None or not rows.tours[tour].is_saved):
            return tour
    if rows.totals.rows == len(rows.tours) - rows.totals.spared:
        return NOWHERE
    tour = wide(rows.totals.rows)
    rows.totals.rows += 1
    record, stops = rows.tours[tour], rows.stops[tour]
    record.calls, record.load, record.length, record.is_saved = 0, 0.0, 0.0, False
    stops[0].port, stops[0].leg, stops[1].port = HUB, 0.0, HUB
    if rows.windows is not None:
        hub = rows.windows[HUB]
        stops[0].leaves, stops[1].due = hub.earliest + hub.hours, hub.latest
    time_trip(rows, tour)
    return tour
