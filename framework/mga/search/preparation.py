"""Doing ahead of time all that a first run would wait for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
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
from mga.search.job import COMPILING, compiling_stage, run_and_wait
from mga.search.solving import solve_scenario, usable_cores
from mga.toolbox.prepared import prepare


def prepare_all(
    names: Sequence[str], plugins: Sequence[Path], jobs: int | None, progress: Progress
) -> None:
    """Prepare these scenarios. Without any, prepare the bundled ones, the solver and the sea."""
    from mga.sea import prepare_sea, sea_paths

    files = names or sorted(map(str, BUNDLED.glob("*.yaml")))
    scenarios = [load_scenario(file, plugins=plugins, progress=progress) for file in files]
    registry = load_registry(plugins)
    scenarios += () if names else (Scenario(problem, Solver(), registry) for problem in _kinds())
    entries = [entry for one in scenarios for entry in entries_of(one, prepare(one.problem))]
    helpers = (jobs or usable_cores()) - 1
    missing = start_compiling(dict.fromkeys(entries + proof_entries()), registry.files, helpers)
    if not names:
        prepare_sea(progress)
    for problem in (scenario.problem for scenario in scenarios):
        if problem.geographic and problem.positions is not None:
            sea_paths(problem.positions, [(0, 1)], problem.avoid, progress)
    with on_compiling(lambda name: progress(compiling_stage(name), 0.0)):
        join_in(missing)

    def tell_compiling(stage: str, done: float) -> None:
        if stage.startswith(COMPILING):
            progress(stage, done)

    # Only a run shows all that it needs, such as the loop of a plugin's algorithm.
    for scenario in scenarios:
        work = partial(solve_scenario, _briefly(scenario), jobs=1)
        if run_and_wait(work, tell_compiling).interrupted:
            raise KeyboardInterrupt


def _kinds() -> Iterator[Problem]:
    """A problem of each kind that the default solver has its own code for."""
    plain = Problem(np.ones((4, 4)))
    yield plain
    loaded = replace(plain, needs=(PortNeeds(delivery=1),) * 4, fleet=(VesselClass(capacity=2),))
    yield loaded
    yield replace(loaded, hubs=2)
    yield replace(loaded, trips=2)
    timed = replace(loaded, needs=(PortNeeds(latest=9),) * 4, fleet=(VesselClass(speed=1),))
    mixed = replace(timed, fleet=timed.fleet * 2)
    yield from (timed, mixed, replace(timed, hubs=2))
    groups = (("1", "2"),)
    for problem in (plain, loaded):
        yield replace(problem, together=groups, before=groups, apart=(("1", "3"),))


def _briefly(scenario: Scenario) -> Scenario:
    brief = {"stop": Stop(generations=1), "reruns": None}
    variants = {
        name: one.model_copy(update=brief) for name, one in scenario.solver.variants.items()
    }
    changes = brief | {"variants": variants, "prove": False}
    return replace(scenario, solver=scenario.solver.model_copy(update=changes))
