"""Groups of ports, as `together`, `apart` and `before` list them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.model.problem import Problem


class Partners(NamedTuple):
    """The partners of port p are `others[starts[p] : starts[p + 1]]`."""

    starts: NDArray[np.int64]
    others: NDArray[np.int64]


def partners(problem: Problem, pairs: Iterable[tuple[str, str]]) -> Partners:
    numbers = {name: port for port, name in enumerate(problem.ports)}
    numbered = sorted({(numbers[a], numbers[b]) for a, b in pairs})
    ordered = np.array(numbered, np.int64).reshape(-1, 2)
    return Partners(np.searchsorted(ordered[:, 0], range(len(numbers) + 1)), ordered[:, 1].copy())


def merged(groups: Iterable[Sequence[str]]) -> list[list[str]]:
    """Merge the groups that share a port, directly or through other groups."""
    result: list[list[str]] = []
    for group in groups:
        joined = [other for other in result if set(other) & set(group)]
        result = [other for other in result if other not in joined]
        result.append(list(dict.fromkeys(name for names in (*joined, group) for name in names)))
    return result


def sharing_a_tour(problem: Problem) -> list[list[str]]:
    """The groups of ports that `together` and `before` force onto one tour."""
    return merged((*problem.together, *problem.before))
