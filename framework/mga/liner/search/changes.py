"""Values what a move has changed in a network, and then keeps the change or takes it back."""

import math

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Record, Records, wide
from mga.kernel.run import Run
from mga.kernel.steps import random_below
from mga.liner.paths import BACKWARD, FORWARD, NONE
from mga.liner.search.evaluator import LANDED, LOADED, PRICE, ROOM, Evaluator
from mga.liner.search.layout import choose_ships, lay_out, link_all, price, shorten, sum_up, tidy
from mga.liner.search.loading import (
    CRUMB,
    book,
    hours_of,
    set_toll,
    stow_ride,
    touch,
    write_key,
)
from mga.liner.search.network import KEEPS_CLASS
from mga.liner.search.rerouting import attract, reload_port, reroute_waiting, restow


@kernel
def value_change(run: Run, evaluator: Evaluator, limit: float, allowance: float) -> float:
    """Return the penalised cost of the network as a move has left it. Then call `keep` or `undo`.

    The result is infinite if nothing has changed, or if the cost is sure to exceed the `limit`.
    That assumes that cargo which the move has not touched gains no more than the `allowance`.
    """
    network, state, wanted, limit = evaluator.network, evaluator.state, limit, limit + allowance
    reload, network.requests.reload = wide(network.requests.reload), NONE
    _begin(evaluator)
    if not _settle_services(run, evaluator) or (not state.changed and reload == NONE):
        return math.inf
    total, most_gain = sum_up(run, evaluator), _count_calls(evaluator, reload)
    if total - most_gain > limit:
        return math.inf
    change = _hash_of_change(evaluator) + np.uint64(reload + 1)
    known, unchanged = evaluator.memory[change >> np.uint64(48)], total
    if known.change == change and allowance < math.inf and state.changed:
        age = (state.kept - known.kept) / (
            1e-9 + evaluator.terms.tune[4] * 10 * len(evaluator.marks)
        )
        doubt = (abs(known.gain) + abs(total - wanted)) * (0.1 + age) * run.rng.random()
        if evaluator.terms.tune[4] and total - known.gain - doubt > wanted:
            return math.inf
    known.change, known.kept = change, state.kept
    rate = evaluator.rates[-1] * evaluator.terms.unmet_weight
    most_loss = limit - total + state.loss + rate * state.unmet
    most_loss += evaluator.terms.tune[5] * max(allowance, abs(wanted - total))
    if evaluator.hubs is not None and state.unmet:
        most_loss = math.inf  # Some of the cargo that is left may be excused.
    _lay_out_changes(run, evaluator)
    restow(evaluator)
    for port in range(len(network.distances)):
        if evaluator.gained[port]:
            reload_port(run, evaluator, port, True)
    is_rerouted = reroute_waiting(run, evaluator, most_loss)
    total = sum_up(run, evaluator) - max(state.hope, 0.0)
    known.gain = unchanged - total
    if total > limit or not is_rerouted:
        return math.inf
    state.deficit = max(total - wanted, 0.0)
    _offer_new_room(run, evaluator)
    reroute_waiting(run, evaluator, math.inf)
    for place in range(state.touched if evaluator.terms.weighs_cargo else 0):
        if network.services[evaluator.touched[place]].calls:
            price(run, evaluator, wide(evaluator.touched[place]), True)
    total = sum_up(run, evaluator)
    known.gain = unchanged - total
    return total


@kernel
def _hash_of_change(evaluator: Evaluator) -> np.uint64:
    """The legs that are gained and lost, so that the hash outlasts other changes to a service."""
    network, total = evaluator.network, np.uint64(0)
    for place in range(evaluator.state.changed):
        number = wide(evaluator.changed[place])
        service, old = network.services[number], evaluator.old_services[number]
        total += _hash_of_legs(network.stops[number], service, number)
        total -= _hash_of_legs(evaluator.old_stops[number], old, number)
        total += _mixed((service.ships - old.ships) * evaluator.terms.keeps_pace * 1024 + number)
    return total


@inlined
def _hash_of_legs(stops: Ints, service: Record, number: int) -> np.uint64:
    total, kind = np.uint64(0), (number * 256 + service.vessel) * 8 + service.frequency
    for place in range(service.calls):
        total += _mixed((kind << 14 | stops[place]) << 14 ^ stops[place + 1])
    return total


@inlined
def _mixed(value: int) -> np.uint64:
    """Two rounds of a multiplicative hash."""
    mixed = np.uint64(value) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)


@inlined
def _begin(evaluator: Evaluator) -> None:
    state = evaluator.state
    state.change, state.work = state.change + 1, state.work + 60 + len(evaluator.old_services)
    state.changed = state.touched = state.saved = state.waiting = 0
    state.old_flows, state.old_loss, state.old_unmet = state.flows, state.loss, state.unmet
    state.hope, state.deficit, state.is_laid_out = 0.0, 0.0, False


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
        if service.calls and is_allowed and is_fixed and run.rng.random() < evaluator.terms.tune[7]:
            service.handling_hours = old.handling_hours
            shorten(run, evaluator, number)
        if service.calls and is_allowed:
            is_stated = old.calls > 0 and service.ships not in (0, old.ships)
            if not is_stated and evaluator.terms.keeps_pace and run.rng.random() < 0.65:
                # The service keeps its ships, or makes do with the fewest and so is the quickest.
                keeps = old.calls > 0 and run.rng.random() > evaluator.terms.tune[3]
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
            most_gain -= evaluator.terms.tune[1] * evaluator.carried[port]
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
    """Look for any cargo that gains by the new calls, the legs that are no longer full, or speed."""
    network, state, graph = evaluator.network, evaluator.state, evaluator.graph
    for port in range(len(network.distances) if graph.terms.most_rides > 1 else 0):
        has_two_calls = not _had_one_call(evaluator, port)
        if evaluator.gained[port] and has_two_calls and graph.transfers[port] < math.inf:
            attract(run, evaluator, port, NONE)
    for place in range(state.touched):
        number = wide(evaluator.touched[place])
        start, size = number * network.stops.shape[1], network.services[number].calls
        is_changed = evaluator.changed_in[number] == state.change
        tried = start + random_below(
            run.rng, int(evaluator.terms.tune[2]) if graph.terms.is_timed else size
        )
        for leg in range(start, start + size):
            is_sampled = leg == tried or (
                graph.terms.is_timed and (leg - tried) % int(evaluator.terms.tune[2]) == 0
            )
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


@inlined
def copy_service(stops: Ints, services: Records, to_stops: Ints, to: Records, number: int) -> None:
    to[number] = services[number]
    for place in range(services[number].calls + 1):
        to_stops[number, place] = stops[number, place]


@kernel
def keep(evaluator: Evaluator) -> None:
    network, state, width = evaluator.network, evaluator.state, evaluator.old_stops.shape[1]
    for place in range(state.touched):
        number = wide(evaluator.touched[place])
        copy_service(
            network.stops, network.services, evaluator.old_stops, evaluator.old_services, number
        )
        start, size = number * width, network.services[number].calls
        for call in range(size):
            landed = evaluator.holds[start + (call or size) - 1, LANDED]
            network.moves[number, call] = evaluator.holds[start + call, LOADED] + landed
    state.kept += state.changed > 0
    if state.flows > 1.1 * state.merged + 20:
        merge_flows(evaluator)


@kernel
def undo(evaluator: Evaluator) -> None:
    network, state, width = evaluator.network, evaluator.state, evaluator.old_stops.shape[1]
    for place in range(state.changed):
        number = wide(evaluator.changed[place])
        service, old = network.services[number], evaluator.old_services[number]
        network.spare[service.vessel] += service.ships if service.calls else 0
        network.spare[old.vessel] -= old.ships if old.calls else 0
        copy_service(
            evaluator.old_stops, evaluator.old_services, network.stops, network.services, number
        )
        for leg in range(number * width, number * width + old.calls * state.is_laid_out):
            for way in range(2):
                evaluator.graph.arcs[way, leg] = evaluator.old_arcs[way, leg]
    for place in range(state.touched):
        number = wide(evaluator.touched[place])
        network.services[number] = evaluator.old_services[number]
        for leg in range(number * width, number * width + network.services[number].calls):
            for column in range(evaluator.holds.shape[1]):
                evaluator.holds[leg, column] = evaluator.old_holds[leg, column]
            set_toll(evaluator, leg)
    for place in range(state.saved):
        index = evaluator.saved[place].index
        evaluator.flows[index], evaluator.keys[index] = (
            evaluator.saved_flows[place],
            evaluator.saved_keys[place],
        )
        evaluator.masks[index] = evaluator.saved[place].mask
    state.flows, state.loss, state.unmet = state.old_flows, state.old_loss, state.old_unmet
    if state.is_laid_out:
        link_all(evaluator)


@kernel
def merge_flows(evaluator: Evaluator) -> None:
    """Drop the empty flows, join those of one lot and path, and sum the loss anew."""
    state, starts, flows = evaluator.state, evaluator.lot_starts, evaluator.flows
    for lot in range(len(starts)):
        starts[lot] = 0
    for index in range(state.flows):
        starts[flows[index].lot + 2] += flows[index].quantity > 0
    for lot in range(2, len(starts)):
        starts[lot] += starts[lot - 1]
    for index in range(state.flows):  # A counting sort by lot, into the journal.
        if flows[index].quantity:
            place = starts[flows[index].lot + 1]
            evaluator.saved_flows[place], evaluator.saved_keys[place] = (
                flows[index],
                evaluator.keys[index],
            )
            evaluator.saved[place].mask = evaluator.masks[index]
            starts[flows[index].lot + 1] += 1
    count, state.loss, state.unmet = 0, 0.0, 0.0
    for place in range(starts[-1]):
        flow, twin = evaluator.saved_flows[place], count - 1
        book(evaluator, flow, flow.quantity)
        while twin >= 0 and flows[twin].lot == flow.lot and not _same_path(flows[twin], flow):
            twin -= 1
        if twin >= 0 and flows[twin].lot == flow.lot:
            flows[twin].quantity += flow.quantity
        else:
            flows[count], evaluator.keys[count] = flow, evaluator.saved_keys[place]
            evaluator.masks[count], count = evaluator.saved[place].mask, count + 1
    state.flows = state.merged = count
    state.work += 6 * count


@inlined
def _same_path(one: Records, other: Records) -> bool:
    is_same = one.rides == other.rides
    for ride in range(one.rides if is_same else 0):
        is_same &= one.first[ride] == other.first[ride] and one.last[ride] == other.last[ride]
    return bool(is_same)


@kernel
def survey_losses(evaluator: Evaluator) -> None:
    """Bring `port_losses` and `lot_losses` up to date."""
    network, rate = evaluator.network, evaluator.rates[-1] * evaluator.terms.unmet_weight
    for port in range(len(network.port_losses)):
        network.port_losses[port] = evaluator.carried[port] = 0.0
    for lot in range(len(network.lots)):
        network.lot_losses[lot] = 0.0
    for index in range(evaluator.state.flows):
        flow = evaluator.flows[index]
        lot = network.lots[flow.lot]
        loss = flow.quantity * max(
            flow.money if flow.rides else lot.worth + rate * lot.is_required, 0.0
        )
        gain = flow.quantity * max(lot.worth - flow.money, 0.0) if flow.rides else 0.0
        evaluator.carried[lot.origin] += gain
        evaluator.carried[lot.destination] += gain
        network.lot_losses[flow.lot] += loss
        network.port_losses[lot.origin] += loss
        network.port_losses[lot.destination] += loss
    for lot in range(1, len(network.lots)):
        network.lot_losses[lot] += network.lot_losses[lot - 1]
    evaluator.state.work += evaluator.state.flows
    _renew_prices(evaluator)


@kernel
def _renew_prices(evaluator: Evaluator) -> None:
    """Loading only ever lowers a leg's price, so it is too low once the cheapest cargo has left."""
    services, width = evaluator.network.services, evaluator.old_stops.shape[1]
    for number in range(len(services)):
        for leg in range(number * width, number * width + services[number].calls):
            evaluator.holds[leg, PRICE] = math.inf
    for index in range(evaluator.state.flows):
        flow = evaluator.flows[index]
        for ride in range(flow.rides if flow.quantity else 0):
            stow_ride(evaluator, flow, ride, 0.0)
    for number in range(len(services)):
        for leg in range(number * width, number * width + services[number].calls):
            set_toll(evaluator, leg)
    evaluator.state.work += 4 * evaluator.state.flows


@kernel
def take_up(run: Run, evaluator: Evaluator) -> None:
    """Begin from the services and the flows that were written from Python, and load what else fits.

    A service that needs repair or more ships loses its flows.
    """
    network, state = evaluator.network, evaluator.state
    for vessel in range(len(network.spare)):
        network.spare[vessel] = evaluator.counts[vessel]
    _begin(evaluator)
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
    state.kept += 10 * len(evaluator.marks)
    for port in range(len(network.distances)):
        reload_port(run, evaluator, port, False)
    reroute_waiting(run, evaluator, math.inf)
    for number in range(len(network.services) if evaluator.terms.weighs_cargo else 0):
        if network.services[number].calls:
            price(run, evaluator, number, True)
    keep(evaluator)
    merge_flows(evaluator)
    survey_losses(evaluator)
