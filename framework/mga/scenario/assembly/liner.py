"""What only a liner problem needs in its assembly, and the notes on what it has no use for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import VesselClass
from mga.foundation.openings import DAY
from mga.liner.problem import IDLE_CLASS_FIELDS, MAX_CARGOES, LinerProblem
from mga.model.cargo_problem import FEEDER_COLUMNS
from mga.model.problem import GROUP_KEYS
from mga.model.validation import is_stated
from mga.readers.columns import Columns
from mga.readers.contents import Contents
from mga.readers.headings import heading_key
from mga.readers.rows import Row
from mga.readers.vocabulary import LINER_CARGO_HEADINGS
from mga.scenario.assembly.cargo_book import CargoTable
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import port_named

LINER_KEYS = (
    *("transfer_hours", "repeated_calls", "max_transshipments"),
    *("transshipment", "transshipment_ports", "max_transit"),
)
_FEEDER_KEYS = ("hub", "trips", *GROUP_KEYS, "split_cargo", "class_legs", "windows_repeat")
_CLOCK_COLUMNS = ("earliest", "latest", "openings", "window_zone")
_RATES = ("load_rate", "discharge_rate")


class Demand(CargoTable):
    """A liner's table of the cargo in each period between pairs of ports."""

    headings, most_rows = LINER_CARGO_HEADINGS, MAX_CARGOES
    needed_headings = "origin, destination and quantity"

    def _completed(self, cargo: Cargo, row: Row) -> Cargo:
        columns, default = self._columns, self._files.settings.max_transit or math.inf
        hours = columns.quantity(row, "max_transit", f"cargo {cargo.name}")
        if hours == 0:
            cause = f"cargo {cargo.name} has no time in transit. For no limit, leave the cell empty"
            raise columns.error(cause, row, "max_transit")
        has_no_unit = not columns.unit("max_transit")
        is_a_number = columns.cell(row, "max_transit").replace(".", "").isdecimal()
        # LINER-LIB's files do not say that their times are in days.
        if has_no_unit and _is_liner_lib(columns):
            self._files.ledger.converted(
                f"'TransitTime' of {self._source.path.name}", "days", "hours"
            )
            hours *= DAY
        elif has_no_unit and is_a_number:
            self._source.note(
                f"{columns.heading('max_transit')!r} is read as hours. "
                "If it is in days, add `(days)`"
            )
        return cargo._replace(max_transit=default if math.isnan(hours) else hours)

    def cargoes(self, ports: Contents) -> tuple[Cargo, ...]:
        """The cargoes between the ports that are planned, spelt as those are."""
        return tuple(self._spelt_as(ports))


def _is_liner_lib(columns: Columns) -> bool:
    headings = [heading_key(columns.heading(field)) for field in ("quantity", "max_transit")]
    return headings == ["ffeperweek", "transittime"]


def with_demand(ports: Contents, files: Files, demand: Demand) -> Contents:
    """Add the cargoes to the ports' rules, and drop the columns that a liner has no use for."""
    known = (*ports.needs, *ports.columns)
    idle = [
        key
        for key in known
        if key.partition(" (")[0] in ("delivery", "pickup", *FEEDER_COLUMNS, *_RATES)
    ]
    times = [key for key in known if key in _CLOCK_COLUMNS]
    for keys, why in (
        (idle, "a liner has only its table of cargo, and one `handling rate` for a port"),
        (times[:2], "a liner's services are not timetabled"),
    ):
        if keys:
            stated = [key for key in keys if key in ports.headings] or keys
            headings = some_of([*dict.fromkeys(repr(ports.headings.get(k, k)) for k in stated)], 12)
            files.notes.append(f"not used: {headings} of the ports, since {why}")
    needs = {key: values for key, values in ports.needs.items() if key not in (*idle, *times)}
    columns = {key: values for key, values in ports.columns.items() if key not in (*idle, *times)}
    rules = {**ports.rules, "cargoes": demand.cargoes(ports)}
    return replace(ports, needs=needs, columns=columns, rules=rules)


def liner_rules(rules: dict[str, Any], ports: Contents, files: Files) -> dict[str, Any]:
    """The arguments of `LinerProblem`, from those that a feeder would have."""
    settings = files.settings
    if idle := [f"`{key}`" for key in _FEEDER_KEYS if getattr(settings, key) not in (None, False)]:
        files.notes.append(f"not used under `trade: liner`: {', '.join(idle)}")
    blank = {key: VesselClass._field_defaults[key] for key in IDLE_CLASS_FIELDS}
    if idle := [
        f"`{key}`"
        for key in blank
        if any(getattr(one, key) != blank[key] for one in rules["fleet"])
    ]:
        files.notes.append(
            f"not used: the fleet's {', '.join(idle)}, since services repeat and have no base"
        )
    rules = {key: value for key, value in rules.items() if key not in _FEEDER_KEYS}
    rules["fleet"] = tuple(vessel._replace(**blank) for vessel in rules["fleet"])
    rules |= settings.model_dump(include={*LINER_KEYS[:3]}, exclude_none=True)
    if isinstance(intervals := rules.get("service_every"), list):
        rules["service_every"], *rules["also_every"] = sorted(intervals)
    is_paid = any(cargo.revenue for cargo in rules["cargoes"])
    rules.setdefault("objective", "profit" if is_paid else "cost")
    columns = rules["port_columns"]
    columns.pop("revenue", None)
    if columns.pop("late_cost", None):
        files.notes.append("`late_cost` is not used, since a liner's calls have no windows")
    if costs := _transshipment(columns.get("transshipment"), ports, files):
        columns["transshipment"] = costs
    return rules


def _transshipment(stated: Sequence[float] | None, ports: Contents, files: Files) -> list[float]:
    """By port, the cost of a change of ship, or infinity where there may be none."""
    settings = files.settings
    default = math.nan if settings.transshipment is None else settings.transshipment
    costs = [own if is_stated(own) else default for own in stated or [math.nan] * len(ports.names)]
    if (listed := settings.transshipment_ports) is not None:
        names = {name: port_named(ports, name) for name in listed}
        for name in (name for name, port in names.items() if port is None):
            cause = f"`transshipment_ports` names {name!r}, which is not a port of the cargo"
            raise InputError(f"{cause}.{suggest(name, ports.names)}")
        pairs = zip(ports.names, costs, strict=True)
        costs = [cost if name in names.values() else math.inf for name, cost in pairs]
    return costs if any(map(is_stated, costs)) else []


def on_demand(problem: LinerProblem) -> Iterator[str]:
    """Say what is assumed, and name what is unlikely to be meant."""
    costs = problem.port_column("transshipment", math.nan)
    free = [name for name, cost in zip(problem.ports, costs, strict=True) if math.isnan(cost)]
    if problem.max_transshipments != 0:
        if free:
            where = "any port" if len(free) == len(costs) else some_of(free)
            yield f"a change of ship costs nothing at {where}, since no `transshipment` is stated"
        yield (
            f"connections are not timetabled: each change of ship is allowed "
            f"{problem.transfer_hours:g} hours, as `transfer_hours`"
        )
    optional = ~problem.must_carry & (problem.amounts[:, 0] > 0)
    if worthless := np.flatnonzero(optional & (problem.margins <= 0)).tolist():
        names = some_of([problem.cargoes[at].name for at in worthless])
        yield f"nothing is gained by carrying these cargoes, once their handling is paid: {names}"
    if problem.objective != "profit" and any(cargo.revenue for cargo in problem.cargoes):
        yield "revenue is shown, but counts only under `objective: profit`"


def demand_in_words(problem: LinerProblem) -> Iterator[str]:
    """The cargo in a few phrases, for the line that sums up what was read."""
    total = f"{problem.amounts[:, 0].sum():,.10g} {problem.cargo_unit}".rstrip()
    yield f"{len(problem.cargoes):,} cargo{'es' * (len(problem.cargoes) > 1)} of {total} in all"
    if required := int(problem.must_carry.sum()):
        yield f"{required:,} of them required"
    if limited := int(np.isfinite(problem.max_transits).sum()):
        yield f"{limited:,} with a longest transit"
