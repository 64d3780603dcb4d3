"""The outputs of a plan whose ships, speeds and quantities are decided."""

import csv

import pytest

from mga.report.plan_json import json_text, result_data
from mga.report.tables import write_plan_table
from mga.scenario.assembly.plans import read_plan
from mga.trades import check, trade_of
from report.sample_pages import SAMPLES
from report.sample_results import freight, result_of


def sheets_of(problem, plan):
    return trade_of(problem).sheets(problem, plan)


@pytest.fixture(scope="module")
def result():
    """It carries 15 out and 6 home, and leaves 31 ashore. Its 22 miles take 22 hours."""
    return SAMPLES["services"]()


def test_the_account_adds_up_to_the_profit(result):
    sheet = sheets_of(result.problem, result.plan)["Profit"]
    assert sheet.rows == [("Revenue", "2,100"), ("Charter", "-24"), ("Cargo left ashore", "-62")]
    assert (sheet.columns[1].heading, sheet.columns[1].total) == ("Every 24 hours (USD)", "2,014")


def test_services_and_cargo_have_their_tables(result):
    (service,) = sheets_of(result.problem, result.plan)["Services"].rows
    assert service == ("1", "Feeder", "1", "1", "21", "100%", "2,100")
    assert [column.total for column in sheets_of(result.problem, result.plan)["Cargo"].columns] == [
        "All",
        "15",
        "6",
        "25",
        "6",
    ]


def test_other_plans_have_none_of_these_tables():
    problem, plan = freight(), result_of(freight()).plan
    assert not sheets_of(problem, plan)


def test_json_holds_what_was_decided(result):
    data = result_data(result)
    (tour,) = data["tours"]
    expected = {"profit": 2014, "revenue": 2100, "rejection": 62, "service_every": 24}
    assert {key: data[key] for key in expected} == pytest.approx(expected)
    assert (tour["vessels"], tour["speed"], tour["utilisation"]) == pytest.approx((1, 1, 1))
    assert sum(call["delivered"] for call in tour["calls"]) == pytest.approx(15)
    ashore = {"port": "A", "delivered": 0, "picked_up": 0, "delivery_left": 10, "pickup_left": 3}
    assert data["cargo"][0] == ashore


def test_both_files_read_back_to_the_same_profit(result, tmp_path):
    write_plan_table(table := tmp_path / "plan.csv", result.plan, result.problem)
    (data := tmp_path / "plan.json").write_text(json_text(result_data(result)))
    header = next(csv.reader(table.read_text("utf-8-sig").splitlines()))
    assert header[-4:] == ["vessels", "speed", "delivered", "picked_up"]
    for file in (table, data):
        plan = check(result.problem, read_plan(file, result.problem))
        assert plan.feasible and plan.value == pytest.approx(2014)
