"""Locks as a proof sees them: legs that may not be sailed, and ports that share a tour or not."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from mga.model.locks import Names
from mga.model.problem import Problem
from mga.proving.subsets import Network


def locked_together(problem: Problem) -> list[Names]:
    return [lock.calls(problem.hub_names) for lock in problem.locks]


def locked_apart(problem: Problem) -> Iterator[Names]:
    """Each lock is another vessel, and one port stands for those that go with it."""
    return combinations((calls[0] for calls in locked_together(problem)), 2)


def keeping_locked_orders(problem: Problem, miles: Network, starts: Sequence[int]) -> Network:
    """Without the legs that would break a kept tour, or the calls already made."""
    hubs, (out, legs, home) = problem.hubs, (part.copy() for part in miles[:3])
    for lock in problem.locks:
        stops = [problem.ports.index(name) for name in lock.tour or lock.made]
        calls = [stop - hubs if stop >= hubs else None for stop in stops]
        for before, after in pairwise([None, *calls, *[None] * bool(lock.tour)]):
            barred = np.zeros(legs.shape, bool)
            if before is not None:
                barred[before] = True
            if after is not None:
                barred[:, after] = True
            if before is not None and after is not None:
                barred[before, after], home[before], out[after] = False, math.inf, math.inf
            legs[barred] = math.inf
        if stops and stops[0] < hubs and stops[0] not in starts and calls[1] is not None:
            out[calls[1]] = math.inf
    return miles._replace(out=out, legs=legs, home=home)
