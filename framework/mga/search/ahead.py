"""Compiling what a scenario needs before it runs, on all the cores that it may use."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from mga.compiling import EntryPoint
from mga.compiling.helpers import Task, hire_helpers
from mga.extension.declarations import Evolution
from mga.extension.registry import load_registry
from mga.kernel.calls import Loop
from mga.proving import proof_entries
from mga.scenario.scenario import Scenario, proof_for
from mga.toolbox.builder import parts_for
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import WiredRun


def entries_of(scenario: Scenario, prepared: PreparedProblem) -> list[EntryPoint]:
    """What a scenario needs compiled: first the operators, which share code, then the loops."""
    parts: list[EntryPoint] = []
    loops: list[EntryPoint] = []
    for index, config in enumerate(scenario.configurations):
        chosen, rng = parts_for(scenario, index, None), np.random.default_rng(0)
        wired = WiredRun(prepared, chosen, config.recipes, rng, start=False)
        by_alias = sorted(wired.entries, key=lambda alias: not wired.has_state(alias))
        parts += (wired.entries[alias] for alias in by_alias)
        loops.append(wired.setting_out.entry)
        # Only the built-in algorithms are known to call no part while they set up.
        algorithm = config.algorithm.component
        if (
            scenario.registry.origins[algorithm] == "built-in"
            and "toolbox" not in algorithm.arguments
            and not config.is_planner
        ):
            advance = config.algorithm(run=wired.run)
            advance = advance.advance if isinstance(advance, Evolution) else advance
            loops += [advance.entry] if isinstance(advance, Loop) else []
        wired.close()
    proof = proof_entries(scenario.problem) if proof_for(scenario).is_made else []
    return list(dict.fromkeys((*parts, *loops, *proof)))


def start_compiling(
    entries: Iterable[EntryPoint], plugins: Sequence[Path], helpers: int
) -> list[EntryPoint]:
    """Set helpers to work on the entries that are missing from the cache, and return those."""
    missing = [entry for entry in entries if entry.is_missing]
    if len(missing) > 1:
        tasks: list[Task] = [partial(EntryPoint.prepare_unless_taken, entry) for entry in missing]
        hire_helpers(helpers, partial(load_registry, plugins), tasks)
    return missing


def join_in(missing: Sequence[EntryPoint], is_stopped: Callable[[], bool] = lambda: False) -> None:
    """Compile the entries here too, from the end of the list, since helpers begin at its start."""
    for entry in reversed(missing):
        if not is_stopped():
            entry.prepare_unless_taken()
