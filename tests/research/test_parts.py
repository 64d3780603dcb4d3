"""Switching parts off, richer penalties and selections, and components from a notebook."""

import csv

import numpy as np
import pytest

import mga
from mga import plugin as p
from mga.kernel.diversity import mean_broken_pairs
from mga.plugin import check_rule, objective
from mga.toolbox.prepared import prepare
from networks import network_problem
from tiny import genome_of, random_routes, scattered, trace

pytestmark = pytest.mark.slow
PROBLEM = scattered(25, vessels=mga.Limits(max=4), tour_length=mga.Limits(max=260))


def solve(problem=PROBLEM, generations=40, **solver):
    return mga.solve(problem, solver={"stop": {"generations": generations}} | solver, jobs=1)


@pytest.mark.parametrize(
    ("algorithm", "key", "operator"),
    [
        ("hybrid", "local_search", "local-search"),
        ("hybrid", "crossover", "edge-assembly"),
        ("hybrid", "mutation", "ruin-recreate"),
        ("groups-of-8", "mutation", "flip"),
        ("elitist", "crossover", "one-point"),
        ("eaSimple", "mutation", "mutInversion"),
        ("nsga2", "crossover", "cxOrdered"),
        ("rotations", "mutation", "replace-call"),
    ],
)
def test_none_switches_a_part_off_and_null_only_earns_a_note(algorithm, key, operator):
    problem, generations = (network_problem(1), 1) if algorithm == "rotations" else (PROBLEM, 5)
    usual, without = (
        solve(problem, generations, algorithm=algorithm, count_operators=True, **{key: value})
        for value in (None, "none")
    )
    assert operator in [one.name for one in usual.runs[0].operators]
    assert operator not in [one.name for one in without.runs[0].operators]
    assert without.scenario["solver"][key] == "none"
    assert any(f"`{key}: null` means the default" in note for note in usual.notes)


def test_a_search_needs_its_encoding():
    with pytest.raises(mga.InputError, match="cannot do without its encoding"):
        solve(encoding="none")


def test_a_study_names_twins_and_nulls_and_marks_what_differs(cli, write, tmp_path):
    variants = "{full: {}, same: {local_search: null}, bare: {local_search: local-search}}"
    solver = "{algorithm: elitist, stop: {generations: 12}, record_diversity: true}"
    write(
        "My study.yaml",
        f"problem: {{generate: circle}}\ntrials: 9\nsolver: {solver}\nvariants: {variants}",
    )
    ended = cli("study", "My study.yaml", "--out", "out", "--jobs", 1)
    assert "the variants 'full' and 'same' are the same solver" in ended.err
    assert "in the variant 'same', `local_search: null` means the default" in ended.err
    latex = (tmp_path / "out/table.tex").read_text(encoding="utf-8")
    assert r"\label{tab:My-study}" in latex
    assert latex.count(r"\textsuperscript{$\bigtriangleup$}") == 1
    with (tmp_path / "out/diversity.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["variant"] == "full"]
    assert [int(row["generation"]) for row in rows] == [1, 2, 3, 4, 5, 6, 8, 10]
    assert 1 > float(rows[0]["median"]) > float(rows[-1]["median"]) > 0
    assert (tmp_path / "out/figures/My_study-diversity.pdf").exists()


def test_broken_pairs_are_the_legs_that_the_other_plan_lacks():
    instance, rng = prepare(PROBLEM).instance, np.random.default_rng(1)
    plans = [random_routes(PROBLEM, rng) for _ in range(6)]
    plans.append([mga.Route(route.calls[::-1]) for route in plans[0]])
    genomes = [genome_of(instance, routes) for routes in plans]
    legs = [
        [frozenset(leg) for r in routes for leg in zip((0, *r.calls), (*r.calls, 0), strict=True)]
        for routes in plans
    ]
    wanted = np.array([[np.mean([leg not in b for leg in a]) for b in legs] for a in legs])
    found = [[p.broken_pairs(a, b, np.zeros(25, np.int32)) for b in genomes] for a in genomes]
    assert np.array(found) == pytest.approx(wanted) and wanted[0, -1] == 0
    assert mean_broken_pairs(genomes) == pytest.approx(wanted.sum() / (7 * 6))


@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8", "eaSimple"])
def test_recording_diversity_does_not_change_a_run(algorithm):
    recorded = solve(algorithm=algorithm, generations=12, record_diversity=True)
    assert recorded.runs[0].diversity and trace(recorded) == trace(
        solve(algorithm=algorithm, generations=12)
    )


@pytest.mark.parametrize("algorithm", ["elitist", "eaSimple"])
@pytest.mark.parametrize("mark", [p.compiled, lambda function: function], ids=["compiled", "plain"])
def test_a_selection_that_sees_genomes_keeps_niches_apart(algorithm, mark):
    @p.selection("unlike")
    @mark
    def unlike(costs, chosen, population, run, scratch):
        best = p.member(run, population, np.argmin(costs))
        gaps = np.zeros(len(costs))
        for at in range(len(costs)):
            gaps[at] = p.broken_pairs(p.member(run, population, at), best, scratch)
        chosen[:] = np.argsort(-gaps)[: len(chosen)]

    usual, apart = (
        solve(algorithm=algorithm, generations=100, record_diversity=True, **own).runs[0].diversity
        for own in ({}, {"selection": unlike})
    )
    assert apart[-1][2] > usual[-1][2] + 0.1


def test_a_penalty_has_state_and_knows_the_kind_and_the_budget():
    seen = []

    @p.penalty("ramp", state=lambda: {"calls": 0})
    def ramp(kind, budget_spent, state, top: float = 9):
        state["calls"] += 1
        seen.append((kind, budget_spent, state["calls"], top))
        return top * budget_spent

    solve(algorithm="elitist", generations=np.int64(4), penalty={"name": ramp, "top": np.int32(5)})
    assert [one[1] for one in seen if one[0] == p.LENGTH] == [0, 0.25, 0.5, 0.75, 1]
    assert seen[-1][2:] == (len(seen), 5)


def test_an_older_penalty_keeps_a_parameter_called_kind():
    old = p.penalty("old")(lambda generation=7, kind=3: seen.append((generation, kind)) or 1)
    seen = []
    solve(algorithm="elitist", generations=1, penalty=old)
    assert {*seen} == {(1, 3)}


def test_a_penalty_that_never_leaves_zero_earns_a_note():
    result = solve(algorithm="elitist", penalty=p.penalty("twice")(lambda last_rate: 2 * last_rate))
    assert any("'twice' ended with every rate at 0" in note for note in result.notes)


class Homemade(np.random.BitGenerator):
    pass


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (np.random.default_rng, "return its `bit_generator`"),
        (Homemade, "subclass"),
        (str, "not str"),
    ],
)
def test_a_generator_of_the_wrong_kind_is_refused(make, words):
    with pytest.raises(mga.InputError, match=f"the prng 'mine' must return.*{words}"):
        solve(prng=p.prng("mine")(lambda seed: make(seed)))


def test_overrides_may_be_a_dictionary_with_components_and_numpys_numbers():
    turn = p.operator("exchange")(
        lambda genome: genome.ports.__setitem__(slice(None), genome.ports[::-1].copy())
    )
    changes = {"seed": np.int64(3), "solver": {"mutation": turn, "stop": {"generations": 2}}}
    scenario = mga.load_scenario("paper4", changes | {"solver.algorithm.population": np.uint8(9)})
    [config] = scenario.configurations
    assert (scenario.seed, config.algorithm.values["population"]) == (3, 9)
    assert (
        config.parts["mutate"].component is turn
        and config.parts["mate"].component.name == "one-point"
    )
    assert mga.solve(PROBLEM, seed=np.int64(2), jobs=np.int64(1), time_limit=0.1).seed == 2
    assert mga.load_scenario("paper4").configurations[0].parts["mutate"].component is not turn


def test_a_papers_run_says_what_it_is_and_how_it_ended(cli):
    said = " ".join(cli("run", "paper4").out.split())
    assert "Wijayaningrum" in said and "after 100 generations, at the limit on generations" in said
    assert "The proved best, on these distances 8,535 nm (this plan is" in said
    said = " ".join(cli("run", "paper2", "--set", "problem.generate.ports=9").out.split())
    assert "generations, on reaching the known optimum" in said and "Table 1" not in said


def test_a_variant_that_drops_a_shared_parameter_is_told_so(cli, write):
    solver = "{algorithm: {name: elitist, population: 12}, stop: {generations: 2}}"
    variants = "{full: {}, rare: {algorithm: {name: elitist, mutation_rate: 0.1}}}"
    write("own.yaml", f"problem: {{generate: circle}}\nsolver: {solver}\nvariants: {variants}")
    said = cli("study", "own.yaml", "--out", "out", "--jobs", 1).err
    assert said.count("does not keep") == 1
    assert "in the variant 'rare', `algorithm` does not keep population from `solver`" in said


def test_an_objective_is_checked_as_a_rule_is():
    check_rule(objective("calls")(lambda tour: len(tour)))
    with pytest.raises(mga.InputError, match="must return a number from 0"):
        check_rule(objective("calls")(lambda tour: -len(tour)))


def test_the_list_of_components_can_be_narrowed(cli):
    assert [one["name"] for one in cli("plugins", "FLIP", "--json").json["components"]] == ["flip"]
