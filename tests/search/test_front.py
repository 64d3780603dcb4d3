"""Two objectives: the total length and the longest tour."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from deap import algorithms, tools

import mga
from mga import InputError, Limits, Route
from mga.kernel.archive import new_archive, offer
from mga.kernel.instance import build_instance
from mga.search.ranking import objectives_of
from tiny import random_problem, scattered, scenario_of, search, trace

BOTH = ["total", "longest"]
PROBLEM = scattered(15, objective=BOTH, vessels=Limits(max=3))


def unbeaten(points):
    """By the definition, sharing nothing with the search."""
    points = {(round(a, 6), round(b, 6)) for a, b in points}
    return sorted(
        p for p in points if not any(q != p and min(np.subtract(p, q)) >= 0 for q in points)
    )


def found(result):
    return [tuple(round(value, 6) for value in objectives_of(plan)) for plan in result.front]


def true_front(problem):
    ports, plans = range(1, len(problem.ports)), set()
    for size in range(int(problem.required.sum()), len(ports) + 1):
        for order in itertools.permutations(ports, size):
            for count in range(problem.max_tours):
                for cuts in itertools.combinations(range(1, size), count):
                    bounds = itertools.pairwise((0, *cuts, size))
                    plans.add(frozenset(Route(order[start:end]) for start, end in bounds))
    checked = (mga.check(problem, routes) for routes in plans)
    return unbeaten(objectives_of(plan) for plan in checked if plan.feasible)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_default_solver_finds_the_whole_front_under_any_limits(seed):
    problem = replace(random_problem(seed, 5), objective=BOTH, vessels=Limits(max=3))
    if expected := true_front(problem):
        assert found(search(problem, stop={"stall": 150})) == expected


def test_each_objective_counts_the_prizes_forgone():
    prizes = {"prize": [None, None, 5, 10, 70]}
    problem = scattered(5, 3, objective=BOTH, vessels=Limits(max=3), port_columns=prizes)
    result = search(problem, stop={"stall": 150})
    front, whole = found(result), true_front(problem)
    # The stages limit lengths without the prizes, so they can miss a plan between the ends.
    assert {*front} <= {*whole} and (front[0], front[-1]) == (whole[0], whole[-1])
    assert len(front) > 2 and any(plan.left_out for plan in result.front)


@pytest.mark.slow
def test_the_plan_is_the_best_in_the_objective_that_is_named_first():
    stop = {"stop": {"generations": 600}}
    for objective, end in ((BOTH, 0), (BOTH[::-1], -1)):
        result = mga.solve(PROBLEM.distances, vessels=3, objective=objective, solver=stop)
        assert len(result.front) > 2 and result.plan is result.front[end]
        assert (
            result.runs[0].value == result.plan.value == pytest.approx(result.logbook[-1]["best"])
        )
    assert not mga.solve(PROBLEM, objective="total", solver=stop).front


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["generations", "evaluations"])
def test_the_stages_share_the_budget_and_a_seed_repeats_them(stop):
    first, again = (search(PROBLEM, stop={stop: 900}, reruns=2, jobs=jobs) for jobs in (1, 2))
    assert all(900 <= getattr(run, stop) < 915 and run.stopped_by == stop for run in first.runs)
    assert trace(first) == trace(again) and found(first) == found(again)
    assert found(first) == unbeaten(point for run in first.runs for point in run.front)


def test_a_time_limit_ends_the_sweep():
    (run,) = search(PROBLEM, stop={"seconds": 0.2}).runs
    assert run.stopped_by == "time" and run.front


def test_without_a_feasible_plan_the_front_is_empty():
    problem = replace(PROBLEM, vessels=Limits(max=1), tour_length=Limits(max=290))
    result = search(problem, algorithm="random", stop={"generations": 50})
    assert not result.plan.feasible and result.front == () == result.runs[0].front


@pytest.mark.parametrize(
    "solver",
    [
        {"algorithm": "groups-of-8", "stop": {"generations": 500}},
        {"algorithm": "elitist", "selection": "selNSGA2", "stop": {"generations": 8}},
        {"algorithm": "eaMuPlusLambda", "selection": "selNSGA2", "encoding": "split-vector"},
    ],
)
def test_other_algorithms_give_fronts_of_checked_plans(solver):
    result = search(PROBLEM, **{"stop": {"generations": 3}} | solver)
    assert result.front and found(result) == unbeaten(found(result))
    assert all(plan == mga.check(PROBLEM, [t.route for t in plan.tours]) for plan in result.front)


@pytest.mark.parametrize("objective", [BOTH, BOTH[::-1]])
def test_nsga2_works_on_the_toolbox(objective):
    random.seed(1)
    problem = replace(PROBLEM, objective=objective)
    scenario = scenario_of(problem, algorithm="groups-of-8", stop={"generations": 2})
    toolbox, seen = mga.build_toolbox(scenario), set()

    def select(individuals, k):
        seen.update(len(one.fitness.values) for one in individuals)
        return tools.selNSGA2(individuals, k)

    toolbox.register("select", select)
    members = toolbox.population(n=12)
    algorithms.eaMuPlusLambda(members, toolbox, 12, 12, 0.4, 0.6, 5, verbose=False)
    for member in members:
        plan = toolbox.plan(member)
        expected = [getattr(plan, f"{name}_length") for name in objective]
        assert member.fitness.values == pytest.approx(expected)
    assert mga.run(scenario, toolbox).front and seen == {2}


def test_what_needs_one_objective_is_refused(write):
    with pytest.raises(InputError, match="`target` is one number"):
        search(PROBLEM, stop={"target": 400})
    toolbox = mga.build_toolbox(scenario := scenario_of(PROBLEM))
    toolbox.register("evaluate", sum)
    with pytest.raises(InputError, match=r"toolbox\.evaluate cannot be changed"):
        mga.run(scenario, toolbox)
    narrow = write(
        "narrow.py",
        "from mga.plugin import *\n"
        "mine = operator('mine', rules=['max-length'])(lambda genome: 0)\n"
        "@hookimpl\ndef mga_operators(): return [mine]\n",
    )
    with pytest.raises(InputError, match="'mine' cannot honour the rule longest, which a search"):
        search(PROBLEM, plugins=[narrow], mutation="mine")


@pytest.mark.parametrize("most", [100, 4])
def test_the_archive_keeps_the_unbeaten_and_when_full_their_ends(most):
    archive, rng = new_archive(build_instance(PROBLEM), most), np.random.default_rng(0)
    points = [(float(a), float(40 - a + rng.integers(9))) for a in rng.integers(0, 40, 200)]
    for number, point in enumerate(points):
        offer(archive, np.array([number], np.int32), *point)
    kept = [points[row[0]] for row in archive.rows[: archive.filled.rows]]
    assert kept == list(zip(archive.totals, archive.longests, strict=True))[: len(kept)]
    expected = unbeaten(points)
    assert kept == unbeaten(kept) and (kept[0], kept[-1]) == (expected[0], expected[-1])
    assert kept == expected if most == 100 else len(kept) == most
