import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import mga
from brute_force import optimum, optimum_and_incumbents
from mga import Limits, PortNeeds, VesselClass
from mga.plugin import excess, rule
from mga.search.base import Setup
from mga.search.search import Search
from mga.toolbox.builder import parts_for
from mga.toolbox.prepared import PreparedProblem
from tiny import X, scattered, scenario_of, search, trace

OPERATORS = """
from mga.plugin import LOAD, hookimpl, operator

@operator("watch")
def watch(genome, cooled):
    print(cooled)

@operator("watch-rate")
def watch_rate(genome, run):
    print(run.rates[LOAD])

@hookimpl
def mga_operators():
    return [watch, watch_rate]
"""


@pytest.fixture
def plugins(tmp_path):
    (tmp_path / "own.py").write_text(OPERATORS)
    return [tmp_path / "own.py"]


def plain_problem(calls, seed=0, windows=False, capacity=20):
    rng = np.random.default_rng(seed)

    def port():
        opens = int(rng.integers(0, 30)) if windows else 0
        closes = opens + int(rng.integers(15, 30)) if windows else X
        return PortNeeds(int(rng.integers(1, 10)), hours=1, earliest=opens, latest=closes)

    needs = PortNeeds(), *(port() for _ in range(calls))
    fleet = (VesselClass(capacity=capacity, speed=10),)
    return scattered(calls + 1, seed, needs=needs, fleet=fleet)


def annealing_of(problem):
    part = scenario_of(problem).configurations[0].parts.get("anneal")
    return part and part.component.name


def test_the_problem_chooses_its_annealing():
    large = plain_problem(120)
    assert annealing_of(large) == "string-annealing"
    assert annealing_of(replace(large, trips=2)) == "string-annealing"
    assert annealing_of(replace(large, objective="longest", vessels=Limits(max=40))) is None
    assert annealing_of(plain_problem(20)) is None
    assert annealing_of(plain_problem(120, capacity=500)) is None  # two long tours


@pytest.mark.slow
@pytest.mark.parametrize("windows", [False, True])
def test_annealing_alone_finds_the_optimum(windows, alone):
    for seed in range(12):
        problem = plain_problem(6, seed, windows)
        problem = replace(problem, tour_length=Limits(max=270 if seed % 2 else X))
        result = search(
            problem,
            encoding="split-vector",
            stop={"generations": 200},
            **alone,
        )
        found = result.plan.value if result.plan.feasible else math.inf
        assert found == pytest.approx(optimum(problem)), seed


def with_prizes(problem, seed=0):
    """Every third call stays required."""
    prizes = np.random.default_rng(seed).uniform(1, 90, len(problem.needs))
    prizes[::3] = X
    return replace(problem, port_columns={"prize": prizes.tolist()})


@pytest.mark.slow
def test_annealing_alone_leaves_out_the_right_calls(alone):
    left_out = 0
    for seed in range(12):
        problem = with_prizes(plain_problem(6, seed, windows=True), seed)
        problem = replace(problem, vessels=Limits(max=2 if seed % 2 else 6))
        result = search(problem, stop={"generations": 1000}, **alone)
        found = result.plan.value if result.plan.feasible else math.inf
        assert found == pytest.approx(optimum_and_incumbents(problem)[0]), seed
        left_out += len(result.plan.left_out)
    assert left_out


@pytest.mark.slow
@pytest.mark.parametrize("vessels", [23, 120])
def test_annealing_with_prizes_keeps_every_port_in_the_genome(vessels):
    problem = with_prizes(plain_problem(120, windows=True, capacity=45))
    problem = replace(problem, vessels=Limits(max=vessels))
    assert annealing_of(problem) == "string-annealing"
    cooled = search(problem, check_offspring=True, stop={"generations": 150})
    assert cooled.plan.feasible
    assert cooled.plan.value < search(problem, stop={"generations": 1}).plan.value


@pytest.mark.slow
@pytest.mark.parametrize("windows", [False, True])
def test_annealing_beats_its_initial_solution_and_repeats(windows):
    problem = plain_problem(120, windows=windows, capacity=45)
    cooled, again = (search(problem, stop={"generations": 150}) for _ in range(2))
    founder = search(problem, stop={"generations": 1})
    assert cooled.plan.feasible
    assert cooled.plan.value < 0.995 * founder.plan.value
    assert trace(cooled) == trace(again)


def uses_of(result):
    return {one.name: one.uses for one in result.runs[0].operators}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("generations", "share", "breeds"), [(600, None, False), (600, 0.5, True), (4000, None, True)]
)
def test_it_breeds_if_the_budget_allows_or_the_scenario_asks(generations, share, breeds):
    algorithm, stop = {"name": "hybrid", "annealing_share": share}, {"generations": generations}
    result = search(
        plain_problem(110, capacity=45), algorithm=algorithm, stop=stop, count_operators=True
    )
    assert uses_of(result)["string-annealing"] > 0.4 * generations
    assert (uses_of(result)["edge-assembly"] > 0) == breeds


@pytest.mark.slow
def test_a_share_of_1_never_breeds_even_where_the_plan_is_not_refined():
    algorithm = {"name": "hybrid", "annealing_share": 1, "population": 2}
    solver = {"annealing": "string-annealing", "count_operators": True}
    result = search(
        plain_problem(12, capacity=45), algorithm=algorithm, stop={"generations": 2000}, **solver
    )
    assert uses_of(result)["constructed"] > 2 and uses_of(result)["edge-assembly"] == 0


@pytest.mark.slow
def test_the_counted_seconds_include_the_annealing_and_add_up_to_the_run():
    run = search(
        plain_problem(110, capacity=45), stop={"generations": 300}, count_operators=True
    ).runs[0]
    seconds = {one.name: one.seconds for one in run.operators_and_the_rest}
    assert max(seconds, key=seconds.get) == "string-annealing" and seconds["constructed"] > 0
    assert sum(seconds.values()) == pytest.approx(run.seconds)


def values_while_refining(problem, generations, **solver):
    """Return the plan, and the value of the member that is refined, generation by generation."""
    algorithm, stop = {"name": "hybrid", "annealing_share": 1}, {"generations": generations}
    scenario, values = scenario_of(problem, algorithm=algorithm, stop=stop, **solver), []

    def watch(search):
        if search._status.refines:
            values.append(search.population()[-1].fitness.values[0])

    parts, rng = parts_for(scenario, 0, None), np.random.default_rng(0)
    setup = Setup(scenario.configurations[0], parts, PreparedProblem(problem), rng, is_watched=True)
    return Search(setup).complete(X, watch).plan, values


@pytest.mark.slow
@pytest.mark.parametrize("windows", [False, True])
def test_refining_improves_the_plan_of_a_whole_annealing_run(windows):
    problem = plain_problem(250, windows=windows, capacity=45)
    problem = replace(problem, vessels=Limits(25, 75 if windows else 32))
    plan, values = values_while_refining(problem, 2400, check_offspring=True)
    assert plan.feasible and plan.value < values[0] - 1e-6


@pytest.mark.slow
def test_refining_may_wander_from_the_best_plan_without_losing_it():
    plan, values = values_while_refining(plain_problem(160, capacity=45), 6000)
    assert any(later > earlier + 1e-6 for earlier, later in pairwise(values))
    assert plan.value <= min(values) + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("generations", [200, 1200])
def test_annealing_cools_faster_to_fit_a_small_budget(generations):
    problem = plain_problem(800, capacity=45)

    def cut_short(generation):
        if generation.number == generations:
            generation.stop()

    unhurried = scenario_of(problem, stop={"generations": 100 * generations})
    still_hot = mga.run(unhurried, jobs=1, on_generation=cut_short).plan
    assert search(problem, stop={"generations": generations}).plan.value < still_hot.value


def test_a_fleet_too_small_for_the_windows_gives_a_whole_plan():
    problem = replace(plain_problem(120, windows=True, capacity=300), vessels=Limits(max=9))
    result = search(problem, check_offspring=True, stop={"generations": 30})
    assert sum(len(tour.route.calls) for tour in result.plan.tours) == 120


def test_an_own_annealing_is_told_how_far_it_has_cooled(plugins, capsys):
    search(scattered(7), plugins=plugins, stop={"generations": 100}, annealing="watch")
    told = [*map(float, capsys.readouterr().out.split())]
    first_run = told[: told.index(1) + 1]
    assert first_run[0] == 0 and len(first_run) > 2
    assert all(before < after for before, after in pairwise(first_run))


def test_a_share_of_nothing_turns_annealing_off(plugins, capsys):
    solver = {"algorithm": {"name": "hybrid", "annealing_share": 0}, "annealing": "watch"}
    search(scattered(7), plugins=plugins, stop={"generations": 100}, **solver)
    assert capsys.readouterr().out == ""


def test_rates_hold_while_an_own_annealing_shows_only_feasible_plans(plugins, capsys):
    problem = plain_problem(120, capacity=500)
    start = search(problem, stop={"generations": 5}).plan
    scenario = scenario_of(
        problem, plugins=plugins, annealing="watch-rate", stop={"generations": 280}
    )
    mga.run(replace(scenario, start=tuple(tour.route for tour in start.tours)), jobs=1)
    rates = [*map(float, capsys.readouterr().out.split())]
    assert len(rates) > 1 and set(rates) == {rates[0]}


@pytest.mark.slow
@pytest.mark.parametrize(("most", "founders"), [(10, 1), (120, 5)])
def test_under_an_own_rule_only_short_tours_are_annealed(most, founders):
    @rule("few-calls")
    def few_calls(calls):
        return excess(calls - most)

    sizes, problem = [], scattered(121, own_rules=(few_calls,))
    assert annealing_of(problem) == "string-annealing"

    def watch(generation):
        sizes.append(len(generation.population))
        if len(sizes) == 5:
            generation.stop()

    mga.run(scenario_of(problem), jobs=1, on_generation=watch)
    assert sizes[4] == founders


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plain-annealing", "trip-annealing"])
def test_its_other_names_give_the_same_run(name):
    problem, stop = plain_problem(120, capacity=45), {"generations": 30}
    assert trace(search(problem, annealing=name, stop=stop)) == trace(search(problem, stop=stop))


@pytest.mark.slow
def test_annealing_alone_keeps_a_least_number_of_vessels(alone):
    for seed in range(8):
        problem = replace(plain_problem(6, seed), vessels=Limits(4))
        plan = search(problem, encoding="split-vector", stop={"generations": 1000}, **alone).plan
        assert plan.feasible and plan.value == pytest.approx(optimum(problem)), seed


@pytest.mark.slow
def test_annealing_alone_comes_close_to_the_shortest_longest_tour(alone):
    """Insertion favours short tours over even ones, so the very best plan can escape it."""
    for seed in range(8):
        problem = replace(plain_problem(6, seed), objective="longest", vessels=Limits(max=3))
        plan = search(problem, encoding="split-vector", stop={"generations": 1000}, **alone).plan
        assert plan.feasible and plan.value == pytest.approx(optimum(problem), rel=0.02), seed
