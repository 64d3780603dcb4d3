import math

import numpy as np
from pytest import approx

from made_runs import made
from mga.search.base import Improvement
from mga.study.definition.study import ALL
from mga.study.results.traces import MARKS, packed, packed_curve, unpacked


def run(*points, **changes):
    """Of 100 evaluations in one second, with its improvements as evaluations and value."""
    curve = packed((spent, spent / 100, value) for spent, value in points)
    return made(points[-1][1], curve=curve, **changes)


def at(curve, mark, figures="values"):
    (place,) = np.flatnonzero(np.isclose(curve.at, mark))
    return getattr(curve, figures)[:, place].tolist()


def test_a_curve_has_the_quartiles_of_the_best_plans_so_far(analysed):
    trials = [run((1, 30), (10, 20)), run((2, 50), (11, 10)), run((10, 40))]
    curves = analysed({"a": trials}, "best_known={ports: 10}").curves
    curve = curves["ports", "a", "evaluations"]
    assert at(curve, 2) == approx([40, 50, math.nan], nan_ok=True)  # one has no plan yet
    assert at(curve, 10) == [30, 40, 45]
    assert at(curve, 100, "gaps") == [50, 100, 200]
    assert (curve.at[0], curve.at[-1], curve.feasible[:2].tolist()) == (1, 100, [1, 2])
    assert at(curves["ports", "a", "seconds"], 1) == [15, 20, 30]


def test_reruns_count_one_after_another(analysed):
    broken = made(1, feasible=False, curve=b"")
    curve = analysed({"a": [[broken, run((20, 9)), run((1, 12), (90, 7))]]}).curves
    curve = curve["ports", "a", "evaluations"]
    assert dict(zip(curve.at, curve.values[1], strict=True)) == {
        126: 9,
        158: 9,
        200: 9,
        251: 9,
        300: 7,
    }


def test_problems_are_pooled_by_their_gaps(analysed):
    table = {"a": {"p": [run((1, 11))], "q": [run((1, 390))]}}
    table["b"] = {"p": [run((1, 10))], "q": [run((1, 300))]}
    curves = analysed(table).curves
    assert at(curves[ALL, "a", "evaluations"], 100, "gaps") == approx([15, 20, 25])


def test_thinning_a_long_history_changes_nothing_at_the_marks():
    steps = np.random.default_rng(0).integers(1, 50, (3000, 3)).cumsum(axis=0) * [1, 1e-5, -1]
    history = [Improvement(0, 0, loss, True, spent, seconds) for spent, seconds, loss in steps]
    kept = unpacked(packed_curve([Improvement(0, 0, -9e9, False, 0, 0), *history], 1), 3)
    assert len(kept) < 80
    for axis, marks in enumerate(MARKS):
        for mark in marks:
            whole, thin = (rows[rows[:, axis] <= mark, 2].min(initial=0) for rows in (steps, kept))
            assert thin == whole


def test_real_curves_fall_to_the_median_of_the_summary(lab, no_page):
    result = lab.run("solver.stop={evaluations: 200}")
    figure = result.experiments["study"]
    for (problem, variant, _), curve in figure.curves.items():
        medians = curve.values[1][~np.isnan(curve.values[1])]
        assert medians[0] > medians[-1] == approx(figure(problem, variant, "median").value)
        assert (np.diff(medians) <= 0).all()
    assert 400 <= figure.curves["ports", "mine", "evaluations"].at[-1] <= 400 + 2 * 6
