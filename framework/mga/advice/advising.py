"""From a problem that nothing fits to advice."""

import math

from mga.advice.inquiry import Inquiry
from mga.advice.trials import Trials
from mga.errors import InputError
from mga.extension.registry import load_registry
from mga.model.advice import Advice
from mga.model.problem import Problem
from mga.model.result import Result
from mga.progress import Progress, silent
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import DEFAULT_SEED

DEFAULT_SECONDS = 10.0


def advise(
    subject: Result | Scenario | Problem,
    *,
    time_limit: float = DEFAULT_SECONDS,
    progress: Progress | None = None,
) -> Advice:
    """Look for the smallest changes to a problem's limits that give a plan.

    A result lends its plan as a start. After Ctrl-C, what has been found so far is returned.
    """
    if not isinstance(subject, Result | Scenario | Problem):
        raise InputError(f"`advise` takes a Result, a Scenario or a Problem, not {subject!r:.60}")
    if not 0 < time_limit < math.inf:
        raise InputError(f"advice needs a time limit over 0 that is finite, not {time_limit}")
    problem = subject if isinstance(subject, Problem) else subject.problem
    seed = DEFAULT_SEED if isinstance(subject, Problem) else subject.seed
    trials = Trials(load_registry(), seed, time_limit, progress or silent)
    if isinstance(subject, Result):
        return Inquiry(problem, subject.plan, trials).advice(subject.lower_bound == math.inf)
    return Inquiry(problem, None, trials).advice(is_impossible=False)
