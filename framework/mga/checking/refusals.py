"""Proofs of infeasibility that apply to every trade and need no search."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from mga.checking.sentences import violation
from mga.errors import some_of
from mga.foundation.geography import shortest_from_hubs
from mga.foundation.limits import Floats, exceeds
from mga.foundation.openings import DAY, WEEK
from mga.model.clock import local_time
from mga.model.delays import soft_windows
from mga.model.problem import Problem
from mga.model.rates import least_pace
from mga.model.violations import Violation
from mga.rules import rules_of


def refusals_by_rules(problem: Problem) -> Iterator[Violation]:
    for rule in rules_of(problem):
        yield from rule.words("refuse", problem=problem)


def unserved_ports(problem: Problem, *, is_cargo_whole: bool) -> Iterator[Violation]:
    """Report the required ports that no vessel class could serve, even on a tour of their own.

    `is_cargo_whole` means that one call must handle all of a port's cargo.
    """
    table, hubs = problem.distances, problem.hubs
    unserved = partial(_unserved, problem, is_cargo_whole)
    # Direct legs nearly always suffice, so shortest paths are computed only if they do not.
    if next(unserved(table[:hubs].min(axis=0), table[:, :hubs].min(axis=1)), None):
        found = list(unserved(shortest_from_hubs(table, hubs), shortest_from_hubs(table.T, hubs)))
        ports = [one.ports[0] for one in found]
        others = some_of([problem.ports[port] for port in ports[1:]])
        for first in found[:1]:
            sentence = first + f". No vessel can serve {others} either" * bool(others)
            yield Violation(sentence, first.rule, amount=first.amount, ports=ports)


def _unserved(
    problem: Problem, is_cargo_whole: bool, outward: Floats, homeward: Floats
) -> Iterator[Violation]:
    fleet = [number for number, vessel in enumerate(problem.fleet) if vessel.count]
    for port in np.flatnonzero(problem.required).tolist():
        legs, obstacles = (float(outward[port]), float(homeward[port])), list[Violation]()
        for number in fleet:
            if (
                obstacle := next(_obstacles(problem, is_cargo_whole, number, port, *legs), None)
            ) is None:
                break
            obstacles.append(obstacle)
        else:
            yield _no_class_serves(problem, port, dict(zip(fleet, obstacles, strict=True)))


def _no_class_serves(problem: Problem, port: int, obstacles: dict[int, Violation]) -> Violation:
    if not obstacles:
        return violation(problem, "no vessel", port=port)
    if all(why.rule == "forbidden-legs" for why in obstacles.values()):
        return violation(problem, "unreachable", port=port)
    first, *others = obstacles.values()
    reasons = [f"{why} ({problem.fleet[number].name})" for number, why in obstacles.items()]
    sentence = f"{problem.ports[port]} {'; and '.join(reasons[:6]) if others else first}"
    return Violation(sentence, first.rule, amount=first.amount, ports=[port])


def _obstacles(
    problem: Problem, is_cargo_whole: bool, number: int, port: int, out: float, home: float
) -> Iterator[Violation]:
    """The reasons why class `number` cannot serve the port even alone. Callers take the first.

    `out` and `home` are the distances from and to the nearest hub.
    """
    vessel, needs, fault = problem.fleet[number], problem.needs[port], partial(violation, problem)
    is_open = problem.is_open_ended(vessel)
    home = 0 if is_open else home
    if math.isinf(max(out, home)):
        yield fault("no way")
    shortest, longest = problem.tour_length.within(vessel.tour_length)
    if exceeds(least := max(out + home, shortest), longest):
        yield fault("out of range", value=least, limit=longest)
    if is_cargo_whole and exceeds(cargo := max(needs.delivery, needs.pickup), vessel.capacity):
        yield fault("cargo too large", value=cargo, limit=vessel.capacity)
    yield from _bars(problem, number, port)
    if all(at_hubs := [list(_bars(problem, number, hub)) for hub in problem.starts_of(vessel)]):
        yield from at_hubs[0]
    if vessel.speed:
        yield from _too_late(problem, number, port, out, None if is_open else home)


def _bars(problem: Problem, vessel: int, port: int) -> Iterator[Violation]:
    for rule in rules_of(problem):
        if rule.judges_a_port and rule.judge(vessel, port=port).breach:
            words = rule.words("obstacle", vessel, problem=problem, port=port)
            yield words[0] if words else violation(problem, "barred", name=rule.name)


def _too_late(
    problem: Problem, number: int, port: int, out: float, home: float | None
) -> Iterator[Violation]:
    vessel, needs, hubs = problem.fleet[number], problem.needs[port], problem.needs[: problem.hubs]
    pace, loading, fault = (
        least_pace(vessel),
        min(hub.hours for hub in hubs),
        partial(violation, problem),
    )
    opens, closes = min(hub.earliest for hub in hubs), max(hub.latest for hub in hubs)
    start = max(opens, float(problem.cargo_ready[port]), vessel.available_from)
    arrival = start + loading + out * pace
    if exceeds(arrival, needs.latest) and port not in soft_windows(problem):
        hint = _calendar_hint(problem, needs.latest)
        yield fault("closes too soon", port=port, value=arrival, limit=needs.latest, hint=hint)
    begins = max(arrival, needs.earliest)
    back = begins + needs.hours + (home or 0) * pace
    if home is not None and exceeds(back, closes):
        yield fault("hub closes", value=back, limit=closes, hint=_calendar_hint(problem, closes))
    if exceeds(back, vessel.available_until):
        yield fault("drops out", value=back, limit=vessel.available_until)
    hours = loading + needs.hours + (out + (home or 0)) * pace
    if exceeds(hours, most := problem.longest_time_of(vessel)):
        yield fault("too far", value=hours, limit=most)


def _calendar_hint(problem: Problem, closes: float) -> str:
    """A hint at the setting that probably explains why a window closes too early."""
    if problem.schedule_starts:
        start = f"{local_time(problem, 0):%Y-%m-%d %H:%M %Z}".rstrip()
        return f" (hour 0 is {start}: see `schedule_starts`)"
    # A window that was meant to repeat closes within the first day or week, or in the night after.
    each, word = ("day", "daily") if closes <= DAY + 6 else ("week", "weekly")
    return f" (if windows hold every {each}, set `windows_repeat: {word}`)" * (closes <= WEEK + DAY)
