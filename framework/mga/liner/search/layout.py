"""Repairs and prices the services that a move has changed, and lays their legs into the graph."""

import math

from mga.compiling import inlined, kernel
from mga.compiling.memory import part_of
from mga.compiling.records import wide
from mga.kernel.instance import COUNT
from mga.kernel.run import Run
from mga.kernel.steps import random_below
from mga.liner.paths import BACKWARD, FORWARD, NONE, link
from mga.liner.pricing import price_cargo, price_tour
from mga.liner.search.evaluator import (
    LANDED,
    LOADED,
    NO_START,
    OPEN_END,
    PRICE,
    ROOM,
    Evaluator,
)
from mga.liner.search.steaming import price_round_trip

_MOST_SHIPS = 200  # of one service
_ANY_ROOM = (
    1e9  # stands for a capacity without limit, so that a load can be told from the room left
)


@kernel
def tidy(run: Run, evaluator: Evaluator, number: int) -> None:
    """Drop the calls that a service may not make, and write its last stop after the others."""
    service, stops = evaluator.network.services[number], evaluator.network.stops[number]
    if service.calls and evaluator.hubs is not None:
        _tidy_trips(run, evaluator, number)
    elif service.calls:
        if not service.lock:
            _tidy_rotation(evaluator, number)
        stops[service.calls], service.landing = stops[0], 0


@inlined
def _tidy_rotation(evaluator: Evaluator, number: int) -> None:
    network, seen = evaluator.network, evaluator.marks
    service, stops = network.services[number], network.stops[number]
    while service.calls > 1 and stops[service.calls - 1] == stops[0]:
        service.calls -= 1
    for place in range(service.calls):
        seen[stops[place]] = 0
    size = repeats = 0
    for place in range(service.calls):
        port = stops[place]
        is_spare = seen[port] and (
            repeats == evaluator.terms.most_repeats or port == stops[size - 1]
        )
        if not (is_spare or network.barred[service.vessel, port]):
            stops[size], repeats, seen[port] = port, repeats + seen[port], 1
            size += 1
    size -= size > 1 and stops[size - 1] == stops[0]
    service.calls = size if size > 1 else 0


@inlined
def _tidy_trips(run: Run, evaluator: Evaluator, number: int) -> None:
    """Begin at a hub, and drop barred calls, repeated calls on a trip, and surplus trips."""
    network, seen, hubs = evaluator.network, evaluator.marks, evaluator.network.hubs
    service, stops, path = network.services[number], network.stops[number], evaluator.path
    assert evaluator.hubs is not None
    ends, first, count = evaluator.hubs.ends[service.vessel], NONE, wide(service.calls)
    for place in range(count - 1, -1, -1):
        path[place], seen[stops[place]] = stops[place], 0
        first = place if stops[place] < hubs else first
    stops[0] = random_below(run.rng, hubs) if first == NONE else path[first]
    while ends[stops[0]] == NO_START:
        stops[0] = (stops[0] + 1) % hubs
    size, trip = 1, 1
    for step in range(count - (first != NONE)):
        port = path[(first + 1 + step) % count]
        if port < hubs:
            is_kept = stops[size - 1] >= hubs and trip < evaluator.hubs.trips[service.vessel]
        else:
            is_kept = seen[port] != trip
        if is_kept and not network.barred[service.vessel, port] and size < len(stops) - 1:
            seen[port], stops[size] = trip, port
            size, trip = size + 1, trip + (port < hubs)
    size -= size > 1 and stops[size - 1] < hubs
    is_open = ends[stops[0]] == OPEN_END
    service.landing = service.landing % (hubs + 1) if is_open else 0
    stops[size] = service.landing - 1 if is_open else ends[stops[0]]
    service.calls = size if size > 1 else 0


@kernel
def price(run: Run, evaluator: Evaluator, number: int, is_laden: bool) -> float:
    """Store a service's cost and breach, and return the hours by which a liner's is late.

    What depends on the cargo counts only if `is_laden`.
    """
    network, holds, late = evaluator.network, evaluator.holds, 0.0
    service, start = network.services[number], number * network.stops.shape[1]
    size, vessel, ships = wide(service.calls), wide(service.vessel), wide(service.ships)
    stops = part_of(network.stops[number], 0, size + (network.stops[number, size] != OPEN_END))
    evaluator.state.work += 10 * size
    if evaluator.hubs is not None:
        pricing, cargo = evaluator.hubs.pricing, evaluator.hubs.cargo
        cost, breach = price_tour(run, pricing, stops, vessel, ships)
        if is_laden:
            for leg in range(size):
                cargo[leg, 1], cargo[leg + 1, 0] = (
                    holds[start + leg, LOADED],
                    holds[start + leg, LANDED],
                )
            charged, broken = price_cargo(run, pricing, stops, vessel, ships, cargo)
            cost, breach = cost + charged, breach + broken
    if evaluator.steaming is not None:
        every, log = network.intervals[service.frequency], evaluator.steaming.log
        periods = every / network.intervals[0]
        for stop in range(1, size + 1 if is_laden else 0):
            arriving, leaving = holds[start + stop - 1], holds[start + stop % size]
            log.delivered[stop], log.picked_up[stop] = (
                arriving[LANDED] * periods,
                leaving[LOADED] * periods,
            )
            log.loads[stop] = (
                max(min(network.capacities[vessel, 0], _ANY_ROOM) / periods - leaving[ROOM], 0.0)
                * periods
            )
        cost, breach, late = price_round_trip(
            run, evaluator.steaming, stops, service, every, is_laden
        )
        for place in range(size if service.lock else 0):
            breach += network.barred[vessel, stops[place]] * run.instance.rules.weights[COUNT]
    service.cost, service.breach = cost, breach
    return late


@kernel
def choose_ships(run: Run, evaluator: Evaluator, number: int, is_settled: bool) -> None:
    """Price a service with enough ships. Unless `is_settled`, add or remove more while that pays.

    `spare` must not count this service's ships.
    """
    service = evaluator.network.services[number]
    service.ships = max(service.ships, 1) if evaluator.terms.has_ships else 1
    late = price(run, evaluator, number, False)
    while late > 0 and service.ships < _MOST_SHIPS:
        more = late / evaluator.network.intervals[service.frequency]
        service.ships += math.ceil(min(more, _MOST_SHIPS))
        late = price(run, evaluator, number, False)
    if is_settled or not evaluator.terms.has_ships:
        return
    first, best, least = wide(service.ships), wide(service.ships), _penalised(evaluator, number)
    for step in (-1, 1):
        service.ships = first + step
        while 0 < service.ships < _MOST_SHIPS and best == service.ships - step:
            late = price(run, evaluator, number, False)
            tried = _penalised(evaluator, number)
            if late <= 0 and tried < least:
                best, least = wide(service.ships), tried
            service.ships += step
    service.ships = best
    price(run, evaluator, number, False)


@kernel
def shorten(run: Run, evaluator: Evaluator, number: int) -> None:
    """While a service is late, drop the call that had the fewest moves for its time."""
    network, old_stops = evaluator.network, evaluator.old_stops[number]
    service, stops, table = network.services[number], network.stops[number], network.distances
    while service.calls > 2 and price(run, evaluator, number, False):
        quietest, least = NONE, math.inf
        for place in range(service.calls):
            before, port, after = (
                stops[(place or service.calls) - 1],
                stops[place],
                stops[place + 1],
            )
            moves = math.inf  # A new call stays.
            for old in range(evaluator.old_services[number].calls):
                moves = min(moves, network.moves[number, old] if old_stops[old] == port else moves)
            saved = table[before, port] + table[port, after] - table[before, after]
            saved = max(saved, 0.0) + table[port, network.nearest[port, 0]] + 1e-9
            rank = (moves + 1e-9) * (0.3 + run.rng.random()) / math.sqrt(saved)
            quietest, least = (place, rank) if rank < least else (quietest, least)
        if quietest == NONE:
            return
        service.calls -= 1
        for place in range(quietest, service.calls):
            stops[place] = stops[place + 1]
        tidy(run, evaluator, number)


@inlined
def _penalised(evaluator: Evaluator, number: int) -> float:
    service, rates = evaluator.network.services[number], evaluator.rates
    beyond = max(service.ships - evaluator.network.spare[service.vessel], 0.0)
    return float(service.cost + rates[-1] * service.breach + rates[service.vessel] * beyond)


@kernel
def lay_out(run: Run, evaluator: Evaluator, number: int) -> None:
    """Write the service's arcs, and empty its holds."""
    network, arcs, holds = evaluator.network, evaluator.graph.arcs, evaluator.holds
    service, stops, hubs = network.services[number], network.stops[number], network.hubs
    size, start, share = wide(service.calls), number * len(stops), 1.0
    if size and evaluator.steaming is not None:
        price(run, evaluator, number, False)
        every, log = network.intervals[service.frequency], evaluator.steaming.log
        share, outside_port = network.intervals[0] / every, service.ships * every
        for place in range(size):
            stay = evaluator.steaming.hours[stops[place]] + service.handling_hours / size
            arcs[BACKWARD, start + place].stay = stay
            arcs[FORWARD, start + (place or size) - 1].stay = stay
            outside_port -= stay
        for place in range(size):
            part = log.miles[place + 1] / log.steaming[4] if log.steaming[4] else 1 / size
            arcs[FORWARD, start + place].hours = max(outside_port, 0.0) * part
    for place in range(size):
        leg, origin, port = start + place, stops[place], stops[place + 1]
        ahead, back = arcs[FORWARD, leg], arcs[BACKWARD, leg]
        ahead.port, back.port = max(port, 0), origin
        ahead.onward = NONE if port < hubs else start + (place + 1) % size
        back.onward = NONE if origin < hubs else start + (place or size) - 1
        if evaluator.hubs is not None:
            ahead.hours = min(network.distances[origin, max(port, 0)], 1e100)
        back.hours = ahead.hours
        holds[leg, PRICE], holds[leg, LOADED], holds[leg, LANDED] = math.inf, 0.0, 0.0
        for measure in range(network.capacities.shape[1]):
            room = min(network.capacities[service.vessel, measure], _ANY_ROOM) * share
            holds[leg, ROOM + measure] = 0.0 if port == OPEN_END else room
        evaluator.graph.tolls[leg] = 0.0 if holds[leg, ROOM] else math.inf


@kernel
def link_all(evaluator: Evaluator) -> None:
    graph, services, width = (
        evaluator.graph,
        evaluator.network.services,
        evaluator.network.stops.shape[1],
    )
    for port in range(graph.first.shape[1]):
        graph.first[FORWARD, port] = graph.first[BACKWARD, port] = NONE
    for number in range(len(services)):
        for place in range(services[number].calls):
            link(graph, number * width + place)


@kernel
def sum_up(run: Run, evaluator: Evaluator) -> float:
    """Store the network's cost and breach. Return its cost with all penalties."""
    network, state, terms = evaluator.network, evaluator.state, evaluator.terms
    cost, breach, unmet, ships, fines = state.loss, 0.0, state.unmet, 0.0, 0.0
    weight = run.instance.rules.weights[COUNT]
    for number in range(len(network.services)):
        service = network.services[number]
        if service.calls:
            cost, breach, ships = (
                cost + service.cost,
                breach + service.breach,
                ships + service.ships,
            )
    breach += weight * max(ships - terms.max_ships, terms.min_ships - ships, 0.0)
    for vessel in range(len(network.spare)):
        fines += evaluator.rates[vessel] * max(-network.spare[vessel], 0.0)
    if evaluator.hubs is not None:
        hubs, callers = evaluator.hubs, evaluator.marks
        for port in range(len(hubs.prizes)):
            callers[port] = 0
        for number in range(len(network.services)):
            for place in range(network.services[number].calls):
                port = network.stops[number, place]
                breach += weight * hubs.is_locked[port] * (callers[port] not in (0, number + 1))
                callers[port] = number + 1
        for port in range(len(hubs.prizes)):
            if not callers[port]:
                cost += hubs.prizes[port] if hubs.prizes[port] < math.inf else 0.0
                breach += weight * (hubs.prizes[port] == math.inf)
                unmet -= hubs.excused[port]
    breach += terms.unmet_weight * unmet if unmet > 1e-6 else 0.0
    state.cost, state.breach = cost, breach
    return float(cost + fines + evaluator.rates[-1] * breach)
