"""Small scenarios that are planned, changed, and planned again from some hour."""

import numpy as np
import yaml

import mga
from mga.report.plan_json import json_text, result_data

SEARCH = {"prove": False, "stop": {"generations": 150}}


def csv_of(rows):
    lines = [rows[0], *(row.values() for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def scenario_in(folder, problem, start=None, solver=SEARCH):
    """The values of `ports` and `cargo` are lists of rows."""
    folder.mkdir(exist_ok=True)
    problem = dict(problem)
    for key in {"ports", "cargo"} & problem.keys():
        (folder / f"{key}.csv").write_text(csv_of(problem[key]), encoding="utf-8")
        problem[key] = f"{key}.csv"
    solver = solver | ({"start": str(start)} if start else {})
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump({"problem": problem, "solver": solver}), encoding="utf-8")
    return path


def planned(folder, problem, start=None, solver=SEARCH):
    """The result, whose plan is also saved as plan.json in the folder."""
    result = mga.run(mga.load_scenario(scenario_in(folder, problem, start, solver)), jobs=1)
    (folder / "plan.json").write_text(json_text(result_data(result)), encoding="utf-8")
    return result


def feeder_week(seed, calls=5, **keys):
    rng = np.random.default_rng([seed, calls])

    def port(name):
        x, y, delivery, pickup = rng.integers((0, 0, 0, 0), (100, 100, 6, 5)).tolist()
        cargo = {"delivery": delivery * (name != "Hub"), "pickup": pickup * (name != "Hub")}
        return {"name": name, "x": x, "y": y} | cargo

    ships = {"name": "Feeder", "count": 4, "capacity": 9, "speed": 10, "cost_per_mile": 1}
    ports = [port(name) for name in ("Hub", *(f"P{at}" for at in range(1, calls + 1)))]
    return {"ports": ports, "fleet": [ships], "port_hours": 2, "objective": "cost"} | keys


def tramp_book(seed, cargoes=4, **keys):
    rng = np.random.default_rng([seed, cargoes, 1])
    places = rng.integers(0, 100, (5, 2)).tolist()
    ports = [{"name": name, "x": x, "y": y} for name, (x, y) in zip("ABCDE", places, strict=True)]

    def cargo(number):
        origin, destination = rng.choice([*"ABCDE"], 2, replace=False).tolist()
        ends = {"name": f"C{number}", "origin": origin, "destination": destination}
        return ends | {"quantity": int(rng.integers(2, 8)), "spot_cost": 400}

    ship = {"count": 1, "capacity": 10, "speed": 10, "cost_per_mile": 1, "daily_cost": 48}
    fleet = [ship | {"name": name, "start_port": name[0]} for name in ("Anna", "Berta")]
    book = [cargo(number) for number in range(1, cargoes + 1)]
    usual = {"trade": "tramp", "port_hours": 2, "objective": "cost"}
    return usual | {"ports": ports, "cargo": book, "fleet": fleet} | keys


def by_number(plan):
    return dict(zip(plan.numbers, plan.tours, strict=True))


def settled_stops(tour, now):
    """How many stops of a feeder's tour can no longer change: those made, and the one ahead."""
    made = sum(call.arrival < now for call in tour.calls)
    return made and min(made + (tour.calls[made - 1].departure < now), len(tour.calls))
