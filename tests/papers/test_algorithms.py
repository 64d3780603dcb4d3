from itertools import combinations, pairwise

import pytest

import mga
from mga import InputError, Limits, Route
from tiny import line, random_problem, scattered, scenario_of, search, trace

FLEET = scattered(22, vessels=Limits(max=3), tour_length=Limits(max=400))
ALGORITHMS = [
    "groups-of-8",
    "chimerical",
    "elitist",
    "random",
    "eaSimple",
    "eaMuPlusLambda",
    "hybrid",
]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_seed_gives_one_result_on_any_number_of_workers(algorithm):
    settings = {"algorithm": algorithm, "reruns": 3, "stop": {"generations": 6}}
    alone = trace(search(FLEET, **settings))
    assert trace(search(FLEET, jobs=2, **settings)) == alone
    assert trace(search(FLEET, seed=2, **settings)) != alone


@pytest.mark.parametrize(
    ("algorithm", "each"),
    [
        ("groups-of-8", 80),
        ({"name": "chimerical", "strategy": 1}, 12),
        ({"name": "chimerical", "strategy": 2}, 22),
        ("chimerical", 44),
        ("elitist", 9 + 21),
        ({"name": "elitist", "crossover_rate": 0.4, "mutation_rate": 0.05}, 12 + 2),
    ],
)
def test_offspring_in_a_generation(algorithm, each):
    assert search(FLEET, algorithm=algorithm, stop={"generations": 10}).offspring == 10 * each


def test_a_new_recipe_joins_each_group():
    recipes = [[], ["mutate"], ["exchange", {"name": "merge-crossover", "merge_probability": 1}]]
    result = search(FLEET, algorithm="groups-of-8", recipes=recipes, stop={"generations": 10})
    assert result.offspring == 10 * 81


def test_paper_1_runs_four_variants_and_ends_with_one_tour():
    result = mga.run(mga.load_scenario("paper1"))
    assert [run.variant for run in result.runs] == [
        "rate 1",
        "rate 100",
        "alpha 1.01",
        "alpha 0.999945",
    ]
    assert result.plan.feasible
    assert len(result.plan.tours) == 1
    assert result.plan.value == min(run.value for run in result.runs)


def test_paper_2_stops_at_the_optimum():
    result = mga.run(mga.load_scenario("paper2", ["problem.generate.ports=14"]))
    assert result.runs[0].stopped_by == "target"
    assert result.plan.value == pytest.approx(result.problem.optimum)


def test_keeping_the_parent_is_usually_quicker():
    def median_generations(keep):
        changes = ["problem.generate.ports=16", "solver.reruns=21", "solver.stop.generations=2000"]
        scenario = mga.load_scenario("paper2", [*changes, f"solver.algorithm.keep_parent={keep}"])
        return sorted(run.generations for run in mga.run(scenario).runs)[10]

    assert median_generations("true") < median_generations("false") / 2


def test_paper_3_reruns_as_often_as_its_table_says():
    result = mga.run(mga.load_scenario("paper3", ["solver.reruns.tolerance=3"]))
    assert len({run.value for run in result.runs}) == len(result.runs) == 8


def test_paper_4_reports_its_fitness():
    result = mga.run(mga.load_scenario("paper4"))
    assert [len(tour.route.calls) for tour in result.plan.tours] == [7, 7, 7]
    assert list(result.figures.values()) == [10_000 / result.plan.total_length]


def test_the_sweep_stops_after_so_many_failures_in_a_row():
    reruns = {"name": "alpha-sweep", "patience": 4}
    runs = search(FLEET, algorithm="groups-of-8", reruns=reruns, seeding="continuing").runs
    costs = [run.penalised for run in runs]
    assert min(costs[:-4]) == pytest.approx(min(costs)) == costs[-5]
    assert runs[1].settings["penalty"]["alpha"] == pytest.approx(1.01 * 0.999)


def test_seedings():
    def costs(seeding):
        runs = search(FLEET, algorithm="elitist", reruns=3, seeding=seeding).runs
        return [run.penalised for run in runs]

    independent, continuing, same = map(costs, ("independent", "continuing", "same"))
    assert same == [independent[0]] * 3
    assert continuing[0] == independent[0]
    assert len({*independent, *continuing}) == 5


def test_each_generator_gives_its_own_run():
    names = ("mersenne-twister", "pcg64", "philox", "sfc64")
    assert len({search(FLEET, algorithm="elitist", prng=name).plan.value for name in names}) == 4


def test_uneven_cuts_give_the_first_tours_one_more():
    plan = search(scattered(12, vessels=Limits(max=3)), algorithm="random").plan
    assert [len(tour.route.calls) for tour in plan.tours] == [4, 4, 3]


def test_nearest_neighbour_starts_each_vessel_from_the_hub():
    plan = search(line(1, -2, 3, -5, vessels=Limits(max=2)), algorithm="nearest-neighbour").plan
    assert [tour.ports[1:-1] for tour in plan.tours] == [("at 1", "at 3"), ("at -2", "at -5")]


@pytest.mark.slow
@pytest.mark.parametrize("laden", [False, True])
def test_the_optimal_split_is_the_best_feasible_cut(laden):
    compared = 0
    for seed in range(60):
        problem = random_problem(seed, 7, laden)
        if len(problem.fleet) > 1:
            continue
        toolbox = mga.build_toolbox(scenario_of(problem, algorithm="eaSimple"))
        individual = toolbox.individual()
        order = [gene + 1 for gene in individual]
        plans = [
            mga.check(problem, [Route(tuple(order[a:b])) for a, b in pairwise([0, *cuts, 7])])
            for count in range(4)
            for cuts in combinations(range(1, 7), count)
        ]
        if values := [plan.value for plan in plans if plan.feasible]:
            compared += 1
            assert toolbox.plan(individual).feasible
            assert toolbox.plan(individual).value == pytest.approx(min(values))
    assert compared >= 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "mix",
    [
        {
            "algorithm": "elitist",
            "mutation": "chimerical",
            "penalty": "increasing",
            "prng": "sfc64",
        },
        {"algorithm": "elitist", "crossover": "chimerical", "penalty": "adaptive"},
        {"algorithm": "elitist", "encoding": "permutation-split", "local_search": "local-search"},
        {"algorithm": "groups-of-8", "crossover": "edge-assembly", "mutation": "ruin-recreate"},
        {"algorithm": "groups-of-8", "crossover": "cxPartialyMatched", "selection": "selBest"},
        {"algorithm": "eaSimple", "mutation": "mutShuffleIndexes", "penalty": "decreasing"},
        {
            "algorithm": "hybrid",
            "crossover": "one-point",
            "mutation": "flip",
            "penalty": "constant",
        },
    ],
)
def test_parts_mix(mix):
    result = search(FLEET, stop={"generations": 40}, **mix)
    assert result.plan.feasible
    assert result.plan.value < search(FLEET, algorithm="random").plan.value / 1.3


@pytest.mark.parametrize(
    ("mix", "reason"),
    [
        ({"algorithm": "elitist", "mutation": "slide"}, "'slide' works only with .* split-vector"),
        ({"algorithm": "elitist", "mutation": "one-point"}, "needs two parents"),
        ({"algorithm": "elitist", "recipes": [["flip"]]}, "no use for 'recipes'"),
        ({"algorithm": "groups-of-8", "encoding": "permutation-cut"}, "works only with"),
        ({"stop": {"target": "optimum"}}, "optimum is not known"),
    ],
)
def test_a_mix_that_cannot_work_is_refused(mix, reason):
    with pytest.raises(InputError, match=reason):
        search(FLEET, **mix)
