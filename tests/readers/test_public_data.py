import csv
import re

import numpy as np
import pytest

from mga.scenario.assembly.plans import read_plan
from mga.scenario.document import read_document
from mga.trades import check


def column(path, key, value):
    with path.open(encoding="utf-8") as file:
        return {row[key]: row[value] for row in csv.DictReader(file)}


def test_every_case_loads(shared, load):
    cases = sorted((shared / "cases").glob("*.yaml"))
    assert cases
    for case in cases:
        keys = read_document(case).data["problem"]
        for key in ("ports", "distances"):
            if keys.get(key, "").endswith(".csv"):
                keys[key] = str(case.parent / keys[key])
        problem = load(**keys)
        assert problem.hub == keys["hub"]
        assert len(problem.ports) == int(re.search(r"\d+", case.stem)[0])
        assert not problem.notes


def test_optimal_tours_measure_their_optima(shared, load):
    folder = shared / "data/tsplib"
    optima = column(folder / "optima.csv", "instance", "optimum")
    tours = sorted(folder.glob("*.opt.tour"))
    assert tours
    for tour in tours:
        name = tour.name.removesuffix(".opt.tour")
        problem = load(distances=str(folder / f"{name}.tsp"))
        plan = check(problem, read_plan(tour, problem))
        assert (name, plan.total_length, plan.violations) == (name, float(optima[name]), ())


def test_every_tsplib_file_is_for_one_vessel(shared, load):
    for file in (shared / "data/tsplib").glob("*tsp"):
        problem = load(ports=str(file))
        assert problem.vessels.max == 1
        assert problem.symmetric == (file.suffix == ".tsp")


@pytest.mark.parametrize(("name", "optimum"), [("burma14", 3323), ("gr17", 2085)])
def test_small_instances_have_their_published_optimum(shared, load, name, optimum):
    table = load(ports=str(shared / f"data/tsplib/{name}.tsp")).distances
    others = len(table) - 1
    ports = np.arange(others)
    best = np.full((1 << others, others), np.inf)  # Held and Karp: by set visited and last port
    best[1 << ports, ports] = table[0, 1:]
    sets = np.arange(1 << others)
    for size in range(1, others):
        for port in ports:
            before = sets[(np.bitwise_count(sets) == size) & (sets >> port & 1 == 0)]
            best[before | 1 << port, port] = (best[before] + table[1:, port + 1]).min(axis=1)
    assert (best[-1] + table[1:, 0]).min() == optimum


@pytest.mark.parametrize(
    ("file", "rounding"),
    [
        ("cvrplib/CMT6.vrp", "none"),
        ("cvrplib/Golden_1.vrp", "none"),
        *((f"cvrplib/X-{size}.vrp", None) for size in ("n101-k25", "n200-k36", "n303-k21")),
        ("cvrplib/X-n1001-k43.vrp", "nearest"),
        *((f"solomon/{name}.txt", "truncate") for name in ("C101", "R101", "RC208")),
    ],
)
def test_published_solutions_measure_their_cost(shared, load, file, rounding):
    solution = (shared / "data" / file).with_suffix(".sol")
    problem = load(ports=str(shared / "data" / file), rounding=rounding)
    plan = check(problem, read_plan(solution, problem))
    cost = float(re.search(r"Cost:? +(\S+)", solution.read_text("utf-8"))[1])
    assert plan.violations == ()
    assert plan.total_length == pytest.approx(cost, abs=0.01)


def test_a_cmt_limit_includes_service_times(shared, load):
    problem = load(ports=str(shared / "data/cvrplib/CMT6.vrp"))
    assert (problem.max_round_trip, problem.fleet[0].speed) == (200, 1)
    assert [needs.hours for needs in problem.needs[:2]] == [0, 10]


def test_names_pick_the_baltic_case_from_linerlib(shared, load):
    case = load(distances=str(shared / "cases/baltic-12.csv"))
    dense = str(shared / "data/linerlib/dist_dense.csv")
    picked = load(distances=dense, ports=list(case.ports))
    assert (picked.distances == case.distances).all()


def test_avoiding_suez_picks_linerlibs_other_row(shared, load):
    keys = {"distances": str(shared / "data/linerlib/dist_dense.csv"), "ports": ["AEJEA", "DEBRV"]}
    assert load(**keys).distances[0, 1] == 6503
    assert load(**keys, avoid="Suez").distances[0, 1] == 11205


@pytest.mark.parametrize(("area", "hub", "size"), [("Baltic", "DEBRV", 12), ("WAF", "ESALG", 20)])
def test_linerlibs_files_make_a_cargo_problem(shared, load, area, hub, size):
    files = {
        "ports": "ports",
        "distances": "dist_dense",
        "cargo": f"Demand_{area}",
        "fleet": "fleet_data",
        "fleet_counts": f"fleet_{area}",
    }
    problem = load(**{k: str(shared / f"data/linerlib/{name}.csv") for k, name in files.items()})
    assert (problem.hub, len(problem.ports), problem.geographic) == (hub, size, True)
    small, _ = problem.fleet
    assert (small.capacity, small.speed, small.draft, small.daily_cost) == (450, 12, 8, 5000)
    assert (small.fuel_at_sea, small.fuel_in_port) == (18.8, 2.4)
    assert problem.has_cargo


@pytest.mark.slow
def test_linerlibs_ports_without_a_position_are_named_or_skipped(shared, load, refusal):
    keys = {"ports": str(shared / "data/linerlib/ports.csv"), "distances": "great-circle"}
    assert "skip_incomplete" in refusal(**keys)
    assert "left out" in " ".join(load(**keys, skip_incomplete=True).notes)
    assert load(**keys, only=["Bergen", "Kotka"]).ports == ("Bergen", "Kotka")
