"""Vessels that come free at a place and a time, and that drop out."""

import math
from dataclasses import replace

import numpy as np
import pytest

import wide
from brute_force import any_problem, optimum_and_incumbents
from mga import InputError, PortNeeds, Route, VesselClass
from mga.proving import prove
from mga.trades import check
from tiny import line, search

X = math.inf


def one_call(*, port=None, objective="total", **vessel):
    """The port is 10 hours from the hub. Loading takes 2 hours, and the call takes 3."""
    needs = PortNeeds(hours=2), PortNeeds(hours=3, **port or {})
    fleet = [VesselClass("Melati", 1, speed=10)._replace(**vessel)]
    return line(100, needs=needs, fleet=fleet, objective=objective, fuel_price=1)


def sailed(problem):
    return check(problem, [Route((1,))])


def test_a_tour_starts_when_its_vessel_comes_free():
    calls = sailed(one_call(available_from=48)).tours[0].calls
    assert [(call.arrival, call.departure) for call in calls] == [(48, 50), (60, 63), (73, 73)]


def test_the_time_before_a_vessel_comes_free_is_not_paid_for():
    assert sailed(one_call(available_from=48, daily_cost=24, objective="cost")).value == 25


@pytest.mark.parametrize(("end", "ends_at"), [("", 30), ("open", 20)])
@pytest.mark.parametrize("speeds", [{}, {"min_speed": 5}])
def test_a_tour_has_ended_when_its_vessel_drops_out(end, ends_at, speeds):
    """An open tour ends when its last call is over."""
    just = one_call(end=end, available_from=5, available_until=ends_at, **speeds)
    assert sailed(just).feasible
    assert search(just).plan.feasible
    short = one_call(end=end, available_from=5, available_until=ends_at - 1, **speeds)
    (violation,) = sailed(short).violations
    assert violation.amount == pytest.approx(1)
    with pytest.raises(InputError, match="no plan can meet these limits"):
        search(short)


def test_a_vessel_steams_just_fast_enough_to_be_back_in_time():
    times = {"available_from": 10, "available_until": 40}
    problem = one_call(min_speed=5, fuel_at_sea=24, objective="cost", **times)
    (tour,) = search(problem).plan.tours
    assert tour.speed == pytest.approx(200 / 25)
    assert tour.cost.total == pytest.approx(25 * 0.8**3)


def with_availability(problem, seed):
    rng = np.random.default_rng([seed, 28])

    def restricted(vessel):
        free = int(rng.choice([0, rng.integers(15), rng.integers(60)], p=[0.3, 0.5, 0.2]))
        until = free + rng.choice([X, rng.integers(8, 45)], p=[0.3, 0.7])
        place = {"hub": "", "start_port": vessel.hub} if rng.random() < 0.5 else {}
        return vessel._replace(available_from=free, available_until=float(until), **place)

    return replace(problem, fleet=[restricted(vessel) for vessel in problem.fleet])


def with_speed_ranges(problem):
    return replace(problem, fleet=[vessel._replace(min_speed=6) for vessel in problem.fleet])


def assert_search_and_proof_agree(problem, optimum):
    try:
        plan = search(problem).plan
    except InputError as error:
        assert "no plan can meet these limits" in str(error)
        plan = None
    best = pytest.approx(optimum)
    assert (plan.value if plan and plan.feasible else X) == best
    proof = prove(problem)
    assert proof.lower_bound is None or proof.lower_bound < optimum or proof.lower_bound == best
    assert proof.plan is None or proof.plan.feasible
    assert not proof.optimal or proof.plan.value == best
    if "trips" not in problem.rules and not problem.chooses_speeds:
        assert proof.lower_bound == best


@pytest.mark.slow
@pytest.mark.parametrize("chooses_speeds", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_beside_an_oracle_that_does_not_use_the_checker(seed, chooses_speeds):
    """No cost depends on time here, so the option of steaming slowly leaves the optimum alone."""
    problem = with_availability(wide.wide_problem(seed, 4), seed)
    optimum = wide.optimum(problem)
    assert_search_and_proof_agree(
        with_speed_ranges(problem) if chooses_speeds else problem, optimum
    )


@pytest.mark.slow
@pytest.mark.parametrize("chooses_speeds", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_beside_brute_force_under_any_rules_and_costs(seed, chooses_speeds):
    problem = with_availability(any_problem(seed, 3), seed)
    problem = with_speed_ranges(problem) if chooses_speeds else problem
    assert_search_and_proof_agree(problem, optimum_and_incumbents(problem)[0])
