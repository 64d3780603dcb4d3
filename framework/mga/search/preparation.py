"""Doing ahead of time all that a first run would wait for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mga.compiling import on_compiling
from mga.extension.registry import load_registry
from mga.model.problem import PortNeeds, Problem, VesselClass
from mga.progress import Progress
from mga.proving import proof_entries
from mga.scenario.loading import BUNDLED, load_scenario
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Solver, Stop
from mga.search.ahead import entries_of, join_in, start_compiling
from mga.search.runner import compiling_stage, run, usable_cores
from mga.toolbox.prepared import PreparedProblem


def prepare_all(
    names: Sequence[str], plugins: Sequence[Path], jobs: int | None, progress: Progress
) -> None:
    """For these scenarios or, without any, for the bundled ones, the default solver and the sea."""
    from mga.sea import prepare_sea, sea_paths

    files = names or sorted(map(str, BUNDLED.glob("*.yaml")))
    scenarios = [load_scenario(file, plugins=plugins, progress=progress) for file in files]
    registry = load_registry(plugins)
    scenarios += () if names else (Scenario(problem, Solver(), registry) for problem in _kinds())
    entries = [
        entry for one in scenarios for entry in entries_of(one, PreparedProblem(one.problem))
    ]
    helpers = (jobs or usable_cores()) - 1
    missing = start_compiling(dict.fromkeys(entries + proof_entries()), registry.files, helpers)
    if not names:
        prepare_sea(progress)
    for problem in (scenario.problem for scenario in scenarios):
        if problem.geographic and problem.positions is not None:
            sea_paths(problem.positions, [(0, 1)], problem.avoid, progress)
    with on_compiling(lambda name: progress(compiling_stage(name), 0.0)):
        join_in(missing)
        for scenario in scenarios:  # for what only a run shows, such as a plugin's algorithm
            run(_briefly(scenario), jobs=1)


def _kinds() -> Iterator[Problem]:
    """A problem of each kind that the default solver has its own code for."""
    plain = Problem(np.ones((4, 4)))
    yield plain
    laden = replace(plain, needs=(PortNeeds(delivery=1),) * 4, fleet=(VesselClass(capacity=2),))
    yield laden
    yield replace(laden, hubs=2)
    yield replace(laden, trips=2)
    timed = replace(laden, needs=(PortNeeds(latest=9),) * 4, fleet=(VesselClass(speed=1),))
    mixed = replace(timed, fleet=timed.fleet * 2)
    yield from (timed, mixed, replace(timed, hubs=2))
    groups = (("1", "2"),)
    for problem in (plain, laden):
        yield replace(problem, together=groups, before=groups, apart=(("1", "3"),))


def _briefly(scenario: Scenario) -> Scenario:
    brief = {"stop": Stop(generations=1), "reruns": None}
    variants = {
        name: one.model_copy(update=brief) for name, one in scenario.solver.variants.items()
    }
    changes = brief | {"variants": variants, "prove": False}
    return replace(scenario, solver=scenario.solver.model_copy(update=changes))
