"""Which engines are chosen for a problem, and how a result tells of them."""

import json
from dataclasses import replace

import openpyxl
import pytest

import mga
from liners import liner_problem
from mga import InputError, Limits, PortNeeds, VesselClass
from tiny import line, scattered, scenario_of, search

PLUGIN = """
from mga.plugin import *

@planner({name!r}, stop=lambda _: {{"generations": 1}}, {declared})
def in_order(problem, cut: int = 0):
    calls = tuple(range(1, len(problem.ports)))
    yield [Route(part) for part in (calls[:cut], calls[cut:]) if part]

@hookimpl
def mga_algorithms():
    return [in_order]
"""
LARGE = scattered(30)


@pytest.fixture
def plugin(write):
    def declaring(declared, name="in-order"):
        return write(f"{name.replace('-', '_')}.py", PLUGIN.format(name=name, declared=declared))

    return declaring


def chosen(problem, *plugins, **solver):
    (config,) = scenario_of(problem, plugins=plugins, **solver).configurations
    return config.algorithm.component.name


@pytest.mark.parametrize(
    ("declared", "name"),
    [
        ("", "hybrid"),
        ("suits=lambda _: None", "hybrid"),
        ("suits=lambda _: Obstacle('it is too large')", "hybrid"),
        ("suits=lambda _: Reason('it is a last resort', -1)", "hybrid"),
        ("suits=lambda _: Reason('it is fine'), rules=()", "hybrid"),
        ("suits=lambda _: Reason('it is fine')", "in-order"),
    ],
)
def test_a_plugin_is_chosen_unasked_only_for_a_reason_of_its_own(plugin, declared, name):
    assert chosen(line(tour_length=Limits(max=30)), plugin(declared)) == name


def test_the_highest_preference_wins_and_then_the_first_name(plugin):
    b, a, c = (
        plugin(f"suits=lambda _: Reason('fine', {preference})", name)
        for name, preference in (("b", 1), ("a", 1), ("c", 2))
    )
    assert (chosen(LARGE, b, a), chosen(LARGE, b, a, c)) == ("a", "c")
    assert chosen(LARGE, c, algorithm="hybrid") == chosen(LARGE, c, mutation="exchange") == "hybrid"


def test_a_plugins_reason_and_parameters_reach_the_result_and_repeat_the_run(plugin):
    file = plugin("suits=lambda problem: Reason('the ports are in order', parameters={'cut': 2})")
    result = mga.solve(LARGE, plugins=[file])
    (engine,) = result.solver
    assert (*engine[:3], engine.share) == ("algorithm", "in-order", "the ports are in order", 1)
    assert result.plan.tours[0].route.calls == (1, 2)
    assert result.scenario["solver"]["algorithm"] == {"name": "in-order", "cut": 2}


@pytest.mark.parametrize(
    ("declared", "solver", "cause"),
    [
        (
            "suits=lambda _: Obstacle('it has a hub')",
            {"algorithm": "in-order"},
            "'in-order' cannot solve this problem: it has a hub. Use the algorithm 'hybrid'",
        ),
        ("suits=lambda _: True", {}, "'in-order' must return a Reason, an Obstacle or None"),
        ("suits=lambda _: 1 / 0", {}, "`suits` of the algorithm 'in-order' raised ZeroDivision"),
        ("suits=lambda _: Reason('fine', 'high')", {}, "a number as its preference"),
    ],
)
def test_an_obstacle_or_a_faulty_answer_is_named(plugin, declared, solver, cause):
    with pytest.raises(InputError, match=cause):
        chosen(LARGE, plugin(declared), **solver)


@pytest.mark.parametrize("name", ["groups-of-8", "hybrid"])
def test_a_faulty_answer_does_not_stop_a_run_that_names_its_algorithm(plugin, name):
    plugins, solver = [plugin("suits=lambda _: 1 / 0")], {"stop": {"generations": 1}}
    assert mga.solve(LARGE, plugins=plugins, solver=solver | {"algorithm": name}).plan.feasible


def test_each_engine_that_ran_is_named_with_its_share():
    needs, brief = (PortNeeds(), *[PortNeeds(1)] * 120), {"generations": 60}
    loaded = scattered(121, needs=needs, fleet=(VesselClass(capacity=9),))
    unannealed = {"name": "hybrid", "annealing_share": 0}
    results = {
        "hybrid proof": mga.solve(line()),
        "hybrid string-annealing": search(loaded, stop=brief),
        "hybrid": search(loaded, algorithm=unannealed, stop={"generations": 3}),
        "hybrid sweep": search(replace(LARGE, objective=["total", "longest"]), stop=brief),
        "rotations": search(liner_problem(0, 3, 1), stop={"generations": 1}),
        "random hybrid": search(
            LARGE, stop=brief, variants={"a": {"algorithm": "random"}, "b": {}}
        ),
    }
    for names, result in results.items():
        assert [engine.name for engine in result.solver] == names.split()
        assert all(engine.reason and engine.share > 0 for engine in result.solver)
        assert sum(engine.share for engine in result.solver) == pytest.approx(1)
        assert sum(engine.seconds for engine in result.solver) <= result.seconds + 1e-9
    assert results["hybrid"].solver[0].reason == "the scenario names it"


@pytest.mark.slow
def test_every_output_tells_the_solver(cli, write, tmp_path):
    ports = write("ports.csv", "name,x,y\nHub,0,0\nA,1,0\nB,2,0\n")
    ended, out = cli("solve", ports, "--out", "out"), tmp_path / "out"
    search, proof = json.loads((out / "plan.json").read_bytes())["solver"]
    assert list(search) == ["role", "name", "reason", "seconds", "share"]
    words = f"hybrid {search['share']:.0%} ({search['reason']}); proof {proof['share']:.0%} ("
    assert f"Solver: {words}" in ended.out
    assert f"Solver: {words}" in (out / "report.html").read_text(encoding="utf-8")
    rows = openpyxl.load_workbook(out / "plan.xlsx")["Summary"].values
    assert any(row[0] == "Solver" and row[2].startswith(words) for row in rows)
