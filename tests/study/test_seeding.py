import pytest

from mga.extension.registry import load_registry
from mga.study.definition.loading import load_study

pytestmark = pytest.mark.usefixtures("no_page")
TWINS = "variants={one: {}, two: {}}"


def values(lab, **wanted):
    return [row["value"] for row in lab.rows("runs.csv") if wanted.items() <= row.items()]


def test_variants_share_their_seeds_and_trials_and_reruns_do_not(lab):
    lab.run(TWINS)
    assert values(lab, variant="one") == values(lab, variant="two")
    assert len(set(values(lab, variant="one"))) == 16


def test_separate_seeds_tell_twins_apart(lab):
    lab.run(TWINS, "seeds=separate")
    assert not {*values(lab, variant="one")} & {*values(lab, variant="two")}


def test_each_trial_of_a_generated_problem_is_a_new_instance_for_all_variants(lab):
    one_length = "problem={generate: {name: paper3, ports: 3}, vessels: 1}"
    lab.run(TWINS, one_length, "seeds=separate", "solver.reruns=1")
    assert values(lab, variant="one") == values(lab, variant="two")
    assert len(set(values(lab))) == 8


@pytest.mark.parametrize(
    ("solver", "is_kept"),
    [
        ("{stop: {generations: 5}, reruns: 2}", True),
        ("{stop: {generations: 5, target: optimum}}", False),
        ("{stop: {generations: 5}, reruns: paper3-table}", False),
        ("{}", False),
    ],
)
def test_a_variant_is_set_up_anew_only_if_it_asks_about_the_instance(lab, solver, is_kept):
    changes = "problem={generate: circle}", "variants={a: {algorithm: elitist}}", f"solver={solver}"
    (cell,), registry = load_study(lab.study, changes).cells, load_registry()
    first, later = cell.equip(cell.source.first, registry), cell.source.generate(registry, 1, 5)
    assert cell.can_keep(first, later) == is_kept
    if is_kept:
        anew = cell.equip(later, registry)
        assert anew.config.as_settings() == first.config.as_settings()
        assert [part.as_setting() for part in anew.parts.values()] == [
            part.as_setting() for part in first.parts.values()
        ]


def test_more_problems_variants_and_trials_change_no_other_run(lab):
    shared = "problem={generate: paper1}", "seeds=separate"
    lab.run(*shared, "variants={b: {}}", "grid={problem.generate.ports: [9]}")
    alone = values(lab)
    lab.out = lab.folder / "larger"
    lab.run(*shared, "variants={a: {}, b: {}}", "grid={problem.generate.ports: [7, 9]}", "trials=9")
    assert values(lab, problem="ports=9", variant="b")[:16] == alone


def test_experiments_inherit_and_grids_multiply(lab):
    result = lab.run(
        "trials=1",
        "grid={solver.algorithm.population: [4, 8]}",
        "experiments={first: {}, second: {solver: {reruns: 1}, grid: {problem.vessels: [1, 2]}}}",
    )
    second = result.experiments["second"].experiment
    assert second.problems == ["vessels=1", "vessels=2"]
    assert second.variants[:2] == ["plain, population=4", "plain, population=8"]
    assert result.runs == 4 * 2 + 2 * 4
    offspring = {row["variant"]: int(row["offspring"]) for row in lab.rows("runs.csv")}
    assert offspring["mine, population=4"] < offspring["mine, population=8"]


def test_an_instance_without_a_feasible_plan_is_run_and_recorded(lab):
    figure = lab.run("problem.tour_length=10").experiments["study"]
    assert figure("ports", "plain", "feasible_%")[:2] == (16, 0)
    assert figure("ports", "plain", "equal_%", "mine").value == 100


def test_a_time_limit_ends_each_run(lab):
    result = lab.run("solver.stop={seconds: 0.02}", "trials=1")
    assert {row["stopped_by"] for row in lab.rows("runs.csv")} == {"time"}
    assert "will not repeat exactly" in result.warnings[0]
