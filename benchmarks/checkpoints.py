"""What checkpoints cost: python benchmarks/checkpoints.py [SCENARIO ...]

Each scenario runs on one core. The seconds that its pauses spend on saving are measured directly,
since two runs differ by more than that on a shared machine.
"""

import argparse
import tempfile
import time
from pathlib import Path

import mga
from mga.search.resuming import Keeper

BUNDLED = "paper3", "indonesia-cargo", "indonesia-tramp", "indonesia-liner"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=BUNDLED)
    parser.add_argument("--seconds", type=float, default=20)
    options, spent, sizes = parser.parse_args(), [], []

    def timed(method):
        def call(*arguments):
            began = time.perf_counter()
            method(*arguments)
            spent.append(time.perf_counter() - began)
            sizes.append(path.stat().st_size if path.exists() else 0)

        return call

    Keeper.on_pause, Keeper.finish = timed(Keeper.on_pause), timed(Keeper.finish)
    print("| Case | Share of the time | Largest file, MB |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "checkpoint.zip")
        for name in options.scenarios:
            stop = f"solver.stop={{seconds: {options.seconds}}}"
            scenario = mga.load_scenario(name, [stop, "solver.prove=false"])
            spent[:], sizes[:] = [], []
            result = mga.run(scenario, jobs=1, checkpoint=mga.Checkpoint(path))
            share, size = sum(spent) / result.seconds, max(sizes) / 1e6
            print(f"| {scenario.problem.name} | {share:.2%} | {size:.1f} |", flush=True)


if __name__ == "__main__":
    main()
