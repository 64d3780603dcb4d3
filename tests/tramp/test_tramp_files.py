"""Reading a tramp's books, fleets, plans and the public formats."""

import json
import subprocess
import sys
from datetime import datetime

import pytest

import mga
from books import workbook
from mga import InputError, Route
from mga.scenario.assembly.plans import read_plan
from mga.trades import refusal_of
from mga.tramp.reasons import reasons_for_leaving
from tramps import X

PORTS = "Port,Code,x,y\nAlpha,AAA,0,0\nBravo,BBB,10,0\nCharlie,CCC,20,0\n"
PORTS += "Delta,DDD,30,0\nEcho,EEE,40,0\n"
SHIPS = (
    "Vessel,Capacity (t),Speed,Hire (USD/day),Open port,Open date\nAnna,10,1,24,Alpha,2027-01-04\n"
)
MINUTE = 1 / 60
HEAD = "Cargo,Load port,Discharge port,Quantity (t)"


@pytest.fixture
def load(write):
    def scenario(book, *changes, ports=PORTS, ships=SHIPS):
        for name, text in (("book.csv", book), ("ports.csv", ports), ("ships.csv", ships)):
            write(name, text)
        block = "trade: tramp, ports: ports.csv, cargo: book.csv, fleet: ships.csv, objective: cost"
        return mga.load_scenario(
            write("s.yaml", f"problem: {{{block}}}"), [f"problem.{one}" for one in changes]
        )

    return lambda *given, **files: scenario(*given, **files).problem


def noted(problem, words):
    return any(words in note for note in problem.notes)


def test_the_trades_own_headings_are_read(load):
    problem = load(
        f"{HEAD},Laycan,Discharge by,Freight (USD/t),Lump sum,Type,Spot cost,Ships,On board\n"
        "Rice,Bravo,CCC,4,5-6 Jan 2027,2027-01-09 12:00,25,,COA,,anna,\n"
        "Coal,,Delta,5,,,,900,Spot,70,,Anna\n"
    )
    rice, coal = problem.cargoes
    assert problem.ports == ("Alpha", "Bravo", "Charlie", "Delta")
    assert problem.schedule_starts == datetime(2027, 1, 4) and not noted(problem, "not used")
    assert (rice.load_window, rice.discharge_window) == ((24, 72 - MINUTE), (0, 132))
    assert (rice.destination, rice.freight, rice.required, rice.classes) == (
        "Charlie",
        100,
        True,
        ("Anna",),
    )
    assert (coal.freight, coal.required, coal.spot_cost, coal.aboard) == (900, False, 70, "Anna")


def test_the_schedule_starts_on_the_first_date_of_either_table(load):
    problem = load(f"{HEAD},Laycan from,Laycan to\nRice,Bravo,Delta,4,2027-01-02,2027-01-08\n")
    assert problem.fleet[0].available_from == 48 and problem.cargoes[0].load_window == (
        0,
        168 - MINUTE,
    )


def test_a_ship_that_opens_on_the_day_after_cancelling_is_too_late(load):
    problem = load(f"{HEAD},Laydays,Cancelling\nRice,Alpha,Delta,4,2027-01-02,2027-01-03\n")
    assert problem.cargoes[0].load_window == (0, 48 - MINUTE)
    assert "no ship can reach it in time" in str(refusal_of(problem))


def test_a_ship_has_its_ports_time_and_the_desks_headings(load):
    ports = "Port,x,y,Time zone\nAlpha,0,0,UTC\nBravo,10,0,UTC+7\n"
    ships = "Vessel,DWT,Speed,Open port,Open date,Redelivery port\n"
    ships += "Anna,9,1,Bravo,2027-01-04 10:00,Alpha\n"
    book = f"{HEAD},Laycan from\nRice,Alpha,Bravo,4,2027-01-04\n"
    (anna,) = load(book, "objective=total", ports=ports, ships=ships).fleet
    assert (anna.capacity, anna.available_from, anna.end) == (9, 3, "Alpha")


@pytest.mark.parametrize(("hours", "begins"), [("08:00-17:00", 128), ("Mon-Fri 08:00-17:00", 176)])
def test_a_ports_opening_hours_repeat_unasked(load, hours, begins):
    ports = f"Port,x,y,Opening hours\nAlpha,0,0,{hours}\nBravo,10,0,\n"
    problem = load(f"{HEAD},Laycan from\nRice,Alpha,Bravo,4,2027-01-09\n", ports=ports)
    plan = mga.check(problem, [Route((1, -1))])
    assert plan.feasible and plan.tours[0].calls[1].departure == begins


def test_empty_cells_that_make_a_ship_or_a_cargo_free_are_named(load):
    book = f"{HEAD},Load time\nRice,Alpha,Bravo,4,3\nCoal,Alpha,Bravo,4,\n"
    problem = load(book, ships=f"{SHIPS}Berta,10,1,,Alpha,2027-01-04\n")
    assert noted(problem, "cost no hire: Berta") and noted(problem, "no time to handle: Coal")


def test_a_lock_or_a_forbidden_leg_is_named_as_the_obstacle(load, write):
    ships, book = f"{SHIPS}Berta,3,1,24,Alpha,2027-01-04\n", f"{HEAD}\nRice,Alpha,Bravo,4\n"
    locked = load(book, "locks=[{vessel: Berta, pin: [Rice]}]", ships=ships)
    assert "it is locked to Berta, and so it does not fit" in str(refusal_of(locked))
    write("legs.csv", "Class,From,To,Distance\nAnna,Alpha,Bravo,x\n")
    problem = load(f"{book}Coal,Charlie,Bravo,4\n", "class_legs=legs.csv")
    reasons = reasons_for_leaving(problem, mga.check(problem, []))
    assert reasons[1].words.endswith("no leg leads to Bravo from Alpha")


def test_a_ship_typed_into_some_rows_of_a_tour_is_named_as_unused(cli, load, write):
    load(f"{HEAD}\nRice,Alpha,Bravo,4\n", ships=f"{SHIPS}Berta,10,1,24,Alpha,2027-01-04\n")
    plan = write("plan.csv", "tour,port,cargo,class\n1,Alpha,,Anna\n1,,Rice,Berta\n1,,Rice,Berta\n")
    assert "tour 1 stays with Anna" in cli("check", "s.yaml", plan).err


def test_a_comparison_follows_each_ship_by_its_name(cli, load, write):
    book = "\n".join([HEAD, *(f"{name},Alpha,Bravo,1" for name in "ABC")])
    load(book, ships=f"{SHIPS}Berta,10,1,24,Alpha,2027-01-04\n")
    one = write("one.sol", "Route #1: +1 +2 +3 -1 -2 -3\nClasses: 1\n")
    two = write("two.sol", "Route #1: +1 -1\nRoute #2: +2 +3 -2 -3\nClasses: 1 2\n")
    changes = cli("compare", one, two, "--scenario", "s.yaml", "--json").json["calls"]
    assert {change["port"].split()[-1] for change in changes} == {"B", "C"}


def test_a_laycan_is_in_the_time_of_its_port(load):
    ports = "Port,x,y,Time zone\nAlpha,0,0,UTC\nBravo,10,0,UTC+7\n"
    problem = load(f"{HEAD},Laycan from\nRice,Bravo,Alpha,4,2027-01-05 07:00\n", ports=ports)
    assert problem.cargoes[0].load_window == (24, X)


def test_hours_are_stated_or_follow_from_the_cargos_rate_or_else_the_ports(load):
    ports = "Port,x,y,Load rate (t/h),Handling rate (t/day)\nAlpha,0,0,2,\nBravo,9,0,,48\n"
    rows = "A,Alpha,Bravo,8,,", "B,Bravo,Alpha,8,,", "C,Alpha,Bravo,8,1.5,", "D,Alpha,Bravo,8,,96"
    problem = load("\n".join([f"{HEAD},Load time (days),Discharge rate", *rows]), ports=ports)
    hours = [(cargo.load_hours, cargo.discharge_hours) for cargo in problem.cargoes]
    assert hours == [(4, 4), (4, 0), (36, 4), (4, 2)] and noted(problem, "read as cargo a day")


def test_a_second_measure_needs_its_capacity(load):
    book = f"{HEAD},Quantity (m3)\nRice,Alpha,Bravo,4,6\n"
    with pytest.raises(InputError, match="need a capacity in each"):
        load(book)
    ships = "Vessel,Capacity (t),Capacity (m3),Speed,Hire,Open port\nAnna,10,5,1,24,Alpha\n"
    assert "it is 6 m³, and the most" in str(refusal_of(load(book, ships=ships)))


def test_names_that_repeat_are_told_apart_and_a_type_of_goods_is_no_contract(load):
    problem = load(f"{HEAD},Type\nRice,Alpha,Bravo,4,Bagged\nrice,Bravo,Delta,4,Bulk\n")
    assert [cargo.name for cargo in problem.cargoes] == ["Rice (1)", "rice (2)"]
    assert noted(problem, "not used: 'Type'")


def test_what_only_feeders_have_is_named_as_unused(load):
    ports = "Port,x,y,Delivery,Prize\nAlpha,0,0,1,\nBravo,9,0,2,5\n"
    changes = "hub=Bravo", "trips=2", "service_every=168"
    problem = load(f"{HEAD}\nRice,Alpha,Bravo,4\n", *changes, ports=ports)
    assert noted(problem, "not used under `trade: tramp`: `hub`, `trips`, `service_every`")
    assert noted(problem, "not used: 'Delivery', 'Prize' of the ports")


def test_a_feeder_that_is_given_such_cargo_points_to_this_trade(load):
    book = "From,To,Quantity (t)\nAlpha,Bravo,4\nBravo,Delta,1\nDelta,Echo,1\n"
    assert noted(load(book, "trade=feeder", "hub=Alpha"), "with `trade: tramp`")


def test_a_class_has_the_legs_that_a_table_gives_it(load, write):
    write("legs.csv", "Ship,From,To,Distance,Cost\nAnna,Alpha,Bravo,4,100\nAnna,Bravo,Delta,x,\n")
    problem = load(f"{HEAD}\nA,Bravo,Alpha,4\nB,Bravo,Delta,4\n", "class_legs=legs.csv")
    assert mga.check(problem, [Route((1, -1))]).value == 8 + 200
    assert mga.check(problem, [Route((2, -2))]).total_length == X


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            "Rice,Alpha,Bravo,4,2027-01-09,2027-01-07,",
            "line 2: the laycan of cargo Rice opens .* 'Laycan to' is '2027-01-07'",
        ),
        (
            "Rice,Alpha,Bravvo,4,,,",
            "line 2, column 'Discharge port': cargo Rice .* Did you mean 'Bravo'",
        ),
        ("Rice,Alpha,Alpha,4,,,", "line 2: cargo Rice goes from Alpha to the same port"),
        ("Rice,Alpha,Bravo,,,,", "line 2: cargo Rice has no 'Quantity"),
        (
            "Rice,Alpha,Bravo,4,soon,,",
            "line 2: the 'Laycan from' of the laycan of cargo Rice is 'soon'",
        ),
        ("Rice,Alpha,Bravo,4,,,maybe", "line 2: the 'Required' of cargo Rice is 'maybe'"),
    ],
)
def test_a_bad_cell_is_named(load, row, message):
    with pytest.raises(InputError, match=message):
        load(f"{HEAD},Laycan from,Laycan to,Required\n{row}\n")


def test_an_unknown_open_port_is_refused_and_not_passed_over(load):
    with pytest.raises(InputError, match="line 2: Anna would start at 'Alfa'"):
        load(f"{HEAD}\nRice,Alpha,Bravo,4\n", ships=SHIPS.replace("Alpha", "Alfa"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            ["Rice", "Alpha", "Bravo", 11, None],
            r"cell D2 of 'Cargo'\) must be carried, but it does not fit",
        ),
        (
            ["Rice", "Echo", "Bravo", 4, "2027-01-04"],
            r"cell E2 of 'Cargo'\) .* no ship can reach it in time",
        ),
    ],
)
def test_a_required_cargo_that_no_ship_can_take_is_refused_at_its_cell(tmp_path, row, message):
    sheets = {"Cargo": [[*HEAD.split(","), "Laycan to"], row], "Settings": [["Trade", "tramp"]]}
    for name, text in (("Ports", PORTS), ("Fleet", SHIPS)):
        sheets[name] = [line.split(",") for line in text.splitlines()]
    with pytest.raises(mga.ImpossibleError, match=message):
        mga.run(mga.load_scenario(workbook(tmp_path / "book.xlsx", **sheets)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "Ship,Cargo\nAnna,Rice\nAnna,coal\nAnna,Rice\nAnna,Coal\n"),
        ("p.csv", "tour,cargo,action\n1,1,load\n1,2,L\n1,1,discharge\n1,2,unload\n"),
        ("p.sol", "Route #1: +1 +2 -1 -2\n"),
        ("p.sol", "Route 1 : Alpha Bravo Charlie Delta\n"),
    ],
)
def test_a_plan_lists_activities_in_several_ways(load, write, name, text):
    problem = load(f"{HEAD}\nRice,Alpha,Charlie,4\nCoal,Bravo,Delta,4\n")
    assert read_plan(write(name, text), problem) == [Route((1, 2, -1, -2))]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.csv", "tour,cargo\n1,Ryce\n", "line 2: 'Ryce' is not one of the cargoes"),
        ("p.csv", "tour,cargo,action\n1,Rice,drop\n", "'drop' is not an action"),
        ("p.csv", "tour,port\n1,Alpha\n", "the columns tour and cargo"),
        ("p.sol", "Route #1: Alpha\n", "2 cargoes are handled at port Alpha"),
        ("p.json", '{"tours": [{"ports": ["Alpha"]}]}', 'no list of "activities"'),
        ("p.json", '{"tours": [{"activities": [{"cargo": 3}]}]}', "number from 1 to 2"),
    ],
)
def test_a_bad_plan_is_refused(load, write, name, text, message):
    problem = load(f"{HEAD}\nRice,Alpha,Charlie,4\nCoal,Alpha,Delta,4\n")
    with pytest.raises(InputError, match=message):
        read_plan(write(name, text), problem)


LI_LIM = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 3 4 -5 0 60 2 2 0\n2 0 4 5 7 20 1 0 1\n"
HEMMATI = (
    "% ports\n2\n% ships\n1\n% ships\n1,1,3,10\n% cargoes\n2\n% allowed\n1,1\n% cargoes\n"
    "1,2,1,5,900,0,20,0,50\n2,1,2,5,70,0,20,0,50\n% legs\n1,1,1,0,0\n1,1,2,4,40\n1,2,1,5,50\n"
    "1,2,2,0,0\n% stays\n1,1,2,7,3,8\n1,2,-1,-1,-1,-1\n% EOF\n"
)


def test_li_and_lims_problems_and_solutions_are_read(cli, write):
    solution = write("a.sol", "Authors : anyone\nSolution\nRoute  1 : 2 1\n")
    plan = cli("check", write("a.txt", LI_LIM), solution, "--json").json
    assert plan["value"] == 10_000 + 4 + 3 + 5 and plan["tours"][0]["hours"] == 7 + 1 + 3 + 2 + 5


def test_hemmatis_problems_are_read(cli, write):
    plan = cli("check", write("a.txt", HEMMATI), write("a.sol", "Route 1: +1 -1"), "--json").json
    assert plan["value"] == 40 + 50 + 7 + 8 + 70 and plan["tours"][0]["hours"] == 4 + 2 + 5 + 3
    assert plan["shipments"][1]["why"] == "fit"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LI_LIM.replace("2 2 0", "2 1 0"), "line 3: task 1 needs a pickup"),
        (LI_LIM.replace("-5", "-4"), "must load and unload the same amount"),
        (LI_LIM + "3 1 1\n", "line 5: a task has 9 numbers"),
        (HEMMATI.replace("1,2,2,0,0\n", ""), "the legs take 4 lines, not 3"),
        (HEMMATI.replace("1,2,2,0,0", "1,2,1,0,0"), "line 18: this line of the legs repeats"),
        (
            HEMMATI.replace("1,2,1,5,900", "1,3,1,5,900"),
            "line 12: .* names a port that is out of range",
        ),
        (HEMMATI.replace("900,0,20", "900,30,20"), "line 12: .* ends before it begins"),
        (HEMMATI.partition("% stays")[0], "has 7 sections"),
    ],
)
def test_a_broken_public_file_is_refused_at_its_line(write, text, message):
    write("a.txt", text)
    with pytest.raises(InputError, match=message):
        mga.load_scenario(write("s.yaml", "problem: {ports: a.txt}"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"), [("SHORTSEA_MUN_C18_V5", 2_374_420), ("DEEPSEA_FUN_C25_V7", 22_773_158)]
)
def test_small_public_cases_are_proved_and_pass_their_referee(cli, shared, write, name, optimum):
    file = shared / f"data/tramp/{name}_HE_1.txt"
    plan = cli("solve", file, "--json").json
    referee = [
        sys.executable,
        shared / "cases/tramp/referee.py",
        file,
        write("p.json", json.dumps(plan)),
    ]
    assert plan["optimal"] and plan["value"] == optimum == int(subprocess.check_output(referee))


@pytest.mark.slow
def test_the_published_solutions_of_li_and_lim_pass(cli, shared):
    plan = cli(
        "check", *(shared / f"data/li-lim/lr104.{end}" for end in ("txt", "sol")), "--json"
    ).json
    assert plan["feasible"] and plan["value"] == pytest.approx(91_013.39, abs=0.005)
