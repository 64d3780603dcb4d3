"""Looking at a run after each generation: a user's callback, and DEAP's statistics."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from deap import tools

from mga.errors import InputError
from mga.model.plan import Plan
from mga.search.base import BaseSearch, Improvement
from mga.toolbox.individual import Individual

LOGGED = Improvement._fields[:4]  # the keys of a logbook's rows
EFFORT = "effort"  # the logbook's chapter for the evaluations and the seconds


class Generation:
    """A run at the end of a generation. The population and the plan are made only if asked for."""

    def __init__(self, variant: str, run: BaseSearch) -> None:
        self.variant, self.rerun = variant, run.setup.rerun
        self.number, self.offspring, self.evaluations, self.seconds = run.effort
        self._run: BaseSearch | None = run
        self._was_stopped = False

    @cached_property
    def population(self) -> list[Individual]:
        """Copies of the members, each with its fitness."""
        return self._present_run().population()

    @cached_property
    def best(self) -> Plan | None:
        """The run's best plan so far, checked."""
        return self._present_run().best_plan()

    def stop(self) -> None:
        """End this run now. Its reruns and other variants go on."""
        self._present_run().end("callback")
        self._was_stopped = True

    def _present_run(self) -> BaseSearch:
        if self._run is None:
            raise InputError(f"generation {self.number} is over: use it within the callback")
        return self._run


@dataclass
class Watch:
    """What a job does after each generation. Its runs take turns, so a callback needs no lock."""

    callback: Callable[[Generation], object] | None = None
    statistics: tools.Statistics | tools.MultiStatistics | None = None
    turn: threading.Lock = field(default_factory=threading.Lock)
    has_stopped_a_run: bool = False

    def __post_init__(self) -> None:
        if self.callback is not None and not callable(self.callback):
            raise InputError("`on_generation` is a function, which is given each generation")
        if self.statistics is None:
            return
        if not isinstance(self.statistics, tools.Statistics | tools.MultiStatistics):
            raise InputError("`statistics` is a Statistics or a MultiStatistics from deap.tools")
        if taken := {*LOGGED, EFFORT} & {*self.statistics.fields}:
            raise InputError(f"the logbook has its own {min(taken)!r}: rename that statistic")


class Watcher:
    """The watch over one run. With statistics, `rows` has one for each generation."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._seen = watch, 0
        self.rows: list[tuple[Improvement, dict[str, Any]]] = []

    def look_at(self, run: BaseSearch) -> None:
        now, watch = Generation(run.setup.config.name, run), self._watch
        if now.number == self._seen:
            return
        self._seen = now.number
        with watch.turn:
            if watch.statistics is not None:
                figures = watch.statistics.compile(now.population)
                if run.history:
                    best = run.history[-1][2:4]
                    row = Improvement(
                        now.number, now.offspring, *best, now.evaluations, now.seconds
                    )
                    self.rows.append((row, figures))
            if watch.callback:
                watch.callback(now)
                watch.has_stopped_a_run |= now._was_stopped
        now._run = None


def logbook_of(rows: Sequence[tuple[Improvement, dict[str, Any]]]) -> tools.Logbook:
    """The seconds are kept in a chapter, so that one seed gives the same rows every time."""
    logbook = tools.Logbook()
    logbook.header = (*LOGGED, *(rows[0][1] if rows else ()))
    for row, figures in rows:
        effort = {"evaluations": row.evaluations, "seconds": row.seconds}
        logbook.record(**dict(zip(LOGGED, row, strict=False)), **figures, **{EFFORT: effort})
    return logbook
