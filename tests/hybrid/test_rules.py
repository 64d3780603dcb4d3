"""Small problems on which routing tools go wrong."""

import numpy as np
import pytest

import mga
from mga import InputError, Limits, PortNeeds, Problem, VesselClass
from tiny import X, line, scattered, search


def ring(size, other, backwards):
    table = np.full((size, size), float(other))
    ports = np.arange(size)
    table[ports, (ports + 1) % size] = 1
    table[(ports + 1) % size, ports] = backwards
    return table


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "value", "vessels"),
    [
        (line(vessels=Limits(0, 2), tour_length=Limits(15)), 22, 1),
        (line(vessels=Limits(2, 2), tour_length=Limits(15)), 42, 2),
        (line(vessels=Limits(2, 2)), 24, 2),
        (line(4, 5, -4, -5, vessels=Limits(0, 2), objective="longest"), 10, 2),
        (Problem(np.full((3, 3), 0.4)), 1.2, 1),
        (Problem(ring(5, 100, 100)), 5, 1),
        (Problem(ring(4, 100, 1), tour_length=Limits(0, 10)), 4, 1),
        (Problem(ring(4, X, 1), tour_length=Limits(0, 10)), 4, 1),
        (line(tour_length=Limits(22, 22)), 22, 1),
        (Problem(np.full((3, 3), 0.1), tour_length=Limits(0.3, 0.3)), 0.3, 1),
        (line(7), 14, 1),
        (Problem([[0, 3, 3], [3, 0, 0], [3, 0, 0]]), 6, 1),
        (Problem(np.zeros((4, 4))), 0, 1),
        (line(3, -3), 12, 1),  # a tie goes to fewer vessels
    ],
)
@pytest.mark.parametrize("prove", [False, None])
def test_the_right_answer(problem, value, vessels, prove):
    plan = search(problem, prove=prove).plan
    assert plan.feasible
    assert (plan.value, len(plan.tours)) == (pytest.approx(value), vessels)


def test_a_further_tie_goes_to_the_longer_shortest_tour():
    problem = Problem(np.ones((7, 7)), vessels=Limits(2, 2))
    assert [tour.length for tour in mga.solve(problem).plan.tours] == [4, 4]


def test_a_detour_for_the_minimum_is_pointed_out():
    result = mga.solve(line(1, 2, 3, 4), vessels=1, min_length=11)
    assert result.plan.value == 12
    assert "detours only to reach the minimum" in result.notes[0]
    assert mga.solve(line(1, 2, 3, 4), vessels=1, min_length=8).notes == ()


def test_the_hub_may_be_a_middle_row_of_an_array():
    result = mga.solve(line().distances, ports="abcde", hub=2, vessels=2, min_vessels=2)
    assert {tour.ports[0] for tour in result.plan.tours} == {"c"}
    assert result.plan.value == 22


def laden(port, vessel, **rules):
    return line(10, 20, needs=(PortNeeds(), PortNeeds(delivery=1), port), fleet=(vessel,), **rules)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (line(vessels=Limits(5, 5)), "5 vessels must sail, but there are only 4 ports"),
        (line(tour_length=Limits(0, 21)), "at 11 needs a tour of 22"),
        (Problem([[0, 1, X], [1, 0, X], [X, X, 0]], ("Hub", "A", "Isle")), "to Isle and back"),
        (line(calls_per_tour=Limits(3, 3)), "4 ports cannot be shared"),
        (line(tour_length=Limits(1000)), "minimum length asks for 1,000"),
        (scattered(60, vessels=Limits(0, 1), tour_length=Limits(0, 260)), "add up to at least"),
        (laden(PortNeeds(pickup=9), VesselClass(capacity=5)), "at 20 has a cargo of 9"),
        (laden(PortNeeds(delivery=5), VesselClass(count=1, capacity=5)), "total delivery is 6"),
        (laden(PortNeeds(draft=7), VesselClass(draft=8)), "at 20 .* draft of 7"),
        (
            laden(PortNeeds(latest=1), VesselClass(speed=10)),
            "at 20 can first be reached at hour 2",
        ),
        (laden(PortNeeds(), VesselClass(speed=10), max_round_trip=3), "round trip of 4 hours"),
    ],
)
def test_the_impossible_is_refused_with_the_reason(problem, reason):
    with pytest.raises(InputError, match=reason):
        mga.solve(problem)


def test_without_a_feasible_plan_the_closest_is_returned():
    plan = search(line(5, -5, 6, -6, vessels=Limits(0, 1), tour_length=Limits(0, 20))).plan
    assert plan.violations == ("tour 1 has a length of 24, over the maximum of 20",)
