"""String removal and greedy reinsertion under annealing, after Christiaens and Vanden Berghe."""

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
    part_of,
    random_below,
    wide,
)
from mga_plugins.draws import shuffle
from mga_plugins.hybrid.board import (
    NOWHERE,
    Board,
    board_storage,
    clear,
    node_count,
    provide_blanks,
    read_genome,
    relog,
    take_aim,
    total_price,
    write_genome,
)
from mga_plugins.hybrid.insertion import cheapest_place, insert, put_after, take_out
from mga_plugins.hybrid.logs import new_logs
from mga_plugins.hybrid.prices import sailing_price

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_FAR_FIRST = 4  # the rivals that a port must be farther from the hub than, to be inserted next
_ROOM = 8 * _MEAN_REMOVED


class Ruin(NamedTuple):
    """What one round took out, and all that is needed to undo it."""

    ports: Ints  # in the order of removal
    stood_after: Ints
    order: Ints  # of reinsertion
    keys: Floats
    tours: Ints


@operator("ruin-recreate")
@compiled
def ruin_recreate(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    laden: bool | None,
    rounds: Annotated[int, Field(ge=1)] = 20,
    heat: Annotated[float, Field(ge=0)] = 0.1,
) -> None:
    """Take out a few strings of neighbouring calls and put them back, round after round.

    A worse plan is accepted as in annealing, from `heat` times the mean leg's price downwards.
    """
    anneal(genome, rng, instance, rates, laden, rounds, heat, False)


@compiled
def anneal(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    laden: bool | None,
    rounds: int,
    heat: float,
    afresh: bool,
) -> None:
    storage, logs = board_storage(instance), new_logs(node_count(instance), laden)
    lists = np.empty((4, 2 * _ROOM), np.int32)
    ruin = Ruin(lists[0], lists[1], lists[2], np.empty(_ROOM), lists[3])
    _anneal(genome, rng, instance, rates, storage, logs, ruin, rounds, heat, afresh)


@kernel
def _anneal(
    genome: Genome,
    rng: Generator,
    instance: Instance,
    rates: Floats,
    storage: tuple[Records, ...],
    logs: Records | None,
    ruin: Ruin,
    rounds: int,
    heat: float,
    afresh: bool,
) -> None:
    board = Board(instance, storage[0], storage[1], storage[2], storage[3][0], storage[4][0])
    clear(board, rates)
    if afresh:
        _build(board, logs, rng, genome.ports)
    else:
        read_genome(board, logs, genome)
    temperature = heat * _mean_leg_price(board)
    cooling = 0.03 ** (1 / max(rounds, 1))
    for round_ in range(rounds):
        if instance.rules.longest and round_ % 64 == 0:
            take_aim(board, logs, rng, math.inf)
        before = total_price(board)
        removed = _remove_strings(board, logs, rng, ruin)
        _put_in_order(instance, rng, ruin, removed)
        _recreate(board, logs, rng, ruin.order[:removed], rng.random() < 0.2, rng.random() < 0.02)
        if total_price(board) > before - temperature * math.log(1 - rng.random()):
            _undo(board, logs, ruin, removed)
        temperature *= cooling
    write_genome(board, genome)


@kernel
def _build(board: Board, logs: Records | None, rng: Generator, ports: Ints) -> None:
    """Insert all ports, far ones mostly first. The first few start the tours that must sail."""
    rules, from_hub = board.instance.rules, board.instance.distances[HUB]
    provide_blanks(board, logs)
    shuffle(ports, rng)
    for index in range(len(ports)):
        for _ in range(_FAR_FIRST):
            rival = index + random_below(rng, len(ports) - index)
            if from_hub[ports[rival]] > from_hub[ports[index]]:
                ports[index], ports[rival] = ports[rival], ports[index]
        if rules.longest:
            take_aim(board, logs, rng, math.inf)
        opens = index < (rules.max_vessels if rules.longest else rules.min_vessels)
        _recreate(board, logs, rng, part_of(ports, index, index + 1), False, opens)


@inlined
def _mean_leg_price(board: Board) -> float:
    price = 0.0
    for number in range(board.totals.tours):
        tour = board.tours[number]
        price += tour.length * sailing_price(board.instance.classes[tour.vessel])
    return float(price / (board.instance.rules.calls + board.totals.sailing))


@kernel
def _remove_strings(board: Board, logs: Records | None, rng: Generator, ruin: Ruin) -> int:
    """Take a string out of each of the first few tours around a random port."""
    nodes, nearest, calls = board.nodes, board.instance.nearest, board.instance.rules.calls
    longest = min(_LONGEST_STRING, calls / board.totals.sailing)
    strings = 1 + int(rng.random() * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    centre = 1 + random_below(rng, calls)
    removed = touched = 0
    for rank in range(-1, nearest.shape[1]):
        port = wide(nearest[centre, rank]) if rank >= 0 else centre
        if nodes[port].tour == NOWHERE:
            continue
        tour = board.tours[nodes[port].tour]
        # A long tour may pass by twice, and is then as good as two.
        if tour.mark and (tour.calls < 3 * _LONGEST_STRING or rng.random() < 0.7):
            continue
        touched = _note_tour(board, ruin, touched, nodes[port].tour)
        size = 1 + int(rng.random() * min(tour.calls, longest))
        spared = 0
        if 1 < size < tour.calls and rng.random() < 0.5:
            spared = 1 + random_below(rng, min(tour.calls - size, _LONGEST_STRING))
        removed = _remove_string(board, rng, ruin, removed, port, size, spared)
        strings -= 1
        if strings == 0:
            break
    _relog_tours(board, logs, ruin, touched)
    return removed


@inlined
def _remove_string(
    board: Board, rng: Generator, ruin: Ruin, removed: int, port: int, size: int, spared: int
) -> int:
    """Take out `size` calls around a port, leaving `spared` in their midst."""
    nodes = board.nodes
    first = last = port
    behind = random_below(rng, size + spared)
    for step in range(size + spared - 1):
        at_start, at_end = nodes[nodes[first].prev].port == HUB, nodes[nodes[last].next].port == HUB
        if at_end or (step < behind and not at_start):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    gap = 1 + random_below(rng, size - 1) if spared else size
    for step in range(size + spared):
        port, first = first, nodes[first].next
        if not gap <= step < gap + spared:
            ruin.ports[removed], ruin.stood_after[removed] = port, nodes[port].prev
            take_out(board, port)
            removed += 1
    return removed


@inlined
def _note_tour(board: Board, ruin: Ruin, touched: int, number: int) -> int:
    if board.tours[number].mark:
        return touched
    board.tours[number].mark, ruin.tours[touched] = 1, number
    return touched + 1


@kernel
def _relog_tours(board: Board, logs: Records | None, ruin: Ruin, touched: int) -> None:
    for index in range(touched):
        tour = board.tours[ruin.tours[index]]
        tour.mark = 0
        relog(board, logs, tour, tour.start, tour.home)


@kernel
def _put_in_order(instance: Instance, rng: Generator, ruin: Ruin, removed: int) -> None:
    """At random; the largest cargo first; the farthest from the hub first; or the nearest."""
    rule = random_below(rng, 11)
    for index in range(removed):
        port, needs = ruin.ports[index], instance.needs[ruin.ports[index]]
        key = rng.random()
        if rule >= 8:
            key = instance.distances[HUB, port] * (1 if rule == 10 else -1)
        elif rule >= 4:
            key = 1e-6 * key - max(needs.delivery, needs.pickup)
        place = index
        while place and ruin.keys[place - 1] > key:
            ruin.keys[place], ruin.order[place] = ruin.keys[place - 1], ruin.order[place - 1]
            place -= 1
        ruin.keys[place], ruin.order[place] = key, port


@kernel
def _recreate(
    board: Board,
    logs: Records | None,
    rng: Generator,
    ports: Ints,
    shortfalls: bool,
    open_tour: bool,
) -> None:
    """No single port pays for a new tour, so `open_tour` starts one with the first regardless."""
    for index in range(len(ports)):
        port, after = wide(ports[index]), NOWHERE
        if open_tour and index == 0:
            blank = board.fleet[random_below(rng, len(board.fleet))].blank
            after = NOWHERE if blank == NOWHERE else board.tours[blank].start
        if after == NOWHERE:
            after = cheapest_place(board, logs, rng, port, shortfalls)
        insert(board, logs, port, after)


@kernel
def _undo(board: Board, logs: Records | None, ruin: Ruin, removed: int) -> None:
    touched = 0
    for index in range(removed):
        touched = _note_tour(board, ruin, touched, board.nodes[ruin.ports[index]].tour)
        take_out(board, wide(ruin.ports[index]))
    for index in range(removed - 1, -1, -1):
        put_after(board, wide(ruin.ports[index]), wide(ruin.stood_after[index]))
        touched = _note_tour(board, ruin, touched, board.nodes[ruin.ports[index]].tour)
    _relog_tours(board, logs, ruin, touched)
    provide_blanks(board, logs)
