"""Kept tours, calls already made and pinned ports."""

from dataclasses import replace

import numpy as np
import pytest

import mga
import wide
from mga import InputError, Limits, Lock, PortNeeds, Route, VesselClass
from tiny import X, line, scattered, search

A, B, C, D = "at 1", "at 2", "at 10", "at 11"
MIXED = (VesselClass("S", 1, 5, 1), VesselClass("L", 2, 9, 1))
LADEN = {"fleet": MIXED, "needs": [PortNeeds(3)] * 5}


def test_each_words_its_breach():
    locks = [Lock("S", tour=(B, A)), Lock(made=(D,), pin=(C,))]
    problem = line(fleet=MIXED, locks=locks)
    assert mga.check(problem, [Route((2, 1, 3), 1), Route((4,), 1)]).violations == (
        "tour 1 does not keep the locked tour at 2, at 1: it has at 10 in place of no more",
        "tour 1 calls at at 10 without at 11, pinned to one vessel",
        "tour 1 calls at at 2 and at 10, locked to different vessels",
        "tour 1 calls at at 2, which is locked to S",
        "tour 1 calls at at 1, which is locked to S",
        "tour 2 calls at at 11 without at 10, pinned to one vessel",
    )
    assert mga.check(problem, [Route((2, 1)), Route((3, 4), 1)]).violations == (
        "tour 2 does not begin with the calls made at at 11: it has at 10 in place of at 11",
    )
    assert mga.check(problem, [Route((2, 1)), Route((4, 3), 1)]).feasible


def test_a_locked_port_cannot_be_left_out():
    problem = line(port_columns={"prize": [None, 9, 9, 0, 0]}, locks=[Lock(pin=(D,))])
    assert mga.check(problem, [Route((1, 2))]).violations == ("at 11 is left out",)


def test_locks_on_one_vessel_are_joined():
    locks = [Lock(made=("Hub", A)), Lock("S", made=(A, B)), Lock("S", pin=(B, C))]
    assert line(fleet=MIXED, locks=locks).locks == (Lock("S", made=(A, B), pin=(C,)),)


@pytest.mark.parametrize(
    ("locks", "rules", "reason"),
    [
        ([Lock(pin=("at 12",))], {}, "names 'at 12', which is not a port"),
        ([Lock(pin=("Hub",))], {}, "is a hub"),
        ([Lock(tour=(A, B, A))], {}, "calls at at 1 twice"),
        ([Lock("XL", pin=(A,))], LADEN, "'XL', which is not a vessel class"),
        ([Lock("S", pin=(A,)), Lock("L", pin=(A,))], LADEN, "at 1 cannot be both S and L"),
        ([Lock("S", made=(A,)), Lock("S", made=(B,))], LADEN, "S cannot sail both at 1 and at 2"),
        ([Lock(tour=(A,)), Lock(made=(A, B))], {}, "cannot sail both"),
        ([Lock(tour=(A, B)), Lock(pin=(A, C))], {}, "keeps a tour without at 10"),
        ([Lock(pin=(A,)), Lock(pin=(B,))], {"vessels": 1}, "on 2 vessels, but 1 may sail"),
        ([Lock("L", pin=(p,)) for p in (A, B, C)], LADEN, "need 3 of L, but the fleet has 2"),
        ([Lock(pin=(A,)), Lock(pin=(B,))], {"together": [[A, C], [C, B]]}, "different vessels"),
        ([Lock(made=(A,), pin=(C,))], {"apart": [[A, C]]}, "at 1 and at 10 must be apart"),
        ([Lock(made=(A,))], {"before": [[B, A]]}, "at 2 must come before at 1"),
        ([Lock(tour=(C, A, D))], {"tour_length": 30}, "has a length of 40"),
        ([Lock(made=(C, A, D))], {"tour_length": 25}, "has sailed 29 by at 11"),
        ([Lock(made=(A, "Hub", B))], {}, "makes 2 trips"),
        ([Lock(pin=(A, B, C))], {"calls_per_tour": 2}, "makes 3 calls"),
        ([Lock("S", pin=(A, B))], LADEN, "S has a delivery of 6 for at 1, at 2, but takes 5"),
        ([Lock("S", made=(A, B))], LADEN, "leaves Hub with a load of 6"),
        (
            [Lock(made=(C, A))],
            {"fleet": MIXED, "needs": [PortNeeds(), *[PortNeeds(latest=15)] * 4]},
            "reaches at 1 at hour 19, 4 hours late. No other class",
        ),
    ],
)
def test_a_contradiction_is_refused_by_name(locks, rules, reason):
    with pytest.raises(InputError, match=reason):
        search(line(locks=locks, **rules))


def test_a_scenario_states_locks_or_names_a_plan_that_marks_them(write):
    write("ports.csv", "name,code,x,y\nHub,H,0,0\nAa,A,1,0\nBb,B,2,0\nCc,C,3,0")
    write("last.csv", "tour,port,lock\n1,Bb,\n1,Aa,Made\n1,Cc,")
    for locks in ("[{made: [b, AA]}]", "last.csv"):
        scenario = mga.load_scenario(
            write("s.yaml", f"problem: {{ports: ports.csv, locks: {locks}}}")
        )
        assert scenario.problem.locks == (Lock(made=("Bb", "Aa")),)
        assert scenario.as_data()["problem"]["locks"] == [{"made": ["Bb", "Aa"]}]


def random_locks(problem, rng):
    """On one vessel or two, and now and then with a reload or the hub that it starts from."""
    ports, locks = rng.permutation(problem.ports[problem.hubs :]).tolist(), []
    for _ in range(rng.integers(1, 3)):
        calls = [ports.pop() for _ in range(min(rng.integers(1, 3), len(ports)))]
        order = [problem.hub_names[-1]] * (problem.hubs > 1 and rng.random() < 0.5) + calls
        if len(calls) > 1 and "trips" in problem.rules and rng.random() < 0.3:
            order.insert(-1, problem.hub)
        kinds = (
            {"tour": order},
            {"made": order},
            {"pin": calls},
            {"made": calls[:1], "pin": calls[1:]},
        )
        locks.append(Lock(**kinds[rng.integers(4)]))
    vessel = str(rng.choice(["", "shallow", "deep"]))
    return [locks[0]._replace(vessel=vessel), *locks[1:]]


def keeps(problem, vessel, stops):
    """The oracle's own reading of the locks."""
    names, hubs = [problem.ports[stop] for stop in stops], {*problem.hub_names}
    touched = [lock for lock in problem.locks if {*lock.ports} & {*names} - hubs]
    for lock in touched:
        order = list(lock.tour or lock.made)
        sailed = names if order and order[0] in hubs else names[1:]
        rest = sailed[len(order) :]
        if sailed[: len(order)] != order or (lock.tour and {*rest} - hubs):
            return False
        if lock.vessel not in ("", vessel.name) or not {*lock.pin} <= {*names}:
            return False
    return len(touched) < 2


@pytest.mark.slow
@pytest.mark.parametrize("make", [wide.ruled_problem, wide.wide_problem])
def test_the_default_solver_finds_the_best_plan_under_locks(make, monkeypatch):
    ways = wide._ways_through
    monkeypatch.setattr(
        wide,
        "_ways_through",
        lambda problem, vessel, order: (
            stops for stops in ways(problem, vessel, order) if keeps(problem, vessel, stops)
        ),
    )
    ours, best, free = [], [], []
    for seed in range(40):
        problem = make(seed, 5)
        locked = replace(problem, locks=random_locks(problem, np.random.default_rng(seed)))
        prizes = {"prize": [None if prize == X else prize for prize in locked.prizes]}
        best.append(wide.optimum(replace(locked, port_columns=locked.port_columns | prizes)))
        free.append(wide.optimum(problem))
        try:
            plan = search(locked).plan
            ours.append(plan.value if plan.feasible else X)
        except InputError as error:
            assert "no plan can meet these limits" in str(error)
            ours.append(X)
    assert ours == pytest.approx(best)
    assert sum(unlocked < value < X for value, unlocked in zip(best, free, strict=True)) > 8


@pytest.mark.slow
def test_locks_that_defy_geography_are_kept_among_many_ports():
    ports = [str(port) for port in np.random.default_rng(0).permutation(range(1, 110))]
    locks = [
        Lock(tour=ports[:12]),
        Lock(made=ports[12:20], pin=ports[20:23]),
        Lock(pin=ports[23:27]),
    ]
    problem = scattered(110, vessels=Limits(max=4), locks=locks)
    assert search(problem, stop={"generations": 40}).plan.violations == ()
