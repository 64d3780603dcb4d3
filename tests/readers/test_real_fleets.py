"""Hubs, trips, prizes, classes and measures, as files and scenarios state them."""

import math

import pytest

import mga
from mga.report.tables import write_vrplib_solution
from mga.scenario.assembly.plans import read_plan
from tiny import search

TWO_MEASURES = "name,x,y,Demand (TEU),Demand (t)\nH,0,0,0,0\nA,1,0,3,80\nB,2,0,3,80\n"
PORTS = (
    "name,code,x,y,prize,classes\nA,AA,1,0,5,small\nH,HH,0,0,,\nG,GG,9,0,,\nB,BB,8,0,,Small; big\n"
)
FLEET = "class,count,hub,end,trips,cost per mile\nsmall,1,HH,open,2,3\nbig,1,,g,,4\n"
FAMILIES = {
    "HFVRP/X200-HD": ("none", 0.01),
    "HFVRP/X256-FSMF": ("none", 0.01),
    "MDVRPTW/PR17B": ("none", 1000),
    "SDVRPTW/PR04": ("none", 1000),
    "PCVRPTW/R1_10_1": ("truncate", 10),
    "MTVRPTWR/R201R0.5": ("truncate", 10),
}


def test_hubs_classes_and_groups_go_by_any_name_of_a_port(load, write):
    fleet = write(FLEET, "fleet.csv")
    problem = load(PORTS, hub=["h", "GG"], fleet=fleet, before=[["aa", "B"]], objective="cost")
    assert problem.ports == ("H", "G", "A", "B") and problem.before == (("A", "B"),)
    stated = [(one.hub, one.end, one.trips, one.cost_per_mile) for one in problem.fleet]
    assert stated == [("H", "open", 2, 3), ("", "G", None, 4)]
    assert problem.prizes.tolist() == [math.inf, math.inf, 5, math.inf]
    assert problem.port_columns["classes"] == (None, None, ("small",), ("small", "big"))
    assert not problem.notes


@pytest.mark.parametrize(
    ("ports", "fleet", "message"),
    [
        (PORTS.replace("small", "smal"), FLEET, "line 2: A takes 'smal'.*Did you mean 'small'"),
        (PORTS.replace(",5,", ",-5,"), FLEET, "line 2: the 'prize' of A is negative"),
        (PORTS, FLEET.replace("HH", "A"), "line 2: the hub of small is 'A'.*Add it to `hub`"),
        (PORTS, FLEET.replace("open", "opne"), "line 2: the end of small.*Did you mean 'open'"),
        (PORTS, FLEET.replace(",2,3", ",0,3"), "line 2: small has trips that are not"),
    ],
)
def test_a_bad_value_is_refused_at_its_row(load, write, ports, fleet, message):
    with pytest.raises(mga.InputError, match=message):
        load(ports, hub=["H", "G"], fleet=write(fleet, "fleet.csv"))


def test_one_capacity_for_two_measures_is_refused_with_the_way_to_give_two(refusal):
    assert "`capacity: {TEU: 100, tonnes: 100}`" in refusal(TWO_MEASURES, capacity=10)


@pytest.mark.parametrize(
    "keys",
    [
        {"capacity": {"TEU": 10, "t": 100}},
        {"capacity": {"kg": 100_000, "FFE": 5}},
        {"fleet": "class,count,Capacity (t),Capacity (TEU)\nfeeder,2,100,10\n"},
        {
            "fleet": "class,count,DWT,TEU\nfeeder,2,100,10\n",
            "columns": {"DWT": "capacity (t)", "TEU": "capacity (TEU)"},
        },
    ],
)
def test_each_measure_has_its_capacity(load, write, keys):
    keys |= {"fleet": write(keys["fleet"], "fleet.csv")} if "fleet" in keys else {}
    problem = load(TWO_MEASURES, **keys)
    assert problem.fleet[0].capacity == 10 and problem.class_columns == {
        "capacity (tonnes)": (100,)
    }
    (broken,) = mga.check(problem, [mga.Route((1, 2))]).violations
    assert broken == "tour 1 has a load of 160 tonnes, over the maximum of 100"


def test_a_measure_may_be_any_label_and_come_from_the_cargo_table(load, write):
    flows = write("from,to,Quantity,Quantity (reefers)\nH,A,5,2\nA,H,4,1\n", "flows.csv")
    problem = load(
        "name,x,y\nH,0,0\nA,1,0\n", cargo=flows, hub="H", capacity={"TEU": 9, "reefers": 3}
    )
    assert problem.port_columns["delivery (reefers)"] == (0, 2)
    assert problem.port_columns["pickup (reefers)"] == (0, 1)
    assert problem.fleet[0].capacity == 9 and not problem.notes


def test_split_cargo_heeds_every_measure(load):
    problem = load(TWO_MEASURES, capacity={"TEU": 10, "t": 40}, split_cargo=True)
    assert [needs.delivery for needs in problem.needs] == [0, 1.5, 1.5, 1.5, 1.5]
    assert problem.port_columns["delivery (tonnes)"] == (0, 40, 40, 40, 40)


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_a_published_solution_checks_at_its_cost_and_is_written_alike(load, shared, folder, name):
    (rounding, scale), file = FAMILIES[name], shared / "data/vrplib" / f"{name}.sol"
    problem = load(ports=str(file).replace(".sol", ".vrp"), rounding=rounding)
    plan = mga.check(problem, read_plan(file, problem))
    cost = float(file.read_text().split("Cost:")[1].split()[0])
    assert plan.feasible and plan.value * scale == pytest.approx(cost, rel=1e-5)
    bred = {"name": "hybrid", "annealing_share": 0}  # Each family's annealing is slow to compile.
    for written in (plan, search(problem, algorithm=bred, stop={"generations": 1}).plan):
        write_vrplib_solution(folder / "plan.sol", written, problem)
        again = mga.check(problem, read_plan(folder / "plan.sol", problem))
        assert sorted(t.route for t in again.tours) == sorted(t.route for t in written.tours)


def test_the_end_of_a_charter_is_no_end_of_a_tour(load, write):
    fleet = write("class,count,End\nfeeder,1,2027-06-30\n", "fleet.csv")
    assert "not used: 'End'" in load("name,x,y\nH,0,0\nA,1,0\n", fleet=fleet).notes[0]
