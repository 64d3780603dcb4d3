"""The default solver as problems grow: python benchmarks/scaling.py

Ports are uniform in a square of 100, and tours at most 400 long. Each line is a process of its own.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress

import psutil


def measure(ports: int, *flags: str) -> str:
    places = f"generate: {{name: paper3, ports: {ports}}}"
    problem = f"problem={{{places}, vessels: {ports}, tour_length: {{min: 0, max: 400}}}}"
    command = [
        "run",
        "paper1",
        "--set",
        problem,
        "--set",
        "solver={prove: false}",
        "--json",
        *flags,
    ]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "mga", *command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    while True:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        with suppress(subprocess.TimeoutExpired):
            result = json.loads(process.communicate(timeout=0.05)[0])
            break
    return (
        f"{ports:5,} ports: {result['total_length']:8,.1f}, feasible {result['feasible']}, "
        f"search {result['seconds']:.2f} s, command {time.perf_counter() - began:.1f} s, "
        f"peak {peak / 1e6:.0f} MB with a table of {8 * ports**2 / 1e6:.0f} MB"
    )


def main() -> None:
    measure(20)  # compiles
    print("Stopping by itself")
    for ports in (20, 100, 1000):
        print(measure(ports, "--jobs", "1"), flush=True)
    for seconds, sizes in ((2, [2000]), (5, [500, 1000, 2000, 5000])):
        for jobs in ("1", "2"):
            print(f"--time-limit {seconds} --jobs {jobs}")
            for ports in sizes:
                print(measure(ports, "--time-limit", str(seconds), "--jobs", jobs), flush=True)


if __name__ == "__main__":
    main()
