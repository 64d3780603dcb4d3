import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mga
from mga import Limits, Route
from mga.extension.registry import load_registry
from mga.report.notebook import as_html
from mga.scenario.settings.scenario import Solver
from tiny import line

NAMES = ("Hub", "<b>A</b>", "$B$", "C & D", "E")


@pytest.fixture(scope="module")
def result():
    places = np.array([[x, 0.0] for x in (0, 1, 2, 10, 11)])
    problem = replace(line(), ports=NAMES, name="<i>line</i>", positions=places)
    solver = {"algorithm": "elitist", "reruns": 2, "stop": {"generations": 30}}
    return mga.run(mga.Scenario(problem, Solver(**solver), load_registry()))


def test_a_plan_shows_its_tours_and_the_rules_that_it_breaks():
    problem = replace(line(tour_length=Limits(max=20)), ports=NAMES)
    shown = as_html(mga.check(problem, [Route((1, 2)), Route((3, 4))]))
    assert "Not feasible: 2 vessels, total 26" in shown
    assert "Hub → &lt;b&gt;A&lt;/b&gt; → $B$ → Hub" in shown
    assert "<li>tour 2 " in shown


def test_a_result_shows_its_map_and_keeps_names_as_text(result):
    shown = result._repr_html_()
    assert "<svg" in shown and "Total length" in shown
    assert "<b>" not in shown and "<i>" not in shown


def test_pandas_takes_a_result_as_it_is(result):
    runs = pd.DataFrame(result.runs)
    assert runs["rerun"].tolist() == [0, 1]
    assert runs["value"].min() == result.plan.value == pd.DataFrame(result.logbook)["best"].min()
    assert pd.DataFrame(result.plan.tours[0].calls)["leg"].sum() == result.plan.tours[0].length


def test_a_long_table_scrolls_within_its_cell(result):
    shown = as_html(result.plan)
    (scrolling,) = re.findall(r"\.mga \.(\w+) {[^}]*overflow: auto", shown)
    assert f'<div class="{scrolling}"><table' in shown
