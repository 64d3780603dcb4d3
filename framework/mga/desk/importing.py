"""Turns a user's file into a desk's workbook, with copies of the other files that it needs."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mga.desk.tables import BLANK, Grid, grid_of, sheet_for, tables_in, with_setting, workbook_of
from mga.errors import InputError
from mga.model.problem import Problem
from mga.readers.numbers import Exact
from mga.readers.source import Source
from mga.readers.text import read_bytes
from mga.readers.workbooks import starts_as_a_workbook
from mga.scenario.document import Document, read_document
from mga.scenario.settings.problem import FILE_KEYS, locate_file, method_in
from mga.scenario.settings.scenario import ScenarioSettings
from mga.scenario.workbook.sheets import scenario_in
from mga.storage import same_file

SCENARIO_ENDINGS = (".yaml", ".yml")


class Imported(NamedTuple):
    workbook: bytes
    files: dict[str, bytes]  # by their paths in the desk's folder


def is_a_whole_workbook(path: Path) -> bool:
    """One with a fault in its settings counts too, so that the fault can be mended on the page."""
    try:
        return scenario_in(path, Path(path.name)) is not None
    except InputError as error:
        if error.cell is None:
            raise
        return True


def imported(path: Path, load: Callable[[Imported], Problem], is_trusted: bool) -> Imported:
    """Only a file that `is_trusted`, which no upload is, may name other files."""
    if is_a_whole_workbook(path):
        content, files = read_bytes(path), dict[str, bytes]()
        tables = tables_in(content, path)
        with suppress(InputError):
            data = read_document(path).data if is_trusted else {}
            for label, name in _copied(data, path.parent, files, but=path):
                tables = with_setting(tables, label, name)
        is_kept = not files and path.suffix.lower() == ".xlsx"
        return Imported(content if is_kept else workbook_of(tables), files)
    if path.suffix.lower() not in SCENARIO_ENDINGS:
        document = Document.from_data({"problem": {"ports": path.name}})
    elif is_trusted:
        document = read_document(path)
    else:
        raise InputError("is a scenario: open it with `mga serve`, or drop a workbook", path.name)
    return _from_scenario(document, path, load)


def _from_scenario(document: Document, path: Path, load: Callable[[Imported], Problem]) -> Imported:
    """Each table becomes a sheet, unless the problem would then be read differently."""
    data = document.validate(ScenarioSettings).model_dump(mode="json", exclude_defaults=True)
    files, problem = dict[str, bytes](), data.pop("problem")
    settings = {"name": path.stem, **problem}
    settings |= {f"solver.{key}": value for key, value in data.get("solver", {}).items()}
    settings |= {key: value for key, value in data.items() if key != "solver"}
    settings |= _copied(data | {"problem": problem}, path.parent, files)
    # A workbook with a single setting passes for a lone table, but that setting must not be lost.
    own = tables_in(read_bytes(path), path) if starts_as_a_workbook(path) else {}
    tables = BLANK | {"Settings": own.get(sheet_for(own, "settings"), BLANK["Settings"])}
    for label, value in settings.items():
        tables = with_setting(tables, label, _as_cell(value))
    stated = None
    with suppress(InputError):
        stated = load(Imported(workbook_of(tables), files))
    for role in ("ports", "fleet", "cargo"):
        with suppress(InputError):
            if grid := _as_grid(problem.get(role), path.parent, problem):
                changed = with_setting(tables, role, "") | {role.title(): grid}
                # A table that cannot be read as it is can only be mended as a sheet.
                if not stated or _are_alike(stated, load(Imported(workbook_of(changed), files))):
                    tables = changed
    named = json.dumps(tables["Settings"], ensure_ascii=False)
    return Imported(
        workbook_of(tables), {name: own for name, own in files.items() if name in named}
    )


def _copied(
    data: dict[str, Any], folder: Path, files: dict[str, bytes], but: Path | None = None
) -> Iterator[tuple[str, str]]:
    """Add the files that a scenario names to `files`, and yield each setting with its new value."""
    named = {key: data.get("problem", {}).get(key) for key in FILE_KEYS}
    for label, name in (named | {"solver.start": data.get("solver", {}).get("start")}).items():
        if isinstance(name, str) and not method_in(name):
            path, sheet = locate_file(folder, name)
            if not (but and same_file(path, but)):
                content, copy = read_bytes(path), f"data/{path.name}"
                copy = copy if files.get(copy, content) == content else f"data/{label}-{path.name}"
                files[copy] = content
                yield label, f"{copy}#{sheet}" if sheet else copy


def _as_cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Exact(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _as_grid(given: Any, folder: Path, problem: dict[str, Any]) -> Grid | None:
    if isinstance(given, str):
        path, sheet = locate_file(folder, given)
        source = Source(path, sheet or problem.get("sheet"), problem.get("encoding"))
        return [row for row in grid_of(source.rows()) if row]
    if isinstance(given, list) and all(isinstance(one, dict) for one in given):
        keys = list(dict.fromkeys(key for one in given for key in one))
        return [keys, *([_as_cell(one.get(key, "")) for key in keys] for one in given)]
    return None


def _are_alike(one: Problem, other: Problem) -> bool:
    def facts(problem: Problem) -> str:
        cargoes = [cargo._replace(cells=()) for cargo in getattr(problem, "cargoes", ())]
        own = problem.ports, problem.needs, problem.fleet, problem.vessels, problem.tour_length
        return repr((*own, cargoes, sorted(problem.port_columns), sorted(problem.class_columns)))

    return facts(one) == facts(other) and np.array_equal(one.distances, other.distances)


def table_in(path: Path) -> Grid:
    return [row for row in grid_of(Source(path).rows()) if row]
