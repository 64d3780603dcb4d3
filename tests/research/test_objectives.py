"""Objectives of a plugin's own."""

import csv
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest

import mga
from mga import plugin as p
from networks import network_problem
from tiny import scattered
from tramps import coast, ship

pytestmark = pytest.mark.slow


@p.compiled
def _latency(stops, distances):
    sailed = total = 0.0
    for place in range(1, len(stops) - 1):
        sailed += distances[stops[place - 1], stops[place]]
        total += sailed
    return total


latency = p.objective("latency")(_latency)
worst_latency = p.objective("worst-latency", over="max")(_latency)
PROBLEM = scattered(7, 4, vessels=mga.Limits(max=2))


def all_plans():
    for order in permutations(range(1, 7)):
        for cut in combinations_with_replacement(range(7), 1):
            tours = [(0, *order[a:b], 0) for a, b in pairwise((0, *cut, 6)) if a < b]
            each = [_latency(tour, PROBLEM.distances) for tour in tours]
            total = sum(PROBLEM.distances[leg] for tour in tours for leg in pairwise(tour))
            yield {"latency": sum(each), "worst-latency": max(each), "total": total}


@pytest.mark.parametrize("objective", [latency, worst_latency], ids=str)
@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8", "elitist", "nsga2"])
def test_any_algorithm_minimises_a_sum_or_a_maximum(objective, algorithm):
    solver = {"algorithm": algorithm, "prove": False, "reruns": 3, "stop": {"generations": 40}}
    solver |= {"encoding": "permutation-cut"} if algorithm == "nsga2" else {}
    result = mga.solve(PROBLEM, objective=objective, solver=solver, jobs=1)
    best = min(plan[objective.name] for plan in all_plans())
    assert result.plan.value == pytest.approx(best) == result.logbook[-1]["best"]
    assert result.plan.cost is None


def test_a_sum_is_proved_and_a_maximum_is_not():
    assert mga.solve(PROBLEM, objective=latency, jobs=1).optimal
    assert not mga.solve(PROBLEM, objective=worst_latency, jobs=1).optimal


@pytest.mark.parametrize("objective", [latency, worst_latency], ids=str)
@pytest.mark.parametrize(
    "solver", [{}, {"algorithm": "nsga2", "encoding": "split-vector"}], ids=str
)
def test_a_front_lies_on_the_true_one(objective, solver):
    solver = solver | {"stop": {"generations": 25 if solver else 400}}
    result = mga.solve(PROBLEM, objective=["total", objective], solver=solver, jobs=1)
    every = np.array([(plan["total"], plan[objective.name]) for plan in all_plans()])
    points = [(plan.total_length, plan.own_values[objective.name]) for plan in result.front]
    assert len(points) > 1
    assert not any((every < np.array(point) - 1e-6).all(axis=1).any() for point in points)


@pytest.mark.parametrize("over", ["sum", "max"])
def test_tramps_and_liners_take_one_too(over):
    miles = p.objective("miles", over=over)(lambda length: length)
    cargoes = [mga.Cargo("A", "C", 9), mga.Cargo("E", "D", 9), mga.Cargo("C", "E", 9)]
    book = coast(*cargoes, fleet=[ship(), ship("Berta", start_port="E")])
    solver = {"prove": False, "stop": {"generations": 60}}
    result = mga.solve(book, objective=miles, solver=solver, jobs=1)
    assert result.plan.value == result.logbook[-1]["best"] == {"sum": 50, "max": 40}[over]

    line = network_problem(1, counts=(6, 4), objective="cost", rejection_cost=None)
    solver, combine = {"stop": {"generations": 2}}, {"sum": sum, "max": max}[over]
    plan = mga.solve(line, objective=miles, solver=solver, jobs=1).plan
    cheapest = mga.solve(line, solver=solver, jobs=1).plan
    assert plan.feasible and plan.value == combine(tour.length for tour in plan.tours)
    assert plan.value <= combine(tour.length for tour in cheapest.tours)


PLUGIN = """
from mga import plugin as p

@p.objective("Calls_Squared")
def squared(calls, power: int = 2):
    return calls**power

@p.hookimpl
def mga_objectives():
    return [squared]
"""


def test_a_scenario_names_it_and_a_study_measures_its_hypervolume(cli, write, tmp_path):
    write("own.py", PLUGIN)
    problem = "problem: {generate: {name: circle, ports: 7}, vessels: 3, objective: %s}\n"
    problem += "solver: {stop: {generations: 20}}"
    write("s.yaml", problem % "Calls_Squared, rules: [{name: Calls_Squared, power: 3}]")
    ended = cli("run", "s.yaml", "--plugin", "own.py", "--out", "out")
    assert ended.status == 0 and "24 (the objective" in ended.out
    assert cli("compare", "out", "out").status == 0
    assert (
        "'Calls_Squared', which is not an objective"
        in cli("run", "s.yaml", "--set", "problem.rules=[]").err
    )

    write("t.yaml", problem % "[total, Calls_Squared]")
    ended = cli("study", "t.yaml", "--plugin", "own.py", "--out", "study", "--jobs", 1)
    assert "The reference point (total, Calls_Squared)" in ended.out
    with (tmp_path / "study/fronts.csv").open(encoding="utf-8-sig") as file:
        assert min(float(row["Calls_Squared"]) for row in csv.DictReader(file)) == 12


def test_a_negative_value_is_the_plugins_fault():
    with pytest.raises(mga.InputError, match="the objective 'gain' must return a number from 0"):
        mga.solve(replace(PROBLEM), objective=p.objective("gain")(lambda length: -length))
