"""Sets of ports as the bits of a number, and the shortest path through each set."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from mga.compiling import EntryPoint, kernel
from mga.compiling.entries import made_once
from mga.compiling.records import Ints
from mga.foundation.limits import Flags, Floats
from mga.proving.budget import Budget

Sets = NDArray[np.int64]

# So many sets are handled at a time. They fit the processor's cache, and Ctrl-C is noticed between.
CHUNK = 1 << 16


def members(subset: int) -> list[int]:
    return [port for port in range(subset.bit_length()) if subset >> port & 1]


def bits_of(sets: Sets, ports: int) -> Floats:
    """Return a row of 0s and 1s for each set, with a column for each port."""
    return (sets[:, None] >> np.arange(ports) & 1).astype(float)


def all_sums(amounts: Floats) -> Floats:
    """Return the sum of the amounts over every set of ports, indexed by the set."""
    sums = np.zeros(1 << len(amounts))
    for port, amount in enumerate(amounts):
        np.add(sums[: 1 << port], amount, out=sums[1 << port : 2 << port])
    return sums


def subset_sum(amounts: Floats) -> Callable[[Sets], Floats]:
    """Return a function that sums the amounts over given sets, using two small tables."""
    half = len(amounts) // 2
    low, high = all_sums(amounts[:half]), all_sums(amounts[half:])
    return lambda sets: low[sets & (len(low) - 1)] + high[sets >> half]


class TourGraph(NamedTuple):
    """The legs that one kind of tour may sail, in miles or in hours, with a window at each port.

    A path that reaches a port before `opens` waits, and one that reaches it after `closes` is
    barred.
    """

    out: Floats  # from the hub to each port
    legs: Floats  # between the ports
    home: Floats  # from each port to the tour's end
    opens: Floats
    closes: Floats


class Paths(NamedTuple):
    tours: Floats  # for each set, the length of the shortest tour through its ports
    rows: Ints  # for each set, its first index in `ending_at`, or -1 if it has no feasible path
    ending_at: Floats  # for each port of a set, the shortest path through the set that ends there


def shortest_paths(graph: TourGraph, wanted: Flags, budget: Budget) -> Paths:
    """Run Held and Karp's dynamic program. A path is extended only while its set is `wanted`."""
    ports, sets = len(graph.out), len(wanted)
    # The arrays are sized for the worst case, but the system allocates only pages that are written.
    paths = Paths(np.empty(sets), np.empty(sets, np.int32), np.empty(ports * sets // 2))
    arrays = *graph._replace(legs=graph.legs.T.copy()), *paths, np.empty(ports + 1, np.uint32)
    extend, used = paths_entry().result().entry_point, 0
    for first in range(0, sets, CHUNK):
        before, used = used, extend(first, min(first + CHUNK, sets), used, wanted, *arrays)
        budget.spend(20 + (used - before) / 50)
    return paths


@kernel
def _extend_paths(
    first: int,
    last: int,
    used: int,
    wanted: Flags,
    out: Floats,
    legs_to: Floats,
    home: Floats,
    opens: Floats,
    closes: Floats,
    tours: Floats,
    rows: Ints,
    ending_at: Floats,
    ports: NDArray[np.uint32],
) -> int:
    """Solve the sets in `first:last`, and return how much of `ending_at` is now used."""
    for subset in range(first, last):
        size, tour, shortest = 0, math.inf, math.inf
        for bit in range(len(out) if wanted[subset] else 0):
            ports[size] = bit
            size += subset >> bit & 1
        for place in range(size):
            port = ports[place]
            least, row = out[port] if size == 1 else math.inf, rows[subset ^ (1 << port)]
            for other in range(size - 1 if row >= 0 else 0):
                # Unsigned indices spare the test for negative ones, which takes half the time.
                origin = ports[np.uint64(other + (other >= place))]
                length = ending_at[np.uint64(row + other)] + legs_to[port, origin]
                least = length if length < least else least
            least = opens[port] if least < opens[port] else least
            least = ending_at[used + place] = math.inf if least > closes[port] else least
            shortest = least if least < shortest else shortest
            tour = least + home[port] if least + home[port] < tour else tour
        tours[subset], rows[subset] = tour, used if shortest < math.inf else -1
        used += size if shortest < math.inf else 0
    return used


def entry_for(function: Callable[..., Any], *samples: object) -> EntryPoint:
    """Make an entry point for arguments like `samples`, which can be compiled ahead of use."""
    names = ", ".join(f"a{index}" for index in range(len(samples)))
    source = f"def entry({names}):\n    return function({names})\n"
    return EntryPoint("the proof", source, {"function": function}, (*map(numba.typeof, samples),))


@made_once
def paths_entry() -> EntryPoint:
    row, table = np.empty(0), np.empty((0, 0))
    graph, paths = (row, table, row, row, row), (row, np.empty(0, np.int32), row)
    wanted, ports = np.empty(0, bool), np.empty(0, np.uint32)
    return entry_for(_extend_paths, 0, 0, 0, wanted, *graph, *paths, ports)
