"""The split of least total in linear time, where a tour is judged by its length alone.

That length is a term of the tour's start plus a term of its end. Within a band of lengths, such as
those over the limit, which of two starts is better therefore does not depend on the end. The starts
of a band form a window that slides forward, and a queue keeps its best, as in Vidal's linear split.
Where a table breaks the triangle inequality, the best may have left its band. The window is then
searched in full, so the split is the optimal one for any table.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    HUB,
    LENGTH,
    Floats,
    Genome,
    Instance,
    Ints,
    Record,
    Records,
    inlined,
    kernel,
    outside,
    wide,
)
from mga_plugins.encodings.labels import Place, beats, offer

_MOST_SPREAD = 1e7  # of all legs over the shortest. Beyond it, differences of sums lose that leg.
_ONE = np.uint64(1)  # unsigned indices spare numba's test for negative ones


class Order(NamedTuple):
    """A tour through `ports[start:end]` is `starts[start] + ends[end]` long."""

    starts: Floats  # after the last, the greatest of them
    ends: Floats  # before the first, the greatest of them
    queue: Ints


class _Tariff(NamedTuple):
    """What a tour of one class adds to a label."""

    min_length: float
    max_length: float
    weight: float  # of an excess
    fixed_cost: float
    rate: float


class _Band(NamedTuple):
    above: float
    up_to: float
    slope: float  # of the excess


@kernel
def measure(genome: Genome, distances: Floats, order: Order) -> bool:
    """Fill in the order's terms, and say whether they are precise enough."""
    sailed, shortest, last = 0.0, math.inf, np.uint32(HUB)
    most_start = most_end = -math.inf
    for place in range(len(genome.ports)):
        port = np.uint32(genome.ports[place])
        leg = distances[last, port]
        sailed, shortest, last = sailed + leg, leg if 0 < leg < shortest else shortest, port
        start, end = distances[HUB, port] - sailed, sailed + distances[port, HUB]
        order.starts[place], order.ends[place + 1] = start, end
        most_start, most_end = max(most_start, start), max(most_end, end)
    order.starts[-1], order.ends[0] = most_start, most_end
    return sailed <= _MOST_SPREAD * shortest


@kernel
def add_tours(
    instance: Instance, vessel: Record, order: Order, before: Records, after: Records, tour: int
) -> None:
    """Try one more tour to each place, after so many."""
    size, tariff = np.uint64(len(before) - 1), _tariff(instance, vessel)
    if tour == 0:
        for end in range(_ONE, size + _ONE):
            _try(tariff, order, before, after, np.uint64(0), end)
        return
    if tour == instance.rules.max_vessels - 1:
        for start in range(np.uint64(tour), size):
            _try(tariff, order, before, after, start, size)
        return
    for band in (
        _Band(tariff.max_length, math.inf, tariff.weight),
        _Band(tariff.min_length, tariff.max_length, 0.0),
        _Band(-math.inf, tariff.min_length, -tariff.weight),
    ):
        if band.above < min(band.up_to, order.starts[size] + order.ends[0]):
            _sweep(tariff, order, before, after, tour, band)


@kernel
def add_any_number(instance: Instance, vessel: Record, order: Order, labels: Records) -> None:
    """Of tours within the limits, in one row of labels."""
    tariff = _tariff(instance, vessel)
    within = _Band(tariff.min_length, tariff.max_length, 0.0)
    _sweep(tariff, order, labels, labels, wide(0), within)


@inlined
def _tariff(instance: Instance, vessel: Record) -> _Tariff:
    return _Tariff(
        vessel.min_length if vessel.min_length > 0 else -math.inf,
        vessel.max_length,
        instance.rules.weights[LENGTH],
        vessel.fixed_cost,
        vessel.length_cost + vessel.hourly_cost * vessel.pace,
    )


@inlined
def _sweep(
    tariff: _Tariff, order: Order, before: Records, after: Records, earliest: int, band: _Band
) -> None:
    """The window is from `first` to before `last`, and the queue from `head` to before `tail`."""
    starts, queue, furthest = order.starts, order.queue, order.ends[0]
    first = last = np.uint64(earliest)
    head = tail = np.uint64(0)
    for end in range(first + _ONE, np.uint64(len(before))):
        home = order.ends[end]
        while last < end and starts[last] + home > band.above:
            has_a_chance = True
            while tail > head:
                rival = np.uint64(queue[tail - _ONE])
                longer_by = starts[last] - starts[rival]
                excess = before[last].excess + band.slope * longer_by
                if not beats(excess, before[last].value + tariff.rate * longer_by, before[rival]):
                    # Its turn comes only if the rival leaves the window.
                    has_a_chance = starts[rival] + furthest > band.up_to
                    break
                tail -= _ONE
            if has_a_chance:
                queue[tail], tail = last, tail + _ONE
            last += _ONE
        while first < last and starts[first] + home > band.up_to:
            head += np.uint64(np.uint64(queue[head]) == first)
            first += _ONE
        if head < tail:
            best = np.uint64(queue[head])
            if band.above < starts[best] + home <= band.up_to:
                _try(tariff, order, before, after, best, end)
            else:
                for start in range(first, last):
                    _try(tariff, order, before, after, start, end)


@inlined
def _try(
    tariff: _Tariff, order: Order, before: Records, after: Records, start: Place, end: Place
) -> None:
    length, label = order.starts[start] + order.ends[end], before[start]
    excess = label.excess + tariff.weight * outside(length, tariff.min_length, tariff.max_length)
    offer(after[end], excess, label.value + tariff.fixed_cost + tariff.rate * length, start)
