"""What a chain of runs puts into a checkpoint, and takes from it."""

import time
from collections.abc import Mapping

from numpy.random import Generator, default_rng

from mga.scenario.configuration import Configuration
from mga.search.base import BaseSearch, Outcome, Saved
from mga.search.checkpoint import Checkpoint
from mga.search.snapshot import UnsavableError, take
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Part, WiredRun, label


class Keeper:
    """Keeps one run's entry in a checkpoint: its state while it lasts, and then its outcome."""

    def __init__(self, checkpoint: Checkpoint, variant: str, rerun: int) -> None:
        self._checkpoint, self._key = checkpoint, checkpoint.key(variant, rerun)
        self._entry, self._saved_at = checkpoint.load(self._key), time.monotonic()
        self._intervals = 1  # to wait for, until the next state is saved

    def outcome(self, rng: Generator) -> Outcome | None:
        """If the run had finished, the generator is left as it was then, for the next rerun."""
        if self._entry is None or isinstance(self._entry, Saved):
            return None
        outcome: Outcome = self._entry[0]
        rng.bit_generator.state = self._entry[1]
        return outcome

    def resume(self, search: BaseSearch) -> None:
        if isinstance(self._entry, Saved):
            search.resume(self._entry, self._checkpoint.reading)

    def on_pause(self, search: BaseSearch) -> None:
        if self._checkpoint.is_due(self._saved_at, self._intervals) and search.is_at_rest:
            try:
                self._checkpoint.save(self._key, search.saved(), at_once=True)
            except UnsavableError as error:
                algorithm = search.setup.config.algorithm.component
                self._checkpoint.refuse(_keeps(f"{algorithm} or one of its parts", error))
            self._saved_at, self._intervals = time.monotonic(), 2

    def finish(self, outcome: Outcome, rng: Generator) -> None:
        self._checkpoint.save(self._key, (outcome, rng.bit_generator.state), at_once=False)


def obstacle_to_saving(
    config: Configuration, parts: Mapping[str, Part], prepared: PreparedProblem
) -> str:
    """What keeps a variant from being saved, as far as shows before it runs; or else nothing."""
    algorithm = config.algorithm.component
    if config.is_planner:
        return f"{algorithm} is a planner without a `state`" * (not algorithm.traits["state"])
    wired = WiredRun(prepared, parts, config.recipes, default_rng(0), start=False)
    try:
        for alias, part in parts.items():
            try:
                take(wired.kept_by_parts.get(alias), wired.shared)
            except UnsavableError as error:
                return _keeps(label(part), error)
    finally:
        wired.close()
    return ""


def _keeps(owner: str, error: UnsavableError) -> str:
    return f"{owner} keeps a value of the type {error}, which is not plain data"
