"""Locked vessel: if a lock names a class or a ship, no other may call at its ports."""

from typing import Any

import numpy as np

from mga.extension.rules import rule
from mga.foundation.limits import Flags
from mga.model.problem import Problem


def _applies(problem: Problem) -> bool:
    return not all(lock.suits(vessel) for lock in problem.locks for vessel in problem.fleet)


def _allowed(problem: Problem) -> Flags:
    """By port and class, whether the locks let the class call there."""
    allowed = np.ones((len(problem.ports), len(problem.fleet)), bool)
    for lock in problem.locks:
        ports = [problem.ports.index(name) for name in lock.calls(problem.hub_names)]
        allowed[ports] = [lock.suits(vessel) for vessel in problem.fleet]
    return allowed


def _obstacle(problem: Problem, port: int) -> str:
    lock = next(lock for lock in problem.locks if problem.ports[port] in lock.ports)
    return f"is locked to {lock.vessel}"


def _explain(problem: Problem, port: int) -> str:
    return f"calls at {problem.ports[port]}, which {_obstacle(problem, port)}"


@rule(
    "locked-vessel",
    applies=_applies,
    title="the vessels of locks",
    data=_allowed,
    explain=_explain,
    obstacle=_obstacle,
)
def locked_vessel(port: int, vessel: Any, data: Flags) -> bool:
    """A locked port is called at only by the class or the ship that its lock names."""
    return not data[port, vessel.number]
