import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mga.desk.desk import Desk
from mga.extension.registry import load_registry
from mga.tuning import tune

HERE = Path(__file__).parent
PLUGIN = "--plugin", HERE / "plugin.py"
SCENARIOS = {"tramp": "book.xlsx", "liner": "scenario.yaml", "replan": "scenario.yaml"}


def stored(folder):
    return json.loads((HERE / folder / "plan.json").read_bytes())


@pytest.mark.parametrize("folder", SCENARIOS)
def test_its_scenarios_run_and_give_every_key(cli, folder):
    result = cli("run", HERE / folder / SCENARIOS[folder], *PLUGIN, "--json").json
    old = stored(folder)
    assert result["value"] == pytest.approx(old["value"], rel=0.1 if folder == "liner" else 1e-9)
    assert result.keys() >= old.keys()
    assert result["tours"][0].keys() >= old["tours"][0].keys()


@pytest.mark.parametrize("file", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("folder", SCENARIOS)
def test_its_plans_open_whole(cli, folder, file):
    scenario, old = HERE / folder / SCENARIOS[folder], stored(folder)
    checked = cli("check", scenario, HERE / folder / file, *PLUGIN, "--json").json
    assert checked["feasible"] and checked["value"] == pytest.approx(old["value"])
    for key in ("ports", "vessel_class", "activities"):
        assert [tour.get(key) for tour in checked["tours"]] == [t.get(key) for t in old["tours"]]


def test_its_desk_opens_with_its_locks_steps_and_versions(tmp_path):
    desk = Desk(shutil.copytree(HERE / "desk", tmp_path / "desk"), load_registry([PLUGIN[1]]))
    desk.resume(None)
    assert desk.view.plan.value == pytest.approx(stored("desk")["value"])
    assert len(desk.view.scenario.problem.locks) == 1
    desk.travel(None, -1)
    assert not desk.view.scenario.problem.locks
    desk.return_to(None, "Monday")
    assert desk.view.plan.value == pytest.approx(stored("tramp")["value"])
    assert not desk.folder.notes


def runs_in(store):
    with closing(sqlite3.connect(store)) as connection:
        return set(connection.execute("SELECT trial, value, seconds FROM runs"))


def test_its_tuning_resumes_and_keeps_its_runs(tmp_path):
    folder = shutil.copytree(HERE / "tuning", tmp_path / "tuning")
    stores = [folder / "out" / name for name in ("training.sqlite", "test/study.sqlite")]
    before = list(map(runs_in, stores))
    tune(folder / "tuning.yaml", folder / "out", jobs=1, plugins=[PLUGIN[1]])
    assert all(before) and list(map(runs_in, stores)) == before
