"""Ships of an earlier plan: what they have done stays, and their cargo stays aboard."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import kernel
from mga.errors import some_of
from mga.extension.rules import charge, rule
from mga.foundation.commitments import NO_COMMITMENT
from mga.foundation.limits import Flags, Floats
from mga.model.delays import MOVES, commitments_of, move_costs
from mga.model.lots import DELIVERY, amounts_of
from mga.model.problem import Problem
from mga.rules.keep_tour import Chains, broken_links, chains_of


def _any_under_way(problem: Problem) -> bool:
    return any(one.log for _, one in commitments_of(problem))


def _has_delivery(problem: Problem) -> Flags:
    return np.array(amounts_of(problem)[:, DELIVERY].any(axis=0))


def _allowed(problem: Problem) -> Flags:
    """By port and class, whether the class may call there."""
    allowed, hubs = np.ones((len(problem.ports), len(problem.fleet)), bool), problem.hubs
    for number, one in commitments_of(problem):
        trips = sum(
            stop.call in problem.hub_names for stop in one.log if stop.departure is not None
        )
        if one.is_cut_short:
            allowed[hubs:, number] = False
        elif trips >= problem.trips_of(problem.fleet[number]):
            is_home = one.log[-1].departure is None
            allowed[hubs:, number] = ~(_has_delivery(problem)[hubs:] | is_home)
    for number, one in commitments_of(problem):
        own = [port for port in map(problem.ports.index, one.own) if port >= hubs]
        allowed[own] = np.arange(len(problem.fleet)) == number
    return allowed


def _obstacle(problem: Problem, port: int) -> str:
    name = problem.ports[port]
    for _, one in commitments_of(problem):
        if name in one.aboard:
            return f"has its cargo aboard the ship of tour {one.number}"
        if name in one.own:
            return f"is a settled call of tour {one.number}"
    return "has cargo that this ship has not loaded"


def _barred_call(problem: Problem, port: int) -> str:
    return f"calls at {problem.ports[port]}, which {_obstacle(problem, port)}"


@rule(
    "cargo-aboard",
    applies=_any_under_way,
    title="the cargo that is aboard",
    data=_allowed,
    explain=_barred_call,
    obstacle=_obstacle,
)
def cargo_aboard(port: int, vessel: Any, data: Flags) -> bool:
    """A ship under way keeps its cargo, and without another trip it gets no other."""
    return not data[port, vessel.number]


class Progress(NamedTuple):
    begun: Chains
    ended: Chains  # of the ships that drop out
    is_loaded: NDArray[np.bool_]  # by class: whether its present trip has left the hub or will
    is_aboard: NDArray[np.bool_]  # by port
    is_ashore: NDArray[np.bool_]  # by port: whether its delivery is still at the hub
    last_hub: NDArray[np.int64]  # by class: the stop at which its present trip began


def _progress(problem: Problem) -> Progress:
    ships, hubs = dict(commitments_of(problem)), problem.hub_names
    orders: dict[bool, list[Any]] = {False: [], True: []}
    is_loaded, last_hub = np.zeros(len(problem.fleet), bool), np.zeros(len(problem.fleet), np.int64)
    for number, one in ships.items():
        orders[one.is_cut_short] += [one.fixed] * (not {*one.fixed} <= {*hubs})
        if one.log and one.log[-1].departure is not None:
            is_loaded[number] = True
            last_hub[number] = max(at for at, stop in enumerate(one.log) if stop.call in hubs)
    aboard = np.isin(problem.ports, [call for one in ships.values() for call in one.aboard])
    own = np.isin(problem.ports, [call for one in ships.values() for call in one.own])
    begun, ended = (chains_of(problem, orders[whole], are_whole=whole) for whole in orders)
    return Progress(begun, ended, is_loaded, aboard, _has_delivery(problem) & ~own, last_hub)


def _explain(problem: Problem, stops: Any, vessel: Any, data: Progress) -> Iterator[str]:
    one = problem.fleet[vessel.number].commitment or NO_COMMITMENT
    names, fixed = [problem.ports[port] for port in stops], [str(stop.call) for stop in one.log]
    if names[: len(fixed)] != fixed:
        yield f"does not begin as its ship has sailed, or is bound to: {some_of(fixed)}"
    elif data.is_loaded[vessel.number] and not one.is_cut_short:
        later = range(len(fixed), len(stops))
        reload = next((at for at in later if stops[at] < problem.hubs), len(stops))
        if ashore := [names[at] for at in later if at < reload and data.is_ashore[stops[at]]]:
            yield f"calls at {some_of(ashore)}, whose cargo it has not loaded"
        if kept := [names[at] for at in later if at > reload and data.is_aboard[stops[at]]]:
            yield f"returns to a hub with the cargo for {some_of(kept)} still aboard"


@rule(
    "under-way",
    applies=_any_under_way,
    title="what has happened",
    data=_progress,
    explain=_explain,
    order_matters=True,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def under_way(stops: Any, tour: Any, ports: Any, vessel: Any, data: Progress) -> float:
    """A tour begins as its ship has sailed, and its present trip delivers just what is aboard."""
    end, has_reloaded = len(tour) + 1, False
    breach = broken_links(stops, end, data.begun) + broken_links(stops, end, data.ended)
    for place in range(data.last_hub[vessel.number] + 1, end * data.is_loaded[vessel.number]):
        has_reloaded |= ports.is_hub[stops[place]]
        breach += data.is_aboard[stops[place]] if has_reloaded else data.is_ashore[stops[place]]
    return float(breach)


def _costs_of_moving(problem: Problem) -> Floats:
    """By class and port."""
    costs, numbers = np.zeros((len(problem.fleet), len(problem.ports))), move_costs(problem)
    for port, name in enumerate(problem.ports):
        if name in numbers:
            number, costs[:, port] = numbers[name]
            costs[number, port] = 0
    return costs


@rule(
    MOVES,
    applies=lambda problem: bool(move_costs(problem)),
    title="",
    data=_costs_of_moving,
    order_matters=False,
    eases=False,
    unit=lambda _: 1.0,
)
@kernel
def moved_calls(tour: Any, vessel: Any, data: Floats) -> tuple[float, float]:
    """A call costs `move_cost` on any ship but the one that was to make it."""
    owed = 0.0
    for place in range(len(tour)):
        owed += data[vessel.number, tour[place]]
    return charge(owed)
