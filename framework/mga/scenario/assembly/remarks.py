"""Notes on input that can be solved, but is unlikely to be what was meant."""

import math
import re
from collections.abc import Iterator

import numpy as np

from mga.model.problem import Floats, Problem
from mga.readers.contents import Contents
from mga.readers.geometry import planar_table
from mga.readers.ledger import THE_DISTANCES, Ledger
from mga.readers.units import length_in_words
from mga.scenario.settings.problem import ProblemSettings, Vessel

_NUMBERED = re.compile(r"\D{0,12}\d+|.{1,3}")
_FEWEST_STEPS = 5  # of rounding in the mean leg: with fewer, it changes legs by over 5%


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
    """Whether rounding can be seen to have changed next to nothing."""
    if ports.positions is None or ports.geographic:
        return False
    return np.allclose(table[:20, :20], planar_table(ports.positions[:20]), rtol=0.05)


def _look_like_degrees(ports: Contents) -> bool:
    """Made-up points spread out from 0 and have numbers for names. Real ones lie anywhere."""
    if ports.positions is None or ports.geographic or ports.unit:
        return False
    narrow, wide = sorted(np.abs(ports.positions).max(axis=0))
    if not (narrow <= 90 and 1 < wide <= 180) or (ports.positions % 1 != 0).mean() < 0.5:
        return False
    low, high = ports.positions.min(axis=0), ports.positions.max(axis=0)
    is_far_from_zero = (np.maximum(low, -high) > (high - low) / 2).any()
    return bool(is_far_from_zero or not any(map(_NUMBERED.fullmatch, ports.names)))


def on_idle_settings(problem: Problem, settings: ProblemSettings, ledger: Ledger) -> Iterator[str]:
    """What was stated but binds nothing, which suggests that something else is missing."""
    fleet, needs = problem.fleet, problem.needs
    limited = any(vessel.capacity < math.inf for vessel in fleet)
    if problem.has_cargo and not limited:
        yield "the ports have cargo, but no `capacity` limits the load"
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
    if settings.trips and all(vessel.trips for vessel in fleet):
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
    if is_priced and "optional-calls" in problem.rules and not problem.counts_money:
        yield "prizes count as lengths, since the objective is not `cost`"


def _on_time_and_money(problem: Problem, settings: ProblemSettings) -> Iterator[str]:
    burns = any(vessel.fuel_at_sea or vessel.fuel_in_port for vessel in problem.fleet)
    if not problem.fleet[0].speed:
        if any(needs.hours for needs in problem.needs):
            yield "hours in port are ignored, since the vessels have no `speed`"
        if burns or any(vessel.daily_cost for vessel in problem.fleet):
            yield "charter and fuel are not counted, since the vessels have no `speed`"
    if not burns and (settings.fuel_price or settings.co2_per_tonne):
        key = "fuel_price" if settings.fuel_price else "co2_per_tonne"
        yield f"`{key}` is not used, since no vessel has a `fuel_at_sea` or a `fuel_in_port`"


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
