"""Tables of the ways in which legs can be sailed."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mga.model.problem import Way


def ways_by_leg(size: int, ways: Iterable[tuple[tuple[int, int], Way]]) -> NDArray[Any]:
    """`Problem.ways`: the shortest way through each set of canals, for the legs that pass any."""
    found = defaultdict[tuple[int, int], dict[Any, Way]](dict)
    for leg, way in ways:
        if way.length < math.inf and leg[0] != leg[1]:
            found[leg][way[1:]] = min(found[leg].get(way[1:], way), way)
    table = np.full((size, size), None, object)
    for leg, own in found.items():
        if any(way.passages or way.draft < math.inf for way in own.values()):
            table[leg] = tuple(sorted(own.values()))
    return table
