"""Begins a change to a network, and keeps it or takes it back."""

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Records, wide
from mga.liner.search.evaluator import LANDED, LOADED, Evaluator
from mga.liner.search.layout import link_all
from mga.liner.search.loading import (
    set_toll,
)
from mga.liner.search.upkeep import merge_flows


@inlined
def begin(evaluator: Evaluator) -> None:
    state = evaluator.state
    state.change, state.work = state.change + 1, state.work + 60 + len(evaluator.old_services)
    state.changed = state.touched = state.saved = state.waiting = 0
    state.old_flows, state.old_loss, state.old_unmet = state.flows, state.loss, state.unmet
    state.hope, state.deficit, state.is_laid_out = 0.0, 0.0, False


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
