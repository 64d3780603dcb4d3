from types import SimpleNamespace

import numpy as np
import pytest
from deap.benchmarks import tools
from pytest import approx

from made_runs import made
from mga.errors import InputError
from mga.study.presentation.paper_tables import markdown_tables
from mga.study.results.hypervolume import hypervolume
from mga.study.results.traces import packed

TWO = "problem={ports: ports.csv, vessels: 3, objective: [total, longest]}", "solver={}"


def front(*points):
    return made(points[0][0], front=packed(points))


def test_a_staircase_worked_by_hand():
    dominated, outside = (3, 3), (6, 0)
    points = np.array([(4, 1), (1, 4), dominated, (2, 2), outside], float)
    assert hypervolume(points, [5, 5]) == 1 * 1 + 2 * 3 + 1 * 4


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_deap(seed):
    points = np.random.default_rng(seed).random((20, 2))
    members = [SimpleNamespace(fitness=SimpleNamespace(wvalues=tuple(-p))) for p in points]
    assert hypervolume(points, [1, 1.5]) == approx(tools.hypervolume(members, [1, 1.5]))


def test_all_variants_share_one_stated_reference_point(analysed):
    table = {"wide": [front((10, 10), (20, 5))], "near": [front((12, 9))]}
    figure = analysed(table | {"none": [made(1, feasible=False)]}, *TWO)
    point = [figure("ports", "", "reference_point", name).value for name in ("total", "longest")]
    assert point == approx([22, 11])
    assert [figure("ports", name, "mean").value for name in table] == approx([22, 20])
    assert figure("ports", "wide", "better_than_all_%").value == 100
    assert figure("ports", "none", "worse_than_all_%").value == 100
    assert "higher is better" in (text := markdown_tables([figure], False))
    assert "(22, 11) for ports" in text


def test_a_study_may_state_the_point(analysed):
    figure = analysed({"a": [front((10, 10))]}, *TWO, "reference_point=[12, 13]")
    assert figure("ports", "a", "mean").value == 6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["measure=hypervolume"], r"needs two objectives"),
        (["reference_point=[1, 1]"], "is for `measure: hypervolume`"),
        ([*TWO, "reference_point={port: [1, 1]}"], "Did you mean 'ports'"),
    ],
)
def test_a_hypervolume_that_cannot_be_had_is_refused(lab, changes, message):
    with pytest.raises(InputError, match=message):
        lab.run(*changes)


def test_real_fronts_give_the_hypervolumes_of_their_runs(lab, no_page):
    result = lab.run(TWO[0], "trials=2", "solver.reruns=1")
    point = result.experiments["study"].reference_points["ports"]
    for run in result.records():
        own = [
            r
            for r in lab.rows("fronts.csv")
            if (r["variant"], int(r["trial"])) == (run["variant"], run["trial"])
        ]
        points = np.array([(row["total"], row["longest"]) for row in own], float)
        assert 0 < run["hypervolume"] == approx(hypervolume(points, point))
        assert points[:, 0].min() == approx(run["value"])
