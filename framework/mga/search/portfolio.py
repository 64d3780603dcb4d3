"""Running chains side by side in threads. They scale, because compiled code releases the GIL."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from mga.compiling import search_clock
from mga.kernel.fitness import outranks
from mga.kernel.genome import Genome, genome_in
from mga.model.plan import Plan, Route
from mga.search.base import BaseSearch, Outcome
from mga.search.chain import Chain
from mga.search.job import Control
from mga.search.planning import Planning
from mga.search.ranking import beats
from mga.search.search import Search
from mga.toolbox.prepared import PreparedProblem

SEARCHING = "Searching"
_GRACE_SECONDS = 0.3  # how long runs are waited for after the time limit, once there is a plan


class Portfolio:
    """With `islands`, the runs pass their best genomes to each other, and end together."""

    def __init__(
        self,
        control: Control,
        chains: Sequence[Chain],
        prepared: PreparedProblem,
        start: Sequence[Route],
        jobs: int,
        islands: bool,
    ) -> None:
        self._control, self._chains, self._prepared, self._start = control, chains, prepared, start
        self._jobs, self._islands = min(jobs, len(chains)), islands
        self._outcomes: list[list[Outcome]] = [[] for _ in chains]
        self._running: dict[int, BaseSearch] = {}  # by the index of the chain
        self._progress = [0.0] * len(chains)
        self._ended_by: str | None = None
        self._champion: Genome | None = None  # the best genome of all islands
        self._met: list[Genome | None] = [None] * len(chains)  # the champion that each last saw
        self._best_plan: Plan | None = None  # of all planners

    def run(self, began: float) -> list[Outcome]:
        """The outcomes in the order of the chains, whichever finished first.

        A run that is stuck in an operator is left behind, and its best plan so far counts.
        """
        waiting = iter(range(len(self._chains)))
        limit = began + max(chain.config.stop.seconds or math.inf for chain in self._chains)
        try:
            self._control.supervise(
                [partial(self._work_through, waiting, began)] * self._jobs,
                SEARCHING,
                done=lambda: sum(self._progress) / len(self._chains),
                is_overdue=lambda: search_clock() > limit + _GRACE_SECONDS and self._has_plan,
            )
        finally:
            self._halt_all("interrupt" if self._control.halt.is_set() else "time")
        return self._gathered()

    @property
    def _has_plan(self) -> bool:
        return any(self._outcomes) or any(run.has_plan for run in list(self._running.values()))

    def _halt_all(self, reason: str) -> None:
        self._ended_by = self._ended_by or reason
        for search in list(self._running.values()):
            search.halt(self._ended_by)

    def _gathered(self) -> list[Outcome]:
        gathered = []
        for index, outcomes in enumerate(self._outcomes):
            search, finished = self._running.get(index), list(outcomes)
            reruns = {outcome.record.rerun for outcome in finished}
            if search and search.has_plan and search.setup.rerun not in reruns:
                finished += filter(None, [search.outcome()])
            gathered += finished
        return gathered

    def _work_through(self, waiting: Iterator[int], began: float) -> None:
        for index in waiting:
            self._work(index, began)

    def _work(self, index: int, began: float) -> None:
        chain, now = self._chains[index], search_clock()
        left = began + (chain.config.stop.seconds or math.inf) - now
        if self._ended_by or self._control.halt.is_set() or (left <= 0 and index):
            return
        # Chains that wait for a free thread need their share of the time too.
        waves = math.ceil((len(self._chains) - index // self._jobs * self._jobs) / self._jobs)
        watchers = partial(self._on_start, index), partial(self._on_pause, index)
        for outcome in chain.run(
            self._control, self._prepared, self._start, now + left / waves, *watchers
        ):
            self._outcomes[index].append(outcome)
            if self._islands and outcome.record.stopped_by in ("target", "callback"):
                self._halt_all(outcome.record.stopped_by)
        self._running.pop(index, None)
        self._progress[index] = 1.0

    def _on_start(self, index: int, search: BaseSearch) -> None:
        self._running[index] = search
        if self._ended_by:
            search.halt(self._ended_by)

    def _on_pause(self, index: int, search: BaseSearch) -> None:
        runs = len(self._chains[index].seeds)
        self._progress[index] = (len(self._outcomes[index]) + search.progress) / runs
        if self._islands and isinstance(search, Search) and (best := search.best):
            self._exchange(index, search, best)
        elif self._islands and isinstance(search, Planning) and (plan := search.best_plan()):
            if self._best_plan and beats(self._best_plan, plan):
                search.invite(self._best_plan)
            else:
                self._best_plan = plan

    def _exchange(self, index: int, search: Search, best: Genome) -> None:
        """Publish an island's best genome if it leads. Otherwise show it the leader, once."""
        champion = self._champion
        if champion is None or outranks(best.score, champion.score):
            copy = genome_in(self._prepared.instance, best.cells.copy())
            self._champion = self._met[index] = copy
        elif champion is not self._met[index] and outranks(champion.score, best.score):
            self._met[index] = champion
            search.invite(champion)
