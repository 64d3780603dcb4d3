"""How long the default solver runs with no time limit: python benchmarks/unattended.py

The problems are generated, and each adds something that makes a generation slower.
"""

import argparse
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import mga
from mga import Limits, PortNeeds, Problem, VesselClass
from mga.plugin import Openings, excess, rule


@rule("few-calls")
def in_plain_python(tour):
    return excess(len(tour) - 8)


def problems(ports: int) -> Iterator[tuple[str, Problem]]:
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 800, (ports, 2))
    table = np.hypot(*(points[:, None] - points).T)
    needs = [PortNeeds(*rng.integers(20, 100, 2).tolist(), hours=6) for _ in range(ports)]
    fleet = [
        VesselClass(f"{size} TEU", 40, size, speed, daily_cost=12 * size, fuel_at_sea=size / 30)
        for size, speed in ((300, 11), (500, 13), (700, 15))
    ]
    weekdays = Openings(tuple((24 * day + 8, 24 * day + 17) for day in range(5)), 168)
    calendar = {"openings": [None, None, *[weekdays] * (ports - 2)]}
    yield "The shortest longest tour", Problem(table, objective="longest", vessels=Limits(max=5))
    mixed = Problem(table, needs=needs, fleet=fleet, hubs=2, objective="cost", fuel_price=600)
    yield "Two hubs, three classes, pickups and costs", mixed
    yield "… and a rule in plain Python", replace(mixed, own_rules=(in_plain_python,))
    yield "… and two objectives", replace(mixed, objective=["total", "longest"])
    large = [vessel._replace(count=1, capacity=10 * vessel.capacity) for vessel in fleet]
    yield "… and ships ten times as large", replace(mixed, fleet=large)
    few = [vessel._replace(count=2) for vessel in fleet]
    yield "… and any number of trips by six ships", replace(mixed, fleet=few, trips=math.inf)
    weekly = replace(mixed, port_columns=calendar)
    yield "… and weekly windows", weekly
    yield "… and weekly windows, with three trips", replace(weekly, trips=3, max_round_trip=336)
    ranged = [vessel._replace(min_speed=9) for vessel in fleet]
    yield "… and weekly windows, with a choice of speeds", replace(weekly, fleet=ranged)
    roomy = [vessel._replace(capacity=math.inf, count=1) for vessel in fleet]
    yield "… and weekly windows, on one long tour", replace(weekly, fleet=roomy)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ports", type=int, default=200)
    parser.add_argument("--only", default="", help="a pattern in the names of the problems to run")
    options = parser.parse_args()
    print("| Problem | Seconds | Stopped by | Feasible |\n|---|--:|---|---|")
    for name, problem in problems(options.ports):
        if re.search(options.only, name):
            result = mga.solve(problem, seed=1, jobs=1)
            stop, feasible = result.runs[0].stopped_by, "yes" if result.plan.feasible else "no"
            print(f"| {name} | {result.seconds:.0f} | `{stop}` | {feasible} |", flush=True)


if __name__ == "__main__":
    main()
