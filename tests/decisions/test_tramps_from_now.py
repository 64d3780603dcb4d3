"""A tramp's plan, made again while its ships are under way."""

import json
import math
from itertools import product

import numpy as np
import pytest

import mga
from replans import planned, tramp_book
from tramps import routes_of

pytestmark = pytest.mark.slow

FEATURES = [
    {},
    {"move_cost": 30, "slip_cost": 3},
    {"fuel_at_sea": 20, "fuel_price": 9, "min_speed": 6, "max_speed": 14},
]


def work_by_ship(plan, until=math.inf):
    """Each ship's loads and discharges, with the hours at which it came for them."""
    return {
        tour.vessel_class: [
            (activity, pytest.approx(call.arrival))
            for activity, call in zip(tour.route.calls, tour.calls[1:], strict=False)
            if call.arrival < until
        ]
        for tour in plan.tours
    }


def replanned(seed, size, folder):
    book = tramp_book(seed, size, **FEATURES[seed % 3])
    old = planned(folder / "old", book | {"cargo": book["cargo"][:-1]}).plan
    now = float(np.random.default_rng(seed).uniform(1, 20))
    return old, now, planned(folder / "new", book | {"now": now}, folder / "old/plan.json")


@pytest.mark.parametrize("seed", range(12))
def test_the_past_stays_and_cargo_never_changes_ship(seed, tmp_path):
    old, now, result = replanned(seed, 7, tmp_path)
    assert result.plan.feasible, result.plan.violations
    past, new = work_by_ship(old, now), work_by_ship(result.plan)
    for tour in result.plan.tours:
        done = past.get(tour.vessel_class, [])
        assert new[tour.vessel_class][: len(done)] == done
        assert all(call.departure >= now for call in tour.calls[len(done) + 1 :])
    for ship, done in past.items():
        assert {-load for load, _ in done if load > 0} <= {one for one, _ in new.get(ship, [])}


@pytest.mark.parametrize("seed", range(9))
def test_a_new_plan_is_the_best_that_brute_force_finds(seed, tmp_path):
    _, _, result = replanned(seed, 3, tmp_path)
    problem = result.problem
    choices = [[mga.Route((), ship), *routes_of(problem, ship)] for ship in range(2)]
    apart = (pair for pair in product(*choices) if not {*pair[0].calls} & {*pair[1].calls})
    plans = (mga.check(problem, routes) for routes in apart)
    assert result.plan.value == pytest.approx(min(plan.value for plan in plans if plan.feasible))
    assert result.logbook[-1]["best"] == pytest.approx(result.plan.value)


def test_a_ship_that_breaks_down_strands_its_cargo_and_another_takes_the_next(write, tmp_path):
    book = tramp_book(0, now=5)
    book["ports"] = [{"name": name, "x": 100 * at, "y": 0} for at, name in enumerate("ABCD")]
    book["cargo"] = [
        {"name": name, "origin": origin, "destination": destination, "quantity": 7}
        for name, origin, destination in (("Rice", "A", "B"), ("Coal", "C", "D"))
    ]
    old = planned(tmp_path / "old", book | {"now": None, "vessels": {"max": 1}}).plan
    assert [tour.vessel_class for tour in old.tours] == ["Anna"]
    book["fleet"][0]["available_until"] = 5
    for folder, start in ("first", "old"), ("second", "first"):
        plan = planned(tmp_path / folder, book, tmp_path / start / "plan.json").plan
        anna, berta = plan.tours
        assert plan.feasible and [one.quantity for one in anna.stranded] == [7]
        assert berta.route.calls == (2, -2) and berta.calls[1].arrival == 5 + 10
        assert plan.cargo_balance.carried == 7


def two_cargoes(**keys):
    book = tramp_book(0, vessels={"max": 1}, **keys)
    book["ports"] = [{"name": name, "x": 100 * at, "y": 0} for at, name in enumerate("ABCD")]
    book["cargo"] = [
        {"origin": origin, "destination": destination, "quantity": 7, "load_hours": 2}
        for origin, destination in ("AB", "CD")
    ]
    return book


@pytest.mark.parametrize("are_named", [True, False])
def test_a_stored_plan_finds_its_cargoes_in_other_rows(tmp_path, are_named):
    book = two_cargoes()
    book["cargo"].insert(0, {"origin": "D", "destination": "A", "quantity": 1, "load_hours": 2})
    for cargo, name in zip(book["cargo"], ("Sand", "Rice", "Coal") * are_named, strict=False):
        cargo["name"] = name
    planned(tmp_path / "old", book | {"cargo": book["cargo"][1:]})
    start = tmp_path / "old/plan.json"
    (tour,) = planned(tmp_path / "new", book | {"now": 28}, start).plan.tours
    assert tour.route.calls[:3] == (2, -2, 3)
    with pytest.raises(mga.InputError, match="is no longer among the cargoes"):
        planned(tmp_path / "new", book | {"now": 28, "cargo": book["cargo"][2:]}, start)


def test_a_late_departure_does_not_move_the_start_of_loading(tmp_path, write):
    rows = "1,Anna,1,load,9\n1,Anna,1,discharge,\n1,Anna,2,load,\n1,Anna,2,discharge,\n"
    start = write("sailed.csv", f"tour,vessel_class,cargo,action,actual departure\n{rows}")
    planned(tmp_path / "new", two_cargoes(now=10), start)
    stored = json.loads((tmp_path / "new/plan.json").read_bytes())
    assert (stored["shipments"][0]["load"], stored["shipments"][0]["discharge"]) == (0, 19)
