"""Classes: a port may take only some classes of vessel."""

from typing import Any

import numpy as np

from mga.errors import InputError, suggest
from mga.extension.rules import rule
from mga.foundation.limits import Flags
from mga.model.foundations import classes_taken_at, foundation_of
from mga.model.problem import Problem


def _allowed(problem: Problem) -> Flags:
    """By port and class, whether the class may call there."""
    fleet, allowed = (
        foundation_of(problem).fleet,
        np.ones((len(problem.ports), len(problem.fleet)), bool),
    )
    for port, names in classes_taken_at(problem).items():
        allowed[port] = False
        for name in names:
            if not (numbers := fleet.numbers_of(name)):
                known = (own for one in fleet.classes for own in (one.name, one.kind) if own)
                cause = f"{problem.ports[port]} takes {name!r}, which is not a vessel class"
                raise InputError(f"{cause}.{suggest(name, known)}")
            allowed[port, numbers] = True
    return allowed


def _explain(problem: Problem, port: int, vessel: Any) -> str:
    name = problem.fleet[vessel.number].name
    return f"calls at {problem.ports[port]}, which does not take the class {name}"


@rule(
    "classes",
    applies=lambda problem: bool(classes_taken_at(problem)),
    title="the classes that may call",
    data=_allowed,
    explain=_explain,
    obstacle=lambda: "does not take this class",
)
def classes(port: int, vessel: Any, data: Flags) -> bool:
    """A port that lists `classes` accepts only vessels of those classes."""
    return not data[port, vessel.number]
