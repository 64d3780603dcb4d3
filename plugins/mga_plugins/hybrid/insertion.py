"""Taking single ports off the board, and putting them back where they cost least."""

import math

from numpy.random import Generator

from mga.plugin import HUB, Records, extend, inlined, join, random_below, wide
from mga_plugins.hybrid.board import NOWHERE, Board, link, provide_blanks, relog, resize
from mga_plugins.hybrid.logs import FROM_ON, UP_TO, least_laden_price, logged
from mga_plugins.hybrid.prices import fleet_price, growing_price, laden_price, shortfall_price

_NEIGHBOURS = 12  # on the board, that is: those taken out do not count
_BLINK = 0.01  # the chance of overlooking a place, which varies the outcome


@inlined
def take_out(board: Board, port: int) -> None:
    """The caller must `relog` the tour. The port's `prev` still tells where it stood."""
    node = board.nodes[port]
    tour, before = board.tours[node.tour], board.nodes[node.prev]
    removed = before.leg + node.leg
    link(board, node.prev, node.next)
    resize(board, tour, tour.length + before.leg - removed, tour.calls - 1)
    node.tour = NOWHERE


@inlined
def put_after(board: Board, port: int, after: int) -> None:
    """The caller must `relog` the tour."""
    node, before = board.nodes[port], board.nodes[after]
    tour, removed = board.tours[before.tour], before.leg
    link(board, port, before.next)
    link(board, after, port)
    resize(board, tour, tour.length + before.leg + node.leg - removed, tour.calls + 1)
    node.tour = before.tour


@inlined
def insert(board: Board, logs: Records | None, port: int, after: int) -> None:
    put_after(board, port, after)
    tour = board.tours[board.nodes[port].tour]
    relog(board, logs, tour, port, port)
    if tour.calls == 1:
        provide_blanks(board, logs)


@inlined
def added_price(
    board: Board, logs: Records | None, port: int, after: int, shortfalls: bool, bound: float
) -> float:
    """The price of a call after a node: exact if it is under `bound`.

    A tour that is still short of its minimum would draw in ports from far away, and the more so
    the longer the detour. So that part of the price counts only if `shortfalls` says so.
    """
    instance, prices, before = board.instance, board.prices, board.nodes[after]
    tour, rules, distances = board.tours[before.tour], instance.rules, instance.distances
    vessel = instance.classes[tour.vessel]
    least_laden = 0.0
    if logs is not None:  # most tours are too full, which is quicker to see than the detour
        whole, needs = logs[tour.home, UP_TO], instance.needs[port]
        load = max(whole.delivery + needs.delivery, whole.pickup + needs.pickup)
        stay = whole.stay + needs.hours
        least_laden = least_laden_price(prices, rules, vessel, tour.length, stay, load)
        least_laden -= tour.laden_price
        if least_laden >= bound and not shortfalls and tour.calls:
            return math.inf
    arriving = distances[port, before.port] if rules.symmetric else distances[before.port, port]
    growth = arriving + distances[port, board.nodes[before.next].port] - before.leg
    if growth * vessel.length_cost >= bound and tour.calls and not shortfalls:
        return math.inf
    length, calls = tour.length + growth, tour.calls + 1
    added = growing_price(prices, rules, vessel, length, calls)
    if shortfalls:
        added += (
            shortfall_price(prices, rules, vessel, length, calls) + tour.laden_price - tour.price
        )
    elif tour.calls:
        added -= growing_price(prices, rules, vessel, tour.length, tour.calls)
    if tour.calls == 0:
        added += fleet_price(prices, rules, board.totals.sailing + 1)
        added -= fleet_price(prices, rules, board.totals.sailing)
    if logs is not None:
        if added + least_laden + vessel.hourly_cost * vessel.pace * growth >= bound:
            return math.inf
        head = extend(instance, vessel, logged(logs, after, UP_TO), port)
        voyage = join(instance, vessel, head, logged(logs, before.next, FROM_ON))
        added += laden_price(prices, rules, vessel, voyage) - tour.laden_price
    return added


@inlined
def cheapest_place(
    board: Board, logs: Records | None, rng: Generator, port: int, shortfalls: bool
) -> int:
    """The node to put a port after: beside a near port, or on a leg to or from the hub.

    Nearer ports come first, so a leg that is new to us has its far end at least `reach` away.
    That bounds the detour without a look at the big table, and rules most legs out.
    """
    instance, nodes = board.instance, board.nodes
    nearest, gaps, size = instance.nearest[port], instance.gaps[port], len(instance.distances)
    hub_gap = min(instance.distances[port, HUB], instance.distances[HUB, port])
    least_stay = board.prices.least_hourly * instance.needs[port].hours
    least, best, detour = math.inf, NOWHERE, math.inf
    until_blink = random_below(rng, int(2 / _BLINK))
    found, rank, hub, anywhere, reach = 0, 0, size, 0, 0.0
    while True:
        if found < _NEIGHBOURS and rank < len(nearest):
            beside, reach = wide(nearest[rank]), gaps[rank]
            found, rank, ends = found + (nodes[beside].tour != NOWHERE), rank + 1, 2 * reach
        elif hub < size + 2 * board.totals.tours:
            beside, hub, ends = hub, hub + 1, hub_gap + min(reach, hub_gap)
        elif found < 2 and anywhere < size - 1:
            beside, anywhere, ends = anywhere + 1, anywhere + 1, 2 * reach
        else:
            return best
        node = nodes[beside]
        if node.tour == NOWHERE:
            continue
        for side in range(2):
            after = beside if side else node.prev
            if after == NOWHERE or nodes[after].next == NOWHERE or ends - nodes[after].leg > detour:
                continue
            added = added_price(board, logs, port, after, shortfalls, least)
            if added < least:
                until_blink -= 1
                if until_blink or best == NOWHERE:
                    least, best = added, after
                    if not shortfalls and board.totals.sailing >= instance.rules.min_vessels:
                        detour = (least - least_stay) * board.prices.length_per_price
