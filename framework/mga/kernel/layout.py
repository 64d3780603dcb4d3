"""How a problem's ports and classes are numbered in compiled code."""

from typing import NamedTuple

import numpy as np

from mga.compiling.records import Ints
from mga.model.lots import ANY_HUB, PICKUP, must_reach_named_hubs, named_hubs
from mga.model.problem import HUB, Floats, Problem

OPEN_SEA = -1  # a dummy port at which open tours end, at distance 0 from every port

_FITS_IN_CACHE = 256  # ports
# Above this many ports, a renumbered copy of the distances takes more memory than it is worth.
LARGEST_COPY = 7000
_FEWEST_RELOADS = 30


class Posting(NamedTuple):
    """A vessel class (`pool`) with one start and one end. Each is a class in the `Instance`."""

    pool: int
    start: int
    end: int


def is_extended(problem: Problem) -> bool:
    """Whether a genome also holds copies of hubs, and a dummy tour for the unassigned ports."""
    return bool(problem.rules & {"several-hubs", "open-ends", "optional-calls", "trips"})


def number_ports(problem: Problem) -> tuple[Ints, Ints]:
    """Return `Instance.originals` and `Instance.places`, which map genes to the problem's ports.

    Gene 0 is the first hub. Then come the ports of call, the other hubs, the copies of each hub for
    reloads, and OPEN_SEA.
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
    """Put `order` in nearest-neighbour order, in place."""
    for place in range(1, len(order)):
        nearest = place + distances[order[place - 1]].take(order[place:]).argmin()
        order[place], order[nearest] = order[nearest], order[place]


def _reloads(problem: Problem) -> int:
    """The number of copies of each hub that the genome has for reloads.

    It is three times what the cargo needs and at least _FEWEST_RELOADS, but no more than could be
    used.
    """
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
    """One posting for each class and each hub at which it may start. They share the class's count.

    An open-ended class also gets a posting for each hub at which it may have to land cargo.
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
