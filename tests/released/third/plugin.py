"""A plugin of the third release: an objective, a penalty with state, a move and a tramp's rule."""

import numpy as np

from mga import plugin as p


@p.objective("calls-squared")
def calls_squared(tour):
    return len(tour) ** 2


@p.penalty("patient", state=lambda run: np.zeros(len(run.rates)))
def patient(kind, feasible_share, budget_spent, state, step: float = 0.5):
    state[kind] = state[kind] + 1 if feasible_share < 0.5 else 0
    return (1 + step * state[kind]) * (1 + 9 * budget_spent)


@p.move("swap-calls")
def swap_calls(network, rng):
    number = int(rng.random() * len(network.services))
    stops, calls = network.stops[number], network.services[number].calls
    one, other = int(rng.random() * calls), int(rng.random() * calls)
    stops[one], stops[other] = stops[other], stops[one]


@p.rule("cleaning", cargo={"dirty": 0})
def cleaning(activities, cargo, fee: float = 300):
    return p.charge(fee * sum(cargo.dirty[one["cargo"]] for one in activities if one["is_load"]))


@p.hookimpl
def mga_objectives():
    return [calls_squared]


@p.hookimpl
def mga_penalties():
    return [patient]


@p.hookimpl
def mga_operators():
    return [swap_calls]


@p.hookimpl
def mga_rules():
    return [cleaning]
