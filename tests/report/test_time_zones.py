"""Every output gives a call in its port's local time, names the zone, and reads back."""

import csv
import io
import json
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from deap.tools import Logbook
from rich.console import Console

import mga
from mga import PortNeeds, Problem, Result, Route, VesselClass
from mga.report.comparison.comparing import compare, comparison_data
from mga.report.comparison.sheets import described
from mga.report.comparison.stored import as_stored
from mga.report.folder import write_result
from mga.report.terminal import plan_view
from mga.report.timeline import fleet_timeline
from mga.scenario.assembly.plans import read_plan

PROBLEM = Problem(
    np.full((2, 2), 100),
    ("Jakarta", "Ambon"),
    fleet=(VesselClass(speed=10),),
    needs=(PortNeeds(), PortNeeds(hours=2, earliest=10, latest=14)),
    schedule_starts=datetime(2027, 1, 4, 6, tzinfo=ZoneInfo("Asia/Jakarta")),
    port_columns={"time_zone": [None, "WIT"]},
)
PLAN = mga.check(PROBLEM, [Route((1,))])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    write_result(
        Result(PROBLEM, PLAN, seed=0, logbook=Logbook(), runs=(), scenario={}, seconds=0), folder
    )
    return folder


def test_the_terminal():
    console = Console(file=io.StringIO(), width=200)
    console.print(plan_view(PROBLEM, PLAN))
    text = " ".join(console.file.getvalue().split())
    assert "Mon 04 Jan 18:00 Mon 04 Jan 18:00 to Mon 04 Jan 22:00 Mon 04 Jan 20:00 WIT" in text
    assert "Time zone Asia/Jakarta (but each call is in its port's local time)" in text


def test_json_and_csv(folder):
    data = json.loads((folder / "plan.json").read_text())
    assert (data["schedule_starts"], data["time_zone"]) == ("2027-01-04 06:00", "Asia/Jakarta")
    rows = csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    for calls in (data["tours"][0]["calls"], rows):
        assert [(call["arrives"], call["time_zone"]) for call in calls] == [
            ("2027-01-04 06:00", "Asia/Jakarta"),
            ("2027-01-04 18:00", "WIT"),
            ("2027-01-05 04:00", "Asia/Jakarta"),
        ]


def test_the_workbook_and_the_page(folder):
    headings, _, call, _ = openpyxl.load_workbook(folder / "plan.xlsx")["Calls"].values
    cells = dict(zip(headings, call, strict=True))
    assert (cells["Arrival"], cells["Time zone"]) == (datetime(2027, 1, 4, 18), "WIT")
    page = (folder / "report.html").read_text("utf-8")
    assert "Timeline (Asia/Jakarta)" in page and ">WIT<" in page


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_plan_reads_back_without_a_note(folder, name):
    notes = []
    assert list(read_plan(folder / name, PROBLEM, notes=notes)) == [Route((1,))] and not notes


def test_a_comparison():
    stored = as_stored(PROBLEM, PLAN)
    assert "times in Asia/Jakarta" in described("A", stored)
    assert comparison_data(compare(stored, stored))["b"]["time_zone"] == "Asia/Jakarta"


def test_a_timelines_ticks_stay_on_round_hours_when_clocks_change():
    start = datetime(2027, 3, 27, 18, tzinfo=ZoneInfo("Europe/Rome"))
    ticks = fleet_timeline(replace(PROBLEM, schedule_starts=start), PLAN).ticks
    assert [words for _, words in ticks][2:6] == [
        "Sun 28 Mar",
        "Sun 03:00",
        "Sun 06:00",
        "Sun 09:00",
    ]
