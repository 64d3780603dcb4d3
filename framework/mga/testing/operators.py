"""A test for any operator, for plugin authors to call."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mga.compiling.records import new_record
from mga.compiling.references import pin
from mga.errors import PluginError
from mga.extension import declarations
from mga.extension.components import Component, Configured
from mga.extension.genes import ACTIVITIES, SERVICES, parts_of
from mga.kernel.calls import loop
from mga.kernel.genome import Genome, genes_of, genome_in, new_population
from mga.kernel.instance import Instance
from mga.kernel.run import CREATE, DECODE, END_OF_RECIPE, MATE, MUTATE
from mga.kernel.steps import apply
from mga.liner.search.moves import COUNTS, WATCH, Moves, follow
from mga.liner.search.routes import write_services
from mga.model.plan import Route
from mga.model.problem import Floats, Limits, Problem, VesselClass
from mga.testing.samples import (
    made_up_book,
    made_up_liner,
    made_up_ports,
    random_service,
    random_voyages,
    wired_for,
)
from mga.toolbox.prepared import prepare
from mga.toolbox.wiring import Part
from mga.tramp.problem import TrampProblem

_SAMPLES = 30


def check_operator(
    operator: Component, encoding: Component | None = None, /, **parameters: Any
) -> None:
    """Try an operator on seeded plans of 1 to 40 ports, and raise an error that says what is wrong.

    It must keep each genome valid, leave the other parent and the distances alone, give the same
    offspring for the same seed, and change at least one plan. The parents are made by `encoding`,
    if one is given. An encoding can be tried in the operator's place. An operator for the encoding
    `activities` is tried on tramp books, and a `@move` on liner networks.
    """
    if not isinstance(operator, Component):
        raise PluginError(f"{operator} is not an operator: declare it with @operator")
    configured = operator.configure(parameters)
    if SERVICES in (operator.encodings or ()):
        _check_move(configured)
        return
    encoding = encoding or (_keys if configured.component.works_on_genes else None)
    parts: dict[str, Part] = {}
    creator: Configured | None = configured
    if operator.kind != "encoding":
        parts["mate"], creator = configured, encoding.configure({}) if encoding else None
    if creator:
        parts |= {"individual": creator, **parts_of(creator)}
    changed = False
    for seed, problem in enumerate(_problems(operator, encoding or operator)):
        try:
            first, again = (_offspring(operator, parts, problem, seed) for _ in range(2))
        except PluginError as error:
            error.add_note(f"The made-up problem had {len(problem.ports)} ports, with any hub.")
            raise
        if first != again:
            raise PluginError(f"{operator} is not repeatable: draw random numbers only from `rng`")
        changed |= any(parent != child for parent, child in first)
    if not changed:
        own = "genes" if configured.component.works_on_genes else "genome"
        raise PluginError(f"{operator} never changed a plan: it must change `{own}` in place")


def _check_move(move: Configured) -> None:
    changed = False
    for ports in (2, 3, 8, 20):
        first, again = (_moved_networks(move, ports) for _ in range(2))
        if first != again:
            cause = "is not repeatable: draw random numbers only from `rng`"
            raise PluginError(f"{move.component} {cause}")
        changed |= any(before != after for before, after in first)
    if not changed:
        raise PluginError(
            f"{move.component} never changed a plan: it must change `network` in place"
        )


def _moved_networks(move: Configured, ports: int) -> list[tuple[bytes, bytes]]:
    """Networks of up to three services, and each of them after the move."""
    problem = made_up_liner(ports, np.random.default_rng(ports))
    wired = wired_for(problem, ports, mutate=move)
    run, network, pairs = wired.run, wired.tables["network"], []
    recipes = np.array([[MUTATE, END_OF_RECIPE]], np.int32)
    moves = Moves(recipes, np.zeros(len(run.parts), COUNTS), new_record(WATCH))
    make_move = loop(follow, run, pin(moves), pin(network), 0)
    network.lot_losses[:] = np.arange(1, ports + 1)
    for number in range(_SAMPLES):
        for arrays in (network[:2], (network.mate_stops, network.mate_services)):
            routes = [random_service(problem, run.rng) for _ in range(number % 4)]
            write_services(problem, routes, *arrays)
        before = b"".join(part.tobytes() for part in network[:3])
        with wired.guarded():
            make_move()
        pairs.append((before, b"".join(part.tobytes() for part in network[:3])))
    return pairs


def _by_keys(genome: Genome, genes: Floats) -> None:
    genome.ports[:] = np.argsort(genes) + 1


@declarations.encoding("keys", decode=_by_keys, genes=lambda instance: instance.rules.calls)
def _keys(genes: Floats, rng: np.random.Generator) -> None:
    genes[:] = rng.random(len(genes))


def _problems(*components: Component) -> Iterator[Problem]:
    rng = np.random.default_rng(0)
    if any(ACTIVITIES in (one.name, *(one.encodings or ())) for one in components):
        yield from (made_up_book(size, rng) for size in (1, 2, 7, 20))
        return
    for calls, vessels in ((1, 1), (2, 1), (2, 2), (3, 3), (7, 2), (12, 5), (40, 1), (40, 6)):
        table, needs = made_up_ports(calls + 1, rng)
        fleet = VesselClass("small", vessels, 5, 12), VesselClass("large", 1, 20, 15)
        for problem in (
            Problem(table, vessels=Limits(max=vessels)),
            Problem(table * (1 + rng.random(table.shape)), tour_length=Limits(100, 300)),
            Problem(table, fleet=fleet, needs=needs),
        ):
            if all(one.rules is None or problem.rules <= set(one.rules) for one in components):
                yield problem


def _offspring(
    operator: Component, parts: dict[str, Part], problem: Problem, seed: int
) -> list[tuple[bytes, bytes]]:
    wired = wired_for(problem, seed, **parts)
    run, instance, pairs = wired.run, wired.run.instance, []

    def work(slot: int, genome: Genome, other: Genome) -> None:
        with wired.guarded():
            apply(run, slot, genome, other)
            if not np.isfinite(genes_of(instance, genome)).all():
                raise PluginError(f"{operator} made a gene that is not finite")
            apply(run, DECODE, genome, genome)

    for number in range(_SAMPLES):
        run.status.cooled = number / (_SAMPLES - 1)  # The samples span one annealing run.
        genome, other = (genome_in(instance, row) for row in new_population(instance, 2))
        for sample in (genome, other):
            if "individual" in parts:
                work(CREATE, sample, sample)
            else:
                wired.prepared.write_routes(sample, _random_routes(problem, run.rng))
        parent, other_before = _as_bytes(instance, genome), _as_bytes(instance, other)
        work(MATE if "mate" in parts else CREATE, genome, other)
        if _as_bytes(instance, other) != other_before:
            raise PluginError(f"{operator} changed the other parent: only `genome` is its own")
        pairs.append((parent, _as_bytes(instance, genome)))
    if not np.array_equal(instance.distances, prepare(problem).instance.distances):
        raise PluginError(f"{operator} changed the distances: only `genome` is its own")
    return pairs


def _random_routes(problem: Problem, rng: np.random.Generator) -> list[Route]:
    if isinstance(problem, TrampProblem):
        carriers = rng.integers(len(problem.fleet) + 1, size=len(problem.cargoes))
        shares = (np.flatnonzero(carriers == vessel) + 1 for vessel in range(len(problem.fleet)))
        return [random_voyages(problem, one.tolist(), at, rng) for at, one in enumerate(shares)]
    ports = rng.permutation(np.arange(1, len(problem.ports)))
    cuts = rng.permutation(np.arange(1, len(ports)))[: rng.integers(problem.max_tours)]
    return [Route(tuple(calls)) for calls in np.split(ports, np.sort(cuts))]


def _as_bytes(instance: Instance, genome: Genome) -> bytes:
    parts = genome.ports, genome.ends, genome.classes, genes_of(instance, genome)
    return b"".join(part.tobytes() for part in parts)
