"""A problem's locks, from its settings and back."""

from dataclasses import replace
from pathlib import Path

from mga.errors import InputError
from mga.model.locks import Lock
from mga.model.problem import Problem
from mga.readers.names import name_key
from mga.scenario.assembly.plan_names import PlanNames
from mga.scenario.assembly.plans import read_locks
from mga.scenario.settings.problem import LockSettings, ProblemSettings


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
