"""Finding how little one lever has to be pulled."""

from bisect import bisect_left

from mga.advice.trials import Trials
from mga.easing.lever import Lever
from mga.model.advice import Suggestion
from mga.model.plan import Plan
from mga.model.problem import Problem

_CLOSE_ENOUGH = 0.02  # of the amount, until every lever has had its turn


class Probe:
    """A bisection between the steps that gave no plan and the fewest that gave one.

    Each plan that is found is checked with ever fewer steps, which is far cheaper than a search.
    """

    def __init__(self, lever: Lever, problem: Problem, trials: Trials) -> None:
        self.lever, self._problem, self._trials = lever, problem, trials
        self.steps = lever.most_steps + 1
        self.suggestion: Suggestion | None = None
        self.tolerance = _CLOSE_ENOUGH
        # The most steps for which a search found no plan, and for which one had the time to.
        self._failed = self._surely_failed = 0
        self._refused: int | None = None  # the most steps that are provably too few, or -1

    @property
    def share(self) -> float:
        return self.lever.share(self.steps)

    @property
    def is_settled(self) -> bool:
        gap = self.steps - self._failed
        return self._refused is not None and gap <= max(1, self.tolerance * self.steps)

    def makes_needless(self, other: "Probe") -> bool:
        """Whether this moves one limit no further than the other moves all of its kind."""
        own, broad = self.lever, other.lever
        is_part = own.limit == broad.limit and broad.is_broad and not own.is_broad
        return is_part and own.amount(self.steps) <= broad.amount(other.steps)

    def begin(self, closest: Plan | None) -> Suggestion | None:
        """None if the lever gives no plan at all."""
        loosest = self.lever.loosest(self._problem)
        if loosest and (plan := self._trials.found(loosest, closest)):
            self._accept(self.lever.most_steps, loosest, plan)
        return self.suggestion

    def narrow(self) -> None:
        """One more search. One is made just past what is refused, which is often enough."""
        assert self.suggestion
        steps = (self._failed + self.steps) // 2
        if (modest := max(self.lever.modest_steps, 2 * self._failed)) < steps:
            steps = modest  # halving would take long to come down from as good as no limit
        elif self._refused is None:
            self._refused = self._most_refused()
            if self._refused >= 0:
                self._failed, steps = max(self._failed, self._refused), self._refused + 1
        if self._failed < steps < self.steps:
            problem = self.lever.pulled(self._problem, steps)
            if plan := self._trials.found(problem, self.suggestion.plan):
                self._accept(steps, problem, plan)
            else:
                self._failed = steps
                if not self._trials.was_hurried:
                    self._surely_failed = steps
                if self._trials.was_impossible:
                    self._refused = steps
        self._note(self.steps, self.suggestion.problem, self.suggestion.plan)

    def reopen(self) -> None:
        """Doubt the searches that failed for lack of time."""
        self._failed = max(self._refused or 0, self._surely_failed)

    def _most_refused(self) -> int:
        def is_open(steps: int) -> bool:
            return not self._trials.is_refused(self.lever.pulled(self._problem, steps))

        return -1 if is_open(0) else bisect_left(range(self.steps), True, key=is_open) - 1

    def _accept(self, steps: int, problem: Problem, plan: Plan) -> None:
        """Take a plan for so many steps, with the fewest steps under which it still passes."""
        too_few = -1
        while steps - too_few > 1:
            middle = (too_few + steps) // 2
            tighter = self.lever.pulled(self._problem, middle)
            if fitted := self._trials.fitted(tighter, plan):
                steps, problem, plan = middle, tighter, fitted
            else:
                too_few = middle
        self._note(steps, problem, plan)
        if steps <= self._failed:  # that search was unlucky
            self._surely_failed = 0
            self.reopen()

    def _note(self, steps: int, problem: Problem, plan: Plan) -> None:
        changes = (self.lever.change(steps),) if steps else ()
        is_least = self.lever.size is not None and steps > 0 and self._refused == steps - 1
        self.steps, self.suggestion = steps, Suggestion(changes, problem, plan, is_least)
