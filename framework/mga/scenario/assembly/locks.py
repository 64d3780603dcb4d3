"""Reading a problem's locks from its settings or a plan's marks, and writing them as settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mga.errors import InputError
from mga.model.locks import Lock
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.readers.names import name_key
from mga.scenario.assembly.extra_calls import with_calls_named
from mga.scenario.assembly.from_now import from_now, plans_again, without_a_plan
from mga.scenario.assembly.plan_tables import PlanNames
from mga.scenario.assembly.plans import names_in, ports_named_in, read_locks, read_plan
from mga.scenario.assembly.shown_calls import ShownVoyage
from mga.scenario.settings.problem import LockSettings, ProblemSettings
from mga.trades import check


def with_locks(problem: Problem, settings: ProblemSettings, folder: Path) -> Problem:
    """Add the settings' locks. This comes last, since a lock may name one call of a split port."""
    if not settings.locks:
        return problem
    notes = list(problem.notes)
    if isinstance(settings.locks, str):
        locks = read_locks(folder / settings.locks, problem, settings, notes)
    else:
        names = names_in(problem)
        locks = [_as_named(lock, names) for lock in settings.locks]
    return replace(problem, locks=(*problem.locks, *locks), notes=tuple(notes))


def read_start(
    path: Path, problem: Problem, settings: ProblemSettings | None = None
) -> tuple[Problem, tuple[Route, ...]]:
    """Read a starting plan. Return the problem with the locks that it marks, and its routes.

    If the settings ask to plan again, the problem also holds what that plan's ships have done.
    """
    notes, marked, booked = [*problem.notes], list[Lock](), problem
    shown = list[ShownVoyage]() if plans_again(problem, settings) else None
    if shown is not None and problem.hubs:
        problem = with_calls_named(problem, sorted(ports_named_in(path, settings)))
    routes = tuple(read_plan(path, problem, settings, notes, marked, shown))
    try:
        problem = replace(problem, notes=tuple(notes), locks=(*problem.locks, *marked))
        if settings is None:
            return problem, routes
        if shown is None:
            return without_a_plan(problem, settings), routes
        return from_now(booked, problem, routes, shown, settings)
    except InputError as error:
        if error.cause.startswith("`now`"):
            raise
        raise InputError(error.cause, path) from error


def carrying_marks(
    problem: Problem, routes: Sequence[Route], marked: Sequence[Lock], notes: list[str]
) -> Problem:
    """Add the locks that a checked plan marks, so that the workbook written for it keeps them.

    If they would give that plan more violations, they are left out with a note.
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
            tuple(map(names.named_in_a_lock, ports or ()))
            for ports in (lock.tour, lock.made, lock.pin)
        ]
    except InputError as error:
        raise InputError(f"in `locks`, {error.cause}") from error
    vessel = lock.vessel or ""
    return Lock(spelt.get(name_key(vessel), vessel), *lists)


def stating_locks(settings: ProblemSettings, problem: Problem) -> ProblemSettings:
    """Return settings that list the locks, so that a saved scenario needs no marked file."""
    stated = [
        LockSettings.model_validate({key: value for key, value in lock._asdict().items() if value})
        for lock in problem.locks
    ]
    return settings.model_copy(update={"locks": stated or None})
