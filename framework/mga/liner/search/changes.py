"""Values what a move has changed in a network, by mending the flows that it touches."""

import math

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import wide
from mga.kernel.run import Run
from mga.kernel.steps import random_below
from mga.liner.paths import BACKWARD, FORWARD, NONE
from mga.liner.search.evaluator import ROOM, Evaluator
from mga.liner.search.journal import begin, copy_service, keep
from mga.liner.search.layout import choose_ships, lay_out, link_all, price, shorten, sum_up, tidy
from mga.liner.search.loading import (
    CRUMB,
    hours_of,
    stow_ride,
    touch,
    write_key,
)
from mga.liner.search.memory import age_memories, hash_of_change, promises_too_little, remember
from mga.liner.search.network import KEEPS_CLASS
from mga.liner.search.rerouting import attract, reload_port, reroute_waiting, restow
from mga.liner.search.upkeep import merge_flows, survey_losses

# The chances that a service which has changed drops calls to stay on time, and, where speed matters
# to the cargo, that it keeps its ships or takes the fewest, and not the cheapest number.
_SHORTENING, _KEEPING_SHIPS, _FEWEST_SHIPS = 0.5, 0.39, 0.26
_SURE_LOSS = 0.5  # the share of a port's cargo that is taken as lost with its only call


@kernel
def value_change(run: Run, evaluator: Evaluator, limit: float, allowance: float) -> float:
    """Return the penalised cost of the network as a move has left it. Then call `keep` or `undo`.

    The result is infinite if nothing has changed, or if the cost is sure to exceed the `limit`.
    That assumes that cargo which the move has not touched gains no more than the `allowance`.
    """
    network, state, wanted, limit = evaluator.network, evaluator.state, limit, limit + allowance
    reload, network.requests.reload = wide(network.requests.reload), NONE
    begin(evaluator)
    if not _settle_services(run, evaluator) or (not state.changed and reload == NONE):
        return math.inf
    total, most_gain = sum_up(run, evaluator), _count_calls(evaluator, reload)
    if total - most_gain > limit:
        return math.inf
    change = hash_of_change(evaluator) + np.uint64(reload + 1)
    if (
        allowance < math.inf
        and state.changed
        and promises_too_little(run, evaluator, change, total - wanted)
    ):
        return math.inf
    unchanged, rate = total, evaluator.rates[-1] * evaluator.terms.unmet_weight
    most_loss = limit - total + state.loss + rate * state.unmet
    # Rerouting goes on well past the limit, so that what is remembered of the change is of use.
    most_loss += 2 * max(allowance, abs(wanted - total))
    if evaluator.hubs is not None and state.unmet:
        most_loss = math.inf  # Some of the cargo that is left may be excused.
    _lay_out_changes(run, evaluator)
    restow(evaluator)
    for port in range(len(network.distances)):
        if evaluator.gained[port]:
            reload_port(run, evaluator, port, True)
    is_rerouted = reroute_waiting(run, evaluator, most_loss)
    total = sum_up(run, evaluator) - max(state.hope, 0.0)
    remember(evaluator, change, unchanged - total)
    if total > limit or not is_rerouted:
        return math.inf
    state.deficit = max(total - wanted, 0.0)
    _offer_new_room(run, evaluator)
    reroute_waiting(run, evaluator, math.inf)
    for place in range(state.touched if evaluator.terms.weighs_cargo else 0):
        if network.services[evaluator.touched[place]].calls:
            price(run, evaluator, wide(evaluator.touched[place]), True)
    total = sum_up(run, evaluator)
    remember(evaluator, change, unchanged - total)
    return total


@inlined
def _has_old_calls(evaluator: Evaluator, number: int) -> bool:
    size, stops = evaluator.network.services[number].calls, evaluator.network.stops
    if size != evaluator.old_services[number].calls:
        return False
    differing = 0
    for place in range(size):
        differing += stops[number, place] != evaluator.old_stops[number, place]
    return not differing


@inlined
def _is_as_before(evaluator: Evaluator, number: int) -> bool:
    new, old = evaluator.network.services[number], evaluator.old_services[number]
    if not (new.calls or old.calls):
        return True
    is_alike = new.vessel == old.vessel and new.frequency == old.frequency
    is_alike = is_alike and new.ships == old.ships and new.landing == old.landing
    return bool(is_alike and _has_old_calls(evaluator, number))


@kernel
def _settle_services(run: Run, evaluator: Evaluator) -> bool:
    """List, repair and price the changed services. Return False if the change breaks a lock."""
    network, state, is_allowed = evaluator.network, evaluator.state, True
    for number in range(len(network.services)):
        if _is_as_before(evaluator, number):
            continue
        service, old = network.services[number], evaluator.old_services[number]
        service.lock = old.lock
        if old.lock:
            keeps_class = old.lock != KEEPS_CLASS or service.vessel == old.vessel
            is_allowed = is_allowed and keeps_class and _has_old_calls(evaluator, number)
        if evaluator.terms.has_open_ends and run.rng.random() < 0.2:
            service.landing = random_below(run.rng, network.hubs + 1)
        tidy(run, evaluator, number)
        if not evaluator.terms.has_ships:
            service.ships = 1
        if _is_as_before(evaluator, number):
            copy_service(
                evaluator.old_stops, evaluator.old_services, network.stops, network.services, number
            )
        else:
            evaluator.changed[state.changed], evaluator.changed_in[number] = number, state.change
            state.changed += 1
            network.spare[old.vessel] += old.ships if old.calls else 0
    for place in range(state.changed):
        number = wide(evaluator.changed[place])
        service, old = network.services[number], evaluator.old_services[number]
        is_fixed = old.calls > 0 and service.ships > 0 and not (service.lock or network.hubs)
        if service.calls and is_allowed and is_fixed and run.rng.random() < _SHORTENING:
            service.handling_hours = old.handling_hours
            shorten(run, evaluator, number)
        if service.calls and is_allowed:
            is_stated = old.calls > 0 and service.ships not in (0, old.ships)
            draw = run.rng.random() if evaluator.terms.keeps_pace and not is_stated else 1.0
            if draw < _KEEPING_SHIPS + _FEWEST_SHIPS:
                keeps = old.calls > 0 and draw < _KEEPING_SHIPS
                is_stated, service.ships = True, old.ships if keeps else 1
            service.handling_hours = old.handling_hours if old.calls else 0.0
            choose_ships(run, evaluator, number, is_stated)
        network.spare[service.vessel] -= service.ships if service.calls else 0
    return is_allowed


@kernel
def _count_calls(evaluator: Evaluator, reload: int) -> float:
    """Mark the ports that have gained or lost a call. Return the most that their cargo can gain."""
    network, balance, most_gain = evaluator.network, evaluator.marks, 0.0
    for port in range(len(balance)):
        evaluator.gained[port], evaluator.lost[port], balance[port] = port == reload, 0, 0
    for place in range(evaluator.state.changed):
        number = evaluator.changed[place]
        stops, old_stops = network.stops[number], evaluator.old_stops[number]
        size, old_size = network.services[number].calls, evaluator.old_services[number].calls
        for call in range(size):
            balance[stops[call]] += 1
        for call in range(old_size):
            balance[old_stops[call]] -= 1
        for call in range(size + old_size):
            port = stops[call] if call < size else old_stops[call - size]
            evaluator.gained[port] |= balance[port] > 0
            evaluator.lost[port] |= balance[port] < 0
            balance[port] = 0
    for port in range(len(balance)):
        most_gain += network.port_losses[port] * evaluator.gained[port]
        if evaluator.lost[port] and not evaluator.gained[port] and _had_one_call(evaluator, port):
            most_gain -= _SURE_LOSS * evaluator.carried[port]
    return most_gain


@inlined
def _had_one_call(evaluator: Evaluator, port: int) -> bool:
    """As of when the network was last laid out."""
    leg = evaluator.graph.first[FORWARD, port]
    return bool(leg != NONE and evaluator.graph.arcs[FORWARD, leg].sibling == NONE)


@kernel
def _lay_out_changes(run: Run, evaluator: Evaluator) -> None:
    arcs, width = evaluator.graph.arcs, evaluator.old_stops.shape[1]
    for place in range(evaluator.state.changed):
        number = wide(evaluator.changed[place])
        touch(evaluator, number)
        for leg in range(number * width, number * width + evaluator.old_services[number].calls):
            for way in range(2):
                evaluator.old_arcs[way, leg] = arcs[way, leg]
        lay_out(run, evaluator, number)
    link_all(evaluator)
    evaluator.state.is_laid_out = True
    evaluator.state.work += 2 * len(evaluator.marks)


@kernel
def _offer_new_room(run: Run, evaluator: Evaluator) -> None:
    """Look for cargo that gains by the new calls, the legs that are no longer full, or speed."""
    network, state, graph = evaluator.network, evaluator.state, evaluator.graph
    for port in range(len(network.distances) if graph.terms.most_rides > 1 else 0):
        has_two_calls = not _had_one_call(evaluator, port)
        if evaluator.gained[port] and has_two_calls and graph.transfers[port] < math.inf:
            attract(run, evaluator, port, NONE)
    for place in range(state.touched):
        number = wide(evaluator.touched[place])
        start, size = number * network.stops.shape[1], network.services[number].calls
        is_changed = evaluator.changed_in[number] == state.change
        # A new leg shortens the paths through it, so with transit times every second is tried.
        stride = 2 if graph.terms.is_timed else max(size, 1)
        first = random_below(run.rng, stride)
        for leg in range(start, start + size):
            is_sampled = (leg - start) % stride == first
            if (is_changed and is_sampled) or _was_full(evaluator, number, leg):
                attract(run, evaluator, NONE, leg)


@inlined
def _was_full(evaluator: Evaluator, number: int, leg: int) -> bool:
    """Whether the leg was full, or on a changed service an old leg with which it shares an end."""
    if evaluator.changed_in[number] != evaluator.state.change:
        return bool(evaluator.old_holds[leg, ROOM] < CRUMB)
    start, arcs, old_arcs = (
        number * evaluator.old_stops.shape[1],
        evaluator.graph.arcs,
        evaluator.old_arcs,
    )
    for old in range(start, start + evaluator.old_services[number].calls):
        if evaluator.old_holds[old, ROOM] < CRUMB and (
            old_arcs[FORWARD, old].port == arcs[FORWARD, leg].port
            or old_arcs[BACKWARD, old].port == arcs[BACKWARD, leg].port
        ):
            return True
    return False


@kernel
def take_up(run: Run, evaluator: Evaluator) -> None:
    """Begin from the services and the flows that were written from Python, and load what else fits.

    A service that needs repair or more ships loses its flows.
    """
    network, state = evaluator.network, evaluator.state
    for vessel in range(len(network.spare)):
        network.spare[vessel] = evaluator.counts[vessel]
    begin(evaluator)
    is_repaired = False
    for number in range(len(network.services)):
        service, size = network.services[number], network.services[number].calls
        tidy(run, evaluator, number)
        if service.calls:
            choose_ships(run, evaluator, number, service.ships > 0)
            network.spare[service.vessel] -= service.ships
        is_repaired |= service.calls != size
        touch(evaluator, number)
        lay_out(run, evaluator, number)
    link_all(evaluator)
    for index in range(state.flows):
        flow = evaluator.flows[index]
        flow.rides, flow.saved_in = 0 if is_repaired else flow.rides, state.change
        for ride in range(flow.rides):
            stow_ride(evaluator, flow, ride, flow.quantity)
        write_key(evaluator, index, hours_of(evaluator, flow))
    _count_calls(evaluator, NONE)
    age_memories(evaluator)
    for port in range(len(network.distances)):
        reload_port(run, evaluator, port, False)
    reroute_waiting(run, evaluator, math.inf)
    for number in range(len(network.services) if evaluator.terms.weighs_cargo else 0):
        if network.services[number].calls:
            price(run, evaluator, number, True)
    keep(evaluator)
    merge_flows(evaluator)
    survey_losses(evaluator)
