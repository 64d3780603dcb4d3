import json
import math

import numpy as np
import pytest
from pytest import approx

from made_runs import made
from mga.study.definition.study import ALL, INSTANCES
from mga.study.presentation.sheets import verdict
from mga.study.results.inference import holm, mean
from mga.study.results.store import Run


def test_the_interval_is_students():
    assert mean(np.array([1.0, 2.0, 3.0])) == approx((3, 2, 2 - 2.484138, 2 + 2.484138))


def test_holm_raises_the_least_p_most_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.6]) == approx([0.09, 0.04, 0.09, 0.6])


def test_spread_and_the_reruns_needed(analysed):
    longer = made(104, generations=25)
    figure = analysed({"a": [[110, longer, 100.5, 100], [200, 260]]}, "tolerances=[0, 1, 5]")
    assert figure("ports", "a", "mean").value == 150
    spreads = [figure("ports", "a", f"spread_{word}_%").value for word in ("min", "mean", "max")]
    assert spreads == approx([10, 20, 30])
    assert figure("ports", "a", "generations_spread_mean_%").value == 75
    assert [figure("ports", "a", "reruns_within", gap).value for gap in "015"] == [2.5, 2, 1.5]


def test_shares_count_rounding_noise_as_equal(analysed):
    figure = analysed({"a": [1, 1, 3, 0.1 + 0.2], "b": [2, 2, 2, 0.3], "c": [3, 1, 1, 0.3]})
    shares = [figure("ports", "a", f"{word}_%", "b").value for word in ("better", "worse", "equal")]
    assert shares == [50, 25, 25]
    words = "better", "worse", "not_worse"
    assert [figure("ports", "a", f"{word}_than_all_%").value for word in words] == [25, 25, 75]


def test_a_short_plan_that_breaks_a_rule_loses(analysed):
    figure = analysed({"a": [made(1, feasible=False), 5], "b": [9, 5]})
    assert figure("ports", "a", "worse_%", "b").value == 50
    assert figure("ports", "a", "mean")[:2] == (1, 5)


def test_a_failed_trial_is_left_out_of_its_pairs(analysed):
    figure = analysed({"a": [Run(0, error="no"), 4], "b": [9, 5]})
    assert figure("ports", "a", "better_%", "b")[:2] == (1, 100)


def test_the_first_setting_to_reach_the_best_wins(analysed):
    def trial(*values):
        settings = ({"penalty": {"name": "increasing", "alpha": a}} for a in (1.01, 1.02, 1.03))
        return [made(v, settings=json.dumps(s)) for v, s in zip(values, settings, strict=True)]

    figure = analysed({"a": [trial(5, 4, 4), trial(4, 4, 4)]})
    wins = [figure("ports", "a", "won_by_%", f"increasing alpha=1.0{n}").value for n in "123"]
    assert wins == [50, 50, 0]


@pytest.mark.parametrize(("overrides", "p"), [((), 3 / 32), (("baseline=b",), 2 / 32)])
def test_p_is_corrected_for_the_number_of_pairs(analysed, overrides, p):
    base = np.arange(10.0, 16.0)
    figure = analysed({"a": list(base), "b": list(base + 1), "c": list(base + 2)}, *overrides)
    assert figure("ports", "a", "p", "b").value == approx(2 / 2**6)
    assert figure("ports", "a", "p_holm", "b").value == approx(p)
    assert verdict(figure, "ports", "a", "b") == "no clear difference"


def test_trials_on_two_instances_give_no_verdict_on_instances(analysed):
    figure = analysed({"a": [10] * 8, "b": [11] * 8}, "grid={problem.vessels: [1, 2]}")
    assert figure(ALL, "a", "p", "b")[:2] == (16, approx(0, abs=1e-4))
    assert figure(INSTANCES, "a", "p", "b")[:2] == (2, 0.5)
    assert verdict(figure, figure.compared, "a", "b") == "too few instances"


def test_a_verdict_over_all_problems_shows_an_unequal_budget(analysed):
    lavish = [made(value, evaluations=300) for value in (10, 20, 30, 40)]
    figure = analysed({"a": lavish, "b": [11, 21, 31, 41]}, "grid={problem.vessels: [1, 2]}")
    assert verdict(figure, ALL, "a", "b") == "better, with 3× the evaluations"
    assert verdict(figure, "vessels=1", "a", "b").startswith("too few trials")
    assert math.isclose(figure(ALL, "a", "difference", "b").value, -1)
