import math
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import mga
from mga import ImpossibleError, InputError, Limits, Lock, Route
from mga.liner.search.changes import take_up
from mga.liner.search.designer import Designer
from mga.liner.search.loading import carry
from mga.plugin import check_operator, check_rule, compiled, excess, move, planner, rule
from mga_plugins.liner import call_moves, service_moves
from networks import best_profit, network_problem, profit_of, services_in


def solve(problem, generations=6, solver=None, **options):
    solver = {"stop": {"generations": generations}, **(solver or {})}
    return mga.solve(problem, solver=solver, jobs=1, **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "changes",
    [{}, {"timed": True}, {"also_every": (336,), "counts": (1, 1)}, {"max_transshipments": 0}],
)
def test_the_profit_is_that_of_enumeration(seed, changes):
    problem = network_problem(seed, **changes)
    plan = solve(problem).plan
    assert plan.feasible
    assert plan.value == pytest.approx(profit_of(problem, services_in(plan)))
    # While it compares networks, the search loads cargo greedily, and may misjudge a near tie.
    assert plan.value == pytest.approx(best_profit(problem), rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_all_cargo_is_carried_at_the_least_cost(seed):
    problem = network_problem(seed, 3, objective="cost", rejection_cost=None, counts=(3, 1))
    plan = solve(problem).plan
    assert (plan.value if plan.feasible else math.inf) == pytest.approx(-best_profit(problem))


@rule("short")
@compiled
def short(tour, arrivals):
    """No service makes more than two calls."""
    return excess(len(tour) - 2) + excess(arrivals[0] - arrivals[-1])


@rule("crane")
@compiled
def crane(delivered, picked_up):
    """No call makes more than 200 moves."""
    return excess((delivered + picked_up).max() - 200)


def test_a_plugins_rule_judges_each_service():
    problem = network_problem(0)
    best = best_profit(problem, allowed=lambda calls: len(calls) <= 2)
    assert solve(problem, rules=[short]).plan.value == pytest.approx(best)
    assert best < best_profit(problem) - 1
    check_rule(short, network_problem(0, 6))


@pytest.mark.slow
def test_a_rule_on_cargo_limits_the_moves():
    plan = solve(network_problem(0), 2, rules=[crane]).plan
    moves = [sum(handled) for tour in plan.tours for handled in tour.cargo]
    assert plan.feasible and max(moves) == pytest.approx(200)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_values_a_network_as_the_checker_does(seed, monkeypatch):
    """Leaving all ashore is allowed here, so a broken rule would be the search's fault."""
    rng, problem = (
        np.random.default_rng(seed),
        network_problem(seed, 8, timed=seed % 2, counts=(6, 4)),
    )
    weighed = [
        one._replace(others=(("t", one.quantity * rng.integers(5, 20)),)) for one in problem.cargoes
    ]
    options = [
        {"distances": np.where(rng.random((8, 8)) < 0.25, math.inf, problem.distances)},
        {"also_every": (336,)},
        {"vessels": Limits(2, 5)},
        {"tour_length": Limits(1500, 3000)},
        {"calls_per_tour": Limits(3, 4)},
        {"max_round_trip": 340},
        {"repeated_calls": None},
        {"max_transshipments": 1},
        {"cargoes": weighed, "class_columns": {"capacity (t)": [2500, 6000]}},
    ]
    for at in rng.choice(len(options), 4, replace=False):
        problem = replace(problem, **options[at])
    compared, read = [], Designer.read

    def watched(designer, snapshot=None):
        state = designer.evaluator.state
        sailing = designer.evaluator.network.services[
            designer.evaluator.network.services["calls"] > 0
        ]
        worth = (problem.margins - (problem.rejection_cost or 0)) @ problem.amounts[:, 0]
        compared.append(
            (worth - state.loss - sailing["cost"].sum(), mga.check(problem, read(designer)))
        )
        return read(designer, snapshot)

    monkeypatch.setattr(Designer, "read", watched)
    plan = solve(problem, 2).plan
    assert plan.feasible and plan.tours
    assert compared
    for searched, checked in compared:
        assert not {"flows", "transit", "capacity", "capacities"} & {
            one.rule for one in checked.violations
        }
        assert not checked.feasible or searched == pytest.approx(checked.value)


def test_calls_that_grow_with_their_moves_give_a_plan_that_checks():
    problem = network_problem(1, 6, timed=True, counts=(4, 2))
    problem = replace(problem, port_columns={**problem.port_columns, "handling_rate": [15] * 6})
    plan = solve(problem, 1).plan
    assert plan.feasible and plan.value > mga.check(problem, []).value


def test_a_locked_service_stays_and_a_start_is_never_lost():
    lock = Lock("small", tour=("C", "A", "D", "A"))
    problem = network_problem(2, 6, counts=(5, 2), repeated_calls=1, locks=[lock])
    one, again = (solve(problem, 2, seed=3) for _ in range(2))
    assert one.plan == again.plan and one.plan.feasible
    assert any(problem.keeps(tour.route, lock) for tour in one.plan.tours)
    scenario = mga.load_scenario("indonesia-liner", ["solver.stop.evaluations=100"])
    start = tuple(Route(*tour.route) for tour in one.plan.tours)
    assert (
        mga.run(replace(scenario, problem=problem, start=start)).plan.value >= one.plan.value - 1e-3
    )


def test_what_no_network_can_do_is_refused_with_advice():
    problem = network_problem(0, locks=[Lock("large", tour=("A", "D"))])
    with pytest.raises(ImpossibleError, match=r"lock on A.*D draws 9, but D allows 8"):
        solve(problem)
    hurried = problem.cargoes[0]._replace(required=True, max_transit=2)
    with pytest.raises(ImpossibleError, match="must be carried in 2 hours, but needs") as refusal:
        solve(replace(problem, locks=(), cargoes=[hurried]), advice=True, time_limit=4)
    assert "max_transit" in {one.changes[0].limit for one in refusal.value.advice.suggestions}


@pytest.mark.parametrize("operator", [*call_moves.MOVES, *service_moves.MOVES], ids=str)
def test_each_move_passes_the_check_for_operators(operator):
    check_operator(operator)


PLUGIN = """
from mga.plugin import hookimpl, move

@move("shuttle")
def shuttle(network, rng, beyond: int = 0):
    number = rng.integers(len(network.services))
    network.stops[number, :2] = rng.choice(len(network.distances), 2, replace=False) + beyond
    network.services[number].calls = 2

@hookimpl
def mga_operators():
    return [shuttle]
"""


def test_a_plugins_move_is_named_counted_and_blamed(write):
    plugins, problem = [write("shuttle.py", PLUGIN)], network_problem(0)
    solver = {"recipes": [["shuttle"], ["change-class"]], "count_operators": True}
    solver["stop"] = {"evaluations": 2000}
    result = solve(problem, solver=solver, plugins=plugins)
    assert result.plan.tours and all(tour.calls_made == 2 for tour in result.plan.tours)
    counts = {one.name: one for one in result.runs[0].operators}
    assert counts.keys() == {"shuttle", "change-class"}
    assert 0 < counts["shuttle"].improvements < counts["shuttle"].uses
    with pytest.raises(InputError, match=r"'shuttle'.*a port that does not exist"):
        solve(problem, solver={"mutation": {"name": "shuttle", "beyond": 9}}, plugins=plugins)
    with pytest.raises(InputError, match="never changed"):
        check_operator(move("idle")(lambda network: None))


def test_networks_are_bred_by_exchanging_services():
    result = solve(network_problem(0, 10, counts=(8, 4)), 15, {"count_operators": True})
    crossover = next(one for one in result.runs[0].operators if one.name == "exchange-services")
    assert crossover.improvements > 0


def test_what_suits_only_genomes_is_refused_by_name():
    problem = network_problem(0)
    with pytest.raises(InputError, match="'flip' changes genomes, but services need a `@move`"):
        solve(problem, solver={"mutation": "flip"})
    with pytest.raises(InputError, match=r"'hybrid' cannot honour .* 'rotations'"):
        solve(problem, solver={"algorithm": "hybrid"})
    with pytest.raises(InputError, match="'add-call' works only with the encoding services"):
        mga.solve(np.ones((3, 3)), solver={"mutation": "add-call"})


def test_ctrl_c_gives_the_best_network_so_far():
    scenario = mga.load_scenario("indonesia-liner", ["solver.stop.seconds=600"])
    pressed = threading.Event()

    def progress(stage, done):
        if stage == "Searching" and done > 0 and not pressed.is_set():
            pressed.set()
            signal.raise_signal(signal.SIGINT)

    result = mga.run(scenario, jobs=2, progress=progress)
    assert result.interrupted and result.plan.feasible and result.plan.flows


def test_cargo_changes_its_path_although_it_fills_a_leg_of_both():
    """It would otherwise move in steps as small as the room that is left on that leg."""
    cargoes, moved = [mga.Cargo("A", "C", 300, 2000)], []
    problem = network_problem(0, 3, counts=(6, 0), cargoes=cargoes)

    @planner("twins", stop={"generations": 1}, moves={"mutation": "replace-call"})
    def twins(run, designer):
        evaluator, width = designer.evaluator, designer.evaluator.old_stops.shape[1]
        designer.write([Route((0, 1)), Route((1, 2)), Route((1, 2))])
        take_up(run, evaluator)
        (index,) = np.flatnonzero(evaluator.flows["quantity"][: evaluator.state.flows])
        first, second = evaluator.flows[index].first[:2]
        evaluator.path[:2] = first, 3 * width - second
        evaluator.keys[index].bar = math.inf
        moved.append(carry(run, evaluator, index, 2))
        yield designer.read()

    assert solve(problem, solver={"algorithm": twins}).plan.feasible and moved == [True]
