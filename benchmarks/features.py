"""What one more feature costs the search: python benchmarks/features.py FOLDER

The folder holds VRPLIB files of capacitated problems, with their .sol files. Each feature is added
so that the best known plan stays the best, and so any wider gap is the search's own loss.
"""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from mga import PortNeeds, Problem
from side_by_side import cases_in, cell, measure, solve_with_mga

Tours = list[list[int]]  # of the best known plan


def pickups(problem: Problem, _: Tours) -> Problem:
    """Half of each delivery, so the load still peaks at the hub."""
    return replace(problem, needs=[one._replace(pickup=one.delivery / 2) for one in problem.needs])


def cost(problem: Problem, _: Tours) -> Problem:
    fleet = [vessel._replace(cost_per_mile=1) for vessel in problem.fleet]
    return replace(problem, fleet=fleet, objective="cost")


def together(problem: Problem, best: Tours) -> Problem:
    return replace(problem, together=[[problem.ports[port] for port in max(best, key=len)[:2]]])


def round_trip(problem: Problem, _: Tours) -> Problem:
    """A limit on hours that no tour can reach."""
    fleet = [vessel._replace(speed=1) for vessel in problem.fleet]
    return replace(problem, fleet=fleet, max_round_trip=problem.distances.max(axis=1).sum())


def two_classes(problem: Problem, _: Tours) -> Problem:
    large = problem.fleet[0]._replace(name="large")
    return replace(
        problem, fleet=[large, large._replace(name="small", capacity=large.capacity - 1)]
    )


def asymmetric(problem: Problem, _: Tours) -> Problem:
    table = problem.distances.copy()
    table.flat[table.argmax()] += 1
    return replace(problem, distances=table)


def idle_hub(problem: Problem, _: Tours) -> Problem:
    table, far = problem.distances, 10 * problem.distances.max()
    table = np.insert(np.insert(table, 1, far, axis=0), 1, far, axis=1)
    table[1, 1] = 0
    ports = problem.ports[0], "idle hub", *problem.ports[1:]
    needs = problem.needs[0], PortNeeds(), *problem.needs[1:]
    return replace(problem, distances=table, ports=ports, needs=needs, hubs=2, positions=None)


FEATURES = pickups, cost, together, round_trip, two_classes, asymmetric, idle_hub


def with_all(problem: Problem, best: Tours) -> Problem:
    for feature in FEATURES:
        problem = feature(problem, best)
    return problem


COLUMNS: dict[str, Callable[[Problem, Tours], Problem]] = {
    "plain": lambda problem, _: problem,
    **{feature.__name__: feature for feature in FEATURES},
    "all": with_all,
}


def tours_in(solution: Path) -> Tours:
    rows = re.findall(r"Route #\d+:(.*)", solution.read_text())
    return [[*map(int, row.split())] for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", default="n[4-9]..-", help="a pattern in the names of the cases")
    parser.add_argument("--columns", nargs="+", choices=COLUMNS, default=[*COLUMNS])
    options = parser.parse_args()
    print("| Case |", " | ".join(options.columns), "|\n|---|" + "--:|" * len(options.columns))
    gaps: dict[str, list[float]] = {name: [] for name in options.columns}
    for case in cases_in(options.folder, options.only):
        best = tours_in(case.file.with_suffix(".sol"))
        for name, column in gaps.items():
            varied = case._replace(problem=COLUMNS[name](case.problem, best))
            for seed in range(1, options.seeds + 1):
                value = measure(varied, solve_with_mga(varied.problem, options.seconds, seed), None)
                column.append(100 * (value / case.best_known - 1))
        cells = (cell(column[-options.seeds :]) for column in gaps.values())
        print(f"| {case.file.stem} |", " | ".join(cells), "|", flush=True)
    print("| **Mean** |", " | ".join(map(cell, gaps.values())), "|")


if __name__ == "__main__":
    main()
