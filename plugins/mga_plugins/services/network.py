"""A network of services, each a rotation of calls with its class and its ships."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    COUNT,
    Floats,
    Ints,
    Pricing,
    Problem,
    Record,
    Records,
    Route,
    Run,
    Sailing,
    kernel,
    new_record,
    part_of,
    price_tour,
    record_type,
    wide,
)

OPEN_END, NO_START = -1, -2
_MOST_SERVICES = 400

# `filled` counts the stops without the final hub, and is 0 if the service does not sail. `end`
# counts them with it. An open tour may sail on to a hub to land its pickups: `landing` is that
# hub's number from 1, or else 0.
_SERVICE = record_type(
    filled=int, end=int, vessel=int, ships=int, landing=int, cost=float, breach=float
)
_LIMITS = record_type(
    hubs=int,
    min_ships=float,
    max_ships=float,
    is_weekly=bool,
    has_open_ends=bool,
    ship_breach=float,
)


class Network(NamedTuple):
    stops: Ints  # by service
    services: Records


class Fleet(NamedTuple):
    # By class and start hub: the end hub, OPEN_END, or NO_START if it cannot start there.
    ends: Ints
    trips: Floats  # by class
    counts: Floats
    limits: Record
    sailing: Floats  # scratch space to count the ships of each class
    seen: Ints  # scratch space to mark the ports of a trip


def new_network(problem: Problem, run: Run, pricing: Pricing) -> Network:
    """An empty network, sized for twice the services that the cargo could fill plus one a port."""
    bulks = pricing.bulks[pricing.lots["port"], pricing.lots["direction"]]
    cargo, rooms = pricing.lots["quantity"] @ bulks, pricing.capacities
    loads = (cargo / np.where(rooms > 0, rooms, math.inf)).max()
    useful = min(2 * loads + len(problem.ports) + problem.vessels.min, _MOST_SERVICES)
    owned = min(problem.vessels.max, sum(vessel.count for vessel in problem.fleet))
    count = math.ceil(max(min(useful, owned), 1))
    return Network(np.zeros((count, len(run.stops)), np.int32), np.zeros(count, _SERVICE))


def new_fleet(problem: Problem, run: Run) -> Fleet:
    ends = np.full((len(problem.fleet), problem.hubs), NO_START, np.int32)
    for row, vessel in zip(ends, problem.fleet, strict=True):
        for start in problem.starts_of(vessel):
            end = problem.end_of(vessel, start)
            row[start] = OPEN_END if end is None else end
    limits = new_record(
        _LIMITS,
        hubs=problem.hubs,
        min_ships=problem.vessels.min,
        max_ships=problem.vessels.max,
        is_weekly=problem.service_every > 0,
        has_open_ends="open-ends" in problem.rules,
        ship_breach=run.instance.rules.weights[COUNT],
    )
    return Fleet(
        ends,
        np.array([problem.trips_of(vessel) for vessel in problem.fleet], float),
        np.array([vessel.count for vessel in problem.fleet], float),
        limits,
        np.zeros(len(problem.fleet)),
        np.zeros(len(problem.ports), np.int32),
    )


def write_routes(network: Network, routes: Sequence[Route], hubs: int) -> None:
    for stops, service, route in zip(*network, routes, strict=False):
        start = () if route.calls and route.calls[0] < hubs else (0,)
        kept = (*start, *route.calls)[: len(stops) - 2]
        stops[: len(kept)], service.filled = kept, len(kept)
        service.vessel, service.ships = route.vessel_class, getattr(route, "vessels", None) or 1
        service.landing = kept[-1] + 1 if kept[-1] < hubs else 0


def routes_in(network: Network, problem: Problem, cargo: Floats | None = None) -> Sequence[Route]:
    """The network's routes. They state their ships and quantities only if `cargo` is given."""
    routes, hubs = list[Route](), problem.hubs
    for number, (stops, service) in enumerate(zip(*network, strict=True)):
        if size := int(service.filled):
            names_its_end = hubs > 1 or problem.is_open_ended(problem.fleet[service.vessel])
            calls = tuple(stops[int(hubs == 1) : service.end if names_its_end else size])
            route = Route(tuple(map(int, calls)), int(service.vessel))
            if cargo is not None:
                handled = cargo[number, :size][stops[:size] >= hubs].tolist()
                route = Sailing(*route, int(service.ships), cargo=handled)
            routes.append(route)
    return routes


@kernel
def copy_service(source: Network, number: int, target: Network, into: int) -> None:
    old, new = source.services[number], target.services[into]
    new.filled, new.end, new.vessel, new.ships = old.filled, old.end, old.vessel, old.ships
    new.landing, new.cost, new.breach = old.landing, old.cost, old.breach
    for place in range(old.end if old.filled else 0):
        target.stops[into, place] = source.stops[number, place]


@kernel
def tidy(network: Network, fleet: Fleet, pricing: Pricing, number: int) -> None:
    """Drop barred calls, repeated calls on a trip, and empty or surplus trips. Add the end hub."""
    service, stops, hubs = network.services[number], network.stops[number], fleet.limits.hubs
    while service.filled and fleet.ends[service.vessel, stops[0]] == NO_START:
        stops[0] = (stops[0] + 1) % hubs
    for place in range(service.filled):
        fleet.seen[stops[place]] = 0
    size, trip = 1, 1
    for place in range(1, service.filled):
        port = stops[place]
        if port < hubs:
            is_kept = stops[size - 1] >= hubs and trip < fleet.trips[service.vessel]
        else:
            is_kept = fleet.seen[port] != trip
        if is_kept and not pricing.barred[service.vessel, port]:
            fleet.seen[port], stops[size] = trip, port
            size, trip = size + 1, trip + (port < hubs)
    size -= size > 1 and stops[size - 1] < hubs
    stops[size] = fleet.ends[service.vessel, stops[0]]
    if stops[size] == OPEN_END:
        stops[size] = service.landing - 1
    service.filled = size if size > 1 else 0
    service.end = size + (stops[size] != OPEN_END)


@kernel
def count_ships(network: Network, fleet: Fleet) -> float:
    """The weighted violation of the limits on the number of ships, in all and in each class."""
    total = beyond = 0.0
    for vessel in range(len(fleet.sailing)):
        fleet.sailing[vessel] = 0
    for number in range(len(network.services)):
        service = network.services[number]
        fleet.sailing[service.vessel] += service.ships if service.filled else 0
    for vessel in range(len(fleet.sailing)):
        total += fleet.sailing[vessel]
        beyond += max(fleet.sailing[vessel] - fleet.counts[vessel], 0.0)
    beyond += max(total - fleet.limits.max_ships, fleet.limits.min_ships - total, 0.0)
    return float(beyond * fleet.limits.ship_breach)


@kernel
def price(
    run: Run, pricing: Pricing, network: Network, fleet: Fleet, number: int, rate: float
) -> float:
    """Store a service's cost and breach. Return its penalised cost, with the fleet's penalty."""
    service = network.services[number]
    stops = part_of(network.stops[number], 0, service.end)
    service.cost, service.breach = price_tour(run, pricing, stops, service.vessel, service.ships)
    return float(service.cost + rate * (service.breach + count_ships(network, fleet)))


@kernel
def choose_ships(
    run: Run, pricing: Pricing, network: Network, fleet: Fleet, number: int, rate: float
) -> None:
    """Remove or add ships one at a time, for as long as the service's penalised cost falls."""
    service = network.services[number]
    least = price(run, pricing, network, fleet, number, rate)
    first, step = wide(service.ships), -1 if service.ships > 1 and not service.breach else 1
    while fleet.limits.is_weekly:
        before = service.ships, service.cost, service.breach
        service.ships += step
        tried = price(run, pricing, network, fleet, number, rate) if service.ships else math.inf
        if tried < least:
            least = tried
            continue
        service.ships, service.cost, service.breach = before
        if step > 0 or service.ships != first:
            return
        step = 1
