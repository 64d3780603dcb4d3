"""The papers' generated problems."""

import math
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from mga.plugin import MAX_PORTS, Floats, Limits, Problem, instance

Ports = Annotated[int, Field(ge=3, le=MAX_PORTS)]
Layout = Literal["uniform", "clustered", "crescent"]


@instance("paper1")
def paper1(
    rng: Generator,
    ports: Ports = 45,
    vessels: Annotated[int, Field(ge=1)] = 2,
    layout: Layout = "uniform",
) -> Problem:
    """Ports in a square of 50, with paper 1's limits on a tour's length."""
    problem = _planar(50 * _scatter(rng, ports, layout))
    longest = math.floor(1.25 * math.floor(problem.distances.sum(axis=1).max() / vessels))
    lengths = Limits(math.ceil(longest / 10), longest)
    return replace(problem, vessels=Limits(max=vessels), tour_length=lengths)


@instance("paper3")
def paper3(rng: Generator, ports: Ports = 50, layout: Layout = "uniform") -> Problem:
    """Ports in a square of 100, tours of 250 to 500, and paper 3's rule for the fleet."""
    problem = _planar(100 * _scatter(rng, ports, layout))
    vessels = math.ceil(problem.distances.sum() / 2 / (125 * (ports - 1)))
    return replace(problem, vessels=Limits(max=vessels), tour_length=Limits(250, 500))


@instance("circle")
def circle(ports: Ports = 20) -> Problem:
    """Paper 2's test: one vessel, and ports evenly on a circle of 100, so the optimum is known."""
    angles = 2 * np.pi * np.arange(ports) / ports
    problem = _planar(100 * np.column_stack([np.cos(angles), np.sin(angles)]))
    return replace(problem, vessels=Limits(max=1), optimum=200 * ports * math.sin(math.pi / ports))


def _scatter(rng: Generator, ports: int, layout: Layout) -> Floats:
    """Positions in the unit square."""
    if layout == "clustered":  # one cluster, about the centre
        return np.clip(rng.normal(0.5, 1 / 6, (ports, 2)), 0, 1)
    if layout == "crescent":  # a coast: half a ring, thickest in the middle
        angles = np.pi * rng.random(ports)
        radii = 0.5 - 0.15 * np.sin(angles) * rng.random(ports)
        return np.column_stack([0.5 + radii * np.cos(angles), 0.5 + radii * np.sin(angles)])
    return rng.random((ports, 2))


def _planar(positions: Floats) -> Problem:
    x, y = positions.T
    distances = np.subtract.outer(x, x)
    np.hypot(distances, np.subtract.outer(y, y), out=distances)
    names = tuple(f"P{number}" for number in range(1, len(positions) + 1))
    return Problem(distances, names, positions=positions)
