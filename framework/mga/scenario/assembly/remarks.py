"""Notes on input that can be solved, but is unlikely to be what was meant."""

import math
import re
from collections.abc import Iterator

import numpy as np

from mga.errors import some_of
from mga.model.delays import soft_windows
from mga.model.lots import lots_of
from mga.model.problem import TARIFF_KEYS, Floats, Problem
from mga.model.rates import positioning_of
from mga.model.wording import counted_as, with_unit
from mga.readers.contents import Contents
from mga.readers.geometry import planar_table
from mga.readers.ledger import THE_DISTANCES, Ledger
from mga.readers.units import length_in_words
from mga.scenario.settings.problem import ProblemSettings, Vessel

_NUMBERED = re.compile(r"\D{0,12}\d+|.{1,3}")
# If the mean leg is shorter than this many rounding steps, rounding changes legs by over 5%.
_FEWEST_STEPS = 5


def on_distances(table: Floats, ports: Contents, settings: ProblemSettings) -> Iterator[str]:
    step = {"nearest": 1, "truncate": 0.1, "none": 0, None: ports.rounded_to}[settings.rounding]
    pairs = len(table) * (len(table) - 1)
    if step and table.sum() < _FEWEST_STEPS * step * pairs and not _is_exact(table, ports):
        values = [f"{value:g}" for value in np.unique(table)]
        left = f"only {' and '.join(values)}" if len(values) < 3 else "little"
        yield f"rounding leaves {left} of these short distances. Set `rounding: none` to keep them"
    elif zeros := pairs - int(np.count_nonzero(table)):
        row = next(row for row, legs in enumerate(table) if np.count_nonzero(legs) < len(table) - 1)
        column = next(int(place) for place in np.flatnonzero(table[row] == 0) if place != row)
        advice = "If 0 stands for no leg, write x to forbid it"
        yield (
            f"{zeros:,} {'legs between different ports are' if zeros > 1 else 'leg is'} 0, such as "
            f"{ports.names[row]} to {ports.names[column]}. "
            + (advice if ports.positions is None else "Check that they share one position")
        )
    if ports.distances is None and not settings.method and _look_like_degrees(ports):
        yield (
            "x and y look like degrees, but are taken as points on a plane. If they are longitude "
            "and latitude, set `distances` to sea or great-circle; if not, to euclidean"
        )


def _is_exact(table: Floats, ports: Contents) -> bool:
    """Whether the first rounded distances are within 5% of those between the ports' positions."""
    if ports.positions is None or ports.geographic:
        return False
    return np.allclose(table[:20, :20], planar_table(ports.positions[:20]), rtol=0.05)


def _look_like_degrees(ports: Contents) -> bool:
    """Whether x and y look like longitude and latitude.

    Generated points usually spread out from 0 and have numbers for names, unlike real ports.
    """
    if ports.positions is None or ports.geographic or ports.unit:
        return False
    narrow, wide = sorted(np.abs(ports.positions).max(axis=0))
    if not (narrow <= 90 and 1 < wide <= 180) or (ports.positions % 1 != 0).mean() < 0.5:
        return False
    low, high = ports.positions.min(axis=0), ports.positions.max(axis=0)
    is_far_from_zero = (np.maximum(low, -high) > (high - low) / 2).any()
    return bool(is_far_from_zero or not any(map(_NUMBERED.fullmatch, ports.names)))


def on_idle_settings(problem: Problem, settings: ProblemSettings, ledger: Ledger) -> Iterator[str]:
    """Name the settings that have no effect, which suggests that something else is missing."""
    fleet, needs = problem.fleet, problem.needs
    limited = any(vessel.capacity < math.inf for vessel in fleet)
    if problem.has_cargo and not limited:
        yield "there is cargo, but no `capacity` limits the load"
    if limited and not problem.has_cargo:
        yield "the vessels have a capacity, but no port has a delivery or a pickup"
    for column in problem.class_columns:
        measure = column.removeprefix("capacity (").removesuffix(")")
        if column.startswith("capacity (") and measure not in problem.other_measures:
            yield f"the {column} is not used, since no port has cargo in that measure"
    yield from _on_hubs(problem)
    shallow, deep = any(port.draft < math.inf for port in needs), any(v.draft for v in fleet)
    if shallow != deep:
        stated, lacking = ("ports", "vessel") if shallow else ("vessels", "port")
        yield f"the drafts of the {stated} limit nothing, since no {lacking} has a `draft`"
    yield from _on_time_and_money(problem, settings)
    yield from _on_speeds(problem, settings, ledger)
    for key in sorted(Vessel.model_fields.keys() - {"rule_values", "end"}):
        value = getattr(settings, key)
        if value and isinstance(value, float) and all(getattr(v, key) != value for v in fleet):
            yield f"`{key}` is not used, since every vessel class has its own"
    if settings.sheet and not ledger.has_sheets:
        yield "`sheet` is not used, since no file is a workbook"
    if settings.trips and problem.hubs and all(vessel.trips for vessel in fleet):
        yield "`trips` is not used, since every vessel class has its own"
    if settings.schedule_starts and not fleet[0].speed:
        yield "`schedule_starts` is not used, since the vessels have no `speed`"
    if settings.port_hours and all(port.hours != settings.port_hours for port in needs):
        yield "`port_hours` is not used, since every port has its own hours"


def _on_hubs(problem: Problem) -> Iterator[str]:
    for hub, name in enumerate(problem.hub_names):
        if problem.needs[hub].delivery or problem.needs[hub].pickup:
            yield f"the cargo of the hub {name} itself is ignored"
        for key in ("prize", "cargo_ready"):
            if key in problem.port_columns and problem.port_column(key, 0)[hub]:
                yield f"the {key} of the hub {name} itself is ignored"
        serving = (one for one in problem.fleet if one.count)
        if not any(
            hub in problem.starts_of(one) or one.end == name or problem.trips_of(one) > 1
            for one in serving
        ):
            yield f"the hub {name} is not used, since no vessel class starts or ends there"
    is_priced = any(vessel.has_costs for vessel in problem.fleet)
    if is_priced and "optional-calls" in problem.rules and counted_as(problem):
        yield f"prizes count as {counted_as(problem)}, since the objective is not `cost`"


def _on_time_and_money(problem: Problem, settings: ProblemSettings) -> Iterator[str]:
    burns = any(vessel.fuel_at_sea or vessel.fuel_in_port for vessel in problem.fleet)
    if not problem.fleet[0].speed:
        if any(needs.hours for needs in problem.needs):
            yield "hours in port are ignored, since the vessels have no `speed`"
        if burns or any(vessel.daily_cost for vessel in problem.fleet):
            yield "charter and fuel are not counted, since the vessels have no `speed`"
    for key in ("fuel_price", "co2_per_tonne", "co2_price"):
        if not burns and any(getattr(one, key) for one in (settings, *problem.fleet)):
            yield f"`{key}` is not used, since no vessel has a `fuel_at_sea` or a `fuel_in_port`"
        elif getattr(settings, key) and all(getattr(one, key) for one in problem.fleet):
            yield from [f"`{key}` is not used, since every class has its own"] * (
                key != "co2_price"
            )


def _on_speeds(problem: Problem, settings: ProblemSettings, ledger: Ledger) -> Iterator[str]:
    if not (speed := problem.fleet[0].speed) or "length" not in ledger.units:
        return
    unit, stated_by = ledger.units["length"]
    if stated_by != THE_DISTANCES:
        length = length_in_words(unit)
        yield f"distances have no known unit, and are taken as {length} to suit {stated_by}"
    elif unit.name == "h" and speed != 1:
        yield f"the table holds sailing times, which the speed divides by {speed:g}. Set it to 1"
    elif unit.name not in ("nm", "h") and "speed" not in ledger.stated:
        yield (
            f"speeds are taken as {unit.name} an hour, as the distances are in {unit.name}. "
            "If they are knots, set `unit: nm`, which converts the distances"
        )


def on_carbon_and_delays(problem: Problem) -> Iterator[str]:
    if "carbon_zone" in problem.port_columns and not any(one.co2_price for one in problem.fleet):
        yield "`carbon_zone` is not used, since there is no `co2_price`"
    elif "carbon_zone" in problem.port_columns:
        zones = zip(problem.ports, problem.port_column("carbon_zone", math.nan), strict=True)
        if empty := [name for name, zone in zones if math.isnan(zone)]:
            yield f"the carbon_zone column is empty, and read as no, for {some_of(empty)}"
    cargoes = getattr(problem, "cargoes", ())
    closes = (window.max for one in cargoes for window in (one.load_window, one.discharge_window))
    can_be_late = soft_windows(problem) or any(hour < math.inf for hour in closes)
    if "late_cost" in problem.port_columns and not can_be_late:
        yield "`late_cost` is not used, since no call that has it has a window that closes for good"
    for vessel in problem.fleet:
        if length := positioning_of(problem, vessel).length:
            hub = problem.ports[problem.starts_of(vessel)[0]]
            yield (
                f"{vessel.name or 'each vessel'} first sails {with_unit(length, problem)} from "
                f"{vessel.start_port} to {hub}. That counts in time and cost, but not in lengths"
            )


def on_tariffs(problem: Problem, settings: ProblemSettings) -> Iterator[str]:
    """Name the speed ranges, tariffs and revenues that are missing, or that have no effect."""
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
    elif settings.revenue is not None and problem.hubs:
        yield "`revenue` counts only under `objective: profit`"
    if problem.rejection_cost and counted_as(problem):
        unit = "a length" if problem.objective != "co2" else "tonnes of CO2"
        yield f"`rejection_cost` counts as {unit}, since the objective is not `cost` or `profit`"
    if settings.split_cargo and problem.decides_quantities:
        yield "`split_cargo` is not used, since the search decides how tours share cargo"
