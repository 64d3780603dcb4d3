"""Typical magnitudes in a problem, which put violations in different units on one scale."""

import math
from collections.abc import Iterable

import numpy as np

from mga.model.problem import Problem


def usual_reach(problem: Problem) -> float:
    """The mean distance from the nearest hub to a port.

    If the sorted distances jump by a factor of 10,000, those after the jump are ignored: users
    write such huge numbers for legs that do not exist.
    """
    reaches = problem.distances[: problem.hubs, problem.hubs :].min(axis=0)
    reaches = np.sort(reaches[(reaches > 0) & (reaches < 1e200)])
    gaps = np.flatnonzero(reaches[1:] > 1e4 * reaches[:-1])
    return mean(reaches[: gaps[0] + 1 if len(gaps) else None].tolist())


def usual_cargo(problem: Problem) -> float:
    return mean(max(port.delivery, port.pickup) for port in problem.needs[problem.hubs :])


def mean(values: Iterable[float]) -> float:
    """The mean of the positive, finite values, or 1 if there are none, so it is a safe divisor."""
    usable = [value for value in values if 0 < value < math.inf]
    return float(sum(usable) / len(usable)) if usable else 1.0


def hours_to_a_port(problem: Problem) -> float:
    return usual_reach(problem) / max(vessel.speed or 1 for vessel in problem.fleet)
