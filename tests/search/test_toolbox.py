"""The toolbox, as a DEAP user expects it, and as the one source of a run's parts."""

import pickle
import random

import numpy as np
import pytest
from deap import algorithms, tools

import mga
from mga import InputError, Limits
from mga_plugins.operators.permutation import exchange
from tiny import scattered, scenario_of, search, trace

PROBLEM = scattered(14, vessels=Limits(max=3), tour_length=Limits(max=260))
BRIEFLY = {"algorithm": {"name": "groups-of-8", "population": 16}, "stop": {"generations": 12}}


@pytest.fixture
def scenario():
    return scenario_of(PROBLEM, **BRIEFLY)


@pytest.fixture
def toolbox(scenario):
    return mga.build_toolbox(scenario)


def test_an_untouched_toolbox_gives_the_scenarios_run(scenario, toolbox):
    result = mga.run(scenario, toolbox)
    assert trace(result) == trace(mga.run(scenario))
    assert isinstance(result.logbook, tools.Logbook) and not result.notes


@pytest.mark.parametrize(
    ("alias", "function", "keywords"),
    [
        ("mutate", tools.mutShuffleIndexes, {"indpb": 0.2}),
        ("mate", tools.cxOrdered, {}),
        ("select", tools.selTournament, {"tournsize": 2}),
        ("penalty", lambda generation: 0.01, {}),
        ("individual", lambda: list(range(13)), {}),
    ],
)
def test_replacing_an_entry_changes_the_run(scenario, toolbox, alias, function, keywords):
    toolbox.register(alias, function, **keywords)
    changed = mga.run(scenario, toolbox)
    assert trace(changed) != trace(mga.run(scenario))
    assert trace(changed) == trace(mga.run(scenario, toolbox))
    assert any(f"toolbox.{alias} is plain Python" in note for note in changed.notes)


def test_a_registered_component_stays_compiled(scenario, toolbox):
    toolbox.register("mutate", exchange)
    result = mga.run(scenario, toolbox)
    assert trace(result) == trace(search(PROBLEM, mutation="exchange", **BRIEFLY))
    assert not result.notes


def test_a_registered_component_can_be_called_and_pickled(scenario, toolbox):
    toolbox.register("mutate", exchange)
    toolbox = pickle.loads(pickle.dumps(toolbox))
    parent = toolbox.individual()
    (child,) = toolbox.mutate(toolbox.clone(parent))
    assert np.count_nonzero(np.subtract(parent, child)) == 2
    with pytest.raises(InputError, match="by name"):
        toolbox.register("mutate", exchange, 5)


@pytest.mark.parametrize("alias", ["individual", "mutate", "evaluate", "select"])
def test_a_decorator_that_only_watches_leaves_the_run_as_it_was(scenario, toolbox, alias):
    calls = []
    toolbox.decorate(alias, lambda inner: lambda *args: calls.append(args) or inner(*args))
    plain = mga.run(scenario)
    for _ in range(2):
        watched = mga.run(scenario, toolbox)
        assert trace(watched) == trace(plain)
        assert watched.runs[0].final == plain.runs[0].final
    assert calls


@pytest.mark.parametrize("fitness", [(1, 2), (np.nan,)])
def test_a_fitness_is_one_number(scenario, toolbox, fitness):
    toolbox.register("evaluate", lambda individual: fitness)
    with pytest.raises(InputError, match=r"toolbox\.evaluate .* one number"):
        mga.run(scenario, toolbox)


def test_a_mutation_that_no_recipe_calls_is_pointed_out():
    (note,) = search(PROBLEM, mutation="exchange", recipes=[["swap"]] * 7, **BRIEFLY).notes
    assert note == "the operator 'exchange' changes nothing: no recipe has the step 'mutate'"


def test_slips_in_python_get_a_message(toolbox):
    for slip, cause in [
        (lambda: mga.run("paper1"), "takes a Scenario"),
        (lambda: mga.build_toolbox(PROBLEM), "takes a Scenario"),
        (lambda: mga.load_scenario("paper1", plugins=[exchange]), "path of its file"),
        (lambda: mga.load_scenario("paper1", "solver.mutation=flp"), "^--set solver.mutation=flp"),
        (lambda: toolbox.select(toolbox.population(n=8), 1), "needs a fitness"),
    ]:
        with pytest.raises(InputError, match=cause):
            slip()


def test_a_number_is_an_upper_limit():
    assert mga.Problem(PROBLEM.distances, vessels=3).vessels == Limits(0, 3)


def test_a_replaced_evaluate_steers_but_the_plan_is_measured_truly():
    scenario = scenario_of(scattered(8, vessels=Limits(max=1)), **BRIEFLY)
    toolbox = mga.build_toolbox(scenario)
    toolbox.register("evaluate", lambda individual: (individual.index(4),))
    (tour,) = mga.run(scenario, toolbox).plan.tours
    assert tour.route.calls[0] == 5
    assert tour.length == mga.check(scenario.problem, [tour.route]).total_length


def test_an_entry_that_is_never_called_is_pointed_out(scenario, toolbox):
    toolbox.register("mutation", tools.mutInversion)
    assert "toolbox.mutation changes nothing" in mga.run(scenario, toolbox).notes[0]


@pytest.mark.parametrize(
    "evolve",
    [
        lambda *args, **kwargs: algorithms.eaSimple(*args, 0.5, 0.4, 12, **kwargs),
        lambda *args, **kwargs: algorithms.eaMuPlusLambda(*args, 20, 30, 0.5, 0.4, 12, **kwargs),
    ],
)
@pytest.mark.parametrize("algorithm", ["groups-of-8", "elitist", "eaSimple"])
def test_deaps_algorithms_run_on_it(evolve, algorithm):
    random.seed(1)
    toolbox = mga.build_toolbox(
        scenario_of(scattered(14, vessels=Limits(max=2)), algorithm=algorithm)
    )
    statistics, fame = tools.Statistics(lambda one: one.fitness.values), tools.HallOfFame(3)
    statistics.register("min", np.min)
    population = toolbox.population(n=20)
    _, logbook = evolve(population, toolbox, stats=statistics, halloffame=fame, verbose=False)
    assert fame[0].fitness.values[0] <= min(logbook.select("min")) < logbook[0]["min"]
    assert toolbox.plan(fame[0]).total_length == pytest.approx(fame[0].fitness.values[0])
    assert fame[0] != fame[1]


def test_a_clone_shares_nothing(toolbox):
    one = toolbox.individual()
    twin = toolbox.clone(one)
    assert twin == one
    twin.ends[0] += 1
    assert twin != one


def test_a_checkpoint_pickles_with_its_place_in_the_random_stream(toolbox):
    population = toolbox.population(n=3)
    population[0].fitness.values = toolbox.evaluate(population[0])
    box, again = pickle.loads(pickle.dumps((toolbox, population)))
    assert again == population
    assert again[0].fitness.values == box.evaluate(again[0])
    assert box.individual() == toolbox.individual()


def test_a_broken_individual_is_refused(toolbox):
    with pytest.raises(InputError, match="not a permutation"):
        toolbox.evaluate([0] * 13)


@pytest.mark.parametrize(
    "solver",
    [
        {"algorithm": {"name": "eaSimple", "population": 10}, "crossover": "cxPartialyMatched"},
        {"algorithm": {"name": "eaMuPlusLambda", "mu": 6, "lambda_": 9}, "selection": "selBest"},
        {"algorithm": "elitist", "mutation": "mutShuffleIndexes", "crossover": "cxOrdered"},
    ],
)
def test_deaps_tools_repeat_by_seed_in_parallel_and_leave_the_global_state_alone(solver):
    before, solver = random.getstate(), solver | {"reruns": 4, "stop": {"generations": 6}}
    alone = trace(search(PROBLEM, **solver))
    assert alone == trace(search(PROBLEM, jobs=2, **solver))
    assert alone != trace(search(PROBLEM, seed=2, **solver))
    assert random.getstate() == before
