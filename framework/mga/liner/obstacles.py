"""Reasons, found without a search, why no liner network can meet a problem's limits."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mga.checking.refusals import refusals_by_rules
from mga.checking.sentences import violation
from mga.foundation.geography import shortest_from
from mga.foundation.limits import exceeds
from mga.liner.checker import ship_options, tour_faults
from mga.liner.problem import LinerProblem
from mga.model.locks import Lock
from mga.model.plan import Sailing, Tour
from mga.model.violations import Violation
from mga.rules import BUILT_IN_RULES, barred_by_rules, rules_of


def refusals(problem: LinerProblem) -> Iterator[Violation]:
    yield from _on_locks(problem)
    yield from _on_required_cargo(problem)
    yield from refusals_by_rules(problem)


def sailings_of(problem: LinerProblem, lock: Lock) -> list[Tour]:
    """The locked service, empty, with its fewest ships in each allowed class and frequency."""
    calls = tuple(map(problem.ports.index, lock.tour))
    classes = [at for at, vessel in enumerate(problem.fleet) if lock.suits(vessel)]
    routes = [Sailing(calls, at, every=every) for at in classes for every in problem.intervals]
    return [options[0] for options in ship_options(problem, routes)]


def _on_locks(problem: LinerProblem) -> Iterator[Violation]:
    """A plugin's rule might be met with other cargo or ships, so only one on ports counts here."""
    doubtful = {
        rule.name
        for rule in rules_of(problem)
        if rule.component not in BUILT_IN_RULES and not rule.judges_a_port
    }
    needed = np.zeros(len(problem.fleet))
    for lock in problem.locks:
        tours = sailings_of(problem, lock)
        faults = [
            [one for one in tour_faults(problem, tour, {}) if one.rule not in doubtful]
            for tour in tours
        ]
        if all(faults):
            yield faults[0][0].changed(sentence=f"the service of {lock} {faults[0][0]}", stop=None)
        if len({tour.route.vessel_class for tour in tours}) == 1 and not doubtful:
            needed[tours[0].route.vessel_class] += min(tour.vessels for tour in tours)
    for vessel, ships in zip(problem.fleet, needed.astype(int).tolist(), strict=True):
        if ships > vessel.count:
            name = vessel.name or "the class"
            yield violation(problem, "locks on a class", value=ships, name=name, limit=vessel.count)


def _on_required_cargo(problem: LinerProblem) -> Iterator[Violation]:
    at_hand = [at for at, vessel in enumerate(problem.fleet) if vessel.count]
    is_barred = np.asarray(barred_by_rules(problem)[at_hand].all(axis=0))
    fastest = max((problem.fleet[at].speeds.max for at in at_hand), default=math.inf)
    table, lengths = problem.distances, dict[int, np.ndarray]()
    for index in np.flatnonzero(problem.must_carry * problem.amounts[:, 0]).tolist():
        cargo, (origin, destination) = problem.cargoes[index], problem.cargo_ports[index].tolist()
        if origin not in lengths:
            lengths[origin] = shortest_from(table, table[origin])
        hours = float(lengths[origin][destination]) / fastest
        place = dict(cargo.cells).get("origin")
        facts: dict[str, Any] = {"cargo": cargo.title + f" ({place})" * bool(place)}
        for port in (port for port in (origin, destination) if is_barred[port]):
            yield violation(problem, "no class calls", port=port, **facts)
        if math.isinf(hours):
            yield violation(problem, "no legs", **facts)
        elif exceeds(hours, cargo.max_transit):
            yield violation(problem, "too far to go", value=hours, limit=cargo.max_transit, **facts)
