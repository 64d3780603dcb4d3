import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SCENARIO = HERE / "scenario.yaml", "--plugin", HERE / "plugin.py", "--json"
STORED = json.loads((HERE / "plan.json").read_bytes())


def test_its_scenario_and_plugin_run_and_give_every_key(cli):
    result = cli("run", *SCENARIO).json
    assert result["value"] == pytest.approx(STORED["value"])
    assert result.keys() >= STORED.keys() and len(result["runs"]) == 3
    assert result["tours"][0].keys() >= STORED["tours"][0].keys()


@pytest.mark.parametrize("file", ["plan.json", "plan.csv"])
def test_its_plans_open_whole(cli, file):
    checked = cli("check", *SCENARIO, HERE / file).json
    assert checked["feasible"] and checked["value"] == pytest.approx(STORED["value"])
    for key in ("ports", "vessel_class"):
        assert [tour[key] for tour in checked["tours"]] == [tour[key] for tour in STORED["tours"]]
