"""A lever: one limit, and how to loosen it by a number of steps."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mga.errors import InputError
from mga.model.advice import Change
from mga.model.problem import Problem

FAR = 1000  # times a limit: as good as none, but the problem keeps its kind and its compiled code


@dataclass(frozen=True, eq=False)
class Lever:
    """By default a switch, which drops a rule in one step. `loosen` is given an amount."""

    limit: str
    title: str  # Scenarios name a limit by this under `ease`, so it must not be reworded.
    loosen: Callable[[Problem, float], Problem]
    words: Callable[[float], str]
    size: float | None = None  # what an amount is a share of
    step: float = 1
    most: float = 1
    setting: Callable[[float], float] | None = None  # the value of the scenario's key `limit`
    combines: bool = True  # with the other levers
    is_broad: bool = False  # it moves the limit of every class, or of every port

    @property
    def most_steps(self) -> int:
        return math.floor(self.most / self.step + 1e-9)

    @property
    def modest_steps(self) -> int:
        """Those that move the limit by half of itself."""
        return math.ceil((self.size or 1) / 2 / self.step)

    def amount(self, steps: int) -> float:
        return float(f"{steps * self.step:.12g}")

    def pulled(self, problem: Problem, steps: int) -> Problem:
        return self.loosen(problem, self.amount(steps)) if steps else problem

    def loosest(self, problem: Problem) -> Problem | None:
        """None if the rest of the problem forbids it, as a lock does leaving its port out."""
        try:
            return self.pulled(problem, self.most_steps)
        except InputError:
            return None

    def share(self, steps: int) -> float:
        """How large the change is. Dropping a rule counts as doubling a limit."""
        return self.amount(steps) / self.size if self.size else steps

    def change(self, steps: int) -> Change:
        amount = self.amount(steps)
        settings = {f"problem.{self.limit}": self.setting(amount)} if self.setting else {}
        stated = None if self.size is None else amount
        return Change(self.limit, self.title, self.words(amount), stated, settings)


def step_for(limit: float) -> float:
    """Three digits of a limit, and whole units of one in the thousands."""
    digits = math.floor(math.log10(limit or 1))
    return 10.0 ** (0 if digits == 3 else digits - 2)


def exactly(amount: float, unit: str = "") -> str:
    """With all its digits, since a rounded amount might not be enough."""
    return f"{amount:,.10g} {unit}".rstrip()
