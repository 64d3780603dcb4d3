"""`TrampProblem`: a book of cargoes, and the ships that are free to carry them.

A route lists a ship's activities. An activity is a cargo's number, from 1, to load that cargo, and
the negative of that number to discharge it.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from mga.errors import InputError, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import OPEN, VesselClass
from mga.foundation.geography import Way
from mga.foundation.limits import Flags, Floats, Limits
from mga.model import validation
from mga.model.cargo_problem import CargoProblem
from mga.model.delays import Due, commitments_of
from mga.model.foundations import foundation_of
from mga.model.locks import Lock
from mga.model.problem import Rule, objectives_in
from mga.tramp.locks import checked_locks

MAX_CARGOES = 3000
LOAD, DISCHARGE = "load", "discharge"


class ClassTables(NamedTuple):
    """What one class has of its own. Any table may be None, and NaN keeps the usual value."""

    lengths: Floats | None = None  # by leg, in place of the problem's distances
    leg_costs: Floats | None = None  # by leg, on top of hire, fuel and mileage
    handling_hours: Floats | None = None  # by cargo: the hours of loading and of discharge
    handling_costs: Floats | None = None  # the same for their cost, on top of the ports' tariffs


@dataclass(frozen=True, eq=False)
class TrampProblem(CargoProblem):
    """Each cargo goes whole on one ship, from its origin to its destination.

    There are no hubs. A ship starts at its `start_port` at the hour `available_from`, and ends at
    its last discharge unless it has an `end`. Of a port's `needs`, the draft, the hours and the
    window count.
    """

    cargo_columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # that rules read
    class_tables: tuple[ClassTables, ...] = ()  # empty, or one for each class

    trade = "tramp"
    _MOST_CARGOES = MAX_CARGOES
    _IDLE_FIELDS = ("trips", "together", "apart", "before", "service_every", "rejection_cost")
    _IDLE_CARGO_FIELDS = ("max_transit",)

    def _check_parts(self) -> None:
        super()._check_parts()
        names = [cargo.name for cargo in self.cargoes]
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} cargoes are named {name!r}")
        columns = validation.checked_columns(self.cargo_columns, names)
        self._set(cargo_columns=columns, class_tables=self._checked_tables())

    def _check_rules(self) -> None:
        super()._check_rules()
        if "longest" in objectives_in(self):
            raise InputError("a tramp problem's objective is total, cost, profit or co2")

    def _check_ends(self) -> None:
        if self.hubs:
            raise InputError("a tramp problem has no `hubs`: give each class a `start_port`")
        for number, vessel in enumerate(self.fleet, 1):
            validation.check_ends(vessel, number, self.ports, 0)

    def _checked_locks(self) -> tuple[Lock, ...]:
        return checked_locks(self.locks, self.cargoes, self.fleet)

    def _checked_cargo(self, cargo: Cargo) -> Cargo:
        """Give a cargo that is aboard an origin, and any cargo windows of the right type."""
        if cargo.aboard:
            ships = {one.name: one for one in self.fleet if one.count == 1 and one.start_port}
            if cargo.aboard not in ships:
                cause = f"{cargo.aboard!r}, which is no single ship with a `start_port`"
                raise cargo.error("aboard", f"is aboard {cause}.{suggest(cargo.aboard, ships)}")
            cargo = cargo._replace(origin=cargo.origin or ships[cargo.aboard].start_port)
        cargo = super()._checked_cargo(cargo)
        for key in ("load_window", "discharge_window"):
            window = getattr(cargo, key)
            is_a_pair = np.shape(window) == (2,) and all(isinstance(end, Real) for end in window)
            if not (is_a_pair and -math.inf < window[0] <= window[1] and window[0] < math.inf):
                raise cargo.error(
                    key, f"has the {key} {window!r:.60}, which is no pair of hours in order"
                )
            cargo = cargo._replace(**{key: Limits(*window)})  # type: ignore[arg-type]
        known = [name for one in self.fleet for name in (one.name, one.kind) if name]
        for name in (name for name in cargo.classes or () if name not in known):
            cause = f"may go on {name!r}, which is not a vessel class.{suggest(name, known)}"
            raise cargo.error("classes", cause)
        return cargo

    def _checked_tables(self) -> tuple[ClassTables, ...]:
        if len(self.class_tables) not in (0, len(self.fleet)):
            raise InputError(f"`class_tables` needs an entry for each of {len(self.fleet)} classes")
        shapes = [self.distances.shape] * 2 + [(len(self.cargoes), 2)] * 2
        checked = []
        for tables in self.class_tables or [ClassTables()] * len(self.fleet):
            own = [None if one is None else np.asarray(one, float) for one in tables]
            for name, table, shape in zip(ClassTables._fields, own, shapes, strict=True):
                if table is not None and (table.shape != shape or (table < 0).any()):
                    raise InputError(f"a class's `{name}` must be numbers from 0, of shape {shape}")
                if table is not None and name != "lengths" and np.isinf(table).any():
                    raise InputError(f"a class's `{name}` must be finite")
            checked.append(ClassTables(*own))
        return tuple(checked)

    def _idle_values(self) -> Iterable[str]:
        yield from super()._idle_values()
        yield from ["vessels.min"] * (validation.checked_limits("vessels", self.vessels).min > 0)

    def start_of(self, vessel: VesselClass) -> int | None:
        """The port at which a ship comes free, or None if it starts wherever it first loads."""
        start = vessel.start_port or vessel.hub
        return self.ports.index(start) if start else None

    def end_of(self, vessel: VesselClass, start: int = 0) -> int | None:
        """The port at which a ship ends, or None if it ends at its last discharge."""
        is_open = not vessel.end or (vessel.end == OPEN and OPEN not in self.ports)
        return None if is_open else self.ports.index(vessel.end)

    def cargo_in(self, activity: int) -> Cargo:
        return self.cargoes[abs(activity) - 1]

    def port_of(self, activity: int) -> int:
        return int(self.cargo_ports[abs(activity) - 1, int(activity < 0)])

    def window_of(self, activity: int) -> Limits:
        cargo = self.cargo_in(activity)
        return cargo.load_window if activity > 0 else cargo.discharge_window

    def soft_window_of(self, activity: int) -> Due:
        """A cargo's `late_cost`, or else that of the port, lets work begin after its window."""
        rate, closes = self.cargo_in(activity).late_cost, self.window_of(activity).max
        if rate is None and "late_cost" in self.port_columns:
            rate = self.port_columns["late_cost"][self.port_of(activity)]
        return Due(closes, rate or 0) if validation.is_stated(rate) else Due()

    def hard_window_of(self, activity: int) -> Limits:
        window = self.window_of(activity)
        return window if self.soft_window_of(activity) == Due() else Limits(window.min)

    def is_required(self, cargo: Cargo) -> bool:
        """A spot cost makes a cargo optional, unless it is aboard or locked to a ship."""
        if cargo.aboard or cargo.name in self._locked_cargo:
            return True
        by_default = self.objective != "profit"
        return cargo.spot_cost is None and (
            by_default if cargo.required is None else cargo.required
        )

    def aboard_of(self, vessel: VesselClass) -> list[Cargo]:
        return [cargo for cargo in self._aboard if cargo.aboard == vessel.name]

    def lengths_of(self, number: int) -> Floats:
        """The length of each leg for a class."""
        own = self.class_tables[number].lengths
        return self.distances if own is None else np.where(np.isnan(own), self.distances, own)

    def length_of(self, number: int, leg: tuple[int, int], way: Way | None) -> float:
        """A class's own length of a leg is that of its shortest way. Another adds its detour."""
        usual, table = float(self.distances[leg]), self.class_tables[number].lengths
        if table is None or math.isnan(table[leg]) or leg[0] == leg[1]:
            return way.length if way else usual
        return float(table[leg]) + (way.length - usual if way else 0)

    @cached_property
    def _locked_cargo(self) -> frozenset[str]:
        held = (self.cargo_in(int(own)).name for _, one in commitments_of(self) for own in one.own)
        return frozenset((*held, *(name for lock in self.locks for name in lock.ports)))

    @cached_property
    def _aboard(self) -> list[Cargo]:
        return [cargo for cargo in self.cargoes if cargo.aboard]

    @cached_property
    def may_take(self) -> Flags:
        """By class and cargo, whether the cargo's `classes` allow it."""
        fleet, allowed = (
            foundation_of(self).fleet,
            np.ones((len(self.fleet), len(self.cargoes)), bool),
        )
        numbers = {
            name: fleet.numbers_of(name) for one in self.fleet for name in (one.name, one.kind)
        }
        for at, cargo in enumerate(self.cargoes):
            if cargo.classes is not None:
                allowed[:, at] = False
                allowed[[number for name in cargo.classes for number in numbers[name]], at] = True
        return allowed

    @cached_property
    def handling_hours(self) -> Floats:
        """By class and cargo, the hours of loading and of discharge."""
        usual = np.array([(one.load_hours, one.discharge_hours) for one in self.cargoes], float)
        own = (
            usual if one.handling_hours is None else one.handling_hours for one in self.class_tables
        )
        return np.array([np.where(np.isnan(one), usual, one) for one in own])

    @cached_property
    def handling_costs(self) -> Floats:
        """By class and cargo, the cost of loading and of discharge."""
        tariffs = foundation_of(self).tariffs.handling[self.cargo_ports] * self.amounts[:, :1]
        own = (0 if one.handling_costs is None else one.handling_costs for one in self.class_tables)
        return np.array([tariffs + np.nan_to_num(one) for one in own])

    @property
    def may_reject(self) -> bool:
        return False  # No cargo is divided, so a plan has no quantities to decide.

    @property
    def has_tariffs(self) -> bool:
        tables = (
            table for one in self.class_tables for table in (one.leg_costs, one.handling_costs)
        )
        return super().has_tariffs or any(table is not None for table in tables)

    @property
    def max_tours(self) -> int:
        owned = sum(vessel.count for vessel in self.fleet)
        return int(min(self.vessels.max, owned, len(self.cargoes)))

    @cached_property
    def has_windows(self) -> bool:
        windows = (own for one in self.cargoes for own in (one.load_window, one.discharge_window))
        return super().has_windows or any(window != (0, math.inf) for window in windows)

    @cached_property
    def rules(self) -> frozenset[Rule]:
        return super().rules - {"open-ends"} | {"cargo-pairs"}


def action_of(activity: int) -> str:
    return LOAD if activity > 0 else DISCHARGE
