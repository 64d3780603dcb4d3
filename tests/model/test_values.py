"""Plans are data: their parts compare, hash, copy and pickle whole."""

import copy
import math
import pickle
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import mga
from mga import Limits, PortNeeds, Problem, Route, Sailing, VesselClass
from mga.errors import ImpossibleError
from mga.model.plan import Cost
from mga.plugin import rule

COPIES = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (Sailing((1, 2), speed=10), Sailing((1, 2), speed=11)),
        (Sailing((1,), cargo=[(math.nan, 1)]), Sailing((1,), cargo=[(0, 1)])),
        (Sailing((1,), vessels=2), Route((1,))),
        (Cost(1, other={"dues": 2}), Cost(1, other={"dues": 3})),
    ],
)
def test_values_that_differ_beyond_their_tuples_are_unequal(one, other):
    assert one != other and len({one, other}) == 2
    for same in (one._replace(), *(again(one) for again in COPIES)):
        assert same == one and hash(same) == hash(one) and repr(same) == repr(one)


def test_they_still_unpack_and_compare_as_their_tuples():
    calls, vessel_class = Sailing((1, 2), 1, speed=10)._replace(vessel_class=0)
    assert (calls, vessel_class) == Sailing((1, 2)) == Route((1, 2))
    assert Cost(1, other={"dues": 2})._replace(fixed=5).total == 7
    assert Cost(1) == (1, 0, 0, 0, 0)


def shuttle(**changes):
    needs = [PortNeeds(), PortNeeds(delivery=5), PortNeeds(delivery=7, latest=84)]
    settings = {"needs": needs, "fleet": [VesselClass(capacity=10, speed=2)]} | changes
    table = np.array([[0, 1, 9], [1, 0, 168.5], [9, 168.5, 0]])
    return Problem(table, ("Surabaya", "Gresik", "Jakarta"), **settings)


def test_a_violation_says_which_rule_is_broken_where_and_by_how_much():
    problem = shuttle(schedule_starts=datetime(2027, 1, 4, 6), vessels=Limits(2))
    violations = mga.check(problem, [Route(()), Route((1, 2))]).violations
    for again in COPIES:
        data = [(one.rule, one.tour, one.stop, one.amount) for one in again(violations)]
        assert data == [("vessels", None, None, 1), ("capacity", 0, 0, 2), ("window", 0, 2, 0.75)]
    assert violations[2] == "tour 1 reaches Jakarta on Thu 18:45, 45 minutes late"


def test_rounding_never_shows_a_value_as_equal_to_the_limit_that_it_breaks():
    [fault] = mga.check(
        shuttle(tour_length=Limits(0, 17.9999)), [Route((1,)), Route((2,))]
    ).violations
    assert fault == "tour 2 has a length of 18, over the maximum of 17.9999"


def test_a_plugins_violation_is_data_whatever_its_words():
    @rule("shunned", explain=lambda: "tour 7 has nothing to do with this")
    def shunned(port):
        return 3.0 * (port == 2)

    [fault] = mga.check(shuttle(own_rules=[shunned]), [Route((1,)), Route((2,))]).violations
    assert (fault.rule, fault.tour, fault.stop, fault.amount) == ("shunned", 1, 1, 3)


def test_a_refusal_has_a_type_a_rule_and_ports():
    with pytest.raises(ImpossibleError) as refusal:
        mga.solve(shuttle(fleet=[VesselClass(capacity=6, speed=2)]))
    again = COPIES[-1](refusal.value)
    assert (again.rule, again.ports) == ("capacity", (2,))


def test_a_mistyped_column_is_named_until_a_rule_reads_it():
    problem = shuttle(port_columns={"prise": [0, 1, 2]}, class_columns={"capacity": [3]})
    assert "'prise' in `port_columns` is not used" in problem.notes[0]
    assert "Did you mean 'prize'?" in problem.notes[0]
    assert "It belongs in `fleet`" in problem.notes[1]
    reader = rule("reader", ports={"prise": 0})(lambda tour: 0)
    assert replace(problem, own_rules=[reader]).notes == problem.notes[1:]


def test_a_rules_figure_cannot_hide_an_overload():
    liar = rule("liar", figures=lambda: {"Peak load (t)": 0})(lambda tour: 0)
    tonnes = {"port_columns": {"delivery (t)": [0, 10, 0]}, "class_columns": {"capacity (t)": [6]}}
    [fault] = mga.check(shuttle(own_rules=[liar], **tonnes), [Route((1,)), Route((2,))]).violations
    assert (fault.rule, fault.amount) == ("capacities", 4)
