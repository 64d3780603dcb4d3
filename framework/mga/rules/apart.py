"""Apart: no tour calls at two of these ports."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from mga.compiling import kernel
from mga.extension.rules import rule
from mga.model.groups import Partners, partners, sharing_a_tour
from mga.model.problem import Problem
from mga.rules.together import place_in


def _rivals(problem: Problem) -> Partners:
    return partners(problem, (pair for group in problem.apart for pair in combinations(group, 2)))


def _explain(problem: Problem, tour: Any) -> Iterator[str]:
    called = {problem.ports[port] for port in tour}
    for group in problem.apart:
        if len(here := [name for name in group if name in called]) > 1:
            yield f"calls at {' and '.join(here)}, which must be apart"


def _refuse(problem: Problem) -> Iterator[str]:
    def required(names: Any) -> list[str]:
        return [name for name in names if problem.required[problem.ports.index(name)]]

    for group in problem.apart:
        if len(names := required(group)) > problem.max_tours:
            yield f"{', '.join(names)} must be apart, but at most {problem.max_tours} may sail"
        for sharing in filter(required, sharing_a_tour(problem)):
            if len(both := [name for name in group if name in sharing]) > 1:
                yield (
                    f"{both[0]} and {both[1]} must be apart, "
                    "but `together` or `before` puts them on one tour"
                )


@rule(
    "apart",
    applies=lambda problem: bool(problem.apart),
    title="ports that are kept apart",
    data=_rivals,
    explain=_explain,
    refuse=_refuse,
    order_matters=False,
    eases=False,
    unit=lambda _: 0.5,
)
@kernel
def apart(tour: Any, data: Partners) -> float:
    """No tour calls at two ports of a group."""
    breach = 0.0
    for place in range(len(tour)):
        for index in range(data.starts[tour[place]], data.starts[tour[place] + 1]):
            breach += place_in(tour, data.others[index]) >= 0
    return breach
