"""Liner networks on LINER-LIB's regions: python benchmarks/liner.py FOLDER [CASE ...]

The folder holds the cases as scenarios, the published networks, and a `referee.py` that checks a
plan.json with code of its own. Each run is a whole command, in a process of its own.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Each with its seconds and its cores.
CASES = {
    **dict.fromkeys(("baltic", "baltic-timed"), (10, 1)),
    **dict.fromkeys(("waf", "waf-timed"), (60, 1)),
    **dict.fromkeys(("med", "med-timed"), (120, 1)),
    **dict.fromkeys(("europe-asia", "europe-asia-timed", "world-large"), (600, 2)),
}


def refereed(scenario: Path, *command: object) -> tuple[dict, str]:
    """Run a command. Return its plan, and as cells the verdict, the seconds and the MB."""
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        began, words = time.perf_counter(), [sys.executable, "-m", "mga", *map(str, command)]
        process = subprocess.Popen([*words, "--json"], stdout=file, stderr=subprocess.DEVNULL)
        peak = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
        seconds, plan = time.perf_counter() - began, json.loads(Path(file.name).read_bytes())
        referee = sys.executable, scenario.with_name("referee.py"), scenario, file.name
        verdict = json.loads(subprocess.run(referee, capture_output=True, check=False).stdout)
    agrees = not verdict["faults"] and abs(verdict["profit"] - plan["profit"]) < 1
    said = "passed" if agrees and plan["feasible"] else (verdict["faults"] or ["differs"])[0]
    return plan, f"{said} | {seconds:.0f} | {peak:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", default=["published", *CASES])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    options = parser.parse_args()

    print("| Case | Seed | Profit | Referee | Whole command, s | Peak MB |")
    print("|---|--:|--:|---|--:|--:|")
    for network in sorted(options.folder.glob("*-published.csv")) * ("published" in options.cases):
        scenario = network.with_name(network.name.replace("-published.csv", ".yaml"))
        plan, cells = refereed(scenario, "check", scenario, network)
        print(f"| {network.name} | | {plan['profit']:,.0f} | {cells} |", flush=True)
    for name in (name for name in options.cases if name != "published"):
        (seconds, jobs), scenario = CASES[name], options.folder / f"{name}.yaml"
        for seed in options.seeds:
            flags = "--time-limit", seconds, "--jobs", jobs, "--seed", seed
            plan, cells = refereed(scenario, "run", scenario, *flags)
            print(f"| {name} | {seed} | {plan['profit']:,.0f} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
