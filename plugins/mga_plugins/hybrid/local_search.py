"""Local search over near neighbours, around the ports whose legs have just changed."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import (
    HUB,
    Floats,
    Genome,
    Instance,
    Ints,
    Records,
    compiled,
    inlined,
    kernel,
    operator,
    penalised,
    wide,
)
from mga_plugins.draws import shuffle
from mga_plugins.hybrid.board import (
    NOWHERE,
    Board,
    board_storage,
    clear,
    node_count,
    read_genome,
    take_aim,
    total_price,
    write_genome,
)
from mga_plugins.hybrid.links import NEXT, PREV, write_links
from mga_plugins.hybrid.logs import new_logs
from mga_plugins.hybrid.moves import Span, exchange, exchange_change, reversal_change
from mga_plugins.hybrid.prices import fleet_price

ALL = 1_000_000  # the calls up to the hub
# How many calls go from a port's side to its neighbour's, and how many come back.
_TRADES = np.array([(ALL, ALL), (1, 0), (2, 0), (3, 0), (1, 1), (2, 1), (2, 2)])


# Where to look for a listed port's moves: in all tours, or only in others than its own.
ANYWHERE, ACROSS = 1, 2


class Agenda(NamedTuple):
    """The ports to look at: a stack, whose height is in `listed[HUB]`."""

    ports: Ints
    listed: Ints


@operator("local-search")
@compiled
def local_search(
    genome: Genome,
    parent: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    laden: bool | None,
    neighbours: Annotated[int, Field(ge=1, le=40)] = 12,
) -> None:
    """Apply 2-opt, Or-opt, swaps and tail exchanges until none helps."""
    storage, logs = board_storage(instance), new_logs(node_count(instance), laden)
    size = len(instance.distances)
    agenda = Agenda(np.empty(size, np.int32), np.zeros(size, np.int32))
    links = np.empty((size, 2), np.int32)
    _improve(genome, parent, rng, instance, rates, storage, logs, agenda, links, neighbours)


@kernel
def _improve(
    genome: Genome,
    parent: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    storage: tuple[Records, ...],
    logs: Records | None,
    agenda: Agenda,
    links: Ints,
    neighbours: int,
) -> None:
    board = Board(instance, storage[0], storage[1], storage[2], storage[3][0], storage[4][0])
    clear(board, rates)
    read_genome(board, logs, genome)
    from_scratch = genome.cells.ctypes.data == parent.cells.ctypes.data
    if instance.rules.longest:
        take_aim(board, logs, rng, math.inf if from_scratch else parent.score.value)
    write_links(parent, links)
    for port in range(1, len(links)):
        node = board.nodes[port]
        before, after = board.nodes[node.prev].port, board.nodes[node.next].port
        was = links[port, PREV], links[port, NEXT]
        if from_scratch or not ((before, after) == was or (after, before) == was):
            _add(agenda, port)
    shuffle(agenda.ports[: agenda.listed[HUB]], rng)
    moves = _descend(board, logs, agenda, neighbours)
    if not from_scratch:
        to_beat = parent.score.total if instance.rules.longest else penalised(parent.score, rates)
        _list_strained(board, agenda, to_beat)
        shuffle(agenda.ports[: agenda.listed[HUB]], rng)
        moves += _descend(board, logs, agenda, neighbours)
    if moves:
        write_genome(board, genome)


@inlined
def _add(agenda: Agenda, port: int) -> None:
    if port != HUB:
        if not agenda.listed[port]:
            agenda.ports[agenda.listed[HUB]] = port
            agenda.listed[HUB] += 1
        agenda.listed[port] = ANYWHERE


@kernel
def _list_strained(board: Board, agenda: Agenda, to_beat: float) -> None:
    """Any call of a tour that breaks a limit may be the one to move, changed or not.

    That search is slow, so it is spared where the plan would lose even without its penalties.
    """
    unpenalised = 0.0
    for number in range(board.totals.tours):
        unpenalised += board.tours[number].price - board.tours[number].penalty
    if unpenalised >= to_beat:
        return
    for port in range(1, len(agenda.ports)):
        tour = board.tours[board.nodes[port].tour]
        if tour.penalty > 1e-9 * tour.price:
            _add(agenda, port)
            agenda.listed[port] = ACROSS


@kernel
def _descend(board: Board, logs: Records | None, agenda: Agenda, neighbours: int) -> int:
    moves, nearest, distances = 0, board.instance.nearest, board.instance.distances
    least_gain = 1e-10 * (1 + total_price(board))
    while agenda.listed[HUB]:
        agenda.listed[HUB] -= 1
        port = wide(agenda.ports[agenda.listed[HUB]])
        skipped = board.nodes[port].tour if agenda.listed[port] == ACROSS else NOWHERE
        agenda.listed[port] = 0
        near = min(neighbours, nearest.shape[1])
        hub_gap = min(distances[port, HUB], distances[HUB, port])
        # Other tours' ends matter only close to the hub. A blank tour is within reach anywhere.
        by_hub = near == 0 or hub_gap <= board.instance.gaps[port, near - 1]
        ends = 2 * board.totals.tours if by_hub else 2 + len(board.fleet)
        for rank in range(near + ends):
            other, gap = _tour_end(board, port, rank - near, by_hub) if rank >= near else 0, hub_gap
            if rank < near:
                other, gap = wide(nearest[port, rank]), board.instance.gaps[port, rank]
            if other == NOWHERE or board.nodes[other].tour == skipped:
                continue
            one, two = _find_move(board, logs, port, other, gap, least_gain)
            if one.before != NOWHERE:
                for span in (one, two):
                    for node in (span.before, span.after):
                        _add(agenda, board.nodes[node].port)
                    _add(agenda, board.nodes[board.nodes[span.before].next].port)
                    _add(agenda, board.nodes[board.nodes[span.after].prev].port)
                exchange(board, logs, one, two)
                _add(agenda, port)
                moves += 1
                break
    return moves


@inlined
def _tour_end(board: Board, port: int, rank: int, of_any_tour: bool) -> int:
    """The hub nodes of all tours in turn; or the port's own two, then those that start blanks."""
    if of_any_tour:
        return len(board.instance.distances) + rank
    if rank < 2:
        return int(board.tours[board.nodes[port].tour].start + rank)
    blank = board.fleet[rank - 2].blank
    return NOWHERE if blank == NOWHERE else int(board.tours[blank].start)


@inlined
def _span(board: Board, anchor: int, forwards: bool, calls: int, turned: bool) -> Span:
    """So many calls on one side of a node; `before` or `after` is NOWHERE if there are fewer."""
    nodes = board.nodes
    if calls == ALL:
        tour = board.tours[nodes[anchor].tour]
        end = tour.home if forwards else tour.start
    else:
        end = anchor
        for _ in range(calls + 1):
            if end != NOWHERE:
                end = nodes[end].next if forwards else nodes[end].prev
    return Span(anchor, end, turned) if forwards else Span(end, anchor, turned)


@inlined
def _find_move(
    board: Board, logs: Records | None, port: int, other: int, gap: float, least_gain: float
) -> tuple[Span, Span]:
    """The first move that pays and gives `port` a leg to `other`, in place of one of its own."""
    nodes, rules = board.nodes, board.instance.rules
    here, there = nodes[port], nodes[other]
    same_tour = here.tour == there.tour
    relief = board.tours[there.tour].order_strain
    if not same_tour:
        relief += board.tours[here.tour].strain + fleet_price(
            board.prices, rules, board.totals.sailing
        )
    for side in range(4):
        forwards, onwards = side < 2, side % 2 == 0
        # The calls from `port` on go in next to `other`, so the leg behind `port` is given up.
        anchor, old_leg = (here.prev, nodes[here.prev].leg) if forwards else (here.next, here.leg)
        if (
            gap > old_leg + relief - least_gain
            or (there.next if onwards else there.prev) == NOWHERE
        ):
            continue
        # Far from the hub, a few calls next to it cannot pay: only whole tails can.
        for trade in range(1 if there.port == HUB and gap > 2 * old_leg else len(_TRADES)):
            given, taken = _TRADES[trade, 0], _TRADES[trade, 1]
            if given == ALL and same_tour:
                if forwards != onwards:
                    early, late = (port, other) if here.place < there.place else (other, port)
                    span = Span(early, nodes[late].next, True)
                    if forwards:
                        span = Span(nodes[early].prev, late, True)
                    if reversal_change(board, logs, span) < -least_gain:
                        return span, span
                continue
            one = _span(board, anchor, forwards, given, forwards != onwards)
            two = _span(board, other, onwards, taken, forwards != onwards)
            if min(one.before, one.after, two.before, two.after) == NOWHERE:
                continue
            if exchange_change(board, logs, one, two) < -least_gain:
                return one, two
    return Span(NOWHERE, NOWHERE, False), Span(NOWHERE, NOWHERE, False)
