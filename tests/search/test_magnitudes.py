"""No size of number makes a search spin, or lose the plan that smaller numbers would give."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from mga import Limits, PortNeeds, Problem, VesselClass
from tiny import line, scattered, search

BRIEFLY = {"stop": {"generations": 60}}


@pytest.mark.slow
@pytest.mark.parametrize("laden", [False, True])
def test_magnitudes_mixed_in_one_table(laden):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        sizes = 10.0 ** rng.choice([-9, -3, 0, 2, 9, 16, 18, 100, 200, 307], rng.integers(2, 5))
        table = rng.uniform(1, 9, (7, 7)) * rng.choice(sizes, (7, 7))
        table = np.minimum(table, table.T) if seed % 2 else table
        cargo = {"needs": [PortNeeds(1)] * 7, "fleet": [VesselClass(capacity=6)]} if laden else {}
        result = search(Problem(table, vessels=Limits(max=1), **cargo), **BRIEFLY)
        tours = ([0, *order, 0] for order in permutations(range(1, 7)))
        best = min(sum(float(table[leg]) for leg in pairwise(tour)) for tour in tours)
        assert result.runs[0].stopped_by == "generations"
        assert result.plan.value == pytest.approx(best, rel=1e-6), seed


@pytest.mark.slow
@pytest.mark.parametrize("huge", [1e9, 999_999_999_999_999, 1e18, 1e30, 1e308])
def test_a_huge_number_does_as_well_as_a_forbidden_leg(huge):
    table = scattered(12, 3).distances.round()
    barred = np.triu(np.random.default_rng(1).random(table.shape) < 0.3, 1)
    values = [
        search(Problem(np.where(barred | barred.T, leg, table), vessels=Limits(max=3))).plan.value
        for leg in (huge, math.inf)
    ]
    assert values[0] == values[1] < 1000


def test_one_unit_too_many_counts_in_a_load_of_billions():
    needs = PortNeeds(), PortNeeds(1.5e9), PortNeeds(1.5e9 + 1)
    plan = search(line(1, 2, needs=needs, fleet=[VesselClass(capacity=3e9)])).plan
    assert (plan.feasible, plan.value) == (True, 6)


@pytest.mark.parametrize("algorithm", ["eaSimple", "eaMuPlusLambda"])
def test_deaps_algorithms_take_a_problem_of_one_port(algorithm):
    assert search(line(4), algorithm=algorithm, stop={"generations": 3}).plan.value == 8
