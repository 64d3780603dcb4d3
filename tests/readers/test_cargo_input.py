import math

import pytest

from mga.model.problem import Limits, PortNeeds, VesselClass
from mga.scenario.assembly.loading import describe

PORTS = "name,x,y,Delivery (TEU),pickup,draft\nHub,0,0,,,\nA,1,0,250,30,9\nB,2,0,40,0,"
FLEET = [{"name": "Small", "capacity": 100}, {"name": "Big", "capacity": 300, "draft": 10}]


def test_columns_become_needs(load):
    content = "port;x;y;demand;Draught (m);hours;earliest;latest\nH;0;0\nA;1;0;5;8,5;2;6:30;48"
    problem = load(content, capacity=9, speed=12, port_hours=4)
    assert problem.needs == (PortNeeds(hours=4), PortNeeds(5, 0, 8.5, 2, 6.5, 48))
    assert problem.fleet == (VesselClass(capacity=9, speed=12),)


def test_a_fleet_table_takes_what_it_lacks_from_the_problem(load, write):
    fleet = write("Our fleet\nClass,Count,Capacity TEU,Max length\nS,2,100,900\nL,,300,", "f.csv")
    assert load(PORTS, fleet=fleet, speed=12).fleet == (
        VesselClass("S", 2, 100, 12, tour_length=Limits(0, 900)),
        VesselClass("L", math.inf, 300, 12),
    )


def test_counts_pick_classes(load):
    (vessel,) = load(PORTS, fleet=FLEET, fleet_counts={"big": 3}).fleet
    assert (vessel.name, vessel.count) == ("Big", 3)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("S,1,-5,10", "line 2: the 'capacity' of S is negative"),
        ("S,1,big,10", "not a number"),
        ("S,1.5,5,10", "not a whole number"),
        ("S,1,5,0", "speed of 0"),
        ("S,1,5,10\nTotal,1,5,10", "a total"),
        ("S,0,5,10", "no vessels"),
        ("S,1,5,10\nL,1,,10", "line 3: L has no capacity"),
        ("S,1,5,10\ns,1,6,10", "two vessel classes"),
    ],
)
def test_faulty_fleets_are_explained(refusal, write, rows, cause):
    assert cause in refusal(PORTS, fleet=write(f"class,count,capacity,speed\n{rows}", "f.csv"))


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (PORTS.replace("250", "-250"), {}, "line 3: the 'Delivery (TEU)' of A is negative"),
        ("name,x,y,earliest,latest\nH,0,0\nA,1,1,9,5", {}, "opens at hour 9, after it closes"),
        ("name,x,y,stay (min/TEU)\nH,0,0\nA,1,1,2", {}, "cannot be converted"),
        (PORTS, {"max_round_trip": 168}, "need a speed"),
        (PORTS, {"capacity": -1}, "capacity: should be greater than 0"),
        (PORTS, {"objective": "cost", "speed": 9}, "needs a fixed_cost"),
        (PORTS, {"objective": "cost", "speed": 9, "fuel_at_sea": 9}, "needs a `fuel_price`"),
        (PORTS, {"fleet": [{"capasity": 1}]}, "Did you mean 'capacity'"),
        (PORTS, {"split_cargo": 0.001}, "over 10,000 calls"),
    ],
)
def test_faulty_cargo_and_time_are_explained(refusal, content, keys, cause):
    assert cause in refusal(content, **keys)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (PORTS, "no `capacity`"),
        (PORTS.replace("40", ""), "the delivery is empty, and read as 0, for B"),
        (PORTS.replace("pickup", "pikup"), "Did you mean 'pickup'"),
    ],
)
def test_what_may_be_an_oversight_gets_a_note(load, content, note):
    assert note in " ".join(load(content).notes)


def test_cargo_is_split_for_the_largest_vessel_that_can_call(load):
    problem = load(PORTS, fleet=FLEET, split_cargo=True)
    assert problem.ports == ("Hub", "A (1/3)", "A (2/3)", "A (3/3)", "B")
    assert [needs[:2] for needs in problem.needs[1:]] == [(100, 30), (100, 0), (50, 0), (40, 0)]
    assert problem.distances[1].tolist() == [1, 0, 0, 0, 1]


def test_cargo_between_ports_goes_by_way_of_the_hub(load, write):
    cargo = write("origin,destination,quantity\nH,A,10\nB,H,9\nA,B,1", "cargo.csv")
    problem = load("name,x,y\nA,1,0\nB,2,0\nC,3,0\nH,0,0", cargo=cargo, capacity=20)
    assert problem.ports == ("H", "A", "B")
    assert [needs[:2] for needs in problem.needs] == [(0, 0), (10, 1), (1, 9)]


def test_notes_give_cargo_in_full_and_in_its_unit(load, write):
    cargo = write("origin,destination,quantity (t)\nH,I,1250500\nA,B,1440\nJ,A,1", "cargo.csv")
    ports = "name,x,y\nH,0,0\nI,1,0\nJ,2,0\nA,0,1\nB,0,2"
    problem = load(ports, cargo=cargo, hub=["H", "I", "J"], capacity=2000)
    assert "a cargo of 1,250,500 tonnes between hubs is not planned" in problem.notes
    assert any(note.startswith("a cargo of 1,440 tonnes between other") for note in problem.notes)
    assert "hubs H, I and J," in describe(problem)
