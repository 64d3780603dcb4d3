"""Tramp plans whose times and money are worked out by hand."""

import pickle

import numpy as np
import pytest

import mga
from mga import Cargo, ClassTables, InputError, Limits, Lock, Openings, PortNeeds, Route, Sailing
from mga.foundation.geography import Way, ways_by_leg
from mga.report.plan_json import plan_data
from mga.trades import refusal_of
from mga.tramp.problem import MAX_CARGOES
from mga.tramp.reasons import reasons_for_leaving
from tramps import coast, ship

GRAIN, COAL = Cargo("B", "D", 4, name="grain"), Cargo("B", "E", 5, name="coal")


def rules_broken(problem, *routes):
    return [(one.rule, one.tour, one.stop) for one in mga.check(problem, routes).violations]


def test_two_cargoes_in_one_visit_pay_its_dues_and_its_hours_once():
    cargoes = GRAIN._replace(load_hours=2), COAL._replace(load_hours=3)
    problem = coast(*cargoes, needs=[PortNeeds(hours=7)] * 5, port_columns={"dues": [100] * 5})
    (tour,) = mga.check(problem, [Route((1, 2, -1, -2))]).tours
    assert tour.ports == ("A", "B", "B", "D", "E") and tour.calls_made == 3
    assert tour.hours == 40 + 2 + 3 + 3 * 7
    assert tour.cost.other == {"mileage": 40, "dues": 300}
    assert [call.load for call in tour.calls] == [0, 4, 9, 5, 0]


def test_hire_runs_from_the_open_date_and_the_answer_tells_how_the_time_went():
    anna = ship(available_from=6, daily_cost=24, end="A")
    cargo = GRAIN._replace(load_window=Limits(40, 50), revenue=100, lump_sum=20)
    problem = coast(cargo, fleet=[anna, ship("Idle", daily_cost=99)], objective="profit")
    data = plan_data(problem, mga.check(problem, [Route((1, -1))]))
    (tour,), (shipment,) = data["tours"], data["shipments"]
    assert data["trade"] == "tramp" and data["value"] == 420 - 60 - 84
    assert (tour["laden_length"], tour["ballast_length"], tour["waiting_days"]) == (20, 40, 1)
    assert tour["earnings_a_day"] == pytest.approx((420 - 60) / 3.5)
    assert tour["activities"] == [{"cargo": 1, "action": one} for one in ("load", "discharge")]
    assert (shipment["ship"], shipment["load"], shipment["discharge"]) == ("Anna", 40, 60)


@pytest.mark.parametrize(
    ("activities", "broken"),
    [
        ((-1, 1, 2, -2), [("cargo", 0, 1), ("cargo", 0, 2)]),
        ((1, 2, -2), [("cargo", 0, 1)]),
        ((1, -1), [("coverage", None, None)]),
        ((1, 1, -1, 2, -2), [("cargo", 0, 2)]),
    ],
)
def test_each_cargo_is_loaded_once_and_then_discharged(activities, broken):
    assert rules_broken(coast(GRAIN, COAL), Route(activities)) == broken


def test_a_cargo_cannot_go_on_two_ships():
    problem = coast(GRAIN, fleet=[ship(count=2)])
    assert rules_broken(problem, Route((1, -1)), Route((1, -1))) == [("coverage", None, None)]


@pytest.mark.parametrize("activity", [0, 3, -3, 1.5, "1"])
def test_an_activity_must_be_a_signed_cargo(activity):
    with pytest.raises(InputError, match="route 1 has the activity"):
        mga.check(coast(GRAIN, COAL), [Route((activity,))])


def test_each_measure_has_its_capacity():
    cargoes = [one._replace(others=(("m3", 6),)) for one in (GRAIN, COAL)]
    problem = coast(*cargoes, class_columns={"capacity (m3)": [10]})
    assert rules_broken(problem, Route((1, 2, -1, -2))) == [("capacities", 0, None)]
    assert rules_broken(problem, Route((1, -1, 2, -2))) == []


def test_a_cargo_aboard_takes_room_from_the_start_and_only_its_ship_can_discharge_it():
    cargoes = Cargo("", "C", 6, aboard="Anna"), COAL
    problem = coast(*cargoes, fleet=[ship(), ship("Berta")], objective="profit")
    assert rules_broken(problem, Route((-1, 2, -2))) == []
    assert rules_broken(problem, Route((2, -1, -2))) == [("capacity", 0, 1)]
    assert rules_broken(problem, Route((-1,), 1)) == [("cargo", 0, 1)]
    assert rules_broken(problem) == [("coverage", None, None)]


def test_work_waits_for_the_port_to_open_and_must_begin_within_the_laycan():
    openings = {"openings": {"B": Openings(((14, 18),), 24)}}
    problem = coast(GRAIN._replace(load_window=Limits(20, 37)), port_columns=openings)
    (late,) = mga.check(problem, [Route((1, -1))]).violations
    assert late == "tour 1 begins to load grain at B at hour 38, 60 minutes late"


def test_a_ship_slows_down_to_reach_its_laycan_just_in_time():
    slow = ship(speed=2, min_speed=0.5, max_speed=2, fuel_at_sea=24, cost_per_mile=0)
    problem = coast(GRAIN._replace(load_window=Limits(0, 8)), fleet=[slow], fuel_price=1)
    plan = mga.check(problem, [Route((1, -1))])
    assert plan.feasible and plan.tours[0].speed == pytest.approx(1.25)
    assert plan.value == pytest.approx(24 * (1.25 / 2) ** 3)
    assert mga.check(problem, [Sailing((1, -1), speed=2)]).value == pytest.approx(15)


@pytest.mark.parametrize(("fee", "latest", "cost"), [(3, 99, 33), (9, 99, 35), (9, 32, 39)])
def test_a_canal_is_taken_if_it_is_cheaper_or_the_way_round_is_too_slow(fee, latest, cost):
    ways = ways_by_leg(5, [((1, 3), Way(20, ("suez",))), ((1, 3), Way(25))])
    cargo = GRAIN._replace(discharge_window=Limits(0, latest))
    problem = coast(cargo, ways=ways, class_columns={"suez_fee": [fee]})
    assert mga.check(problem, [Route((1, -1))]).value == cost


def test_a_class_may_have_legs_of_its_own():
    lengths = np.full((5, 5), np.nan)
    lengths[1, 3] = 7
    tables = ClassTables(), ClassTables(lengths, np.ones((5, 5)))
    problem = coast(GRAIN, fleet=[ship(), ship("Berta")], class_tables=tables)
    assert [mga.check(problem, [Route((1, -1), at)]).value for at in (0, 1)] == [30, 19]


@pytest.mark.parametrize(
    ("objective", "changes", "value"),
    [
        ("cost", {}, None),
        ("cost", {"required": False}, 0),
        ("cost", {"required": True, "spot_cost": 8}, 8),
        ("profit", {}, 0),
        ("profit", {"required": True}, None),
        ("profit", {"spot_cost": 8, "revenue": 50}, -8),
    ],
)
def test_what_leaving_a_cargo_costs(objective, changes, value):
    plan = mga.check(coast(GRAIN._replace(**changes), objective=objective), [])
    assert (plan.value if plan.feasible else None) == value


def test_each_cargo_that_is_left_has_its_reason():
    problem = coast(
        GRAIN._replace(revenue=50, load_window=Limits(0, 10)),
        Cargo("B", "C", 11),
        Cargo("E", "C", 1, load_window=Limits(0, 35)),
        Cargo("D", "E", 1, revenue=4),
        Cargo("B", "E", 7, load_window=Limits(0, 12)),
        Cargo("C", "D", 1, lump_sum=3),
        objective="profit",
    )
    reasons = reasons_for_leaving(problem, mga.check(problem, [Route((1, -1))]))
    kinds = {number: (one.kind, one.gain) for number, one in reasons.items()}
    assert kinds == {
        2: ("fit", None),
        3: ("time", None),
        4: ("pay", -6),
        5: ("busy", None),
        6: ("gain", 3),
    }
    assert "Anna could load at E at hour 40, 5 hours late" in reasons[3].words
    assert reasons[4].words == "it does not pay: at best, on Anna, it would lose 6"


def test_a_cargo_is_not_refused_if_a_way_through_another_port_reaches_it():
    cargoes = Cargo("B", "C", 1), Cargo("C", "D", 1, load_window=Limits(0, 20))
    problem = coast(*cargoes)
    problem.distances[0, 2] = 99
    assert refusal_of(problem) is None


@pytest.mark.parametrize(
    ("lock", "kept", "broken"),
    [
        (Lock("Berta", pin=("grain",)), [Route((2, 1, -1, -2), 1)], [Route((1, -1, 2, -2))]),
        (Lock("Anna", made=("grain",)), [Route((1, 2, -2, -1))], [Route((2, 1, -2, -1))]),
        (
            Lock("Anna", ("grain",) * 2),
            [Route((1, -1)), Route((2, -2), 1)],
            [Route((1, -1, 2, -2))],
        ),
    ],
)
def test_locks_bind_cargoes_and_their_order(lock, kept, broken):
    problem = coast(GRAIN, COAL, fleet=[ship(), ship("Berta")], locks=[lock])
    assert rules_broken(problem, *kept) == [] and rules_broken(problem, *broken) == [
        ("lock", 0, None)
    ]


def test_work_that_is_made_and_already_late_is_refused():
    cargoes = Cargo("D", "E", 1, name="far"), GRAIN._replace(load_window=Limits(0, 20))
    problem = coast(*cargoes, locks=[Lock(made=("far", "grain"))])
    assert "begins to load grain at B at hour 50" in str(refusal_of(problem))


@pytest.mark.parametrize(
    ("cargoes", "rules", "message"),
    [
        ([], {}, "1 to 3,000 cargoes, not 0"),
        ([GRAIN._replace(name="")] * (MAX_CARGOES + 1), {}, "1 to 3,000 cargoes, not 3,001"),
        ([GRAIN, GRAIN], {}, "2 cargoes are named 'grain'"),
        ([GRAIN._replace(origin="Z")], {}, "has the origin 'Z', which is not a port"),
        ([GRAIN._replace(load_window=(5, 4))], {}, "no pair of hours in order"),
        ([GRAIN._replace(quantity=-1)], {}, "the quantity of cargo grain is -1"),
        ([GRAIN._replace(classes=("Ana",))], {}, "Did you mean 'Anna'"),
        ([GRAIN._replace(aboard="Berta")], {}, "no single ship"),
        ([GRAIN], {"trips": 2}, "cannot have trips"),
        ([GRAIN], {"vessels": (1, 2)}, "cannot have vessels.min"),
        ([GRAIN], {"objective": "longest"}, "objective is total, cost"),
        ([GRAIN], {"fleet": [ship(speed=None)]}, "needs a `speed`"),
        ([GRAIN], {"fleet": [ship(end="Z")]}, "not one of the ports"),
        ([GRAIN], {"locks": [Lock(pin=("rice",))]}, "'rice', which is not a cargo"),
        ([GRAIN], {"locks": [Lock(tour=("grain",))]}, "does not discharge grain"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused(cargoes, rules, message):
    with pytest.raises(InputError, match=message):
        coast(*cargoes, **rules)


def test_a_problem_survives_pickling():
    problem = coast(GRAIN, COAL)
    routes = [Route((1, 2, -1, -2))]
    assert mga.check(pickle.loads(pickle.dumps(problem)), routes) == mga.check(problem, routes)
