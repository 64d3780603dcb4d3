"""An encoding in which only the order of the ports is inherited, and is split into tours optimally.

The general method is Prins's split, a shortest path over the positions at which a tour can end.
Quicker methods are tried first where a tour is judged by its length alone: a split that ignores
the limits, which is optimal if it happens to keep them, and Vidal's linear split.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    COUNT,
    HUB,
    LENGTH,
    LOAD,
    TIME,
    Floats,
    Genome,
    Instance,
    Ints,
    Record,
    Records,
    Run,
    Stretch,
    call_at_port,
    clearly_less,
    compiled,
    encoding,
    extend,
    homecoming,
    inlined,
    join,
    kernel,
    outside,
    overload,
    overtime,
    owed,
    part_of,
    put_call,
    record_type,
    tour_bounds,
    tour_count,
    tour_length,
    wide,
)
from mga_plugins.encodings import ONE_HUB_RULES
from mga_plugins.encodings.permutation_cut import shuffle_all

_Place = int | np.uint64
# The label of a position is the best way found to serve the ports before it: its excess over the
# limits, its value, and the position at which its last tour starts.
_LABEL = record_type(excess=float, value=float, start=int)
# If all legs together are more than this many times the shortest, rounding would lose that leg.
_MOST_SPREAD = 1e7
_ONE = np.uint64(1)  # Unsigned indices spare numba's test for negative ones.


class _Terms(NamedTuple):
    """A tour through `ports[start:end]` is `starts[start] + ends[end]` long."""

    starts: Floats  # An extra last element holds their maximum.
    ends: Floats  # An extra first element holds their maximum.
    queue: Ints  # working space for the splits


class _Tariff(NamedTuple):
    """What a tour of one class adds to a label."""

    min_length: float
    max_length: float
    weight: float  # of each mile outside the limits
    fixed_cost: float
    rate: float


class _Band(NamedTuple):
    """A range of tour lengths within which the excess is linear in the length."""

    above: float
    up_to: float
    slope: float  # the change in the excess for each mile


@compiled
def _split(genome: Genome, run: Run) -> None:
    """Cut the order into tours by the quickest method that applies. Each is optimal."""
    instance, rules, size = run.instance, run.instance.rules, len(genome.ports)
    terms = _Terms(np.empty(size + 1), np.empty(size + 1), np.empty(size, np.int32))
    if not (rules.laden or len(instance.rule_weights)):
        if len(instance.classes) == 1 and not rules.longest:
            _cut_for_total(genome, instance, terms.queue, terms.starts)
            if _keeps_limits(genome, instance, True):
                return
        if _measure_terms(genome, instance.distances, terms):
            if rules.longest:
                _cut_for_longest(genome, instance, terms)
            else:
                _cut_best(genome, run, terms, True)
            if _keeps_limits(genome, instance, rules.longest):
                return
    _cut_best(genome, run, terms, False)


@encoding("permutation-split", decode=_split, family="permutation-cut", rules=ONE_HUB_RULES)
@compiled
def permutation_split(genome: Genome, rng: Generator, run: Run) -> None:
    """An order of the ports, cut where it breaks the limits least and is then the shortest."""
    shuffle_all(genome, rng, run.instance)
    _split(genome, run)


@kernel
def _keeps_limits(genome: Genome, instance: Instance, lengths: bool) -> bool:
    """Return whether each tour keeps the limits on its calls and, if asked, on its length."""
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        vessel = instance.classes[genome.classes[tour]]
        counted = instance.call_counts[vessel.count_row, end - start]
        if counted.too_many + counted.too_few:
            return False
        if lengths:
            length = tour_length(instance.distances, part_of(genome.ports, start, end))
            if outside(length, vessel.min_length, vessel.max_length):
                return False
    return True


# Prins's split.


@compiled
def _cut_best(genome: Genome, run: Run, terms: _Terms, linear: bool) -> None:
    """Find the best cuts as a shortest path. `linear` selects the linear way to extend labels."""
    instance, rules, size = run.instance, run.instance.rules, len(genome.ports)
    if len(instance.classes) == 1 and not rules.longest:  # First try with any number of tours.
        labels = np.empty((1, size + 1), _LABEL)
        _clear(labels)
        if linear:
            _add_any_number_linear(instance, instance.classes[0], terms, labels[0])
        else:
            _add_tours(genome, run, 0, labels[0], labels[0], True)
        tours, place = 0, size
        while place and labels[0, size].excess == 0:
            tours, place = tours + 1, labels[0, place].start
        if max(rules.min_vessels, 1) <= tours <= rules.max_vessels:
            _write_cuts(genome, labels, tours)
            return
    labels = np.empty((rules.max_vessels + 1, size + 1), _LABEL)  # a row for each number of tours
    best = 0
    for within_limits in (True, False):
        _clear(labels)
        best = 0
        for tour in range(rules.max_vessels):
            before, after = labels[tour], labels[tour + 1]
            if linear:
                vessel = instance.classes[genome.classes[tour]]
                _add_tours_linear(instance, vessel, terms, before, after, tour)
            else:
                _add_tours(genome, run, tour, before, after, within_limits)
            is_enough = tour + 1 >= rules.min_vessels
            if is_enough and _beats(after[size].excess, after[size].value, labels[best, size]):
                best = tour + 1
        if linear or labels[best, size].excess == 0:
            break
    _write_cuts(genome, labels, best)


@kernel
def _add_tours(
    genome: Genome,
    run: Run,
    tour: int,
    before: Records,
    after: Records,
    within_limits: bool,
) -> None:
    """Extend each label in `before` by one tour, and keep the best in the labels of `after`."""
    instance = run.instance
    rules, vessel = instance.rules, instance.classes[genome.classes[tour]]
    for start in range(len(genome.ports)):
        if before[start].excess == math.inf:
            continue
        outward = call_at_port(instance, vessel, HUB)
        for end in range(start + 1, len(genome.ports) + 1):
            outward = extend(instance, vessel, outward, wide(genome.ports[end - 1]))
            if within_limits and _hopeless(rules, vessel, outward):
                break
            voyage = join(instance, vessel, outward, homecoming(instance))
            excess = before[start].excess + _excess(instance, vessel, voyage)
            value = max(before[start].value, voyage.length)
            if not rules.longest:
                value = before[start].value + vessel.fixed_cost + vessel.length_cost * voyage.length
                value += vessel.hourly_cost * voyage.hours
            if len(instance.rule_weights):
                penalty = owed(run, vessel, put_call(run, end - start - 1, outward.last))
                excess, value = excess + (penalty - run.status.added), value + run.status.added
            _offer(after[end], excess, value, start)


@inlined
def _hopeless(rules: Record, vessel: Record, outward: Stretch) -> bool:
    too_long = outward.length > vessel.max_length or outward.calls > rules.max_calls
    return bool(too_long or overload(vessel, outward) > 0 or outward.late > 0)


@inlined
def _excess(instance: Instance, vessel: Record, voyage: Stretch) -> float:
    rules, counted = instance.rules, instance.call_counts[vessel.count_row, voyage.calls]
    counts = counted.too_many + counted.too_few + voyage.aground
    return float(
        rules.weights[LENGTH] * outside(voyage.length, vessel.min_length, vessel.max_length)
        + rules.weights[COUNT] * counts
        + rules.weights[LOAD] * overload(vessel, voyage)
        + rules.weights[TIME] * overtime(vessel, voyage)
    )


@kernel
def _write_cuts(genome: Genome, labels: Records, tours: int) -> None:
    end = len(genome.ports)
    genome.ends[:] = end
    for tour in range(tours, 0, -1):
        genome.ends[tour - 1] = end
        end = labels[min(tour, len(labels) - 1), end].start


@kernel
def _clear(labels: Records) -> None:
    for row in range(len(labels)):
        for place in range(labels.shape[1]):
            labels[row, place].excess = labels[row, place].value = math.inf
    labels[0, 0].excess = labels[0, 0].value = 0.0


@inlined
def _beats(excess: float, value: float, label: Record) -> bool:
    if clearly_less(excess, label.excess) or clearly_less(label.excess, excess):
        return bool(excess < label.excess)
    return clearly_less(value, label.value)


@inlined
def _offer(label: Record, excess: float, value: float, start: _Place) -> None:
    if _beats(excess, value, label):
        label.excess, label.value, label.start = excess, value, start


# Vidal's linear split, for the least total.
#
# A tour's length is a term of its start plus a term of its end. Within a band of lengths, such as
# those over the limit, which of two starts is better therefore does not depend on the end. The
# starts of a band form a window that slides forward, and a queue keeps the best of them. Where a
# table breaks the triangle inequality, the best may have left its band. The window is then
# searched in full, so the split is optimal for any table.


@kernel
def _measure_terms(genome: Genome, distances: Floats, terms: _Terms) -> bool:
    """Fill in the terms of the tours' lengths, and return whether they are precise enough."""
    sailed, shortest, last = 0.0, math.inf, np.uint32(HUB)
    most_start = most_end = -math.inf
    for place in range(len(genome.ports)):
        port = np.uint32(genome.ports[place])
        leg = distances[last, port]
        sailed, shortest, last = sailed + leg, leg if 0 < leg < shortest else shortest, port
        start, end = distances[HUB, port] - sailed, sailed + distances[port, HUB]
        terms.starts[place], terms.ends[place + 1] = start, end
        most_start, most_end = max(most_start, start), max(most_end, end)
    terms.starts[-1], terms.ends[0] = most_start, most_end
    return sailed <= _MOST_SPREAD * shortest


@kernel
def _add_tours_linear(
    instance: Instance, vessel: Record, terms: _Terms, before: Records, after: Records, tour: int
) -> None:
    """Do the work of `_add_tours` in linear time. `tour` is the number of tours so far."""
    size, tariff = np.uint64(len(before) - 1), _tariff(instance, vessel)
    if tour == 0:
        for end in range(_ONE, size + _ONE):
            _try(tariff, terms, before, after, np.uint64(0), end)
        return
    if tour == instance.rules.max_vessels - 1:
        for start in range(np.uint64(tour), size):
            _try(tariff, terms, before, after, start, size)
        return
    for band in (
        _Band(tariff.max_length, math.inf, tariff.weight),
        _Band(tariff.min_length, tariff.max_length, 0.0),
        _Band(-math.inf, tariff.min_length, -tariff.weight),
    ):
        if band.above < min(band.up_to, terms.starts[size] + terms.ends[0]):
            _sweep(tariff, terms, before, after, tour, band)


@kernel
def _add_any_number_linear(
    instance: Instance, vessel: Record, terms: _Terms, labels: Records
) -> None:
    """Fill one row of labels with any number of tours, each within the limits."""
    tariff = _tariff(instance, vessel)
    within = _Band(tariff.min_length, tariff.max_length, 0.0)
    _sweep(tariff, terms, labels, labels, wide(0), within)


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
    tariff: _Tariff, terms: _Terms, before: Records, after: Records, earliest: int, band: _Band
) -> None:
    """Offer each end the best start whose tour has a length in this band.

    The window of starts is `first:last`, and the queue is `head:tail`.
    """
    starts, queue, furthest = terms.starts, terms.queue, terms.ends[0]
    first = last = np.uint64(earliest)
    head = tail = np.uint64(0)
    for end in range(first + _ONE, np.uint64(len(before))):
        home = terms.ends[end]
        while last < end and starts[last] + home > band.above:
            has_a_chance = True
            while tail > head:
                rival = np.uint64(queue[tail - _ONE])
                longer_by = starts[last] - starts[rival]
                excess = before[last].excess + band.slope * longer_by
                if not _beats(excess, before[last].value + tariff.rate * longer_by, before[rival]):
                    # The new start can become the best only if the rival leaves the window.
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
                _try(tariff, terms, before, after, best, end)
            else:
                for start in range(first, last):
                    _try(tariff, terms, before, after, start, end)


@inlined
def _try(
    tariff: _Tariff, terms: _Terms, before: Records, after: Records, start: _Place, end: _Place
) -> None:
    length, label = terms.starts[start] + terms.ends[end], before[start]
    excess = label.excess + tariff.weight * outside(length, tariff.min_length, tariff.max_length)
    _offer(after[end], excess, label.value + tariff.fixed_cost + tariff.rate * length, start)


# Splits that ignore the limits on a tour.


@kernel
def _cut_for_total(genome: Genome, instance: Instance, places: Ints, prices: Floats) -> None:
    """Take the cheapest cuts. With one class, the price of a cut does not depend on the others."""
    rules, vessel, legs = instance.rules, instance.classes[0], instance.distances
    rate, count = vessel.length_cost + vessel.hourly_cost * vessel.pace, 0
    for place in range(1, len(genome.ports)):
        one, other = np.uint32(genome.ports[place - 1]), np.uint32(genome.ports[place])
        by_the_hub = vessel.fixed_cost + rate * (legs[one, HUB] + legs[HUB, other])
        price = by_the_hub - rate * legs[one, other]
        if price < 0 and not clearly_less(by_the_hub, by_the_hub - price):
            price = 0.0
        if price < 0 or count + 1 < rules.min_vessels or (count and price < prices[count - 1]):
            _insert(places, prices, count, place, price)
            count = min(count + 1, rules.max_vessels - 1)
            while count and count >= rules.min_vessels and prices[count - 1] >= 0:
                count -= 1
    genome.ends[:] = len(genome.ports)
    for cut in range(count):
        _insert(genome.ends, prices, cut, places[cut], float(places[cut]))


@inlined
def _insert(places: Ints, keys: Floats, count: int, place: int, key: float) -> None:
    """Insert a place among the first `count`, keeping them sorted by their keys."""
    while count and keys[count - 1] > key:
        places[count], keys[count] = places[count - 1], keys[count - 1]
        count -= 1
    places[count], keys[count] = place, key


@compiled
def _cut_for_longest(genome: Genome, instance: Instance, terms: _Terms) -> None:
    """Minimise the longest tour, by dynamic programming over the number of tours."""
    rules, size = instance.rules, len(genome.ports)
    starts, rows = np.empty((rules.max_vessels, size + 1), np.int32), np.empty((4, size + 1))
    tours = _least_longest(terms, starts, rows, rules.min_vessels)
    genome.ends[:] = size
    for tour in range(tours - 1, 0, -1):
        genome.ends[tour - 1] = starts[tour, genome.ends[tour]]


@kernel
def _least_longest(terms: _Terms, starts: Ints, rows: Floats, fewest: int) -> int:
    """Fill in the best start for each tour and end, and return the best number of tours."""
    size, least_start, least_before = len(terms.ends) - 1, rows[2], rows[3]
    least, reach = math.inf, _reach(terms, len(starts))
    for place in range(size):
        least_start[place] = least = min(least, terms.starts[place])
        rows[0, place + 1] = terms.starts[0] + terms.ends[place + 1]
    best, tours = rows[0, size] if fewest <= 1 else math.inf, 1
    for tour in range(1, len(starts)):
        before, after, least = rows[1 - tour % 2], rows[tour % 2], math.inf
        for place in range(size - 1, tour - 1, -1):
            least_before[place] = least = min(least, before[place])
        furthest_end = (tour + 1) * reach - terms.starts[0]
        furthest_start = (len(starts) - tour - 1) * reach - terms.ends[size]
        start = tour
        for end in range(tour + 1, size + 1):
            after[end] = math.inf
            if terms.ends[end] <= furthest_end and (
                end == size or terms.starts[end] <= furthest_start
            ):
                start = _best_start(terms, before, least_start, least_before, tour, start, end)
                after[end], starts[tour, end] = _longest(terms, before, start, end), start
        if tour + 1 >= fewest and clearly_less(after[size], best):
            best, tours = after[size], tour + 1
    return tours


@inlined
def _reach(terms: _Terms, tours: int) -> float:
    """Return a length by which the search for the least longest tour is pruned.

    In a split that beats equal cuts, n consecutive tours sailed as one are at most n times as long.
    """
    size, longest, saving = len(terms.ends) - 1, 0.0, 0.0
    for tour in range(tours):
        start, end = tour * size // tours, (tour + 1) * size // tours
        longest = max(longest, terms.starts[start] + terms.ends[end])
    for place in range(1, size):  # In a table that is not metric, passing the hub can be shorter.
        saving = max(saving, -terms.starts[place] - terms.ends[place])
    return (longest + saving) * (1 + 1e-6)


@inlined
def _best_start(
    terms: _Terms,
    before: Floats,
    least_start: Floats,
    least_before: Floats,
    first: int,
    guess: int,
    end: int,
) -> int:
    """Search outward from a guess, until the lower bounds rule out a better start that way."""
    best, longest = guess, _longest(terms, before, guess, end)
    for start in range(guess + 1, end):
        if least_before[start] >= longest:
            break
        if _longest(terms, before, start, end) < longest:
            best, longest = start, _longest(terms, before, start, end)
    for start in range(guess - 1, first - 1, -1):
        if least_start[start] + terms.ends[end] >= longest:
            break
        if _longest(terms, before, start, end) < longest:
            best, longest = start, _longest(terms, before, start, end)
    return best


@inlined
def _longest(terms: _Terms, before: Floats, start: int, end: int) -> float:
    return float(max(before[start], terms.starts[start] + terms.ends[end]))
