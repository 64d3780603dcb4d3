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

CHUNK = 1 << 16  # sets at a time: they fit the processor's cache, and Ctrl-C is heard in between


def members(subset: int) -> list[int]:
    return [port for port in range(subset.bit_length()) if subset >> port & 1]


def bits_of(sets: Sets, ports: int) -> Floats:
    """A row for each set."""
    return (sets[:, None] >> np.arange(ports) & 1).astype(float)


def all_sums(amounts: Floats) -> Floats:
    """The sum over each set of ports."""
    sums = np.zeros(1 << len(amounts))
    for port, amount in enumerate(amounts):
        np.add(sums[: 1 << port], amount, out=sums[1 << port : 2 << port])
    return sums


def summing(amounts: Floats) -> Callable[[Sets], Floats]:
    """The same for any sets, from two small tables."""
    half = len(amounts) // 2
    low, high = all_sums(amounts[:half]), all_sums(amounts[half:])
    return lambda sets: low[sets & (len(low) - 1)] + high[sets >> half]


class Network(NamedTuple):
    """Legs in miles or hours. A path waits until a port `opens`, and may not pass `closes`."""

    out: Floats
    legs: Floats
    home: Floats
    opens: Floats
    closes: Floats


class Paths(NamedTuple):
    tours: Floats  # by set: the shortest way out, through all its ports, and home
    rows: Ints  # by set: where its part of `ending_at` begins, or -1 if no path gets through
    ending_at: Floats  # for each port of a set, the shortest path through the set that ends there


def shortest_paths(network: Network, wanted: Flags, budget: Budget) -> Paths:
    """Held and Karp's recursion, over paths that pass through `wanted` sets alone."""
    ports, sets = len(network.out), len(wanted)
    # Memory that is never written is never taken.
    paths = Paths(np.empty(sets), np.empty(sets, np.int32), np.empty(ports * sets // 2))
    arrays = *network._replace(legs=network.legs.T.copy()), *paths, np.empty(ports + 1, np.uint32)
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
    for subset in range(first, last):
        size, tour, nearest = 0, math.inf, math.inf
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
            nearest = least if least < nearest else nearest
            tour = least + home[port] if least + home[port] < tour else tour
        tours[subset], rows[subset] = tour, used if nearest < math.inf else -1
        used += size if nearest < math.inf else 0
    return used


def entry_for(function: Callable[..., Any], *samples: object) -> EntryPoint:
    """For arguments like these. Unlike `native`, it can be compiled before it is called."""
    names = ", ".join(f"a{index}" for index in range(len(samples)))
    source = f"def entry({names}):\n    return function({names})\n"
    return EntryPoint("the proof", source, {"function": function}, (*map(numba.typeof, samples),))


@made_once
def paths_entry() -> EntryPoint:
    row, table = np.empty(0), np.empty((0, 0))
    network, paths = (row, table, row, row, row), (row, np.empty(0, np.int32), row)
    wanted, ports = np.empty(0, bool), np.empty(0, np.uint32)
    return entry_for(_extend_paths, 0, 0, 0, wanted, *network, *paths, ports)
