"""What the checks for plugin authors make up to try a component on."""

import numpy as np
from numpy.random import Generator

from mga.model.problem import Floats, PortNeeds, Problem
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import FITNESS_KERNEL, Part, WiredRun


def made_up_ports(
    size: int, rng: Generator, hours: float = 0
) -> tuple[Floats, tuple[PortNeeds, ...]]:
    """The distances between ports in a square, and a little cargo for each."""
    places = 100 * rng.random((size, 2))
    needs = tuple(PortNeeds(*rng.integers(0, 4, 2))._replace(hours=hours) for _ in places)
    return np.linalg.norm(places[:, None] - places, axis=-1), needs


def wired_for(problem: Problem, seed: int = 0, /, **parts: Part) -> WiredRun:
    """A run with these parts, which checks all that they make."""
    parts |= {"evaluate": FITNESS_KERNEL, "penalty": DeapPart(lambda _: 1.0, "a constant penalty")}
    rng = np.random.default_rng(seed)
    return WiredRun(PreparedProblem(problem), parts, (), rng, check_all=True)
