"""Simulated annealing of a whole network, at one temperature for each call."""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import (
    COUNT,
    Designer,
    Evaluator,
    Moves,
    Record,
    Run,
    Snapshot,
    copy_array,
    designing,
    inlined,
    kernel,
    new_record,
    part_of,
    record_type,
)

_TRIES_FOR_A_KICK = 10
_EXPLORING = 0.02  # the share of changes that are valued in full, however bad they look
_STATE = record_type(
    is_new=bool,  # The network was written from Python.
    kick=int,  # a recipe that is followed first, whatever it costs, or -1
    heat=float,
    until=int,  # the work after which the loop returns
    steering=int,  # the work between two adjustments of the penalties
    steered_at=int,
    leniency=float,  # how fast a penalty falls while it is not needed, against how fast it rises
    cost=float,  # These three are of the best network.
    breach=float,
    flows=int,
)
# `allowance` estimates the most that a recipe gains by cargo which it has not touched. It jumps
# when a change that was kept needed more, and shrinks while it is spent in vain.
_RECIPE = record_type(work=float, allowance=float, uses=int, whole_work=float)


class Annealing(NamedTuple):
    evaluator: Evaluator
    moves: Moves
    recipes: np.ndarray
    best: Snapshot
    state: Record


def new_annealing(designer: Designer) -> Annealing:
    evaluator, moves = designer.evaluator, designer.moves
    parts = evaluator.network.stops, evaluator.network.services, evaluator.flows
    best = Snapshot(*(part.copy() for part in parts))
    state = new_record(_STATE, cost=math.inf, breach=math.inf, kick=-1)
    return Annealing(evaluator, moves, np.zeros(len(moves.recipes), _RECIPE), best, state)


@kernel
def anneal(run: Run, annealing: Annealing) -> None:
    """Change the network until the work is done. The best that was seen is left in `best`."""
    evaluator, state, counts = annealing.evaluator, annealing.state, annealing.evaluator.state
    if state.is_new:
        designing.take_up(run, evaluator)
    total, state.is_new = designing.sum_up(run, evaluator), False
    for _ in range(_TRIES_FOR_A_KICK if state.kick >= 0 else 0):
        designing.follow(run, annealing.moves, evaluator.network, state.kick)
        tried = designing.value_change(run, evaluator, math.inf, math.inf)
        if tried < math.inf:
            designing.keep(evaluator)
            break
        designing.undo(evaluator)
    total, state.kick = designing.sum_up(run, evaluator), -1
    _keep_if_best(run, annealing)
    while counts.work < state.until and not run.status.halt:
        number, work = _neediest(annealing), counts.work
        recipe, limit = (
            annealing.recipes[number],
            total - state.heat * math.log(1 - run.rng.random()),
        )
        allowance = math.inf if run.rng.random() < _EXPLORING else recipe.allowance
        designing.follow(run, annealing.moves, evaluator.network, number)
        tried = designing.value_change(run, evaluator, limit, allowance)
        designing.count_use(annealing.moves, number, tried < total - 1e-6)
        if tried <= limit:
            total = tried
            designing.keep(evaluator)
            _keep_if_best(run, annealing)
        else:
            designing.undo(evaluator)
        if counts.deficit and tried <= limit:
            recipe.allowance = max(recipe.allowance, 1.5 * counts.deficit)
        elif counts.deficit and allowance < math.inf:
            recipe.allowance = max(recipe.allowance * 0.98, 0.1 * state.heat)
        recipe.work += counts.work - work
        recipe.uses, recipe.whole_work = recipe.uses + 1, recipe.whole_work + counts.work - work
        run.status.offspring += 1
        run.status.evaluations += 1
        if counts.work > state.steered_at + state.steering:
            total = _steer(run, annealing)


@inlined
def _neediest(annealing: Annealing) -> int:
    """The recipe that has had the least work, so that the costly ones are followed less often."""
    best = 0
    for number in range(len(annealing.recipes)):
        best = number if annealing.recipes[number].work < annealing.recipes[best].work else best
    return best


@kernel
def _steer(run: Run, annealing: Annealing) -> float:
    """Raise the penalties of the limits that are broken and lower the others. Return the cost."""
    evaluator, state, unit = annealing.evaluator, annealing.state, run.instance.rules.weights[COUNT]
    designing.sum_up(run, evaluator)
    rates, rise, fall = evaluator.rates, 1.04, 1.04**-state.leniency
    for vessel in range(len(rates) - 1):
        rate = rates[vessel] * (rise if evaluator.network.spare[vessel] < 0 else fall)
        rates[vessel] = min(max(rate, 0.2 * unit), 1e6 * unit)
    rates[-1] = min(max(rates[-1] * (rise if evaluator.state.breach else fall), 0.5), 1e6)
    designing.survey_losses(evaluator)
    state.steered_at = evaluator.state.work
    return designing.sum_up(run, evaluator)


@kernel
def _keep_if_best(run: Run, annealing: Annealing) -> None:
    evaluator, best, state = annealing.evaluator, annealing.best, annealing.state
    network, cost, breach = evaluator.network, evaluator.state.cost, evaluator.state.breach
    for vessel in range(len(network.spare)):
        breach += max(-network.spare[vessel], 0.0) * run.instance.rules.weights[COUNT]
    if breach < state.breach or (breach == state.breach and cost < state.cost - 1e-6):
        state.cost, state.breach, state.flows = cost, breach, evaluator.state.flows
        copy_array(network.stops, best.stops)
        copy_array(network.services, best.services)
        copy_array(part_of(evaluator.flows, 0, state.flows), best.flows)
