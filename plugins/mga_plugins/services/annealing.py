"""Simulated annealing of a whole network. The cargo is allocated anew after each move."""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    Pricing,
    Problem,
    Record,
    Run,
    inlined,
    kernel,
    new_record,
    random_below,
    record_type,
)
from mga_plugins.services.loading import Loading, load, new_loading
from mga_plugins.services.moves import change
from mga_plugins.services.network import (
    Fleet,
    Network,
    choose_ships,
    copy_service,
    count_ships,
    new_fleet,
    new_network,
    price,
    tidy,
)

_STEERING_STEP = 100  # the number of moves between adjustments of the penalty rate
_RATES = 0.5, 1e6  # the lowest and the highest penalty rate

_STATE = record_type(
    changes=int, hottest=float, coldest=float, rate=float, cost=float, breach=float
)


class Annealing(NamedTuple):
    pricing: Pricing
    fleet: Fleet
    loading: Loading
    network: Network
    before: Network  # a backup of the two services that the current move changes
    best: Network
    state: Record  # the run's settings, its penalty rate, and the best network's cost and breach


def new_annealing(problem: Problem, run: Run, pricing: Pricing) -> Annealing:
    network, best = (new_network(problem, run, pricing) for _ in range(2))
    before = Network(*(np.zeros((2, *part.shape[1:]), part.dtype) for part in network))
    loading, state = new_loading(problem, pricing, network), new_record(_STATE, rate=10)
    return Annealing(pricing, new_fleet(problem, run), loading, network, before, best, state)


@kernel
def anneal(run: Run, annealing: Annealing) -> None:
    """Anneal `network`. The best network found is left in `best`, and its cargo in `loading`."""
    network, state, rng = annealing.network, annealing.state, run.rng
    for number in range(len(network.services)):
        _repair_and_price(run, annealing, number, 0)
    cost, breach = _evaluate(run, annealing, network)
    state.cost = state.breach = math.inf
    _keep_if_best(annealing, cost, breach)
    heat, cooling = state.hottest, (state.coldest / state.hottest) ** (1 / state.changes)
    for done in range(state.changes):
        one, other = _two_services(run, network)
        copy_service(network, one, annealing.before, 0)
        copy_service(network, other, annealing.before, 1)
        _try_a_change(run, annealing, one, other)
        new_cost, new_breach = _evaluate(run, annealing, network)
        rise = new_cost - cost + state.rate * (new_breach - breach)
        _keep_if_best(annealing, new_cost, new_breach)
        if rise < -heat * math.log(1 - rng.random()):
            cost, breach = new_cost, new_breach
        else:
            copy_service(annealing.before, 0, network, one)
            copy_service(annealing.before, 1, network, other)
        heat *= cooling
        run.status.offspring += 1
        run.status.evaluations += 1
        if done % _STEERING_STEP == 0:  # aim at 3 feasible networks in 4
            state.rate = min(max(state.rate * (1.06 if breach else 0.98), _RATES[0]), _RATES[1])
            if run.status.halt:
                break
    _evaluate(run, annealing, annealing.best)


@inlined
def _two_services(run: Run, network: Network) -> tuple[int, int]:
    """Draw two services. The first sails, if any does. For the second, all idle ones count once."""
    services, one, other, sailing, idle = network.services, 0, 0, 0, -1
    for number in range(len(services)):
        sailing += services[number].filled > 0
        idle = idle if services[number].filled else number
    first, second = random_below(run.rng, sailing), random_below(run.rng, sailing + (idle >= 0))
    other = idle
    for number in range(len(services)):
        if services[number].filled:
            one, other = number if first == 0 else one, number if second == 0 else other
            first, second = first - 1, second - 1
    return one, other


@inlined
def _try_a_change(run: Run, annealing: Annealing, one: int, other: int) -> None:
    network, limits, step = annealing.network, annealing.fleet.limits, 0
    if limits.is_weekly and run.rng.random() < 0.05:  # add or remove a ship
        step = 1 if run.rng.random() < 0.5 else -1
    else:
        change(run.rng, annealing.pricing, network, one, other, limits.hubs)
    if limits.has_open_ends and run.rng.random() < 0.2:
        network.services[one].landing = random_below(run.rng, limits.hubs + 1)
        network.services[other].landing = random_below(run.rng, limits.hubs + 1)
    if other != one:
        tidy(network, annealing.fleet, annealing.pricing, other)
    _repair_and_price(run, annealing, one, step)
    if other != one:
        _repair_and_price(run, annealing, other, 0)


@kernel
def _repair_and_price(run: Run, annealing: Annealing, number: int, more_ships: int) -> None:
    """Repair a changed service, set its number of ships, and price it."""
    pricing, network, fleet = annealing.pricing, annealing.network, annealing.fleet
    service = network.services[number]
    tidy(network, fleet, pricing, number)
    if service.filled and more_ships:
        service.ships = max(service.ships + more_ships, 1)
        price(run, pricing, network, fleet, number, annealing.state.rate)
    elif service.filled:
        choose_ships(run, pricing, network, fleet, number, annealing.state.rate)


@kernel
def _evaluate(run: Run, annealing: Annealing, network: Network) -> tuple[float, float]:
    """Allocate the cargo, and return the whole network's cost and breach."""
    cost, breach = load(run, annealing.pricing, network, annealing.loading)
    for number in range(len(network.services)):
        service = network.services[number]
        if service.filled:
            cost, breach = cost + service.cost, breach + service.breach
    return cost, breach + count_ships(network, annealing.fleet)


@inlined
def _keep_if_best(annealing: Annealing, cost: float, breach: float) -> None:
    state = annealing.state
    if breach < state.breach or (breach == state.breach and cost < state.cost):
        state.cost, state.breach = cost, breach
        for number in range(len(annealing.network.services)):
            copy_service(annealing.network, number, annealing.best, number)
