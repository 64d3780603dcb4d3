import math

import numpy as np
import pytest

import mga
from mga import InputError, Limits, Lock, Openings, PortNeeds, Route, VesselClass
from tiny import line

NAN = math.nan


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        *(
            ({"needs": [PortNeeds(), PortNeeds(**{need: bad})]}, f"the {need} of at 1 is")
            for need in PortNeeds._fields
            for bad in (NAN, -1)
        ),
        ({"needs": [PortNeeds(), PortNeeds(earliest=5, latest=4)]}, "after it closes"),
        ({"needs": [PortNeeds(), (1, 2)]}, "not a PortNeeds"),
        ({"fleet": [VesselClass(capacity=NAN)]}, "the capacity of class 1 is nan"),
        ({"fleet": [VesselClass(count=1.5)]}, "the count of class 1 is 1.5"),
        ({"fleet": [VesselClass(speed=0)]}, "a speed of 0"),
        ({"fleet": [VesselClass(hub="at 1")]}, "not one of the hubs"),
        ({"fleet": []}, "no vessel class"),
        ({"tour_length": Limits(max=NAN)}, "tour_length cannot be"),
        ({"max_round_trip": NAN}, "max_round_trip"),
        (
            {"port_columns": {"openings": [None, Openings(((0, NAN),))]}},
            "the latest of at 1 is nan",
        ),
        ({"port_columns": {"openings": [None, (8, 17)]}}, "not Openings"),
        ({"class_columns": {"capacity (t)": [-1]}}, "of the vessels is -1"),
        ({"own_rules": [len]}, "is not a rule"),
        ({"together": [[1, 2]]}, "names 1, which is not a port"),
        ({"locks": [Lock(pin=(1,))]}, "names 1, which is not a port"),
        ({"trips": 0}, "trips"),
        ({"hubs": 2}, "a hub and another port"),
        ({"port_columns": {"prize": [0, -1]}}, "the prize of at 1 is -1"),
        ({"port_columns": {"prize": {"at 2": 1}}}, "names 'at 2'"),
        ({"port_columns": {"prize": [1]}}, "has 1 values, not 2"),
    ],
)
def test_a_problem_refuses_what_a_file_could_not_state(fields, cause):
    with pytest.raises(InputError, match=cause):
        line(1, **fields)


def test_the_ports_may_be_named_by_an_array():
    assert mga.Problem(np.ones((2, 2)), np.array(["Hub", "A"])).ports == ("Hub", "A")


@pytest.mark.parametrize("route", [Route((-1,)), Route((5,)), Route((1.5,)), Route((1,), -1), (1,)])
def test_the_checker_refuses_what_is_no_port_or_class(route):
    with pytest.raises(InputError, match="route 1"):
        mga.check(line(), [route])


@pytest.mark.parametrize("key", ["vessels", "tour_length", "calls_per_tour"])
@pytest.mark.parametrize("given", [None, "three", (1, 2, 3), (1, None), {"max": 3}])
def test_limits_that_are_not_numbers_are_refused_by_name(key, given):
    with pytest.raises(InputError, match=f"{key} is a maximum, or a minimum and a maximum: not "):
        mga.Problem(np.ones((3, 3)) - np.eye(3), **{key: given})
