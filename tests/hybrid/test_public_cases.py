"""Known optima. Runs stop by themselves or at the optimum, never by the clock."""

import csv
import json
import subprocess
import sys

import pytest

import mga
from tiny import command

pytestmark = pytest.mark.slow


def solve(tmp_path, target, **problem):
    file = tmp_path / "case.yaml"
    solver = {"stop": {"target": target}, "prove": False}
    file.write_text(json.dumps({"problem": problem, "solver": solver}))
    return mga.run(mga.load_scenario(file)).plan


def test_small_tsplib_instances_end_at_their_optima_or_next_to_them(shared, tmp_path):
    folder, gaps = shared / "data" / "tsplib", {}
    for name, optimum in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
        (file,) = folder.glob(f"{name}.*tsp")
        if int("".join(filter(str.isdigit, name))) <= 200:
            gaps[name] = solve(tmp_path, int(optimum), ports=str(file)).value / int(optimum) - 1
    # The search is a heuristic, so any seed may leave an instance a little over its optimum.
    missed = {name: gap for name, gap in gaps.items() if gap}
    assert len(gaps) == 17 and len(missed) <= 1
    assert all(0 < gap < 0.001 for gap in missed.values()), missed


def test_the_baltic_case_straight_from_linerlib(shared, tmp_path):
    names = (shared / "cases" / "baltic-12.csv").read_text().splitlines()[0].split(",")[1:]
    (tmp_path / "baltic.txt").write_text("\n".join(names))
    table = shared / "data" / "linerlib" / "dist_dense.csv"
    done = command(
        "solve", table, "--ports", "baltic.txt", "--max-length", 2710, "--json", cwd=tmp_path
    )
    assert json.loads(done.stdout)["total_length"] == 6076


@pytest.mark.parametrize(
    ("case", "algorithm"),
    [("window-30", "groups-of-8"), ("med-39", "hybrid"), ("waf-20", "elitist")],
)
def test_the_referee_agrees(shared, tmp_path, case, algorithm):
    scenario, plan = shared / "cases" / f"{case}.yaml", tmp_path / "plan.json"
    split = ["--set", "solver.encoding=permutation-split"] * (algorithm == "elitist")
    plan.write_text(
        command("run", scenario, "--json", "--set", f"solver.algorithm={algorithm}", *split).stdout
    )
    verdict = subprocess.run(
        [sys.executable, shared / "referee.py", scenario, plan], capture_output=True, check=True
    )
    assert float(verdict.stdout) == pytest.approx(json.loads(plan.read_text())["total_length"])
