"""What `mga solve` says and saves when nothing fits."""

import json
import re
import signal

import pytest

from mga import InputError, StoppedError
from mga.advice import advising, trials
from mga.model.advice import Advice

REFUSED = "solve", "line.csv", "--max-length", 21
MISSED = "solve", "line.csv", "--min-length", 23, "--max-length", 23.5


@pytest.fixture(autouse=True)
def line(write):
    write("line.csv", "name,x,y\nHub,0,0\nA,1,0\nB,2,0\nC,10,0\nD,11,0\n")


def test_a_refusal_keeps_its_message_and_status_and_its_advice_works(cli):
    plain, advised = cli(*REFUSED, "--no-advice"), cli(*REFUSED)
    assert (advised.status, advised.out) == (plain.status, plain.out) == (2, "")
    assert plain.err.splitlines()[-1] in advised.err.splitlines()
    assert "1 more range: 22 in place of 21" in advised.err
    assert cli(*REFUSED, *re.search("--set .*", advised.err)[0].split()).status == 0


@pytest.mark.slow
def test_a_refusal_is_saved_beside_an_earlier_plan_until_there_is_a_new_one(cli, write, tmp_path):
    earlier, mine = write("out/plan.csv", "earlier"), write("out/advice.html", "mine")
    cli(*REFUSED, "--out", "out")
    saved = json.loads((tmp_path / "out/advice.json").read_bytes())
    assert saved["advice"]["suggestions"][0]["plan"]["feasible"] and "D needs" in saved["refused"]
    assert (earlier.read_text(), mine.read_text()) == ("earlier", "mine")
    cli("solve", "line.csv", "--out", "out")
    assert list(tmp_path.glob("out/advice*")) == [mine]


def test_the_plan_behind_a_suggestion_is_saved_and_can_be_started_from(cli, tmp_path):
    assert "advice/plan-1.json" in cli(*REFUSED, "--out", "out").err
    changed, plan = ("line.csv", "--max-length", 22), "out/advice/plan-1.json"
    assert cli("check", *changed, plan).status == 0
    assert cli("solve", *changed, "--start", plan, "--out", "out").status == 0
    assert [file.name for file in (tmp_path / "out/advice").iterdir()] == ["plan-1.json"]


@pytest.mark.slow
def test_a_search_without_a_plan_has_advice_in_each_output(cli, tmp_path):
    ended = cli(*MISSED, "--out", "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert ended.status == 3 and all("0.5 more range" in text for text in (ended.out, page))
    first, *_ = json.loads((tmp_path / "out/plan.json").read_bytes())["advice"]["suggestions"]
    assert first["changes"][0]["settings"] == {"problem.tour_length.max": 24}
    assert first["plan"]["total_length"] == 24 and (tmp_path / "out/advice/plan-1.json").exists()
    assert (
        "proved: no plan meets these limits" in ended.out and "no plan meets these limits" in page
    )
    assert "advice" not in cli(*MISSED, "--no-advice", "--json").json


@pytest.mark.parametrize(
    ("command", "flags", "seconds"),
    [(REFUSED, (), 10), (REFUSED, ("--time-limit", 2), 2), (MISSED, ("--time-limit", 0.2), 0.1)],
)
def test_its_time_follows_the_users_limit(cli, monkeypatch, command, flags, seconds):
    given = []
    monkeypatch.setattr(
        advising, "_inquire", lambda _, limit, __: given.append(limit) or Advice(())
    )
    cli(*command, *flags)
    assert given == [seconds]


@pytest.mark.slow
def test_ctrl_c_during_advice_saves_the_plan(cli, monkeypatch, tmp_path):
    def press(_, control, **__):
        signal.raise_signal(signal.SIGINT)
        control.halt.wait()
        raise StoppedError

    monkeypatch.setattr(trials, "solve_scenario", press)
    monkeypatch.setattr("os._exit", lambda status: None)
    assert cli(*MISSED, "--out", "out").status == 130
    saved = json.loads((tmp_path / "out/plan.json").read_bytes())
    assert saved["tours"] and saved["advice"]["ended"] == "interrupt"


def test_a_failure_of_the_advice_loses_neither_the_plan_nor_the_reason(cli, monkeypatch):
    def fail(*_):
        raise InputError("a rule broke")

    monkeypatch.setattr(advising, "_inquire", fail)
    refused, missed = cli(*REFUSED), cli(*MISSED)
    assert (refused.status, missed.status) == (2, 3)
    assert "D needs" in refused.err and "Not feasible" in missed.out
    assert all("there is no advice, because a rule broke" in one.err for one in (refused, missed))
