import json
import shutil
from pathlib import Path

import pytest

from mga.study import run_study

HERE = Path(__file__).parent
PLUGIN = "--plugin", HERE / "plugin.py"
SCENARIOS = {"fleet": "scenario.yaml", "services": "scenario.yaml", "week": "week.xlsx"}


def stored(folder):
    return json.loads((HERE / folder / "plan.json").read_bytes())


@pytest.mark.parametrize("folder", ["fleet", "services"])
def test_its_scenarios_run_and_give_every_key(cli, folder):
    result, old = (
        cli("run", HERE / folder / "scenario.yaml", *PLUGIN, "--json").json,
        stored(folder),
    )
    assert result["value"] == pytest.approx(old["value"])
    assert result.keys() >= old.keys()
    assert result["tours"][0].keys() >= old["tours"][0].keys()


@pytest.mark.parametrize("file", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("folder", SCENARIOS)
def test_its_plans_open_whole(cli, folder, file):
    scenario, old = HERE / folder / SCENARIOS[folder], stored(folder)
    checked = cli("check", scenario, HERE / folder / file, *PLUGIN, "--json").json
    # The week's distances are by sea, and a better chart may correct them.
    tolerance = 0.1 if folder == "week" else 1e-9
    assert checked["feasible"] and checked["value"] == pytest.approx(old["value"], rel=tolerance)
    assert checked["left_out"] == old["left_out"]
    for key in ("ports", "vessel_class"):
        assert [tour[key] for tour in checked["tours"]] == [tour[key] for tour in old["tours"]]


def test_a_store_of_format_2_and_a_fresh_study_keep_every_row_of_the_summary(tmp_path, monkeypatch):
    monkeypatch.setattr("mga.study.presentation.page.study_page", lambda *_: "")
    folder, stages = HERE / "study", []
    (tmp_path / "stored").mkdir()
    shutil.copy(folder / "study.sqlite", tmp_path / "stored")
    for out in (tmp_path / "stored", tmp_path / "fresh"):
        options = {"plugins": [PLUGIN[1]], "progress": lambda stage, _: stages.append(stage)}
        run_study(folder / "study.yaml", out, jobs=1, **options)
        ours, released = ((one / "summary.csv").read_bytes().splitlines() for one in (out, folder))
        assert set(ours) >= set(released)
    assert "Resuming, with 12 runs stored" in stages
