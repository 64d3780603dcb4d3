"""A budget of evaluations, and what a run records of its spending."""

import pytest

import mga
from mga import Limits, Route
from mga.search import search as search_module
from tiny import line, scattered, scenario_of, search, trace

PROBLEM = scattered(20, vessels=Limits(max=3), tour_length=Limits(max=300))
PLANNER = """
from mga.plugin import *

@planner("shuffler", stop=lambda _: {"generations": 3})
def shuffler(problem, rng):
    while True:
        ports = rng.permutation(range(1, len(problem.ports))).tolist()
        cut = random_below(rng, len(ports))
        yield [Route(tuple(ports[:cut])), Route(tuple(ports[cut:]))]
        yield None

@hookimpl
def mga_algorithms():
    return [shuffler]
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "generation"),
    [
        ("hybrid", 14),
        ("groups-of-8", 80),
        ("chimerical", 120),
        ("elitist", 30),
        ("random", 1),
        ("nearest-neighbour", 1),
        ("eaSimple", 100),
        ("eaMuPlusLambda", 100),
        ("shuffler", 1),
    ],
)
def test_each_run_ends_within_a_generation_of_its_evaluations(write, algorithm, generation):
    budget, plugins = 4000 if algorithm == "elitist" else 500, [write("shuffler.py", PLANNER)]
    result = search(
        PROBLEM, plugins=plugins, algorithm=algorithm, reruns=2, stop={"evaluations": budget}
    )
    assert [run.stopped_by for run in result.runs] == ["evaluations"] * 2
    assert all(budget <= run.evaluations < budget + generation for run in result.runs)
    assert result.scenario["solver"]["stop"] == {"evaluations": budget}
    spent = result.logbook.chapters["effort"].select("evaluations")
    assert spent == sorted(set(spent)) and 0 < spent[0] <= spent[-1] < budget + generation


def test_a_run_with_nothing_to_evaluate_stalls(monkeypatch):
    def run():
        return search(line(5), algorithm="groups-of-8", stop={"evaluations": 10**6})

    usual = run()
    assert usual.runs[0].stopped_by == "stall" and usual.plan.tours[0].route == Route((1,))
    monkeypatch.setattr(search_module, "_SECONDS_BETWEEN_PAUSES", 1e-4)
    assert trace(run()) == trace(usual)


def test_the_logbook_keeps_its_rows_and_has_the_effort_in_a_chapter():
    result = search(PROBLEM, algorithm="groups-of-8", stop={"generations": 300})
    assert {tuple(row) for row in result.logbook} == {("gen", "offspring", "best", "feasible")}
    assert str(result.logbook).split()[:5] == ["gen", "offspring", "best", "feasible", "0"]
    seconds = result.logbook.chapters["effort"].select("seconds")
    assert len(seconds) == len(result.logbook) and seconds == sorted(set(seconds))
    assert 0 < seconds[0] < seconds[-1] <= result.runs[0].seconds


def test_a_planner_keeps_the_front_of_what_it_proposes(write):
    problem = scattered(5, objective=["total", "longest"], vessels=Limits(max=2))
    plugins, stop = [write("shuffler.py", PLANNER)], {"evaluations": 500}
    found = search(problem, plugins=plugins, algorithm="shuffler", stop=stop).runs[0].front
    best = search(problem, stop={"generations": 300}).runs[0].front
    assert len(found) > 1 and sum(found, ()) == pytest.approx(sum(best, ()))
    with pytest.raises(mga.InputError, match="'shuffler' has no operators to count"):
        mga.run(scenario_of(problem, plugins=plugins, algorithm="shuffler", count_operators=True))


def test_the_solver_of_services_fits_its_last_cooling_to_the_evaluations():
    scenario = mga.load_scenario("indonesia-services", ["solver.stop={evaluations: 9000}"])
    (run,) = mga.run(scenario, jobs=1).runs
    assert run.stopped_by == "evaluations" and 9000 <= run.evaluations < 9200
