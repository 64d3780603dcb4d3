"""Two moves, of which relocation, Or-opt, swaps, 2-opt and tail exchanges are all special cases.

`exchange` lets two spans trade their calls, and `reverse` turns one round. Each has a function
that gives the change in price without making the move.
"""

import math
from typing import NamedTuple

from mga.plugin import Record, Records, Stretch, extend, inlined, join, kernel
from mga_plugins.hybrid.board import Board, link, provide_blanks, survey
from mga_plugins.hybrid.logs import FROM_ON, UP_TO, least_laden_price, logged
from mga_plugins.hybrid.prices import fleet_price, laden_price, plain_price


class Span(NamedTuple):
    """The calls between two nodes of a tour, perhaps none, and whether they go back `turned`."""

    before: int
    after: int
    turned: bool


@inlined
def _calls(nodes: Records, span: Span) -> int:
    return int(nodes[span.after].place - nodes[span.before].place - 1)


@inlined
def _growth(board: Board, gap: Span, filling: Span) -> float:
    """How much longer a tour gets when another span's calls take the place of those in `gap`."""
    nodes, distances = board.nodes, board.instance.distances
    before, after = nodes[gap.before], nodes[gap.after]
    removed = after.along - before.along
    if nodes[filling.before].next == filling.after:
        return float(distances[before.port, after.port] - removed)
    first, last = nodes[nodes[filling.before].next], nodes[nodes[filling.after].prev]
    inner = last.along - first.along
    if filling.turned:
        first, last, inner = last, first, last.against - first.against
    entering, leaving = distances[before.port, first.port], distances[after.port, last.port]
    if not board.instance.rules.symmetric:
        leaving = distances[last.port, after.port]
    return float(entering + inner + leaving - removed)


@inlined
def _plain_change(board: Board, tour: Record, growth: float, more_calls: int) -> float:
    """The new plain price less the whole old one: a lower bound on the change."""
    vessel, rules = board.instance.classes[tour.vessel], board.instance.rules
    price = plain_price(board.prices, rules, vessel, tour.length + growth, tour.calls + more_calls)
    return float(price - tour.price)


@inlined
def exchange_change(board: Board, logs: Records | None, one: Span, two: Span) -> float:
    """Exact if negative. Spans of one tour must have a node between them, and else it is inf."""
    nodes, rules = board.nodes, board.instance.rules
    one_tour, two_tour = board.tours[nodes[one.before].tour], board.tours[nodes[two.before].tour]
    if one_tour.start == two_tour.start:
        if nodes[one.before].place > nodes[two.before].place:
            one, two = two, one
        if nodes[one.after].place > nodes[two.before].place:
            return math.inf
        growth = _growth(board, one, two) + _growth(board, two, one)
        change = _plain_change(board, one_tour, growth, 0)
        if logs is not None and change + _least(board, logs, one_tour, growth, one, one) < 0:
            return change + _laden_within(board, logs, one_tour, one, two)
        return change if logs is None else math.inf
    one_growth, two_growth = _growth(board, one, two), _growth(board, two, one)
    moved = _calls(nodes, two) - _calls(nodes, one)
    change = _plain_change(board, one_tour, one_growth, moved)
    change += _plain_change(board, two_tour, two_growth, -moved)
    opened = int(one_tour.calls == 0) + int(two_tour.calls == 0)
    closed = int(one_tour.calls + moved == 0) + int(two_tour.calls - moved == 0)
    if opened != closed:
        change += fleet_price(board.prices, rules, board.totals.sailing + opened - closed)
        change -= fleet_price(board.prices, rules, board.totals.sailing)
    if logs is not None:
        one_least = _least(board, logs, one_tour, one_growth, one, two)
        two_least = _least(board, logs, two_tour, two_growth, two, one)
        if change + one_least + two_least >= 0:
            return math.inf
        change += _laden_with(board, logs, one_tour, one, two)
        if change + two_least >= 0:
            return math.inf
        change += _laden_with(board, logs, two_tour, two, one)
    return change


@inlined
def reversal_change(board: Board, logs: Records | None, span: Span) -> float:
    """Exact if negative. The span must be `turned`."""
    tour, growth = board.tours[board.nodes[span.before].tour], _growth(board, span, span)
    change = _plain_change(board, tour, growth, 0)
    if logs is not None and change + _least(board, logs, tour, growth, span, span) < 0:
        return change + _laden_with(board, logs, tour, span, span)
    return change if logs is None else math.inf


@inlined
def _least(
    board: Board, logs: Records, tour: Record, growth: float, gap: Span, filling: Span
) -> float:
    head, tail = logs[gap.before, UP_TO], logs[gap.after, FROM_ON]
    to_first, to_last = logs[filling.before, UP_TO], logs[board.nodes[filling.after].prev, UP_TO]
    if head.calls + tail.calls + to_last.calls == to_first.calls:
        return 0.0
    delivery = head.delivery + tail.delivery + to_last.delivery - to_first.delivery
    pickup = head.pickup + tail.pickup + to_last.pickup - to_first.pickup
    stay = head.stay + tail.stay + to_last.stay - to_first.stay
    rules, vessel = board.instance.rules, board.instance.classes[tour.vessel]
    length, load = tour.length + growth, max(delivery, pickup)
    return least_laden_price(board.prices, rules, vessel, length, stay, load)


@inlined
def _through(board: Board, vessel: Record, stretch: Stretch, span: Span) -> Stretch:
    nodes = board.nodes
    node = nodes[span.after].prev if span.turned else nodes[span.before].next
    for _ in range(_calls(nodes, span)):
        stretch = extend(board.instance, vessel, stretch, node)
        node = nodes[node].prev if span.turned else nodes[node].next
    return stretch


@kernel
def _laden_with(board: Board, logs: Records, tour: Record, gap: Span, filling: Span) -> float:
    vessel = board.instance.classes[tour.vessel]
    stretch = _through(board, vessel, logged(logs, gap.before, UP_TO), filling)
    voyage = join(board.instance, vessel, stretch, logged(logs, gap.after, FROM_ON))
    return laden_price(board.prices, board.instance.rules, vessel, voyage)


@kernel
def _laden_within(board: Board, logs: Records, tour: Record, early: Span, late: Span) -> float:
    vessel, nodes = board.instance.classes[tour.vessel], board.nodes
    between = Span(nodes[early.after].prev, nodes[late.before].next, False)
    stretch = logged(logs, early.before, UP_TO)
    for span in (late, between, early):
        stretch = _through(board, vessel, stretch, span)
    voyage = join(board.instance, vessel, stretch, logged(logs, late.after, FROM_ON))
    return laden_price(board.prices, board.instance.rules, vessel, voyage)


@kernel
def exchange(board: Board, logs: Records | None, one: Span, two: Span) -> None:
    """With one span given twice, this is its reversal."""
    nodes = board.nodes
    one_ends, two_ends = _ends(nodes, one), _ends(nodes, two)
    one_tour, two_tour = nodes[one.before].tour, nodes[two.before].tour
    _fill(board, one, two_ends, two.turned)
    if one != two:
        _fill(board, two, one_ends, one.turned)
    survey(board, logs, one_tour)
    if two_tour != one_tour:
        survey(board, logs, two_tour)
        provide_blanks(board, logs)


@inlined
def _ends(nodes: Records, span: Span) -> tuple[int, int, int]:
    return nodes[span.before].next, nodes[span.after].prev, _calls(nodes, span)


@kernel
def _fill(board: Board, gap: Span, filling: tuple[int, int, int], turned: bool) -> None:
    first, last, calls = filling
    joined = gap.before
    if turned:
        for _ in range(calls):
            node, last = last, board.nodes[last].prev
            link(board, joined, node)
            joined = node
    elif calls:
        link(board, joined, first)
        joined = last
    link(board, joined, gap.after)
