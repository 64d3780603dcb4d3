"""Passes over all flows, which are too slow for every change and so are made now and then."""

import math

from mga.compiling import inlined, kernel
from mga.compiling.records import Record
from mga.liner.search.evaluator import PRICE, Evaluator
from mga.liner.search.loading import (
    book,
    set_toll,
    stow_ride,
)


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
def _same_path(one: Record, other: Record) -> bool:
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
