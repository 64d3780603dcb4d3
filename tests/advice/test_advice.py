from dataclasses import replace
from functools import partial
from itertools import pairwise, permutations

import pytest

from mga import InputError, Limits, Lock, Openings, PortNeeds, Route, VesselClass, advise, check
from mga.advice import trials
from mga.advice.probe import Probe
from mga.easing.fleet_levers import fleet_levers
from mga.easing.lever import step_for
from mga.easing.port_levers import port_levers, rule_levers
from mga.extension.registry import load_registry
from mga.model.advice import Advice
from mga.report.advice_text import advice_lines
from mga.search.job import Control
from report.sample_results import result_of
from tiny import line, scattered
from wide import ruled_problem, wide_problem

AMPLE = 600  # seconds, so that only the searches' own stops end them
NAMES = ("Hub", "A", "B", "C")


def star(needs=(), **rules):
    """A at 10 and B at 11 on one side of the hub, and C at 10 on the other."""
    needs = (PortNeeds(), *needs) if needs else ()
    return replace(line(10, 11, -10), ports=NAMES, needs=needs, **rules)


def changes(problem):
    """By title, each suggestion's amount; all of which must pass the checker."""
    advice = advise(problem, time_limit=AMPLE)
    for one in advice.suggestions:
        assert check(one.problem, [tour.route for tour in one.plan.tours]).feasible
    assert advice.ended == "done" and not advice.untried
    return {c.title: c.amount for one in advice.suggestions for c in one.changes}


@pytest.mark.slow
def test_the_smallest_change_comes_first_and_leaving_out_a_port_last():
    found = changes(star(vessels=Limits(max=1), tour_length=Limits(max=30)))
    expected = {"the range": 12, "the number of vessels": 1, "the call at C": None}
    assert list(found.items()) == list(expected.items())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_range_is_the_least_that_brute_force_finds(seed):
    problem = scattered(6, seed, vessels=Limits(max=2))

    def length(ports):
        return sum(problem.distances[leg] for leg in pairwise((0, *ports, 0)))

    orders = permutations(range(1, 6))
    least = min(max(length(o[:cut]), length(o[cut:])) for o in orders for cut in range(5))
    limit = round(0.8 * least, 1)
    extra = changes(replace(problem, tour_length=Limits(max=limit)))["the range"]
    assert least <= limit + extra < least + step_for(limit)


LADEN = [PortNeeds(delivery=6)] * 3
ONE = {"vessels": Limits(max=1)}
SHIP = VesselClass(speed=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (star(calls_per_tour=Limits(max=2), **ONE), {"the most calls a tour": 1}),
        (star(vessels=Limits(min=5)), {"the fewest vessels": 2}),
        (star(tour_length=Limits(min=70)), {"the minimum length": 8}),
        (
            star(LADEN, fleet=(VesselClass("Feeder", 2, 10),)),
            {"the capacity of Feeder": 2, "the number of vessels for Feeder": 1},
        ),
        (
            star(LADEN, fleet=(VesselClass(count=2, capacity=10),), vessels=Limits(max=2)),
            {"the number of vessels": 1},
        ),
        (
            star(fleet=(SHIP,), max_round_trip=20),
            {"the longest round trip": 2, "the speed": 0.1, "the call at B": None},
        ),
        (
            star([PortNeeds(), PortNeeds(latest=8.5), PortNeeds()], fleet=(SHIP,)),
            {"the closing of B": 2.5},
        ),
        (
            star([PortNeeds(draft=7.2)] + [PortNeeds()] * 2, fleet=(VesselClass(draft=8),)),
            {"the draft at A": 0.8, "the draft": 0.8},
        ),
        (star(apart=[("A", "C")], **ONE), {"`apart` for A, C": None}),
    ],
)
def test_each_kind_of_limit_is_loosened_just_enough(problem, expected):
    assert changes(problem).items() >= expected.items()


@pytest.mark.slow
def test_a_lock_is_offered_to_be_dropped_and_its_ports_are_not_left_out():
    problem = star(locks=(Lock(pin=("A", "C")),), tour_length=Limits(max=30))
    assert changes(problem) == {"the range": 10, "the lock on A, C": None}


def test_every_port_is_not_moved_where_one_will_do():
    needs = [PortNeeds(latest=50), PortNeeds(latest=8.5), PortNeeds()]
    found = changes(star(needs, fleet=(SHIP,)))
    assert "the closing of B" in found and "the closing of every port" not in found


def test_two_faults_get_two_changes_together():
    needs = [PortNeeds(draft=7), PortNeeds(), PortNeeds()]
    problem = star(needs, fleet=(VesselClass(draft=8),), tour_length=Limits(max=21))
    advice = advise(problem, time_limit=AMPLE)
    (both,) = advice.suggestions
    assert {change.limit: change.amount for change in both.changes} == {
        "draft": 1,
        "tour_length.max": 1,
    }
    assert advice_lines(advice)[0].startswith("No single change was found")


def test_where_nothing_helps_that_is_said():
    problem = star(tour_length=Limits(max=30))
    problem.distances[:, 2:] = float("inf")
    advice = advise(problem, time_limit=AMPLE)
    assert not advice.suggestions and "the range" in advice.tried
    assert advice_lines(advice)[0].startswith("No change that gives a plan was found")


def test_limits_that_a_weak_search_missed_need_no_change():
    (only,) = advise(result_of(star(tour_length=Limits(max=22)), [(1, 2, 3)])).suggestions
    assert not only.changes and only.plan.feasible


def test_only_a_change_just_past_a_refusal_or_a_proof_is_called_the_least(monkeypatch):
    def first(**limits):
        return advise(star(**limits), time_limit=AMPLE).suggestions[0]

    proved = first(tour_length=Limits(max=35), **ONE)
    monkeypatch.setattr(trials, "Solver", partial(trials.Solver, prove=False))
    refused, searched = first(tour_length=Limits(max=21)), first(tour_length=Limits(max=35), **ONE)
    assert proved.changes == searched.changes
    assert proved.proved_least and refused.proved_least and not searched.proved_least
    doubted = [
        advice_lines(Advice((one,)))[-1].endswith("may exist.") for one in (refused, searched)
    ]
    assert doubted == [False, True]


def test_a_limit_that_is_far_too_loose_comes_down_in_one_search():
    problem = star([PortNeeds(delivery=6)] * 3, fleet=(VesselClass(count=3, capacity=5),))
    (lever,) = (one for one in fleet_levers(problem) if one.limit == "capacity")
    probe = Probe(lever, problem, trials.Trials(load_registry(), 1, AMPLE, Control()))
    probe.begin(check(problem, [Route((1, 2, 3))]))
    assert probe.suggestion.changes[0].amount == 13
    probe.narrow()
    assert probe.suggestion.changes[0].amount == 1


def test_when_time_runs_out_what_was_not_tried_is_named(monkeypatch):
    ticks = iter(range(1000))
    monkeypatch.setattr(trials, "search_clock", lambda: next(ticks))
    advice = advise(star(tour_length=Limits(max=21)), time_limit=3)
    assert advice.ended == "time" and "the range" in advice.untried


def test_ctrl_c_keeps_what_was_found(monkeypatch):
    solve, results = trials.solve_scenario, []

    def solve_until_pressed(scenario, control, **options):
        if any(one.plan.feasible for one in results):
            control.halt.set()
        results.append(solve(scenario, control, **options))
        return results[-1]

    monkeypatch.setattr(trials, "solve_scenario", solve_until_pressed)
    advice = advise(star(tour_length=Limits(max=21)), time_limit=AMPLE)
    assert advice.ended == "interrupt" and advice.suggestions[0].plan.feasible


def test_a_window_that_repeats_is_widened_at_either_end():
    columns = {"openings": [None, Openings(((2, 4),), 24), None, None]}
    problem = star(fleet=(SHIP,), port_columns=columns)
    levers = {lever.limit: lever for lever in port_levers(problem, [1])}
    assert levers["latest"].loosen(problem, 3).openings[1] == (((2, 7),), 24, False)
    assert levers["earliest"].loosen(problem, 3).openings[1] == (((23, 28),), 24, False)


@pytest.mark.slow
@pytest.mark.parametrize("make", [ruled_problem, wide_problem])
def test_any_lever_of_any_problem_can_be_pulled_and_worded(make):
    for problem in (make(seed, 5) for seed in range(40)):
        ports = range(len(problem.ports))
        for lever in (*fleet_levers(problem), *rule_levers(problem), *port_levers(problem, ports)):
            for steps in (1, lever.most_steps):
                assert lever.pulled(problem, steps) is not problem and lever.change(steps).words


@pytest.mark.parametrize(("subject", "seconds"), [("week.yaml", 1), (star(), 0)])
def test_bad_arguments_are_refused(subject, seconds):
    with pytest.raises(InputError, match="advi"):
        advise(subject, time_limit=seconds)
