"""Why no ship can carry a cargo, even if it has no other. Also the refusals that follow."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from mga.checking.refusals import refusals_by_rules
from mga.checking.timetable import next_window
from mga.foundation.cargo import Cargo
from mga.foundation.geography import shortest_from
from mga.foundation.limits import Flags, exceeds
from mga.model.delays import commitments_of
from mga.model.foundations import foundation_of
from mga.model.plan import Route
from mga.model.violations import Violation
from mga.model.wording import duration_in_words, quantity, time_in_words
from mga.rules import barred_by_rules
from mga.tramp.checker import tour_faults
from mga.tramp.locks import activities_in, class_of
from mga.tramp.measuring import measure_and_judge
from mga.tramp.problem import TrampProblem

# More work on the tour of a lock cannot mend these rules.
_LASTING = ("window", "capacity", "capacities", "draft", "classes", "forbidden-legs")


class Obstacle(NamedTuple):
    kind: Literal["fit", "time"]
    field: str  # of `Cargo`, which says where the obstacle is stated
    words: str


_WRONG_CLASS = Obstacle("fit", "classes", "no ship of its classes is at hand")


def refusals(problem: TrampProblem) -> Iterator[Violation]:
    if not problem.max_tours and any(map(problem.is_required, problem.cargoes)):
        yield Violation("some cargo must be carried, but the fleet has no ship", "fleet")
    if any(one.log for _, one in commitments_of(problem)):
        return  # The proofs below take every ship to be at its start.
    yield from _lock_conflicts(problem)
    for cargo in filter(problem.is_required, problem.cargoes):
        if obstacle := obstacle_to(problem, cargo):
            cell = dict(cargo.cells).get(obstacle.field)
            subject = f"cargo {cargo.name}{f' ({cell})' if cell else ''} must be carried"
            rule = "window" if obstacle.kind == "time" else "capacity"
            ports = problem.cargo_ports[cargo.number - 1].tolist()
            yield Violation(f"{subject}, but {obstacle.words}", rule, ports=ports)
    yield from refusals_by_rules(problem)


def _lock_conflicts(problem: TrampProblem) -> Iterator[Violation]:
    for vessel in problem.fleet:
        if (locks := sum(lock.vessel == vessel.name for lock in problem.locks)) > vessel.count:
            sentence = f"the locks need {locks} of {vessel.name}, but there are {vessel.count:g}"
            yield Violation(sentence, "lock")
    for lock in problem.locks:
        if activities := activities_in(lock.tour or lock.made, problem.cargoes):
            route = Route(activities, class_of(lock, problem.fleet, problem.cargoes))
            for fault in tour_faults(problem, *measure_and_judge(problem, route)):
                is_before_the_end = lock.tour or (fault.stop or 0) <= len(activities)
                if fault.rule in _LASTING and is_before_the_end:
                    yield Violation(f"under {lock}, {lock.vessel or 'the ship'} {fault}", "lock")


def obstacle_to(problem: TrampProblem, cargo: Cargo, detours: bool = True) -> Obstacle | None:
    """With `detours`, a ship may go by other ports, as it could with other cargo."""
    fleet = problem.fleet
    able = problem.may_take[:, cargo.number - 1] & [
        one.count > 0 and cargo.aboard in ("", one.name) for one in fleet
    ]
    lock = next((one for one in problem.locks if cargo.name in one.ports), None)
    if lock and len(fleet) > 1:
        able &= np.arange(len(fleet)) == class_of(lock, fleet, problem.cargoes)
    obstacle = _obstacle_for(problem, cargo, able, detours) if able.any() else _WRONG_CLASS
    if obstacle and lock:
        return obstacle._replace(
            words=f"it is locked to {lock.vessel or 'the ship'}, and so {obstacle.words}"
        )
    return obstacle


def _obstacle_for(
    problem: TrampProblem, cargo: Cargo, able: Flags, detours: bool
) -> Obstacle | None:
    at = cargo.number - 1
    capacities = foundation_of(problem).fleet.capacities
    for measure, unit in enumerate((problem.cargo_unit, *problem.other_measures)):
        amount, most = problem.amounts[at, measure], capacities[able, measure].max()
        if exceeds(amount, most):
            size, room = quantity(amount, unit), quantity(most, unit)
            sizes = f"{size}, and the most that one may take is {room}"
            return Obstacle("fit", "quantity", f"it does not fit any ship: it is {sizes}")
        able &= [not exceeds(amount, own) for own in capacities[:, measure]]
    for field, port in [*zip(("origin", "destination"), problem.cargo_ports[at], strict=True)][
        bool(cargo.aboard) :
    ]:
        able &= barred_by_rules(problem)[:, port] == 0
        if not able.any():
            words = f"it does not fit any ship that may call at {problem.ports[port]}"
            words += " with its draft" * any(
                one.draft > problem.needs[port].draft for one in problem.fleet
            )
            return Obstacle("fit", field, words)
    # Shortest paths take long, and are needed only if the direct legs are too slow.
    for by_other_ports in (False, True) if detours else (False,):
        delays = []
        for number in np.flatnonzero(able).tolist():
            if (delay := _delay(problem, cargo, number, by_other_ports)) is None:
                return None
            delays.append(delay)
    return min(delays)[-1]


def _delay(
    problem: TrampProblem, cargo: Cargo, number: int, by_other_ports: bool
) -> tuple[int, float, Obstacle] | None:
    """How far a class gets with a cargo, negated, and by how many hours it is then late."""
    vessel, at = problem.fleet[number], cargo.number - 1
    ship, clock, port = vessel.name or "a ship", vessel.available_from, problem.start_of(vessel)

    def hours_to(destination: int | None) -> float:
        if port is None or destination in (None, port):
            return 0.0
        lengths = problem.lengths_of(number)
        reach = shortest_from(lengths, lengths[port]) if by_other_ports else lengths[port]
        return float(reach[destination] / vessel.speeds.max)

    for step in range(bool(cargo.aboard), 2):
        activity, field = (
            (cargo.number, "load_window") if not step else (-cargo.number, "discharge_window")
        )
        there, window = problem.port_of(activity), problem.hard_window_of(activity)
        if math.isinf(clock := clock + hours_to(there)):
            words = f"no ship can reach it in time: no leg leads to {problem.ports[there]}"
            words += f" from {problem.ports[port]}" if port is not None else ""
            return -step, clock, Obstacle("time", ("origin", "destination")[step], words)
        clock, closes = next_window(problem.openings[there], max(clock, window.min))
        if exceeds(clock, closes := min(closes, window.max)):
            when = (
                f"{time_in_words(problem, clock, there)}, {duration_in_words(clock - closes)} late"
            )
            work = f"{('load', 'discharge')[step]} at {problem.ports[there]}"
            words = f"no ship can reach it in time: at best, {ship} could {work} {when}"
            words += " for the port's last opening" * (closes < window.max)
            return -step, clock - closes, Obstacle("time", field, words)
        clock, port = clock + float(problem.handling_hours[number, at, step]), there
    clock += hours_to(problem.end_of(vessel))
    due = min(vessel.available_until, vessel.available_from + problem.longest_time_of(vessel))
    if not exceeds(clock, due):
        return None
    late = duration_in_words(clock - due) if clock < math.inf else "far"
    words = f"no ship can carry it in time: at best, {ship} would end its tour {late} too late"
    return -2, clock - due, Obstacle("time", "discharge_window", words)
