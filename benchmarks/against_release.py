"""Speed and quality beside another release: python benchmarks/against_release.py PYTHON [FILE...]

PYTHON has the other release installed. The two take turns on one core, on the bundled scenarios
and on any data files that are given. The machine's pace drifts, so each pair of turns is compared
by itself, and the median counts.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import mean, median

BUNDLED = "paper1", "paper4", "indonesia", "indonesia-cargo"
# Each line asks for one run, through the API that every release has. It is the search that is
# timed, so a release that can prove a plan is told not to.
SERVER = """
import json, sys, mga
for line in sys.stdin:
    name, sets = json.loads(line)
    sets += ["solver.prove=false"] * hasattr(mga.Result, "optimal")
    result = mga.run(mga.load_scenario(name, sets), jobs=1)
    print(json.dumps([result.offspring / result.seconds, result.plan.value]), flush=True)
"""


def measured(server: subprocess.Popen, case: str, seconds: float, seed: int) -> list[float]:
    """Offspring a second, and the plan's value."""
    sets = [] if case in BUNDLED else [f"problem={json.dumps({'ports': case})}", "solver={}"]
    sets += f"solver.stop={{seconds: {seconds}}}", f"seed={seed}"
    print(json.dumps([case if case in BUNDLED else "paper1", sets]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("files", nargs="*", type=lambda name: str(Path(name).resolve()))
    parser.add_argument("--seconds", type=float, default=0.7)
    parser.add_argument("--seeds", type=int, default=7)
    options = parser.parse_args()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    print("| Case | Offspring a second | Value |\n|---|--:|--:|")
    with (
        subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as ours,
        subprocess.Popen([options.python, "-c", SERVER], **pipes) as theirs,
    ):
        for case in (*BUNDLED, *options.files):
            _, *pairs = (  # the first loads the compiled code
                [measured(server, case, options.seconds, seed) for server in (ours, theirs)]
                for seed in range(options.seeds + 1)
            )
            speeds, values = ([own[at] / other[at] for own, other in pairs] for at in (0, 1))
            print(f"| {Path(case).stem} | {median(speeds):.2f} | {mean(values):.4f} |", flush=True)


if __name__ == "__main__":
    main()
