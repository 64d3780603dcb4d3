"""A folder or a pattern of files, as a problem for each."""

import glob
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from mga.errors import InputError, some_of
from mga.scenario.document import read_document
from mga.scenario.settings.base import Choice
from mga.scenario.settings.problem import ProblemSettings, locate_file
from mga.scenario.settings.scenario import ScenarioSettings
from mga.storage import is_system_file, same_file

_SCENARIOS = (".yaml", ".yml")
# Where a folder has any of these, its tables are their data or their best known values.
_WHOLE_INSTANCES = (".vrp", ".tsp", ".atsp", *_SCENARIOS)
_NEVER_INSTANCES = re.compile(r"[.~].*|(readme|licen[cs]e)\b.*|.*\.(sol|tour|md|py)", re.IGNORECASE)


def instances_of(
    settings: ProblemSettings, folder: Path, other_files: Collection[Path], notes: list[str]
) -> Iterator[tuple[str, ProblemSettings]]:
    """Yield a name and settings for each instance file, or else the settings with no name."""
    for key, given in (("ports", settings.ports), ("distances", settings.table)):
        if isinstance(given, str) and (files := _files(folder, given, other_files, notes)):
            for file in files:
                if file.suffix.lower() in _SCENARIOS and key == "ports":
                    yield file.stem, _problem_of(file, settings, notes)
                else:
                    yield file.stem, settings.model_copy(update={key: str(file)})
            return
    yield "", settings


def _files(folder: Path, given: str, other_files: Collection[Path], notes: list[str]) -> list[Path]:
    path = locate_file(folder, given)[0]
    if path.is_dir():
        found = list(path.iterdir())
    elif not path.exists() and re.search(r"[*?[]", given):
        # Path.glob takes no absolute pattern.
        names = glob.glob(given.replace("\\", "/"), root_dir=folder, recursive=True)  # noqa: PTH207
        found = [folder / name for name in names]
    else:
        return [path.resolve()] if path.suffix.lower() in _SCENARIOS else []
    files = [
        file.absolute()
        for file in sorted(found, key=_in_natural_order)
        if not (file.is_dir() or is_system_file(file) or _NEVER_INSTANCES.fullmatch(file.name))
        and not any(same_file(file, other) for other in other_files)
    ]
    if not files:
        raise InputError(f"there is no instance file in {given!r}")
    if path.is_dir() and any(file.suffix.lower() in _WHOLE_INSTANCES for file in files):
        taken = (*_WHOLE_INSTANCES, ".txt")  # Solomon's
        if rest := [file.name for file in files if file.suffix.lower() not in taken]:
            notes.append(f"not taken as instances in {given}: {some_of(rest)}")
        files = [file for file in files if file.suffix.lower() in taken]
    return files


def _problem_of(file: Path, shared: ProblemSettings, notes: list[str]) -> ProblemSettings:
    """A scenario's problem, overridden by the keys that the study states for all instances."""
    scenario = read_document(file).validate(ScenarioSettings)
    if "solver" in scenario.model_fields_set:
        notes.append(f"{file.name}: its `solver` is not used, since the study has its own")
    changes = {key: getattr(shared, key) for key in shared.model_fields_set - {"ports"}}
    if generate := scenario.problem.generate:  # the scenario's seed is part of its instance
        own = {"name": generate.name, "seed": scenario.seed, **generate.parameters}
        changes["generate"] = Choice.model_validate(own)
    return scenario.problem.resolved(file.parent).model_copy(update=changes)


def _in_natural_order(file: Path) -> list[str | int]:
    """X-n101 comes before X-n1001."""
    parts = re.split(r"([0-9]+)", file.as_posix().casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
