"""Plan the tours of feeder vessels. Plugin authors import `mga.plugin`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mga.api import solve
    from mga.checker import check
    from mga.errors import InputError
    from mga.plan import Plan, Route
    from mga.problem import Limits, PortNeeds, Problem, VesselClass
    from mga.result import Result
    from mga.scenario.loading import load_scenario
    from mga.scenario.scenario import Scenario
    from mga.search.runner import run
    from mga.toolbox.builder import build_toolbox

__all__ = [
    "InputError",
    "Limits",
    "Plan",
    "PortNeeds",
    "Problem",
    "Result",
    "Route",
    "Scenario",
    "VesselClass",
    "build_toolbox",
    "check",
    "load_scenario",
    "run",
    "solve",
]

# Names are imported when first used, so that `mga --help` loads neither NumPy nor numba.
_HOMES = {
    "InputError": "errors",
    "Limits": "problem",
    "Plan": "plan",
    "PortNeeds": "problem",
    "Problem": "problem",
    "Result": "result",
    "Route": "plan",
    "Scenario": "scenario.scenario",
    "VesselClass": "problem",
    "build_toolbox": "toolbox.builder",
    "check": "checker",
    "load_scenario": "scenario.loading",
    "run": "search.runner",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mga' has no attribute {name!r}")
    return getattr(import_module(f"mga.{_HOMES[name]}"), name)
