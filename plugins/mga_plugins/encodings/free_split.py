"""The best cuts of an order if tours had no limits. Where they keep them, no others are better."""

import math

import numpy as np

from mga.plugin import HUB, Floats, Genome, Instance, Ints, clearly_less, compiled, inlined, kernel
from mga_plugins.encodings.linear_split import Order


@kernel
def cut_for_total(genome: Genome, instance: Instance, places: Ints, prices: Floats) -> None:
    """With one class, each cut has a price of its own, so the cheapest are taken."""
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
    """Among the first `count`, which are in the order of their keys."""
    while count and keys[count - 1] > key:
        places[count], keys[count] = places[count - 1], keys[count - 1]
        count -= 1
    places[count], keys[count] = place, key


@compiled
def cut_for_longest(genome: Genome, instance: Instance, order: Order) -> None:
    """A shortest path over the places where a tour can end, a tour at a time."""
    rules, size = instance.rules, len(genome.ports)
    starts, rows = np.empty((rules.max_vessels, size + 1), np.int32), np.empty((4, size + 1))
    tours = _least_longest(order, starts, rows, rules.min_vessels)
    genome.ends[:] = size
    for tour in range(tours - 1, 0, -1):
        genome.ends[tour - 1] = starts[tour, genome.ends[tour]]


@kernel
def _least_longest(order: Order, starts: Ints, rows: Floats, fewest: int) -> int:
    """Fill in where each tour starts, by its end, and return the best number of tours."""
    size, least_start, least_before = len(order.ends) - 1, rows[2], rows[3]
    least, reach = math.inf, _reach(order, len(starts))
    for place in range(size):
        least_start[place] = least = min(least, order.starts[place])
        rows[0, place + 1] = order.starts[0] + order.ends[place + 1]
    best, tours = rows[0, size] if fewest <= 1 else math.inf, 1
    for tour in range(1, len(starts)):
        before, after, least = rows[1 - tour % 2], rows[tour % 2], math.inf
        for place in range(size - 1, tour - 1, -1):
            least_before[place] = least = min(least, before[place])
        furthest_end = (tour + 1) * reach - order.starts[0]
        furthest_start = (len(starts) - tour - 1) * reach - order.ends[size]
        start = tour
        for end in range(tour + 1, size + 1):
            after[end] = math.inf
            if order.ends[end] <= furthest_end and (
                end == size or order.starts[end] <= furthest_start
            ):
                start = _best_start(order, before, least_start, least_before, tour, start, end)
                after[end], starts[tour, end] = _longest(order, before, start, end), start
        if tour + 1 >= fewest and clearly_less(after[size], best):
            best, tours = after[size], tour + 1
    return tours


@inlined
def _reach(order: Order, tours: int) -> float:
    """In a split that beats the equal cut, n tours serve no more than one tour of n times this."""
    size, longest, saving = len(order.ends) - 1, 0.0, 0.0
    for tour in range(tours):
        start, end = tour * size // tours, (tour + 1) * size // tours
        longest = max(longest, order.starts[start] + order.ends[end])
    for place in range(1, size):  # a call at the hub can save, where the table is not metric
        saving = max(saving, -order.starts[place] - order.ends[place])
    return (longest + saving) * (1 + 1e-6)


@inlined
def _best_start(
    order: Order,
    before: Floats,
    least_start: Floats,
    least_before: Floats,
    first: int,
    guess: int,
    end: int,
) -> int:
    """Search outward from a guess, for as long as the least terms that way leave a chance."""
    best, longest = guess, _longest(order, before, guess, end)
    for start in range(guess + 1, end):
        if least_before[start] >= longest:
            break
        if _longest(order, before, start, end) < longest:
            best, longest = start, _longest(order, before, start, end)
    for start in range(guess - 1, first - 1, -1):
        if least_start[start] + order.ends[end] >= longest:
            break
        if _longest(order, before, start, end) < longest:
            best, longest = start, _longest(order, before, start, end)
    return best


@inlined
def _longest(order: Order, before: Floats, start: int, end: int) -> float:
    return float(max(before[start], order.starts[start] + order.ends[end]))
