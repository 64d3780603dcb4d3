"""What paper 4 compares its GA with."""

from collections.abc import Callable
from typing import Any

from mga.plugin import (
    HUB,
    Genome,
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
def random_plan(run: Run) -> Callable[[], None]:
    """A random plan; over several generations, the best of that many."""
    return loop(_draw_plans, run, new_population(run.instance, 1), False)


@algorithm("nearest-neighbour", **_one_plan)
def nearest_neighbour(run: Run) -> Callable[[], None]:
    """Each vessel sails from the hub to the nearest port still waiting, until its tour is full."""
    return loop(_draw_plans, run, new_population(run.instance, 1), True)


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
