"""Stops, starting plans, interruptions, and solving from arrays."""

import itertools

import numpy as np
import pytest

import mga
from mga import InputError, Limits
from mga.search import search as search_module
from mga.search.portfolio import Portfolio
from tiny import line, scattered, scenario_of, search, trace

PROBLEM = scattered(30, vessels=Limits(max=3), tour_length=Limits(max=300))


@pytest.mark.parametrize(
    "stop", [{"generations": 7}, {"stall": 20}, {"target": 900.0}, {"seconds": 0.05}]
)
def test_a_run_names_the_stop_that_ended_it(stop):
    (run,) = search(PROBLEM, algorithm="groups-of-8", stop=stop).runs
    assert run.stopped_by == next(iter(stop)).replace("seconds", "time")
    assert run.generations == stop.get("generations", run.generations)
    assert run.value <= stop.get("target", run.value)


@pytest.mark.parametrize("algorithm", ["groups-of-8", "hybrid"])
def test_where_the_pauses_fall_changes_nothing(monkeypatch, algorithm):
    usual = trace(search(PROBLEM, algorithm=algorithm, stop={"generations": 200}))
    monkeypatch.setattr(search_module, "_SECONDS_BETWEEN_PAUSES", 0)
    assert trace(search(PROBLEM, algorithm=algorithm, stop={"generations": 200})) == usual


def test_a_time_limit_can_end_the_search_after_any_founder(monkeypatch):
    """Founders are slow on large problems, whatever the pace of the generations before them."""
    pauses = []
    monkeypatch.setattr(search_module, "_SECONDS_BETWEEN_PAUSES", 1e9)
    monkeypatch.setattr(
        Portfolio, "_on_pause", lambda *args: pauses.append(int(args[-1]._status.generation))
    )
    search(PROBLEM, algorithm={"name": "hybrid", "population": 5}, stop={"generations": 100})
    assert pauses[:6] == [1, 2, 3, 4, 5, 5 + 8]


def test_the_best_plan_ever_seen_survives_certain_mutation():
    algorithm = {"name": "chimerical", "mutation_rate": 1.0}
    result = search(
        scattered(20, vessels=Limits(max=1)), algorithm=algorithm, stop={"generations": 300}
    )
    assert result.plan.value == pytest.approx(min(result.logbook.select("best")))
    assert result.plan.value < result.runs[0].final


def test_the_time_limit_counts_the_set_up(monkeypatch):
    """On a clock that setting up uses all of, the first plan is the answer."""
    ticks = itertools.count(step=5)
    monkeypatch.setattr("mga.compiling.clock._Clock.read", lambda _: next(ticks))
    result = search(scattered(2000, tour_length=Limits(max=600)), stop={"seconds": 2})
    assert [(run.generations, run.stopped_by) for run in result.runs] == [(1, "time")]
    assert sum(len(tour.route.calls) for tour in result.plan.tours) == 1999


def test_under_a_time_limit_each_job_is_an_island():
    result = search(PROBLEM, jobs=2, stop={"seconds": 60, "generations": 100})
    assert len(result.runs) == 2
    assert result.plan.feasible
    assert result.plan.value == pytest.approx(min(run.value for run in result.runs))


def test_ctrl_c_returns_the_best_plan_so_far():
    def press(stage, done):
        if done:
            raise KeyboardInterrupt

    scenario = scenario_of(PROBLEM, algorithm="groups-of-8", stop={"generations": 10**12})
    result = mga.run(scenario, progress=press)
    assert result.interrupted and result.runs[0].stopped_by == "interrupt"
    assert result.plan.value == pytest.approx(result.logbook[-1]["best"])


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8", "elitist"])
def test_a_run_is_never_worse_than_its_starting_plan(write, algorithm):
    best = search(PROBLEM).plan
    routes = (" ".join(map(str, tour.route.calls)) for tour in best.tours)
    start = write("plan.sol", "".join(f"Route #{n}: {r}\n" for n, r in enumerate(routes, 1)))
    solver = {"algorithm": algorithm, "start": str(start), "stop": {"generations": 1}}
    result = mga.solve(PROBLEM, solver=solver)
    assert result.start.value == pytest.approx(best.value)
    assert result.plan.value == pytest.approx(best.value)


def test_solve_takes_an_array_and_the_commands_options():
    table = np.roll(line().distances, (1, 1), (0, 1))
    result = mga.solve(table, ports=list("DHABC"), hub="H", vessels=2, min_vessels=2)
    assert result.plan.total_length == 24
    assert {tour.ports[0] for tour in result.plan.tours} == {"H"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"problem": [[0, 1, 2], [1, 0, 2]]}, "square"),
        ({"problem": [[0, 1], [1]]}, "not a table of numbers"),
        ({"problem": [[0, np.nan], [1, 0]]}, "row 0, column 1"),
        ({"problem": line(), "hub": "Hbu"}, "Did you mean 'Hub'"),
        ({"problem": line(), "solver": {"mutaton": "flip"}}, "Did you mean 'mutation'"),
        ({"problem": line(), "time_limit": -1}, "greater than 0"),
        ({"problem": line(), "seed": -1}, "seed"),
        ({"problem": line(), "jobs": -1}, "jobs"),
    ],
)
def test_solve_names_what_is_wrong(arguments, cause):
    with pytest.raises(InputError, match=cause):
        mga.solve(**arguments)
