"""What every kind of run shares: its stops, its loop, and the form of its outcome."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mga.compiling import search_clock
from mga.compiling.records import Record
from mga.errors import InputError, PluginError
from mga.kernel.genome import Genome
from mga.model.plan import Plan, Route
from mga.model.result import Engine, RunRecord
from mga.scenario.configuration import Configuration
from mga.search.job import in_background
from mga.search.snapshot import Snapshot, restore, take
from mga.toolbox.individual import Individual
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import Halted, Part

# These stops do not end a run before it has a plan.
_WAIT_FOR_A_PLAN = "evaluations", "rule_work", "callback", "time"


@dataclass(frozen=True, eq=False)
class Setup:
    """All that one run starts from."""

    config: Configuration
    parts: Mapping[str, Part]
    prepared: PreparedProblem
    rng: np.random.Generator
    start: Sequence[Route] = ()
    rerun: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict)  # those that differ in this rerun
    is_watched: bool = False  # A watched run pauses after every generation.


class Effort(NamedTuple):
    generations: int
    offspring: int
    evaluations: int
    seconds: float


class Improvement(NamedTuple):
    """The value of a new best plan, and what the run had spent when it was found."""

    gen: int
    offspring: int
    best: float
    feasible: bool
    evaluations: int
    seconds: float

    @classmethod
    def of(cls, plan: Plan, effort: Effort) -> "Improvement":
        return cls(*effort[:2], plan.value, plan.feasible, *effort[2:])


@dataclass(frozen=True)
class Outcome:
    record: RunRecord
    plan: Plan
    best: Genome | None  # the plan's genome, if one search of genomes found it
    history: Sequence[Improvement]
    engines: Sequence[Engine]
    front: tuple[Plan, ...] = ()
    statistics: Sequence[tuple[Improvement, dict[str, Any]]] = ()  # a row for each generation
    notes: Sequence[str] = ()


class Saved(NamedTuple):
    """A run during a pause. The times are on the job's clock."""

    began: float
    deadline: float
    state: Snapshot
    stage: Any = None  # of a front: the `Saved` of the stage that is under way


class BaseSearch(ABC):
    """One run. A subclass does its work in `_steps`, and counts that work in the `status`.

    Between two steps the run pauses. Only then is its state at rest, so that is when it can be
    looked at, changed or saved, and when its stops are tested.
    """

    _SAVED: ClassVar[tuple[str, ...]] = ()  # a subclass's attributes that a checkpoint must hold

    def __init__(self, setup: Setup, status: Record, began: float) -> None:
        self.setup, self._status, self._began = setup, status, began
        stop = setup.config.stop
        status.max_generations = stop.generations or status.max_generations
        status.max_evaluations = stop.evaluations or status.max_evaluations
        status.max_stall = stop.stall or status.max_stall
        status.max_rule_work = stop.rule_work or status.max_rule_work
        self._deadline = math.inf
        self._on_pause: Callable[[BaseSearch], None] = lambda _: None
        self._ended_by: str | None = None  # the reason that was given to `end` or `halt`
        self._out_of_steps = "time"  # the stop that is named if the steps end before any other
        self.history: list[Improvement] = []
        self.is_halted = False
        self.progress = 0.0
        self._resumed: Saved | None = None
        self._reading: Callable[[], AbstractContextManager[None]] = nullcontext

    @abstractmethod
    def _steps(self) -> Generator[None, None, None]:
        """Search, and yield for each pause."""

    @property
    @abstractmethod
    def has_plan(self) -> bool: ...

    @abstractmethod
    def best_plan(self) -> Plan | None:
        """The best plan as of the last pause, checked. Any thread may ask for it."""

    @abstractmethod
    def _outcome(self) -> Outcome:
        """The outcome of a run that has a plan."""

    def population(self) -> list[Individual]:
        """Copies of the members, during a pause."""
        algorithm = self.setup.config.algorithm.component
        raise InputError(f"{algorithm} has no population, only a best plan")

    @property
    def effort(self) -> Effort:
        status = self._status
        counts = int(status.generation), int(status.offspring), int(status.evaluations)
        return Effort(*counts, search_clock() - self._began)

    @property
    def is_at_rest(self) -> bool:
        """During a pause: whether the run could go on from a copy of its present state."""
        return not (self._status.halt or self._stop_reached())

    def saved(self) -> Saved:
        return Saved(self._began, self._deadline, take(self._state(), self._shared()))

    def resume(self, saved: Saved, reading: Callable[[], AbstractContextManager[None]]) -> None:
        """Before `complete`: go on from a saved state. `reading` words any failure in that."""
        self._resumed, self._reading = saved, reading

    def _state(self) -> dict[str, Any]:
        names = "_status", "history", "progress", *self._SAVED
        return {name: getattr(self, name) for name in names}

    def _shared(self) -> list[Any]:
        return [self, *self.setup.prepared.constants]

    def _take_up_saved_state(self) -> None:
        """A subclass calls this in `_steps`, once it has set everything up."""
        if self._resumed:
            status, address = self._status, int(self._status.address)
            with self._reading():
                vars(self).update(restore(self._resumed.state, self._state(), self._shared()))
            status.address, status.halt = address, self.is_halted or status.halt

    def end(self, reason: str) -> None:
        """During a pause: make this generation the last."""
        self._ended_by = self._ended_by or reason

    def halt(self, reason: str) -> None:
        """From any thread: end the run at its next evaluation, even if it has no plan."""
        self.end(reason)
        self.is_halted = self._status.halt = True

    def complete(self, deadline: float, on_pause: Callable[["BaseSearch"], None]) -> Outcome | None:
        """Search until a stop is reached. The `deadline` is a time on the search's clock."""
        self._deadline, self._on_pause = deadline, on_pause
        if self._resumed:
            self._began, self._deadline, *_ = self._resumed
        if deadline < math.inf:
            self._status.time_used = 0
        if not self.is_halted:
            with suppress(Halted), self._alarm(), closing(self._steps()) as steps:
                for _ in steps:
                    self._pause()
                    if self._stop_reached():
                        break
        self._on_pause = lambda _: None  # It may refer to this run, whose tables would then linger.
        return self.outcome()

    def outcome(self) -> Outcome | None:
        """What the run has found, even if it is stuck. None if it was halted without a plan."""
        if self.has_plan:
            return self._outcome()
        if self.is_halted:
            return None
        config = self.setup.config
        verb = "proposed" if config.is_planner else "evaluated"
        raise PluginError(f"{config.algorithm.component} {verb} no plan")

    def _pause(self) -> None:
        spent = self._spent()
        if self._deadline < math.inf:
            self._status.time_used = spent["time"]
        self.progress = min(max(self.progress, *spent.values()), 1.0)
        self._on_pause(self)

    def _spent(self) -> dict[str, float]:
        """For each stop that is a budget, the share of it that is spent."""
        status = self._status
        return {
            "generations": int(status.generation) / int(status.max_generations),
            "evaluations": int(status.evaluations) / int(status.max_evaluations),
            "stall": self._stalled(),
            "rule_work": int(status.rule_work) / int(status.max_rule_work),
            "time": (search_clock() - self._began) / max(self._deadline - self._began, 1e-9),
        }

    def _stalled(self) -> float:
        status = self._status
        if status.generation >= self._idle_limit():
            return 1.0
        return int(status.generation - status.improved_at) / int(status.max_stall)

    def _idle_limit(self) -> float:
        """The generation at which a run that only `evaluations` could end counts as stalled.

        Where no operator can change a plan, as with a single port, there is nothing to evaluate.
        """
        stop = self.setup.config.stop
        if stop.evaluations and not (stop.generations or stop.stall or stop.seconds):
            return 100 * (int(self._status.evaluations) + 10)
        return math.inf

    def _is_on_target(self) -> bool:
        return False

    def _stop_reached(self) -> str | None:
        """The name of the stop that ends the run now, if any. Of several, the first is named."""
        reached = ["target"] if self._is_on_target() else []
        reached += (name for name, share in self._spent().items() if share >= 1)
        if self._ended_by:
            reached.insert(len(reached) - ("time" in reached), self._ended_by)
        if reached and not (self.is_halted or self.has_plan):
            reached = [name for name in reached if name not in _WAIT_FOR_A_PLAN]
        return reached[0] if reached else None

    @contextmanager
    def _alarm(self) -> Iterator[None]:
        """At the deadline, make compiled code return from the middle of a step."""
        ended = threading.Event()

        def wait() -> None:
            # The clock may stand still meanwhile, so it is read again after each wait.
            while (left := self._deadline - search_clock()) > 0:
                if ended.wait(min(max(left, 0.002), 3600)):
                    return
            self._status.halt = True

        if self._deadline < math.inf:
            in_background(wait)
        try:
            yield
        finally:
            ended.set()

    def _record(self, plan: Plan, effort: Effort, **own: Any) -> RunRecord:
        """`own` has the fields that depend on the kind of run."""
        return RunRecord(
            variant=self.setup.config.name,
            rerun=self.setup.rerun,
            value=plan.value,
            feasible=plan.feasible,
            stopped_by=self._stop_reached() or self._out_of_steps,
            settings=dict(self.setup.settings),
            **effort._asdict(),
            **own,
        )

    def _engine(self, role: str, seconds: float) -> Engine:
        return self.setup.config.engines[role]._replace(seconds=seconds)
