"""Adding a tour to a split in linear time, where a tour is judged by its length alone.

That length is a term of the tour's start plus a term of its end. Within a band of lengths, such as
those over the limit, which of two starts is better therefore does not depend on the end. The starts
of a band form a window that slides forward, and a queue keeps its best, as in Vidal's linear split.
Where a table breaks the triangle inequality, the best may have left its band. The window is then
searched in full, so the split is the optimal one for any table.
"""

import math
from typing import NamedTuple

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
from mga_plugins.encodings.labels import beats, offer

_MOST_SPREAD = 1e7  # of all legs over the shortest. Beyond it, differences of sums lose that leg.

# How a band's tours compare with the longest one before them, under that objective.
_ANY, _SHORTER, _LONGER = range(3)


class Order(NamedTuple):
    """A tour through `ports[start:end]` is `starts[start] + ends[end]` long."""

    starts: Floats
    ends: Floats
    queue: Ints


class _Band(NamedTuple):
    above: float
    up_to: float
    slope: float  # of the excess
    side: int


@kernel
def measure(genome: Genome, distances: Floats, order: Order) -> bool:
    """Fill in the order's terms, and say whether they are precise enough."""
    sailed, shortest, last = 0.0, math.inf, HUB
    order.ends[0] = 0.0
    for place in range(len(genome.ports)):
        port = genome.ports[place]
        leg = distances[last, port]
        sailed, shortest, last = sailed + leg, min(shortest, leg or math.inf), port
        order.starts[place] = distances[HUB, port] - sailed
        order.ends[place + 1] = sailed + distances[port, HUB]
    return sailed <= _MOST_SPREAD * shortest


@kernel
def add_tours(
    instance: Instance, vessel: Record, order: Order, before: Records, after: Records, tour: int
) -> None:
    """Try one more tour to each place, after so many."""
    size, weight = len(order.starts), instance.rules.weights[LENGTH]
    if tour == 0:
        for end in range(1, size + 1):
            _try(instance, vessel, order, before, after, 0, end)
    elif tour == instance.rules.max_vessels - 1:
        for start in range(tour, size):
            _try(instance, vessel, order, before, after, start, size)
    else:
        low, high = _limits(vessel)
        longest = _most(order.starts) + _most(order.ends)
        bands = (high, math.inf, weight), (low, high, 0.0), (-math.inf, low, -weight)
        for above, up_to, slope in bands:
            if above < min(up_to, longest):
                for side in range(_SHORTER, _LONGER + 1) if instance.rules.longest else range(1):
                    band = _Band(above, up_to, slope, side)
                    _sweep(instance, vessel, order, before, after, tour, band)


@kernel
def add_any_number(instance: Instance, vessel: Record, order: Order, labels: Records) -> None:
    """Of tours within the limits, in one row of labels."""
    low, high = _limits(vessel)
    _sweep(instance, vessel, order, labels, labels, wide(0), _Band(low, high, 0.0, wide(_ANY)))


@inlined
def _limits(vessel: Record) -> tuple[float, float]:
    return vessel.min_length if vessel.min_length > 0 else -math.inf, vessel.max_length


@kernel
def _most(terms: Floats) -> float:
    most = -math.inf
    for place in range(len(terms)):
        most = max(most, terms[place])
    return most


@kernel
def _sweep(
    instance: Instance,
    vessel: Record,
    order: Order,
    before: Records,
    after: Records,
    first: int,
    band: _Band,
) -> None:
    """The window is from `first` to before `last`, and the queue from `head` to before `tail`."""
    starts, queue, last, head, tail = order.starts, order.queue, first, 0, 0
    rate, furthest = _rate(vessel), _most(order.ends)
    for end in range(first + 1, len(starts) + 1):
        home = order.ends[end]
        while last < end and starts[last] + home > _floor(band, before[last]):
            while tail > head and _is_better(band, rate, starts, before, last, queue[tail - 1]):
                tail -= 1
            rival = queue[tail - 1] if tail > head else -1
            if rival < 0 or starts[rival] + furthest > _roof(band, before[rival]):  # it may leave
                queue[tail], tail = last, tail + 1
            last += 1
        while first < last and starts[first] + home > _roof(band, before[first]):
            head += queue[head] == first
            first += 1
        if head < tail:
            best = queue[head]
            fits = _floor(band, before[best]) < starts[best] + home <= _roof(band, before[best])
            for start in range(best if fits else first, best + 1 if fits else last):
                _try(instance, vessel, order, before, after, start, end)


@inlined
def _floor(band: _Band, label: Record) -> float:
    return min(max(label.value, band.above), band.up_to) if band.side == _LONGER else band.above


@inlined
def _roof(band: _Band, label: Record) -> float:
    return min(max(label.value, band.above), band.up_to) if band.side == _SHORTER else band.up_to


@inlined
def _is_better(
    band: _Band, rate: float, starts: Floats, before: Records, one: int, other: int
) -> bool:
    """Of two starts, for any end that puts both tours in the band."""
    longer_by = starts[one] - starts[other]
    value = before[one].value + (rate * longer_by if band.side == _ANY else 0.0)
    if band.side == _LONGER:
        value = before[other].value + longer_by
    return beats(before[one].excess + band.slope * longer_by, value, before[other])


@inlined
def _rate(vessel: Record) -> float:
    return float(vessel.length_cost + vessel.hourly_cost * vessel.pace)


@inlined
def _try(
    instance: Instance,
    vessel: Record,
    order: Order,
    before: Records,
    after: Records,
    start: int,
    end: int,
) -> None:
    length, label = order.starts[start] + order.ends[end], before[start]
    breach = outside(length, vessel.min_length, vessel.max_length)
    value = label.value + vessel.fixed_cost + _rate(vessel) * length
    value = max(label.value, length) if instance.rules.longest else value
    offer(after[end], label.excess + instance.rules.weights[LENGTH] * breach, value, start)
