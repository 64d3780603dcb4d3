"""From the arguments of `mga compare` to plans with figures."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mga.cli import options as o
from mga.cli.checking import checked, load_scenario_or_data
from mga.cli.console import progress_bar
from mga.errors import InputError
from mga.model.foundations import foundation_of
from mga.model.result import Result
from mga.report.comparison.geography import Geography, geography_of, read_geography
from mga.report.comparison.stored import StoredPlan, as_stored, read_stored
from mga.report.tracks import tracks_of
from mga.scenario.scenario import Scenario
from mga.staging import refuse_incomplete

_PLAN, _SCENARIO = "plan.json", "scenario.yaml"


class Side(NamedTuple):
    file: Path
    plan: StoredPlan
    measured: Result | None = None  # unless its figures are the stored ones
    notes: tuple[str, ...] = ()


class Sides:
    """Reads plans, and each scenario that they need only once."""

    def __init__(self, scenario: str | None, flags: o.ProblemFlags, changes: o.Changes) -> None:
        self._named, self._flags, self._changes = scenario, flags, changes
        self._loaded: dict[str, Scenario] = {}
        self.inputs: list[Path] = []

    def read(self, path: Path, other: Path) -> Side:
        """A folder is taken as it was stored. A file is measured, if there is a scenario for it."""
        refuse_incomplete(path / _PLAN if path.is_dir() else path)
        if path.is_dir():
            if not (path / _PLAN).exists():
                raise InputError(f"is not a folder that --out wrote: it has no {_PLAN}", path)
            path = path / _PLAN
            if stored := read_stored(path):
                return Side(path, stored)
        if not path.exists():
            raise InputError("there is no such file or folder", path)
        if self._named:
            return self._measured(path, self._named)
        stored, own = read_stored(path), _scenario_of(path)
        if stored:
            return self._brought_up_to_date(path, stored)
        if scenario := own or _scenario_of(other):
            return self._measured(path, str(scenario))
        raise InputError("holds no figures: say what to measure it with, by --scenario", path)

    def notes_on_unused_flags(self) -> Iterator[str]:
        is_stated = self._named or self._changes.sets or self._flags != o.ProblemFlags()
        if is_stated and not self._loaded:
            yield "both plans are shown as they were stored, so no scenario or setting is used"

    def geography(self, side: Side) -> Geography | None:
        measured = side.measured
        if measured is None:
            if stored := read_geography(side.file.with_name("plan.geojson")):
                return stored
            measured = self._measured_if_possible(side.file)
        if measured is None:
            return None
        with progress_bar() as progress:
            tracks = tracks_of(foundation_of(measured.problem).geography, measured.plan, progress)
        return tracks and geography_of(measured.problem, measured.plan, tracks)

    def _brought_up_to_date(self, path: Path, stored: StoredPlan) -> Side:
        """Measure a plan.json anew, since a user who edits its calls leaves its figures stale."""
        measured = self._measured_if_possible(path)
        if measured is None:
            return Side(path, stored)
        side = Side(path, as_stored(measured.problem, measured.plan), measured)
        if abs(side.plan.value - stored.value) > 1e-6 * abs(stored.value):
            note = (
                f"{path} states a value of {stored.value:,.10g}, but it or its inputs have "
                "changed, so it is measured anew. Name its folder to compare it as it was stored"
            )
            return side._replace(notes=(note,))
        return side

    def _measured_if_possible(self, path: Path) -> Result | None:
        with suppress(InputError):  # its inputs may have moved or changed since
            if scenario := _scenario_of(path):
                return self._measured(path, str(scenario)).measured
        return None

    def _measured(self, path: Path, scenario: str) -> Side:
        if scenario not in self._loaded:
            self._loaded[scenario], inputs = load_scenario_or_data(
                scenario, self._flags, self._changes
            )
            self.inputs += inputs
        result = checked(self._loaded[scenario], path)
        notes = [f"{path} is measured with {scenario}"] * (scenario != self._named)
        notes += (f"in {path}, {note}" for note in result.notes)
        return Side(path, as_stored(result.problem, result.plan), result, tuple(notes))


def _scenario_of(path: Path) -> Path | None:
    """The scenario that --out wrote in this folder, or beside this file."""
    scenario = (path if path.is_dir() else path.parent) / _SCENARIO
    return scenario if scenario.is_file() else None
