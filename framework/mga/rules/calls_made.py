"""Calls made: one vessel's tour begins with these calls, in this order."""

from collections.abc import Iterator
from typing import Any

from mga.compiling import kernel
from mga.extension.rules import rule
from mga.model.problem import Problem
from mga.rules.keep_tour import Chains, broken_links, chains_of, deviations_from


def _explain(problem: Problem, stops: Any, tour: Any) -> Iterator[str]:
    beginnings = (lock.made for lock in problem.locks)
    for words in deviations_from(problem, stops, len(tour) + 1, beginnings, are_whole=False):
        yield f"does not begin with the calls made at {words}"


@rule(
    "calls-made",
    applies=lambda problem: any(lock.made for lock in problem.locks),
    title="the calls already made",
    data=lambda problem: chains_of(problem, (lock.made for lock in problem.locks), are_whole=False),
    explain=_explain,
    order_matters=True,
    eases=True,
    unit=lambda _: 1.0,
)
@kernel
def calls_made(stops: Any, tour: Any, data: Chains) -> float:
    """A tour with any of a vessel's calls already made must begin with all of them, in order."""
    return broken_links(stops, len(tour) + 1, data)
