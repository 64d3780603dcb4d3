import math

import pytest

from mga import InputError
from tiny import search
from wide import optimum, ruled_problem, wide_problem

pytestmark = pytest.mark.slow


def found(problem, **solver):
    try:
        plan = search(problem, **solver).plan
    except InputError as error:
        assert "no plan can meet these limits" in str(error)
        return math.inf
    return plan.value if plan.feasible else math.inf


def agrees(problems, **solver):
    values = [(found(problem, **solver), optimum(problem)) for problem in problems]
    assert [ours for ours, _ in values] == pytest.approx([best for _, best in values])
    assert sum(best < math.inf for _, best in values) > len(values) / 3


@pytest.mark.parametrize("calls", [2, 4, 6])
def test_the_default_solver_keeps_a_plugins_rule_beside_the_built_in_ones(calls):
    agrees([ruled_problem(seed, calls) for seed in range(25)])


@pytest.mark.parametrize(
    ("calls", "solver"),
    [
        (3, {"algorithm": "groups-of-8"}),  # with more, its even cuts rule some plans out
        (5, {"algorithm": "elitist", "encoding": "permutation-split"}),
    ],
)
def test_a_papers_ga_keeps_them_too(calls, solver):
    """No operator of theirs changes a tour's class, so it takes reruns to try them all."""
    effort = {"reruns": 30, "stop": {"generations": 40}}
    agrees([ruled_problem(seed, calls) for seed in range(15)], **solver, **effort)


@pytest.mark.parametrize(("calls", "problems"), [(2, 30), (3, 40), (4, 40), (5, 25)])
def test_the_default_solver_mixes_hubs_trips_prizes_and_calendars(calls, problems):
    agrees([wide_problem(seed, calls) for seed in range(problems)])


def test_released_operators_work_on_plans_with_hubs_trips_and_prizes():
    recipes = [
        [name] for name in ("flip", "swap", "slide", "merge-crossover", "exchange", "one-point")
    ]
    solver = {"recipes": [*recipes, ["mutate"]], "check_offspring": True}
    agrees([wide_problem(seed, 4) for seed in range(20)], **solver)
