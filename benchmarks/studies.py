"""A study's overhead, and its memory as runs grow: python benchmarks/studies.py

Overhead is the CPU time outside the runs, in all processes, as a share of the runs' own seconds.
It is taken between a small study and a larger one, which leaves out starting up and drawing.
Run this on a quiet machine.
"""

import csv
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ONE_SHORT_RUN = "grid={}", "variants={}", "solver.stop.generations=20"
# The study, its overrides, and two numbers of trials.
CASES = {
    "100 reruns a trial": ("paper3", ["grid={}"], 1, 7),
    "a new instance for every 3 runs": ("new-operator", [], 2, 80),
    "runs of 20 generations": ("new-operator", [*ONE_SHORT_RUN, "solver.reruns=20"], 100, 1000),
}


class Cost(NamedTuple):
    runs: int
    search_seconds: float
    cpu_seconds: float
    parent_megabytes: float
    worker_megabytes: float


def measure(study: str, overrides: list[str], trials: int) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        sets = [word for change in (*overrides, f"trials={trials}") for word in ("--set", change)]
        command = [sys.executable, "-m", "mga", "study", study, "--out", out, "--jobs", "2", *sets]
        parent = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        cpu: dict[int, float] = {}
        peak: dict[int, float] = {}
        while parent.poll() is None:
            with suppress(psutil.Error):
                for process in (parent, *parent.children()):
                    cpu[process.pid] = sum(process.cpu_times()[:2])
                    megabytes = process.memory_info().rss / 1e6
                    peak[process.pid] = max(peak.get(process.pid, 0), megabytes)
            time.sleep(0.1)
        with Path(out, "runs.csv").open(encoding="utf-8-sig", newline="") as file:
            seconds = [float(row["seconds"]) for row in csv.DictReader(file)]
    in_parent = peak.pop(parent.pid)
    return Cost(len(seconds), sum(seconds), sum(cpu.values()), in_parent, max(peak.values()))


def main() -> None:
    measure("new-operator", [], 1)  # compiles
    for name, (study, overrides, *sizes) in CASES.items():
        small, large = (measure(study, overrides, trials) for trials in sizes)
        runs, search, cpu, *_ = (more - less for more, less in zip(large, small, strict=True))
        print(f"{name}: {1000 * search / runs:.1f} ms a run, overhead {cpu / search - 1:.1%}")
        for cost in (small, large):
            outside = cost.cpu_seconds - cost.search_seconds
            memory = f"parent {cost.parent_megabytes:.0f} MB, worker {cost.worker_megabytes:.0f} MB"
            print(f"  {cost.runs:6,} runs: {outside:.1f} s outside them, {memory}")


if __name__ == "__main__":
    main()
