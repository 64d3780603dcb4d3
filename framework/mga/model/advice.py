"""What could be changed when no plan meets the limits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mga.model.plan import Plan
from mga.model.problem import Problem

Ending = Literal["done", "time", "interrupt"]


class Change(NamedTuple):
    """The relaxation of one limit."""

    limit: str  # a key of the scenario or a column, such as `tour_length.max`
    title: str  # the limit in words: "the range of Feeder"
    words: str  # the change in words: "140 nm more range for Feeder: 1,640 in place of 1,500"
    amount: float | None  # None for a rule that is dropped
    settings: Mapping[str, float]  # the scenario's keys that make the change, where there are any


@dataclass(frozen=True)
class Suggestion:
    """The problem with some limits relaxed, and a feasible plan for it.

    There is normally one change. There are several if no single change was found to suffice, and
    none if a plan turned up that meets the original limits.
    """

    changes: tuple[Change, ...]
    problem: Problem
    plan: Plan
    proved_least: bool = False  # True if it is proved that one step less leaves no feasible plan


@dataclass(frozen=True)
class Advice:
    """The suggestions that were found, the smallest first."""

    suggestions: tuple[Suggestion, ...]
    tried: tuple[str, ...] = ()  # the titles of the limits whose relaxation alone gave no plan
    untried: tuple[str, ...] = ()  # the titles of the limits that there was no time to try
    refusal: str = ""  # why the problem was refused before a search, if it was
    seconds: float = 0
    ended: Ending = "done"
