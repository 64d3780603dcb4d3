import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import mga
from mga import (
    Cargo,
    Flow,
    InputError,
    Limits,
    LinerProblem,
    Lock,
    PortNeeds,
    Ride,
    Route,
    Sailing,
    VesselClass,
)
from mga.foundation.geography import Way, ways_by_leg
from mga.liner.analysis import analysis_of
from mga.liner.checker import carrying
from mga.plan_notes import on_stated_choices
from networks import cargo_gain, network_problem, profit_of, services_in, weekly_cost


def random_services(problem, seed):
    """Three services that can be sailed, of which the first calls at one port twice."""
    rng = np.random.default_rng(seed)
    a, b, c, d, e = rng.permutation(len(problem.ports) - 1).tolist()[:5]
    return [((a, b, c, a, d), 0, 3), ((d, e, b), 1, 2), ((5, e, c), 0, 2)]


def sailings(services):
    return [Sailing(calls, kind, ships) for calls, kind, ships in services]


def roomy(seed, **changes):
    return network_problem(seed, 6, counts=(9, 9), repeated_calls=1, **changes)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "changes",
    [{}, {"timed": True}, {"max_transshipments": 0}, {"max_transshipments": 1, "timed": True}],
)
def test_the_flows_are_those_of_a_program_over_all_paths(seed, changes):
    problem = roomy(seed, **changes)
    services = random_services(problem, seed)
    plan = mga.check(problem, sailings(services))
    assert plan.feasible, plan.violations
    assert plan.value == pytest.approx(profit_of(problem, services), abs=0.5)
    again = mga.check(problem, carrying(sailings(services), plan.flows))
    assert again.feasible and again.value == pytest.approx(plan.value)


@pytest.mark.parametrize("seed", range(3))
def test_the_ships_are_chosen_together_with_the_cargo_that_they_carry_in_time(seed):
    problem, rotations = network_problem(seed, timed=True, counts=(5, 3)), [(0, 1, 2), (3, 1)]
    options = product(range(1, 4), range(1, 6))
    best = max(profit_of(problem, [(rotations[0], 1, a), (rotations[1], 0, b)]) for a, b in options)
    routes = [Route(rotations[0], 1), Route(rotations[1], 0)]
    plan = mga.check(problem, routes)
    assert plan.value == pytest.approx(best)
    assert not list(on_stated_choices(problem, routes, plan))


def test_a_fortnightly_service_has_half_the_room_and_half_the_voyages():
    problem = network_problem(1, also_every=(336,))
    plan = mga.check(problem, [Sailing((0, 1, 2, 3), 0, every=336)])
    assert plan.feasible and plan.tours[0].every == 336
    assert plan.value == pytest.approx(profit_of(problem, services_in(plan)))
    assert max(call.load for call in plan.tours[0].calls) == pytest.approx(300)
    with pytest.raises(InputError, match="leaves every 100 hours, not 168 or 336"):
        mga.check(problem, [Sailing((0, 1), 0, every=100)])


@pytest.mark.parametrize("seed", range(3))
def test_one_more_unit_of_room_earns_what_is_said(seed):
    problem = roomy(seed)
    services = random_services(problem, seed)
    legs = analysis_of(problem, mga.check(problem, sailings(services))).fullest
    base = cargo_gain(problem, services)
    assert legs[0].worth > 0
    for leg in legs[:5]:
        gain = cargo_gain(problem, services, more_room=(leg.tour, leg.call)) - base
        assert leg.worth == pytest.approx(gain, abs=0.02)


def line(*cargoes, **changes):
    """Four ports 600 nm apart in a row, and ships of 100 units that keep 10 to 20 knots."""
    table = 600 * abs(np.subtract.outer(range(4), range(4)))
    vessel = VesselClass("ship", 9, 100, 10, daily_cost=1000, fuel_at_sea=10, max_speed=20)
    settings = {"fleet": (vessel,), "needs": [PortNeeds(hours=12)] * 4, "fuel_price": 100}
    return LinerProblem(table, tuple("ABCD"), cargoes=cargoes, **settings | changes)


SHUTTLES = Sailing((0, 1), 0, 1), Sailing((1, 2), 0, 1)


def test_each_cargo_that_is_left_has_its_reason():
    problem = line(
        Cargo("A", "D", 10, 500),
        Cargo("A", "C", 10, 500, max_transit=150),
        Cargo("C", "A", 10, 30),
        Cargo("A", "B", 150, 500),
        port_columns={"transshipment": [40] * 4},
    )
    reasons = analysis_of(problem, mga.check(problem, SHUTTLES)).reasons
    assert [one.words for one in reasons.values()] == [
        "no service calls at D",
        "its quickest path takes 8 days, of 6.25 allowed",
        "each unit would lose 10 on its cheapest path",
        "every path that would pay has a full leg",
    ]
    closed = replace(problem, port_columns={"transshipment": [40, math.inf, 40, 40]})
    assert analysis_of(closed, mga.check(closed, SHUTTLES)).reasons[3].kind == "no path"
    assert (
        analysis_of(problem, mga.check(problem, carrying(SHUTTLES, []))).reasons[4].kind
        == "not loaded"
    )


ONWARD = Ride(0, 0, 1), Ride(1, 0, 1)


@pytest.mark.parametrize(
    ("changes", "flow", "fault"),
    [
        ({}, Flow(1, 10, ONWARD[:1]), "the rides of cargo 1 from A to C do not join its two ports"),
        ({}, Flow(1, 130, ONWARD), "130 of cargo 1 from A to C is carried, but there is only 120"),
        ({}, Flow(1, 110, ONWARD), "tour 1 leaves A with a load of 110, over the maximum of 100"),
        (
            {"transfer_hours": 60},
            Flow(1, 10, ONWARD),
            "takes 204 hours, over the 200 hours allowed",
        ),
        ({"max_transshipments": 0}, Flow(1, 10, ONWARD), "has 1 changes of ship"),
        (
            {"port_columns": {"transshipment": [0, math.inf, 0, 0]}},
            Flow(1, 1, ONWARD),
            "changes ship at B",
        ),
        ({"objective": "cost"}, Flow(1, 100, ONWARD), "20 of cargo 1 from A to C must be carried"),
        ({"calls_per_tour": Limits(3)}, Flow(1, 1, ONWARD), "makes 2 calls, against a limit of 3"),
        ({"max_round_trip": 150}, Flow(1, 1, ONWARD), "takes 168 hours, which is 18 hours over"),
        ({"locks": [Lock(tour=("A", "C"))]}, Flow(1, 1, ONWARD), "no service keeps the lock on A"),
    ],
)
def test_what_a_plan_states_is_checked_as_stated(changes, flow, fault):
    problem = line(Cargo("A", "C", 120, 500, max_transit=200), **changes)
    assert fault in "; ".join(mga.check(problem, carrying(SHUTTLES, [flow])).violations)


def test_a_service_that_cannot_keep_its_week_or_repeats_too_often_says_so():
    problem = line(Cargo("A", "D", 10, 500), repeated_calls=1)
    plan = mga.check(problem, [Sailing((0, 3), 0, 1), Route((0, 1, 2, 1, 0, 1))])
    assert [(one.rule, one.tour) for one in plan.violations] == [
        ("frequency", 0),
        ("repeated-calls", 1),
    ]
    assert mga.check(replace(problem, repeated_calls=None), [Route((0, 1, 2, 1, 0, 1))]).feasible


def test_required_cargo_displaces_better_paid_cargo():
    problem = line(Cargo("A", "B", 80, 900), Cargo("A", "B", 70, 1, required=True))
    plan = mga.check(problem, SHUTTLES[:1])
    assert plan.feasible and [one.carried for one in plan.shipments] == [30, 70]


def test_a_second_measure_limits_the_flows():
    heavy, light = (Cargo("A", "B", 80, rate, (("t", t),)) for rate, t in ((900, 1600), (500, 400)))
    plan = mga.check(line(heavy, light, class_columns={"capacity (t)": [1100]}), SHUTTLES[:1])
    assert plan.feasible and [one.carried for one in plan.shipments] == pytest.approx([40, 60])


def test_moves_lengthen_calls_so_that_the_schedule_limits_the_cargo():
    # The ship has 168 - 24 - 1200 / 20 = 84 hours for moves, and each unit takes one.
    problem = line(Cargo("A", "B", 100, 5000), port_columns={"handling_rate": [2] * 4})
    plan = mga.check(problem, SHUTTLES[:1])
    assert plan.feasible and plan.cargo_balance.carried == pytest.approx(84, abs=0.01)
    assert plan.tours[0].speed == pytest.approx(20, abs=0.01)
    assert plan.tours[0].calls[0].departure == pytest.approx(12 + 42, abs=0.01)
    assert mga.check(problem, [Route((0, 1))]).cargo_balance.carried == 100


@pytest.mark.parametrize("seed", range(3))
def test_flows_keep_their_transit_times_although_moves_lengthen_calls(seed):
    problem = roomy(seed, timed=True)
    problem = replace(problem, port_columns={**problem.port_columns, "handling_rate": [20] * 6})
    plan = mga.check(problem, sailings(random_services(problem, seed)))
    assert plan.feasible and plan.flows


def test_a_leg_takes_its_cheapest_way_unless_the_plan_states_another():
    choices = Way(600, ("suez",)), Way(900)
    ways = ways_by_leg(4, ((leg, way) for leg in ((0, 1), (1, 0)) for way in choices))
    problem = line(Cargo("A", "B", 10, 500), ways=ways, class_columns={"suez_fee": [50_000]})
    assert mga.check(problem, SHUTTLES[:1]).tours[0].length == 1800
    stated = mga.check(problem, [SHUTTLES[0]._replace(legs=(600, math.nan))]).tours[0]
    assert (stated.length, stated.cost.other["canal-fees"]) == (1500, 50_000)


def test_the_services_contributions_add_up_to_the_profit():
    problem = roomy(2, rejection_cost=0)
    services = random_services(problem, 2)
    plan = mga.check(problem, sailings(services))
    assert sum(tour.revenue - tour.cost.total for tour in plan.tours) == pytest.approx(plan.value)
    for tour, service in zip(plan.tours, services, strict=True):
        of_cargo = tour.cost.other["handling"] + tour.cost.other.get("transshipment", 0)
        assert tour.cost.total - of_cargo == pytest.approx(weekly_cost(problem, *service))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"objective": "total"}, "and not a length"),
        ({"trips": 2}, "cannot have trips"),
        ({"repeated_calls": 1.5}, "not a whole number"),
        ({"needs": [PortNeeds(latest=9)] * 4}, "cannot have windows at ports"),
        ({"locks": [Lock(pin=("A",))]}, "has no `made` or `pin`"),
        ({"cargoes": [Cargo("A", "A", 1)]}, "goes from A to the same port"),
        ({"cargoes": [Cargo("A", "B", 1, spot_cost=5)]}, "cannot have a cargo's spot_cost"),
        ({"cargoes": [Cargo("A", "B", 1)] * 30_001}, "1 to 30,000 cargoes"),
    ],
)
def test_what_a_liner_cannot_honour_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        replace(line(Cargo("A", "B", 1, 1)), **changes)
