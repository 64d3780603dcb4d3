"""Sails a tour in compiled code: its ways, its speed, its times, its loads and its cost.

The tour is given as the first genes of `book.log.genes`, from position 1. The checker asks this
code which speed and ways to take, and then measures the tour by itself.
"""

import math
from typing import Any, NamedTuple

from mga.compiling import inlined, kernel
from mga.compiling.records import Record, wide
from mga.extension.voyage import next_window
from mga.kernel.fitness import clearly_less, outside
from mga.rules.canal_fees import MOST_COMBINATIONS, way_of
from mga.tramp.book import Book, cargo_of_gene, cost_of_a_mile, is_load

_CLOSED = 100.0  # A leg that cannot be sailed counts as so many hours late.
_GOLDEN, _SECTIONS, _TEETH = (math.sqrt(5) - 1) / 2, 42, 24


class Passage(NamedTuple):
    """One choice of speed and ways for a tour."""

    pace: float  # hours for a unit of length
    combination: int  # of ways, as `way_of` reads it
    length: float
    money: float  # for hire, fuel, mileage, canals, carbon and delays
    late: float  # in hours
    too_long: float


class Sailed(NamedTuple):
    """A tour's share of the objective, without revenue or rules, and its excesses."""

    passage: Passage
    cost: float
    calls: int
    overload: float
    off_length: float
    miscount: float  # of cargoes that the ship may not take, locked activities, and calls


@kernel
def sail(book: Book, ship: Record, count: int) -> Sailed:
    """Sail a tour of `count` activities at its best speed and ways, and log its times."""
    log, legs, lengths = book.log, book.legs[ship.table], book.lengths[ship.table]
    cost, shortest, calls, miscount, node = ship.fixed_cost, 0.0, 0, 0.0, ship.start
    for stop in range(1, count + 2):
        gene = wide(log.genes[stop]) if stop <= count else 0
        port = book.activities[gene].port if gene else ship.end
        handling = book.handling[gene, ship.number].cost
        cost += legs[node, port].cost + (handling if handling < math.inf else 0.0)
        shortest += lengths[node, port] if lengths[node, port] < math.inf else 0.0
        is_astray = stop <= ship.made and gene != book.made[ship.number, stop - 1]
        miscount += handling == math.inf or is_astray
        calls, node = calls + int(gene != 0 and port != node), port
    passage = cheapest_passage(book, ship, count)
    cost += passage.money if book.terms.by_cost else passage.length
    return Sailed(
        passage,
        cost - ship.least_per_mile * shortest,
        calls,
        _overload(book, ship, count),
        outside(passage.length, ship.min_length, ship.max_length),
        miscount + outside(1.0 * calls, book.terms.min_calls, book.terms.max_calls),
    )


@inlined
def _overload(book: Book, ship: Record, count: int) -> float:
    overload = 0.0
    for measure in range(book.amounts.shape[1] - 1, -1, -1):  # The log keeps the first measure.
        load = peak = book.aboard[ship.number, measure]
        for stop in range(1, count + 1):
            gene = wide(book.log.genes[stop])
            load += book.amounts[cargo_of_gene(gene), measure] * (1 if is_load(gene) else -1)
            book.log.activities[stop].load, peak = max(load, 0.0), max(peak, load)
        overload += max(peak - book.capacities[ship.number, measure], 0.0)
    return overload


@kernel
def cheapest_passage(book: Book, ship: Record, count: int) -> Passage:
    """The cheapest ways and speed that meet the limits. Under a length, the shortest ways."""
    best = _by_ways(book, ship, count, 0)
    # Combination 0 is the shortest, so no other can cure lateness or too great a length.
    if book.terms.has_ways and book.terms.by_cost and not (best.late or best.too_long):
        for combination in range(1, MOST_COMBINATIONS):
            tried = _by_ways(book, ship, count, combination)
            if tried.combination < 0:
                break
            if tried.money < best.money and not (tried.late or tried.too_long):
                best = tried
        return _by_ways(book, ship, count, best.combination)
    return best


@kernel
def _by_ways(book: Book, ship: Record, count: int, combination: int) -> Passage:
    """If the number is beyond the last combination, the result's `combination` is -1."""
    log, lengths, canals = book.log, book.lengths[ship.table], book.canals
    node, origin, digits, length, fees, closed = (
        ship.start,
        ship.start_port,
        combination,
        0.0,
        0.0,
        0.0,
    )
    for stop in range(1, count + 2):
        port = book.activities[log.genes[stop]].port if stop <= count else ship.end_port
        if book.past is not None and ship.via >= 0:
            if stop < book.past.counts[ship.pool]:
                logged = book.past.stops[ship.pool, stop]
                log.miles[stop], length, fees = (
                    logged.length,
                    length + logged.length,
                    fees + logged.fee,
                )
                continue
            if stop == book.past.counts[ship.pool]:
                node, origin, length = ship.via, ship.via, length + ship.via_length
        miles = lengths[node, port if stop <= count else ship.end]
        if book.terms.has_ways and min(origin, port) >= 0:
            way, digits = way_of(canals, origin, port, ship.pool, digits)
            fee = canals.fees[ship.pool, way]
            miles += canals.detours[way] if fee < math.inf else math.inf
            fees += fee if fee < math.inf else 0.0
        log.miles[stop] = miles if miles < math.inf else 0.0
        length, closed = length + log.miles[stop], closed + _CLOSED * (miles == math.inf)
        node = origin = port
    if digits:
        return Passage(0.0, -1, 0.0, 0.0, 0.0, 0.0)
    pace, money, late = _cheapest_pace(book, ship, count, length)
    too_long = max(length - ship.max_length, 0.0)
    return Passage(pace, combination, length, money + fees, late + closed, too_long)


@inlined
def _cheapest_pace(
    book: Book, ship: Record, count: int, length: float
) -> tuple[float, float, float]:
    """The pace, with its money and lateness. If no pace is in time, it is the fastest.

    The cost is convex in the pace, so a golden-section search finds the least. Ports that open
    again and again make it a sawtooth, and there a grid first chooses the tooth.
    """
    engine = book.engines[ship.pool]
    low, high, pace = engine.least_pace, engine.most_pace, engine.least_pace
    money, late = _at_pace(book, ship, count, length, low)
    if low == high or late:
        return pace, money, late
    steps = _TEETH if book.terms.has_calendar else 1
    step = (high - low) / steps
    for trial in range(steps + 1):
        other = low + trial * step if trial else engine.best_pace
        tried = _if_in_time(book, ship, count, length, other)
        if tried <= money:
            pace, money = other, tried
    low, high = max(pace - step, low), min(pace + step, high)
    faster, slower = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    if_faster = _if_in_time(book, ship, count, length, faster)
    if_slower = _if_in_time(book, ship, count, length, slower)
    for _ in range(_SECTIONS):
        if if_faster <= if_slower:
            high, slower, if_slower = slower, faster, if_faster
            faster = high - _GOLDEN * (high - low)
            if_faster = _if_in_time(book, ship, count, length, faster)
        else:
            low, faster, if_faster = faster, slower, if_slower
            slower = low + _GOLDEN * (high - low)
            if_slower = _if_in_time(book, ship, count, length, slower)
    if clearly_less(min(if_faster, if_slower), money):
        pace = faster if if_faster <= if_slower else slower
    return pace, _at_pace(book, ship, count, length, pace)[0], 0.0


@inlined
def _if_in_time(book: Book, ship: Record, count: int, length: float, pace: float) -> float:
    money, late = _at_pace(book, ship, count, length, pace)
    return math.inf if late else money


@kernel
def _at_pace(
    book: Book, ship: Record, count: int, length: float, pace: float
) -> tuple[float, float]:
    """Log the times. Return the money for hire, fuel and mileage, and the hours of lateness."""
    log, engine, clock, late = book.log, book.engines[ship.pool], ship.free_from, 0.0
    logged, now, money = 1, 0.0, 0.0
    if book.past is not None and ship.via >= 0:
        logged, now = min(wide(book.past.counts[ship.pool]), count + 1), book.past.now
        clock, money = ship.reaches_via, _replay_log(book, ship, logged, pace)
    for stop in range(logged, count + 1):
        gene, done = log.genes[stop], log.activities[stop]
        activity = book.activities[gene]
        if book.past is not None and log.miles[stop]:
            clock = max(clock, now)
        done.arrival = clock + pace * log.miles[stop]
        done.begins, closes = max(done.arrival, activity.opens), activity.closes
        if book.past is not None:
            done.begins = max(done.begins, now)
        if book.terms.has_calendar:
            done.begins, until = next_window(book.calendar, activity.port, done.begins)
            closes = min(closes, until + min(5e-7, 5e-10 * until))
        late += max(done.begins - closes, 0.0)
        clock = done.begins + book.handling[gene, ship.number].hours
        if stop == count or book.activities[log.genes[stop + 1]].port != activity.port:
            clock += book.stays[activity.port]
        done.departure = clock
    if book.past is not None and log.miles[count + 1]:
        clock = max(clock, now)
    clock = log.activities[count + 1].arrival = clock + pace * log.miles[count + 1]
    money += (engine.hire + engine.idle) * (clock - ship.free_from)
    money += length * cost_of_a_mile(engine, pace)
    if book.dues is not None:
        money += _delay_costs(book, count)
    if book.zones is not None:
        money += _carbon_charge(book, ship, count, logged, pace)
    return float(money), float(late + max(clock - ship.free_until, 0.0))


@inlined
def _replay_log(book: Book, ship: Record, logged: int, pace: float) -> float:
    """Write the logged times. Return what those legs cost more than they would at this pace."""
    past: Any = book.past
    engine, money = book.engines[ship.pool], 0.0
    for stop in range(1, logged):
        done, leg = book.log.activities[stop], past.stops[ship.pool, stop]
        done.arrival, done.begins, done.departure = leg.arrival, leg.begins, leg.departure
        money += leg.length * (cost_of_a_mile(engine, leg.pace) - cost_of_a_mile(engine, pace))
    return money


@inlined
def _delay_costs(book: Book, count: int) -> float:
    dues: Any = book.dues
    money = 0.0
    for stop in range(1, count + 1):
        gene, done = book.log.genes[stop], book.log.activities[stop]
        money += dues[gene, 0, 1] * max(done.begins - dues[gene, 0, 0], 0.0)
        money += dues[gene, 1, 1] * max(done.begins - dues[gene, 1, 0], 0.0)
    return money


@inlined
def _carbon_charge(book: Book, ship: Record, count: int, logged: int, pace: float) -> float:
    zones: Any = book.zones
    log, engine, at_sea, in_port = book.log, book.engines[ship.pool], 0.0, 0.0
    origin = ship.start_port if ship.start_port >= 0 else book.activities[log.genes[1]].port
    for stop in range(1, count + 1 + int(ship.end_port >= 0)):
        port, own = book.activities[log.genes[stop]].port if stop <= count else ship.end_port, pace
        if book.past is not None and stop < logged:
            own = book.past.stops[ship.pool, stop].pace
        at_sea += log.miles[stop] * (zones[origin] + zones[port]) / 2 / own**2
        if stop <= count:
            in_port += zones[port] * (log.activities[stop].departure - log.activities[stop].arrival)
        origin = port
    return float(engine.zone_burn * at_sea + engine.zone_idle * in_port)
