"""The front of eil51 with 3 vessels, in 10 s on one core: python benchmarks/front.py eil51.tsp"""

import json
import sys
import time
from pathlib import Path

import mga

LEAST_TOTAL, LEAST_LONGEST = 428.87, 159.57  # the optima, with unrounded distances


def front(ports: str, seed: int, seconds: float) -> tuple[mga.Plan, ...]:
    problem = {"ports": ports, "rounding": "none", "vessels": 3, "objective": ["total", "longest"]}
    changes = f"problem={json.dumps(problem)}", f"solver={{stop: {{seconds: {seconds}}}}}"
    return mga.run(mga.load_scenario("paper1", [*changes, f"seed={seed}"]), jobs=1).front


def main() -> None:
    ports = str(Path(sys.argv[1]).resolve())
    front(ports, 0, 0.1)  # loads the compiled code
    print("| Seed | Plans | Least total | Gap, % | Least longest | Gap, % | CPU s |")
    for seed in range(1, 6):
        began = time.process_time()
        plans = front(ports, seed, 10)
        ends = (plans[0].total_length, LEAST_TOTAL), (plans[-1].longest_length, LEAST_LONGEST)
        gaps = " | ".join(f"{end:.2f} | {100 * (end / best - 1):.2f}" for end, best in ends)
        print(f"| {seed} | {len(plans)} | {gaps} | {time.process_time() - began:.1f} |", flush=True)


if __name__ == "__main__":
    main()
