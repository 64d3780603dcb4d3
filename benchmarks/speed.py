"""Offspring a second on 50 ports: python benchmarks/speed.py

With TSPLIB's kroA200.tsp as its argument, it compares the two permutation encodings on that.

Everything that is compared takes turns in each of several rounds, and its best round counts.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import mga
import tutorial_deap
from mga.compiling import kernel, native
from mga.compiling.records import Ints
from mga.kernel.fitness import fitness
from mga.kernel.genome import genome_in, new_population
from mga.kernel.instance import Instance, build_instance

ROUNDS = 5
PLUGIN = Path(__file__).with_name("own_flip.py")


def scenario(ports: str, generations: int, solver: str = "algorithm: groups-of-8") -> mga.Scenario:
    changes = [
        f"problem={{generate: {{name: {ports}, ports: 50}}}}",
        f"solver={{{solver}, stop: {{generations: {generations}}}}}",
    ]
    return mga.load_scenario("paper1", changes, plugins=[PLUGIN])


def breed(scenario: mga.Scenario, jobs: int = 1) -> float:
    """With one job, by the processor's time, which other work on the machine disturbs less."""
    began = time.process_time()
    result = mga.run(scenario, jobs=jobs)
    return result.offspring / (time.process_time() - began if jobs == 1 else result.seconds)


@kernel
def _evaluate_all(instance: Instance, rows: Ints, times: int) -> None:
    for _ in range(times):
        for row in range(len(rows)):
            fitness(genome_in(instance, rows[row]), instance, None)


def evaluate_only(problem: mga.Problem) -> float:
    """The kernel alone on 80 genomes of one tour each, which is its quickest case."""
    instance, rng = build_instance(problem), np.random.default_rng(1)
    rows = new_population(instance, 80)
    for row in rows:
        rng.shuffle(genome_in(instance, row).ports)
    began = time.perf_counter()
    native(_evaluate_all)(instance, rows, 30_000)
    return 80 * 30_000 / (time.perf_counter() - began)


def compare(title: str, trials: dict[str, Callable[[], float]]) -> None:
    rounds = [[trial() for trial in trials.values()] for _ in range(ROUNDS)]
    rates = np.max(rounds, axis=0)
    print(title)
    for name, rate in zip(trials, rates, strict=True):
        print(f"  {name:34}{rate:12,.0f} a second {1e9 / rate:8,.0f} ns {rate / rates[0]:8.3g}x")


def compare_splits(ports: str) -> None:
    """On a file of ports with 5 vessels, under each kind of objective and limit."""
    cases = {
        "the least total": "vessels: {max: 5}",
        "exactly 5 tours": "vessels: {min: 5, max: 5}",
        "the shortest longest tour": "vessels: {max: 5}, objective: longest",
        "tours of 10,000 to 40,000": "vessels: {max: 5}, tour_length: {min: 10000, max: 40000}",
    }
    for title, limits in cases.items():
        problem = f"problem={{ports: {json.dumps(str(Path(ports).resolve()))}, {limits}}}"
        trials = {}
        for name, size in {"permutation-split": 300, "permutation-cut": 3000}.items():
            solver = f"{{algorithm: elitist, encoding: {name}, stop: {{generations: {size}}}}}"
            trials[name] = partial(
                breed, mga.load_scenario("paper4", [problem, f"solver={solver}"])
            )
        compare(f"elitist on {Path(ports).stem}, {title}", trials)


def main() -> None:
    for ports in ("paper1", "paper3"):
        usual = scenario(ports, 3600, "algorithm: groups-of-8, reruns: 8")
        compare(
            f"groups-of-8 on the instance of {ports}",
            {
                "mga": partial(breed, usual),
                "mga with two jobs": partial(breed, usual, 2),
                "bare evaluation": partial(evaluate_only, usual.problem),
                "tutorial DEAP": partial(tutorial_deap.offspring_per_second, usual.problem, 300),
            },
        )
    flips = {"flip": 20_000, "own-flip": 20_000, "python-flip": 500}
    compare(
        "A plugin's operator in place of the built-in one",
        {
            name: partial(
                breed, scenario("paper1", size, f"algorithm: groups-of-8, mutation: {name}")
            )
            for name, size in flips.items()
        },
    )
    sizes = {"groups-of-8": 10_000, "chimerical": 3000, "elitist": 20_000, "random": 300_000}
    sizes |= {"nearest-neighbour": 50_000, "eaSimple": 20}
    compare(
        "The algorithms, with their own default parts",
        {
            name: partial(breed, scenario("paper1", size, f"algorithm: {name}"))
            for name, size in sizes.items()
        },
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        compare_splits(sys.argv[1])
    else:
        main()
