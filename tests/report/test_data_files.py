import csv
import json

import numpy as np
import yaml

from mga.report.geojson import split_at_antimeridian
from mga.report.plan_json import json_text, result_data
from mga.report.scenario_yaml import scenario_text
from mga.report.tables import write_distance_table, write_plan_table, write_vrplib_solution
from report.sample_pages import front
from report.sample_results import HOSTILE, cut_off, freight, line, result_of


def as_json(result):
    return json.loads(json_text(result_data(result)))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_json_holds_the_public_keys():
    public = {
        "format": 1,
        "feasible": True,
        "total_length": 24.0,
        "longest_length": 22.0,
        "tours": [
            {"ports": ["Hub", "A", "Hub"], "length": 2.0},
            {"ports": ["Hub", "B", "C", "D", "Hub"], "length": 22.0},
        ],
        "violations": [],
        "seed": 7,
        "offspring": 800,
        "seconds": 0.5,
    }
    data = as_json(result_of(line()))
    assert {key: data[key] for key in public} == public


def test_json_is_strict_about_infinity_and_numpy_numbers():
    data = as_json(result_of(cut_off(), figures={"count": np.int64(3)}))
    assert data["total_length"] is data["tours"][1]["length"] is data["runs"][0]["value"] is None
    assert data["figures"] == {"count": 3}


def test_json_holds_calls_costs_and_the_co2_factor():
    data = as_json(result_of(freight()))
    tour = data["tours"][1]
    assert tour["vessel_class"] == "Feeder"
    cargo = {"delivered": 10, "picked_up": 3, "load": 16}
    assert tour["calls"][2] == {"port": "C", "leg": 8, "arrival": 6, "departure": 7, **cargo}
    assert (data["value"], data["cost"]["fuel"], data["cost"]["co2_per_tonne"]) == (
        6360,
        6000,
        3.114,
    )


def test_json_holds_the_notes_of_the_problem_and_of_the_search_once():
    assert as_json(result_of(line(notes=("a",)), notes=("a", "b")))["notes"] == ["a", "b"]


def test_the_plan_table_has_the_hub_at_both_ends_and_only_columns_that_apply(tmp_path):
    path = tmp_path / "plan.csv"
    write_plan_table(path, result_of(line(), [(1,)]).plan)
    lines = "tour,call,port,leg", "1,0,Hub,0", "1,1,A,1", "1,2,Hub,1", ""
    assert path.read_bytes() == "\r\n".join(lines).encode("utf-8-sig")
    write_plan_table(path, result_of(freight()).plan)
    rows = rows_of(path)
    assert rows[0][4:] == ["vessel_class", "arrival", "departure", "load"]
    assert rows[6] == ["2", "2", "C", "8", "Feeder", "6", "7", "16"]


def test_no_name_becomes_a_formula(tmp_path):
    problem = line(HOSTILE)
    write_plan_table(tmp_path / "plan.csv", result_of(problem).plan)
    write_distance_table(tmp_path / "table.csv", problem.ports, problem.distances)
    cells = [cell for path in tmp_path.iterdir() for row in rows_of(path) for cell in row]
    assert "=1+1" not in cells
    assert sum("=1+1" in cell for cell in cells) == 3


def test_the_distance_table_has_one_decimal_and_marks_unreachable_pairs(tmp_path):
    write_distance_table(tmp_path / "t.csv", ["A", "B"], np.array([[0, 1234.56], [np.inf, 0]]))
    expected = [["port", "A", "B"], ["A", "0.0", "1234.6"], ["B", "inf", "0.0"]]
    assert rows_of(tmp_path / "t.csv") == expected


def test_a_vrplib_solution_numbers_ports_from_the_hub(tmp_path):
    write_vrplib_solution(tmp_path / "plan.sol", result_of(line()).plan)
    assert (tmp_path / "plan.sol").read_bytes() == b"Route #1: 1\nRoute #2: 2 3 4\nCost 24\n"


def test_text_that_looks_like_something_else_is_quoted():
    scenario = {"names": ["NO", "007", "008", "1e3", "null"], "seed": 7}
    text = scenario_text(scenario)
    assert all(f"'{name}'" in text for name in scenario["names"])
    assert yaml.safe_load(text) == scenario


def test_a_path_is_cut_where_it_crosses_the_antimeridian_either_way():
    eastward = split_at_antimeridian(np.array([[170.0, 0], [190, 10]]))
    assert eastward == [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]
    westward = split_at_antimeridian(np.array([[-170.0, 10], [-190, 0]]))
    assert westward == [[[-170, 10], [-180, 5]], [[180, 5], [170, 0]]]


def test_json_says_that_no_plan_exists_without_an_infinite_bound():
    data = as_json(result_of(cut_off(), lower_bound=np.inf))
    assert (data["lower_bound"], data["impossible"], data["optimal"]) == (None, True, False)


def test_json_holds_a_front_of_whole_plans_and_the_operators():
    data = as_json(front())
    assert [(plan["total_length"], len(plan["tours"])) for plan in data["front"]] == [
        (17, 1),
        (21, 2),
    ]
    flip = {"name": "flip", "uses": 400, "improvements": 10, "seconds": 0.25}
    assert data["runs"][0]["operators"] == [flip]
    assert "front" not in as_json(result_of(line()))
