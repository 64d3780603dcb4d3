"""The checker against a referee, and the kernel, the search and the proof against the checker."""

from dataclasses import replace

import numpy as np
import pytest

import mga
from mga.extension.registry import load_registry
from mga.proving import prove
from mga.scenario.settings.scenario import Solver
from mga.trades import refusal_of
from mga.tramp.checker import cost_if_feasible
from mga.tramp.reasons import reasons_for_leaving
from tramps import X, best_loss, random_book, refereed, routes_of

SEEDS = range(40)


def plain(problem):
    """Without what the referee does not know, and priced in money."""
    return replace(
        problem,
        own_rules=(),
        ways=None,
        class_columns=dict(problem.class_columns),
        objective="cost",
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_checker_agrees_with_a_referee_on_every_route(seed):
    problem = plain(random_book(seed, chooses=False))
    for number in range(len(problem.fleet)):
        for route in routes_of(problem, number)[::2]:
            assert cost_if_feasible(problem, route) == pytest.approx(refereed(problem, route))


@pytest.mark.slow
def test_no_speed_on_a_fine_grid_is_cheaper_than_the_one_chosen():
    compared = 0
    for problem in (plain(random_book(seed)) for seed in SEEDS):
        if problem.chooses_speeds and "openings" not in problem.port_columns:
            for route in routes_of(problem, 0)[::9]:
                least = min(refereed(problem, route, speed) for speed in np.linspace(6, 13, 141))
                cost = cost_if_feasible(problem, route)
                assert least * 0.98 <= cost <= least * (1 + 1e-9)
                compared += least < X
    assert compared > 20


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_proof_finds_the_optimum_or_that_there_is_none(seed):
    problem, best = random_book(seed), best_loss(seed)
    proof = prove(problem)
    assert proof.lower_bound == pytest.approx(best)
    assert proof.optimal == (best < X)
    assert best == X or refusal_of(problem) is None


@pytest.mark.slow
def test_the_search_alone_finds_nearly_every_optimum_and_the_proof_then_agrees():
    found = []
    for seed in (seed for seed in SEEDS if best_loss(seed) < X):
        solver = {"prove": False, "check_offspring": True, "stop": {"generations": 150}}
        result = mga.solve(random_book(seed), solver=solver, jobs=1)
        plan = result.plan
        assert result.logbook[-1]["feasible"] == plan.feasible
        found.append(plan.feasible and plan.loss == pytest.approx(best_loss(seed)))
        assert prove(result.problem, plan).lower_bound == pytest.approx(best_loss(seed))
    # Insertion cannot build a tour that is feasible only with two cargoes at once.
    assert len(found) > 20 and found.count(False) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_permutation_scores_as_the_checker_measures_its_plan(seed):
    problem, rng = replace(random_book(seed, 4), locks=()), np.random.default_rng(seed)
    toolbox = mga.build_toolbox(mga.Scenario(problem, Solver(), load_registry()))
    for _ in range(40):
        individual = toolbox.individual()
        if rng.random() < 0.7:
            one, two = rng.integers(len(individual), size=2)
            individual[one], individual[two] = individual[two], individual[one]
        plan, (fitness,) = toolbox.plan(individual), toolbox.evaluate(individual)
        if plan.feasible:
            assert fitness == pytest.approx(plan.loss)
        elif plan.total_length < X:
            assert fitness != pytest.approx(plan.loss)


@pytest.mark.slow
def test_a_cargo_that_does_not_pay_loses_what_its_best_place_would():
    compared = 0
    for seed in (seed for seed in SEEDS if best_loss(seed) < X):
        problem = random_book(seed)
        plan = prove(problem).plan
        routes = [tour.route for tour in plan.tours]
        for number, reason in reasons_for_leaving(problem, plan).items():
            losses = [X]
            for at, (calls, vessel) in enumerate([*routes, mga.Route((), 0), mga.Route((), 1)]):
                for load in range(len(calls) + 1):
                    for end in range(load, len(calls) + 1):
                        longer = (*calls[:load], number, *calls[load:end], -number, *calls[end:])
                        changed = [*routes[:at], mga.Route(longer, vessel), *routes[at + 1 :]]
                        other = mga.check(problem, changed)
                        losses += [other.loss] * other.feasible
            assert (reason.kind == "pay") == (min(losses) < X)
            if reason.kind == "pay":
                assert reason.gain == pytest.approx(plan.loss - min(losses), abs=1e-6)
                compared += 1
    assert compared > 5
