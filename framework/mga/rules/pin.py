"""Pin: these ports share one vessel, which serves no port of another lock."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import kernel
from mga.errors import some_of
from mga.extension.rules import rule
from mga.model.problem import Problem


class Owners(NamedTuple):
    """The lock that each port belongs to."""

    locks: NDArray[np.int64]  # by port: the number of its lock from 1, or 0 if it has none
    company: NDArray[np.int64]  # by port: how many ports its lock has, or 0 if that pins none


def _owners(problem: Problem) -> Owners:
    owners = Owners(*np.zeros((2, len(problem.ports)), np.int64))
    for number, lock in enumerate(problem.locks, 1):
        ports = [problem.ports.index(name) for name in lock.calls(problem.hub_names)]
        owners.locks[ports], owners.company[ports] = number, len(ports) * bool(lock.pin)
    return owners


def _explain(problem: Problem, tour: Any) -> Iterator[str]:
    called, present = {problem.ports[port] for port in tour}, []
    for lock in problem.locks:
        ports = lock.calls(problem.hub_names)
        if here := [name for name in ports if name in called]:
            present.append((here[0], bool(lock.pin)))
            if lock.pin and (absent := [name for name in ports if name not in called]):
                yield f"calls at {some_of(here)} without {some_of(absent)}, pinned to one vessel"
    if len(present) > 1 and any(pins for _, pins in present):
        yield f"calls at {' and '.join(name for name, _ in present)}, locked to different vessels"


@rule(
    "pin",
    applies=lambda problem: any(lock.pin for lock in problem.locks),
    title="pinned ports",
    data=_owners,
    explain=_explain,
    order_matters=False,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def pin(tour: Any, data: Owners) -> float:
    """A tour that calls at a pinned port has all the ports of its lock, and none of another."""
    breach = 0.0
    for place in range(len(tour)):
        company = data.company[tour[place]]
        if company:
            own, friends, strangers = data.locks[tour[place]], 0, 0
            for other in range(len(tour)):
                lock = data.locks[tour[other]]
                friends += lock == own
                strangers += lock != own and lock > 0
            breach += (abs(company - friends) + strangers) / max(company - 1, 1)
    return breach
