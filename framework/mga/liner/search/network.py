"""`Network`: the services that a move changes, and what a move may read to choose its change."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling.records import Ints, Record, Records, new_record, record_type
from mga.foundation.limits import Floats
from mga.liner.problem import LinerProblem
from mga.model.foundations import foundation_of
from mga.model.lots import ANY_HUB, DELIVERY, bulks_of, lots_of, worth_of
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.rules import barred_by_rules

FREE, KEEPS_CALLS, KEEPS_CLASS = range(3)  # what a lock leaves open; the last keeps the calls too

LONGEST_ROTATION = 1000
_MOST_SERVICES, _USUAL_CALLS, _NEAREST = 400, 40, 30

SERVICE = record_type(
    calls=int,  # how many it makes, or 0 if it does not sail
    vessel=int,  # its class
    ships=int,  # chosen anew when the service changes, unless the move sets another number
    frequency=int,  # its position in `intervals`
    landing=int,  # for a feeder's open tour: the hub to which it sails on, from 1, or else 0
    lock=int,
    # A move leaves the rest alone.
    cost=float,
    breach=float,
    handling_hours=float,
)
# An end that may be any hub has the number after the last port. `worth` is what a unit gains by
# being carried, after the least `handling` that it can pay.
LOT = record_type(
    origin=int,
    destination=int,
    quantity=float,
    worth=float,
    handling=float,
    max_hours=float,
    is_required=bool,
    cargo=int,  # its number in a liner problem, from 1
)
_REQUESTS = record_type(reload=int)


class Network(NamedTuple):
    """A move changes `stops` and `services`. What it leaves invalid is then repaired."""

    stops: Ints  # by service: its calls in order, without the return to the first
    services: Records
    requests: Record  # `reload` is a port whose cargo is to be routed anew, or -1
    mate_stops: Ints  # another good network, for a crossover to take services from
    mate_services: Records
    distances: Floats
    nearest: Ints  # by port: other ports, the nearest first
    barred: NDArray[np.uint8]  # by class and port
    capacities: Floats  # by class and measure
    spare: Floats  # by class: the ships that do not sail; negative if too many do
    intervals: Floats  # the hours that may lie between a service's departures
    lots: Records  # the cargoes, the most valuable first
    # What is lost for now on cargo that stays ashore or changes ship: by port, and as a running
    # sum over the lots. Both are brought up to date now and then.
    port_losses: Floats
    lot_losses: Floats
    moves: Floats  # by service and call: the cargo that is loaded and landed
    hubs: int  # the first ports are hubs, which every service must pass; 0 for a liner


def lots_and_bulks(problem: Problem) -> tuple[Records, Floats]:
    """The lots, and by lot and measure the capacity that a unit takes up."""
    tariffs = foundation_of(problem).tariffs.handling * problem.counts_money
    if isinstance(problem, LinerProblem):
        lots, bulks = np.zeros(len(problem.cargoes), LOT), problem.bulks
        lots["origin"], lots["destination"] = problem.cargo_ports.T
        lots["quantity"], lots["worth"] = problem.amounts[:, 0], problem.margins
        lots["handling"] = tariffs[problem.cargo_ports].sum(axis=1)
        lots["max_hours"], lots["is_required"] = problem.max_transits, problem.must_carry
        lots["cargo"] = np.arange(len(lots)) + 1
    else:
        rows, anywhere = [], len(problem.ports) if problem.hubs > 1 else 0
        for lot in lots_of(problem):
            hub = anywhere if lot.hub == ANY_HUB else lot.hub
            at_hub = tariffs[: problem.hubs].min() if lot.hub == ANY_HUB else tariffs[hub]
            ends = (hub, lot.port) if lot.direction == DELIVERY else (lot.port, hub)
            handling = tariffs[lot.port] + at_hub
            money = worth_of(problem, lot) - handling, handling
            rows.append((*ends, lot.quantity, *money, math.inf, not problem.may_reject, 0))
        lots, measures = np.array(rows, LOT), 1 + len(problem.other_measures)
        bulks = np.reshape([bulks_of(problem)[lot[:2]] for lot in lots_of(problem)], (-1, measures))
    order = np.lexsort((-lots["worth"], ~lots["is_required"]))
    return lots[order], bulks[order]


def _most_calls(problem: Problem, longest_given: int) -> int:
    """The room for the calls of one service. A starting plan or a lock may need more than usual."""
    ports = len(problem.ports)
    if not isinstance(problem, LinerProblem):
        return int(min(max(map(problem.trips_of, problem.fleet)) * ports, 3 * (ports - 1)))
    repeats = 2 if problem.repeated_calls is None else problem.repeated_calls
    usual = min(ports + repeats, max(_USUAL_CALLS, problem.calls_per_tour.min))
    given = max([longest_given, *(len(lock.tour) for lock in problem.locks)])
    return int(min(max(usual, given), LONGEST_ROTATION))


def new_network(problem: Problem, start: Sequence[Route] = ()) -> Network:
    """An empty network, with room for a service a port, and twice what the cargo could fill."""
    (lots, bulks), capacities = lots_and_bulks(problem), foundation_of(problem).fleet.capacities
    loads = (lots["quantity"] @ bulks / np.where(capacities > 0, capacities, math.inf)).max()
    useful = min(2 * loads + len(problem.ports) + problem.vessels.min, _MOST_SERVICES)
    counts = np.array([vessel.count for vessel in problem.fleet], float)
    given = len(start) + len(problem.locks)
    size = math.ceil(max(min(useful, problem.vessels.max, counts.sum()), 1, given))
    calls = _most_calls(problem, max((len(route.calls) for route in start), default=0))
    # One spare service lets a move split another, and a spare column holds a feeder's end.
    stops, services = np.zeros((size + 1, calls + 1), np.int32), np.zeros(size + 1, SERVICE)
    gaps = np.minimum(problem.distances, problem.distances.T) + np.diag([-1] * len(problem.ports))
    nearest = np.argsort(gaps, axis=1, kind="stable")[:, 1 : _NEAREST + 1].astype(np.int32)
    intervals = problem.intervals if isinstance(problem, LinerProblem) else [problem.service_every]
    return Network(
        stops,
        services,
        new_record(_REQUESTS, reload=-1),
        stops.copy(),
        services.copy(),
        problem.distances,
        nearest,
        barred_by_rules(problem),
        capacities,
        counts,
        np.array(intervals, float),
        lots,
        np.zeros(len(problem.ports) + 1),
        np.zeros(len(lots)),
        np.zeros(stops.shape),
        problem.hubs,
    )
