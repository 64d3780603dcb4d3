"""Notes on speed ranges, tariffs and revenues that are asked for and missing, or stated in vain."""

import math
from collections.abc import Iterator

from mga.errors import some_of
from mga.model.lots import lots_of
from mga.model.problem import TARIFF_KEYS, Problem
from mga.scenario.settings.problem import ProblemSettings


def on_tariffs(problem: Problem, settings: ProblemSettings) -> Iterator[str]:
    found = {
        "speeds": any(vessel.min_speed or vessel.max_speed for vessel in problem.fleet),
        "dues": {"dues", "dues_per_capacity"} & {*problem.port_columns},
        "handling": "handling" in problem.port_columns,
        "canal_fees": any(key.endswith("_fee") for key in problem.class_columns),
    }
    if absent := [use for use in settings.use or () if not found[use]]:
        yield f"`use` names {', '.join(absent)}, but no file has such a column"
    if settings.states_canals and problem.ways is None:
        yield (
            "the canals' fees and drafts are not used, since no leg is known to pass them. "
            "That takes sea distances, or a list of legs with a column such as IsSuez"
        )
    for key in (key for key in ("dues", "handling") if key in problem.port_columns):
        stated = zip(problem.ports, problem.port_column(key, math.nan), strict=True)
        if empty := [name for name, value in stated if math.isnan(value)]:
            yield f"the {key} column is empty, and read as 0, for {some_of(empty)}"
    for key in TARIFF_KEYS:
        if (common := getattr(settings, key)) and common not in problem.port_column(key, 0):
            yield f"`{key}` is not used, since every port has its own"
    if found["handling"] and not problem.has_cargo:
        yield "`handling` is not used, since no port has cargo"
    if problem.objective == "profit":
        if unpaid := [problem.ports[lot.port] for lot in lots_of(problem) if not lot.revenue]:
            yield f"cargo earns no revenue for {some_of(list(dict.fromkeys(unpaid)))}"
    elif settings.revenue is not None:
        yield "`revenue` counts only under `objective: profit`"
    if problem.rejection_cost and not problem.counts_money:
        yield "`rejection_cost` counts as a length, since the objective is not `cost` or `profit`"
    if settings.split_cargo and problem.decides_quantities:
        yield "`split_cargo` is not used, since tours share a port's cargo as they see fit"
