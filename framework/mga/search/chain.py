"""Chains: reruns that depend on each other, and so are one unit of parallel work."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from numpy.random import Generator, SeedSequence

from mga.compiling import search_clock
from mga.errors import blaming
from mga.kernel.fitness import clearly_less
from mga.model.plan import Route
from mga.scenario.configuration import Configuration
from mga.search.front import FrontSearch
from mga.search.planning import Planning
from mga.search.search import Outcome, Search
from mga.search.watching import Watch, Watcher
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Part

AnySearch = Search | FrontSearch | Planning


@dataclass(frozen=True, eq=False)
class Chain:
    config: Configuration
    parts: Mapping[str, Part]
    seeds: Mapping[int, SeedSequence | None]  # by rerun; None continues the stream
    watch: Watch | None = None

    def run(
        self,
        prepared: PreparedProblem,
        start: Sequence[Route] = (),
        deadline: float = math.inf,
        halt: threading.Event | None = None,
        on_start: Callable[[AnySearch], None] = lambda _: None,
        on_pause: Callable[[AnySearch], None] = lambda _: None,
    ) -> Iterator[Outcome]:
        config, halt = self.config, halt or threading.Event()
        breeding = FrontSearch if prepared.problem.second_objective else Search
        lowest, failures = math.inf, 0
        for done, (rerun, seed) in enumerate(self.seeds.items()):
            if seed is not None:
                with blaming(config.prng.component):
                    rng = Generator(config.prng(seed=seed))
            now = search_clock()
            share = (deadline - now) / (len(self.seeds) - done)
            penalty = config.penalties[rerun % len(config.penalties)]
            changed = {"penalty": penalty} if penalty else {}
            settings = {key: part.as_setting() for key, part in changed.items()}
            search = (Planning if config.is_planner else breeding)(
                config, {**self.parts, **changed}, prepared, rng, start, rerun, settings
            )
            on_start(search)
            if (outcome := self._completed(search, now + share, halt, on_pause)) is None:
                return
            yield outcome
            failures = 0 if clearly_less(outcome.record.penalised, lowest) else failures + 1
            lowest = min(lowest, outcome.record.penalised)
            if halt.is_set() or failures == config.patience or search_clock() >= deadline:
                return

    def _completed(
        self,
        search: AnySearch,
        deadline: float,
        halt: threading.Event,
        on_pause: Callable[[AnySearch], None],
    ) -> Outcome | None:
        if self.watch is None:
            return search.outcome(search.complete(deadline, halt, on_pause))
        watcher, search.is_watched = Watcher(self.watch, self.config.name), True

        def look(_: AnySearch) -> None:
            watcher.look_at(search)
            on_pause(search)

        outcome = search.outcome(search.complete(deadline, halt, look))
        return outcome and replace(outcome, statistics=watcher.rows)


def chains_of(
    config: Configuration,
    parts: Mapping[str, Part],
    seed: SeedSequence,
    reruns: int,
    watch: Watch | None = None,
) -> list[Chain]:
    """A new chain begins with each fresh seed, unless the schedule watches all the results."""
    groups: list[dict[int, SeedSequence | None]] = []
    for rerun in range(reruns):
        with blaming(config.seeding.component):
            own = config.seeding(seed=seed, rerun=rerun)
        if not groups or (own is not None and config.patience is None):
            groups.append({rerun: seed if own is None else own})
        else:
            groups[-1][rerun] = own
    return [Chain(config, parts, seeds, watch) for seeds in groups]
