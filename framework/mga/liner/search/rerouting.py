"""Finds new paths for the cargo that a change has touched, and for other cargo that it can help."""

import math

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import wide
from mga.kernel.run import Run
from mga.liner.paths import (
    BACKWARD,
    FORWARD,
    NONE,
    Tree,
    cheapest_label,
    grow_from_leg,
    grow_from_port,
    plant,
    trace,
)
from mga.liner.search.evaluator import Evaluator
from mga.liner.search.loading import (
    CRUMB,
    bit_of,
    book,
    carry,
    hours_of,
    put_ashore,
    room_on,
    save,
    set_toll,
    stow_ride,
    write_key,
)

_INDEX = (1 << 24) - 1  # An entry of `order` has its key above these bits, and a flow within them.
_MOST_ROUNDS = 20  # of evictions. With several measures, two cargoes can evict each other for ever.
_MOST_PASSES = 3  # of a search for cargo that can pass one port or leg


@kernel
def _sort(order: np.ndarray, count: int) -> None:
    """Shell sort, which needs no memory."""
    gap = 1
    while 3 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, count):
            entry, at = order[place], place
            while at >= gap and order[at - gap] > entry:
                order[at], at = order[at - gap], at - gap
            order[at] = entry
        gap //= 3


@kernel
def restow(evaluator: Evaluator) -> None:
    """Put the flows of the changed services back aboard, between the same ports as before.

    Those for which there is no such ride, no room or no time are put ashore.
    """
    state, bits, width = evaluator.state, np.uint64(0), np.uint32(evaluator.old_stops.shape[1])
    for place in range(state.changed):
        bits |= bit_of(wide(evaluator.changed[place]))
    state.work += state.flows // 6
    for index in range(state.flows):
        if not evaluator.masks[index] & bits:
            continue
        flow, rides, is_whole = evaluator.flows[index], 0, not evaluator.terms.has_cargo_rules
        save(evaluator, index)
        for ride in range(flow.rides):
            number = np.uint32(flow.first[ride]) // width
            if evaluator.changed_in[number] == state.change:
                is_whole = is_whole and _find_ride(evaluator, index, ride)
                if not is_whole:
                    continue
            flow.first[rides], flow.last[rides], rides = (
                flow.first[ride],
                flow.last[ride],
                rides + 1,
            )
        flow.rides, state.work = rides, state.work + 15
        hours = hours_of(evaluator, flow) if is_whole else 0.0
        if is_whole and hours <= evaluator.network.lots[flow.lot].max_hours:
            write_key(evaluator, index, hours)
        else:
            if not rides:  # Its last ride is gone, so it must now be counted as ashore.
                state.loss -= flow.quantity * flow.money
                book(evaluator, flow, flow.quantity)
            put_ashore(evaluator, index, flow.quantity, False)


@inlined
def _find_ride(evaluator: Evaluator, index: int, ride: int) -> bool:
    """Stow a flow on the quickest ride between two of its ports that a changed service offers."""
    graph, flow, width = evaluator.graph, evaluator.flows[index], evaluator.old_stops.shape[1]
    arcs, target, least = graph.arcs[FORWARD], flow.ports[ride + 1], math.inf
    first = wide(graph.first[FORWARD, flow.ports[ride]])
    while first != NONE:
        number = np.uint32(first) // np.uint32(width)
        leg = first if evaluator.changed_in[number] == evaluator.state.change else NONE
        hours = 0.0
        while leg != NONE and room_on(evaluator, leg, wide(flow.lot)) > flow.quantity - CRUMB:
            hours += arcs[leg].hours + arcs[leg].stay
            if arcs[leg].port == target:
                if hours < least:
                    flow.first[ride], flow.last[ride], least = first, leg, hours
                break
            leg = NONE if arcs[leg].onward == first else wide(arcs[leg].onward)
        first = wide(arcs[first].sibling)
    if least < math.inf:
        stow_ride(evaluator, flow, ride, flow.quantity)
    return least < math.inf


@kernel
def _grow_at(evaluator: Evaluator, way: int, port: int) -> None:
    """Grow the tree of all paths from a port or to it, unless it is up to date."""
    tree = evaluator.back if way == BACKWARD else evaluator.ahead
    if evaluator.roots[way] != port:
        plant(tree, way, NONE, math.inf, math.inf)
        grow_from_port(evaluator.graph, tree, port)
        evaluator.roots[way] = port
        evaluator.state.work += tree.growth.work


@kernel
def _label_at(evaluator: Evaluator, tree: Tree, end: int, hours: float, rides: int) -> int:
    """The cheapest label within these limits at one end of a lot, which may be any hub."""
    if end < len(tree.heads):
        return cheapest_label(tree, end, hours, rides)
    best, least = NONE, math.inf
    for hub in range(evaluator.network.hubs):
        label = cheapest_label(tree, hub, hours, rides)
        if label != NONE:
            cost = tree.labels[label].cost + evaluator.handling[hub]
            best, least = (label, cost) if cost < least else (best, least)
    return best


@kernel
def reroute(run: Run, evaluator: Evaluator, index: int, root: int) -> None:
    """Load a flow that is ashore on its cheapest paths, for as long as that pays.

    If one of its ends is `root`, the tree there is shared with other flows.
    """
    graph, state, flow = evaluator.graph, evaluator.state, evaluator.flows[index]
    lot, bar, barred = evaluator.network.lots[flow.lot], evaluator.keys[index].bar, 0
    state.hope, flow.hope = state.hope - flow.hope * flow.quantity, 0.0
    way = BACKWARD if lot.destination == root or lot.origin == len(graph.transfers) else FORWARD
    start, end = (lot.origin, lot.destination) if way == FORWARD else (lot.destination, lot.origin)
    while barred < len(evaluator.barred_legs):
        if start == root:
            tree = evaluator.back if way == BACKWARD else evaluator.ahead
            _grow_at(evaluator, way, root)
        else:
            tree = evaluator.single
            plant(tree, way, end, bar * 1.0, lot.max_hours)
            grow_from_port(graph, tree, start)
            state.work += tree.growth.work
        label = _label_at(evaluator, tree, end, lot.max_hours, graph.terms.most_rides)
        if label == NONE or tree.labels[label].cost >= bar:
            break
        if carry(run, evaluator, index, trace(graph, tree, label, evaluator.path, 0)):
            break
        if state.blocked == NONE:
            break
        graph.tolls[state.blocked], evaluator.barred_legs[barred] = math.inf, state.blocked
        barred, evaluator.roots[way] = barred + 1, NONE
    for place in range(barred):
        set_toll(evaluator, wide(evaluator.barred_legs[place]))


@kernel
def reload_port(run: Run, evaluator: Evaluator, port: int, unloads: bool) -> None:
    """Reroute a port's own cargo that is ashore, and if `unloads` all the rest of it too."""
    state, count = evaluator.state, 0
    state.work += state.flows // 4
    for index in range(state.flows):
        key = evaluator.keys[index]
        if (key.origin == port or key.destination == port) and key.bar > -math.inf:
            flow = evaluator.flows[index]
            if flow.rides and unloads:
                put_ashore(evaluator, index, flow.quantity, True)
            if not flow.rides:
                evaluator.order[count], count = wide(flow.lot) << 24 | index, count + 1
    _sort(evaluator.order, count)
    evaluator.roots[FORWARD] = evaluator.roots[BACKWARD] = NONE
    for place in range(count):
        reroute(run, evaluator, evaluator.order[place] & _INDEX, port)


@kernel
def reroute_waiting(run: Run, evaluator: Evaluator, most_loss: float) -> bool:
    """Reroute the flows that wait, and those that they evict.

    Give up, and return False, once the loss is sure to end above `most_loss`.
    """
    state, rate = evaluator.state, evaluator.rates[-1] * evaluator.terms.unmet_weight
    evaluator.roots[FORWARD] = evaluator.roots[BACKWARD] = NONE
    rounds = 0
    while state.waiting:
        count, rounds = 0, rounds + 1
        for place in range(state.waiting):
            index = wide(evaluator.waiting[place])
            flow, key = evaluator.flows[index], evaluator.keys[index]
            if rounds > _MOST_ROUNDS:
                state.hope, flow.hope = state.hope - flow.hope * flow.quantity, 0.0
            elif flow.hope and flow.quantity:
                # The flows of a port that has lost a call go together, so as to share its trees.
                root = key.destination if evaluator.lost[key.destination] else NONE
                root = key.origin if evaluator.lost[key.origin] else root
                evaluator.order[count] = (wide(root) + 1 << 24 | flow.lot) << 24 | index
                count += 1
        state.waiting = 0
        _sort(evaluator.order, count)
        for place in range(count):
            if state.loss + rate * state.unmet - state.hope > most_loss:
                return False
            index, root = evaluator.order[place] & _INDEX, (evaluator.order[place] >> 48) - 1
            if evaluator.flows[index].hope and evaluator.flows[index].quantity:
                reroute(run, evaluator, index, root)
    return True


@kernel
def attract(run: Run, evaluator: Evaluator, port: int, leg: int) -> None:
    """Move each flow that gains by changing ship at a port, or else by passing a leg.

    Such a path is one to that place joined to one from it, so two trees serve all flows.
    """
    graph, state, ahead, back = evaluator.graph, evaluator.state, evaluator.ahead, evaluator.back
    hourly, most_rides = graph.terms.hourly, graph.terms.most_rides + (leg != NONE)
    for _ in range(_MOST_PASSES):
        if leg == NONE:
            hours = graph.terms.transfer_hours
            cost = graph.transfers[port] + hourly * hours
            _grow_at(evaluator, FORWARD, port)
            _grow_at(evaluator, BACKWARD, port)
        elif graph.tolls[leg]:
            return
        else:  # Both trees count the leg, so it is taken off once.
            hours = -graph.arcs[FORWARD, leg].hours
            cost = hourly * hours
            _grow_both(evaluator, leg)
        count, has_moved, has_more = _list_gainers(evaluator, cost, hours), False, False
        for place in range(count):
            index, least, to, on = evaluator.order[place] & _INDEX, math.inf, NONE, NONE
            lot = evaluator.network.lots[evaluator.flows[index].lot]
            label = _label_at(evaluator, back, lot.origin, math.inf, most_rides)
            label = wide(back.heads[back.labels[label].port]) if label != NONE else NONE
            while label != NONE:
                half = back.labels[label]
                left = lot.max_hours - half.hours - hours
                rest = _label_at(evaluator, ahead, lot.destination, left, most_rides - half.rides)
                if rest != NONE and half.cost + ahead.labels[rest].cost < least:
                    least, to, on = half.cost + ahead.labels[rest].cost, label, rest
                label = wide(half.rival)
            state.work += 5
            if least + cost < evaluator.keys[index].bar:
                end = trace(graph, back, to, evaluator.path, 0) - (leg != NONE)
                is_moved = carry(
                    run, evaluator, index, trace(graph, ahead, on, evaluator.path, end)
                )
                has_moved, has_more = has_moved or is_moved, has_more or not is_moved
                if leg != NONE and graph.tolls[leg]:
                    break
        evaluator.roots[FORWARD] = evaluator.roots[BACKWARD] = NONE
        if not has_more:
            return


@kernel
def _grow_both(evaluator: Evaluator, leg: int) -> None:
    for way in range(2):
        tree = evaluator.back if way == BACKWARD else evaluator.ahead
        plant(tree, way, NONE, math.inf, math.inf)
        grow_from_leg(evaluator.graph, tree, leg)
        evaluator.state.work += tree.growth.work


@kernel
def _list_gainers(evaluator: Evaluator, cost: float, hours: float) -> int:
    """List in `order` the flows that may gain by a path of the two trees, the most first."""
    to, on, soonest, count = evaluator.back.least, evaluator.ahead.least, evaluator.soonest, 0
    for way in range(2):
        tree = evaluator.back if way == BACKWARD else evaluator.ahead
        tree.least[-1] = math.inf
        for hub in range(evaluator.network.hubs):
            tree.least[-1] = min(tree.least[-1], tree.least[hub])
        if evaluator.graph.terms.is_timed:
            for port in range(len(tree.heads)):
                soonest[way, port] = math.inf
            for index in range(tree.growth.filled):
                label = tree.labels[index]
                soonest[way, label.port] = min(soonest[way, label.port], label.hours)
    scale = 10 / evaluator.terms.least_gain
    evaluator.state.work += evaluator.state.flows // 3
    for index in range(evaluator.state.flows):
        key = evaluator.keys[index]
        origin, destination = np.uint16(key.origin), np.uint16(key.destination)
        gain = key.bar - (to[origin] + on[destination] + cost)
        if (
            gain > 0
            and soonest[BACKWARD, origin] + soonest[FORWARD, destination] + hours <= key.max_hours
        ):
            evaluator.order[count], count = -int(min(gain * scale, 1e11)) << 24 | index, count + 1
    _sort(evaluator.order, count)
    return count
