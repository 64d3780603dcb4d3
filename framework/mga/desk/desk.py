"""The work on a desk. Each change makes a new step, which is checked, saved and can be undone.

All tabs share one desk. A change says which revision its author was looking at, and is refused if
the desk has moved on since.
"""

import json
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from deap.tools import Logbook

from mga.api import start
from mga.desk.folder import PLAN, WORKBOOK, Folder, with_locks
from mga.desk.history import History, Step, digest
from mga.desk.importing import Imported, imported
from mga.desk.tables import Tables, sheet_for, tables_in, with_setting, workbook_of
from mga.errors import ImpossibleError, InputError, StoppedError
from mga.extension.registry import Registry
from mga.model.advice import Advice, Suggestion
from mga.model.locks import Lock
from mga.model.plan import Plan, Route
from mga.model.problem import Problem
from mga.model.result import Result
from mga.plan_notes import plan_notes
from mga.progress import Progress, silent
from mga.readers.text import read_bytes
from mga.report.comparison.stored import StoredPlan
from mga.report.folder import write_result
from mga.report.plan_json import plan_data
from mga.scenario.assembly.carrying_over import carried_over, renames
from mga.scenario.assembly.from_now import plans_again
from mga.scenario.assembly.locks import read_start
from mga.scenario.assembly.plans import read_plan
from mga.scenario.scenario import Scenario
from mga.scenario.settings.scenario import Stop
from mga.search.job import Job
from mga.search.solving import usable_cores
from mga.storage import file_names
from mga.trades import check

VERSIONS = "versions"
_SECONDS_BETWEEN_PLANS = 0.7  # at least, while a search is watched
_FROM_NOW = "now", "move_cost", "slip_cost"


@dataclass(frozen=True, eq=False)
class View:
    """A step as the page shows it. With a fault in the tables, it has no scenario or plan."""

    revision: int
    step: Step | None = None
    scenario: Scenario | None = None
    plan: Plan | None = None
    fault: InputError | None = None
    before: StoredPlan | None = None  # the plan that differences are measured from
    found: Result | None = None  # if a search led to this step
    advice: Advice | None = None

    @cached_property
    def data(self) -> dict[str, object]:
        return plan_data(self.scenario.problem, self.plan) if self.scenario and self.plan else {}

    @cached_property
    def stored(self) -> StoredPlan | None:
        return StoredPlan.model_validate(self.data) if self.plan and self.plan.tours else None

    @cached_property
    def result(self) -> Result:
        if not (self.scenario and self.plan):
            raise InputError(self.fault.cause if self.fault else "there is no problem yet")
        problem, plan, seed = self.scenario.problem, self.plan, self.scenario.seed
        notes = tuple(plan_notes(problem, plan) if plan.tours else ())
        settings = self.scenario.as_data()
        return self.found or Result(problem, plan, seed, 0, (), Logbook(), settings, notes=notes)


class Desk:
    def __init__(self, folder: Path, registry: Registry) -> None:
        self.history, self._registry = History(folder), registry
        self.folder = Folder(folder.resolve(), self.history, registry, self.tell)
        self.view, self.stage, self.done = View(0), "", 0.0
        self._progress: Progress = silent
        self.job: Job[Result] | None = None
        self._lock, self._is_solving = threading.RLock(), False
        self._readable: View | None = None  # the last view that had no fault
        self._scenario_of = lru_cache(maxsize=4)(self._load)
        self.tables_of = lru_cache(maxsize=4)(self._read_tables)

    def tell(self, stage: str, done: float) -> None:
        """Report what a change is waiting for."""
        self.stage, self.done = stage, done
        self._progress(stage, done)

    def _read_tables(self, workbook: str) -> Tables:
        return tables_in(self.history.get(workbook), Path(WORKBOOK))

    @contextmanager
    def _changing(self, revision: int | None) -> Iterator[None]:
        if self._is_solving:
            raise InputError("a search is running: stop it first")
        with self._lock:
            if revision not in (None, self.view.revision):
                raise InputError("the plan has just changed in another tab, so look at it again")
            try:
                yield
            finally:
                self.stage = ""

    def _step(self, label: str, **changes: object) -> Step:
        if self.view.step is None:
            raise InputError("open a workbook or an example first")
        return self.view.step.but(label=label, **changes)

    def _load(self, problem: str) -> Scenario:
        return self.folder.scenario(Step.model_validate_json(problem))

    def _scenario(self, step: Step) -> Scenario:
        self.folder.lay_out(step)
        problem = step.but(label="", plan="", locks=())
        return self._scenario_of(problem.model_dump_json())

    def _show(self, step: Step) -> None:
        """Show a step that is stored already."""
        view = View(self.view.revision + 1, step, before=self.view.stored)
        try:
            scenario = with_locks(self._scenario(step), step)
            path, problem = self.folder.path / PLAN, scenario.problem
            routes = read_plan(path, problem, scenario.source) if step.plan else []
            self._readable = view = replace(view, scenario=scenario, plan=check(problem, routes))
            self.folder.write_scenario(scenario)
        except InputError as fault:
            view = replace(view, fault=fault)
        self.view = view

    def _commit(self, view: View, amends: bool = False) -> None:
        """Store a view as the next step, or else in place of the present one."""
        assert view.step
        step, before = view.step, self.view.before if amends else self.view.stored
        if view.plan:
            content = json.dumps(view.data).encode() if view.plan.tours else b""
            step = step.but(plan=self.history.put(content) if content else "")
        self.history.add(step, amends)
        self.folder.lay_out(step)
        if view.scenario:
            self.folder.write_scenario(view.scenario)
        vars(view).update(step=step, before=before, revision=self.view.revision + 1)
        self.view, self._readable = view, view if view.plan else self._readable

    def resume(self, file: Path | None, progress: Progress = silent) -> None:
        """Go on from the last step. The user's file is read again only if it has changed."""
        self._progress = progress
        with self._changing(None):
            if step := self.history.step():
                self._show(step)
                self.history.tidy()
            if file and (origin := digest(read_bytes(file))) != self.history.index.origin:
                self._begin(file, is_trusted=True)
                self.history.index.origin = origin
                self.history.save()
                self.folder.notes += [
                    f"{file.name} was read anew. Undo shows the earlier work"
                ] * bool(step)
        self._progress = silent

    def begin(self, revision: int, file: Path) -> None:
        with self._changing(revision):
            self._begin(file, is_trusted=False)

    def _begin(self, file: Path, is_trusted: bool) -> None:
        def step_of(given: Imported) -> Step:
            files = {name: self.history.put(content) for name, content in given.files.items()}
            workbook = self.history.put(given.workbook)
            return Step(label=f"open {file.name}", workbook=workbook, name=file.stem, files=files)

        def load(given: Imported) -> Problem:
            with tempfile.TemporaryDirectory() as folder:
                trial = Folder(Path(folder).resolve(), self.history, self._registry, self.tell)
                trial.lay_out(step := step_of(given))
                return trial.scenario(step).problem

        step = step_of(imported(file, load, is_trusted))
        self._readable = None
        self._commit(self._with_problem(step))
        vars(self.view)["before"] = None

    def edit_tables(self, revision: int, label: str, change: Callable[[Tables], Tables]) -> None:
        with self._changing(revision):
            self._commit(self._with_problem(self._with_tables(self._step(label), change)))

    def _with_tables(self, step: Step, change: Callable[[Tables], Tables]) -> Step:
        content = workbook_of(change(self.tables_of(step.workbook)))
        return step.but(workbook=self.history.put(content))

    def _with_problem(self, step: Step, plan: tuple[Problem, Plan] | None = None) -> View:
        """The view of a step with new tables, to which the plan is carried over."""
        old = self._readable
        try:
            self.folder.lay_out(step)
            stated = self.folder.stated()
            was = old and old.scenario and old.scenario.source
            if not any(stated.get(key) is not None for key in _FROM_NOW):
                step = step.but(sailed="")
            elif not step.sailed or self._now_of(step) != (was and was.now):
                step = step.but(sailed=step.plan)
            scenario = self._scenario(step)
            if not step.sailed and (scenario.start or scenario.problem.locks):
                return self._adopting(step, scenario)
            if old and old.scenario and old.plan:
                plan = plan or (old.scenario.problem, old.plan)
            routes = carried_over(plan[1], plan[0], scenario.problem) if plan else scenario.start
            renamed = renames(plan[0], scenario.problem) if plan else {}
            step = step.but(locks=self._still_valid(scenario.problem, step.locks, renamed))
            scenario = with_locks(scenario, step)
            return View(0, step, scenario, check(scenario.problem, routes or self._routes(step)))
        except InputError as fault:
            return View(0, step, fault=fault)

    def _now_of(self, step: Step) -> object:
        source = self._scenario(step.but(sailed="")).source
        return source and source.now

    def _routes(self, step: Step) -> Sequence[Route]:
        """Those of the stored plan, if they fit. They are needed only after a restart."""
        with suppress(InputError):
            scenario = self._scenario(step)
            if step.plan and not self._readable:
                return read_plan(self.folder.path / PLAN, scenario.problem, scenario.source)
        return ()

    def _adopting(self, step: Step, scenario: Scenario) -> View:
        """A plan or locks that the workbook states become the desk's, and leave the tables."""

        def without_them(tables: Tables) -> Tables:
            tables = with_setting(with_setting(tables, "solver.start", ""), "locks", "")
            return {name: one for name, one in tables.items() if name != sheet_for(tables, "plan")}

        problem, step = scenario.problem, self._with_tables(step, without_them)
        plan = check(problem, scenario.start)
        stored = self.history.put(json.dumps(plan_data(problem, plan)).encode())
        step = step.but(locks=problem.locks, plan=stored if plan.tours else "")
        self._readable = None
        return self._with_problem(step, (problem, plan))

    def _still_valid(
        self, problem: Problem, locks: Sequence[Lock], renamed: dict[str, str]
    ) -> tuple[Lock, ...]:
        kept: tuple[Lock, ...] = ()
        for vessel, *lists in locks:
            names = (tuple(renamed.get(name, name) for name in own) for own in lists)
            lock = Lock(renamed.get(vessel, vessel), *names)
            try:
                kept = replace(problem, locks=(*kept, lock)).locks
            except InputError as error:
                self.folder.notes.append(f"{lock} was dropped, since {error.cause}")
        return kept

    def _planned(self) -> tuple[Scenario, Plan]:
        if not (self.view.scenario and self.view.plan):
            raise InputError(
                "mend the tables first" if self.view.fault else "there is no problem yet"
            )
        return self.view.scenario, self.view.plan

    def edit_plan(
        self, revision: int, label: str, change: Callable[[Problem, Plan], Sequence[Route]]
    ) -> None:
        with self._changing(revision):
            scenario, plan = self._planned()
            changed = check(scenario.problem, change(scenario.problem, plan))
            self._commit(View(0, self._step(label), scenario, changed))

    def edit_locks(
        self, revision: int, label: str, change: Callable[[Problem, Plan], tuple[Lock, ...]]
    ) -> None:
        with self._changing(revision):
            scenario, plan = self._planned()
            scenario = with_locks(scenario, self._step(label, locks=change(scenario.problem, plan)))
            problem = scenario.problem
            checked = check(problem, [tour.route for tour in plan.tours])
            self._commit(View(0, self._step(label, locks=problem.locks), scenario, checked))

    def open_plan(self, revision: int, file: Path) -> None:
        """With `now`, its times and its cargo become the past."""
        with self._changing(revision):
            scenario, step = self._planned()[0], self._step(f"open the plan {file.name}")
            if plans_again(scenario.problem, scenario.source) and scenario.booked:
                problem, routes = read_start(file, scenario.booked, scenario.source)
                content = json.dumps(plan_data(problem, check(problem, routes))).encode()
                step = step.but(sailed=self.history.put(content))
            else:
                problem, routes = read_start(
                    file, replace(scenario.problem, locks=()), scenario.source
                )
            plan = problem, check(problem, routes)
            self._commit(self._with_problem(step.but(locks=problem.locks), plan))

    def travel(self, revision: int, offset: int) -> None:
        """Undo with -1, and redo with 1."""
        with self._changing(revision):
            if step := self.history.step(offset):
                self.history.go(offset)
                self._show(step)

    def solve(self, revision: int, seconds: float | None) -> None:
        """Search from the present plan, and return at the end. Each better plan is saved."""
        with self._changing(revision):
            scenario, plan = self._planned()
            self._is_solving = True
        try:
            self._search(scenario, plan, seconds)
        finally:
            self._is_solving, self.job = False, None

    def _search(self, scenario: Scenario, plan: Plan, seconds: float | None) -> None:
        solver, problem, step = scenario.solver, scenario.problem, self._step("solve")
        solver = solver.model_copy(update={"stop": Stop(seconds=seconds)} if seconds else {})
        asked = replace(scenario, solver=solver, start=carried_over(plan, problem, problem))
        # One core is left for the page.
        self.job = job = start(asked, jobs=max(usable_cores() - 1, 1), advice=True)
        shown = None
        try:
            while True:
                began = time.monotonic()
                if (best := job.best) and best is not shown and best.loss != plan.loss:
                    self._commit(View(0, step, scenario, best), amends=shown is not None)
                    shown = best
                with suppress(TimeoutError):
                    result = job.result(max(_SECONDS_BETWEEN_PLANS, 5 * (time.monotonic() - began)))
                    break
        except ImpossibleError as refusal:
            advice = refusal.advice or Advice((), refusal=refusal.cause)
            self.view = replace(self.view, revision=self.view.revision + 1, advice=advice)
        except StoppedError:
            pass
        else:
            view = View(0, step, scenario, result.plan, found=result, advice=result.advice)
            self._commit(view, amends=shown is not None)

    def stop(self) -> None:
        if job := self.job:
            job.stop()

    def follow(self, revision: int, suggestion: Suggestion) -> None:
        """Ease the limits as a piece of advice says, and take its plan."""
        with self._changing(revision):
            source = self._planned()[0].source
            amounts = dict((source and source.ease) or {})
            for change in (one for one in suggestion.changes if one.limit != "locks"):
                amounts[change.title] = amounts.get(change.title, 0) + (change.amount or 1)
            text = json.dumps(amounts, ensure_ascii=False) * bool(amounts)
            step = self._step("follow the advice", locks=suggestion.problem.locks)
            step = self._with_tables(step, lambda tables: with_setting(tables, "Ease", text))
            self._commit(self._with_problem(step, (suggestion.problem, suggestion.plan)))

    def keep_version(self, revision: int, name: str) -> None:
        """A version is a folder like that of `--out`, with its own copy of the problem."""
        with self._changing(revision):
            versions, step, result = self.history.index.versions, self._step(name), self.view.result
            taken = {self.version_folder(one).name.casefold() for one in versions}
            if not name or self.version_folder(name).name.casefold() in taken:
                raise InputError("give the version a name that no other has")
            own = Folder(self.version_folder(name), self.history, self._registry, self.tell)
            own.lay_out(step)
            settings = with_locks(own.scenario(step), step).as_data()
            write_result(replace(result, scenario=settings), own.path, self.tell)
            versions[name] = step
            self.history.save()
            self.view = replace(self.view, revision=self.view.revision + 1)

    def version_folder(self, name: str) -> Path:
        return self.folder.path / VERSIONS / file_names([name])[name]

    def return_to(self, revision: int, name: str) -> None:
        with self._changing(revision):
            step = self.history.index.versions[name].but(label=f"return to {name}")
            self.history.add(step)
            self._show(step)

    def stored_version(self, name: str) -> StoredPlan:
        if not (plan := self.history.index.versions[name].plan):
            raise InputError(f"the version {name} has no plan")
        return StoredPlan.model_validate_json(self.history.get(plan))
