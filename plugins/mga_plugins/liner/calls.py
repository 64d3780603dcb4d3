"""What the moves share: drawing services and calls, and putting a call in or taking one out."""

import math

from numpy.random import Generator

from mga.plugin import Network, Records, inlined, kernel, random_below, wide

NONE = -1
_BLINK = 0.05  # the chance that an insertion skips a position


@kernel
def draw_service(rng: Generator, services: Records) -> int:
    """Any service that sails, or NONE."""
    sailing = 0
    for number in range(len(services)):
        sailing += services[number].calls > 0
    skipped = random_below(rng, sailing)
    for number in range(len(services)):
        skipped -= services[number].calls > 0
        if skipped < 0:
            return number
    return NONE


@kernel
def new_service(network: Network, vessel: int, frequency: int) -> int:
    """A service without calls, of this class, or NONE if there is no room for one."""
    for number in range(len(network.services)):
        service = network.services[number]
        if not service.calls and not service.lock:
            service.vessel, service.frequency, service.ships = vessel, frequency, 0
            return number
    return NONE


@kernel
def draw_lot(rng: Generator, network: Network) -> int:
    """A cargo, with a chance in proportion to what is being lost on it."""
    wanted, low, high = rng.random() * network.lot_losses[-1], 0, len(network.lots) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if network.lot_losses[middle] <= wanted else (low, middle)
    return low


@inlined
def draw_ends(rng: Generator, network: Network) -> tuple[int, int]:
    """The origin and the destination of such a cargo, or of none if there is no cargo."""
    ports = len(network.distances)
    if not len(network.lots) or not network.lot_losses[-1]:
        return random_below(rng, ports), random_below(rng, ports)
    lot, hub = network.lots[draw_lot(rng, network)], random_below(rng, network.hubs)
    origin, destination = wide(lot.origin), wide(lot.destination)
    return origin if origin < ports else hub, destination if destination < ports else hub


@inlined
def draw_neighbour(rng: Generator, network: Network, port: int) -> int:
    """Another port, and most likely a near one."""
    return wide(network.nearest[port, int(rng.random() ** 2 * network.nearest.shape[1])])


@kernel
def draw_near_call(rng: Generator, network: Network, port: int, own: int) -> tuple[int, int]:
    """The service and the position of a call near a port, among a few services other than `own`."""
    best, least = (NONE, 0), math.inf
    for _ in range(1 + random_below(rng, 5)):
        number = draw_service(rng, network.services)
        if number == NONE:
            break
        place = nearest_place(rng, network, number, port)
        gap = network.distances[port, network.stops[number, place]]
        if number != own and gap < least:
            best, least = (number, place), gap
    return best


@kernel
def nearest_place(rng: Generator, network: Network, number: int, port: int) -> int:
    """The position of a service's call that is nearest to a port, with some noise."""
    best, least = 0, math.inf
    for place in range(network.services[number].calls):
        gap = (network.distances[port, network.stops[number, place]] + 1e-9) * (0.5 + rng.random())
        best, least = (place, gap) if gap < least else (best, least)
    return best


@inlined
def calls_at(network: Network, number: int, port: int) -> bool:
    calls = 0
    for place in range(network.services[number].calls):
        calls += network.stops[number, place] == port
    return calls > 0


@inlined
def detour_at(network: Network, number: int, place: int, port: int) -> float:
    """How much longer a service gets by a call at a port before the one at this position."""
    stops, size, table = network.stops[number], network.services[number].calls, network.distances
    before, after = stops[place - 1], stops[place if place < size else 0]
    if port in (before, after):
        return math.inf
    return float(table[before, port] + table[port, after] - table[before, after])


@kernel
def cheapest_place(rng: Generator, network: Network, number: int, port: int) -> tuple[int, float]:
    """A position for a call, and its detour. There is noise, since cargo may favour another."""
    size = wide(network.services[number].calls)
    best, least, is_blind = 1 + random_below(rng, size), math.inf, rng.random() < _BLINK
    for place in range(1, 0 if is_blind else size + 1):
        # A service often passes a port on its way out and back, at much the same detour.
        gap = network.distances[network.stops[number, place - 1], port]
        detour = (detour_at(network, number, place, port) + 0.02 * gap) * (0.7 + 0.6 * rng.random())
        if detour < least and rng.random() > _BLINK:
            best, least = place, detour
    return min(best, size), least


@kernel
def put(network: Network, number: int, place: int, port: int) -> None:
    service, stops = network.services[number], network.stops[number]
    if service.calls < len(stops) - 1:
        for later in range(service.calls, place, -1):
            stops[later] = stops[later - 1]
        stops[place] = port
        service.calls += 1


@inlined
def insert(rng: Generator, network: Network, number: int, port: int) -> None:
    put(network, number, cheapest_place(rng, network, number, port)[0], port)


@kernel
def take(network: Network, number: int, place: int) -> int:
    """Remove a call, and return its port."""
    service, stops = network.services[number], network.stops[number]
    port = wide(stops[place])
    service.calls -= 1
    for later in range(place, service.calls):
        stops[later] = stops[later + 1]
    return port


@kernel
def reverse(network: Network, number: int, first: int, end: int) -> None:
    stops = network.stops[number]
    for step in range((end - first) // 2):
        stops[first + step], stops[end - 1 - step] = stops[end - 1 - step], stops[first + step]


@inlined
def rotate(network: Network, number: int, first: int) -> None:
    """Begin the same round trip at another position."""
    size = wide(network.services[number].calls)
    reverse(network, number, 0, first)
    reverse(network, number, first, size)
    reverse(network, number, 0, size)
