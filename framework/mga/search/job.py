"""A job: work that can be watched, asked for its best plan and stopped, from any thread.

The work is a function of a `Control`. Through that it reports its stage, offers plans, and learns
that it has to stop. Whoever started the work holds the `Job`. Nothing here knows how plans are
found, so every solver, and advice too, runs as a job.
"""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial
from typing import Generic, Protocol, TypeVar

from mga.compiling import on_compiling
from mga.compiling.clock import is_clock_stopped, own_clock
from mga.errors import InputError, StoppedError
from mga.model.plan import Plan
from mga.model.result import Engine
from mga.progress import Progress, silent
from mga.search.ranking import beats

T = TypeVar("T")

COMPILING = "Compiling"  # the first word of each stage that waits for the compiler
_SECONDS_BETWEEN_REPORTS = 0.1
# The compiler and a stuck operator cannot be interrupted. A stopped job waits this long for them.
_GRACE_SECONDS = 0.8


def compiling_stage(name: str) -> str:
    return f"{COMPILING} {name}, once"


def in_background(task: Callable[[], T]) -> futures.Future[T]:
    """Run a task on the caller's clock, in a thread that does not keep the program from ending."""
    future = futures.Future[T]()

    def work() -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=copy_context().run, args=[work], name="mga", daemon=True).start()
    return future


class Followed(Protocol):
    """What a job needs of a run that is under way. Both methods are called from any thread."""

    def best_plan(self) -> Plan | None: ...
    def halt(self, reason: str) -> None: ...


class Halt(threading.Event):
    """The request that a job stop. Compiled code cannot see an event, so each run is told."""

    def __init__(self) -> None:
        super().__init__()
        self.runs: set[Followed] = set()
        self.set_at = math.inf

    def set(self) -> None:
        self.set_at = min(self.set_at, time.monotonic())
        super().set()
        for run in self.runs.copy():
            run.halt("interrupt")


class Control:
    """The side of a job that its work sees."""

    def __init__(self, progress: Progress = silent, halt: Halt | None = None) -> None:
        self.halt = halt or Halt()
        self.stage, self.progress = "Starting", 0.0
        self._tell = progress
        self._span = 0.0, 1.0  # the part of the job's progress that the present stage covers
        self._lock = threading.Lock()
        self._best: Plan | None = None
        self._runs: set[Followed] = set()
        self._engines: dict[tuple[str, str], Engine] = {}

    def offer(self, plan: Plan | None) -> None:
        """Make a checked plan the job's best, unless a better one is known."""
        with self._lock:
            if plan and not (self._best and beats(self._best, plan)):
                self._best = plan

    def best(self) -> Plan | None:
        """The runs' plans are checked here, in the asker's thread, and only when asked for."""
        for run in self._runs.copy():
            with suppress(InputError):  # The run itself will raise this, and name the plugin.
                self.offer(run.best_plan())
        return self._best

    @contextmanager
    def following(self, run: Followed) -> Iterator[None]:
        """Within this block, stopping the job halts the run, and its plans count as the job's."""
        self._runs.add(run)
        self.halt.runs.add(run)
        try:
            if self.halt.is_set():
                run.halt("interrupt")
            yield
        finally:
            self._runs.discard(run)
            self.halt.runs.discard(run)

    @contextmanager
    def taking(self, share: float) -> Iterator[None]:
        """Let the stages in this block cover this share of the progress that is left."""
        end = self._span[1]
        self._span = self.progress, self.progress + share * (end - self.progress)
        try:
            yield
        finally:
            self._span = self.progress, end

    def report(self, stage: str, done: float) -> None:
        """Tell the stage in words, and the share of it that is done."""
        with self._lock:
            if self.progress == 1:
                return
            low, high = self._span
            self.stage = stage
            self.progress = max(self.progress, min(low + (high - low) * done, 0.999))
        self._heeding_ctrl_c(lambda: self._tell(stage, done))

    def finish(self) -> None:
        """A thread that was left behind reports nothing after this."""
        with self._lock:
            self.stage, self.progress = "Stopped" if self.halt.is_set() else "Done", 1.0

    def supervise(
        self,
        tasks: Sequence[Callable[[], object]],
        stage: str,
        done: Callable[[], float] = lambda: 0.0,
        is_overdue: Callable[[], bool] = lambda: False,
    ) -> None:
        """Run each task in a thread, and report until all have ended. Raise what any raises.

        Tasks are left behind once they are overdue, or if they do not end soon after a stop. So
        whatever may take long without looking at `halt` belongs in a task.
        """
        self.report(stage, done())
        pending = {in_background(partial(self._heeding_ctrl_c, task)) for task in tasks}
        while True:
            ended, pending = futures.wait(pending, _SECONDS_BETWEEN_REPORTS, "FIRST_EXCEPTION")
            for future in ended:
                future.result()
            if not pending or is_overdue() or time.monotonic() > self.halt.set_at + _GRACE_SECONDS:
                return
            is_compiling = is_clock_stopped() and self.stage.startswith(COMPILING)
            self.report(self.stage if is_compiling else stage, done())

    def _heeding_ctrl_c(self, task: Callable[[], object]) -> None:
        """A callback or a plugin may raise KeyboardInterrupt to do what Ctrl-C does."""
        try:
            task()
        except KeyboardInterrupt:
            self.halt.set()

    def account(self, engines: Iterable[Engine], seconds: float) -> None:
        """Divide these seconds of wall time among engines, in proportion to their own seconds."""
        engines = list(engines)
        total = sum(engine.seconds for engine in engines)
        for engine in engines:
            known = self._engines.get(engine[:2], engine._replace(seconds=0.0))
            own = seconds * (engine.seconds / total if total else 1 / len(engines))
            self._engines[engine[:2]] = known._replace(seconds=known.seconds + own)

    @property
    def engines(self) -> tuple[Engine, ...]:
        """The engines that have run, in the order in which they began, each with its share."""
        total = sum(engine.seconds for engine in self._engines.values()) or 1.0
        return tuple(one._replace(share=one.seconds / total) for one in self._engines.values())


class Job(Generic[T]):
    """Work that is under way in the background. `mga.start` returns one.

    All its members are safe to use from any thread, and none but `stop` changes the result.
    """

    def __init__(self, work: Callable[[Control], T], progress: Progress | None = None) -> None:
        self._control = control = Control(progress or silent)
        with own_clock():
            self._future = in_background(lambda: _carry_out(work, control))

    @property
    def best(self) -> Plan | None:
        """The best checked plan so far, or None before the first. It never gets worse.

        Of two plans, the better one breaks fewer rules, or as many and has the better value.
        """
        return self._control.best()

    @property
    def progress(self) -> float:
        """The share of the job that is done, from 0 to 1. It never falls, and is 1 at the end."""
        return self._control.progress

    @property
    def stage(self) -> str:
        """What the job is doing, in words such as "Searching" or "Proving"."""
        return self._control.stage

    @property
    def done(self) -> bool:
        """Whether the job has ended, so that `result` would not wait."""
        return self._future.done()

    def stop(self) -> None:
        """Ask the job to end with what it has found so far. This does not wait."""
        self._control.halt.set()

    def result(self, timeout: float | None = None) -> T:
        """Wait for the job to end, and return its result or raise what it raised.

        After `timeout` seconds this raises TimeoutError, and the job goes on. Ctrl-C stops the job.
        One that is stopped before it has a plan raises StoppedError, or KeyboardInterrupt after
        Ctrl-C.
        """
        give_up_at = time.monotonic() + (math.inf if timeout is None else timeout)

        def wait() -> None:
            while not self.done:
                if (left := give_up_at - time.monotonic()) <= 0:
                    raise TimeoutError(f"the job has not ended after {timeout} s")
                # The waits are short because Windows lets no signal interrupt one.
                futures.wait([self._future], min(left, _SECONDS_BETWEEN_REPORTS))

        return self._result_after(wait)

    def _result_after(self, wait: Callable[[], None]) -> T:
        """`wait` returns when the job has ended. This is the one place where Ctrl-C arrives."""
        try:
            wait()
        except KeyboardInterrupt:
            self.stop()
            try:
                return self._future.result()
            except StoppedError:
                raise KeyboardInterrupt from None
        return self._future.result()


def run_and_wait(work: Callable[[Control], T], progress: Progress | None = None) -> T:
    """Start a job and wait for its result.

    `progress` is called in the caller's thread, because it may draw in a window or a notebook.
    """
    reports = queue.SimpleQueue[tuple[str, float] | None]()
    job = Job(work, lambda *report: reports.put(report))
    job._future.add_done_callback(lambda _: reports.put(None))

    def pass_on_reports() -> None:
        while True:
            with suppress(queue.Empty):
                if (report := reports.get(timeout=_SECONDS_BETWEEN_REPORTS)) is None:
                    return
                (progress or silent)(*report)

    try:
        return job._result_after(pass_on_reports)
    except StoppedError:  # Nobody holds this job, so a callback or a plugin raised Ctrl-C.
        raise KeyboardInterrupt from None
    finally:
        job.stop()


def run_here(
    work: Callable[[Control], T], progress: Progress = silent, halt: Halt | None = None
) -> T:
    """Do a job's work in the caller's thread and on the caller's clock.

    It is for the many short runs of a study, or of another job, which then lends its `halt`.
    """
    return _carry_out(work, Control(progress, halt))


def _carry_out(work: Callable[[Control], T], control: Control) -> T:
    try:
        with on_compiling(lambda name: control.report(compiling_stage(name), 0.0)):
            return work(control)
    finally:
        control.finish()
