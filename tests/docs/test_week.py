"""Follows week.md: its commands, and the edits that it asks for in between."""

import json
import re
import shlex
from datetime import datetime

import pytest

from books import editing, row_of, table
from tiny import ROOT

PAGE = (ROOT / "docs/week.md").read_text(encoding="utf-8")
STEP = re.compile(r"^mga (.*)|In the sheet (\w+) of `(.*?)`:\n\n((?:- .*\n)+)", re.MULTILINE)


def follow(instruction, rows):
    words = re.findall(r"\*\*(.*?)\*\*", instruction)
    if instruction.startswith("- Move"):
        rows.remove(row := row_of(rows, words[0]))
        rows.insert(rows.index(row_of(rows, words[1])), row)
    else:
        heading, port, value = words
        row = row_of(rows, port, "Setting" if heading == "Value" else "Port")
        row = row_of(rows, row["Tour"], "Tour") if "the start of the tour" in instruction else row
        row[heading] = int(value) if value.isdecimal() else datetime.fromisoformat(value)


@pytest.mark.slow
def test_the_week_goes_as_the_page_says(cli, tmp_path):
    for command, sheet, file, instructions in STEP.findall(PAGE):
        if command:
            ended = cli(*shlex.split(command))
            assert ended.status == 0 and "not used" not in ended.err, (command, ended.err)
            continue
        with editing(file, sheet) as rows:
            for instruction in instructions.splitlines():
                follow(instruction, rows)

    def plan(folder):
        return json.loads((tmp_path / folder / "plan.json").read_bytes())

    def calls_with(port, folder):
        return next(tour["ports"][1:-1] for tour in plan(folder)["tours"] if port in tour["ports"])

    def arrival(port, folder):
        calls = (call for tour in plan(folder)["tours"] for call in tour["calls"])
        return next(call["arrival"] for call in calls if call["port"] == port)

    assert calls_with("Semarang", "monday")[0] != "Semarang"
    assert calls_with("Semarang", "edited")[0] == calls_with("Semarang", "tuesday")[0] == "Semarang"
    assert "Jakarta" in calls_with("Semarang", "tuesday")
    assert arrival("Semarang", "tuesday") == pytest.approx(arrival("Semarang", "edited") + 2)
    assert calls_with("Benoa (2)", "tuesday") == ["Benoa (2)"]
    starts = sorted(tour["calls"][0]["arrives"] for tour in plan("tuesday")["tours"])
    assert starts[:-1] == sorted(tour["calls"][0]["arrives"] for tour in plan("edited")["tours"])
    assert starts[-1] == "2027-01-05 12:00"
    schedule = (tmp_path / "tuesday/schedule.html").read_text(encoding="utf-8")
    assert "Tue 05 Jan 2027 12:00" in schedule and "USD" not in schedule
    assert len(table("tuesday/schedule.xlsx", "By ship")) == len(
        table("tuesday/plan.xlsx", "Calls")
    )
    assert "Benoa" in ended.out and list((tmp_path / "changes").glob("*.html"))
