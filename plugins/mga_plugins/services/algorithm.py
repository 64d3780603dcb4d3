"""The algorithm `rotations`: ever longer annealing runs, from scratch and from the best in turn."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Annotated

from pydantic import Field

from mga.plugin import COUNT, Pricing, Problem, Reason, Route, Run, loop, pin, planner
from mga_plugins.services.annealing import anneal, new_annealing
from mga_plugins.services.network import Network, routes_in, write_routes

_REHEATED, _COLDEST = 0.2, 0.006  # as shares of the initial temperature
_GROWTH = 1.5


def _own_stop(problem: Problem) -> dict[str, int]:
    """Larger problems get fewer annealing runs, since each takes longer."""
    return {"stall": 12, "generations": 11 + min(4000 // len(problem.ports) ** 2, 30)}


def _suits(problem: Problem) -> Reason | None:
    words = "tours may share a port, so their cargo is to be decided too"
    return Reason(words, 0) if problem.decides_quantities else None


@planner("rotations", stop=_own_stop, suits=_suits)
def rotations(
    problem: Problem,
    run: Run,
    pricing: Pricing,
    start: Sequence[Route],
    seconds_left: Callable[[], float],
    heat: Annotated[float, Field(gt=0)] = 0.4,
) -> Iterator[Sequence[Route] | None]:
    """Simulated annealing of services and their cargo; the default if quantities are decided.

    A generation is one annealing run. The initial temperature is `heat` times the cost of sailing
    to a typical port and back.
    """
    annealing, ports = new_annealing(problem, run, pricing), len(problem.ports)
    network, state, cool = annealing.network, annealing.state, loop(anneal, run, pin(annealing))
    write_routes(network, start, problem.hubs)
    champion, record = _copy(network), (math.inf, math.inf)
    hottest = heat * run.instance.rules.weights[COUNT]
    state.changes, state.hottest, state.coldest = 1, 1, 1
    cool()  # a warm-up, so that compile time does not distort the speed that is measured below
    changes, budget = min(300.0 * ports, 20_000), seconds_left()
    for attempt in count():
        is_reheated = attempt % 2 != bool(start)
        network.stops[:], network.services[:] = champion
        network.services["filled"] *= is_reheated
        state.hottest = hottest * (_REHEATED * 2 ** run.rng.uniform(-2, 1) if is_reheated else 1)
        changes = min(changes, max(run.status.max_evaluations - run.status.evaluations, 100))
        state.changes, state.coldest, began = changes, hottest * _COLDEST, time.perf_counter()
        cool()
        in_a_second = changes / (time.perf_counter() - began)
        in_time = in_a_second * min(budget / 6, 0.9 * seconds_left())
        changes = max(min(changes * _GROWTH, 500 * max(ports, 6) ** 2, in_time), 100)
        if (state.breach, state.cost) >= record:
            yield None
            continue
        champion, record = _copy(annealing.best), (state.breach, state.cost)
        # The checker's quantities are optimal but ignore rules on cargo, so these are offered too.
        if pricing.cargo_rules:
            yield routes_in(champion, problem, annealing.loading.cargo)
        yield routes_in(champion, problem)


def _copy(network: Network) -> Network:
    return Network(network.stops.copy(), network.services.copy())
