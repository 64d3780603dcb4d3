"""What a method may have of its own: state, arrays and genes."""

from dataclasses import replace

import numpy as np
import pytest
from deap import tools

import mga
from mga import InputError, Limits
from mga.plugin import check_operator, encoding, operator
from tiny import ROOT, scattered, scenario_of, search, trace

pytestmark = pytest.mark.slow

PROBLEM = scattered(12, vessels=Limits(max=3))
EXAMPLE = ROOT / "plugins/example/mga_example.py"
ADAPTIVE = """
import numpy as np
from mga.plugin import *

def no_uses(run, steps):
    return record_of(uses=0, by_step=np.zeros(len(steps)))

@operator("mine", state=no_uses)
{marker}
def mine(genome, state, generation, budget_spent, steps: Ints = np.array([1, 2], np.int32)):
    state.uses += 1
    steps[0] += 1
    state.by_step[state.uses % len(steps)] += generation
    place = (steps[0] + steps[1] + int(state.by_step[1] + 10 * budget_spent)) % len(genome.ports)
    genome.ports[0], genome.ports[place] = genome.ports[place], genome.ports[0]

@hookimpl
def mga_operators():
    return [mine]
"""


def with_mutation(component, solver=(), decorated=False, **parameters):
    scenario = scenario_of(
        PROBLEM, **{"algorithm": "groups-of-8", "stop": {"generations": 4}, **dict(solver)}
    )
    toolbox = mga.build_toolbox(scenario)
    toolbox.register("mutate", component, **parameters)
    if decorated:
        toolbox.decorate("mutate", lambda inner: lambda individual: inner(individual))
    return mga.run(scenario, toolbox)


def test_runs_share_neither_state_nor_arrays_compiled_or_not(write):
    def run(marker, jobs, steps=(3, 1, 4)):
        files = [write(f"mine{len(marker)}.py", ADAPTIVE.format(marker=marker))]
        solver = {"algorithm": "groups-of-8", "reruns": 3, "seeding": "same"}
        mutation = {"name": "mine", "steps": list(steps)}
        return search(PROBLEM, 1, files, jobs, mutation=mutation, stop={"generations": 5}, **solver)

    plain = run("", 1)
    assert len(set(trace(plain)[1])) == 1
    assert trace(plain) == trace(run("@compiled", 1)) == trace(run("@compiled", 3))
    assert trace(plain) != trace(run("@compiled", 1, (2, 7)))
    assert plain.scenario["solver"]["mutation"]["steps"] == [3, 1, 4]
    for steps, cause in (([1.5], "whole numbers"), (["a"], "list of finite numbers")):
        with pytest.raises(InputError, match=f"'steps' of the operator 'mine'.*{cause}"):
            run("", 1, steps)


@pytest.mark.parametrize("decorated", [False, True])
@pytest.mark.parametrize("algorithm", ["groups-of-8", "eaSimple"])
@pytest.mark.parametrize("stop", [{"generations": 4}, {"evaluations": 400}])
def test_an_operator_knows_the_generation_and_the_budget(algorithm, stop, decorated):
    seen = []
    spy = operator("spy")(lambda generation, budget_spent: seen.append((generation, budget_spent)))
    (run,) = with_mutation(spy, {"algorithm": algorithm, "stop": stop}, decorated).runs
    generations, shares = zip(*seen, strict=True)
    assert seen == sorted(seen) and {*generations} == {*range(1, run.generations + 1)}
    assert 0 < shares[0] < 0.4 and 0.7 < shares[-1] <= 1
    if "generations" in stop:
        assert shares == tuple(generation / 4 for generation in generations)


def test_a_parameter_with_the_name_of_a_later_argument_stays_a_parameter():
    seen = set()

    @operator("old")
    def old(genome, generation: int, state: str, genes: int = 7, budget_spent=0.125):
        seen.add((generation, state, genes, budget_spent))

    with_mutation(old, generation=99, state="mine")
    with_mutation(old, generation=98, state="mine", genes=8)
    assert seen == {(99, "mine", 7, 0.125), (98, "mine", 8, 0.125)}


def test_so_does_one_that_an_encoding_shares_with_its_decoder():
    seen = set()

    @encoding("old", decode=lambda genome, genes: seen.add(genes))
    def old(genome, genes: int = 7):
        pass

    check_operator(operator("turn")(lambda genome: genome.ports[::-1].sort()), old)
    assert seen == {7}


def keyed(**solver):
    solver = {"algorithm": "random-key-ga", "stop": {"generations": 60}} | solver
    return scenario_of(PROBLEM, plugins=[EXAMPLE], **solver)


def test_the_random_key_ga_inherits_its_keys_and_repeats():
    scenario, populations = keyed(reruns=2), []
    result = mga.run(scenario, jobs=2, on_generation=lambda now: populations.append(now.population))
    assert trace(result) == trace(mga.run(scenario, jobs=1))
    drawn = keyed(algorithm="random", encoding="random-keys", stop={"generations": 12_000})
    assert result.plan.value < mga.run(drawn).plan.value
    toolbox = mga.build_toolbox(scenario)
    for member in populations[-1]:
        assert len(member) == 11 and all(0 <= key < 1 for key in member)
        plan = toolbox.plan(member)
        assert plan.value == pytest.approx(member.fitness.values[0])
        assert [port for tour in plan.tours for port in tour.route.calls] == [
            gene + 1 for gene in np.argsort(member)
        ]


def test_operators_on_tours_work_through_the_encoder():
    plain, memetic = (
        mga.run(keyed(stop={"generations": 2}, **more)).plan.value
        for more in ({}, {"local_search": "local-search"})
    )
    assert memetic == pytest.approx(search(PROBLEM).plan.value) and memetic < plain


def test_other_algorithms_breed_keys_too():
    parts = {"encoding": "random-keys", "crossover": "biased-uniform", "mutation": "redraw"}
    for algorithm in ("elitist", "eaSimple"):
        best = mga.run(keyed(algorithm=algorithm, stop={"generations": 10}, **parts)).logbook
        assert best[-1]["best"] < best[0]["best"]


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ({"encoding": "permutation-cut"}, "changes an encoding's own genes, and .* has none"),
        ({"mutation": "mutInversion"}, "changes permutations, but .* has its own genes"),
        ({"mutation": "swap"}, "works only with the encoding"),
    ],
)
def test_parts_that_do_not_suit_the_genes_are_refused(solver, message):
    with pytest.raises(InputError, match=message):
        mga.run(keyed(**solver))


def test_the_adaptive_flip_keeps_a_rate_of_success_for_each_size():
    flip = keyed().registry.find("operator", "adaptive-flip")
    states = []

    def remember(run, sizes):
        states.append(flip.traits["state"](run, sizes))
        return states[-1]

    with_mutation(replace(flip, traits={"state": remember}), sizes=[2, 9], memory=0.9)
    assert len(states) == 1 and all(0 <= share < 0.9 for share in states[0].success)
    with pytest.raises(InputError, match="numbers from 2"):
        with_mutation(flip, sizes=[1])


def test_the_examples_pass_the_check_for_authors():
    registry = keyed().registry
    for name in ("adaptive-flip", "biased-uniform", "redraw"):
        check_operator(registry.find("operator", name))
    check_operator(registry.find("encoding", "random-keys"))
    with pytest.raises(InputError, match="a gene that is not finite"):
        check_operator(operator("mine")(lambda genes: genes.fill(np.nan)))


def test_deaps_operators_on_floats_breed_genes():
    scenario = keyed(stop={"generations": 3})
    toolbox = mga.build_toolbox(scenario)
    toolbox.register("mate", tools.cxBlend, alpha=0.1)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.1, indpb=0.2)
    result = mga.run(scenario, toolbox)
    assert result.plan.feasible and result.logbook[-1]["best"] < result.logbook[0]["best"]
