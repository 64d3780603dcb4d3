"""Local search over near neighbours, around the ports whose legs have just changed."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import HUB, Genome, Ints, Run, inlined, kernel, operator, part_of, penalised, wide
from mga_plugins.draws import shuffle
from mga_plugins.encodings import PORT_RULES
from mga_plugins.hybrid.genomes import read_genome, write_genome
from mga_plugins.hybrid.insertion import price_of_a_call, put_after, removal_price, take_out
from mga_plugins.hybrid.linked_plan import (
    NOWHERE,
    LinkedPlan,
    is_end,
    new_plan,
    prize_of,
    provide_blanks,
    survey,
    take_aim,
    total_price,
)
from mga_plugins.hybrid.links import NEXT, PREV, write_links
from mga_plugins.hybrid.moves import exchange
from mga_plugins.hybrid.neighbourhoods import find_move
from mga_plugins.hybrid.trips import spare_reload
from mga_plugins.hybrid.vessels import best_trade, trade_vessels

# Where to look for a pending port's moves: in all tours, or only in others than its own.
ANYWHERE, ACROSS = 1, 2
_LEAST_GAIN = 1e-10  # of the plan's price
_MOST_ILLUSIONS = 5


class Descent(NamedTuple):
    plan: LinkedPlan
    pending: Ints  # the ports to look at: a stack, whose height is in `listed[HUB]`
    listed: Ints
    links: Ints  # of the parent
    traded: Any  # by tour, whether other vessels have been tried; None with one class


def _new_descent(run: Run) -> Descent:
    size = len(run.instance.distances)
    pending, listed = np.zeros((2, size), np.int32)
    plan = new_plan(run)
    traded = np.zeros(len(plan.tours), np.int32) if len(plan.fleet) > 1 else None
    return Descent(plan, pending, listed, np.zeros((size, 2), np.int32), traded)


@operator("local-search", rules=PORT_RULES, state=_new_descent)
@kernel
def local_search(
    genome: Genome,
    parent: Genome,
    rng: Generator,
    state: Descent,
    neighbours: Annotated[int, Field(ge=1, le=40)] = 12,
) -> None:
    """Apply 2-opt, 2-opt*, relocations, Or-opt and swaps until none helps."""
    plan, rules = state.plan, state.plan.instance.rules
    read_genome(plan, genome)
    from_scratch = genome.cells.ctypes.data == parent.cells.ctypes.data
    if rules.longest:
        take_aim(plan, rng, math.inf if from_scratch else parent.score.value)
    _list_changed(state, parent, from_scratch)
    moves = 0
    for second_round in range(1 if from_scratch else 2):
        if second_round:
            to_beat = parent.score.total if rules.longest else penalised(parent.score, plan.rates)
            _list_penalised(state, to_beat)
        if state.traded is not None:
            moves += _trade(state)
        shuffle(part_of(state.pending, 0, wide(state.listed[HUB])), rng)
        moves += _descend(state, neighbours)
    if moves or rules.extended:
        write_genome(plan, genome)


@inlined
def _add(descent: Descent, node: int) -> None:
    if not is_end(descent.plan, node):
        if not descent.listed[node]:
            descent.pending[descent.listed[HUB]] = node
            descent.listed[HUB] += 1
        descent.listed[node] = ANYWHERE


@inlined
def _list_changed(descent: Descent, parent: Genome, from_scratch: bool) -> None:
    plan, links = descent.plan, descent.links
    write_links(parent, links, len(plan.fleet))
    descent.listed[HUB] = 0
    for port in range(1, len(links)):
        node = plan.nodes[port]
        descent.listed[port] = 0
        if node.tour != NOWHERE:
            before = HUB if is_end(plan, node.prev) else node.prev
            after = HUB if is_end(plan, node.next) else node.next
            was_before, was_after = links[port, PREV], links[port, NEXT]
            is_as_it_was = before == was_before and after == was_after
            if from_scratch or not (is_as_it_was or (after == was_before and before == was_after)):
                _add(descent, port)


@inlined
def _list_penalised(descent: Descent, to_beat: float) -> None:
    """Any call of a tour that breaks a limit may be the one to move, changed or not.

    That search is slow, so it is spared where the plan would lose even without its penalties.
    """
    plan = descent.plan
    unpenalised = plan.totals.forgone
    for number in range(plan.totals.tours):
        unpenalised += plan.tours[number].price - plan.tours[number].penalty
    if unpenalised >= to_beat:
        return
    for port in range(1, len(descent.pending)):
        if plan.nodes[port].tour != NOWHERE:
            tour = plan.tours[plan.nodes[port].tour]
            if tour.penalty > 1e-9 * tour.price:
                _add(descent, port)
                descent.listed[port] = ANYWHERE if plan.instance.rules.order_matters else ACROSS


@kernel
def _trade(descent: Descent) -> int:
    """Try other vessels for the pending ports' tours, before any call is moved."""
    plan, trades = descent.plan, 0
    for number in range(len(descent.traded)):
        descent.traded[number] = 0
    for index in range(descent.listed[HUB]):
        number = plan.nodes[descent.pending[index]].tour
        if number != NOWHERE and not descent.traded[number]:
            descent.traded[number] = 1
            other = best_trade(plan, number, _LEAST_GAIN * total_price(plan))
            if other != NOWHERE:
                trade_vessels(plan, number, other)
                trades += 1
    return trades


@inlined
def _descend(descent: Descent, neighbours: int) -> int:
    """Rounding can make a move look better than it proves. A few such illusions end the search."""
    plan, moves, illusions = descent.plan, 0, 0
    while descent.listed[HUB] and illusions < _MOST_ILLUSIONS and not plan.status.halt:
        descent.listed[HUB] -= 1
        port = wide(descent.pending[descent.listed[HUB]])
        skipped = plan.nodes[port].tour if descent.listed[port] == ACROSS else NOWHERE
        descent.listed[port] = 0
        before = total_price(plan)
        least_gain = _LEAST_GAIN * before
        if plan.nodes[port].tour != NOWHERE and _improve_at(
            descent, port, skipped, neighbours, least_gain
        ):
            moves += 1
            illusions += not total_price(plan) < before - least_gain / 2
    return moves


@inlined
def _improve_at(
    descent: Descent, port: int, skipped: int, neighbours: int, least_gain: float
) -> bool:
    plan, instance = descent.plan, descent.plan.instance
    near = min(neighbours, instance.nearest.shape[1])
    if plan.sailing is not None and _add_or_drop(descent, port, near, least_gain):
        return True
    hub_gap = _gap(plan, port, plan.tours[plan.nodes[port].tour].start)
    # Other tours' ends matter only close to the hub. A blank tour is within reach anywhere.
    by_hub = near == 0 or hub_gap <= instance.gaps[port, near - 1]
    hubs = instance.rules.calls - instance.rules.ports_of_call + 2 * plan.totals.tours
    for rank in range(near + (hubs if by_hub else 2 + len(plan.fleet))):
        if rank < near:
            other, gap = wide(instance.nearest[port, rank]), instance.gaps[port, rank]
        else:
            other, gap = _hub_node(plan, port, rank - near, by_hub), hub_gap
        if other == NOWHERE or plan.nodes[other].tour == skipped:
            continue
        if plan.sailing is not None:
            if other == port or plan.nodes[other].tour == NOWHERE:
                continue
            gap = gap if rank < near else _gap(plan, port, other)
        one, two = find_move(plan, port, other, gap, least_gain)
        if one.before != NOWHERE:
            for span in (one, two):
                _add(descent, span.before)
                _add(descent, span.after)
                _add(descent, plan.nodes[span.before].next)
                _add(descent, plan.nodes[span.after].prev)
            exchange(plan, one, two)
            _add(descent, port)
            return True
    return False


@inlined
def _gap(plan: LinkedPlan, port: int, node: int) -> float:
    distances, other = plan.instance.distances, plan.nodes[node].port
    return float(min(distances[port, other], distances[other, port]))


@inlined
def _hub_node(plan: LinkedPlan, port: int, rank: int, of_any_tour: bool) -> int:
    """All nodes at hubs in turn; or the two of the port's tour, then those that start blanks."""
    if of_any_tour:
        return int(plan.instance.rules.ports_of_call + 1 + rank)
    if rank < 2:
        return int(plan.tours[plan.nodes[port].tour].start + rank)
    blank = plan.fleet[rank - 2].blank
    return NOWHERE if blank == NOWHERE else int(plan.tours[blank].start)


@kernel
def _add_or_drop(descent: Descent, port: int, near: int, least_gain: float) -> bool:
    """Leave this port out; or call beside it at one that is left out, or at a hub to reload."""
    plan, node = descent.plan, descent.plan.nodes[port]
    number, bound = node.tour, -prize_of(plan, port) - least_gain
    if bound > -math.inf and removal_price(plan, port, bound) < bound:
        take_out(plan, port)
        return _resurvey(descent, number, node.prev, node.next)
    tour = plan.tours[number]
    could_reload = plan.instance.classes[tour.vessel].reloads
    for rank in range(near + (plan.instance.rules.hubs if could_reload else 0)):
        other = (
            wide(plan.instance.nearest[port, rank])
            if rank < near
            else spare_reload(plan, rank - near)
        )
        if other != NOWHERE and plan.nodes[other].tour == NOWHERE:
            bound = prize_of(plan, other) - least_gain
            for after in (port, node.prev):
                if price_of_a_call(plan, other, after, bound) < bound:
                    put_after(plan, other, after)
                    return _resurvey(descent, number, port, other)
    return False


@inlined
def _resurvey(descent: Descent, number: int, one: int, two: int) -> bool:
    survey(descent.plan, number)
    provide_blanks(descent.plan)
    _add(descent, one)
    _add(descent, two)
    return True
