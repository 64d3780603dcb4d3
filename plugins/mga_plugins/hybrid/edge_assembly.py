"""Edge assembly crossover (Nagata and Kobayashi), for several tours.

A closed walk that alternates between legs that only one parent sails and legs that only the other
does can be swapped in without changing any port's number of legs. What results is a set of tours
and perhaps some loops that miss the hub, which are then spliced in at the least cost.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    HUB,
    Floats,
    Genome,
    Instance,
    Ints,
    Run,
    inlined,
    kernel,
    operator,
    part_of,
    random_below,
    wide,
)
from mga_plugins.encodings import PORT_RULES
from mga_plugins.hybrid.links import (
    GONE,
    NEXT,
    PREV,
    ashore_class,
    onward,
    write_links,
    write_tours,
)

OURS, THEIRS = 0, 1
_SPLICE_NEIGHBOURS = 8


class Legs(NamedTuple):
    """For each parent, the legs that the other lacks and the walk has not used."""

    at_ports: Ints  # by parent, port and side
    at_hub: Ints  # by parent and side, a list headed by its size; HUB stands for an idle vessel
    directed: bool


class Assembly(NamedTuple):
    legs: Legs
    links: Ints  # of the child
    path: Ints  # these two are room for one step after another
    marks: Ints


def _new_assembly(run: Run) -> Assembly:
    size, directed = len(run.instance.distances), bool(run.instance.rules.directed)
    legs = Legs(np.zeros((2, size, 2), np.int32), np.zeros((2, 2, 2 * size), np.int32), directed)
    return Assembly(legs, np.zeros((size, 2), np.int32), *np.zeros((2, 4 * size + 2), np.int32))


@operator("edge-assembly", rules=PORT_RULES, state=_new_assembly)
@kernel
def edge_assembly(
    genome: Genome, other: Genome, rng: Generator, instance: Instance, state: Assembly
) -> None:
    """Take over one alternating cycle of the other parent's legs, and mend the tours."""
    legs, links, path, ashore = state.legs, state.links, state.path, ashore_class(instance)
    write_links(genome, links, ashore)
    write_links(other, legs.at_ports[THEIRS], ashore)
    differing = _find_differences(legs, links, path)
    if differing:
        start = wide(path[random_below(rng, differing)])
        first, last = _walk(legs, rng, start, path, state.marks)
        _swap_in(links, part_of(path, first, last + 1), first % 2)
        _splice_loops(instance, links, legs.directed, part_of(path, 0, len(links)), state.marks)
        write_tours(genome, links, path, ashore)


@kernel
def _find_differences(legs: Legs, links: Ints, differing: Ints) -> int:
    """Strike out the shared legs, list the ports that have others, and return their number."""
    ours, theirs = legs.at_ports[OURS], legs.at_ports[THEIRS]
    for stack in range(4):
        legs.at_hub[stack // 2, stack % 2, 0] = 0
    count = 0
    for port in range(1, len(links)):
        ours[port, PREV], ours[port, NEXT] = links[port, PREV], links[port, NEXT]
        for side in range(2):
            if ours[port, side] == theirs[port, side]:
                ours[port, side] = theirs[port, side] = GONE
        if ours[port, PREV] == ours[port, NEXT] == GONE:
            continue
        for side in range(0 if legs.directed else 2):
            if ours[port, side] == theirs[port, 1 - side]:
                ours[port, side] = theirs[port, 1 - side] = GONE
        if ours[port, PREV] == ours[port, NEXT] == GONE:
            continue
        differing[count] = port
        count += 1
        for parent in range(2):
            for side in range(2):
                if legs.at_ports[parent, port, side] == HUB:
                    _push(legs.at_hub[parent, 1 - side if legs.directed else 0], port)
    # The parent with fewer tours gets a leg from the hub to itself for each that it lacks.
    surplus = legs.at_hub[OURS, 0, 0] - legs.at_hub[THEIRS, 0, 0]
    fewer = THEIRS if surplus > 0 else OURS
    for _ in range(abs(surplus) if legs.directed else abs(surplus) // 2):
        _push(legs.at_hub[fewer, _side_walked(fewer) if legs.directed else 0], HUB)
    return count


@inlined
def _fill(values: Ints) -> None:
    for index in range(len(values)):
        values[index] = GONE


@inlined
def _side_walked(parent: int) -> int:
    """Where direction matters, the walk goes along our legs and against theirs."""
    return NEXT if parent == OURS else PREV


@inlined
def _push(stack: Ints, port: int) -> None:
    stack[0] += 1
    stack[stack[0]] = port


@inlined
def _take(stack: Ints, place: int) -> int:
    taken, stack[place] = wide(stack[place]), stack[stack[0]]
    stack[0] -= 1
    return taken


@kernel
def _walk(legs: Legs, rng: Generator, start: int, path: Ints, reached: Ints) -> tuple[int, int]:
    """Walk until a cycle closes, and give its bounds in `path`. Even steps are our legs."""
    _fill(part_of(reached, 0, 2 * legs.at_ports.shape[1]))  # by port and parity: the step to it
    step, port = 0, start
    if legs.directed and legs.at_ports[OURS, start, NEXT] == GONE:
        step = 1
    while reached[2 * port + step % 2] == GONE:
        reached[2 * port + step % 2], path[step] = step, port
        port = _step(legs, rng, step % 2, port)
        step += 1
    path[step] = port
    return wide(reached[2 * port + step % 2]), step


@inlined
def _step(legs: Legs, rng: Generator, parent: int, port: int) -> int:
    """Use up one of a parent's legs at a port, and return its other end."""
    side = _side_walked(parent)
    if port == HUB:
        stack = legs.at_hub[parent, side if legs.directed else 0]
        target = _take(stack, 1 + random_below(rng, wide(stack[0])))
    else:
        ends = legs.at_ports[parent, port]
        if (
            not legs.directed
            and ends[1 - side] != GONE
            and (ends[side] == GONE or rng.random() < 0.5)
        ):
            side = 1 - side
        target, ends[side] = wide(ends[side]), GONE
    if target != HUB:
        _relink(legs.at_ports[parent, target], port, GONE, 1 - side)
    elif port != HUB and not legs.directed:
        stack, place = legs.at_hub[parent, 0], 1
        while stack[place] != port:
            place += 1
        _take(stack, place)
    return target


@inlined
def _relink(ends: Ints, old: int, new: int, likely_side: int) -> None:
    ends[likely_side if ends[likely_side] == old else 1 - likely_side] = new


@kernel
def _swap_in(links: Ints, cycle: Ints, parity: int) -> None:
    """At each port of the cycle, their leg takes the side that ours had."""
    steps = len(cycle) - 1
    for step in range(steps):
        port, ahead = cycle[step], wide(cycle[step + 1])
        behind = wide(cycle[step - 1 if step else steps - 1])
        if port != HUB:
            if (step + parity) % 2 == OURS:
                _relink(links[port], ahead, behind, NEXT)
            else:
                _relink(links[port], behind, ahead, PREV)


@kernel
def _splice_loops(
    instance: Instance, links: Ints, directed: bool, loop_of: Ints, members: Ints
) -> None:
    """`loop_of` is HUB for a port on a tour, and otherwise GONE or a port of its loop."""
    _fill(loop_of)
    for first in range(1, len(links)):
        if loop_of[first] == GONE and (links[first, PREV] == HUB or links[first, NEXT] == HUB):
            came_from, port = HUB, first
            while port != HUB:
                loop_of[port] = HUB
                came_from, port = port, onward(links, port, came_from)
    for first in range(1, len(links)):
        while loop_of[first] != HUB and links[first, NEXT] != first:
            size, came_from, port = 0, wide(links[first, PREV]), first
            while size == 0 or port != first:
                loop_of[port], members[size] = first, port
                size, came_from, port = size + 1, port, onward(links, port, came_from)
            joined = _splice(instance, links, directed, loop_of, part_of(members, 0, size))
            if loop_of[joined] == HUB:
                for place in range(size):
                    loop_of[members[place]] = HUB


@kernel
def _splice(instance: Instance, links: Ints, directed: bool, loop_of: Ints, members: Ints) -> int:
    """Trade a leg of the loop and one elsewhere for two between them; return the port joined."""
    distances, nearest, own = instance.distances, instance.nearest, loop_of[members[0]]
    least, best = math.inf, (0, 0, 0, 0)
    for anywhere in (False, True):
        for place in range(min(len(members), 8) if anywhere else len(members)):
            port = wide(members[place])
            for rank in range(
                len(links) - 1 if anywhere else min(_SPLICE_NEIGHBOURS, nearest.shape[1])
            ):
                other = rank + 1 if anywhere else wide(nearest[port, rank])
                if loop_of[other] == own or links[other, NEXT] == other:
                    continue
                for side in range(2):
                    for other_side in range(2):
                        if directed and side == other_side:
                            continue
                        beside, beyond = links[port, side], links[other, other_side]
                        change = _leg(distances, port, other, side)
                        change += _leg(distances, beyond, beside, side)
                        removed = _leg(distances, port, beside, side)
                        change -= removed + _leg(distances, beyond, other, side)
                        if change < least:
                            least, best = change, (port, side, other, other_side)
        if least < math.inf:
            break
    port, side, other, other_side = best
    if least == math.inf:  # all else is unassigned, so the loop becomes a tour
        links[links[members[0], PREV], NEXT] = links[members[0], PREV] = HUB
        loop_of[HUB] = HUB
        return HUB
    beside, beyond = wide(links[port, side]), wide(links[other, other_side])
    links[port, side], links[other, other_side] = other, port
    _relink(links[beside], port, beyond, 1 - side)
    if beyond != HUB:
        _relink(links[beyond], other, beside, 1 - other_side)
    return other


@inlined
def _leg(distances: Floats, port: int, neighbour: int, side: int) -> float:
    return float(distances[port, neighbour] if side == NEXT else distances[neighbour, port])
