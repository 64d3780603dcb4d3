"""Weekly services on one core: python benchmarks/services.py FOLDER

The folder holds LINER-LIB's feeder cases as scenarios. A generated case of 60 ports follows them.
"""

import argparse
import resource
from pathlib import Path

import numpy as np

import mga
from mga.scenario.assembly.plans import read_plan

# Each with its seconds, the profit in the logs of Brouer, Desaulniers and Pisinger (2014), and the
# best seen from enumerating rotations for an integer program.
CASES = {
    "baltic-low": (20, -137_369, -80_844),
    "baltic-base": (20, 246_605, 266_510),
    "baltic-high": (20, 430_593, 430_453),
    "waf-base": (60, 5_590_380, 5_171_802),
}


def generated(ports: int, seed: int) -> mga.Problem:
    """Ports up to 1,500 nm from one hub, with cargo and tariffs of a feeder trade's size."""
    rng = np.random.default_rng(seed)
    positions = np.vstack([[0, 0], rng.uniform(-1050, 1050, (ports - 1, 2))])
    distances = np.linalg.norm(positions[:, None] - positions, axis=2).round()
    cargo = rng.lognormal([4.6, 4.0], 0.9, (ports, 2)).round()
    drafts = [15, *rng.choice([8, 9.5, 12], ports - 1, p=[0.2, 0.3, 0.5])]
    common = {"min_speed": 10, "fuel_in_port": 2.5}
    classes = (
        {"capacity": 450, "draft": 8, "speed": 12, "daily_cost": 5000, "fuel_at_sea": 19},
        {"capacity": 800, "draft": 9.5, "speed": 14, "daily_cost": 8000, "fuel_at_sea": 24},
        {"capacity": 1200, "draft": 12, "speed": 18, "daily_cost": 11000, "fuel_at_sea": 52},
    )
    return mga.Problem(
        distances,
        needs=tuple(
            mga.PortNeeds(*own, draft, 24) for own, draft in zip(cargo, drafts, strict=True)
        ),
        fleet=tuple(
            mga.VesselClass(f"{own['capacity']} FFE", ports // 8, **own, **common)._replace(
                max_speed=own["speed"] + 2
            )
            for own in classes
        ),
        port_columns={
            "revenue": rng.uniform(600, 1500, ports).round(),
            "handling": rng.uniform(100, 300, ports).round(),
            "dues": rng.uniform(1000, 20_000, ports).round(),
        },
        objective="profit",
        fuel_price=600,
        trips=2,
        service_every=168,
        rejection_cost=300,
    )


def row(name: str, problem: mga.Problem, seconds: float, seeds: int, known: list[int]) -> str:
    results = [
        mga.solve(problem, time_limit=seconds, seed=seed, jobs=1) for seed in range(1, seeds + 1)
    ]
    assert all(result.plan.feasible for result in results)
    profits = [result.plan.value for result in results]
    cells = [f"{value:,.0f}" if value else "–" for value in (*known, min(profits), max(profits))]
    return f"| {name} | {max(result.seconds for result in results):.1f} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--share", type=float, default=1, help="of each case's time")
    options = parser.parse_args()

    base = mga.load_scenario(options.folder / "baltic-base.yaml").problem
    published = mga.check(base, read_plan(options.folder / "baltic-base-published.csv", base))
    print(f"The published plan for baltic-base checks to {published.value:,.0f}.\n")
    print("| Case | Seconds | Published | Enumerated | mga, worst | mga, best |")
    print("|---|" + "--:|" * 5)
    for name, (seconds, *known) in CASES.items():
        problem = mga.load_scenario(options.folder / f"{name}.yaml").problem
        print(row(name, problem, seconds * options.share, options.seeds, known), flush=True)
    print(row("60 ports, generated", generated(60, 1), 60 * options.share, options.seeds, [0, 0]))
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
