"""Time and memory of proofs, each in a process of its own: python benchmarks/proofs.py [NAME...]

The generated problems have a hub and 22 ports. Each is solved as a user would: by the default
solver, with no time limit.
"""

import argparse
import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import mga
from mga import Limits, Lock, PortNeeds, Problem, VesselClass
from mga.plugin import compiled, excess, rule
from mga.proving import proof_entries

CASES = Path(__file__).resolve().parents[2] / "shared/cases"
PORTS = 23
WARMING_UP = {"prove": False, "stop": {"generations": 1}}


@rule("odd-ports")
@compiled
def odd_ports(tour: Any) -> float:
    """At most three calls at ports with an odd number."""
    return excess((tour % 2).sum() - 3)


def generated(seed: int) -> dict[str, Callable[[], Problem]]:
    rng = np.random.default_rng(seed)
    places = 1000 * rng.random((PORTS, 2))
    places[0] = 500
    plane = np.linalg.norm(places[:, None] - places, axis=-1)
    miles, drawn = plane.round(), rng.integers(1, 1000, plane.shape).astype(float)
    loads, opens = rng.integers(20, 200, (PORTS, 2)).tolist(), rng.integers(0, 150, PORTS).tolist()
    laden = tuple(PortNeeds(delivery, hours=8) for delivery, _ in loads)
    both_ways = tuple(PortNeeds(*cargo) for cargo in loads)
    timed = [
        one._replace(earliest=at, latest=at + 60) for one, at in zip(laden, opens, strict=True)
    ]
    prizes = {"prize": rng.integers(50, 400, PORTS).tolist()}

    def fleet(classes: int, largest: float, count: int) -> tuple[VesselClass, ...]:
        return tuple(
            VesselClass(f"{size:.0f}", count, size, 12 + size / 400)._replace(
                fixed_cost=3000 + 8 * size, daily_cost=4000 + 4 * size, fuel_at_sea=8 + size / 60
            )
            for size in np.linspace(400, largest, classes).tolist()
        )

    def of(table: Any = miles, **rules: Any) -> Callable[[], Problem]:
        return lambda: Problem(table, **rules)

    feeder = (VesselClass(capacity=600, speed=14),)
    locks = Lock(tour=("1", "2", "3")), Lock(made=("4", "5")), Lock(pin=("6", "7"))
    cost = {"objective": "cost", "fuel_price": 600, "needs": laden}
    return {
        "one vessel": of(plane, vessels=Limits(1, 1)),
        "no limits": of(plane),
        "exactly 4 vessels": of(plane, vessels=Limits(4, 4)),
        "asymmetric": of(drawn, vessels=Limits(3, 3)),
        "5 or 6 calls": of(calls_per_tour=Limits(5, 6)),
        "maximum length": of(tour_length=Limits(0, 1600)),
        "minimum length": of(vessels=Limits(3, 3), tour_length=Limits(1500)),
        "both, tight": of(vessels=Limits(4, 4), tour_length=Limits(1500, 1550)),
        "both, unrounded": of(plane, vessels=Limits(4, 4), tour_length=Limits(1500, 1550)),
        "one vessel, minimum": of(vessels=Limits(1, 1), tour_length=Limits(4800)),
        "longest of 2": of(plane, vessels=Limits(0, 2), objective="longest"),
        "longest of 3": of(plane, vessels=Limits(0, 3), objective="longest"),
        "longest of 5": of(plane, vessels=Limits(5, 5), objective="longest"),
        "longest, asymmetric": of(drawn, vessels=Limits(0, 4), objective="longest"),
        "capacity": of(needs=laden, fleet=feeder),
        "pickups": of(needs=both_ways, fleet=(VesselClass(capacity=900),)),
        "3 classes, cost": of(fleet=fleet(3, 1200, 3), **cost),
        "10 classes, cost": of(fleet=fleet(10, 1600, 1), **cost),
        "10 classes, longest": of(
            fleet=fleet(10, 1600, 1), needs=laden, vessels=Limits(0, 3), objective="longest"
        ),
        "prizes": of(needs=laden, fleet=feeder, port_columns=prizes),
        "prizes, longest": of(vessels=Limits(0, 3), objective="longest", port_columns=prizes),
        "2 hubs": of(needs=laden, fleet=feeder, hubs=2),
        "windows": of(needs=(PortNeeds(), *timed[1:]), fleet=feeder),
        "locks": of(needs=laden, fleet=feeder, locks=locks),
        "a plugin's rule": of(needs=laden, fleet=feeder, own_rules=(odd_ports,)),
        "trips": of(needs=laden, fleet=feeder, vessels=Limits(0, 2), trips=3),
        "no plan": of(vessels=Limits(0, 2), tour_length=Limits(0, 1900)),
    }


def problems(seed: int, cases: Path) -> dict[str, Callable[[], Problem]]:
    files = {name: cases / f"{name}.yaml" for name in ("baltic-12", "waf-20", "window-20")}
    named = {"indonesia": "indonesia"} | {key: str(f) for key, f in files.items() if f.exists()}
    loading = {
        key: lambda file=file: mga.load_scenario(file).problem for key, file in named.items()
    }
    return loading | generated(seed)


def measure(name: str, problem: Problem) -> None:
    mga.solve(problem, solver=WARMING_UP, jobs=1)
    for entry in proof_entries():
        entry.result()
    began = time.process_time()
    result = mga.solve(problem, jobs=1)
    seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    plan, bound = result.plan, result.lower_bound
    verdict = "optimal" if result.optimal else "no plan" if bound == math.inf else "unknown"
    if plan.feasible and bound and not result.optimal:
        verdict = f"gap {1 - bound / plan.value:.4%}"
    value = f"{plan.value:,.1f}" if plan.feasible else ""
    print(f"| {name} | {value} | {verdict} | {seconds:.1f} | {peak:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of problems; by default, all")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=Path, default=CASES)
    parser.add_argument("--here", help=argparse.SUPPRESS)
    options = parser.parse_args()
    known = problems(options.seed, options.cases)
    if options.here:
        measure(options.here, known[options.here]())
        return
    print("| Problem | Value | Verdict | CPU seconds | Peak MB |", flush=True)
    for name in known:
        if any(part in name for part in options.names or [""]):
            subprocess.run([sys.executable, *sys.argv, "--here", name], check=True)


if __name__ == "__main__":
    main()
