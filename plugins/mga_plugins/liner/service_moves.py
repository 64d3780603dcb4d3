"""Moves that change whole services: their classes and ships, and how they divide the calls."""

import math

from numpy.random import Generator

from mga.plugin import Network, inlined, kernel, move, random_below, wide
from mga_plugins.liner.calls import (
    NONE,
    calls_at,
    cheapest_place,
    draw_ends,
    draw_near_call,
    draw_neighbour,
    draw_service,
    insert,
    nearest_place,
    new_service,
    put,
    rotate,
    take,
)

_TRIES_FOR_A_CALL = 8


@inlined
def _draw_class(rng: Generator, network: Network) -> int:
    """Of two classes, the one that has ships to spare."""
    one, other = random_below(rng, len(network.spare)), random_below(rng, len(network.spare))
    return one if network.spare[one] > 0 else other


@move("open-service")
@kernel
def open_service(network: Network, rng: Generator) -> None:
    """A new service carries a cargo that is left or transshipped, and others along its way."""
    vessel = _draw_class(rng, network)
    number = new_service(network, vessel, random_below(rng, len(network.intervals)))
    origin, destination = draw_ends(rng, network)
    for _ in range(_TRIES_FOR_A_CALL):
        if network.barred[vessel, origin] or network.barred[vessel, destination]:
            origin, destination = draw_ends(rng, network)
    if number == NONE:
        return
    if rng.random() < 0.5:  # a feeder, to where the cargo may change ship
        origin = origin if rng.random() < 0.5 else destination
        other, place = draw_near_call(rng, network, origin, NONE)
        destination = wide(network.stops[other, place]) if other != NONE else destination
        destination = destination if destination != origin else draw_neighbour(rng, network, origin)
    put(network, number, 0, origin)
    put(network, number, 1, destination)
    most_detour = network.distances[origin, destination] * 0.6 * rng.random() ** 2
    most_detour += network.distances[origin, draw_neighbour(rng, network, origin)]
    size = 2 + int(rng.random() ** 1.5 * min(len(network.distances) / 2, 14))
    for _ in range(_TRIES_FOR_A_CALL * size):
        if network.services[number].calls >= size:
            return
        for port in draw_ends(rng, network):
            if not (network.barred[vessel, port] or calls_at(network, number, port)):
                place, detour = cheapest_place(rng, network, number, port)
                if detour < most_detour:
                    put(network, number, place, port)


@move("close-service")
@kernel
def close_service(network: Network, rng: Generator) -> None:
    """A service no longer sails. Its calls may go to services that pass near them."""
    number = draw_service(rng, network.services)
    if number == NONE:
        return
    hands_over = rng.random() < 0.5
    while network.services[number].calls:
        port, best, least = take(network, number, 0), (NONE, 0), math.inf
        for other in range(len(network.services) if hands_over else 0):
            service = network.services[other]
            if other == number or not service.calls or network.barred[service.vessel, port]:
                continue
            place, detour = cheapest_place(rng, network, other, port)
            if calls_at(network, other, port):
                best, least = (NONE, 0), -math.inf
            elif detour < least and not service.lock:
                best, least = (other, place), detour
        if best[0] != NONE:
            put(network, best[0], best[1], port)


@move("change-class")
@kernel
def change_class(network: Network, rng: Generator) -> None:
    """A service gets another class, which it may trade with another service."""
    one, other = draw_service(rng, network.services), draw_service(rng, network.services)
    if one == NONE:
        return
    first, second = network.services[one], network.services[other]
    if one != other and rng.random() < 0.5:
        first.vessel, second.vessel = second.vessel, first.vessel
    else:
        first.vessel, first.landing = _draw_class(rng, network), random_below(rng, network.hubs + 1)
        if network.hubs > 1 and rng.random() < 0.5:
            network.stops[one, 0] = random_below(rng, network.hubs)


@move("change-ships")
@kernel
def change_ships(network: Network, rng: Generator) -> None:
    """A service gains or loses a ship, perhaps at another's expense, or changes its frequency."""
    one, other = draw_service(rng, network.services), draw_service(rng, network.services)
    if one == NONE:
        return
    first, second, step = (
        network.services[one],
        network.services[other],
        2 * random_below(rng, 2) - 1,
    )
    if len(network.intervals) > 1 and rng.random() < 0.5:
        first.frequency, first.ships = random_below(rng, len(network.intervals)), 0
        first.vessel = _draw_class(rng, network) if rng.random() < 0.5 else first.vessel
        return
    first.ships = max(first.ships + step, 1)
    if one != other and first.vessel == second.vessel:
        second.ships = max(second.ships - step, 1)


@move("split-service")
@kernel
def split_service(network: Network, rng: Generator) -> None:
    """A stretch of a service's calls becomes a service. The two may share the ports at its ends."""
    one = draw_service(rng, network.services)
    if one == NONE:
        return
    service, size = network.services[one], wide(network.services[one].calls)
    vessel = wide(service.vessel) if rng.random() < 0.5 else _draw_class(rng, network)
    other = new_service(network, vessel, wide(service.frequency))
    if size < 3 or other == NONE:
        return
    rotate(network, one, random_below(rng, size))
    for place in range(1 + random_below(rng, size - 2)):
        put(network, other, place, take(network, one, 0))
    for end in (network.stops[one, 0], network.stops[one, service.calls - 1]):
        if rng.random() < 0.5 or network.services[other].calls < 2:
            insert(rng, network, other, wide(end))


@move("merge-services")
@kernel
def merge_services(network: Network, rng: Generator) -> None:
    """A service takes over the calls of one that passes near it, among its own or as a loop."""
    one = draw_service(rng, network.services)
    if one == NONE:
        return
    place = random_below(rng, wide(network.services[one].calls))
    other, near = draw_near_call(rng, network, wide(network.stops[one, place]), one)
    if other == NONE:
        return
    is_a_loop = rng.random() < 0.5
    rotate(network, other, near + (network.stops[other, near] == network.stops[one, place]))
    while network.services[other].calls:
        port, place = take(network, other, 0), place + 1
        if is_a_loop:
            put(network, one, min(place, wide(network.services[one].calls)), port)
        elif not calls_at(network, one, port):
            insert(rng, network, one, port)


@move("exchange-stretches")
@kernel
def exchange_stretches(network: Network, rng: Generator) -> None:
    """Two services trade their calls between two places where they pass near each other."""
    one = draw_service(rng, network.services)
    if one == NONE:
        return
    first, stops = network.services[one], network.stops
    rotate(network, one, random_below(rng, wide(first.calls)))
    other, near = draw_near_call(rng, network, wide(stops[one, 0]), one)
    if other == NONE:
        return
    second = network.services[other]
    rotate(network, other, near)
    cut = 1 + random_below(rng, wide(first.calls))
    other_cut = max(nearest_place(rng, network, other, wide(stops[one, cut % first.calls])), 1)
    if network.hubs or rng.random() < 0.2:
        other_cut = 1 + random_below(rng, wide(second.calls))
    tail, other_tail = first.calls - cut, second.calls - other_cut
    if max(cut, other_cut) + max(tail, other_tail) < stops.shape[1]:
        for step in range(max(tail, other_tail)):
            here, there = cut + step, other_cut + step
            stops[one, here], stops[other, there] = stops[other, there], stops[one, here]
        first.calls, second.calls = cut + other_tail, other_cut + tail


@move("exchange-services")
@kernel
def exchange_services(network: Network, rng: Generator) -> None:
    """A few services of the mate each take the place of the one that is most like it."""
    given = draw_service(rng, network.mate_services)
    while given != NONE:
        gift, best, most = network.mate_services[given], NONE, 0.0
        for number in range(len(network.services)):
            service, shared = network.services[number], 0.0
            for place in range(gift.calls if service.calls and not service.lock else 0):
                shared += calls_at(network, number, wide(network.mate_stops[given, place]))
            likeness = (shared + 0.5 * (service.vessel == gift.vessel)) / (
                service.calls + gift.calls
            )
            likeness *= 1 + 0.3 * rng.random()
            if shared and likeness > most:
                best, most = number, likeness
        if best == NONE or rng.random() < 0.15:
            best = new_service(network, 0, 0)
        if best != NONE:
            service = network.services[best]
            service.calls, service.vessel, service.ships = gift.calls, gift.vessel, gift.ships
            service.frequency, service.landing = gift.frequency, gift.landing
            for place in range(gift.calls):
                network.stops[best, place] = network.mate_stops[given, place]
        given = draw_service(rng, network.mate_services) if rng.random() < 0.4 else NONE


MOVES = (
    open_service,
    close_service,
    change_class,
    change_ships,
    split_service,
    merge_services,
    exchange_stretches,
    exchange_services,
)
