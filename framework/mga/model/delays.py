"""Times that may be missed at a price: soft windows, and the arrivals of an earlier plan."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mga.foundation.commitments import CallKey, Commitment
from mga.foundation.openings import Openings
from mga.model.problem import Problem, once_for_each_problem

LATENESS, SLIPS, MOVES = "lateness", "slipped-arrivals", "moved-calls"  # their names among costs


class Due(NamedTuple):
    hour: float = math.inf
    rate: float = 0  # the cost of each hour after it

    def hours_late(self, hour: float) -> float:
        return hour - self.hour if hour > self.hour + 1e-6 else 0.0


def commitments_of(problem: Problem) -> Iterator[tuple[int, Commitment]]:
    """Each ship of an earlier plan, with the number of its class."""
    return ((at, one.commitment) for at, one in enumerate(problem.fleet) if one.commitment)


@once_for_each_problem
def soft_windows(problem: Problem) -> dict[int, Due]:
    """By port of call with a `late_cost`, the end of its last window."""
    rates = problem.port_column("late_cost", math.nan).tolist() if problem.hubs else []
    return {
        port: Due(closes, rate)
        for port, rate in enumerate(rates)
        if port >= problem.hubs and not math.isnan(rate)
        if (closes := problem.openings[port].span[1]) < math.inf
    }


@once_for_each_problem
def hard_openings(problem: Problem) -> tuple[Openings, ...]:
    """The windows that no plan may miss. A soft one never closes."""
    openings = list(problem.openings)
    for port, (last, _) in soft_windows(problem).items():
        windows = ((a, math.inf if b == last else b) for a, b in openings[port].windows)
        openings[port] = openings[port]._replace(windows=tuple(windows))
    return tuple(openings)


@once_for_each_problem
def promises_of(problem: Problem) -> dict[CallKey, Due]:
    """The arrivals that cost money if they slip, whichever ship makes them."""
    return {
        call: Due(hour, one.slip_cost)
        for _, one in commitments_of(problem)
        for call, hour in one.promises
        if one.slip_cost
    }


@once_for_each_problem
def move_costs(problem: Problem) -> dict[CallKey, tuple[int, float]]:
    """By call, the class of the ship that was to make it, and what it costs on any other."""
    return {
        call: (number, one.move_cost)
        for number, one in commitments_of(problem)
        for call, _ in one.promises
        if one.move_cost
    }


def dues_at(problem: Problem, port: int) -> tuple[Due, Due]:
    """When a feeder's call becomes late, and when its promised arrival slips."""
    promised = promises_of(problem).get(problem.ports[port], Due())
    return soft_windows(problem).get(port, Due()), promised
