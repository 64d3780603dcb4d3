import math

import pytest

from brute_force import optimum
from mga import InputError
from tiny import random_problem, search

LARGER = (4, 30), (5, 30), (6, 16), (7, 8)


@pytest.mark.parametrize("laden", [False, True])
@pytest.mark.parametrize(
    ("calls", "problems"),
    [(2, 20), (3, 20), *(pytest.param(*size, marks=pytest.mark.slow) for size in LARGER)],
)
def test_the_default_solver_finds_the_optimum(calls, problems, laden):
    solved = 0
    for seed in range(problems):
        problem = random_problem(seed, calls, laden)
        try:
            plan = search(problem).plan
            found = plan.value if plan.feasible else math.inf
        except InputError:
            found = math.inf
        assert found == pytest.approx(optimum(problem)), seed
        solved += found < math.inf
    assert solved
