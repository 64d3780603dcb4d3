"""What the checks for plugin authors make up to try a component on."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from mga.foundation.cargo import Cargo
from mga.liner.problem import LinerProblem
from mga.model.plan import Route, Sailing
from mga.model.problem import Floats, Limits, PortNeeds, Problem, VesselClass
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import FITNESS_KERNEL, prepare
from mga.toolbox.wiring import Part, WiredRun
from mga.tramp.problem import TrampProblem


def made_up_ports(
    size: int, rng: Generator, hours: float = 0
) -> tuple[Floats, tuple[PortNeeds, ...]]:
    """The distances between ports in a square, and a little cargo for each."""
    places = 100 * rng.random((size, 2))
    needs = tuple(PortNeeds(*rng.integers(0, 4, 2))._replace(hours=hours) for _ in places)
    return np.linalg.norm(places[:, None] - places, axis=-1), needs


def made_up_book(size: int, rng: Generator) -> TrampProblem:
    """Cargoes between six ports. Every second one has a laycan, and every third is optional."""
    cargoes = []
    for number in range(1, size + 1):
        origin, destination = map(str, rng.choice(6, 2, replace=False))
        opens = float(rng.integers(0, 10 * size))
        cargo = Cargo(origin, destination, float(rng.integers(1, 5)), revenue=50, load_hours=3)
        laycan = Limits() if number % 2 else Limits(opens, opens + 48)
        cargoes.append(cargo._replace(load_window=laycan, required=number % 3 > 0))
    fleet = (
        VesselClass("small", 2, 5, 12, 6, cost_per_mile=1, start_port="0"),
        VesselClass("large", 1, 20, 15, 9, cost_per_mile=2, start_port="1", end="1"),
    )
    table = made_up_ports(6, rng)[0]
    return TrampProblem(table, fleet=fleet, cargoes=tuple(cargoes), objective="profit")


def made_up_liner(ports: int, rng: Generator) -> LinerProblem:
    """Cargo from each port to the next, for two classes and two frequencies."""
    cargoes = (Cargo(str(port), str((port + 1) % ports), 3, revenue=50) for port in range(ports))
    fleet = VesselClass("small", 4, 5, 12), VesselClass("large", 3, 20, 15)
    table = made_up_ports(ports, rng)[0]
    return LinerProblem(table, fleet=fleet, cargoes=tuple(cargoes), also_every=(336,))


def random_service(problem: Problem, rng: Generator) -> Sailing:
    ports = rng.permutation(len(problem.ports))[: rng.integers(2, min(len(problem.ports), 12) + 1)]
    return Sailing(tuple(ports.tolist()), int(rng.integers(len(problem.fleet))), len(ports))


def random_voyages(
    problem: TrampProblem, cargoes: Iterable[int], vessel: int, rng: Generator
) -> Route:
    """A route that carries these cargoes, in any order that loads each before its discharge."""
    aboard = [cargo.number for cargo in problem.aboard_of(problem.fleet[vessel])]
    loaded = [number for number in cargoes if not problem.cargoes[number - 1].aboard]
    order = rng.permutation([*aboard, *loaded, *loaded]).tolist()
    calls = (-one if one in aboard + order[:at] else one for at, one in enumerate(order))
    return Route(tuple(calls), vessel)


def wired_for(problem: Problem, seed: int = 0, /, **parts: Part) -> WiredRun:
    """A run with these parts, which checks all that they make."""
    parts |= {"evaluate": FITNESS_KERNEL, "penalty": DeapPart(lambda _: 1.0, "a constant penalty")}
    rng = np.random.default_rng(seed)
    return WiredRun(prepare(problem), parts, (), rng, check_all=True)
