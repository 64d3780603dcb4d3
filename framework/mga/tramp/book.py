"""A tramp problem as compiled code sees it.

Each activity is a gene: cargo c, counted from 0, is loaded by gene 2c + 1 and discharged by gene
2c + 2. A `ship` is a class of the problem, or the one vessel of a class that a lock binds.

The table of legs is optimistic: it has each class's highest speed, its least fuel and the shortest
way. Unless `terms.is_estimate`, there are no such choices, and the table is exact.
"""

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mga.checking.earlier_ships import fixed_route
from mga.compiling import inlined
from mga.compiling.records import Ints, Record, Records, new_record, record_type
from mga.errors import InputError
from mga.extension.voyage import Calendar, Past, calendar_of, clocks_of, past_of
from mga.foundation.commitments import NO_COMMITMENT
from mga.foundation.limits import Floats, Limits
from mga.model.carbon import carbon_zones
from mga.model.delays import Due, commitments_of, move_costs, promises_of
from mga.model.foundations import foundation_of
from mga.model.locks import Lock
from mga.model.problem import needs_timetable, once_for_each_problem
from mga.model.rates import Canals, canals_of, engines_of
from mga.rules import barred_by_rules
from mga.tramp.locks import activities_in, class_of
from mga.tramp.problem import TrampProblem

HORIZON = 1e9  # Every window closes by this hour, and a forbidden leg takes longer.
_MOST_LEGS = 100_000_000  # of all tables together

ACTIVITY = record_type(port=int, opens=float, closes=float, change=float)
CARGO = record_type(
    revenue=float,  # as it counts in the objective
    spot_cost=float,  # infinite if the cargo is required
    is_aboard=bool,
)
HOURS_AND_COST = record_type(hours=float, cost=float)
SHIP = record_type(
    number=int,
    pool=int,  # its class in the problem
    count=int,
    table=int,  # its table of legs
    start=int,  # the row of that table from which it starts
    end=int,  # and the column at which it ends
    start_port=int,  # or -1 if it has none
    end_port=int,
    free_from=float,
    free_until=float,
    made=int,  # how many activities a lock or its log has fixed
    via=int,  # the port at which it is after its log, or -1 if it has no log
    via_length=float,  # of the leg there from its last logged stop
    reaches_via=float,
    fixed_cost=float,  # these three are as they count in the objective
    hourly_cost=float,
    least_per_mile=float,
    min_length=float,
    max_length=float,
)
TERMS = record_type(
    by_cost=bool,
    is_estimate=bool,  # only `sail` gives a tour's true cost, and tells whether it is feasible
    has_calendar=bool,
    has_ways=bool,
    min_calls=float,
    max_calls=float,
)
# This is what a plugin's rule gets as `activities`. `cargo` is an index from 0.
DONE = record_type(
    cargo=int, is_load=bool, port=int, arrival=float, begins=float, departure=float, load=float
)


class Log(NamedTuple):
    """The tour that was sailed last, by stop. The rules read it under these names."""

    activities: Records
    genes: Ints
    miles: Floats  # of the leg to the stop
    arrivals: Floats
    departures: Floats
    loads: Floats
    delivered: Floats
    picked_up: Floats
    times_of_day: Floats
    weekdays: Floats
    steaming: Floats  # not by stop: the speed, the fuel, the fuel at sea, the calls and the length
    work: Floats  # not by stop: what `count_work` reads


class Book(NamedTuple):
    activities: Records  # by gene
    cargoes: Records
    ships: Records
    terms: Record
    # By table, origin and destination. Leaving a port for another takes its hours and its dues.
    legs: Records
    lengths: Floats
    handling: Records  # by gene and ship; the cost is infinite if the ship may not take the cargo
    amounts: Floats  # by cargo and measure
    capacities: Floats  # by ship and measure
    aboard: Floats  # by ship and measure, at the start
    made: Ints  # by ship: the genes that its tour must begin with
    stays: Floats  # by port: the hours of a call, apart from handling
    calendar: Calendar
    clocks: Floats
    canals: Canals
    engines: Records  # by class of the problem
    zones: Floats | None  # by port: 1 in the carbon zone
    dues: Floats | None  # by gene: the hour and the rate of its soft window, and of its promise
    past: Past | None  # by class of the problem
    log: Log
    scratch: Ints  # three rows, with an entry for each gene


@inlined
def cargo_of_gene(gene: int) -> int:
    return (gene - 1) >> 1


@inlined
def is_load(gene: int) -> bool:
    return bool(gene & 1)


def gene_of(activity: int) -> int:
    return 2 * abs(activity) - (activity > 0)


def activity_of(gene: int) -> int:
    return (cargo_of_gene(gene) + 1) * (1 if is_load(gene) else -1)


def with_own_buffers(book: Book, stops: int = 0) -> Book:
    """A copy for one thread, with room for a tour of this many stops, or of all activities."""
    size = max(stops or len(book.activities) + 2, 5)
    by_stop = np.zeros((len(Log._fields) - 2, size))
    log = Log(np.zeros(size, DONE), np.zeros(size, np.int32), *by_stop)
    return book._replace(log=log, scratch=np.zeros((3, size), np.int32))


@once_for_each_problem
def book_of(problem: TrampProblem) -> Book:
    """The problem's tables, without buffers."""
    foundation, postings = foundation_of(problem), _postings(problem)
    pools, engines = [pool for pool, _, _ in postings], _engines(problem)
    made = [
        max(
            fixed_route(problem, pool).calls,
            activities_in(lock.tour or lock.made, problem.cargoes),
            key=len,
        )
        for pool, _, lock in postings
    ]
    ships = _ships(problem, postings, engines)
    ships["made"] = list(map(len, made))
    first_genes = np.zeros((len(ships), ships["made"].max(initial=0)), np.int32)
    aboard = np.zeros((len(ships), problem.amounts.shape[1]))
    for ship, activities in zip(ships, made, strict=True):
        first_genes[ship.number, : ship.made] = list(map(gene_of, activities))
        for cargo in problem.aboard_of(problem.fleet[ship.pool]):
            aboard[ship.number] += problem.amounts[cargo.number - 1]
    no_ways = np.zeros((0, 0), np.int32), np.zeros(0), np.zeros((0, 0))
    book = Book(
        _activities(problem),
        _cargoes(problem),
        ships,
        _terms(problem),
        *_tables(problem, ships),
        _handling(problem, postings),
        problem.amounts,
        _above(foundation.fleet.capacities[pools]),
        aboard,
        first_genes,
        np.array([needs.hours for needs in problem.needs], float),
        calendar_of(problem),
        clocks_of(problem),
        canals_of(problem) or Canals(no_ways[0], *no_ways, no_ways[1], no_ways[1], False),
        engines,
        carbon_zones(problem),
        _dues(problem),
        past_of(problem, partial(_logged_legs, problem)),
        None,  # type: ignore[arg-type]
        None,  # type: ignore[arg-type]
    )
    for ship in book.ships:
        _fit_tables_to_log(problem, book, ship)
    return book


def _dues(problem: TrampProblem) -> Floats | None:
    activities, promises = (
        map(activity_of, range(1, 1 + 2 * len(problem.cargoes))),
        promises_of(problem),
    )
    dues = [(problem.soft_window_of(one), promises.get(one, Due())) for one in activities]
    table = np.array([(Due(), Due()), *dues], float)
    return table if (table[:, :, 0] < math.inf).any() else None


def _logged_ports(problem: TrampProblem, number: int) -> list[int]:
    vessel = problem.fleet[number]
    log, start = (vessel.commitment or NO_COMMITMENT).log, problem.start_of(vessel)
    ports = [problem.port_of(int(stop.call)) for stop in log[1:]]
    return [ports[0] if start is None else start, *ports]


def _logged_legs(problem: TrampProblem, number: int) -> list[float]:
    log = (problem.fleet[number].commitment or NO_COMMITMENT).log
    legs = zip(pairwise(_logged_ports(problem, number)), log[1:], strict=True)
    return [problem.length_of(number, leg, stop.way) for leg, stop in legs]


def _fit_tables_to_log(problem: TrampProblem, book: Book, ship: Record) -> None:
    """Give logged activities the hours, perhaps negative, by which the tables follow the log."""
    past, ship.via = problem.fleet[ship.pool].commitment or NO_COMMITMENT, -1
    if not past.log:
        return
    last, left = _logged_ports(problem, ship.pool)[-1], past.log[-1].departure or 0.0
    name, ship.reaches_via = past.bound_for or (problem.ports[last], left)
    ship.via = problem.ports.index(name)
    ship.via_length = problem.length_of(ship.pool, (last, ship.via), None)
    node, clock = ship.start, ship.free_from
    for place, call in enumerate(past.fixed[1:], 1):
        activity, logged = (
            book.activities[gene_of(int(call))],
            past.log[min(place, len(past.log) - 1)],
        )
        activity.opens, activity.closes = 0.0, HORIZON
        ends = (logged.departure or 0.0) - book.stays[activity.port]
        hours = ends - clock - book.legs[ship.table, node, activity.port].hours
        book.handling[gene_of(int(call)), ship.number].hours = hours
        node, clock = activity.port, ends


def _above(limits: Floats) -> Floats:
    """The limits plus half the checker's tolerance, so that rounding cannot fail a plan there."""
    return limits + np.minimum(1e-6, 1e-9 * np.abs(limits)) / 2


def _postings(problem: TrampProblem) -> list[tuple[int, int, Lock]]:
    """For each ship: its class, how many there are of it, and its lock or else an empty one."""
    locked = [(class_of(lock, problem.fleet, problem.cargoes), 1, lock) for lock in problem.locks]
    postings = []
    for pool, vessel in enumerate(problem.fleet):
        own = [one for one in locked if one[0] == pool][: int(min(vessel.count, len(locked)))]
        free = int(min(vessel.count - len(own), problem.max_tours))
        postings += own + [(pool, free, Lock())] * (free > 0)
    return postings


def _engines(problem: TrampProblem) -> Records:
    *by_class, _ = engines = engines_of(problem)
    names = (*engines._fields[:-1], "speed", "fuel_at_sea", "fuel_in_port")
    own = np.array([(one.speed, one.fuel_at_sea, one.fuel_in_port) for one in problem.fleet], float)
    table = np.ascontiguousarray(np.column_stack([*by_class, own]))
    return table.view(record_type(**dict.fromkeys(names, float)))[:, 0].copy()


@inlined
def cost_of_a_mile(engine: Record, pace: float) -> float:
    """On top of the hire and the fuel in port, which are charged for every hour of a tour."""
    return float(engine.mileage + engine.burn / pace**2 - engine.idle * pace)


def _ships(
    problem: TrampProblem, postings: list[tuple[int, int, Lock]], engines: Records
) -> Records:
    ships = np.zeros(len(postings), SHIP)
    for number, (ship, (pool, count, _)) in enumerate(zip(ships, postings, strict=True)):
        vessel, engine = problem.fleet[pool], engines[pool]
        ship.number, ship.pool, ship["count"] = number, pool, count
        ends = problem.start_of(vessel), problem.end_of(vessel)
        ship.start_port, ship.end_port = (-1 if port is None else port for port in ends)
        ship.free_from, longest = vessel.available_from, problem.longest_time_of(vessel)
        ship.free_until = min(vessel.available_until, ship.free_from + longest, HORIZON)
        ship.min_length, ship.max_length = problem.tour_length.within(vessel.tour_length)
        costs = (
            vessel.fixed_cost,
            engine.hire + engine.idle,
            cost_of_a_mile(engine, engine.most_pace),
        )
        ship.fixed_cost, ship.hourly_cost, ship.least_per_mile = (
            costs if problem.counts_money else (0, 0, 1)
        )
    for key in ("free_until", "max_length"):
        ships[key] = _above(ships[key])
    ships["min_length"] = -_above(-ships["min_length"])
    return ships


def _activities(problem: TrampProblem) -> Records:
    activities = np.zeros(1 + 2 * len(problem.cargoes), ACTIVITY)
    windows = [problem.hard_window_of(activity_of(gene)) for gene in range(1, len(activities))]
    ports, own = problem.cargo_ports.ravel(), np.array(windows, float)
    spans = np.array([openings.span for openings in problem.openings], float)[ports]
    activities["port"][1:], activities["opens"][1:] = ports, np.maximum(own[:, 0], spans[:, 0])
    activities["closes"][1:] = _above(np.minimum(own[:, 1], spans[:, 1]).clip(max=HORIZON))
    activities["change"][1:] = np.outer(problem.amounts[:, 0], [1, -1]).ravel()
    return activities


def _cargoes(problem: TrampProblem) -> Records:
    rows = [
        (
            cargo.freight * (problem.objective == "profit"),
            math.inf if problem.is_required(cargo) else cargo.spot_cost or 0.0,
            bool(cargo.aboard),
        )
        for cargo in problem.cargoes
    ]
    return np.array(rows, CARGO)


def _terms(problem: TrampProblem) -> Record:
    has_calendar = any(one.period or len(one.windows) > 1 for one in problem.openings)
    limits = (
        problem.tour_length,
        problem.calls_per_tour,
        *(one.tour_length for one in problem.fleet),
    )
    has_choices = problem.chooses_speeds or problem.ways is not None
    has_limits = bool(problem.other_measures) or any(one != Limits() for one in limits)
    return new_record(
        TERMS,
        by_cost=problem.counts_money,
        is_estimate=has_calendar or has_choices or has_limits or needs_timetable(problem),
        has_calendar=has_calendar,
        has_ways=problem.ways is not None,
        min_calls=problem.calls_per_tour.min,
        max_calls=problem.calls_per_tour.max,
    )


def _tables(problem: TrampProblem, ships: Records) -> tuple[Records, Floats]:
    """The legs and their lengths. Each start is a further row, and each end a further column.

    Ships whose tables are equal share one. This also sets each ship's `table`, `start` and `end`.
    """
    size = len(problem.ports)
    starts, ships["start"] = np.unique(ships["start_port"], return_inverse=True)
    ends, ships["end"] = np.unique(ships["end_port"], return_inverse=True)
    ships["start"] += size
    ships["end"] += size
    # Port -1, for no start or no end, is a further one at no distance from the others.
    places = np.ix_([*range(size), *starts], [*range(size), *ends])
    leaves = np.zeros((size + len(starts), size + len(ends)), bool)
    leaves[:size] = ~np.eye(size, leaves.shape[1], dtype=bool)
    stays = np.append([needs.hours for needs in problem.needs], 0)[places[0]]
    dues = problem.dues * problem.counts_money
    numbers: dict[tuple[object, ...], int] = {}
    legs, lengths = list[Records](), list[Floats]()
    for ship in ships:
        own, pace = problem.class_tables[ship.pool], 1 / problem.fleet[ship.pool].speeds.max
        tables = (None if one is None else one.tobytes() for one in own[:2])
        key = pace, ship.least_per_mile, dues[ship.pool].tobytes(), *tables
        ship.table = numbers.setdefault(key, len(numbers))
        if ship.table < len(legs):
            continue
        if len(numbers) * leaves.size > _MOST_LEGS:
            raise InputError(
                f"{size:,} ports are too many for {len(numbers)} or more classes that differ in "
                "speed or costs. Plan fewer ports, or give like ships the same figures"
            )
        length = np.pad(problem.lengths_of(ship.pool), (0, 1))
        np.fill_diagonal(length, 0)
        length, leg = length[places], np.zeros(leaves.shape, HOURS_AND_COST)
        leg["hours"] = np.minimum(pace * length + leaves * stays, 2 * HORIZON)
        leg["cost"] = ship.least_per_mile * np.nan_to_num(length, posinf=0)
        leg["cost"] += leaves * np.append(dues[ship.pool], 0)[places[0]]
        if own.leg_costs is not None and problem.counts_money:
            leg["cost"] += np.pad(np.nan_to_num(own.leg_costs) * ~np.eye(size, dtype=bool), (0, 1))[
                places
            ]
        legs.append(leg)
        lengths.append(length)
    shape = len(legs), *leaves.shape
    return np.array(legs, HOURS_AND_COST).reshape(shape), np.array(lengths).reshape(shape)


def _handling(problem: TrampProblem, postings: list[tuple[int, int, Lock]]) -> Records:
    handling = np.zeros((1 + 2 * len(problem.cargoes), len(postings)), HOURS_AND_COST)
    barred, names = barred_by_rules(problem), [cargo.name for cargo in problem.cargoes]
    is_locked = np.isin(names, [name for lock in problem.locks for name in lock.ports])
    ship_of = np.array([cargo.aboard for cargo in problem.cargoes])
    holder = np.full(len(names), -1)  # by cargo: the class of the ship under way that has it
    for pool, past in commitments_of(problem):
        holder[[abs(int(call)) - 1 for call in past.own]] = pool
    for ship, (pool, _, lock) in enumerate(postings):
        vessel, is_aboard = problem.fleet[pool], ship_of != ""
        may_call = barred[pool] == 0
        allowed = problem.may_take[pool] & may_call[problem.cargo_ports[:, 1]]
        allowed &= np.where(is_aboard, ship_of == vessel.name, may_call[problem.cargo_ports[:, 0]])
        allowed &= np.isin(names, lock.ports) | (~is_locked & (not lock.tour))
        allowed &= (end := problem.end_of(vessel)) is None or may_call[end]
        is_open = not (vessel.commitment and vessel.commitment.is_cut_short)
        allowed = np.where(holder < 0, allowed & is_open, holder == pool)
        costs = problem.handling_costs[pool] * problem.counts_money
        for call, (promised, cost) in move_costs(problem).items():
            costs[abs(int(call)) - 1, int(int(call) < 0)] += cost * (promised != pool)
        handling["hours"][1:, ship] = problem.handling_hours[pool].ravel()
        handling["cost"][1:, ship] = np.where(allowed[:, None], costs, math.inf).ravel()
    return handling
