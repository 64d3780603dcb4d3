"""The moves of the local search, under their names in the literature.

Each gives a port a leg to a neighbour, in place of one of its own. Each is an exchange of two
spans: the port's side gives some calls, and the neighbour's side gives some back.
"""

import math
from typing import NamedTuple

from mga.plugin import inlined
from mga_plugins.hybrid.linked_plan import NOWHERE, LinkedPlan, is_end
from mga_plugins.hybrid.moves import Span, exchange_change
from mga_plugins.hybrid.prices import fleet_price

# In the order in which they are tried. Or-opt relocates several calls, and a cross swaps several.
TWO_OPT, RELOCATE, OR_OPT_2, OR_OPT_3, SWAP, CROSS_2_1, CROSS_2_2 = range(7)


class Meeting(NamedTuple):
    """How a port is to meet its neighbour."""

    port: int
    other: int
    forwards: bool  # the calls that go with the port are those after it
    onwards: bool  # they go in after the neighbour


@inlined
def two_opt(plan: LinkedPlan, meeting: Meeting) -> Span:
    """Within a tour: turn round the calls between the two, if that brings them together."""
    nodes, early, late = plan.nodes, meeting.port, meeting.other
    if meeting.forwards == meeting.onwards:
        return Span(NOWHERE, NOWHERE, True)
    if nodes[early].place > nodes[late].place:
        early, late = late, early
    if meeting.forwards:
        return Span(nodes[early].prev, late, True)
    return Span(early, nodes[late].next, True)


@inlined
def two_opt_star(plan: LinkedPlan, meeting: Meeting) -> tuple[Span, Span]:
    """Between two tours: exchange all the calls up to a hub."""
    ours = plan.tours[plan.nodes[meeting.port].tour]
    theirs = plan.tours[plan.nodes[meeting.other].tour]
    our_end = ours.home if meeting.forwards else ours.start
    return _spans(plan, meeting, our_end, theirs.home if meeting.onwards else theirs.start)


@inlined
def swap(plan: LinkedPlan, meeting: Meeting, given: int, taken: int) -> tuple[Span, Span]:
    """Exchange a few calls for a few others. To relocate is to take none."""
    our_end = _further(plan, meeting.port, meeting.forwards, given)
    return _spans(plan, meeting, our_end, _further(plan, meeting.other, meeting.onwards, taken + 1))


@inlined
def _further(plan: LinkedPlan, node: int, forwards: bool, steps: int) -> int:
    for _ in range(steps):
        if node != NOWHERE:
            node = plan.nodes[node].next if forwards else plan.nodes[node].prev
    return node


@inlined
def _spans(plan: LinkedPlan, meeting: Meeting, our_end: int, their_end: int) -> tuple[Span, Span]:
    here, other = plan.nodes[meeting.port], meeting.other
    turned = meeting.forwards != meeting.onwards
    one = Span(here.prev, our_end, turned) if meeting.forwards else Span(our_end, here.next, turned)
    two = Span(other, their_end, turned) if meeting.onwards else Span(their_end, other, turned)
    return one, two


@inlined
def _spans_of(plan: LinkedPlan, meeting: Meeting, move: int) -> tuple[Span, Span]:
    if move == TWO_OPT:
        if plan.nodes[meeting.port].tour != plan.nodes[meeting.other].tour:
            return two_opt_star(plan, meeting)
        span = two_opt(plan, meeting)
        return span, span
    if move < SWAP:
        return swap(plan, meeting, 1 + move - RELOCATE, 0)
    return swap(plan, meeting, 1 if move == SWAP else 2, 2 if move == CROSS_2_2 else 1)


@inlined
def find_move(
    plan: LinkedPlan, port: int, other: int, gap: float, least_gain: float
) -> tuple[Span, Span]:
    """The spans of the first move that pays; their nodes are NOWHERE if none does."""
    nodes = plan.nodes
    here, there = nodes[port], nodes[other]
    relief = plan.tours[there.tour].order_relief
    if here.tour != there.tour:
        tour = plan.tours[here.tour]
        could_close = tour.calls <= 3 or is_end(plan, here.prev) or is_end(plan, here.next)
        relief += tour.relief + (tour.closing_relief if could_close else 0.0)
        relief += fleet_price(plan.prices, plan.instance.rules, plan.totals.sailing)
        if plan.sailing is not None:
            relief += math.inf if plan.totals.lacking else 0.0
    for way in range(4):
        meeting = Meeting(port, other, way < 2, way % 2 == 0)
        given_up = nodes[here.prev].leg if meeting.forwards else here.leg
        has_room = (there.next if meeting.onwards else there.prev) != NOWHERE
        if gap > given_up + relief - least_gain * plan.prices.length_per_price or not has_room:
            continue
        # Far from a hub, a few calls next to it cannot pay: only whole tails can.
        for move in range(1 if is_end(plan, other) and gap > 2 * given_up else CROSS_2_2 + 1):
            one, two = _spans_of(plan, meeting, move)
            exists = min(min(one.before, one.after), min(two.before, two.after)) != NOWHERE
            if exists and exchange_change(plan, one, two, move == TWO_OPT) < -least_gain:
                return one, two
    return Span(NOWHERE, NOWHERE, False), Span(NOWHERE, NOWHERE, False)
