"""DEAP's own permutation operators, selections and algorithms, under DEAP's names."""

import random
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from deap import algorithms, base, tools
from pydantic import Field

from mga.plugin import (
    ACTIVITIES,
    Component,
    Evolution,
    InputError,
    Problem,
    Run,
    algorithm,
    deap_tool,
    next_generation,
)
from mga_plugins.algorithms.founders import PopulationSize
from mga_plugins.draws import Probability

Tool = Callable[..., Any]


def _without_parameters(kind: Any, name: str, summary: str, **traits: Any) -> Component:
    def tool() -> Any:
        return getattr(tools, name)

    tool.__doc__ = summary
    return deap_tool(kind, name, **traits)(tool)


@deap_tool("operator", "mutShuffleIndexes")
def _shuffle_indexes(indpb: Probability = 0.05) -> Tool:
    """DEAP's mutation that moves each gene with a probability."""
    return partial(tools.mutShuffleIndexes, indpb=indpb)


@deap_tool("selection", "selTournament")
def _tournament(tournsize: Annotated[int, Field(ge=1)] = 3) -> Tool:
    """DEAP's tournament selection."""
    return partial(tools.selTournament, tournsize=tournsize)


OPERATORS = (
    _without_parameters("operator", "cxOrdered", "DEAP's ordered crossover.", parents=2),
    _without_parameters("operator", "cxPartialyMatched", "DEAP's PMX crossover.", parents=2),
    _without_parameters("operator", "mutInversion", "DEAP's mutation that reverses a stretch."),
    _shuffle_indexes,
)
SELECTIONS = (
    _tournament,
    _without_parameters("selection", "selBest", "DEAP's elitist selection."),
    _without_parameters("selection", "selNSGA2", "NSGA-II's, for two objectives.", front=True),
)

_textbook: dict[str, Any] = {
    "parts": {
        "encoding": "permutation-split",
        "selection": "selTournament",
        "crossover": "cxOrdered",
        "mutation": "mutInversion",
    },
    "stop": lambda _: {"generations": 200},
}


@algorithm("eaSimple", **_textbook)
def ea_simple(
    run: Run,
    toolbox: base.Toolbox,
    population: PopulationSize = 100,
    cxpb: Probability = 0.7,
    mutpb: Probability = 0.2,
) -> Evolution:
    """DEAP's generational GA, run on the toolbox."""
    step = partial(algorithms.eaSimple, cxpb=cxpb, mutpb=mutpb)
    return _generation_by_generation(run, toolbox, step, population, population)


@algorithm("eaMuPlusLambda", **_textbook)
def ea_mu_plus_lambda(
    run: Run,
    toolbox: base.Toolbox,
    mu: PopulationSize = 50,
    lambda_: PopulationSize = 100,
    cxpb: Probability = 0.7,
    mutpb: Probability = 0.2,
) -> Evolution:
    """DEAP's (μ + λ) strategy, run on the toolbox."""
    if cxpb + mutpb > 1:
        raise InputError("eaMuPlusLambda needs cxpb + mutpb to be at most 1")
    step = partial(algorithms.eaMuPlusLambda, mu=mu, lambda_=lambda_, cxpb=cxpb, mutpb=mutpb)
    return _generation_by_generation(run, toolbox, step, mu, lambda_)


def _by_trade(of_feeders: str, of_tramps: str) -> Callable[[Problem], str]:
    return lambda problem: of_tramps if "cargo-pairs" in problem.rules else of_feeders


@algorithm(
    "nsga2",
    parts={
        "encoding": _by_trade("permutation-split", ACTIVITIES),
        "selection": "selNSGA2",
        "crossover": _by_trade("cxOrdered", "exchange-tours"),
        "mutation": _by_trade("mutInversion", "reinsert-cargoes"),
        "local_search": None,
        "penalty": {"name": "constant", "rate": 100},
    },
    stop=lambda _: {"generations": 200},
)
def nsga2(
    run: Run,
    toolbox: base.Toolbox,
    population: PopulationSize = 100,
    cxpb: Probability = 0.9,
    mutpb: Probability = 0.3,
) -> Evolution:
    """NSGA-II (Deb et al., 2002): crowded tournaments, and survival by rank and crowding."""
    return _generation_by_generation(
        run, toolbox, partial(_nsga2_step, cxpb=cxpb, mutpb=mutpb), population, population
    )


def _nsga2_step(
    population: list[Any], toolbox: base.Toolbox, cxpb: float, mutpb: float, **_: Any
) -> None:
    """DEAP's own crowded tournament needs a multiple of four members, and ignores the ranks."""

    def evaluated(individuals: list[Any]) -> list[Any]:
        for individual in (one for one in individuals if not one.fitness.valid):
            if hasattr(toolbox, "improve"):
                toolbox.evaluate(individual)
                toolbox.improve(individual)
            individual.fitness.values = toolbox.evaluate(individual)
        return individuals

    standing = dict[int, tuple[int, float]]()
    for rank, front in enumerate(tools.sortNondominated(evaluated(population), len(population))):
        tools.emo.assignCrowdingDist(front)
        standing |= {id(one): (rank, -one.fitness.crowding_dist) for one in front}
    pairs = (random.sample(population, 2) for _ in population)
    parents = [min(pair, key=lambda one: standing[id(one)]) for pair in pairs]
    offspring = evaluated(algorithms.varAnd(parents, toolbox, cxpb, mutpb))
    population[:] = toolbox.select(population + offspring, len(population))


def _generation_by_generation(
    run: Run, toolbox: base.Toolbox, step: Tool, size: int, offspring: int
) -> Evolution:
    population = toolbox.population(n=size)
    priced_at = run.rates.copy()

    def advance() -> None:
        while next_generation(run):
            if (run.rates != priced_at).any():  # the stored fitness values are stale
                priced_at[:] = run.rates
                for individual in population:
                    del individual.fitness.values
            step(population, toolbox, ngen=1, verbose=False)
            run.status.offspring += offspring
            run.status.current = min(individual.fitness.values[0] for individual in population)

    return Evolution(advance, lambda: population)
