"""Best known values: from a table, or from the solution that lies beside an instance's file."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from mga.errors import InputError, some_of
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.readers.columns import EMPTY, find_columns
from mga.readers.names import clean_name, name_key
from mga.readers.source import Source as File
from mga.scenario.assembly.plans import read_plan
from mga.scenario.settings.problem import locate_file
from mga.study.definition.settings import Measure
from mga.study.definition.study import Source
from mga.trades import check

_HEADINGS = {
    "instance": "instance instancename problem case name file filename",
    "best_known": "bestknown bestknownvalue bestknownsolution bks bkv optimum optimal opt best "
    "upperbound ub value cost objective profit",
}
_COST = re.compile(
    r"^[ \t]*Cost[ \t:]*(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\S)", re.MULTILINE | re.IGNORECASE
)
# How far a solution's stated cost may lie from its measured value: through the decimals that
# it is written with, and through another way of rounding the legs.
_SAME, _ROUNDED_OTHERWISE = 1e-4, 0.03


def best_known_values(
    given: str | Mapping[str, float] | None,
    measure: Measure,
    sources: Sequence[Source],
    folder: Path,
    notes: list[str],
) -> dict[str, float]:
    """By problem. What the study states comes before a solution's file."""
    if measure != "value":
        notes += [f"`best_known` is not used under `measure: {measure}`"] * bool(given)
        return {}
    stated, values, used = _stated_values(given or {}, folder, notes), {}, set()
    for source in sources:
        file = _file_of(source)
        # A grid, or the name of a block, follows the name of the file.
        names = (
            source.name,
            source.name.partition(", ")[0],
            *([file.stem, file.name] if file else ()),
        )
        if key := next((key for key in map(name_key, names) if key in stated), None):
            if source.varies:
                raise InputError(f"{source.name} is new in each trial, so no value can be known")
            values[source.name] = stated[key]
            used.add(key)
        elif file and (value := _value_of_solution(file, source.first, notes)) is not None:
            values[source.name] = value
    if (lacking := [one.name for one in sources if one.name not in values]) and (values or given):
        notes.append(f"there is no best known value, and so no gap, for {some_of(lacking)}")
    if isinstance(given, Mapping) and (idle := [n for n in given if name_key(n) not in used]):
        notes.append(f"`best_known` names what is no problem of this run: {some_of(idle)}")
    return values


def _file_of(source: Source) -> Path | None:
    given = source.settings.ports or source.settings.table
    return locate_file(Path(), given)[0] if isinstance(given, str) else None


def _stated_values(
    given: str | Mapping[str, float], folder: Path, notes: list[str]
) -> dict[str, float]:
    if not isinstance(given, str):
        return {name_key(name): value for name, value in given.items()}
    source = File(*locate_file(folder, given), notes=notes)
    with source.being_read():
        return _table(source)


def _table(source: File) -> dict[str, float]:
    columns = find_columns(source, _HEADINGS, lambda found: len(found) == len(_HEADINGS))
    if columns is None:
        raise source.error("a table of best known values needs the columns instance and best_known")
    values: dict[str, float] = {}
    for row in columns.rows():
        name, cell = clean_name(columns.cell(row, "instance")), columns.cell(row, "best_known")
        if cell in EMPTY:
            continue
        if not name:
            raise source.error(f"the value {cell} has no instance", row.line)
        value = source.number(cell, f"the best known value of {name}", row.line)
        if values.setdefault(name_key(name), value) != value:
            raise source.error(f"{name} has two best known values", row.line)
    if unused := source.ledger.unused:
        taken = columns.heading("best_known")
        source.note(f"the values are those of {taken!r}. Not used: {', '.join(map(str, unused))}")
    return values


def _value_of_solution(instance: Path, problem: Problem, notes: list[str]) -> float | None:
    """The solution is measured anew, since files state costs in tenths or thousandths too.

    One that is not of this problem, as the study sets it, gives a note and no value.
    """
    suffixes = ".sol", ".SOL", *[".opt.tour"] * (problem.vessels.max == 1)
    file = next(filter(Path.is_file, map(instance.with_suffix, suffixes)), None)
    try:
        return None if file is None else _value_of(file, problem, notes)
    except InputError as error:
        notes.append(f"{Path(file or '').name} gives no best known value: {error.cause}")
        return None


def _value_of(file: Path, problem: Problem, notes: list[str]) -> float:
    text = File(file).text
    stated = float(found[1]) if (found := _COST.search(text)) else None
    if stated is not None and "route" not in text.casefold():
        return stated
    plan = check(problem, read_plan(file, problem))
    if not plan.feasible:
        raise InputError(f"in this problem, {plan.violations[0]}")
    if stated is None and problem.objective != "total":
        raise InputError(f"it states no cost, and may not be a solution for `{problem.objective}`")
    if stated is not None and (apart := _apart(stated, plan)) > _SAME:
        cause = f"it states a cost of {stated:.10g}, but measures {plan.value:.10g} in this problem"
        if apart > _ROUNDED_OTHERWISE:
            raise InputError(cause)
        notes.append(f"{file.name}: {cause}, which the gaps are to. Check `rounding`")
    return plan.value


def _apart(stated: float, plan: Plan) -> float:
    """As a share, at the power of ten that fits best."""
    if stated * plan.value <= 0:
        return 0 if stated == plan.value else math.inf
    ratio = stated / plan.value
    # The total of ten even tours would pass for the longest, in tenths.
    scale = 1 if plan.objective == "longest" else 10 ** round(math.log10(ratio))
    return float(abs(ratio / scale - 1))
