"""Wall time of whole commands, from an empty cache and after it: python benchmarks/startup.py"""

import os
import subprocess
import sys
import tempfile
import time

BRIEFLY = "--set solver.stop.generations=1"
COMMANDS = "--help", "run paper1", f"run indonesia {BRIEFLY}", f"run indonesia-cargo {BRIEFLY}"


def seconds(command: str, cache: str) -> float:
    began = time.perf_counter()
    ended = subprocess.run(
        [sys.executable, "-m", "mga", *command.split()],
        env=os.environ | {"MGA_CACHE": cache},
        capture_output=True,
        check=False,
    )
    if ended.returncode not in (0, 3):  # one generation need not find a feasible plan
        raise RuntimeError(ended.stderr.decode())
    return time.perf_counter() - began


def main() -> None:
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (seconds(command, cache) for _ in range(6))
        print(f"mga {command}: {first:.2f} s at first, then a median of {sorted(later)[2]:.2f} s")


if __name__ == "__main__":
    main()
