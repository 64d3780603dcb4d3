"""A feeder's plan, made again while its ships are under way."""

import math
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest

from replans import by_number, feeder_week, planned, scenario_in, settled_stops

pytestmark = pytest.mark.slow


def times(tour, stops=None):
    return [hour for call in tour.calls[:stops] for hour in (call.arrival, call.departure)]


def with_new_ports(week, seed, count=1):
    extras = feeder_week(seed + 1000, count)["ports"][1:]
    return week | {"ports": week["ports"] + [one | {"name": "N" + one["name"]} for one in extras]}


FEATURES = [
    {},
    {"trips": 2, "vessels": {"max": 3}},
    {"move_cost": 15, "slip_cost": 2},
    {"daily_cost": 240, "fuel_at_sea": 20, "fuel_price": 9, "min_speed": 6, "max_speed": 14},
    {"end": "open"},
    {"objective": "total"},
]


@pytest.mark.parametrize("seed", range(18))
def test_the_past_stays_and_cargo_never_changes_ship(seed, tmp_path):
    rng = np.random.default_rng(seed)
    week = feeder_week(seed, 7, **FEATURES[seed % len(FEATURES)])
    week["fleet"][0]["count"] = 9
    old, now = planned(tmp_path / "0", week).plan, 0.0
    for day in (1, 2):
        now += float(rng.uniform(1, 12))
        week = week | {"now": now, "vessels": {"max": 9}}
        week = with_new_ports(week, seed, 2) if day == 1 else week
        new = planned(tmp_path / str(day), week, tmp_path / str(day - 1) / "plan.json").plan
        assert new.feasible, new.violations
        for number, tour in by_number(new).items():
            before = by_number(old).get(number)
            if not (before and (fixed := settled_stops(before, now))):
                assert tour.calls[0].arrival >= now - 1e-9
                continue
            assert tour.ports[:fixed] == before.ports[:fixed]
            assert times(tour, fixed)[:-1] == pytest.approx(times(before, fixed)[:-1])
            if fixed < len(before.ports) and (fixed == 1 or before.ports[fixed - 1] != "Hub"):
                assert deliveries_aboard(tour, fixed) == deliveries_aboard(before, fixed)
        begun = {number for number, tour in by_number(old).items() if settled_stops(tour, now)}
        assert begun <= by_number(new).keys()
        old = new


def deliveries_aboard(tour, first):
    later = list(zip(tour.ports, tour.cargo, strict=True))[first:]
    reload = next((at for at, (port, _) in enumerate(later) if port == "Hub"), len(later))
    return {port: one.delivered for port, one in later[:reload] if one.delivered}


def least_cost(week, old, now):
    """Tries every way to share and order the open calls, with sums written apart from mga's."""
    ports = {port["name"]: port for port in week["ports"]}
    promised = {
        port: (number, call.arrival)
        for number, tour in by_number(old).items()
        for port, call in zip(tour.ports[1:-1], tour.calls[1:-1], strict=True)
    }
    begun = {
        number: tour.ports[: settled_stops(tour, now)] for number, tour in by_number(old).items()
    }
    free = [port for port in ports if not any(port in fixed for fixed in begun.values())]

    def cost(number, calls):
        fixed = begun.get(number, ())
        if not (fixed or calls):
            return 0
        if len(fixed) > 1 and fixed[-1] == "Hub":
            path = fixed if not calls else None
        else:
            path = (*(fixed or ["Hub"]), *calls, "Hub")
        owners = {port: promised.get(port, [0])[0] for port in calls if ports[port]["delivery"]}
        if not path or any(own != number and (fixed or own in begun) for own in owners.values()):
            return math.inf
        load, clock, money = sum(ports[port]["delivery"] for port in path), now * (not fixed), 0
        for origin, port in pairwise(path):
            leg = math.dist(*((ports[one]["x"], ports[one]["y"]) for one in (origin, port)))
            if load > 9:
                return math.inf
            clock, money = clock + 2 + leg / 10, money + leg
            load += ports[port]["pickup"] - ports[port]["delivery"]
            if port in promised:
                money += week["move_cost"] * (promised[port][0] != number)
                money += week["slip_cost"] * max(clock - promised[port][1], 0)
        return money

    return min(
        sum(
            cost(number, order[first:last])
            for number, (first, last) in enumerate(pairwise((0, *cuts, len(free))), 1)
        )
        for order in permutations(free)
        for cuts in combinations_with_replacement(range(len(free) + 1), 4)
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_new_plan_is_the_best_that_brute_force_finds(seed, tmp_path):
    week, now = feeder_week(seed, 4), 1 + 0.7 * seed
    week["fleet"][0]["count"] = 5
    old = planned(tmp_path / "old", week).plan
    week = with_new_ports(week, seed) | {"now": now, "move_cost": 5 * seed, "slip_cost": seed % 3}
    new = planned(tmp_path / "new", week, tmp_path / "old/plan.json")
    assert new.plan.feasible
    assert new.plan.value == pytest.approx(least_cost(week, old, now))
    assert new.logbook[-1]["best"] == pytest.approx(new.plan.value)


def coast(**keys):
    """Anna leaves at hour 2, and reaches A at 3, B at 6 and C at 9."""
    ports = [
        {"name": name, "x": 10 * at, "y": 0, "delivery": at, "pickup": 1 if at else 0}
        for at, name in enumerate(("Hub", "A", "B", "C"))
    ]
    ship = {"count": 1, "capacity": 9, "speed": 10, "cost_per_mile": 1}
    fleet = [ship | {"name": "Anna"}, ship | {"name": "Berta", "fixed_cost": 100}]
    return {"ports": ports, "fleet": fleet, "port_hours": 2, "objective": "cost"} | keys


@pytest.fixture
def sailed(write):
    rows = "".join(f"1,Anna,{port}\n" for port in ("Hub", "A", "B", "C", "Hub"))
    return write("sailed.csv", "tour,vessel_class,port\n" + rows)


def test_a_ship_that_breaks_down_strands_what_it_has_and_leaves_the_rest(sailed, tmp_path):
    week = coast(now=5.5)
    week["fleet"][0]["available_until"] = 5.5
    for folder, start in ("first", sailed), ("second", tmp_path / "first/plan.json"):
        plan = planned(tmp_path / folder, week, start).plan
        anna, berta = plan.tours
        assert plan.feasible and anna.ports == ("Hub", "A")
        assert sorted(one.quantity for one in anna.stranded) == [1, 2, 3]
        assert berta.calls[0].arrival >= 5.5
        assert [sum(column) for column in zip(*berta.cargo, strict=True)] == [0, 2]


def test_cargo_that_is_booked_after_a_ship_has_left_goes_with_another(sailed, tmp_path):
    week = coast(now=2.5)
    planned(tmp_path / "old", week, sailed)
    week["ports"][3]["delivery"] = 5
    anna, berta = planned(tmp_path / "new", week, tmp_path / "old/plan.json").plan.tours
    assert anna.calls[0].load == 6
    assert berta.ports == ("Hub", "C (2)", "Hub") and berta.calls[0].load == 2


def test_a_typed_delay_moves_what_follows_and_a_soft_window_is_charged(write, tmp_path):
    rows = "1,Anna,Hub,,\n1,Anna,A,7,10\n1,Anna,B,,\n1,Anna,C,,\n1,Anna,Hub,,\n"
    log = write("log.csv", "tour,vessel_class,port,actual arrival,actual departure\n" + rows)
    week = coast(now=10.5)
    week["ports"] = [one | {"latest": 12 if one["name"] == "C" else ""} for one in week["ports"]]
    assert not planned(tmp_path / "hard", week, log).plan.feasible
    plan = planned(tmp_path / "soft", week | {"late_cost": 7}, log).plan
    assert [call.arrival for call in plan.tours[0].calls] == [0, 7, 11, 14, 19]
    assert plan.feasible and plan.cost.other["lateness"] == 2 * 7


def test_a_ship_sails_from_where_it_is_to_its_hub(tmp_path):
    week = coast(now=4)
    week["fleet"] = [week["fleet"][0] | {"start_port": "C"}]
    [tour] = planned(tmp_path, week).plan.tours
    assert tour.calls[0].arrival == 4 + 3 and tour.cost.total == 30 + 60


def test_advice_leaves_the_past_alone(cli, sailed, tmp_path):
    planned(tmp_path / "old", coast(now=2.5), sailed)
    week = coast(now=2.5, vessels={"max": 1})
    week["ports"][3]["delivery"] = 5
    ended = cli("run", scenario_in(tmp_path / "new", week, tmp_path / "old/plan.json"), "--json")
    changes = [one["changes"][0]["words"] for one in ended.json["advice"]["suggestions"]]
    assert changes == ["1 more vessel: 2 in place of 1", "leave out C (2)"]


def test_a_comparison_names_the_arrivals_that_moved(cli, sailed, write, tmp_path):
    planned(tmp_path / "old", coast(now=2.5), sailed)
    rows = "1,Anna,Hub,4\n1,Anna,A,\n1,Anna,B,\n1,Anna,C,\n1,Anna,Hub,\n"
    log = write("log.csv", "tour,vessel_class,port,actual departure\n" + rows)
    planned(tmp_path / "new", coast(now=8), log)
    moved = cli("compare", "old", "new", "--json").json["arrivals"]
    assert {one["port"]: one["hours"] for one in moved} == {"A": 2, "B": 2, "C": 2}
