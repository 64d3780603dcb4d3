"""The sizes that are usual in a problem, by which unlike breaches are made comparable."""

import math
from collections.abc import Iterable

import numpy as np

from mga.model.problem import Problem


def usual_reach(problem: Problem) -> float:
    """The mean distance from the nearest hub to a port.

    Distances after a jump of 10,000 times are left out, as huge numbers that stand for no leg.
    """
    reaches = problem.distances[: problem.hubs, problem.hubs :].min(axis=0)
    reaches = np.sort(reaches[(reaches > 0) & (reaches < 1e200)])
    gaps = np.flatnonzero(reaches[1:] > 1e4 * reaches[:-1])
    return mean(reaches[: gaps[0] + 1 if len(gaps) else None].tolist())


def usual_cargo(problem: Problem) -> float:
    return mean(max(port.delivery, port.pickup) for port in problem.needs[problem.hubs :])


def mean(values: Iterable[float]) -> float:
    """Of those that are finite and over 0; without any, 1, so that it can be divided by."""
    usable = [value for value in values if 0 < value < math.inf]
    return float(sum(usable) / len(usable)) if usable else 1.0


def hours_to_a_port(problem: Problem) -> float:
    return usual_reach(problem) / max(vessel.speed or 1 for vessel in problem.fleet)
