"""Random moves on one or two services. `tidy` repairs any invalid service that they leave."""

import math

from numpy.random import Generator

from mga.plugin import Pricing, inlined, kernel, random_below, wide
from mga_plugins.services.network import Network

_BLINK = 0.1  # the chance that an insertion skips a position


@kernel
def change(
    rng: Generator, pricing: Pricing, network: Network, one: int, other: int, hubs: int
) -> None:
    """Make a random move. `one` sails, if any service does. `other` may be idle, or be `one`."""
    draw, size = rng.random(), network.services[one].filled
    if not size or draw < 0.04:
        _open_service(rng, pricing, network, other, hubs)
    elif draw < 0.06:
        network.services[one].filled = 0
    elif draw < 0.2:
        _insert(rng, pricing, network, one, _any_port(rng, pricing))
    elif draw < 0.3:
        _remove(rng, network, one)
    elif draw < 0.4:
        _remove(rng, network, one)
        _insert(rng, pricing, network, one, _any_port(rng, pricing))
    elif draw < 0.47:
        _insert(rng, pricing, network, one, _remove(rng, network, one))
    elif draw < 0.53:
        _reverse(rng, network, one)
    elif draw < 0.56:
        _put(network, one, 1 + random_below(rng, size), random_below(rng, hubs))
    elif draw < 0.61:
        network.services[one].vessel = random_below(rng, len(pricing.classes))
        network.stops[one, 0] = random_below(rng, hubs)
    else:
        _change_two(rng, pricing, network, one, other)


@inlined
def _change_two(rng: Generator, pricing: Pricing, network: Network, one: int, other: int) -> None:
    first, second, draw = network.services[one], network.services[other], rng.random()
    if not second.filled:
        second.filled, second.ships, network.stops[other, 0] = 1, 1, network.stops[one, 0]
        second.vessel = first.vessel if draw < 0.5 else random_below(rng, len(pricing.classes))
        draw = rng.random()
    if draw < 0.3:
        _insert(rng, pricing, network, other, _remove(rng, network, one))
    elif draw < 0.55 and one != other and second.filled > 1:
        given, taken = _remove(rng, network, one), _remove(rng, network, other)
        _insert(rng, pricing, network, other, given)
        _insert(rng, pricing, network, one, taken)
    elif draw < 0.62:
        first.vessel, second.vessel = second.vessel, first.vessel
    elif one == other:
        _reverse(rng, network, one)
    elif draw < 0.7:
        _merge(rng, pricing, network, one, other)
    else:
        _exchange_tails(rng, network, one, other)


@inlined
def _any_port(rng: Generator, pricing: Pricing) -> int:
    return random_below(rng, len(pricing.distances))


@kernel
def _open_service(
    rng: Generator, pricing: Pricing, network: Network, number: int, hubs: int
) -> None:
    service = network.services[number]
    service.filled, service.ships = 1, 1
    service.vessel = random_below(rng, len(pricing.classes))
    network.stops[number, 0] = random_below(rng, hubs)
    for _ in range(1 + random_below(rng, 3)):
        _insert(rng, pricing, network, number, _any_port(rng, pricing))


@kernel
def _put(network: Network, number: int, place: int, port: int) -> None:
    service, stops = network.services[number], network.stops[number]
    if service.filled < len(stops) - 1:
        for later in range(service.filled, place, -1):
            stops[later] = stops[later - 1]
        stops[place] = port
        service.filled += 1


@kernel
def _insert(rng: Generator, pricing: Pricing, network: Network, number: int, port: int) -> None:
    """Cheapest insertion with noise, since windows and loads may favour another position."""
    stops, size, table = network.stops[number], network.services[number].filled, pricing.distances
    best, least = 1 + random_below(rng, size), math.inf
    for place in range(1, size + 1 if rng.random() > _BLINK else 0):
        before, after = stops[place - 1], stops[place if place < size else 0]
        detour = table[before, port] + table[port, after] - table[before, after]
        detour *= 1 + 0.01 * rng.random()  # breaks ties, as on either side of a single call
        if detour < least and port not in (before, after) and rng.random() > _BLINK:
            best, least = place, detour
    _put(network, number, best, port)


@kernel
def _remove(rng: Generator, network: Network, number: int) -> int:
    service, stops = network.services[number], network.stops[number]
    place = 1 + random_below(rng, service.filled - 1)
    port = wide(stops[place])
    service.filled -= 1
    for later in range(place, service.filled):
        stops[later] = stops[later + 1]
    return port


@kernel
def _reverse(rng: Generator, network: Network, number: int) -> None:
    stops, calls = network.stops[number], network.services[number].filled - 1
    first, last = 1 + random_below(rng, calls), 1 + random_below(rng, calls)
    first, last = (min(first, last), max(first, last)) if first != last else (1, calls)
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1


@inlined
def _merge(rng: Generator, pricing: Pricing, network: Network, one: int, other: int) -> None:
    """Move all calls of `other` to `one`, either among its calls or as a further trip."""
    is_a_trip = rng.random() < 0.5
    for place in range(0 if is_a_trip else 1, network.services[other].filled):
        port = wide(network.stops[other, place])
        if is_a_trip:
            _put(network, one, network.services[one].filled, port)
        else:
            _insert(rng, pricing, network, one, port)
    network.services[other].filled = 0


@inlined
def _exchange_tails(rng: Generator, network: Network, one: int, other: int) -> None:
    """The 2-opt* move. If `other` has no calls yet, it splits `one` in two."""
    first, second, stops = network.services[one], network.services[other], network.stops
    cut, other_cut = 1 + random_below(rng, first.filled), 1 + random_below(rng, second.filled)
    tail, other_tail = first.filled - cut, second.filled - other_cut
    longer = max(tail, other_tail)
    if max(cut, other_cut) + longer < stops.shape[1]:
        for step in range(longer):
            here, there = cut + step, other_cut + step
            stops[one, here], stops[other, there] = stops[other, there], stops[one, here]
        first.filled, second.filled = cut + other_tail, other_cut + tail
