"""What paper 4 compares its GA with."""

from typing import Any

from mga.plugin import (
    HUB,
    Evolution,
    Genome,
    InputError,
    Instance,
    Ints,
    Run,
    algorithm,
    create,
    evaluate,
    kernel,
    loop,
    member,
    new_population,
    next_generation,
    tour_bounds,
    tour_count,
)
from mga_plugins.algorithms.elitist import paper4_fitness

_one_plan: dict[str, Any] = {
    "parts": {"encoding": "permutation-cut"},
    "stop": lambda _: {"generations": 1},
    "figures": paper4_fitness,
}


@algorithm("random", **_one_plan)
def random_plan(run: Run) -> Evolution:
    """A random plan; over several generations, the best of that many."""
    return _drawing(run, greedy=False)


@algorithm("nearest-neighbour", **_one_plan)
def nearest_neighbour(run: Run) -> Evolution:
    """Each vessel sails from the hub to the nearest port still waiting, until its tour is full."""
    if run.instance.rules.own_genes:
        raise InputError("the algorithm 'nearest-neighbour' orders ports, not an encoding's genes")
    return _drawing(run, greedy=True)


def _drawing(run: Run, greedy: bool) -> Evolution:
    rows = new_population(run.instance, 1)
    return Evolution(loop(_draw_plans, run, rows, greedy), lambda: rows)


@kernel
def _draw_plans(run: Run, rows: Ints, greedy: bool) -> None:
    genome = member(run, rows, 0)
    while next_generation(run):
        create(run, genome)
        if greedy:
            _reorder_greedily(genome, run.instance)
        run.status.offspring += 1
        evaluate(run, genome)


@kernel
def _reorder_greedily(genome: Genome, instance: Instance) -> None:
    ports = genome.ports
    for tour in range(tour_count(genome)):
        legs = instance.distances[HUB]
        start, end = tour_bounds(genome, tour)
        for place in range(start, end):
            nearest = place
            for later in range(place + 1, len(ports)):
                nearest = later if legs[ports[later]] < legs[ports[nearest]] else nearest
            ports[place], ports[nearest] = ports[nearest], ports[place]
            legs = instance.distances[ports[place]]
