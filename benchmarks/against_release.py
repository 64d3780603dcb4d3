"""Speed and quality beside another release: python benchmarks/against_release.py PYTHON [FILE...]

PYTHON has the other release installed. The two take turns on one core, on the scenarios or data
files that are given, or else on the bundled scenarios. The machine's pace drifts, so each pair of
turns is compared by itself, and the median counts.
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


def measured(server: subprocess.Popen, case: str, sets: list[str]) -> list[float]:
    """Offspring a second, and the plan's value."""
    if case not in BUNDLED and not case.endswith(".yaml"):
        case, sets = "paper1", [f"problem={json.dumps({'ports': case})}", "solver={}", *sets]
    print(json.dumps([case, sets]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("files", nargs="*", type=lambda name: str(Path(name).resolve()))
    parser.add_argument("--seconds", type=float, default=0.7)
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--set", action="append", default=[], help="a change for this release only")
    options = parser.parse_args()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    print("| Case | Offspring a second | Value |\n|---|--:|--:|")
    with (
        subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as ours,
        subprocess.Popen([options.python, "-c", SERVER], **pipes) as theirs,
    ):
        for case in options.files or BUNDLED:
            stop = f"solver.stop={{seconds: {options.seconds}}}"
            turns = (ours, options.set), (theirs, [])
            _, *pairs = (  # the first loads the compiled code
                [measured(server, case, [stop, f"seed={seed}", *own]) for server, own in turns]
                for seed in range(options.seeds + 1)
            )
            speeds, values = ([own[at] / other[at] for own, other in pairs] for at in (0, 1))
            print(f"| {Path(case).stem} | {median(speeds):.2f} | {mean(values):.4f} |", flush=True)


if __name__ == "__main__":
    main()
