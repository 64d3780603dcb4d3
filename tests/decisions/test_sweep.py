"""`mga sweep`."""

import pytest

from books import table
from replans import feeder_week, scenario_in, tramp_book

pytestmark = pytest.mark.slow


@pytest.fixture
def week(tmp_path):
    return scenario_in(
        tmp_path / "week",
        feeder_week(3, 25, fuel_at_sea=20, fuel_price=5)
        | {
            "fleet": [{"name": "Feeder", "speed": 10, "cost_per_mile": 1}],
            "capacity": 12,
        },
        solver={"prove": False, "stop": {"generations": 1}},
    )


def test_a_price_that_scales_every_plan_changes_none(cli, week):
    ended = cli("sweep", week, "--vary", "fuel_price=9,5,7", "--json", "--out", "swept")
    assert ended.status == 0
    assert [plan["values"] for plan in ended.json] == [{"problem.fuel_price": v} for v in "957"]
    assert len({str(sorted(tour["ports"] for tour in plan["tours"])) for plan in ended.json}) == 1
    rows = table("swept/sweep.xlsx", "Sweep")
    assert [row["Fuel"] for row in rows] == pytest.approx([p["cost"]["fuel"] for p in ended.json])
    assert "the same tours" in rows[1]["What changed in the plan"]
    assert cli("compare", "swept/plans/1", "swept/plans/2", "--json").json["same_tours"]


def test_more_room_never_costs_more_and_a_value_with_no_plan_keeps_its_row(cli, week):
    flags = "--vary", "port_hours=1,2", "--vary", "capacity=1,10,14,20"
    ended = cli("sweep", week, *flags, "--json", "--no-advice")
    assert ended.status == 3 and len(ended.json) == 8
    for refused, *plans in ended.json[:4], ended.json[4:]:
        assert "refusal" in refused
        assert (values := [plan["value"] for plan in plans]) == sorted(values, reverse=True)


def test_a_tramps_sweep_shows_the_cargo_that_is_left(cli, tmp_path):
    book = scenario_in(tmp_path / "book", tramp_book(1, fuel_at_sea=20))
    ended = cli("sweep", book, "--vary", "fuel_price=1,1000")
    assert ended.status == 0 and "Cargo left" in ended.out and "Against fuel_price 1" in ended.out


@pytest.mark.parametrize(
    ("vary", "words"),
    [("speed", "write a key"), ("speed=1,1", "different values"), ("sped=1,2", "speed")],
)
def test_a_bad_key_or_list_is_refused(cli, week, vary, words):
    ended = cli("sweep", week, "--vary", vary)
    assert ended.status == 2 and words in ended.err
