"""The proof as a part of a run: when it is made, what it changes, and what ends it."""

import math
from dataclasses import replace

import numpy as np
import pytest

import mga
from brute_force import optimum_and_incumbents
from mga import InputError, Limits, Problem, Route
from mga.proving import proof
from mga.proving.budget import Budget
from mga.scenario.scenario import proof_for
from mga.search import proving
from mga.search.job import Control
from tiny import line, random_problem, scattered, scenario_of, search, trace

PROBLEM = scattered(13, vessels=Limits(3, 3), tour_length=Limits(170, 190))
WEAK = {"algorithm": "groups-of-8", "stop": {"generations": 1}}


@pytest.fixture(scope="module")
def best():
    return mga.solve(PROBLEM)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_what_a_run_claims_is_what_brute_force_finds(seed, monkeypatch):
    monkeypatch.setattr(proving, "_QUICK_GENERATIONS", 1)
    problem = random_problem(seed, 5)
    optimum, _ = optimum_and_incumbents(problem)
    try:
        result = mga.solve(problem)
    except InputError:
        assert optimum == math.inf
    else:
        assert result.lower_bound == pytest.approx(optimum)
        assert result.optimal == result.plan.feasible == (optimum < math.inf)
        assert not result.optimal or result.plan.value == result.lower_bound


def test_a_proof_ends_the_search_long_before_its_time_limit(best):
    result = mga.solve(PROBLEM, time_limit=3600, jobs=2)
    assert result.optimal and result.plan.value == pytest.approx(best.plan.value)
    assert [run.stopped_by for run in result.runs] == ["proof"]
    assert result.scenario["solver"]["stop"] == {"seconds": 3600}


def test_a_seed_or_the_recorded_scenario_repeats_the_result(best):
    assert trace(mga.solve(PROBLEM, jobs=1)) == trace(mga.solve(PROBLEM, jobs=2)) == trace(best)
    again = mga.solve(PROBLEM, solver=best.scenario["solver"])
    assert again.optimal and trace(again) == trace(best)
    scenario = scenario_of(PROBLEM, prove=None)
    assert trace(mga.run(scenario, mga.build_toolbox(scenario))) == trace(best)


def test_a_stated_effort_is_kept_and_the_run_ends_on_the_proofs_plan(best):
    stop = {"generations": 1}
    assert search(PROBLEM, stop=stop).plan != best.plan
    result = mga.solve(PROBLEM, solver={"stop": stop})
    (run,) = result.runs
    assert result.optimal and (run.generations, run.stopped_by) == (1, "generations")
    assert run.value == result.logbook[-1]["best"] == pytest.approx(best.plan.value)
    assert result.logbook.select("gen") == result.logbook.chapters["effort"].select("gen")


@pytest.mark.parametrize(
    "options",
    [
        {"solver": {"prove": False, "stop": {"generations": 5}}},
        {"solver": WEAK},
        {"solver": {"reruns": 2, "stop": {"generations": 5}}},
        {"solver": {"stop": {"target": 1e6}}},
        {"on_generation": lambda generation: generation.stop()},
    ],
)
def test_unasked_there_is_no_proof_where_the_search_is_the_subject(options):
    result = mga.solve(PROBLEM, **options)
    assert (result.optimal, result.lower_bound) == (False, None)
    assert result.scenario["solver"].get("prove") == options.get("solver", {}).get("prove")


def test_asked_for_a_proof_leaves_the_records_of_another_algorithm_alone(best):
    alone, proved = (search(PROBLEM, prove=prove, **WEAK) for prove in (False, True))
    assert proved.optimal and proved.plan.value == pytest.approx(best.plan.value)
    assert trace(proved)[1:] == trace(alone)[1:] and proved.runs[0].value == alone.plan.value
    assert "comes from the proof" in proved.notes[-1]


def test_a_proof_that_is_asked_for_and_out_of_reach_is_named():
    result = search(scattered(30), prove=True, stop={"generations": 1})
    assert result.notes == ("nothing is proved: a proof covers 22 ports of call, and there are 29",)
    assert not search(scattered(30), prove=None, stop={"generations": 1}).notes


@pytest.mark.slow
def test_a_proof_that_gives_up_leaves_the_whole_search(monkeypatch):
    monkeypatch.setattr(proof, "_WORK_WITHOUT_A_DEADLINE", 0)
    result = mga.solve(PROBLEM)
    assert (result.optimal, result.lower_bound) == (False, None)
    assert result.offspring == search(PROBLEM).offspring


def test_among_optimal_plans_ties_are_broken_as_in_a_search(monkeypatch):
    """The farthest port sets the longest tour, and the others could be shared out in many ways."""
    problem = line(1, 2, 3, 4, 50, -1, -2, -3, objective="longest")
    poor = mga.check(problem, [Route((5, 6)), Route((1, 7, 2, 8, 3, 4))])
    wasteful = mga.check(problem, [Route((port,)) for port in range(1, 9)])
    monkeypatch.setattr(proving, "prove", lambda *_: proof.Proof(100, wasteful, True))
    first = iter([replace(search(problem, stop={"generations": 1}), plan=poor)])

    def searcher(scenario, _):
        solver = scenario.solver.model_copy(update={"prove": False})
        return next(first, None) or mga.run(replace(scenario, solver=solver))

    scenario = scenario_of(problem, prove=None)
    result = proving.SearchAndProof(scenario, proof_for(scenario), searcher, Control()).result()
    assert result.optimal and sorted(tour.length for tour in result.plan.tours) == [6, 100]


def test_a_starting_plan_that_calls_twice_is_not_contradicted():
    problem = Problem(np.array([[0, 1, 50], [1, 0, 1], [50, 1, 0]], float))
    result = mga.run(replace(scenario_of(problem, prove=None), start=(Route((1, 2, 1)),)))
    assert (result.plan.value, result.optimal, result.lower_bound) == (4, False, None)


def test_ctrl_c_in_the_proof_returns_the_plan_so_far(monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    scenario = scenario_of(PROBLEM, prove=None)
    as_it_starts = mga.start(scenario, progress=lambda at, _: at == "Proving" and press()).result()
    monkeypatch.setattr(Budget, "spend", press)
    for result in (as_it_starts, mga.run(scenario)):
        assert result.interrupted and result.plan.feasible and not result.optimal
        assert result.runs[0].stopped_by == "interrupt"


def write_table(write, problem):
    rows = [("", *problem.ports), *zip(problem.ports, *problem.distances.T, strict=True)]
    return write("table.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.mark.slow
def test_the_terminal_the_json_and_the_report_say_that_a_plan_is_optimal(cli, write, tmp_path):
    table = write_table(write, line())
    assert "proved: this is the best possible" in cli("solve", table, "--out", "out").out
    assert "the best possible" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for prove, claims in (("true", (True, 22)), ("false", (False, None))):
        data = cli("solve", table, "--json", "--set", f"solver.prove={prove}").json
        assert (data["optimal"], data["lower_bound"]) == claims


def test_a_proof_that_there_is_no_plan_is_reported(cli, write):
    table = write_table(write, line(5, -5, 6, -6))
    flags = "--vessels", 1, "--max-length", 20, "--no-advice"
    ended = cli("solve", table, *flags)
    assert ended.status == 3 and "proved: no plan meets these limits" in ended.out
    data = cli("solve", table, *flags, "--json").json
    assert (data["impossible"], data["optimal"], data["lower_bound"]) == (True, False, None)
