"""Running chains side by side in threads, which compiled code lets scale."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from mga.compiling import search_clock
from mga.kernel.fitness import outranks
from mga.kernel.genome import Genome, genome_in
from mga.model.plan import Route
from mga.search.chain import AnySearch, Chain
from mga.search.search import Outcome, Search
from mga.toolbox.prepared import PreparedProblem

THREAD_NAME = "mga-search"
# How long a run that has a plan is waited for once it was asked to end; and one without, on Ctrl-C.
_GRACE_SECONDS, _FIRST_PLAN_SECONDS = 0.3, 0.8


class Portfolio:
    def __init__(
        self,
        chains: Sequence[Chain],
        prepared: PreparedProblem,
        start: Sequence[Route],
        jobs: int,
        islands: bool,
    ) -> None:
        self._chains, self._prepared, self._start, self._islands = chains, prepared, start, islands
        self._jobs = min(jobs, len(chains))
        self._halt = threading.Event()
        self._outcomes: list[list[Outcome]] = [[] for _ in chains]
        self._running: dict[int, AnySearch] = {}
        self._ended: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()  # by thread
        self._progress = [0.0] * len(chains)
        self._champion: Genome | None = None
        self._met: list[Genome | None] = [None] * len(chains)
        self._at_work = 0
        self.interrupted = False

    def run(self, began: float, progress: Callable[[float], None]) -> list[Outcome]:
        """The outcomes in the order of the chains, whichever finished first.

        A run that is stuck in an operator is left behind, and its best plan so far counts.
        """
        waiting = iter(range(len(self._chains)))
        limit = began + max(chain.config.stop.seconds or math.inf for chain in self._chains)
        try:
            for _ in range(self._jobs):
                work = partial(self._work_through, waiting, began)
                threading.Thread(target=work, name=THREAD_NAME, daemon=True).start()
                self._at_work += 1
            while self._wait(0.1) and not (
                search_clock() > limit + _GRACE_SECONDS and self._has_plan
            ):
                progress(sum(self._progress) / len(self._chains))
        except KeyboardInterrupt:
            self.interrupted, pressed = True, time.monotonic()
            self._end_all()
            while self._wait(0.02):
                if time.monotonic() - pressed > (
                    _GRACE_SECONDS if self._has_plan else _FIRST_PLAN_SECONDS
                ):
                    break
        finally:
            self._end_all()
        return self._gathered()

    def _wait(self, seconds: float) -> bool:
        """Whether any thread is still at work."""
        with suppress(queue.Empty):
            if self._at_work:
                error = self._ended.get(timeout=seconds)
                self._at_work -= 1
                if error:
                    raise error
        return self._at_work > 0

    @property
    def _has_plan(self) -> bool:
        return any(self._outcomes) or any(search.best for search in list(self._running.values()))

    def _end_all(self) -> None:
        self._halt.set()
        for search in list(self._running.values()):
            search.halt()

    def _gathered(self) -> list[Outcome]:
        gathered = []
        for index, outcomes in enumerate(self._outcomes):
            search, finished = self._running.get(index), list(outcomes)
            if search and search.best and all(o.record.rerun != search.rerun for o in finished):
                finished += filter(
                    None, [search.outcome("interrupt" if self.interrupted else "time")]
                )
            gathered += finished
        return gathered

    def _work_through(self, waiting: Iterator[int], began: float) -> None:
        try:
            for index in waiting:
                self._work(index, began)
        except BaseException as error:
            self._ended.put(error)
        else:
            self._ended.put(None)

    def _work(self, index: int, began: float) -> None:
        chain, now = self._chains[index], search_clock()
        left = began + (chain.config.stop.seconds or math.inf) - now
        if self._halt.is_set() or (left <= 0 and index):
            return
        waves = math.ceil((len(self._chains) - index // self._jobs * self._jobs) / self._jobs)
        watchers = partial(self._running.__setitem__, index), partial(self._on_pause, index)
        for outcome in chain.run(
            self._prepared, self._start, now + left / waves, self._halt, *watchers
        ):
            self._outcomes[index].append(outcome)
            if self._islands and outcome.record.stopped_by in ("target", "callback"):
                self._end_all()
        self._running.pop(index, None)
        self._progress[index] = 1.0

    def _on_pause(self, index: int, search: AnySearch) -> None:
        runs = len(self._chains[index].seeds)
        self._progress[index] = (len(self._outcomes[index]) + search.progress) / runs
        if self._islands and isinstance(search, Search) and (best := search.best):
            self._exchange(index, search, best)

    def _exchange(self, index: int, search: Search, best: Genome) -> None:
        """Publish an island's best if it leads, and otherwise show it the one that does."""
        champion = self._champion
        if champion is None or outranks(best.score, champion.score):
            copy = genome_in(self._prepared.instance, best.cells.copy())
            self._champion = self._met[index] = copy
        elif champion is not self._met[index] and outranks(champion.score, best.score):
            self._met[index] = champion
            search.invite(champion)
