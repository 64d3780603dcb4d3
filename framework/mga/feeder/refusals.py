"""Proofs that a feeder problem is infeasible, which need no search."""

import math
from collections.abc import Iterator

import numpy as np

from mga.checking.lock_conflicts import lock_conflicts
from mga.checking.refusals import refusals_by_rules, unserved_ports
from mga.checking.sentences import violation
from mga.feeder.checker import check
from mga.foundation.limits import Limits, exceeds
from mga.model.delays import commitments_of
from mga.model.lots import DIRECTIONS, room_of
from mga.model.problem import HUB, Problem
from mga.model.violations import Violation


def refusals(problem: Problem) -> Iterator[Violation]:
    required = np.flatnonzero(problem.required).tolist()
    if any(one.log for _, one in commitments_of(problem)):
        return  # The proofs below take every ship to be at its hub.
    yield from lock_conflicts(problem, check, is_cargo_whole=True)
    yield from _count_conflicts(problem, len(required))
    yield from unserved_ports(problem, is_cargo_whole=True)
    yield from _total_conflicts(problem, required)
    yield from refusals_by_rules(problem)


def _count_conflicts(problem: Problem, required: int) -> Iterator[Violation]:
    """Check that the ports can be divided among the vessels within the limits on both counts."""
    ports, calls, most = (
        len(problem.ports) - problem.hubs,
        problem.calls_per_tour,
        problem.max_tours,
    )
    fewest = max(int(problem.vessels.min), int(required > 0))
    if fewest > ports:
        yield violation(problem, "too few ports", value=fewest, limit=ports)
    if max(fewest, 1) > most:
        yield violation(problem, "fleet too small", value=max(fewest, 1), limit=most)
    shared = (n * calls.min <= ports and required <= n * calls.max for n in range(fewest, most + 1))
    if fewest and not any(shared):
        vessels = _span(Limits(fewest, most))
        yield violation(problem, "calls", count=ports, vessels=vessels, calls=_span(calls))


def _span(limits: Limits) -> str:
    if limits.max == math.inf:
        return f"at least {limits.min:g}"
    return f"{limits.min:g}" if limits.min == limits.max else f"{limits.min:g} to {limits.max:g}"


def _total_conflicts(problem: Problem, required: list[int]) -> Iterator[Violation]:
    """Check the total cargo and the total length against the limits of the whole fleet."""
    tours = problem.max_tours
    vessels = [vessel for vessel in problem.fleet for _ in range(int(min(vessel.count, tours)))]
    rooms = (room_of(problem, vessel) for vessel in vessels)
    room = sum(sorted(rooms, reverse=True)[:tours])
    for way in DIRECTIONS:
        if exceeds(total := sum(getattr(problem.needs[port], way) for port in required), room):
            yield violation(problem, "total cargo", way=way, value=total, limit=room)
    limits = [problem.tour_length.within(vessel.tour_length) for vessel in vessels]
    reach = sum(sorted((limit.max for limit in limits), reverse=True)[:tours])
    if reach < math.inf and exceeds(least := _least_total(problem, required), reach):
        yield violation(problem, "total length", tours=tours, value=least, limit=reach)
    sailing = max(int(problem.vessels.min), int(bool(required)))
    needed = sum(sorted(limit.min for limit in limits)[:sailing])
    # Reloads and ways round canals can lengthen a tour beyond what the table's legs add up to.
    can_be_bounded = needed and "trips" not in problem.rules and problem.ways is None
    if can_be_bounded and exceeds(needed, most := _greatest_total(problem)):
        yield violation(problem, "total minimum", value=needed, limit=most)


def _least_total(problem: Problem, required: list[int]) -> float:
    """A lower bound on the total length: the sum of the shortest leg out of each required port.

    No leg leaves the last port of an open tour, so with open ends the legs into the ports are used.
    """
    is_open = "open-ends" in problem.rules
    table = problem.distances.T if is_open else problem.distances
    ports = required if is_open or problem.hubs > 1 or not required else [HUB, *required]
    return sum(
        float(
            min(table[port, :port].min(initial=np.inf), table[port, port + 1 :].min(initial=np.inf))
        )
        for port in ports
    )


def _greatest_total(problem: Problem) -> float:
    """An upper bound on the total length: each port is left by its longest allowed leg."""
    longest = [float(row.max(where=np.isfinite(row), initial=0)) for row in problem.distances]
    return sum(longest[problem.hubs :]) + problem.max_tours * max(longest[: problem.hubs])
