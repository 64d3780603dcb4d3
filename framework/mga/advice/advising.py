"""Advice as the work of a job: alone, or after a run that finds no feasible plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mga.advice.inquiry import Inquiry
from mga.advice.trials import Trials
from mga.errors import ImpossibleError, InputError
from mga.extension.registry import load_registry
from mga.model.advice import Advice
from mga.model.problem import Problem
from mga.model.result import Engine, Result
from mga.progress import Progress
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import DEFAULT_SEED
from mga.search.job import Control, run_and_wait
from mga.search.watching import Watch

DEFAULT_SECONDS, _MOST_SECONDS = 10.0, 60.0
_SOLVING_SHARE = 0.9  # of the job's progress, since it is not yet known whether advice will follow


def advise(
    subject: Result | Scenario | Problem,
    *,
    time_limit: float = DEFAULT_SECONDS,
    progress: Progress | None = None,
) -> Advice:
    """Look for the smallest changes to a problem's limits that give a plan.

    Given a result, it starts from that plan. After Ctrl-C, it returns what it has found so far.
    """
    if not isinstance(subject, Result | Scenario | Problem):
        raise InputError(f"`advise` takes a Result, a Scenario or a Problem, not {subject!r:.60}")
    if not 0 < time_limit < math.inf:
        raise InputError(f"advice needs a time limit over 0 that is finite, not {time_limit}")
    return run_and_wait(partial(_inquire, subject, time_limit), progress)


def solve_with_advice(
    scenario: Scenario, solve: Callable[[Control], Result], watch: Watch | None, control: Control
) -> Result:
    """Solve, and add advice to a result that is not feasible, or to the refusal of the limits.

    If the advice itself fails, a note says so, and the user still gets the plan or the refusal.
    """
    limit = max(config.stop.seconds or 0 for config in scenario.configurations)
    try:
        with control.taking(_SOLVING_SHARE):
            result = solve(control)
    except ImpossibleError as refusal:
        try:
            refusal.advice = _inquire(scenario, _seconds(limit), control)
        except InputError as error:
            refusal.add_note(f"there is no advice, because {error}")
        raise
    if result.plan.feasible or result.interrupted or (watch and watch.has_stopped_a_run):
        return result
    try:
        advice = _inquire(result, _seconds(limit / 2), control)
    except InputError as error:
        return replace(result, notes=(*result.notes, f"there is no advice, because {error}"))
    control.account([Engine("advice", "advice", "no plan met the limits")], advice.seconds)
    return replace(result, advice=advice, solver=control.engines)


def _seconds(of_the_time_limit: float) -> float:
    return min(of_the_time_limit, _MOST_SECONDS) or DEFAULT_SECONDS


def _inquire(subject: Result | Scenario | Problem, seconds: float, control: Control) -> Advice:
    problem = subject if isinstance(subject, Problem) else subject.problem
    seed = DEFAULT_SEED if isinstance(subject, Problem) else subject.seed
    trials = Trials(load_registry(), seed, seconds, control)
    if isinstance(subject, Result):
        return Inquiry(problem, subject.plan, trials).advice(subject.lower_bound == math.inf)
    return Inquiry(problem, None, trials).advice(is_impossible=False)
