"""A desk's folder: a step of the work as files that the commands read, and as a scenario."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from mga.desk.history import History, Step, digest
from mga.errors import InputError
from mga.extension.registry import Registry
from mga.progress import Progress
from mga.report.scenario_yaml import scenario_text
from mga.scenario.assembly.locks import stating_locks
from mga.scenario.document import read_document
from mga.scenario.loading import scenario_from
from mga.scenario.scenario import Scenario
from mga.storage import confining_inputs, write_atomically

WORKBOOK, PLAN, SAILED, SCENARIO = "problem.xlsx", "plan.json", "sailed.json", "scenario.yaml"


class Folder:
    def __init__(
        self, path: Path, history: History, registry: Registry, progress: Progress
    ) -> None:
        self.path, self._history, self._registry, self._progress = path, history, registry, progress
        self.notes: list[str] = []

    def lay_out(self, step: Step) -> None:
        """Write the files of a step."""
        files = {WORKBOOK: step.workbook, PLAN: step.plan, SAILED: step.sailed, **step.files}
        for name, stored in files.items():
            if not (path := self.path / name).resolve().is_relative_to(self.path.resolve()):
                raise InputError("lies outside the desk's folder", path)
            present = digest(path.read_bytes()) if path.is_file() else ""
            if present == stored:
                continue
            if present and not self._history.has(present):
                self._put_aside(path)
            if stored:
                write_atomically(path, self._history.get(stored))
            else:
                path.unlink(missing_ok=True)

    def _put_aside(self, path: Path) -> None:
        names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
        path.rename(free := next(name for name in names if not name.exists()))
        self.notes.append(f"{path.name} was changed outside this page, and is kept as {free.name}")

    def stated(self) -> dict[str, Any]:
        """The `problem` block of the workbook, or nothing if its settings have a fault."""
        with suppress(InputError):
            return dict(read_document(self.path / WORKBOOK).data.get("problem", {}))
        return {}

    def scenario(self, step: Step) -> Scenario:
        """Of a step that is laid out. It can read no file outside the folder."""
        with confining_inputs(self.path):
            start = {"solver.start": SAILED} if step.sailed else {}
            document = read_document(self.path / WORKBOOK, start)
            return scenario_from(document, step.name, self.path, self._registry, self._progress)

    def write_scenario(self, scenario: Scenario) -> None:
        content, path = scenario_text(scenario.as_data()).encode(), self.path / SCENARIO
        if not (path.is_file() and path.read_bytes() == content):
            write_atomically(path, content)


def with_locks(scenario: Scenario, step: Step) -> Scenario:
    if step.locks == scenario.problem.locks:
        return scenario
    problem = replace(scenario.problem, locks=step.locks)
    source = scenario.source and stating_locks(scenario.source, problem)
    return replace(scenario, problem=problem, source=source)
