"""Keep a tour: one vessel makes just these calls, in this order."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import kernel
from mga.errors import some_of
from mga.extension.rules import rule
from mga.model.locks import Names
from mga.model.problem import Problem

# Among the port numbers of a chain: that the tour ends here, and that anything may stand here.
_EDGE, _ANY = -1, -2


class Chains(NamedTuple):
    """Each lock's stops, one after another: its hub, an edge, its calls, and what may follow."""

    stops: NDArray[np.int64]
    places: NDArray[np.int64]  # of each port of call in `stops`, or 0


def chains_of(problem: Problem, orders: Iterable[Names], *, are_whole: bool) -> Chains:
    stops, places = list[int](), np.zeros(len(problem.ports), np.int64)
    for names in filter(None, orders):
        calls = list(map(problem.ports.index, names))
        stops += calls.pop(0) if calls[0] < problem.hubs else _ANY, _EDGE
        places[calls] = range(len(stops), len(stops) + len(calls))
        stops += *calls, _EDGE if are_whole else _ANY
    places[: problem.hubs] = 0
    return Chains(np.array(stops, np.int64), places)


@kernel
def broken_links(stops: Any, end: int, chains: Chains) -> float:
    """How many neighbours of locked calls are wrong, so that each link that is mended counts."""
    broken = 0.0
    for place in range(1, end):
        link = chains.places[stops[place]]
        if link:
            broken += not _goes_on_rightly(stops, end, chains, place, link, -1)
            broken += not _goes_on_rightly(stops, end, chains, place, link, 1)
    return broken


@kernel
def _goes_on_rightly(
    stops: Any, end: int, chains: Chains, place: int, link: int, step: int
) -> bool:
    """From a call, by way of any reloads, to the next one or to an end of the tour."""
    while True:
        place, link = place + step, link + step
        due = chains.stops[link]
        if due == _EDGE and step < 0:
            hub = chains.stops[link - 1]
            return bool(place == 0 and (hub < 0 or hub == stops[0]))
        if due < 0:
            return bool(due == _ANY or place == end)
        if not 0 < place < len(stops) or stops[place] != due:
            return False
        if chains.places[due]:
            return True


def deviations_from(
    problem: Problem, stops: Any, end: int, orders: Iterable[Names], *, are_whole: bool
) -> Iterator[str]:
    """Each of these orders that a tour has a part of and does not keep, with the first fault."""
    sailed = [problem.ports[port] for port in stops[: end if are_whole else None]]
    for names in orders:
        if {*names} & {*sailed} - {*problem.hub_names}:
            own = sailed[names[0] not in problem.hub_names :]
            pairs = zip([*own, "no more"], [*names, *["no more"] * are_whole], strict=False)
            if fault := next(((has, due) for has, due in pairs if has != due), None):
                yield f"{some_of(names)}: it has {fault[0]} in place of {fault[1]}"


def _explain(problem: Problem, stops: Any, tour: Any) -> Iterator[str]:
    tours = (lock.tour for lock in problem.locks)
    for words in deviations_from(problem, stops, len(tour) + 1, tours, are_whole=True):
        yield f"does not keep the locked tour {words}"


@rule(
    "keep-tour",
    applies=lambda problem: any(lock.tour for lock in problem.locks),
    title="the tours that are kept",
    data=lambda problem: chains_of(problem, (lock.tour for lock in problem.locks), are_whole=True),
    explain=_explain,
    order_matters=True,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def keep_tour(stops: Any, tour: Any, data: Chains) -> float:
    """A tour that calls at one port of a kept tour is that tour."""
    return broken_links(stops, len(tour) + 1, data)
