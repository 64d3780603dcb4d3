"""`mga tune`."""

import csv

import pytest
import yaml

pytestmark = pytest.mark.slow

TUNING = """
train: {generate: {name: paper1, ports: 20}}
test: {generate: {name: paper1, ports: 20}}
solver: {algorithm: {name: elitist, mutation_rate: 0.1}, stop: {evaluations: 600}}
vary:
  algorithm.population: {low: 4, high: 60, log: true}
  mutation: [exchange, {name: mutShuffleIndexes, indpb: {low: 0.01, high: 0.3}}]
  local_search: [none, local-search]
budget: 6
trials: 2
test_trials: 8
"""


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_best_is_written_and_tested_and_a_larger_budget_goes_on(cli, write, tmp_path):
    write("t.yaml", TUNING)
    ended = cli("tune", "t.yaml", "--out", "out", "--jobs", 1)
    assert ended.status == 0 and "against default  better" in ended.out
    best = yaml.safe_load((tmp_path / "out/best.yaml").read_text(encoding="utf-8"))["solver"]
    assert best["local_search"] == "local-search" and best["algorithm"]["mutation_rate"] == 0.1
    assert {row["problem"] for row in rows(tmp_path / "out/test/runs.csv")} == {"test"}

    first = rows(tmp_path / "out/candidates.csv")
    for folder in ("out", "fresh"):
        assert cli("tune", "t.yaml", "--out", folder, "--jobs", 1, "--set", "budget=13").status == 0
    grown, fresh = (rows(tmp_path / folder / "candidates.csv") for folder in ("out", "fresh"))
    assert grown == fresh and grown[:7] == first and len(grown) == 14
    ended = cli("tune", "t.yaml", "--out", "out", "--jobs", 1, "--seed", 2)
    assert ended.status == 2 and "the seed has changed" in ended.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("vary={mutation: [exchange, exchang]}", "there is no operator 'exchang'"),
        ("vary={algorithm.populaton: [4, 5]}", "Did you mean 'population'"),
        ("vary={algorithm.population: {low: 1, high: 9}}", "greater than or equal to 2"),
        ("vary={algorithm.population: {low: 9}}", "write the range of algorithm.population"),
        ("vary={mutation: []}", "no value for mutation"),
    ],
)
def test_a_mistake_is_refused_before_any_run(cli, write, tmp_path, change, words):
    write("t.yaml", TUNING)
    ended = cli("tune", "t.yaml", "--out", "out", "--set", change)
    assert ended.status == 2 and words in ended.err and not (tmp_path / "out").exists()


def test_a_test_instance_may_not_be_trained_on(cli, write):
    write("t.yaml", TUNING.replace("ports: 20", "ports: 20, seed: 1"))
    assert "both a training and a test instance" in cli("tune", "t.yaml", "--out", "out").err
