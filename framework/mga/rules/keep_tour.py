"""Keep a tour: one vessel makes exactly these calls, in this order."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import kernel
from mga.errors import some_of
from mga.extension.rules import rule
from mga.model.locks import Names
from mga.model.problem import Problem

# Markers among a chain's port numbers: _EDGE is an end of the tour, and _ANY matches any stop.
_EDGE, _ANY = -1, -2


class Chains(NamedTuple):
    """The locked sequences of calls, concatenated in `stops`.

    Each chain is its start hub or _ANY; then _EDGE; then its calls; and last _EDGE if the tour must
    end there, or _ANY if it may go on.
    """

    stops: NDArray[np.int64]
    places: NDArray[np.int64]  # by port: its position in `stops`, or 0 if it is in no chain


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
    """Count the wrong neighbours of locked calls, so that the search gains by each repair."""
    broken = 0.0
    for place in range(1, end):
        link = chains.places[stops[place]]
        if link:
            broken += not _follows_chain(stops, end, chains, place, link, -1)
            broken += not _follows_chain(stops, end, chains, place, link, 1)
    return broken


@kernel
def _follows_chain(stops: Any, end: int, chains: Chains, place: int, link: int, step: int) -> bool:
    """Whether the tour follows the chain from this call to the next locked call or tour end.

    `step` is 1 to look forwards and -1 to look backwards. Reloads on the way must match too.
    """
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
    """Describe the first deviation from each locked order that shares a port with the tour."""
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
    """A tour that calls at any port of a locked tour must be exactly that tour."""
    return broken_links(stops, len(tour) + 1, data)
