"""`mga plugins`, `mga schema` and `mga new`."""

import json
import runpy

import jsonschema
import pytest
import yaml

from mga.scenario.loading import BUNDLED

PUBLISHED = json.loads((BUNDLED / "scenario.schema.json").read_bytes())


def test_plugins_lists_kind_parameters_origin_and_compatibility(cli):
    listed = {
        (row["kind"], row["name"]): row for row in cli("plugins", "--json").json["components"]
    }
    merge = listed["operator", "merge-crossover"]
    assert (merge["origin"], merge["encodings"]) == ("built-in", ["split-vector"])
    assert merge["parameters"]["merge_probability"]["default"] == 0.05
    assert all(row["summary"] for row in listed.values())
    assert "merge_probability=0.05" in cli("plugins").out


def test_the_published_schema_has_todays_keys(cli):
    def keys(schema):
        blocks = {"": schema, **schema["$defs"]}
        return {name: set(block.get("properties", ())) for name, block in blocks.items()}

    assert keys(cli("schema").json) == keys(PUBLISHED), "write it anew with `mga schema`"


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted(BUNDLED.glob("*.yaml")), ids=lambda file: file.stem)
def test_the_schema_accepts_a_bundled_scenario(file):
    jsonschema.validate(yaml.safe_load(file.read_bytes()), PUBLISHED)


def test_the_schema_knows_short_forms_and_unknown_keys():
    scenario = {"problem": {"ports": "p.csv", "vessels": 3}, "solver": {"reruns": 5}}
    jsonschema.validate(scenario, PUBLISHED)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(scenario | {"sed": 1}, PUBLISHED)


def test_a_new_scenario_runs_and_passes_its_test(cli, tmp_path):
    assert cli("new", "scenario", "my-coast").status == 0
    assert cli("run", "my-coast/my-coast.yaml").status == 0
    runpy.run_path(tmp_path / "my-coast/test_my_coast.py")[
        "test_the_scenario_has_a_feasible_plan"
    ]()


@pytest.mark.slow
def test_a_new_plugin_runs_as_it_says_and_passes_its_test(cli, tmp_path, monkeypatch):
    advice = cli("new", "plugin", "my-move").err.partition("Try it: mga ")[2].splitlines()[0]
    assert cli(*advice.split()).status == 0
    monkeypatch.syspath_prepend(tmp_path / "my-move")
    runpy.run_path(tmp_path / "my-move/test_my_move.py")[
        "test_offspring_are_valid_and_repeatable"
    ]()


def test_new_overwrites_nothing(cli, write):
    mine = write("taken/ports.csv", "mine")
    assert cli("new", "scenario", "taken").status == 2
    assert mine.read_text() == "mine"
