"""Small problems, and short ways to search them."""

import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import mga
from mga import Limits, PortNeeds, Problem, Route, VesselClass
from mga.extension.registry import load_registry
from mga.kernel.genome import genome_in, new_population, routes_of, write_routes
from mga.scenario.settings.scenario import Solver

ROOT = Path(__file__).parents[1]
X = math.inf


def line(*places, **rules):
    """A hub at 0 with ports on a line, each named after its place."""
    xs = np.array([0, *(places or (1, 2, 10, 11))], float)
    return Problem(np.abs(xs[:, None] - xs), ("Hub", *(f"at {x:g}" for x in xs[1:])), **rules)


def scattered(size, seed=0, **rules):
    places = 100 * np.random.default_rng(seed).random((size, 2))
    return Problem(np.linalg.norm(places[:, None] - places, axis=-1), **rules)


def random_problem(seed, calls, laden=False):
    """Each rule is in force about a third of the time. The problem may be infeasible."""
    rng = np.random.default_rng([seed, calls, laden])

    def sometimes():
        return rng.random() < 0.33

    table = scattered(calls + 1, seed).distances.round()
    if sometimes():
        table = rng.integers(1, 100, table.shape).astype(float)  # asymmetric and not metric
    if sometimes():
        table[rng.random(table.shape) < 0.2] = X
    most = int(rng.integers(1, 5))
    rules = {
        "vessels": Limits(int(rng.integers(1, most + 1)) if sometimes() else 0, most),
        "tour_length": Limits(
            int(rng.integers(80, 220)) if sometimes() else 0,
            int(rng.integers(220, 330)) if sometimes() else X,
        ),
        "calls_per_tour": Limits(2 if sometimes() else 0, calls // most + 2 if sometimes() else X),
        "objective": "longest" if sometimes() else "total",
    }
    return Problem(table, **rules | (_laden_rules(rng, calls, sometimes) if laden else {}))


def _laden_rules(rng, calls, sometimes):
    def port():
        opens = int(rng.integers(0, 25)) if sometimes() else 0
        closes = opens + int(rng.integers(8, 30)) if sometimes() else X
        draft = 8 if rng.random() < 0.2 else X
        return PortNeeds(*rng.integers(0, 6, 2), draft, rng.integers(0, 3), opens, closes)

    def vessel(name, draft):
        lengths = Limits(60 if sometimes() else 0, 260 if sometimes() else X)
        count, capacity, speed = rng.integers(1, 3), rng.integers(7, 20), rng.integers(8, 16)
        costs = rng.integers(0, 50), rng.integers(0, 200), *sorted(rng.integers(0, 20, 2))[::-1]
        return VesselClass(name, int(count), capacity, speed, draft, lengths, *costs)

    rules = {
        "needs": (
            PortNeeds(hours=1, latest=80 if sometimes() else X),
            *(port() for _ in range(calls)),
        ),
        "fleet": (vessel("shallow", 7), vessel("deep", 9))[: rng.integers(1, 3)],
        "max_round_trip": 35 if sometimes() else X,
        "fuel_price": 5,
    }
    return rules | ({"objective": "cost"} if rng.random() < 0.5 else {})


def random_routes(problem, rng):
    """Any plan that fits in a genome."""
    fleet = [n for n, v in enumerate(problem.fleet) for _ in range(min(v.count, problem.max_tours))]
    ports = rng.permutation(np.arange(problem.hubs, len(problem.ports)))
    cuts = np.sort(rng.permutation(np.arange(1, len(ports)))[: rng.integers(len(fleet))])
    tours = zip(np.split(ports, cuts), rng.permutation(fleet), strict=False)
    return [Route(tuple(calls.tolist()), int(vessel)) for calls, vessel in tours]


def genome_of(instance, routes):
    genome = genome_in(instance, new_population(instance, 1)[0])
    write_routes(instance, genome, [r if isinstance(r, Route) else Route(tuple(r)) for r in routes])
    return genome


def tours_of(instance, genome):
    return tuple(route.calls for route in routes_of(instance, genome))


def scenario_of(problem, seed=1, plugins=(), **solver):
    """The proof is off unless it is asked for: it would hide any fault of the search."""
    settings = Solver.model_validate({"prove": False} | solver)
    return mga.Scenario(problem, settings, load_registry(plugins), seed)


def search(problem, seed=1, plugins=(), jobs=1, **solver):
    return mga.run(scenario_of(problem, seed, plugins, **solver), jobs=jobs)


def trace(result):
    """All that a seed should settle."""
    runs = [(run.penalised, run.generations, run.offspring) for run in result.runs]
    return [tour.route for tour in result.plan.tours], runs, list(result.logbook)


def command(*arguments, cwd=None, **environment):
    """Run `mga` in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "mga", *map(str, arguments)],
        capture_output=True,
        cwd=cwd,
        env=os.environ | {"PYTHONIOENCODING": "utf-8", "COLUMNS": "120"} | environment,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


def install(package, folder):
    """Install a package apart from the tests' own environment, and return its PYTHONPATH."""
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--target", folder / "site"
    subprocess.run([*pip, *offline, package], check=True)
    return str(folder / "site")
