"""Chains: reruns that depend on each other, and so are one unit of parallel work."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from numpy.random import Generator, SeedSequence

from mga.compiling import search_clock
from mga.errors import blaming
from mga.extension.generators import new_generator
from mga.kernel.fitness import clearly_less
from mga.model.plan import Route
from mga.model.weighing import is_solved_as_stated
from mga.scenario.configuration import Configuration
from mga.search.base import BaseSearch, Outcome, Setup
from mga.search.checkpoint import Checkpoint
from mga.search.job import Control
from mga.search.length_front import LengthFront
from mga.search.planning import Planning
from mga.search.resuming import Keeper
from mga.search.search import Search
from mga.search.watching import Watch, Watcher
from mga.search.weighed_front import WeighedFront
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Part


@dataclass(frozen=True, eq=False)
class Chain:
    config: Configuration
    parts: Mapping[str, Part]
    # The seed of each rerun, or None where it draws on from the generator of the one before.
    seeds: Mapping[int, SeedSequence | None]
    watch: Watch | None = None
    checkpoint: Checkpoint | None = None

    def run(
        self,
        control: Control,
        prepared: PreparedProblem,
        start: Sequence[Route] = (),
        deadline: float = math.inf,
        on_start: Callable[[BaseSearch], None] = lambda _: None,
        on_pause: Callable[[BaseSearch], None] = lambda _: None,
    ) -> Iterator[Outcome]:
        """Yield the outcome of each rerun. They share the time up to the `deadline` equally."""
        config, lowest, failures = self.config, math.inf, 0
        for done, (rerun, seed) in enumerate(self.seeds.items()):
            if seed is not None:
                rng = new_generator(config.prng, seed)
            keeper = Keeper(self.checkpoint, config.name, rerun) if self.checkpoint else None
            is_halted, now = False, search_clock()
            if (outcome := keeper.outcome(rng) if keeper else None) is None:
                search = _search_for(self._setup(prepared, rng, start, rerun))
                on_start(search)
                with control.following(search):
                    ends = now + (deadline - now) / (len(self.seeds) - done)
                    if (outcome := self._completed(search, ends, on_pause, keeper)) is None:
                        return
                    control.offer(outcome.plan)
                if not (is_halted := search.is_halted) and keeper:
                    keeper.finish(outcome, rng)
            else:
                control.offer(outcome.plan)
            yield outcome
            failures = 0 if clearly_less(outcome.record.penalised, lowest) else failures + 1
            lowest = min(lowest, outcome.record.penalised)
            if is_halted or failures == config.patience or search_clock() >= deadline:
                return

    def _setup(
        self, prepared: PreparedProblem, rng: Generator, start: Sequence[Route], rerun: int
    ) -> Setup:
        penalty = self.config.penalties[rerun % len(self.config.penalties)]
        changed = {"penalty": penalty} if penalty else {}
        settings = {key: part.as_setting() for key, part in changed.items()}
        parts, is_watched = {**self.parts, **changed}, self.watch is not None
        return Setup(self.config, parts, prepared, rng, start, rerun, settings, is_watched)

    def _completed(
        self,
        search: BaseSearch,
        deadline: float,
        on_pause: Callable[[BaseSearch], None],
        keeper: Keeper | None,
    ) -> Outcome | None:
        watcher = self.watch and Watcher(self.watch)

        def look(_: BaseSearch) -> None:
            if watcher:
                watcher.look_at(search)
            on_pause(search)
            if keeper:
                keeper.on_pause(search)

        if keeper:
            keeper.resume(search)
        outcome = search.complete(deadline, look)
        return replace(outcome, statistics=watcher.rows) if outcome and watcher else outcome


def _search_for(setup: Setup) -> BaseSearch:
    """The kind of run that carries out what was chosen."""
    if "front" in setup.config.engines:
        return (LengthFront if is_solved_as_stated(setup.prepared.problem) else WeighedFront)(setup)
    return Planning(setup) if setup.config.is_planner else Search(setup)


def chains_of(
    config: Configuration,
    parts: Mapping[str, Part],
    seed: SeedSequence,
    reruns: int,
    watch: Watch | None = None,
    checkpoint: Checkpoint | None = None,
) -> list[Chain]:
    """Each fresh seed begins a new chain, unless the schedule's `patience` ties all reruns."""
    groups: list[dict[int, SeedSequence | None]] = []
    for rerun in range(reruns):
        with blaming(config.seeding.component):
            own = config.seeding(seed=seed, rerun=rerun)
        if not groups or (own is not None and config.patience is None):
            groups.append({rerun: seed if own is None else own})
        else:
            groups[-1][rerun] = own
    return [Chain(config, parts, seeds, watch, checkpoint) for seeds in groups]
