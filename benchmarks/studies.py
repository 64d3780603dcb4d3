"""A study's overhead, and its memory as runs grow: python benchmarks/studies.py [--other PYTHON]

Overhead is the CPU time outside the runs, in all processes. It is taken between a small study and
a larger one, which sets it apart from the fixed cost of starting up and drawing.
With --other, each study takes turns with another release, which that Python has installed.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SHORT_RUNS = "solver.stop.generations=20"
# The study, its overrides, and two numbers of trials.
CASES = {
    "100 reruns on each instance": ("paper3", ["grid={}"], 1, 7),
    "A new instance for every 3 runs": ("new-operator", [], 2, 80),
    "Runs of 20 generations": (
        "new-operator",
        ["grid={}", "variants={}", SHORT_RUNS, "solver.reruns=20"],
        25,
        400,
    ),
}
# So that a run's seconds leave out the time in which it waited for a core.
CPU_CLOCK = "import time\ntime.perf_counter = time.process_time\n"


class Cost(NamedTuple):
    runs: int
    seconds_in_runs: float
    seconds_outside: float
    parent_megabytes: float
    worker_megabytes: float


def measure(python: str, study: str, overrides: list[str], trials: int) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        Path(out, "sitecustomize.py").write_text(CPU_CLOCK)
        inherited = os.environ.get("PYTHONPATH") if python == sys.executable else None
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, (out, inherited)))}
        sets = [word for change in (*overrides, f"trials={trials}") for word in ("--set", change)]
        command = [python, "-m", "mga", "study", study, "--out", out, "--jobs", "2", *sets]
        parent = psutil.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        cpu, peak = watch(parent)
        with Path(out, "runs.csv").open(encoding="utf-8-sig", newline="") as file:
            seconds = [float(row["seconds"]) for row in csv.DictReader(file)]
    in_parent = peak.pop(parent.pid)
    return Cost(len(seconds), sum(seconds), cpu - sum(seconds), in_parent, max(peak.values()))


def watch(parent: psutil.Popen) -> tuple[float, dict[int, float]]:
    """The CPU seconds of a command and its workers, and the most megabytes of each process."""
    cpu: dict[int, float] = {}
    peak: dict[int, float] = {}
    while parent.poll() is None:
        with suppress(psutil.Error):
            for process in (parent, *parent.children()):
                cpu[process.pid] = sum(process.cpu_times()[:2])
                megabytes = process.memory_info().rss / 1e6
                peak[process.pid] = max(peak.get(process.pid, 0), megabytes)
        time.sleep(0.1)
    if parent.returncode:
        raise subprocess.CalledProcessError(parent.returncode, parent.args)
    return sum(cpu.values()), peak


def figures(small: Cost, large: Cost) -> list[str]:
    runs, inside, outside, *_ = (more - less for more, less in zip(large, small, strict=True))
    return [
        f"{small.runs:,} → {large.runs:,}",
        f"{1000 * inside / runs:.1f} ms",
        f"{1000 * outside / runs:.2f} ms",
        f"{small.seconds_outside - small.runs * outside / runs:.1f} s",
        f"{small.parent_megabytes:.0f} → {large.parent_megabytes:.0f} MB",
        f"{small.worker_megabytes:.0f} → {large.worker_megabytes:.0f} MB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", metavar="PYTHON")
    parser.add_argument("--only", default="", help="a part of the names of the studies to run")
    options = parser.parse_args()
    pythons = {"this": sys.executable} | ({"other": options.other} if options.other else {})
    print("| Study | Release | Runs | One run | Its overhead | Fixed cost | Command | Worker |")
    print("|---|---|" + "--:|" * 6)
    for name in (name for name in CASES if options.only in name):
        study, overrides, *sizes = CASES[name]
        _, small, large = (  # the first compiles
            [measure(python, study, overrides, trials) for python in pythons.values()]
            for trials in (1, *sizes)
        )
        for release, *costs in zip(pythons, small, large, strict=True):
            print(f"| {' | '.join((name, release, *figures(*costs)))} |", flush=True)


if __name__ == "__main__":
    main()
