"""Canals, speeds, locks and limits together, beside an oracle that shares no code with mga."""

import math
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import mga
from mga import Limits, Lock, Openings, Problem, Route, VesselClass
from mga.plugin import Way, excess, rule, ways_by_leg
from mga.proving import not_varied, prove

X = math.inf
NAMES = "Hub", "A", "B", "C"


def canal_problem(seed):
    rng = np.random.default_rng([seed, 27])

    def maybe(value, otherwise):
        return value if rng.random() < 0.5 else otherwise

    table = rng.integers(10, 60, (4, 4)).astype(float)
    legs = [leg for leg in permutations(range(4), 2) if rng.random() < 0.4] or [(0, 1)]
    ways = [(leg, Way(table[leg], ("suez",), 9)) for leg in legs]
    ways += [(leg, Way(table[leg] + rng.integers(5, 70))) for leg in legs]
    common = {"speed": 10, "daily_cost": 240, "fuel_at_sea": 24, "cost_per_mile": 1}
    common |= maybe({"min_speed": 6, "max_speed": 14}, {})
    least = maybe(int(rng.integers(90, 220)), int(rng.integers(60, 130)))
    locks = [[], [Lock(tour=("B",))], [Lock("deep", made=("C",))], [Lock(pin=("A", "B"))]]
    return Problem(
        table,
        NAMES,
        fleet=[VesselClass("shallow", 2, **common), VesselClass("deep", 1, draft=10, **common)],
        tour_length=Limits(least, maybe(least + int(rng.integers(10, 90)), X)),
        calls_per_tour=Limits(0, int(rng.integers(1, 4))),
        max_round_trip=maybe(int(rng.integers(12, 25)), X),
        objective=str(rng.choice(["total", "longest", "cost", "cost"])),
        fuel_price=10,
        class_columns={"suez_fee": rng.integers(0, 150, 2)},
        ways=ways_by_leg(4, ways),
        locks=locks[rng.integers(4)],
    )


def tour_value(problem, calls, number):
    vessel, best = problem.fleet[number], X
    legs = pairwise((0, *calls, 0))
    for ways in product(*(problem.ways[leg] or [Way(problem.distances[leg])] for leg in legs)):
        length, (low, high) = sum(way.length for way in ways), problem.tour_length
        thrifty = (10 / (2 * 10 / 10**3)) ** (1 / 3) if vessel.min_speed else 10
        speed = max(thrifty, length / problem.max_round_trip)
        is_open = all(way.draft >= vessel.draft for way in ways)
        if is_open and low <= length <= high and speed <= (vessel.max_speed or 10):
            fees = problem.class_columns["suez_fee"][number] * sum(len(w.passages) for w in ways)
            cost = fees + length + (10 + 10 * (speed / 10) ** 3) * length / speed
            best = min(best, cost if problem.objective == "cost" else length)
    return best


def keeps(lock, calls, vessel):
    names = tuple(NAMES[port] for port in calls)
    if not {*lock.ports} & {*names}:
        return True
    in_order = names == lock.tour if lock.tour else names[: len(lock.made)] == lock.made
    return in_order and {*lock.pin} <= {*names} and lock.vessel in ("", vessel.name)


def optimum(problem):
    best = X
    for order, one, two in product(permutations((1, 2, 3)), range(4), range(4)):
        parts = (order[:one], 0), (order[one:two], 0), (order[two:], 1)
        tours = [(calls, number) for calls, number in parts if calls]
        if one <= two and all(
            len(calls) <= problem.calls_per_tour.max
            and all(keeps(lock, calls, problem.fleet[number]) for lock in problem.locks)
            for calls, number in tours
        ):
            values = [tour_value(problem, *tour) for tour in tours]
            best = min(best, max(values) if problem.objective == "longest" else sum(values))
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_the_proof_alone_finds_the_optimum_or_shows_that_there_is_none(seed):
    problem = canal_problem(seed)
    best, found = optimum(problem), prove(problem)
    assert found.lower_bound == pytest.approx(best)
    assert found.optimal == (best < X)
    assert not not_varied(problem)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_the_search_alone_finds_a_plan_where_there_is_one(seed):
    problem = canal_problem(seed)
    solver = {"prove": False, "stop": {"generations": 200}}
    try:
        is_found = mga.solve(problem, solver=solver, jobs=1).plan.feasible
    except mga.InputError as refusal:
        assert "no plan can meet" in str(refusal)
        is_found = False
    assert is_found == (optimum(problem) < X)


def test_a_tour_leaves_as_late_as_it_must_however_many_windows_that_skips():
    daily, next_year = Openings(((8, 9),), 24), Openings(((9000, 9100),))
    problem = Problem(
        np.ones((3, 3)),
        fleet=[VesselClass(speed=1)],
        port_columns={"openings": [None, daily, next_year]},
        max_round_trip=24,
    )
    assert mga.check(problem, [Route((1, 2))]).feasible


@rule("after-noon")
def after_noon(arrivals):
    return excess(12 - arrivals[0])


@pytest.mark.slow
def test_a_claim_under_a_rule_on_times_says_that_departures_were_not_varied():
    problem = Problem(np.ones((2, 2)), fleet=[VesselClass(speed=1)], own_rules=[after_noon])
    reservation = "hours of departure were not varied to suit the rule 'after-noon'"
    result = mga.solve(problem)
    assert result.lower_bound == X
    assert result.not_varied == (reservation,)
    assert reservation in result.notes
    # Under a lock the same doubt is no ground for a refusal.
    assert mga.solve(replace(problem, locks=[Lock(tour=("1",))])).not_varied == (reservation,)


def test_a_claim_says_when_a_tour_could_have_more_ways_than_are_tried():
    legs = list(permutations(range(10), 2))
    ways = ways_by_leg(10, [(leg, way) for leg in legs for way in (Way(1, ("suez",)), Way(2))])
    assert "256 combinations" in not_varied(Problem(np.ones((10, 10)), ways=ways))[0]


def test_a_service_gets_the_ships_that_a_rule_asks_for():
    @rule("three-ships")
    def three_ships(ships):
        return excess(3 - ships)

    fleet = [VesselClass(speed=10, daily_cost=1)]
    problem = Problem(np.ones((2, 2)), fleet=fleet, service_every=168, own_rules=[three_ships])
    plan = mga.check(problem, [Route((1,))])
    assert (plan.feasible, plan.vessels) == (True, 3)
