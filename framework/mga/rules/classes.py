"""Classes: a port may take only some classes of vessel."""

from typing import Any

import numpy as np

from mga.errors import InputError, suggest
from mga.extension.rules import rule
from mga.model.parts import Flags
from mga.model.problem import Problem
from mga.model.validation import is_stated


def _allowed(problem: Problem) -> Flags:
    """By port and class. A named ship also goes by the class that its list gives it."""
    numbers: dict[str, list[int]] = {}
    for number, vessel in enumerate(problem.fleet):
        for name in filter(None, (vessel.name, vessel.kind)):
            numbers.setdefault(name, []).append(number)
    allowed = np.ones((len(problem.ports), len(problem.fleet)), bool)
    for port, names in enumerate(problem.port_columns["classes"]):
        if is_stated(names):
            allowed[port] = False
            for name in [names] if isinstance(names, str) else names:
                if name not in numbers:
                    cause = f"{problem.ports[port]} takes {name!r}, which is not a vessel class"
                    raise InputError(f"{cause}.{suggest(name, numbers)}")
                allowed[port, numbers[name]] = True
    return allowed


def _explain(problem: Problem, port: int, vessel: Any) -> str:
    name = problem.fleet[vessel.number].name
    return f"calls at {problem.ports[port]}, which does not take the class {name}"


@rule(
    "classes",
    applies=lambda problem: "classes" in problem.port_columns,
    title="the classes that may call",
    data=_allowed,
    explain=_explain,
    obstacle=lambda: "does not take this class",
)
def classes(port: int, vessel: Any, data: Flags) -> bool:
    """A port with `classes` is called at only by vessels of those."""
    return not data[port, vessel.number]
