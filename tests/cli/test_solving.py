"""`mga run`, `mga solve` and `mga check`."""

import csv
import json
import re
import sys

import pytest

from mga.scenario.loading import BUNDLED
from tiny import command

LINE = "name,x,y\nHub,0,0\nA,1,0\nB,2,0\nC,10,0\nD,11,0\n"


@pytest.fixture(autouse=True)
def line(write):
    write("line.csv", LINE)


def test_json_is_alone_on_standard_output_and_nothing_is_written(cli, tmp_path):
    ended = cli("solve", "line.csv", "--vessels", 2, "--min-vessels", 2, "--json")
    expected = {"format": 1, "feasible": True, "total_length": 24, "longest_length": 22, "seed": 1}
    assert ended.status == 0 and ended.json.items() >= expected.items()
    assert {"ports": ["Hub", "A", "Hub"], "length": 2} in ended.json["tours"]
    assert "5 ports, hub Hub, symmetric" in ended.err
    assert [file.name for file in tmp_path.iterdir()] == ["line.csv"]


def test_paper_1_shows_its_variants_and_one_plan_for_any_jobs(cli):
    shown = cli("run", "scenarios/paper1.yaml").out
    assert all(name in shown for name in ("rate 1", "rate 100", "alpha 1.01", "alpha 0.999945"))
    one, two = (cli("run", "paper1", "--jobs", jobs, "--json").json for jobs in (1, 2))
    assert one["feasible"] and one["tours"] == two["tours"]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(file.stem for file in BUNDLED.glob("*.yaml")))
def test_a_bundled_scenario_runs_by_name(cli, name):
    generations = 3 if name.endswith(("services", "liner")) else 300  # there, each is a cooling
    ended = cli("run", name, "--set", f"solver.stop.generations={generations}", "--json")
    assert ended.json["feasible"] == (ended.status == 0)
    assert ended.json["feasible"] or name == "paper3"  # whose low penalty lets limits be broken


def test_limits_that_cannot_be_met_are_bad_input(cli):
    ended = cli("solve", "line.csv", "--max-length", 21)
    assert (ended.status, ended.out) == (2, "")
    assert "D needs a tour of 22" in ended.err


@pytest.mark.slow
def test_without_a_feasible_plan_the_closest_is_shown(cli):
    ended = cli("solve", "line.csv", "--min-length", 23, "--max-length", 23.5, "--json")
    assert ended.status == 3
    assert ended.json["violations"] and not ended.json["feasible"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("  vesels: 2", "s.yaml, line 3: .*Did you mean 'vessels'"),
        ("  hub: Hbu", "Did you mean 'Hub'"),
        ("solver:\n  mutation: flop", "s.yaml, line 4: there is no operator 'flop'.*'flip'"),
        ("solver:\n  algorithm: elitist\n  mutation: slide", "line 5: .*only with the encoding"),
        ("seed: [1", "s.yaml, line"),
    ],
)
def test_a_fault_in_a_scenario_is_one_message_with_its_place(cli, write, text, message):
    ended = cli("run", write("s.yaml", f"problem:\n  ports: line.csv\n{text}\n"))
    assert ended.status == 2 and len(ended.err.splitlines()) == 1
    assert re.search(message, ended.err)


@pytest.mark.slow
def test_out_writes_a_scenario_that_repeats_the_run_and_a_plan_that_checks(cli, tmp_path):
    sets = "--set", "solver.stop.generations=40"
    first = cli("run", "paper1", *sets, "--seed", 7, "--out", "out", "--json").json
    plans = ("plan.json", "plan.csv", "plan.sol", "plan.xlsx")
    files = {*plans, "plan.png", "report.html", "scenario.yaml"}
    assert {file.name for file in (tmp_path / "out").iterdir()} == files
    assert cli("run", "out/scenario.yaml", "--json").json["tours"] == first["tours"]
    for plan in plans:
        assert (
            cli("check", "out/scenario.yaml", f"out/{plan}", "--json").json["tours"]
            == first["tours"]
        )


def test_out_never_overwrites_an_input(cli, write):
    start = write("out/plan.csv", "tour,port\n1,A\n")
    assert cli("solve", "line.csv", "--start", start, "--out", "out").status == 2
    assert start.read_text() == "tour,port\n1,A\n"


def test_check_lists_every_broken_rule(cli, write):
    write("edited.csv", "tour,port\n1,A\n1,D\n2,A\n2,B\n")
    ended = cli("check", "line.csv", "edited.csv", "--max-length", 20, "--vessels", 1, "--json")
    assert (ended.status, ended.json["total_length"]) == (3, 26)
    assert len(ended.json["violations"]) == 4  # the length, the fleet, A twice, and C never


def test_a_start_is_reported_with_the_saving(cli, write):
    write("today.csv", "tour,port\n1,A\n1,D\n2,B\n2,C\n")
    start = cli("solve", "line.csv", "--start", "today.csv", "--json").json["start"]
    assert (start["value"], start["saving"]) == (42, 20)


@pytest.mark.slow
def test_the_documented_command_keeps_the_known_legs(cli, tmp_path):
    ports, known = (BUNDLED / f"data/indonesia-{name}.csv" for name in ("ports", "published"))
    assert cli("distances", ports, "--known", known, "--out", "table.csv").status == 0
    rows = list(csv.reader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))
    table = {
        (row[0], to): float(leg)
        for row in rows[1:]
        for to, leg in zip(rows[0][1:], row[1:], strict=True)
    }
    _, *legs = csv.reader(known.read_text("utf-8-sig").splitlines())
    assert legs and all(table[start, end] == float(leg) for start, end, leg, *_ in legs)


@pytest.mark.slow
def test_positions_become_a_map(cli, tmp_path):
    ports = BUNDLED / "data/indonesia-ports.csv"
    assert cli("solve", ports, "--hub", "Surabaya", "--vessels", 3, "--out", "plan").status == 0
    assert "Strait" in (tmp_path / "plan/plan.csv").read_text(encoding="utf-8")
    assert any(
        t["passages"] for t in json.loads((tmp_path / "plan/plan.json").read_bytes())["tours"]
    )
    assert "Sorong" in (tmp_path / "plan/report.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "plan/plan.geojson").read_bytes())["features"]


@pytest.mark.slow
def test_a_console_that_is_not_utf_8_shows_escapes(write):
    ended = command(
        "solve", write("ports.csv", LINE.replace("A,", "東京,")), PYTHONIOENCODING="ascii"
    )
    assert ended.returncode == 0 and "\\u6771\\u4eac" in ended.stdout


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("signals", ["SIGINT", "SIGTERM", "SIGTERM SIGTERM"])
def test_ctrl_c_or_sigterm_shows_and_saves_the_best_plan_so_far(write, tmp_path, signals):
    plugin = write(
        "press.py",
        "import os, signal, time\nfrom mga.plugin import hookimpl, penalty\n"
        "@penalty('press')\ndef press(generation):\n"
        "    if generation == 20 and not os.environ.get('PRESSED'):\n"
        "        os.environ['PRESSED'] = 'yes'\n"
        f"        for name in {signals.split()}:\n"
        "            os.kill(os.getpid(), getattr(signal, name)); time.sleep(0.15)\n"
        "    return 1.0\n"
        "@hookimpl\ndef mga_penalties(): return [press]\n",
    )
    solver = "solver={algorithm: groups-of-8, penalty: press, stop: {generations: 1000000000}}"
    flags = "--plugin", plugin, "--set", solver, "--out", "out", "--json"
    ended = command("solve", "line.csv", *flags, cwd=tmp_path)
    assert ended.returncode == 130
    assert json.loads(ended.stdout) == json.loads((tmp_path / "out/plan.json").read_bytes())
    assert json.loads(ended.stdout)["interrupted"]
