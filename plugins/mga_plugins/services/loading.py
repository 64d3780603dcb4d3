"""Allocates cargo to services greedily: the most profitable first, moving other cargo for room.

This approximates the checker's linear program, and takes microseconds.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    COUNT,
    LOAD,
    Floats,
    Ints,
    Pricing,
    Problem,
    Records,
    Run,
    inlined,
    kernel,
    part_of,
    price_cargo,
    record_type,
    wide,
)
from mga_plugins.services.network import Network

_NONE = -1
_TOLERANCE = 1e-9  # a remainder below this share of a lot is a rounding error

# A flow is the cargo between one call and the hub at one end of its trip. It is aboard from stop
# `first` to stop `last`. The flows of a pool form a linked list through `next`. The flows of one
# trip and direction are `flows[trip_from:trip_to]`.
_FLOW = record_type(
    service=int,
    place=int,
    port=int,
    direction=int,
    first=int,
    last=int,
    handling=float,
    pool=int,
    next=int,
    trip_from=int,
    trip_to=int,
)


class Loading(NamedTuple):
    cargo: Floats  # by service, stop and direction
    rooms: Floats  # the free capacity, by service, leg and measure
    flows: Records
    heads: Ints  # by pool: its first flow
    order: Ints  # the order in which the lots are loaded
    is_called_at: Ints  # by port: the number of the last service that calls there, from 1
    is_locked: Ints  # by port: 1 if only one service may call there
    prizes: Floats  # infinite where a port must be called at
    may_reject: bool


def new_loading(problem: Problem, pricing: Pricing, network: Network) -> Loading:
    lots, shape = pricing.lots, network.stops.shape
    margins = lots["worth"] - pricing.handling[lots["port"]]
    prizes = np.where(np.isinf(problem.prizes) & ~problem.required, 0, problem.prizes)
    return Loading(
        np.zeros((*shape, 2)),
        np.zeros((*shape, pricing.capacities.shape[1])),
        np.zeros(2 * network.stops.size, _FLOW),
        np.zeros(len(lots), np.int32),
        np.argsort(-margins, kind="stable").astype(np.int32),
        np.zeros(len(problem.ports), np.int32),
        problem.locked.astype(np.int32),
        prizes,
        problem.may_reject,
    )


@kernel
def load(run: Run, pricing: Pricing, network: Network, loading: Loading) -> tuple[float, float]:
    """Fill `loading.cargo`. Return the cost net of the cargo's worth, and the breach.

    The breach is for mandatory cargo and ports that are not served, for shared locked ports, and
    for rules on cargo.
    """
    weights, cost, breach = run.instance.rules.weights, 0.0, 0.0
    flows = _list_flows(pricing, network, loading, run.instance.rules.hubs)
    breach += weights[COUNT] * _mark_callers(network, loading)
    for index in range(len(loading.order)):
        lot = pricing.lots[loading.order[index]]
        left = _carry_lot(run, pricing, network, loading, wide(loading.order[index]))
        cost -= lot.worth * (lot.quantity - left)
        is_excused = loading.prizes[lot.port] < math.inf and not loading.is_called_at[lot.port]
        if left > _TOLERANCE * lot.quantity and not (loading.may_reject or is_excused):
            breach += left * weights[LOAD]
    for index in range(flows):
        flow = loading.flows[index]
        cost += flow.handling * loading.cargo[flow.service, flow.place, flow.direction]
    for port in range(len(loading.prizes)):
        prize = 0.0 if loading.is_called_at[port] else loading.prizes[port]
        cost += prize if prize < math.inf else 0.0
        breach += weights[COUNT] * (prize == math.inf)
    for number in range(len(network.services) if pricing.cargo_rules else 0):
        if network.services[number].filled:
            charged, broken = _under_rules(run, pricing, network, loading, number)
            cost, breach = cost + charged, breach + broken
    return cost, breach


@kernel
def _mark_callers(network: Network, loading: Loading) -> int:
    """Fill `is_called_at`, and return how often a further service calls at a locked port."""
    intruders = 0
    for port in range(len(loading.is_called_at)):
        loading.is_called_at[port] = 0
    for number in range(len(network.services)):
        for place in range(network.services[number].end if network.services[number].filled else 0):
            port = network.stops[number, place]
            if loading.is_called_at[port] and loading.is_called_at[port] != number + 1:
                intruders += loading.is_locked[port]
            loading.is_called_at[port] = number + 1
    return intruders


@kernel
def _list_flows(pricing: Pricing, network: Network, loading: Loading, hubs: int) -> int:
    count = 0
    for pool in range(len(loading.heads)):
        loading.heads[pool] = _NONE
    for number in range(len(network.services)):
        service, stops, start = network.services[number], network.stops[number], 0
        for place in range(service.end if service.filled else 0):
            loading.cargo[number, place, 0] = loading.cargo[number, place, 1] = 0.0
            for measure in range(loading.rooms.shape[2]):
                loading.rooms[number, place, measure] = pricing.capacities[service.vessel, measure]
        for end in range(1, service.filled + 1):
            if stops[end] < hubs:
                count = _list_trip(pricing, loading, stops, number, start, end, count)
                start = end
    return count


@inlined
def _list_trip(
    pricing: Pricing, loading: Loading, stops: Ints, number: int, start: int, end: int, count: int
) -> int:
    for direction in range(2):
        hub, trip_from = stops[end if direction else start], count
        for place in range(start + 1, end):
            port = stops[place]
            pool = pricing.pools[port, direction, hub]
            if pool != _NONE:
                flow = loading.flows[count]
                flow.service, flow.place, flow.port, flow.direction = number, place, port, direction
                flow.first, flow.last = (place, end) if direction else (start, place)
                flow.handling = pricing.handling[port] + (pricing.handling[hub] if hub >= 0 else 0)
                flow.pool, flow.next, loading.heads[pool] = pool, loading.heads[pool], count
                count += 1
        for index in range(trip_from, count):
            loading.flows[index].trip_from, loading.flows[index].trip_to = trip_from, count
    return count


@inlined
def _carry_lot(run: Run, pricing: Pricing, network: Network, loading: Loading, which: int) -> float:
    """Load as much of a lot as fits and pays. Return the amount that is left."""
    lot = pricing.lots[which]
    left: float = lot.quantity
    for makes_room in range(1 if pricing.cargo_rules else 2):
        index = wide(loading.heads[lot.pool])
        while index != _NONE and left > 0:
            if loading.flows[index].handling < lot.worth or not loading.may_reject:
                if makes_room:
                    _make_room(pricing, loading, index, left)
                amount = _room_for(pricing, loading, index, left)
                if pricing.cargo_rules and amount > 0:
                    amount = _allowed(run, pricing, network, loading, index, amount)
                _stow(pricing, loading, index, amount)
                left -= amount
            index = loading.flows[index].next
    return left


@inlined
def _room_for(pricing: Pricing, loading: Loading, index: int, amount: float) -> float:
    flow = loading.flows[index]
    for measure in range(loading.rooms.shape[2]):
        bulk, room = pricing.bulks[flow.port, flow.direction, measure], math.inf
        for leg in range(flow.first, flow.last):
            room = min(room, loading.rooms[flow.service, leg, measure])
        amount = room / bulk if amount * bulk > room else amount
    return amount if amount > 0 else 0.0


@inlined
def _stow(pricing: Pricing, loading: Loading, index: int, amount: float) -> None:
    flow = loading.flows[index]
    loading.cargo[flow.service, flow.place, flow.direction] += amount
    for measure in range(loading.rooms.shape[2] if amount else 0):
        taken = amount * pricing.bulks[flow.port, flow.direction, measure]
        for leg in range(flow.first, flow.last):
            loading.rooms[flow.service, leg, measure] -= taken


@kernel
def _make_room(pricing: Pricing, loading: Loading, index: int, wanted: float) -> None:
    """Free capacity for a flow, by moving its trip's other cargo to other calls at those ports."""
    needy = loading.flows[index]
    for aboard in range(needy.trip_from, needy.trip_to):
        flow = loading.flows[aboard]
        held = loading.cargo[flow.service, flow.place, flow.direction]
        other = wide(loading.heads[flow.pool]) if aboard != index else _NONE
        while other != _NONE and min(held, wanted) > 0:
            if other != aboard:
                moved = _room_for(pricing, loading, other, min(held, wanted))
                _stow(pricing, loading, other, moved)
                _stow(pricing, loading, aboard, -moved)
                held, wanted = held - moved, wanted - moved
            other = loading.flows[other].next


@kernel
def _allowed(
    run: Run, pricing: Pricing, network: Network, loading: Loading, index: int, most: float
) -> float:
    """Bisect for the most that a flow can add without increasing the breach of rules on cargo."""
    flow = loading.flows[index]
    held = loading.cargo[flow.service, flow.place, flow.direction]
    _, before = _under_rules(run, pricing, network, loading, flow.service)
    unit = 1.0 if most > 20 else 1 / 64  # so that a limit in whole units is met exactly
    low, high, tried = 0.0, most, most
    while tried > low:
        loading.cargo[flow.service, flow.place, flow.direction] = held + tried
        _, breach = _under_rules(run, pricing, network, loading, flow.service)
        low, high = (tried, high) if breach <= before else (low, tried)
        tried = min(math.floor((low + high) / 2 / unit) * unit, high)
        tried = low + unit if tried <= low and low + unit < high else tried
    loading.cargo[flow.service, flow.place, flow.direction] = held
    return low


@kernel
def _under_rules(
    run: Run, pricing: Pricing, network: Network, loading: Loading, number: int
) -> tuple[float, float]:
    service = network.services[number]
    stops = part_of(network.stops[number], 0, service.end)
    return price_cargo(run, pricing, stops, service.vessel, service.ships, loading.cargo[number])
