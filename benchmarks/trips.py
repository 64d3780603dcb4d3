"""What allowing several trips does to a search: python benchmarks/trips.py SCENARIO

More trips can only make the best plan cheaper, so a dearer plan is the search's own loss.
"""

import argparse
from dataclasses import replace

import mga


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    problem = mga.load_scenario(options.scenario).problem
    print("| Seed | One trip | As stated | Ratio | Feasible after |\n|--:|--:|--:|--:|--:|")
    for seed in range(1, options.seeds + 1):
        single, stated = (
            mga.solve(one, time_limit=options.seconds, seed=seed, jobs=1)
            for one in (replace(problem, trips=1), problem)
        )
        rows = zip(stated.logbook, stated.logbook.chapters["effort"], strict=True)
        first = next(effort["seconds"] for row, effort in rows if row["feasible"])
        values = single.plan.value, stated.plan.value
        print(
            f"| {seed} | {values[0]:,.0f} | {values[1]:,.0f} | {values[1] / values[0]:.4f} "
            f"| {first:.2f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
