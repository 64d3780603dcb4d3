import math
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import mga
from liners import best_profit, liner_problem, profit_of, services_in
from mga import InputError, Limits, Route, Sailing
from mga.plugin import compiled, excess, rule


def solve(problem, generations=10, **options):
    return mga.solve(problem, solver={"stop": {"generations": generations}}, jobs=1, **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("calls", "trips"), [(3, 1), (2, 2)])
def test_the_profit_is_that_of_brute_force(seed, calls, trips):
    problem = liner_problem(seed, calls, trips)
    plan = solve(problem).plan
    assert plan.feasible
    assert plan.value == pytest.approx(profit_of(problem, services_in(plan)))
    assert plan.value == pytest.approx(best_profit(problem))


@pytest.mark.parametrize("seed", range(4))
def test_without_a_rejection_cost_all_cargo_is_carried_at_the_least_cost(seed):
    problem = liner_problem(seed, 2, 2, objective="cost", rejection_cost=None)
    plan, best = solve(problem).plan, best_profit(problem)
    assert plan.feasible == (best > -math.inf)
    assert not plan.feasible or plan.value == pytest.approx(-best)


@rule("crane")
@compiled
def crane(delivered):
    """No call lands more than 150 boxes."""
    return excess(delivered.max() - 150)


@rule("one-of-two")
def one_of_two(tour):
    """No service calls at both of the first two ports."""
    return float(1 in tour and 2 in tour)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_rule_on_cargo_limits_the_quantities(seed):
    problem = liner_problem(seed, 3, 1)
    plan = solve(problem, 14, rules=[crane]).plan
    assert plan.feasible
    assert plan.value == pytest.approx(best_profit(problem, most_a_call=150))
    assert plan.value < best_profit(problem) - 1


def test_a_kept_tour_carries_less_to_keep_a_rule_on_cargo():
    problem = liner_problem(0, 3, 1, locks=[mga.Lock(tour=("1", "2"))])
    plan = solve(problem, 14, rules=[crane]).plan
    assert plan.feasible and ("0", "1", "2", "0") in [tour.ports for tour in plan.tours]


def test_a_plain_python_rule_is_kept_and_noted():
    problem = liner_problem(0, 3, 1)
    result = solve(problem, 4, rules=[one_of_two])
    best = best_profit(problem, allowed=lambda trips: not {1, 2} <= {*trips[0]})
    assert result.plan.value == pytest.approx(best)
    assert best < best_profit(problem) - 1
    assert any("plain Python" in note for note in result.notes)


def test_the_checker_finds_the_best_ships_and_quantities_for_rotations():
    problem = liner_problem(5, 3, 2)
    deep = [needs._replace(draft=10) for needs in problem.needs]
    problem = replace(problem, distances=problem.distances / 2, needs=deep)
    plan = mga.check(problem, [Route((1, 2, 0, 3), 0), Route((3, 1), 1)])
    options = ([(((1, 2), (3,)), 0, ships), (((3, 1),), 1, 1)] for ships in (1, 2))
    assert plan.feasible
    assert plan.value == pytest.approx(max(profit_of(problem, one) for one in options))


@pytest.mark.parametrize(
    ("sailing", "fault"),
    [
        (Sailing((1,), 0, vessels=3), "3 vessels of class small sail, but there are 2"),
        (Sailing((1,), 0, speed=20), "speed of 20"),
        (Sailing((1, 2, 3), 0, vessels=1, speed=9), "to leave every 168"),
        (Sailing((1,), 0, cargo=[(9000, 0)]), "9,000 is carried, but the delivery of 1 is"),
    ],
)
def test_what_a_plan_states_is_checked_as_stated(sailing, fault):
    assert fault in "; ".join(mga.check(liner_problem(5, 3, 2), [sailing]).violations)


def test_a_seed_repeats_and_a_start_is_never_lost():
    problem = liner_problem(0, 12, 2)
    one, again = (solve(problem, 2, seed=3) for _ in range(2))
    assert one.plan == again.plan
    good = solve(problem, 8).plan
    scenario = mga.load_scenario("indonesia-services", ["solver.stop.generations=1"])
    scenario = replace(scenario, problem=problem, start=tuple(tour.route for tour in good.tours))
    assert mga.run(scenario).plan.value >= good.value - 1e-6


def test_a_target_is_a_profit_to_reach():
    problem = liner_problem(0, 3, 1)
    stop = {"target": best_profit(problem) - 1, "generations": 50}
    result = mga.solve(problem, solver={"stop": stop})
    assert result.runs[0].stopped_by == "target"
    assert result.plan.value >= stop["target"]


def test_ctrl_c_gives_the_best_network_so_far():
    scenario = mga.load_scenario("indonesia-services", ["solver.stop.seconds=600"])
    pressed = threading.Event()

    def progress(stage, done):
        if stage == "Searching" and done > 0 and not pressed.is_set():
            pressed.set()
            signal.raise_signal(signal.SIGINT)

    result = mga.run(scenario, jobs=2, progress=progress)
    assert result.interrupted
    assert result.plan.feasible
    assert {run.stopped_by for run in result.runs} == {"interrupt"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_rules_gives_a_plan_that_checks(seed):
    """Leaving all ashore is always allowed here, so a broken rule is the search's fault."""
    rng, problem = np.random.default_rng(seed), liner_problem(seed, 6, 2)
    forbidden = np.where(rng.random((7, 7)) < 0.25, math.inf, problem.distances)
    tonnes = {"delivery (t)": [needs.delivery * rng.integers(5, 20) for needs in problem.needs]}
    options = [
        {"hubs": 2},
        {"distances": forbidden},
        {"service_every": 0},
        {"vessels": Limits(1, 2)},
        {"tour_length": Limits(900, 2500)},
        {"calls_per_tour": Limits(2, 3)},
        {"apart": [["3", "4"]], "before": [["5", "6"]]},
        {"needs": [needs._replace(latest=rng.integers(100, 400)) for needs in problem.needs]},
        {
            "port_columns": problem.port_columns | tonnes,
            "class_columns": {"capacity (t)": [2500, 6000]},
        },
    ]
    for at in rng.choice(len(options), 4, replace=False):
        problem = replace(problem, **options[at])
    plan = solve(problem, 4).plan
    assert plan.feasible, plan.violations
    assert plan.tours


def test_an_algorithm_of_genomes_is_refused_by_name_and_the_other_way_round():
    with pytest.raises(InputError, match=r"the algorithm 'hybrid' cannot honour .* 'rotations'"):
        mga.solve(liner_problem(0, 2, 1), solver={"algorithm": "hybrid"})
    with pytest.raises(InputError, match="'flip' changes genomes, but services need a `@move`"):
        mga.solve(liner_problem(0, 2, 1), solver={"mutation": "flip"})
    with pytest.raises(InputError, match="'rotations' decides quantities, so it needs `profit`"):
        mga.solve(np.ones((3, 3)), solver={"algorithm": "rotations"})
    with pytest.raises(InputError, match="breeds no genomes"):
        mga.build_toolbox(mga.load_scenario("indonesia-services"))


def test_a_plugin_replaces_the_planner(write):
    plugin = write(
        "shuttles.py",
        "from mga.plugin import Route, hookimpl, planner\n"
        '@planner("shuttles", stop=lambda problem: {"stall": 99})\n'
        "def shuttles(problem, beyond: int = 0):\n"
        "    for port in range(1, len(problem.ports) + beyond):\n"
        "        yield [Route((port,))]\n"
        "@hookimpl\n"
        "def mga_algorithms():\n"
        "    return [shuttles]\n",
    )
    problem = liner_problem(2, 3, 1)
    result = mga.solve(problem, solver={"algorithm": "shuttles"}, plugins=[plugin])
    shuttles = ([(((port,),), 0, ships)] for port in (1, 2, 3) for ships in (1, 2))
    assert result.plan.value == pytest.approx(max(profit_of(problem, one) for one in shuttles))
    with pytest.raises(InputError, match="'shuttles' proposed no valid plan: route 1 has the port"):
        mga.solve(
            problem, solver={"algorithm": {"name": "shuttles", "beyond": 1}}, plugins=[plugin]
        )


def test_the_published_baltic_plan_checks_to_its_profit(shared, cli):
    cases = shared / "cases/services"
    ended = cli("check", cases / "baltic-base.yaml", cases / "baltic-base-published.csv", "--json")
    assert ended.status == 0
    assert round(ended.json["profit"]) == 244_769
