"""Callbacks, statistics and operators' counts, none of which may change a run."""

import pytest
from deap import tools

import mga
from mga import InputError, Limits
from tiny import scattered, scenario_of, search, trace

PROBLEM = scattered(15, vessels=Limits(max=3))
SIZES = {"groups-of-8": 80, "chimerical": 30, "elitist": 30, "random": 1, "eaSimple": 100}


def briefly(algorithm="groups-of-8", problem=PROBLEM, generations=4, **solver):
    return scenario_of(problem, algorithm=algorithm, stop={"generations": generations}, **solver)


def lowest_cost(name="min"):
    statistics = tools.Statistics(lambda member: member.fitness.values[0])
    statistics.register(name, min)
    return statistics


@pytest.mark.parametrize("algorithm", SIZES)
def test_a_callback_sees_each_generation_and_changes_nothing(algorithm):
    scenario, seen = briefly(algorithm), []
    toolbox = mga.build_toolbox(scenario)

    def look(generation):
        seen.append((generation.number, len(generation.population)))
        lowest = min(generation.population, key=lambda member: member.fitness.values)
        assert lowest.fitness.values[0] == pytest.approx(toolbox.plan(lowest).value)
        assert generation.best.value <= lowest.fitness.values[0] + 1e-9
        if algorithm in ("groups-of-8", "elitist"):  # these never lose their best
            assert generation.best.value == pytest.approx(lowest.fitness.values[0])
        lowest.reverse()

    assert trace(mga.run(scenario, on_generation=look)) == trace(mga.run(scenario))
    assert seen == [(number, SIZES[algorithm]) for number in (1, 2, 3, 4)]


@pytest.mark.parametrize("objective", ["total", ["total", "longest"]])
@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8"])
def test_a_callback_stops_its_own_run(algorithm, objective):
    def stop(generation):
        if generation.number == 50 + generation.rerun and generation.best:
            generation.stop()

    solver = {"algorithm": algorithm, "reruns": 2, "stop": {"generations": 100}}
    runs = mga.solve(PROBLEM, objective=objective, solver=solver, on_generation=stop).runs
    assert [(run.generations, run.stopped_by) for run in runs] == [
        (50, "callback"),
        (51, "callback"),
    ]


def test_what_a_callback_raises_reaches_its_author():
    with pytest.raises(ZeroDivisionError):
        mga.run(briefly(), on_generation=lambda generation: 1 / 0)
    kept = []
    mga.run(briefly(), on_generation=kept.append)
    with pytest.raises(InputError, match="generation 1 is over"):
        _ = kept[0].population


def test_statistics_give_the_logbook_a_row_for_each_generation():
    result = mga.run(briefly(reruns=2), statistics=lowest_cost())
    assert result.logbook.select("gen") == [1, 2, 3, 4]
    assert result.logbook.select("min") == pytest.approx(result.logbook.select("best"))
    assert result.logbook[-1]["min"] == pytest.approx(result.plan.value)
    several = tools.MultiStatistics(cost=tools.Statistics(lambda one: one.fitness.values[0]))
    several.register("min", min)
    logbook = mga.run(briefly(reruns=2), statistics=several).logbook
    assert logbook.chapters["cost"].select("min") == result.logbook.select("min")
    assert "cost" in str(logbook)
    with pytest.raises(InputError, match="has its own 'best'"):
        mga.run(briefly(), statistics=lowest_cost("best"))


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["total", ["total", "longest"]])
@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8", "chimerical", "eaSimple"])
def test_counting_changes_nothing(algorithm, objective):
    problem = scattered(15, vessels=Limits(max=3), objective=objective)
    generations = 200 if algorithm == "hybrid" else 2
    plain, counted = (
        mga.run(briefly(algorithm, problem, generations, count_operators=asked))
        for asked in (False, True)
    )
    assert trace(plain) == trace(counted) and plain.runs[0].front == counted.runs[0].front
    assert plain.runs[0].evaluations == counted.runs[0].evaluations and not plain.runs[0].operators
    records = counted.runs[0].operators
    assert all(0 <= one.improvements <= one.uses > 0 for one in records)
    assert 0 < sum(one.seconds for one in records) < counted.runs[0].seconds
    assert counted.scenario["solver"]["count_operators"]


def test_uses_follow_the_recipes_and_improvements_the_costs():
    scenario, better = briefly(count_operators=True), []
    toolbox = mga.build_toolbox(scenario)

    def invert(individual):
        before = toolbox.plan(individual).value
        tools.mutInversion(individual)
        better.append(toolbox.plan(individual).value < before - 1e-6)

    toolbox.register("mutate", invert)
    records = {one.name: one for one in mga.run(scenario, toolbox).runs[0].operators}
    uses = {"merge-crossover": 160, "toolbox.mutate": 80, "swap": 80, "slide": 80}
    assert {name: one.uses for name, one in records.items()} == uses
    assert records["toolbox.mutate"].improvements == sum(better) > 0


def test_an_operator_in_two_places_is_counted_in_each():
    recipes, stop = [["mutate"], ["flip", "flip"]], {"generations": 1}
    result = search(
        PROBLEM, algorithm="groups-of-8", recipes=recipes, count_operators=True, stop=stop
    )
    uses = {one.name: one.uses for one in result.runs[0].operators}
    assert uses == {"merge-crossover": 0, "flip (mutate)": 40, "flip (flip)": 80}
