"""Chains: reruns that depend on each other, and so are one unit of parallel work."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from numpy.random import Generator, SeedSequence

from mga.compiling import search_clock
from mga.errors import blaming
from mga.kernel.fitness import clearly_less
from mga.model.plan import Route
from mga.model.weighing import is_solved_as_stated
from mga.scenario.configuration import Configuration
from mga.search.base import BaseSearch, Outcome, Setup
from mga.search.job import Control
from mga.search.length_front import LengthFront
from mga.search.planning import Planning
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
                with blaming(config.prng.component):
                    rng = Generator(config.prng(seed=seed))
            now = search_clock()
            share = (deadline - now) / (len(self.seeds) - done)
            penalty = config.penalties[rerun % len(config.penalties)]
            changed = {"penalty": penalty} if penalty else {}
            settings = {key: part.as_setting() for key, part in changed.items()}
            parts, is_watched = {**self.parts, **changed}, self.watch is not None
            search = _search_for(
                Setup(config, parts, prepared, rng, start, rerun, settings, is_watched)
            )
            on_start(search)
            with control.following(search):
                if (outcome := self._completed(search, now + share, on_pause)) is None:
                    return
                control.offer(outcome.plan)
            yield outcome
            failures = 0 if clearly_less(outcome.record.penalised, lowest) else failures + 1
            lowest = min(lowest, outcome.record.penalised)
            if search.is_halted or failures == config.patience or search_clock() >= deadline:
                return

    def _completed(
        self, search: BaseSearch, deadline: float, on_pause: Callable[[BaseSearch], None]
    ) -> Outcome | None:
        if self.watch is None:
            return search.complete(deadline, on_pause)
        watcher = Watcher(self.watch)

        def look(_: BaseSearch) -> None:
            watcher.look_at(search)
            on_pause(search)

        outcome = search.complete(deadline, look)
        return outcome and replace(outcome, statistics=watcher.rows)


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
    return [Chain(config, parts, seeds, watch) for seeds in groups]
