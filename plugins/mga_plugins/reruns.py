"""Schedules of reruns."""

import math
from typing import Annotated

from pydantic import Field

from mga.plugin import Problem, Schedule, reruns

Runs = Annotated[int, Field(ge=1, le=1_000_000)]

# Table 3 of Romanuke, Romanov and Malaksiano (2022): the mean number of runs that come within a
# tolerance, in percent, of the best of 100, by the number of ports.
_TOLERANCES = (0, 1, 2, 3, 4, 5, 7.5, 10)
_TABLE_3 = {
    10: (2.315, 2.195, 2.02, 1.945, 1.935, 1.46, 1.005, 1),
    15: (2.035, 1.56, 1.37, 1.19, 1.145, 1.07, 1.02, 1),
    20: (5.265, 3.235, 2.475, 2.105, 1.81, 1.72, 1.215, 1.045),
    30: (27.42, 10.265, 5.4, 3.88, 2.59, 2.215, 1.66, 1.18),
    40: (42.185, 25.595, 18.97, 13.195, 11.415, 9.475, 7.01, 5.195),
    50: (44.605, 20.505, 11.01, 7.23, 5.98, 4.975, 3.665, 1.515),
    60: (49.54, 24.92, 11.945, 5.7, 4.465, 3.63, 2.99, 2.54),
    70: (50.445, 25.58, 13.745, 7.35, 5.27, 3.52, 1.65, 1.26),
    80: (47.485, 32.09, 16.45, 9.065, 5.09, 3.495, 1.845, 1.205),
}


@reruns("fixed")
def fixed(count: Runs = 1, patience: Runs | None = None) -> Schedule:
    """So many runs; with `patience`, fewer if that many in a row fail to improve."""
    return Schedule([None] * count, patience)


@reruns("alpha-sweep")
def alpha_sweep(
    patience: Runs = 15,
    start: Annotated[float, Field(gt=0, le=10)] = 1.01,
    factor: Annotated[float, Field(gt=0, le=0.9999)] = 0.999,
    floor: Annotated[float, Field(ge=0.01)] = 0.95,
) -> Schedule:
    """Paper 1's sweep: a run for each alpha, from increasing penalties to decreasing ones."""
    penalties, alpha = [], start
    while alpha > floor:
        if alpha != 1:
            penalties.append({"name": "increasing" if alpha > 1 else "decreasing", "alpha": alpha})
        alpha *= factor
    return Schedule(penalties, patience)


@reruns("paper3-table")
def paper3_table(problem: Problem, tolerance: Annotated[float, Field(ge=0)] = 0) -> Schedule:
    """As many runs as paper 3's Table 3 gives for the port count and a tolerance in percent.

    Between rows it takes the next larger port count, and between columns the smaller tolerance.
    """
    row = next((ports for ports in _TABLE_3 if ports >= len(problem.ports)), max(_TABLE_3))
    column = sum(listed <= tolerance for listed in _TOLERANCES) - 1
    return Schedule([None] * math.ceil(_TABLE_3[row][column]))
