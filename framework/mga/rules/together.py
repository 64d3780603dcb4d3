"""Together: one tour calls at all of these ports."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from mga.compiling import inlined, kernel
from mga.extension.rules import rule
from mga.model.groups import Partners, partners, sharing_a_tour
from mga.model.lots import room_of
from mga.model.problem import Problem, exceeds


@inlined
def place_in(tour: Any, port: int) -> int:
    """The position of the port's first call in the tour, or -1 if it has none."""
    for place in range(len(tour)):
        if tour[place] == port:
            return place
    return -1


def _partners(problem: Problem) -> Partners:
    return partners(
        problem, (pair for group in problem.together for pair in permutations(group, 2))
    )


def _explain(problem: Problem, tour: Any) -> Iterator[str]:
    called = {problem.ports[port] for port in tour}
    for group in problem.together:
        here, absent = (
            [name for name in group if (name in called) == side] for side in (True, False)
        )
        if here and absent:
            yield f"calls at {', '.join(here)} without {', '.join(absent)}, which go together"


def refuse_large_groups(problem: Problem) -> Iterator[str]:
    """Refuse groups that `together` or `before` puts on one tour, but that cannot fit in one."""
    room = max(room_of(problem, vessel) for vessel in problem.fleet)
    for group in sharing_a_tour(problem):
        ports, listed = list(map(problem.ports.index, group)), ", ".join(group)
        if not problem.required[ports].any():
            continue
        if len(group) > problem.calls_per_tour.max:
            yield f"{listed} go together, but a tour makes {problem.calls_per_tour.max:g} calls"
        for cargo in () if problem.decides_quantities else ("delivery", "pickup"):
            if exceeds(total := sum(getattr(problem.needs[port], cargo) for port in ports), room):
                cause = f"{listed} go together with a {cargo} of {total:g}"
                yield f"{cause}, but no tour takes over {room:g}"


@rule(
    "together",
    applies=lambda problem: bool(problem.together),
    title="ports that go together",
    data=_partners,
    explain=_explain,
    refuse=refuse_large_groups,
    order_matters=False,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def together(tour: Any, data: Partners) -> float:
    """A tour that calls at one port of a group calls at all of them."""
    breach = 0.0
    for place in range(len(tour)):
        first, last = data.starts[tour[place]], data.starts[tour[place] + 1]
        for index in range(first, last):
            if place_in(tour, data.others[index]) < 0:
                breach += 1 / (last - first)
    return breach
