"""The reasons that are given when no plan can exist."""

import pytest

from mga import InputError, PortNeeds, Problem, VesselClass
from mga.trades import refuse_the_impossible
from tiny import X, line


def test_services_without_a_vessel_are_refused():
    problem = line(1, fleet=[VesselClass(count=0, speed=10)], service_every=168)
    with pytest.raises(InputError, match="at 1 must be called at, but the fleet has no vessel"):
        refuse_the_impossible(problem)


def test_the_legs_are_not_blamed_if_a_class_could_sail_them():
    fleet = VesselClass("round"), VesselClass("one-way", capacity=5, end="open")
    problem = Problem([[0, 1], [X, 0]], fleet=fleet, needs=[PortNeeds(), PortNeeds(9)])
    with pytest.raises(InputError, match=r"no way to it \(round\); and has a cargo of 9"):
        refuse_the_impossible(problem)
