"""Moves that add, drop or move single calls."""

import math

from numpy.random import Generator

from mga.plugin import Network, inlined, kernel, move, random_below, wide
from mga_plugins.liner.calls import (
    NONE,
    calls_at,
    detour_at,
    draw_ends,
    draw_near_call,
    draw_neighbour,
    draw_service,
    insert,
    put,
    reverse,
    rotate,
    take,
)


@inlined
def _draw_place(rng: Generator, network: Network, number: int) -> int:
    return random_below(rng, wide(network.services[number].calls))


@inlined
def _draw_quiet_place(rng: Generator, network: Network, number: int) -> int:
    """Of two calls, the one that handles less."""
    one, other = _draw_place(rng, network, number), _draw_place(rng, network, number)
    return one if network.moves[number, one] <= network.moves[number, other] else other


@move("add-call")
@kernel
def add_call(network: Network, rng: Generator) -> None:
    """A service calls at one more port, near one of its calls or on the way between two."""
    number = draw_service(rng, network.services)
    if number == NONE:
        return
    _add_near(rng, network, number)


@move("extend-service")
@kernel
def extend_service(network: Network, rng: Generator) -> None:
    """A service gains a ship, perhaps from another, and fills the longer round trip with calls."""
    number, other = draw_service(rng, network.services), draw_service(rng, network.services)
    if number == NONE:
        return
    service, giver = network.services[number], network.services[other]
    if other != number and giver.vessel == service.vessel and giver.ships > 1:
        giver.ships -= 1
    service.ships += 1
    for _ in range(1 + random_below(rng, 4)):
        _add_near(rng, network, number)


@kernel
def _add_near(rng: Generator, network: Network, number: int) -> None:
    place, is_near = _draw_place(rng, network, number), rng.random() < 0.7
    best, least = NONE, math.inf
    for _ in range(2 if is_near else 4):
        port = random_below(rng, len(network.distances))
        port = draw_neighbour(rng, network, wide(network.stops[number, place])) if is_near else port
        rank = (
            detour_at(network, number, place + 1, port) / (network.port_losses[port] + 1e-9) ** 0.5
        )
        if rank < least and not network.barred[network.services[number].vessel, port]:
            best, least = port, rank
    if best != NONE:
        insert(rng, network, number, best)


@move("serve-cargo")
@kernel
def serve_cargo(network: Network, rng: Generator) -> None:
    """A service at one end of a cargo that is left or transshipped calls at its other end too."""
    origin, destination = draw_ends(rng, network)
    chosen, port, candidates = NONE, NONE, 0
    for number in range(len(network.services)):
        has_origin = calls_at(network, number, origin)
        lacking = destination if has_origin else origin
        may_call = not network.barred[network.services[number].vessel, lacking]
        if may_call and has_origin != calls_at(network, number, destination):
            candidates += 1
            if rng.random() * candidates < 1:
                chosen, port = number, lacking
    if chosen != NONE:
        insert(rng, network, chosen, port)


@move("drop-call")
@kernel
def drop_call(network: Network, rng: Generator) -> None:
    """A service drops a call, and now and then the next too."""
    number = draw_service(rng, network.services)
    if number != NONE:
        place = _draw_quiet_place(rng, network, number)
        take(network, number, place)
        while place < network.services[number].calls and rng.random() < 0.15:
            take(network, number, place)


@move("replace-call")
@kernel
def replace_call(network: Network, rng: Generator) -> None:
    """A service calls at a port in place of another, which is mostly near it."""
    number = draw_service(rng, network.services)
    if number != NONE:
        port = take(network, number, _draw_quiet_place(rng, network, number))
        if rng.random() < 0.25 and network.services[number].calls:
            port = wide(network.stops[number, _draw_place(rng, network, number)])
        insert(rng, network, number, draw_neighbour(rng, network, port))


@move("move-call")
@kernel
def move_call(network: Network, rng: Generator) -> None:
    """A call moves to another position in its service."""
    number = draw_service(rng, network.services)
    if number == NONE:
        return
    old = _draw_place(rng, network, number)
    port = take(network, number, old)
    size, best, least = wide(network.services[number].calls), old, math.inf
    for _ in range(1 + size // 2 if size else 0):
        place = 1 + random_below(rng, size)
        detour = detour_at(network, number, place, port)
        if place % size != old % size and detour < least:
            best, least = place, detour
    put(network, number, best, port)


@move("reverse-calls")
@kernel
def reverse_calls(network: Network, rng: Generator) -> None:
    """A stretch of a service's calls, or all of them, are made in reverse: the 2-opt move."""
    number = draw_service(rng, network.services)
    if number != NONE:
        size = wide(network.services[number].calls)
        rotate(network, number, random_below(rng, size))
        count = size if rng.random() < 0.15 else 2 + int(rng.random() ** 2 * (size - 2))
        reverse(network, number, 0, min(count, size))


@move("transfer-call")
@kernel
def transfer_call(network: Network, rng: Generator) -> None:
    """A call goes to another service that passes near it, which may give one back."""
    one = draw_service(rng, network.services)
    if one == NONE:
        return
    place = _draw_place(rng, network, one)
    other, near = draw_near_call(rng, network, wide(network.stops[one, place]), one)
    if other != NONE:
        port = take(network, one, place)
        if rng.random() < 0.4:
            near = near if rng.random() < 0.6 else _draw_place(rng, network, other)
            insert(rng, network, one, take(network, other, near))
        insert(rng, network, other, port)


@move("reroute-cargo")
@kernel
def reroute_cargo(network: Network, rng: Generator) -> None:
    """No service changes, but the cargo of one port looks for better paths."""
    origin, destination = draw_ends(rng, network)
    network.requests.reload = origin if rng.random() < 0.5 else destination


MOVES = (
    add_call,
    extend_service,
    serve_cargo,
    drop_call,
    replace_call,
    move_call,
    reverse_calls,
    transfer_call,
    reroute_cargo,
)
