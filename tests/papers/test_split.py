"""`permutation-split` against every way to cut an order."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import mga
from mga import Limits, VesselClass
from mga.kernel.calls import loop
from mga.kernel.fitness import total_excess
from mga.kernel.genome import genome_in, new_population
from mga.kernel.steps import evaluate_row
from mga.testing.samples import wired_for
from mga_plugins.encodings.permutation_split import permutation_split
from tiny import random_problem, scattered


def varied(seed, calls):
    """Tables that are rounded, not metric or with forbidden legs, and limits that may be broken."""
    problem = random_problem(seed, calls)
    if seed % 5 == 0 and problem.objective == "total":
        fleet = (
            VesselClass("short", 2, tour_length=Limits(max=250), fixed_cost=40),
            VesselClass("long", 2, tour_length=Limits(min=100), fixed_cost=90),
        )
        return replace(problem, fleet=fleet[: 1 + seed % 2], objective="total")
    return problem


def scorer(problem, **parts):
    wired = wired_for(problem, **parts)
    run = wired.run
    genome = genome_in(run.instance, new_population(run.instance, 1)[0])
    evaluate = loop(evaluate_row, run, genome.cells)

    def score(ports, classes, ends=None):
        genome.ports[:], genome.classes[:] = ports, classes
        if ends:
            genome.ends[:] = [*ends, *[len(ports)] * len(classes)][: len(classes)]
        with wired.guarded():
            evaluate()
        return round(total_excess(genome.score), 4), round(genome.score.value, 4)

    return score, genome.classes.copy(), run.instance.rules


def assert_optimal(problem, rng, orders):
    decoder = permutation_split.traits["decoder"].configure({})
    (split, *_), (cut, classes, rules) = scorer(problem, decode=decoder), scorer(problem)
    for _ in range(orders):
        ports, classes = rng.permutation(rules.calls) + 1, rng.permutation(classes)
        counts = range(max(rules.min_vessels, 1) - 1, rules.max_vessels)
        cuts = (one for n in counts for one in itertools.combinations(range(1, rules.calls), n))
        best = min(cut(ports, classes, [*ends, rules.calls]) for ends in cuts)
        assert split(ports, classes) == pytest.approx(best, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("calls", [1, 4, 11])
def test_the_split_breaks_the_limits_least_and_is_then_the_shortest(calls):
    for seed in range(80):
        problem = varied(seed, calls)
        if problem.vessels.min <= problem.max_tours:
            assert_optimal(problem, np.random.default_rng(seed), 5)


def test_a_huge_leg_does_not_blur_the_others():
    table = scattered(9).distances.copy()
    table[1, 2:] = table[2:, 1] = 1e20
    problem = mga.Problem(table, vessels=Limits(4, 4))
    assert_optimal(problem, np.random.default_rng(0), 20)
