"""mga and its peers on a folder of cases: python benchmarks/side_by_side.py FOLDER

The folder holds scenarios, VRPLIB or Solomon files, or tramp cases. Best known values come from its
best_known.csv, or else from .sol files; a case without one is measured against the best plan seen.
Solvers take turns on one core, and mga's checker measures every plan, except that PyVRP reads and
judges the files of its own VRPLIB families itself.
"""

import argparse
import csv
import json
import math
import re
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import mga
import peers
import tramp_peers
from mga.report.plan_json import json_text, plan_data
from mga.scenario.assembly.plans import read_plan
from vrplib_families import FAMILIES, published_value


class Case(NamedTuple):
    file: Path
    group: str
    problem: mga.Problem
    best_known: float | None


PROOFS: dict[mga.Problem, list[float]] = defaultdict(list)  # the seconds of each run that proved


def solve_with_mga(
    problem: mga.Problem, seconds: float, seed: int, jobs: int = 1, **hybrid: float
) -> list[mga.Route]:
    # Small tramp cases are to be proved too, so there the solver keeps its default.
    solver = {
        "prove": None if isinstance(problem, mga.TrampProblem) else False,
        "algorithm": {"name": "hybrid", **hybrid},
    }
    result = mga.solve(problem, solver=solver, time_limit=seconds, seed=seed, jobs=jobs)
    if result.optimal:
        PROOFS[problem].append(result.seconds)
    return [tour.route for tour in result.plan.tours]


# Each with the rules that it is not given here, and whether its seed matters.
SOLVERS = {
    "mga": (solve_with_mga, set(), True),
    "PyVRP": (peers.solve_with_pyvrp, peers.PYVRP_LACKS, True),
    "HGS-CVRP": (peers.solve_with_hgs, peers.HGS_LACKS, True),
    "OR-Tools": (peers.solve_with_ortools, peers.ORTOOLS_LACKS, False),
    "mga-2-jobs": (partial(solve_with_mga, jobs=2), set(), True),
    "mga-no-breeding": (partial(solve_with_mga, annealing_share=1), set(), True),
    "mga-no-annealing": (partial(solve_with_mga, annealing_share=0), set(), True),
}
TRAMP_PEERS = {
    "PyVRP": (tramp_peers.solve_with_pyvrp, tramp_peers.LACKS, True),
    "VROOM": (tramp_peers.solve_with_vroom, tramp_peers.LACKS, False),
}
USUAL = [name for name in SOLVERS if not name.startswith("mga-")]


def cases_in(folder: Path, pattern: str) -> Iterator[Case]:
    known: dict[str, dict[str, str]] = {}
    if (table := folder / "best_known.csv").exists():
        rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
        known = {next(iter(row.values())): row for row in rows}
    files = {
        file.stem: file for kind in ("yaml", "vrp", "txt") for file in folder.glob(f"*.{kind}")
    }
    for name in [name for name in known or sorted(files) if re.search(pattern, name)]:
        row, solution = known.get(name, {}), folder / f"{name}.sol"
        best = row.get("best_known") or published_value(solution) or tramp_peers.BEST_SEEN.get(name)
        problem = read_problem(files[name], row.get("distances") == "unrounded")
        if not best and solution.exists():
            best = mga.check(problem, read_plan(solution, problem)).value
        yield Case(
            files[name], row.get("group", folder.name), problem, float(best) if best else None
        )


def read_problem(file: Path, unrounded: bool) -> mga.Problem:
    if file.suffix == ".yaml":
        return mga.load_scenario(file).problem
    rounding = "none" if unrounded else "truncate" if file.suffix == ".txt" else "nearest"
    rounding = family.rounding if (family := FAMILIES.get(file.parent.name)) else rounding
    block = json_text({"ports": str(file.resolve()), "rounding": rounding})
    problem = mga.load_scenario("paper1", [f"problem={block}", "solver={}"]).problem
    return (
        read_problem(file, True)
        if isinstance(problem, mga.TrampProblem) and rounding != "none"
        else problem
    )


def measure(case: Case, routes: list[mga.Route], referee: Path | None) -> float:
    """The objective, or infinity for a plan that breaks a rule."""
    plan = mga.check(case.problem, routes)
    if referee and plan.feasible:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "plan.json")
            file.write_text(json_text(plan_data(case.problem, plan)))
            subprocess.run(
                [sys.executable, referee, case.file, file], check=True, capture_output=True
            )
    return plan.value if plan.feasible else math.inf


def value_of(case: Case, solver: str, seed: int, options: argparse.Namespace) -> float | None:
    """None if the solver is not given this case."""
    is_tramp = isinstance(case.problem, mga.TrampProblem)
    solvers = TRAMP_PEERS if is_tramp and not solver.startswith("mga") else SOLVERS
    if solver not in solvers:
        return None
    solve, lacks, seeded = solvers[solver]
    if solver == "PyVRP" and (family := FAMILIES.get(case.file.parent.name)):
        return peers.pyvrp_on_file(case.file, family.pyvrp_rounding, options.seconds, seed)
    if lacks & case.problem.rules or not (seeded or seed == 1):
        return None
    return measure(case, solve(case.problem, options.seconds, seed), options.referee)


def remembered(case: Case, solver: str, seed: int, options: argparse.Namespace) -> float | None:
    """With --journal, a run that the file already holds is not made again."""
    key = [case.group, case.file.stem, solver, options.seconds, seed]
    if options.journal and options.journal.exists():
        for *run, value in map(json.loads, options.journal.read_text().splitlines()):
            if run == key:
                return value
    value = value_of(case, solver, seed, options)
    if options.journal:
        with options.journal.open("a") as journal:
            print(json.dumps([*key, value]), file=journal)
    return value


def cell(gaps: list[float]) -> str:
    feasible = [gap for gap in gaps if gap < math.inf]
    failures = f"{len(gaps) - len(feasible)} infeasible" if len(feasible) < len(gaps) else ""
    return ", ".join(filter(None, [feasible and f"{mean(feasible):z.2f}", failures])) or "–"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="a pattern in the names of the cases to run")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS | TRAMP_PEERS, default=USUAL)
    parser.add_argument("--referee", type=Path, help="a script that checks CASE PLAN.json too")
    parser.add_argument("--journal", type=Path, help="a file of results, to resume a long run")
    options = parser.parse_args()

    print("| Case | Best known |", " | ".join(options.solvers), "|")
    print("|---|--:|" + "--:|" * len(options.solvers))
    groups: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for case in cases_in(options.folder, options.only):
        values: dict[str, list[float]] = {name: [] for name in options.solvers}
        for seed in range(1, options.seeds + 1):
            for name in options.solvers:
                if (value := remembered(case, name, seed, options)) is not None:
                    values[name].append(value)
        best = case.best_known or min(value for row in values.values() for value in row)
        gaps = {name: [100 * (value / best - 1) for value in row] for name, row in values.items()}
        for name, row in gaps.items():
            groups[case.group][name] += row
        proofs = PROOFS.pop(case.problem, None)
        proved = f", proved by {len(proofs)} within {max(proofs):.1f} s" if proofs else ""
        print(
            f"| {case.file.stem}{proved} | {best:,.1f} |",
            " | ".join(map(cell, gaps.values())),
            "|",
            flush=True,
        )
    for group, gaps in groups.items():
        print(f"| **{group}** | |", " | ".join(map(cell, gaps.values())), "|")
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
