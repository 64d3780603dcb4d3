"""`Evaluator`: a network with its cargo aboard, and all that is needed to take a change back.

Service `s` has the legs from `s * width` on, where `width` is that of `Network.stops`. Each unit of
cargo is in exactly one flow, and a flow with no rides is ashore.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling.records import Ints, Record, Records, new_record, record_type
from mga.foundation.limits import Floats
from mga.kernel.instance import COUNT, LOAD, Instance
from mga.liner import paths
from mga.liner.pricing import Pricing
from mga.liner.problem import LinerProblem, rotation_of
from mga.liner.search.network import Network, lots_and_bulks
from mga.liner.search.steaming import Steaming
from mga.model import scales
from mga.model.foundations import foundation_of
from mga.model.plan import Route
from mga.model.problem import Problem

MOST_RIDES = 5  # The checker's flows may have more, but a search loses next to nothing by this.
OPEN_END, NO_START = -1, -2
# As shares of a typical unit's worth: the least gain for which it is moved to another path, and the
# charge for a typical trip's hours, which makes the quicker of two paths the better.
_LEAST_GAIN, _HASTE = 0.002, 0.005
# The columns of `Evaluator.holds`. PRICE is the least that evicting a unit from the leg can lose,
# and ROOM is followed by the room in any further measures.
PRICE, LOADED, LANDED, ROOM = range(4)

FLOW = record_type(
    quantity=float,
    money=float,  # what its path costs for each unit
    hope=float,  # while it waits to be rerouted: the most that each unit can regain
    saved_in=int,  # the last change for which it was copied to the journal
    lot=np.int32,
    rides=np.int32,
    first=(np.int32, MOST_RIDES),  # by ride: its first leg
    last=(np.int32, MOST_RIDES),
    ports=(np.int16, MOST_RIDES + 1),  # where each ride begins, and where the last ends
)
# What is read of all flows at once is kept apart and small. A new path must cost under `bar`.
KEY = record_type(bar=np.float32, max_hours=np.float32, origin=np.int16, destination=np.int16)
_SAVED = record_type(index=int, mask=np.uint64)
# What the cargo gained when a change was last valued, and how many changes had been kept by then.
_MEMORY = record_type(change=np.uint64, gain=np.float32, kept=np.int32)
_TERMS = record_type(
    most_repeats=int,
    min_ships=float,
    max_ships=float,
    has_ships=bool,  # The number of ships of a service is a choice.
    has_open_ends=bool,
    weighs_cargo=bool,  # A service's cost or breach depends on its cargo.
    has_cargo_rules=bool,
    keeps_pace=bool,  # The cheapest number of ships may not be the best.
    urgency=float,  # what a required lot is worth on top, when lots compete for room
    least_gain=float,  # for which a unit is moved to another path
    unmet_weight=float,  # the breach for each required unit that is ashore
)
STATE = record_type(
    change=int,  # counts the changes, to tell what the present one has touched
    kept=int,  # counts the changes that were kept, to tell the age of a memory
    flows=int,
    merged=int,  # how many flows there were after they were last merged
    loss=float,  # the worth of the cargo ashore, and the cost of the paths of the rest
    unmet=float,  # the required cargo that is ashore
    # The present change: the sizes of its lists, and the figures to return to if it is undone.
    **dict.fromkeys(("changed", "touched", "saved", "waiting", "old_flows"), int),
    **dict.fromkeys(("old_loss", "old_unmet", "hope"), float),
    is_laid_out=bool,
    blocked=int,  # the leg at which loading last stopped
    # The last valuation.
    cost=float,
    breach=float,  # apart from that of the classes' counts
    deficit=float,  # how much of the allowance it needed, or 0 if it was given up before
    work=int,  # a measure of time that repeats
)


class Hubs(NamedTuple):
    """What only a feeder's services have."""

    pricing: Pricing
    ends: Ints  # by class and start hub: the end hub, OPEN_END, or NO_START
    trips: Floats  # by class
    prizes: Floats  # by port; infinite where it must be called at
    excused: Floats  # by port: the required cargo that may stay ashore if no tour calls there
    is_locked: Ints  # by port: 1 if only one tour may call there
    cargo: Floats  # scratch space: by stop, the delivery and the pickup


class Evaluator(NamedTuple):
    network: Network
    steaming: Steaming | None  # Either this or the next is None.
    hubs: Hubs | None
    terms: Record
    state: Record
    rates: Floats  # the penalty for a ship too many of each class, and last the rate for a breach
    counts: Floats  # by class
    handling: Floats  # by port
    bulks: Floats  # by lot and measure
    graph: paths.Graph
    holds: Floats  # by leg
    flows: Records
    keys: Records
    masks: NDArray[np.uint64]  # by flow: a bit for each service that it rides, modulo 64
    # The network as it was before the present change.
    old_stops: Ints
    old_services: Records
    old_arcs: Records
    old_holds: Floats
    saved: Records  # the journal of flows: their places, and in the next two their old values
    saved_flows: Records
    saved_keys: Records
    changed: Ints  # the services that the move has changed
    touched: Ints  # those whose holds have changed
    changed_in: NDArray[np.int64]  # by service: the last change in which it was one of the former
    touched_in: NDArray[np.int64]
    memory: Records  # by a hash of the change
    # Scratch space.
    waiting: Ints  # the flows that were put ashore
    order: NDArray[np.int64]
    ahead: paths.Tree  # from an origin
    back: paths.Tree  # to a destination
    single: paths.Tree  # for one flow alone
    roots: Ints  # by direction: the port from which that tree is up to date, or NONE
    soonest: Floats  # by direction and port: the least hours of its labels
    path: Ints
    marks: Ints  # by port
    gained: Ints  # by port: the calls that changed services have gained there, and lost
    lost: Ints
    barred_legs: Ints
    lot_starts: Ints
    carried: Floats  # by port: the worth of its cargo that is carried, as of the last survey


def new_evaluator(
    problem: Problem,
    instance: Instance,
    network: Network,
    prices: Steaming | Pricing,
    start: Sequence[Route],
) -> Evaluator:
    lots, ports, (slots, width) = network.lots, len(problem.ports), network.stops.shape
    weights, worth = instance.rules.weights, scales.mean(np.abs(lots["worth"]))
    worth = worth if lots["worth"].any() else weights[LOAD]
    terms = new_record(_TERMS, min_ships=problem.vessels.min, max_ships=problem.vessels.max)
    terms.has_ships, terms.has_open_ends = problem.service_every > 0, "open-ends" in problem.rules
    terms.least_gain, terms.unmet_weight = _LEAST_GAIN * worth, weights[LOAD]
    terms.urgency = 10 * (np.abs(lots["worth"]).max(initial=0) + weights[LOAD])
    # A feeder's lot may have "any hub" as an end, which is numbered `ports`. Hub 0 stands for it.
    trips = problem.distances[lots["origin"] % ports, lots["destination"] % ports]
    if isinstance(problem, LinerProblem) and isinstance(prices, Steaming):
        most, transfers = problem.max_transshipments, problem.transfer_costs
        limits = {"transfer_hours": problem.transfer_hours, "is_timed": problem.limits_transit}
        limits["most_rides"] = MOST_RIDES if most is None else min(most + 1, MOST_RIDES)
        limits["counts_rides"] = most is not None
        stated = problem.repeated_calls
        rotations = (rotation_of(route.calls) for route in start)
        usual = max([2, *(len(calls) - len({*calls}) for calls in rotations)])
        terms.most_repeats = usual if stated is None else stated
        terms.has_cargo_rules = prices.terms.cargo_rules > 0
        terms.weighs_cargo = terms.has_cargo_rules or problem.hours_a_move.any()
        terms.keeps_pace = problem.limits_transit or terms.weighs_cargo
        terms.urgency += MOST_RIDES * transfers.max(where=np.isfinite(transfers), initial=0)
        trips = trips / max(vessel.speeds.max for vessel in problem.fleet)
        steaming, hubs = prices, None
    else:
        assert isinstance(prices, Pricing)
        transfers, limits = np.full(ports, math.inf), {"most_rides": 1, "counts_rides": True}
        terms.has_cargo_rules = terms.weighs_cargo = prices.cargo_rules > 0
        steaming, hubs = None, _hubs_of(problem, prices, lots, width)
    hourly = _HASTE * worth / scales.mean(trips)
    graph = paths.new_graph(slots * width, transfers, hourly=hourly, **limits)
    holds = np.zeros((slots * width, ROOM + network.capacities.shape[1]))
    size, labels = 4 * len(lots) + 8 * slots + 2000, (30 if limits.get("is_timed") else 6) * ports
    hire = [vessel.daily_cost * problem.service_every / 24 for vessel in problem.fleet]
    return Evaluator(
        network,
        steaming,
        hubs,
        terms,
        new_record(STATE),
        np.append(np.add(hire, weights[COUNT]), 10.0),
        network.spare.copy(),
        foundation_of(problem).tariffs.handling * float(problem.counts_money),
        lots_and_bulks(problem)[1],
        graph,
        holds,
        flows=np.zeros(size, FLOW),
        keys=np.zeros(size, KEY),
        masks=np.zeros(size, np.uint64),
        old_stops=network.stops.copy(),
        old_services=network.services.copy(),
        old_arcs=graph.arcs.copy(),
        old_holds=holds.copy(),
        saved=np.zeros(size, _SAVED),
        saved_flows=np.zeros(size, FLOW),
        saved_keys=np.zeros(size, KEY),
        changed=np.zeros(slots, np.int32),
        touched=np.zeros(slots, np.int32),
        changed_in=np.zeros(slots, np.int64),
        touched_in=np.zeros(slots, np.int64),
        memory=np.zeros(1 << 16, _MEMORY),
        waiting=np.zeros(2 * size, np.int32),
        order=np.zeros(2 * size, np.int64),
        ahead=paths.new_tree(graph, labels + 50),
        back=paths.new_tree(graph, labels + 50),
        single=paths.new_tree(graph, labels + 50),
        roots=np.zeros(2, np.int32),
        soonest=np.zeros((2, ports + 1)),
        path=np.zeros(2 * MOST_RIDES * width, np.int32),
        marks=np.zeros(ports + 1, np.int32),
        gained=np.zeros(ports + 1, np.int32),
        lost=np.zeros(ports + 1, np.int32),
        barred_legs=np.zeros(8 + slots, np.int32),
        lot_starts=np.zeros(len(lots) + 2, np.int32),
        carried=np.zeros(ports + 1),
    )


def _hubs_of(problem: Problem, pricing: Pricing, lots: Records, width: int) -> Hubs:
    ends = np.full((len(problem.fleet), problem.hubs), NO_START, np.int32)
    for row, vessel in zip(ends, problem.fleet, strict=True):
        for start in problem.starts_of(vessel):
            hub = problem.end_of(vessel, start)
            row[start] = OPEN_END if hub is None else hub
    prizes = np.where(np.isinf(problem.prizes) & ~problem.required, 0, problem.prizes)
    excused = np.zeros(len(problem.ports) + 1)
    for end in ("origin", "destination"):
        np.add.at(excused, lots[end], lots["quantity"] * lots["is_required"])
    excused[: problem.hubs] = 0
    trips = np.array([problem.trips_of(vessel) for vessel in problem.fleet], float)
    excused, is_locked = excused[:-1] * np.isfinite(prizes), problem.locked.astype(np.int32)
    return Hubs(pricing, ends, trips, prizes, excused, is_locked, np.zeros((width, 2)))
