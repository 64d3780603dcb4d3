"""A tramp's plan as an array with a row of stops for each ship.

No row is ever late or overloaded, as far as the book's tables tell. Where those are only estimates,
or a plugin has a rule, each tour is also judged as a whole, and what it breaks then has a price.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    Book,
    Floats,
    Ints,
    Record,
    Records,
    Run,
    cargo_of_gene,
    copy_array,
    inlined,
    is_load,
    judged_cost,
    kernel,
    new_record,
    part_of,
    record_type,
    wide,
)

NOWHERE = -1
_ALL_STOPS, _FEWEST_STOPS = 1_000_000, 200  # The rows share the first, but each gets the second.
_KNOWN_TOURS = 1 << 16
_MIXER = 0x2545F4914F6CDD1D  # an odd number whose bits look random

_STOP = record_type(
    leaves=float,  # the earliest end of its handling
    latest=float,  # the latest that its handling can begin without making any stop late
    load=float,  # after it
    port=np.uint32,
    gene=np.uint32,
    opens=float,
    hours=float,
    leg=float,  # the cost of the leg to the next stop
    rest=float,  # the hours from its beginning to the end of the tour, if the ship never waits
)
_TOUR = record_type(
    ship=int,
    count=int,  # of its activities
    ends=float,  # the hour
    estimate=float,  # its cost by the tables
    cost=float,
    excess=float,
    is_saved=bool,
)
_TOTALS = record_type(
    cost=float,  # of all tours
    sailing=int,
    most_sailing=int,
    breaking=int,  # the tours that have an excess
    rate=float,  # the price of a unit of excess
    saved=int,
    waiting=int,
)
_VERDICT = record_type(key=int, cost=float, excess=float)


class Judging(NamedTuple):
    run: Run
    known: Records  # the latest verdicts, by a hash of the tour


class Rows(NamedTuple):
    book: Book
    stops: Records  # by tour: its start, its activities and its end
    tours: Records  # sorted by ship
    totals: Record
    tour_of: Ints  # by cargo; NOWHERE for one that is left, or waits to be inserted
    home_of: Ints  # by cargo: the tour that has it on board for good, or else NOWHERE
    prizes: Floats  # by cargo: what it costs to leave it
    waiting: Ints  # the cargoes that are to be inserted
    saved: Ints  # the tours that this round has changed
    saved_stops: Records
    saved_tours: Records
    judging: Judging | None


def new_rows(run: Run, book: Book) -> Rows:
    cargoes, tours = len(book.cargoes), np.zeros(book.ships["count"].sum(), _TOUR)
    tours["ship"] = np.repeat(book.ships["number"], book.ships["count"])
    most = max(_ALL_STOPS // max(len(tours), 1), _FEWEST_STOPS + book.made.shape[1])
    stops = np.zeros((len(tours), min(2 * cargoes, most) + 2), _STOP)
    home_of = np.full(cargoes, NOWHERE, np.int32)
    for tour, ship in enumerate(book.ships[tours["ship"]]):
        may_take = book.handling["cost"][2::2, ship.number] < math.inf
        home_of[book.cargoes["is_aboard"] & may_take] = tour
        home_of[cargo_of_gene(book.made[ship.number, : ship.made])] = tour  # type: ignore[arg-type]
    is_judged = book.terms.is_estimate or len(run.instance.rule_weights)
    return Rows(
        book,
        stops,
        tours,
        new_record(_TOTALS),
        np.zeros(cargoes, np.int32),
        home_of,
        np.zeros(cargoes),
        np.zeros(cargoes, np.int32),
        np.zeros(len(tours), np.int32),
        np.zeros_like(stops),
        tours.copy(),
        Judging(run, np.zeros(_KNOWN_TOURS, _VERDICT)) if is_judged else None,
    )


@inlined
def ship_of(rows: Rows, tour: int) -> Record:
    return rows.book.ships[np.uint64(rows.tours[np.uint64(tour)].ship)]


@inlined
def cargo_at(stop: Record) -> int:
    return cargo_of_gene(wide(stop.gene))


@inlined
def price_of(rows: Rows, tour: Record) -> float:
    return float(tour.cost + rows.totals.rate * tour.excess)


@inlined
def put_gene(rows: Rows, tour: int, place: int, gene: int) -> None:
    stop, activity = rows.stops[tour, place], rows.book.activities[gene]
    stop.gene, stop.port, stop.opens = gene, activity.port, activity.opens
    stop.hours = rows.book.handling[gene, rows.tours[tour].ship].hours


@kernel
def update(rows: Rows, tour: int) -> int:
    """Bring a tour up to date with its genes. Return its first late or overloaded stop, or 0."""
    book, record, stops, ship = rows.book, rows.tours[tour], rows.stops[tour], ship_of(rows, tour)
    legs, capacity = book.legs[ship.table], book.capacities[ship.number, 0]
    start, end, cost, fault = stops[0], stops[record.count + 1], ship.fixed_cost, 0
    start.port, start.leaves, start.load = ship.start, ship.free_from, book.aboard[ship.number, 0]
    end.port, end.gene, end.opens, end.hours = ship.end, 0, 0.0, 0.0
    for place in range(1, record.count + 2):
        before, stop = stops[np.uint64(place - 1)], stops[np.uint64(place)]
        leg, activity = legs[before.port, stop.port], book.activities[stop.gene]
        begins = max(before.leaves + leg.hours, stop.opens)
        before.leg, before.rest = leg.cost, leg.hours + before.hours
        stop.leaves, stop.load = begins + stop.hours, before.load + activity.change
        stop.latest = activity.closes if stop.gene else ship.free_until
        cost += leg.cost + book.handling[stop.gene, np.uint64(ship.number)].cost
        is_overloaded = activity.change > 0 and stop.load > capacity
        if (begins > stop.latest or is_overloaded) and not fault and place > ship.made:
            fault = place
    end.rest = 0.0
    for place in range(record.count, 0, -1):
        stop, after = stops[np.uint64(place)], stops[np.uint64(place + 1)]
        stop.latest = min(stop.latest, after.latest - stop.rest)
        stop.rest += after.rest
    record.ends, record.estimate = end.leaves, cost + ship.hourly_cost * (end.leaves - start.leaves)
    if not record.count:  # An idle ship costs nothing, so its first cargo pays the fixed cost.
        start.leg, record.ends, record.estimate = -ship.fixed_cost, start.leaves, 0.0
        record.cost = record.excess = 0.0
        return 0
    record.cost = record.estimate
    if rows.judging is not None and not fault:
        for place in range(1, record.count + 1):
            book.log.genes[place] = stops[place].gene
        record.cost, record.excess = judged(rows.judging, book, ship, record.count)
    return fault


@kernel
def judged(judging: Judging, book: Book, ship: Record, count: int) -> tuple[float, float]:
    """The cost and the excess of the tour in the log. The same tours come up again and again."""
    key = (ship.number + 1) * _MIXER
    for place in range(1, count + 1):
        key = (key ^ (key >> 29) ^ book.log.genes[place]) * _MIXER
    known = judging.known[(key >> 32) & (_KNOWN_TOURS - 1)]
    if known.key != key:
        known.cost, known.excess = judged_cost(judging.run, book, ship, count)
        known.key = key
    return known.cost, known.excess


@inlined
def wait(rows: Rows, cargo: int) -> None:
    """Make a cargo wait to be inserted. `close_gaps` then takes it out of its tour."""
    rows.tour_of[cargo], rows.waiting[rows.totals.waiting] = NOWHERE, cargo
    rows.totals.waiting += 1


@kernel
def close_gaps(rows: Rows, tour: int) -> None:
    """Drop the stops of cargoes that are no longer the tour's, and of those that then fail.

    Taking a cargo out can make another late, since a table need not obey the triangle inequality.
    """
    record, stops, made = rows.tours[tour], rows.stops[tour], ship_of(rows, tour).made
    rows.totals.sailing -= record.count > 0
    while True:
        kept = made
        for place in range(made + 1, record.count + 1):
            if rows.tour_of[cargo_at(stops[place])] == tour:
                kept += 1
                stops[kept] = stops[place]
        record.count = kept
        fault = min(update(rows, tour), kept)
        if fault <= made:
            break
        wait(rows, cargo_at(stops[fault]))
    rows.totals.sailing += record.count > 0


@kernel
def insert(rows: Rows, cargo: int, tour: int, load: int, discharge: int) -> None:
    """Put the load and the discharge after these stops. A cargo on board has only the second."""
    record, stops = rows.tours[tour], rows.stops[tour]
    save(rows, tour)
    rows.totals.sailing += record.count == 0
    for gene, after in ((2 * cargo + 2, discharge), (2 * cargo + 1, load)):
        if not is_load(gene) or rows.home_of[cargo] == NOWHERE:
            record.count += 1
            copy_array(
                part_of(stops, after + 1, record.count), part_of(stops, after + 2, len(stops))
            )
            put_gene(rows, tour, after + 1, gene)
    rows.tour_of[cargo] = tour
    update(rows, tour)


@inlined
def save(rows: Rows, tour: int) -> None:
    """Note a tour as it is, before this round first changes it."""
    totals, record = rows.totals, rows.tours[tour]
    if not record.is_saved:
        rows.saved[totals.saved], rows.saved_tours[totals.saved] = tour, record
        copy_array(part_of(rows.stops[tour], 0, record.count + 2), rows.saved_stops[totals.saved])
        record.is_saved = True
        totals.saved += 1


@inlined
def keep_changes(rows: Rows) -> None:
    totals = rows.totals
    for index in range(totals.saved):
        old, new = rows.saved_tours[index], rows.tours[rows.saved[index]]
        totals.cost += new.cost - old.cost
        totals.breaking += int(new.excess > 0) - int(old.excess > 0)
        new.is_saved = False
    totals.saved = totals.waiting = 0


@inlined
def undo_changes(rows: Rows) -> None:
    totals = rows.totals
    for index in range(totals.waiting):
        rows.tour_of[rows.waiting[index]] = NOWHERE
    for index in range(totals.saved):
        tour, old = wide(rows.saved[index]), rows.saved_tours[index]
        totals.sailing += int(old.count > 0) - int(rows.tours[tour].count > 0)
        rows.tours[tour] = old
        copy_array(part_of(rows.saved_stops[index], 0, old.count + 2), rows.stops[tour])
        for place in range(1, old.count + 1):
            stop = rows.stops[tour, place]
            if not is_load(wide(stop.gene)):
                rows.tour_of[cargo_at(stop)] = tour
    totals.saved = totals.waiting = 0
