"""Every claim and bound, beside brute force."""

import math
import threading
from dataclasses import fields, replace
from itertools import product

import numpy as np
import pytest

import wide
from brute_force import any_problem, optimum_and_incumbents, scaled, with_locks
from mga import Limits, PortNeeds, Problem, Route, VesselClass
from mga.plugin import rule
from mga.proving import beyond_proof, columns, master, orders, partition, proof, prove, subsets
from mga.trades import check
from tiny import line, random_problem, scattered

X = math.inf


def assert_sound(found, optimum):
    least = pytest.approx(optimum, rel=3e-9, abs=0)
    assert found.lower_bound is None or found.lower_bound < optimum or found.lower_bound == least
    assert found.plan is None or found.plan.feasible
    assert not found.optimal or found.plan.value == found.lower_bound == least


def assert_settled(found, optimum):
    assert_sound(found, optimum)
    assert found.optimal if optimum < X else found == (X, None, False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(130))
def test_under_any_rules_a_claim_is_true_and_nearly_always_made(seed):
    problem = any_problem(seed, 4)
    problem = any_problem(seed, 3) if "trips" in problem.rules or problem.hubs > 1 else problem
    problem = with_locks(problem, seed) if seed >= 90 else problem
    optimum, incumbents = optimum_and_incumbents(problem)
    is_only_bounded = "trips" in problem.rules or problem.chooses_speeds
    for incumbent in incumbents:
        (assert_sound if is_only_bounded else assert_settled)(prove(problem, incumbent), optimum)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_limits_on_length_calls_and_vessels_in_any_unit(seed):
    problem = scaled(random_problem(seed, 5), (1, 1e-9, 1e-3 / 7, 1e7 / 3, 1e12)[seed % 5])
    optimum, incumbents = optimum_and_incumbents(problem)
    for incumbent in incumbents:
        assert_settled(prove(problem, incumbent), optimum)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_beside_an_oracle_that_does_not_use_the_checker(seed):
    ruled, widened = wide.ruled_problem(seed, 6), wide.wide_problem(seed, 4)
    assert_settled(prove(ruled), wide.optimum(ruled))
    assert_sound(prove(widened), wide.optimum(widened))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_proof_that_is_cut_short_anywhere_claims_nothing_false(seed, monkeypatch):
    problem = random_problem(seed, 5, laden=True)
    optimum, incumbents = optimum_and_incumbents(problem)
    for work in np.geomspace(100, 30_000, 12):
        monkeypatch.setattr(proof, "_WORK_WITHOUT_A_DEADLINE", work)
        for incumbent in incumbents[::3]:
            assert_sound(prove(problem, incumbent), optimum)


def by_subsets(problem):
    """The optimum under a capacity and limits on vessels and length, by dynamic programming."""
    table, ports = problem.distances.tolist(), range(len(problem.ports) - 1)
    paths, tours = {}, {}
    for subset in range(1, 1 << len(ports)):
        inside = [port for port in ports if subset >> port & 1]
        for last in inside:
            rest = subset ^ 1 << last
            ways = (paths[rest, at] + table[at + 1][last + 1] for at in inside if at != last)
            paths[subset, last] = min(ways, default=table[0][last + 1])
        length = min(paths[subset, last] + table[last + 1][0] for last in inside)
        load = sum(problem.needs[port + 1].delivery for port in inside)
        if length <= problem.tour_length.max and load <= problem.fleet[0].capacity:
            tours[subset] = length
    join, served, best = max if problem.objective == "longest" else sum, {0: 0}, X
    for vessels in range(1, problem.vessels.max + 1):
        before, served = served, {}
        for (done, value), (subset, length) in product(before.items(), tours.items()):
            if not done & subset and subset & (done + 1):  # it has the first port that is left
                served[done | subset] = min(served.get(done | subset, X), join((value, length)))
        if vessels >= problem.vessels.min:
            best = min(best, served.get((1 << len(ports)) - 1, X))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_with_more_ports_and_tables_that_are_read_in_parts(seed, monkeypatch):
    """Only so many ports need branching, and only twice as many would need several parts."""
    for module in (subsets, columns, partition):
        monkeypatch.setattr(module, "CHUNK", 64)
    monkeypatch.setattr(columns, "_MOST_HELD", 100)
    rng = np.random.default_rng(seed)
    problem = Problem(
        rng.integers(1, 100, (10, 10)) if seed % 3 == 0 else scattered(10, seed).distances,
        vessels=Limits(int(rng.integers(5)), 4),
        tour_length=Limits(0, int(rng.integers(180, 300))),
        objective=("total", "longest")[seed % 2],
        needs=[PortNeeds(load) for load in rng.integers(1, 9, 10).tolist()],
        fleet=(VesselClass(capacity=int(rng.integers(12, 25))),),
    )
    assert_settled(prove(problem), by_subsets(problem))


@pytest.mark.slow
@pytest.mark.parametrize("iterations", [0, 1, 3])
def test_no_claim_rests_on_the_linear_program_being_solved(iterations, monkeypatch):
    monkeypatch.setitem(master._OPTIONS, "simplex_iteration_limit", iterations)
    monkeypatch.setattr(proof, "_WORK_WITHOUT_A_DEADLINE", 50_000)
    for seed in range(6):
        problem = random_problem(seed, 5, laden=True)
        optimum, incumbents = optimum_and_incumbents(problem)
        for incumbent in incumbents:
            assert_sound(prove(problem, incumbent), optimum)


def test_a_proof_prints_nothing_and_gives_the_same_plan_each_time(capfd):
    ties = np.random.default_rng(0).integers(1, 4, (10, 10))
    problem = Problem(ties, calls_per_tour=Limits(2, 3))
    first = prove(problem)
    assert first.optimal and prove(problem) == first
    assert capfd.readouterr() == ("", "")


def test_the_shortest_order_may_be_too_short():
    found = prove(line(1, 2, 3, 4, vessels=Limits(1, 1), tour_length=Limits(9)))
    assert found.optimal and found.plan.value == 10


@pytest.mark.parametrize(("excess", "exists"), [(0, True), (0.9e-9, True), (1.2e-9, False)])
def test_a_limit_has_the_tolerance_of_the_checker(excess, exists):
    for limits in (Limits(0, 22 / (1 + excess)), Limits(22 * (1 + excess))):
        problem = line(1, 11, vessels=Limits(1, 1), tour_length=limits)
        assert check(problem, [Route((1, 2))]).feasible == exists
        assert_settled(prove(problem), 22 if exists else X)


def test_a_huge_leg_that_must_be_sailed_hides_no_saving():
    table = scattered(8).distances.round()
    plain = prove(Problem(table, vessels=Limits(1, 1))).plan.value
    table[:, 3] += 1e12
    problem = Problem(table, vessels=Limits(1, 1))
    found = prove(problem, check(problem, [Route(tuple(range(1, 8)))]))
    assert found.optimal and found.plan.value == 1e12 + plain


def test_a_rule_whose_orders_are_too_many_to_try_leaves_a_bound(monkeypatch):
    @rule("in-turn")
    def in_turn(tour):
        return float((np.diff(tour) < 0).sum())

    monkeypatch.setattr(proof, "_WORK_ON_HARD_ORDERS", 0)
    monkeypatch.setattr(orders, "_WORK_OF_A_CHECK", 2000)
    free = scattered(11, vessels=Limits(1, 1))
    ruled = replace(free, own_rules=(in_turn,))
    only = check(ruled, [Route(tuple(range(1, 11)))])
    assert prove(ruled, only) == (pytest.approx(prove(free).plan.value), only, False)


def test_a_plan_that_calls_twice_is_neither_bounded_nor_called_optimal():
    table = np.array([[0, 1, 50], [1, 0, 1], [50, 1, 0]], float)
    problem = Problem(table)
    twice = check(problem, [Route((1, 2, 1))])
    assert prove(problem).plan.value == 52
    assert prove(problem, twice) == (None, twice, False)
    assert prove(problem).with_plan(twice) == (None, twice, False)


@pytest.mark.parametrize(
    "problem",
    [
        scattered(24),
        line(rejection_cost=5),
        line(objective=["total", "longest"]),
        line(service_every=168, fleet=(VesselClass(speed=1),)),
    ],
)
def test_nothing_is_known_beyond_the_proof(problem):
    assert beyond_proof(problem)
    assert prove(problem) == (None, None, False)


def test_numbers_that_could_overflow_prove_nothing():
    assert prove(line(1e307, 8e307)) == (None, None, False)


def test_a_deadline_or_a_halt_ends_it():
    halt = threading.Event()
    halt.set()
    assert (
        prove(scattered(23), halt=halt) == prove(scattered(23), deadline=0) == (None, None, False)
    )


def test_every_part_of_a_problem_has_been_weighed_for_the_proof():
    """A new field may change what a tour costs. If so, teach it to relaxation.py or refuse it."""
    known = """distances ports name vessels tour_length calls_per_tour objective fleet needs
        max_round_trip fuel_price co2_per_tonne positions geographic unit avoid optimum notes hubs
        trips together apart before own_rules port_columns class_columns schedule_starts
        service_every rejection_cost ways conversions cargo_unit currency aliases passages
        passage_names numbered_vessels second_objective locks"""
    assert {field.name for field in fields(Problem)} <= {*known.split()}
