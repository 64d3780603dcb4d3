"""What could be changed when no plan meets the limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mga.model.plan import Plan
from mga.model.problem import Problem

Ending = Literal["done", "time", "interrupt"]


class Change(NamedTuple):
    """One limit, loosened."""

    limit: str  # a key of the scenario or a column, such as `tour_length.max`
    title: str  # the limit in words: "the range of Feeder"
    words: str  # "140 nm more range for Feeder: 1,640 in place of 1,500"
    amount: float | None  # None for a rule that is dropped
    settings: Mapping[str, float]  # the scenario's keys that make the change, where there are any


@dataclass(frozen=True)
class Suggestion:
    """A problem with these changes, and a plan for it that the checker passed.

    There is one change; several only where no single one was found, and none if the limits can be
    met as they stand.
    """

    changes: tuple[Change, ...]
    problem: Problem
    plan: Plan
    proved_least: bool = False  # one step less of the change provably gives no plan


@dataclass(frozen=True)
class Advice:
    """The suggestions that were found, the smallest first."""

    suggestions: tuple[Suggestion, ...]
    tried: tuple[str, ...] = ()  # the titles of the limits that were loosened alone in vain
    untried: tuple[str, ...] = ()  # and of those for which no time was left
    refusal: str = ""  # why the problem was refused before a search, if it was
    seconds: float = 0
    ended: Ending = "done"
