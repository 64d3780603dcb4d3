"""The load on each leg of a tour, as columns whose heights are percentages."""

import math
from itertools import pairwise
from typing import NamedTuple

from mga.model.plan import Tour
from mga.model.problem import Problem, exceeds
from mga.model.wording import quantity


class LegLoad(NamedTuple):
    origin: str
    load: float
    height: float
    is_over: bool
    words: str


class Loads(NamedTuple):
    legs: list[LegLoad]
    capacity: str  # empty without a limit
    capacity_height: float


def loads_along(problem: Problem, tour: Tour) -> Loads | None:
    capacity, unit = problem.fleet[tour.route.vessel_class].capacity, problem.cargo_unit
    loads = [call.load or 0 for call in tour.calls[:-1]]
    if not any(loads):
        return None
    is_limited = capacity < math.inf
    percent = 100 / max(*loads, capacity if is_limited else 0)
    legs = [
        LegLoad(
            origin,
            load,
            round(load * percent, 1),
            exceeds(load, capacity),
            f"{origin} to {target}: {quantity(load, unit)}",
        )
        for (origin, target), load in zip(pairwise(tour.ports), loads, strict=True)
    ]
    if not is_limited:
        return Loads(legs, "", 0)
    return Loads(legs, quantity(capacity, unit), round(capacity * percent, 1))
