"""Plan the tours of feeder, tramp and liner ships. Plugin authors import `mga.plugin`."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from mga.moved import MOVED, Forwarder

if TYPE_CHECKING:
    from mga.advice.advising import advise
    from mga.api import run, solve, start
    from mga.errors import ImpossibleError, InputError, StoppedError
    from mga.foundation.cargo import Cargo
    from mga.foundation.openings import Openings
    from mga.liner.problem import LinerProblem
    from mga.model.locks import Lock
    from mga.model.plan import Flow, Plan, Ride, Route, Sailing
    from mga.model.problem import Limits, PortNeeds, Problem, VesselClass
    from mga.model.result import Result
    from mga.model.violations import Violation
    from mga.scenario.loading import load_scenario
    from mga.scenario.scenario import Scenario
    from mga.search.checkpoint import Checkpoint
    from mga.search.job import Job
    from mga.search.watching import Generation
    from mga.toolbox.builder import build_toolbox
    from mga.trades import check
    from mga.tramp.problem import ClassTables, TrampProblem

__all__ = [
    "Cargo",
    "Checkpoint",
    "ClassTables",
    "Flow",
    "Generation",
    "ImpossibleError",
    "InputError",
    "Job",
    "Limits",
    "LinerProblem",
    "Lock",
    "Openings",
    "Plan",
    "PortNeeds",
    "Problem",
    "Result",
    "Ride",
    "Route",
    "Sailing",
    "Scenario",
    "StoppedError",
    "TrampProblem",
    "VesselClass",
    "Violation",
    "advise",
    "build_toolbox",
    "check",
    "load_scenario",
    "run",
    "solve",
    "start",
]

# Names are imported when first used, so that `mga --help` loads neither NumPy nor numba.
_HOMES = {
    "Checkpoint": "search.checkpoint",
    "Cargo": "foundation.cargo",
    "ClassTables": "tramp.problem",
    "Flow": "model.plan",
    "Generation": "search.watching",
    "ImpossibleError": "errors",
    "InputError": "errors",
    "Job": "search.job",
    "Limits": "model.problem",
    "LinerProblem": "liner.problem",
    "Lock": "model.locks",
    "Openings": "foundation.openings",
    "Plan": "model.plan",
    "PortNeeds": "model.problem",
    "Problem": "model.problem",
    "Result": "model.result",
    "Ride": "model.plan",
    "Route": "model.plan",
    "Sailing": "model.plan",
    "Scenario": "scenario.scenario",
    "StoppedError": "errors",
    "TrampProblem": "tramp.problem",
    "VesselClass": "model.problem",
    "Violation": "model.violations",
    "advise": "advice.advising",
    "build_toolbox": "toolbox.builder",
    "check": "trades",
    "load_scenario": "scenario.loading",
    "run": "api",
    "solve": "api",
    "start": "api",
}

# The forwarder comes first, or the modules of a moved package would be loaded a second time.
sys.meta_path.insert(0, Forwarder())


def __getattr__(name: str) -> Any:
    if f"mga.{name}" in MOVED:
        return import_module(f"mga.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'mga' has no attribute {name!r}")
    return getattr(import_module(f"mga.{_HOMES[name]}"), name)
