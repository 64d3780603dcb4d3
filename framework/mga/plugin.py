"""All that a plugin author imports."""

from mga.errors import InputError, suggest
from mga.problem import MAX_PORTS, Floats, Limits, PortNeeds, Problem, VesselClass
from mga.readers import *  # noqa: F403

__all__ = ["MAX_PORTS", "Floats", "InputError", "Limits", "PortNeeds", "Problem", "VesselClass", "suggest"]
