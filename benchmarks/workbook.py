"""What plan.xlsx adds to a run of 22 ports: python benchmarks/workbook.py

Each run is a process of its own, so the time includes importing the library that writes it.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

RUNS = 5
SCENARIO = "indonesia-cargo"
CHANGES = ("solver.stop.generations=5", "solver.prove=false", "problem.schedule_starts=2027-01-04")


def one_run(folder: Path) -> None:
    import mga

    result = mga.run(mga.load_scenario(SCENARIO, CHANGES), jobs=1)
    cpu, wall = time.process_time(), time.perf_counter()
    from mga.report.workbook import plan_workbook
    from mga.report.workbook_seal import replaceable
    from mga.storage import write_atomically

    write_atomically(replaceable(folder / "plan.xlsx"), plan_workbook(result))
    print(time.process_time() - cpu, time.perf_counter() - wall)


def modules_without_out() -> list[str]:
    """Those of the workbook's writer that a run without --out imports."""
    ended = subprocess.run(
        [sys.executable, "-m", "mga", "run", SCENARIO, *(f"--set={one}" for one in CHANGES)],
        env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    names = (line.rpartition("|")[2].strip() for line in ended.stderr.splitlines())
    return [name for name in names if name.startswith(("xlsxwriter", "mga.report.workbook"))]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        outputs = [subprocess.check_output([sys.executable, __file__, folder]) for _ in range(RUNS)]
    cpu, wall = zip(*(map(float, output.split()) for output in outputs), strict=True)
    for name, seconds in (("CPU", cpu), ("wall", wall)):
        print(f"{name} time: median {median(seconds):.3f} s, most {max(seconds):.3f} s")
    print(f"modules of the writer that a run without --out imports: {len(modules_without_out())}")


if __name__ == "__main__":
    one_run(Path(sys.argv[1])) if sys.argv[1:] else main()
