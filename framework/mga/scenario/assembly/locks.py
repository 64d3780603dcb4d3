"""A problem's locks: from its settings or a plan's marks, and back."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mga.errors import InputError
from mga.model.locks import Lock
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.readers.names import name_key
from mga.scenario.assembly.plan_names import PlanNames
from mga.scenario.assembly.plans import read_locks, read_plan
from mga.scenario.settings.problem import LockSettings, ProblemSettings
from mga.trades import check


def with_locks(problem: Problem, settings: ProblemSettings, folder: Path) -> Problem:
    """Locks name the calls of the finished problem, in which a port may have become several."""
    if not settings.locks:
        return problem
    notes = list(problem.notes)
    if isinstance(settings.locks, str):
        locks = read_locks(folder / settings.locks, problem, settings, notes)
    else:
        names = PlanNames(problem)
        locks = [_as_named(lock, names) for lock in settings.locks]
    return replace(problem, locks=(*problem.locks, *locks), notes=tuple(notes))


def read_start(
    path: Path, problem: Problem, settings: ProblemSettings | None = None
) -> tuple[Problem, tuple[Route, ...]]:
    """A plan to start from, and the problem under the locks that this plan marks."""
    notes, marked = [*problem.notes], list[Lock]()
    routes = read_plan(path, problem, settings, notes, marked)
    try:
        return replace(problem, notes=tuple(notes), locks=(*problem.locks, *marked)), tuple(routes)
    except InputError as error:
        raise InputError(error.cause, path) from error


def carrying_marks(
    problem: Problem, routes: Sequence[Route], marked: Sequence[Lock], notes: list[str]
) -> Problem:
    """Under the locks that a checked plan marks, so that its new workbook has them too.

    Marks never change the verdict on the plan that bears them.
    """
    if not marked:
        return problem
    try:
        locked = replace(problem, locks=(*problem.locks, *marked))
        if len(check(locked, routes).violations) <= len(check(problem, routes).violations):
            return locked
        cause = "another tour calls at a locked port too"
    except InputError as error:
        cause = error.cause
    notes.append(f"the locks that the plan marks are not used, since {cause}")
    return problem


def _as_named(lock: LockSettings, names: PlanNames) -> Lock:
    problem = names.problem
    spelt = {name_key(name): name for one in problem.fleet for name in (one.kind, one.name)}
    try:
        lists = [
            tuple(problem.ports[names.port(name)] for name in ports or ())
            for ports in (lock.tour, lock.made, lock.pin)
        ]
    except InputError as error:
        raise InputError(f"in `locks`, {error.cause}") from error
    vessel = lock.vessel or ""
    return Lock(spelt.get(name_key(vessel), vessel), *lists)


def stating_locks(settings: ProblemSettings, problem: Problem) -> ProblemSettings:
    """With the locks written out, so that they outlast the file that marked them."""
    stated = [
        LockSettings.model_validate({key: value for key, value in lock._asdict().items() if value})
        for lock in problem.locks
    ]
    return settings.model_copy(update={"locks": stated or None})
