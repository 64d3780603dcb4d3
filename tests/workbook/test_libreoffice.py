"""The workbooks, once LibreOffice has opened and saved them."""

from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from deap.tools import Logbook

import mga
from books import saved_by_libreoffice
from mga import Lock, Result, Route
from mga.report.workbook import plan_workbook
from mga.report.workbook_seal import replaceable
from mga.scenario.assembly.plans import read_plan

NAMES = ("=1+1", "007", "1e3", "TRUE", "2027-01-04", "#N/A", "東京", "a&b<c>", "'=A", "+62")
ROUTES = [Route((3, 2, 1), 1), Route((4, 5, 6), 0), Route((7, 8, 9), 1)]
LOCKS = [Lock("Coaster", made=NAMES[3:4], pin=NAMES[1:2]), Lock("Feeder", tour=NAMES[4:7])]


def problem_in(path):
    return mga.load_scenario(path, ["problem.distances=great-circle"]).problem


def content(path):
    """Each sheet's values, and its number of drop-down lists."""
    return {
        sheet.title: (
            {cell.coordinate: rounded(cell.value) for row in sheet for cell in row if cell.value},
            sum(one.type == "list" for one in sheet.data_validations.dataValidation),
        )
        for sheet in openpyxl.load_workbook(path)
    }


def rounded(value):
    """LibreOffice keeps 15 digits."""
    if isinstance(value, datetime):
        return round(value.timestamp())
    return round(value, 6) if isinstance(value, float) else value


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_they_lose_nothing_and_are_read_as_before(cli, tmp_path, kind):
    cli("new", "workbook")
    week, plan = tmp_path / "week.xlsx", tmp_path / "plan.xlsx"
    problem = problem_in(week)
    named = replace(problem, ports=NAMES, locks=LOCKS, aliases={})
    plan.write_bytes(plan_workbook(Result(named, mga.check(named, ROUTES), 1, 0, (), Logbook())))

    saved_week, saved_plan = saved_by_libreoffice([week, plan], kind)

    again = problem_in(saved_week)
    assert (again.distances == problem.distances).all()
    for key in ("ports", "needs", "fleet", "schedule_starts", "max_round_trip", "notes"):
        assert getattr(again, key) == getattr(problem, key)
    assert read_plan(saved_plan, named, notes=(notes := []), locks=(locks := [])) == ROUTES
    assert (locks, notes) == (LOCKS, [])
    assert replaceable(plan) == plan and replaceable(saved_plan) != saved_plan
    if kind == "xlsx":
        assert [content(saved_week), content(saved_plan)] == [content(week), content(plan)]
