"""Puts flows on paths and takes them off again. Every step is journalled, so that it can be undone.

A full leg has a toll: the worth of the least valuable cargo on it. A flow that gains more than the
tolls on a path evicts that cargo, which then waits to be rerouted in its turn.
"""

import math

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Record, wide
from mga.kernel.run import Run
from mga.liner.paths import BACKWARD, FORWARD, NONE
from mga.liner.search.evaluator import LANDED, LOADED, PRICE, ROOM, Evaluator
from mga.liner.search.layout import price

CRUMB = 1e-7  # Less cargo or room than this is a rounding error.
_MOST_EVICTIONS = 40  # for one flow
_MARKUP = 1.03  # on a toll, so that cargoes of nearly equal worth do not evict each other in turn


@inlined
def bit_of(service: int) -> np.uint64:
    return np.uint64(1) << np.uint64(service & 63)


@inlined
def priority_of(evaluator: Evaluator, lot: Record) -> float:
    return float(lot.worth + evaluator.terms.urgency * lot.is_required)


@inlined
def set_toll(evaluator: Evaluator, leg: int) -> None:
    is_full = evaluator.holds[leg, ROOM] < CRUMB
    evaluator.graph.tolls[leg] = max(evaluator.holds[leg, PRICE], 0.0) if is_full else 0.0


@kernel
def touch(evaluator: Evaluator, number: int) -> None:
    """Copy a service's holds before they are first changed."""
    state, start = evaluator.state, number * evaluator.old_stops.shape[1]
    evaluator.touched_in[number], evaluator.touched[state.touched] = state.change, number
    state.touched += 1
    for leg in range(start, start + evaluator.old_services[number].calls):
        for column in range(evaluator.holds.shape[1]):
            evaluator.old_holds[leg, column] = evaluator.holds[leg, column]


@inlined
def save(evaluator: Evaluator, index: int) -> None:
    """Copy a flow to the journal before it is first changed."""
    state, flow = evaluator.state, evaluator.flows[index]
    if flow.saved_in != state.change:
        entry = evaluator.saved[state.saved]
        entry.index, entry.mask = index, evaluator.masks[index]
        evaluator.saved_flows[state.saved] = flow
        evaluator.saved_keys[state.saved] = evaluator.keys[index]
        flow.saved_in, state.saved = state.change, state.saved + 1


@kernel
def stow_ride(evaluator: Evaluator, flow: Record, ride: int, amount: float) -> None:
    """Load an amount of a flow on one of its rides, or with a negative amount unload it."""
    holds, leg, last = evaluator.holds, wide(flow.first[ride]), flow.last[ride]
    number = wide(np.uint32(leg) // np.uint32(evaluator.old_stops.shape[1]))
    if evaluator.touched_in[number] != evaluator.state.change:
        touch(evaluator, number)
    worth = priority_of(evaluator, evaluator.network.lots[flow.lot]) - flow.money
    worth = worth * _MARKUP + evaluator.terms.least_gain if amount >= 0 else math.inf
    holds[leg, LOADED] += amount
    holds[last, LANDED] += amount
    while True:
        holds[leg, ROOM] -= amount
        holds[leg, PRICE] = min(holds[leg, PRICE], worth)
        for measure in range(1, evaluator.bulks.shape[1]):
            holds[leg, ROOM + measure] -= amount * evaluator.bulks[flow.lot, measure]
        set_toll(evaluator, leg)
        if leg == last:
            return
        leg = wide(evaluator.graph.arcs[FORWARD, leg].onward)


@inlined
def room_on(evaluator: Evaluator, leg: int, lot: int) -> float:
    room = evaluator.holds[leg, ROOM]
    for measure in range(1, evaluator.bulks.shape[1]):
        bulk = evaluator.bulks[lot, measure]
        if bulk:
            room = min(room, evaluator.holds[leg, ROOM + measure] / bulk)
    return float(room)


@inlined
def book(evaluator: Evaluator, flow: Record, amount: float) -> None:
    """Count an amount of a flow in the loss, or with a negative amount take it out."""
    state, lot = evaluator.state, evaluator.network.lots[flow.lot]
    state.loss += amount * (flow.money if flow.rides else lot.worth)
    state.unmet += amount * (lot.is_required and not flow.rides)
    state.hope += amount * flow.hope


@kernel
def resize(evaluator: Evaluator, index: int, amount: float) -> None:
    """Add an amount to a flow, or take it away."""
    flow = evaluator.flows[index]
    save(evaluator, index)
    for ride in range(flow.rides):
        stow_ride(evaluator, flow, ride, amount)
    book(evaluator, flow, amount)
    flow.quantity += amount
    if flow.quantity < CRUMB:
        flow.quantity, evaluator.masks[index], evaluator.keys[index].bar = 0.0, 0, -math.inf


@kernel
def hours_of(evaluator: Evaluator, flow: Record) -> float:
    arcs, hours = evaluator.graph.arcs[FORWARD], 0.0
    for ride in range(flow.rides):
        leg = flow.first[ride]
        while leg != flow.last[ride]:
            hours, leg = hours + arcs[leg].hours + arcs[leg].stay, arcs[leg].onward
        hours += arcs[leg].hours
    return float(hours + (flow.rides - 1) * evaluator.graph.terms.transfer_hours)


@inlined
def write_key(evaluator: Evaluator, index: int, hours: float) -> None:
    flow, key, mask = evaluator.flows[index], evaluator.keys[index], np.uint64(0)
    lot, width = evaluator.network.lots[flow.lot], np.uint32(evaluator.old_stops.shape[1])
    for ride in range(flow.rides):
        mask |= bit_of(wide(np.uint32(flow.first[ride]) // width))
    bar = flow.money + evaluator.graph.terms.hourly * hours - evaluator.terms.least_gain
    key.bar = bar if flow.rides else priority_of(evaluator, lot)
    key.origin, key.destination, key.max_hours = lot.origin, lot.destination, lot.max_hours
    evaluator.masks[index] = mask


@kernel
def put_ashore(evaluator: Evaluator, index: int, amount: float, may_gain: bool) -> None:
    """Unload an amount of a flow, and let it wait to be rerouted.

    Unless it `may_gain`, its next path is expected to cost no less than its last.
    """
    state, old = evaluator.state, evaluator.flows[index]
    is_whole, money = amount > old.quantity - CRUMB, old.money
    if state.flows == len(evaluator.flows) or is_whole:
        amount, is_whole = old.quantity, True
    resize(evaluator, index, -amount)
    new = index if is_whole else state.flows
    flow, lot = evaluator.flows[new], evaluator.network.lots[old.lot]
    flow.lot, flow.rides, flow.money, flow.quantity = old.lot, 0, 0.0, amount
    worth = lot.worth + lot.is_required * evaluator.rates[-1] * evaluator.terms.unmet_weight
    flow.hope, flow.saved_in = max(worth - money * (not may_gain), 1e-9), state.change
    book(evaluator, flow, amount)
    write_key(evaluator, new, 0.0)
    state.flows += not is_whole
    evaluator.waiting[state.waiting] = new
    state.waiting += state.waiting < len(evaluator.waiting) - 1


@kernel
def _describe_path(evaluator: Evaluator, flow: Record, count: int) -> float:
    """Write the path's rides and cost to a flow. Return its hours, or infinity if it is no path.

    Two halves from different trees may pass the same leg, or have too many rides together.
    """
    graph, path, rides, hours = evaluator.graph, evaluator.path, 0, 0.0
    flow.first[0], flow.ports[0] = path[0], graph.arcs[BACKWARD, path[0]].port
    money = evaluator.handling[flow.ports[0]] - evaluator.network.lots[flow.lot].handling
    for step in range(count):
        arc = graph.arcs[FORWARD, path[step]]
        hours += arc.hours
        for earlier in range(step):
            if path[earlier] == path[step]:
                return math.inf
        if step + 1 < count and arc.onward == path[step + 1]:
            hours += arc.stay
            continue
        flow.last[rides], flow.ports[rides + 1], rides = path[step], arc.port, rides + 1
        if step + 1 < count:
            if rides == graph.terms.most_rides:
                return math.inf
            flow.first[rides] = path[step + 1]
            hours, money = hours + graph.terms.transfer_hours, money + graph.transfers[arc.port]
    flow.rides, flow.money = rides, money + evaluator.handling[flow.ports[rides]]
    return float(hours)


@inlined
def _is_aboard(flow: Record, leg: int, width: int) -> bool:
    """Whether a flow passes a leg. Each service has `width` numbers for its legs."""
    start, is_aboard = leg - leg % width, False
    for ride in range(flow.rides):
        first, last = flow.first[ride], flow.last[ride]
        is_between = first <= leg <= last if first <= last else not last < leg < first
        is_aboard |= is_between and start <= first < start + width
    return is_aboard


@kernel
def carry(run: Run, evaluator: Evaluator, index: int, count: int) -> bool:
    """Move as much of a flow as pays to the first `count` legs of `path`. Return whether all moved.

    If not, `state.blocked` is a leg that stood in the way, or NONE.
    """
    state, new = evaluator.state, wide(evaluator.state.flows)
    state.blocked, state.work = NONE, state.work + 20 + 2 * count
    if new >= len(evaluator.flows) - 1:
        return False
    old, flow = evaluator.flows[index], evaluator.flows[new]
    flow.lot, flow.quantity, flow.hope, flow.saved_in = old.lot, 0.0, 0.0, state.change
    hours = _describe_path(evaluator, flow, count)
    if hours == math.inf or hours > evaluator.network.lots[old.lot].max_hours:
        return False
    gain = evaluator.keys[index].bar - flow.money - evaluator.graph.terms.hourly * hours
    state.flows, evaluator.masks[new], paid, evictions = new + 1, 0, 0.0, 0
    width = evaluator.old_stops.shape[1]
    while old.quantity and gain > 0:
        room, tolls = old.quantity, 0.0
        for step in range(count):
            leg = wide(evaluator.path[step])
            tolls += evaluator.graph.tolls[leg]
            own = room_on(evaluator, leg, wide(old.lot))
            # A flow needs no more room on a leg that both of its paths have.
            if own < room and not _is_aboard(old, leg, width):
                room, state.blocked = own, leg
        if room >= CRUMB:
            amount = _allowed(run, evaluator, new, room) if evaluator.terms.weighs_cargo else room
            resize(evaluator, index, -amount)
            resize(evaluator, new, amount)
            if amount < room:
                is_delivery = flow.ports[0] < evaluator.network.hubs
                state.blocked = evaluator.path[count - 1 if is_delivery else 0]
                break
            paid = 0.0
        elif paid + tolls >= gain or evictions == _MOST_EVICTIONS:
            break
        else:
            most = gain - paid - tolls + evaluator.graph.tolls[state.blocked]
            paid += _evict(evaluator, wide(state.blocked), index, most)
            evictions += 1
    if flow.quantity:
        write_key(evaluator, new, hours)
    else:
        evaluator.keys[new].bar = -math.inf
    if state.flows == new + 1 and not (old.quantity and flow.quantity):
        state.flows = new  # The new flow is empty, or can take the place of the old.
        if flow.quantity:
            evaluator.flows[index], evaluator.keys[index] = flow, evaluator.keys[new]
            evaluator.masks[index] = evaluator.masks[new]
            return True
    return not old.quantity


@kernel
def _evict(evaluator: Evaluator, leg: int, needy: int, most: float) -> float:
    """Make room on a leg for a flow, if its least valuable cargo is worth less than `most`.

    Return that worth, which also becomes the leg's price.
    """
    width, victim, least = evaluator.old_stops.shape[1], NONE, math.inf
    state, bit, lot = evaluator.state, bit_of(leg // width), evaluator.flows[needy].lot
    # The merged flows are in the order of their worth, so the search can soon end.
    for index in range(state.flows - 1, -1, -1):
        if evaluator.masks[index] & bit and evaluator.flows[index].lot != lot:
            flow = evaluator.flows[index]
            worth = priority_of(evaluator, evaluator.network.lots[flow.lot])
            state.work += 1
            if index < state.merged and worth > least + 20 * evaluator.terms.least_gain:
                break
            if worth - flow.money < least and _is_aboard(flow, leg, width):
                victim, least = index, worth - flow.money
    state.work += 10 + (state.flows - index) // 16
    least = least * _MARKUP + evaluator.terms.least_gain
    if least < most:
        put_ashore(
            evaluator,
            victim,
            min(evaluator.flows[victim].quantity, evaluator.flows[needy].quantity),
            False,
        )
    if least < math.inf:
        evaluator.holds[leg, PRICE] = least
        set_toll(evaluator, leg)
    return float(least)


@kernel
def _allowed(run: Run, evaluator: Evaluator, index: int, most: float) -> float:
    """Bisect for the most that a flow can add without raising the breach of its services."""
    before = _breach_with(run, evaluator, index, 0.0)
    unit = 1.0 if most > 20 else 1 / 64  # so that a limit in whole units is met exactly
    low, high, tried = 0.0, most, most
    while tried > low:
        is_met = _breach_with(run, evaluator, index, tried) <= before + 1e-9
        low, high = (tried, high) if is_met else (low, tried)
        tried = min(math.floor((low + high) / 2 / unit) * unit, high)
        tried = low + unit if tried <= low and low + unit < high else tried
    return low


@kernel
def _breach_with(run: Run, evaluator: Evaluator, index: int, amount: float) -> float:
    flow, breach = evaluator.flows[index], 0.0
    for ride in range(flow.rides):
        stow_ride(evaluator, flow, ride, amount)
    for ride in range(flow.rides):
        number = flow.first[ride] // evaluator.old_stops.shape[1]
        price(run, evaluator, number, True)
        breach += evaluator.network.services[number].breach
    for ride in range(flow.rides):
        stow_ride(evaluator, flow, ride, -amount)
    return breach
