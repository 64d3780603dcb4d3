import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from mga.errors import InputError
from mga.study.definition.study import as_one_seed
from mga.study.results.plans import file_names

pytestmark = pytest.mark.usefixtures("no_page")


@pytest.mark.parametrize(
    ("problem", "instances"),
    [("{ports: ports.csv, vessels: 1}", 1), ("{generate: {name: paper3, ports: 9}}", 3)],
)
def test_each_best_plan_is_saved_and_checks(lab, cli, problem, instances):
    result = lab.run(f"problem={problem}", "trials=3")
    runs, plans = pd.DataFrame(result.records()), result.records("plans")
    assert len(plans) == 2 * instances
    for saved in plans:
        own = runs[runs.variant == saved["variant"]]
        own = own[own.trial == saved["trial"]] if instances > 1 else own
        best = own.sort_values(["feasible", "value"], ascending=[False, True]).iloc[0]
        ended = cli("check", lab.out / saved["scenario"], lab.out / saved["plan"], "--json")
        checked = json.loads(ended.out)
        assert checked["value"] == approx(best.value) == saved["value"]
        assert checked["feasible"] == best.feasible == saved["feasible"]


@pytest.mark.parametrize("entropy", [[1, 2, 3], [0, 2**32 - 1, 0], [2**40, 0, 7]])
def test_one_seed_stands_for_an_instances_three(entropy):
    assert (
        np.random.default_rng(as_one_seed(entropy)).random()
        == np.random.default_rng(entropy).random()
    )


def test_names_become_files_that_stay_apart_and_inside():
    names = file_names(["flip, rate=0.5", "../up", "a", "A", "a/b", "a:b", "nul", "..", "x" * 300])
    assert (names["flip, rate=0.5"], names["../up"]) == ("flip_rate=0.5", "up")
    assert len({name.casefold() for name in names.values()} - {"", "nul", ".."}) == 9
    assert max(map(len, names.values())) < 60


def test_an_input_among_the_plans_is_not_overwritten(lab):
    (lab.out / "plans/study/ports").mkdir(parents=True)
    lab.study = lab.out / "plans/study/ports/scenario.yaml"
    lab.study.write_text(f"name: study\nproblem: {{ports: '{lab.folder}/ports.csv'}}", "utf-8")
    with pytest.raises(InputError, match="would overwrite this input"):
        lab.run()
