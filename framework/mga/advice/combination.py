"""Several changes together, for problems that no single one mends."""

from collections.abc import Iterator, Mapping, Sequence

from mga.advice.probe import Probe
from mga.advice.trials import Trials
from mga.easing.lever import Lever
from mga.model.advice import Suggestion
from mga.model.plan import Plan
from mga.model.problem import Problem


def combinations(
    problem: Problem, levers: Sequence[Lever], closest: Plan | None, trials: Trials
) -> Iterator[Suggestion]:
    """Ever smaller ones: all levers are pulled, and then each is let go as far as it can be."""
    pulls = {lever: lever.most_steps for lever in levers if lever.combines}
    trials.share_out(1 / 4, 1)
    plan = trials.found(_pulled(problem, pulls), closest)
    if plan is None:
        return
    trials.share_out(1 / 2, len(pulls))
    for lever in reversed(list(pulls)):
        if without := trials.found(_pulled(problem, pulls | {lever: 0}), plan):
            plan = without
            del pulls[lever]
    for narrows in (False, True):
        for lever in pulls:
            probe = Probe(lever, _pulled(problem, pulls | {lever: 0}), trials)
            if probe.begin(plan):
                while narrows and not probe.is_settled:
                    probe.narrow()
                assert probe.suggestion
                pulls[lever], plan = probe.steps, probe.suggestion.plan
        changed = _pulled(problem, pulls)
        if checked := trials.fitted(changed, plan):
            changes = tuple(lever.change(steps) for lever, steps in pulls.items() if steps)
            yield Suggestion(changes, changed, checked)


def _pulled(problem: Problem, pulls: Mapping[Lever, int]) -> Problem:
    for lever, steps in pulls.items():
        problem = lever.pulled(problem, steps)
    return problem
