"""Before: one tour calls at these ports, in this order."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from mga.compiling import kernel
from mga.extension.rules import rule
from mga.model.groups import Partners, partners
from mga.model.problem import Problem, exceeds
from mga.model.violations import Violation
from mga.model.wording import time_in_words
from mga.rules.together import place_in, refuse_large_groups


class Order(NamedTuple):
    earlier: Partners  # for each port, the ports that must come before it
    later: Partners  # and the ports that must come after it


def _pairs(problem: Problem) -> list[tuple[str, str]]:
    return [pair for group in problem.before for pair in pairwise(group)]


def _order(problem: Problem) -> Order:
    pairs = _pairs(problem)
    return Order(partners(problem, ((b, a) for a, b in pairs)), partners(problem, pairs))


def _explain(problem: Problem, tour: Any) -> Iterator[str]:
    """If a port is called at twice, the order is kept if either call satisfies it."""
    called = [problem.ports[port] for port in tour]
    for first, second in _pairs(problem):
        if (first in called) != (second in called):
            here, absent = (first, second) if first in called else (second, first)
            yield f"calls at {here} without {absent}, though {first} comes before {second}"
        elif first in called and second not in called[called.index(first) :]:
            yield f"calls at {second} before {first}, which must come first"


def _refuse(problem: Problem) -> Iterator[str]:
    order: TopologicalSorter[str] = TopologicalSorter()
    for first, second in _pairs(problem):
        order.add(second, first)
        one, two = problem.ports.index(first), problem.ports.index(second)
        leaves, closes = (
            problem.needs[one].earliest + problem.needs[one].hours,
            problem.needs[two].latest,
        )
        if exceeds(leaves, closes) and problem.required[[one, two]].any():
            words = (
                f"{first} comes before {second}, which closes {time_in_words(problem, closes, two)}"
            )
            yield Violation(f"{words}: too early", ports=[one, two])
    try:
        order.prepare()
    except CycleError as error:
        yield f"`before` goes round in a circle: {', '.join(error.args[1])}"
    yield from refuse_large_groups(problem)


@rule(
    "before",
    applies=lambda problem: bool(problem.before),
    title="the order of calls",
    data=_order,
    explain=_explain,
    refuse=_refuse,
    order_matters=True,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def before(tour: Any, data: Order) -> float:
    """A tour that calls at one port of a pair calls at both, in the stated order."""
    breach, earlier, later = 0.0, data.earlier, data.later
    for place in range(len(tour)):
        port = tour[place]
        for index in range(earlier.starts[port], earlier.starts[port + 1]):
            breach += not 0 <= place_in(tour, earlier.others[index]) < place
        for index in range(later.starts[port], later.starts[port + 1]):
            breach += place_in(tour, later.others[index]) < 0
    return breach
