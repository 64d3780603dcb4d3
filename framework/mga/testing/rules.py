"""A test for any rule."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from mga.checking.measuring import Describer, measure, rule_arguments
from mga.compiling import kernel
from mga.compiling.records import new_record
from mga.compiling.references import pin
from mga.errors import PluginError
from mga.extension.bound_rule import BoundRule, Verdict
from mga.extension.components import Component
from mga.kernel.calls import call_part, loop
from mga.kernel.run import Run
from mga.liner import measuring as liner
from mga.liner.problem import LinerProblem
from mga.liner.search.network import SERVICE
from mga.liner.search.steaming import price_round_trip
from mga.model.plan import Route, Tour, decided
from mga.model.problem import Problem, VesselClass
from mga.rules import rules_of
from mga.testing.samples import (
    made_up_book,
    made_up_ports,
    random_service,
    random_voyages,
    wired_for,
)
from mga.toolbox.wiring import WiredRun
from mga.tramp.book import Book, gene_of
from mga.tramp.fitness import show_to_rules
from mga.tramp.instance import ship_for
from mga.tramp.measuring import arguments_of, measure_and_judge
from mga.tramp.problem import TrampProblem
from mga.tramp.sailing import sail

_SAMPLES = 25
# These change the problem itself, so no values are made up for them.
_BUILT_IN_COLUMNS = ("prize", "cargo_ready", "classes", "openings")


def check_rule(rule: Component, problem: Problem | None = None, /, **parameters: Any) -> None:
    """Judge seeded tours of a problem, or of made-up ones, and raise an error if the rule fails.

    It must give finite verdicts from 0, the same each time and the same when compiled, write to
    none of its arguments, and object to at least one tour or charge for it. An objective is tried
    in the same way.
    """
    if not isinstance(rule, Component) or rule.kind != "rule":
        raise PluginError(f"{rule} is not a rule: declare it with @rule")
    rng, owed = np.random.default_rng(0), False
    for given in [problem] if problem else _problems(rule, rng):
        own = replace(given, own_rules=(rule.configure(parameters),))
        bound = next(one for one in rules_of(own) if one.component is rule)
        wired = wired_for(own)
        for _ in range(_SAMPLES):
            owed |= _check_tour(wired, bound, _random_route(own, rng))
    if not owed:
        advice = "" if problem else ". If made-up values cannot break it, pass a Problem that can"
        raise PluginError(f"{rule} never found a breach or a cost{advice}")


def _problems(rule: Component, rng: Generator) -> Iterator[Problem]:
    for problem in _books(rule, rng) if rule.asks_for({"activities"}) else _feeders(rng):
        ports = _columns(rule.traits["ports"], len(problem.ports), rng)
        classes = _columns(rule.traits["classes"], len(problem.fleet), rng)
        yield replace(problem, port_columns=ports, class_columns=classes)


def _feeders(rng: Generator) -> Iterator[Problem]:
    for calls, hubs, trips in ((1, 1, 1), (6, 1, 1), (15, 1, 1), (40, 1, 1), (12, 2, 3)):
        table, needs = made_up_ports(calls + hubs, rng, hours=3)
        fleet = VesselClass("small", 2, 5, 12, 6), VesselClass("large", 2, 20, 15, 9)
        yield Problem(table, fleet=fleet, needs=needs, hubs=hubs, trips=trips)


def _books(rule: Component, rng: Generator) -> Iterator[Problem]:
    for size in (1, 4, 15):
        columns = _columns(rule.traits["cargo"], size, rng)
        yield replace(made_up_book(size, rng), cargo_columns=columns)


def _columns(declared: dict[str, Any], size: int, rng: Generator) -> dict[str, list[Any]]:
    """Small whole numbers, or one of a few texts; and here and there the default."""
    columns = {}
    for name, default in declared.items():
        values = ["A", "B", "C"] if isinstance(default, str) else [*range(12), 0, 1, 1]
        if name not in _BUILT_IN_COLUMNS:
            columns[name] = [[*values, None][at] for at in rng.integers(len(values) + 1, size=size)]
    return columns


def _random_route(problem: Problem, rng: Generator) -> Route:
    if isinstance(problem, LinerProblem):
        return random_service(problem, rng)
    jobs = np.arange(problem.hubs, len(problem.ports))
    if isinstance(problem, TrampProblem):
        jobs = np.flatnonzero([not cargo.aboard for cargo in problem.cargoes]) + 1
    calls = rng.permutation(jobs)[: 1 + rng.integers(min(len(jobs), 30) or 1)].tolist()
    vessel = rng.choice([number for number, one in enumerate(problem.fleet) if one.count])
    if isinstance(problem, TrampProblem):
        return random_voyages(problem, calls, int(vessel), rng)
    if len(calls) > 1 and problem.trips_of(problem.fleet[vessel]) > 1 and rng.random() < 0.5:
        calls.insert(rng.integers(1, len(calls)), 0)
    return Route(tuple(calls), int(vessel))


def _check_tour(wired: WiredRun, rule: BoundRule, route: Route) -> bool:
    """Whether the tour owes anything under the rule."""
    problem = wired.problem
    shared = *rule.ports, *(rule.cargo or ()), rule.classes, rule.distances, rule.data
    before = _bytes_of(shared)
    if not route.calls:
        return False
    tour, describe = _measured(problem, route)
    if math.isinf(tour.length):
        return False
    arguments = describe(problem, tour)
    arguments |= {"port": tour.stops[1]} if rule.judges_a_port else {}
    series = [value for value in arguments.values() if isinstance(value, np.ndarray)]
    copies = _bytes_of(series)
    verdict = rule.judge(route.vessel_class, **arguments)
    if (_bytes_of(shared), _bytes_of(series)) != (before, copies):
        raise PluginError(f"{rule.component} wrote to one of its arguments, which it may only read")
    if rule.judge(route.vessel_class, **arguments) != verdict:
        raise PluginError(f"{rule.component} judged one tour in two ways")
    if (compiled := _as_searched(wired, rule, tour)) and not np.allclose(compiled, verdict):
        raise PluginError(
            f"{rule.component} gives {verdict} in Python but {compiled} in the search, "
            f"for the tour {', '.join(tour.ports)}"
        )
    if rule.traits["over"]:
        return rule.value(route.vessel_class, **arguments) > 0
    return any(verdict)


def _measured(problem: Problem, route: Route) -> tuple[Tour, Describer]:
    if isinstance(problem, LinerProblem):
        return liner.measure_and_judge(problem, decided(route))[0], liner.arguments_of
    if isinstance(problem, TrampProblem):
        return measure_and_judge(problem, route)[0], arguments_of
    return measure(problem, route), rule_arguments


def _as_searched(wired: WiredRun, rule: BoundRule, tour: Tour) -> Verdict | None:
    """Nothing for a rule that the search takes from a table of Python's verdicts."""
    if rule not in (judged := wired.prepared.judged):
        return None
    run, vessel, slot = wired.run, tour.route.vessel_class, judged.index(rule)
    run.status.charged = 0
    end = len(tour.stops) - (tour.stops[-1] < wired.problem.hubs)
    if book := wired.tables.get("book"):
        end = len(tour.route.calls) + 1
        book.log.genes[1:end] = list(map(gene_of, tour.route.calls))
        _log_tour(run, book, ship_for(book, tour.route, range(len(book.ships))) or 0, end - 1)
    if steaming := wired.tables.get("steaming"):
        service = new_record(SERVICE, vessel=vessel, ships=tour.vessels)
        arguments = pin(steaming), np.array(tour.stops, np.int32), service, tour.every * 1.0, True
        with wired.guarded():
            loop(price_round_trip, run, *arguments)()  # This writes the log.
        run.status.charged = 0
    run.stops[: len(tour.stops)] = tour.stops
    run.cargo[: len(tour.cargo)] = tour.cargo or 0
    run.status.judged_stops, run.status.judged_class = len(tour.stops), vessel
    run.status.judged_ships = tour.vessels
    with wired.guarded():
        breach = _breach_under(run, slot, len(tour.stops), end, vessel)
    return Verdict(float(run.status.charged), breach)


@kernel
def _log_tour(run: Run, book: Book, ship: int, count: int) -> None:
    show_to_rules(run, book, book.ships[ship], count, sail(book, book.ships[ship], count))


@kernel
def _breach_under(run: Run, rule: int, stops: int, end: int, vessel: int) -> float:
    ships = run.status.judged_ships
    return float(call_part(run, run.status.first_rule + rule, stops, end, vessel, ships))


def _bytes_of(arrays: Any) -> bytes:
    if isinstance(arrays, tuple | list):
        return b"".join(map(_bytes_of, arrays))
    return arrays.tobytes() if isinstance(arrays, np.ndarray) else b""
