"""How a problem's ports and classes are numbered in compiled code."""

from typing import NamedTuple

import numpy as np

from mga.compiling.records import Ints
from mga.model.lots import ANY_HUB, PICKUP, must_reach_named_hubs, named_hubs
from mga.model.problem import HUB, Floats, Problem

OPEN_SEA = -1  # as a place: where an open tour ends, at no distance from any port

_FITS_IN_CACHE = 256  # ports
# Above this, a second table in another order would take more memory than it is worth.
LARGEST_COPY = 7000
_FEWEST_RELOADS = 30


class Posting(NamedTuple):
    """A class of the problem's, with the ends of its tours."""

    pool: int
    start: int
    end: int


def is_extended(problem: Problem) -> bool:
    """Whether a genome holds more than calls: hubs, and a tour of what stays ashore."""
    return bool(problem.rules & {"several-hubs", "open-ends", "optional-calls", "trips"})


def number_ports(problem: Problem) -> tuple[Ints, Ints]:
    """For each gene, its number outside compiled code and its place in the problem.

    The ports of call come first. Then come the other hubs, more copies of each for reloads, and
    the open sea.
    """
    size, hubs = len(problem.ports), problem.hubs
    order = np.array([HUB, *range(hubs, size)], np.int32)
    if _FITS_IN_CACHE < size <= LARGEST_COPY:
        _walk_to_the_nearest(problem.distances, order)
    copies = [hub for hub in range(hubs) for _ in range(_reloads(problem))]
    copies += [OPEN_SEA] * ("open-ends" in problem.rules)
    originals = np.array([*order, *range(1, hubs), *range(size, size + len(copies))], np.int32)
    return originals, np.array([*originals[:size], *copies], np.int32)


def _walk_to_the_nearest(distances: Floats, order: Ints) -> None:
    for place in range(1, len(order)):
        nearest = place + distances[order[place - 1]].take(order[place:]).argmin()
        order[place], order[nearest] = order[nearest], order[place]


def _reloads(problem: Problem) -> int:
    """At each hub: all that could be made, or three times what the cargo needs if that is fewer."""
    if "trips" not in problem.rules:
        return 0
    fleet, calls = problem.fleet, len(problem.ports) - problem.hubs
    possible = sum(
        (problem.trips_of(one) - 1) * min(one.count, calls) for one in fleet if one.count
    )
    cargo = sum(max(port.delivery, port.pickup) for port in problem.needs[problem.hubs :])
    needed = cargo / max(min(vessel.capacity for vessel in fleet), 1e-9)
    # Cargo at named hubs may need a reload before the first call and after the last as well.
    gaps = calls + 1 if must_reach_named_hubs(problem) else calls - 1
    return int(min(possible, gaps, max(3 * needed, _FEWEST_RELOADS)))


def postings_of(problem: Problem) -> list[Posting]:
    """A class that may start at any hub is a class for each, and these share its count.

    So is an open-ended class for each hub at which it may have to land cargo.
    """
    landings = named_hubs(problem)[:, PICKUP] if must_reach_named_hubs(problem) else ()
    open_ends = [OPEN_SEA, *sorted({*map(int, landings)} - {ANY_HUB})]
    return [
        Posting(pool, start, end)
        for pool, vessel in enumerate(problem.fleet)
        for start in problem.starts_of(vessel)
        for end in (
            open_ends if problem.is_open_ended(vessel) else [problem.end_of(vessel, start) or HUB]
        )
    ]
